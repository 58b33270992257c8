"""The options of `solve`, and the accuracy options that density evolution shares."""

from dataclasses import KW_ONLY

from ldpcstat._support.options import Kind, number, option
from ldpcstat.codes.shared_options import OnCodeAndChannel, ebn0_option, noise_option
from ldpcstat.solver.accuracy import TOLERANCE_RANGE, check_target, check_tolerance

ACCURACY_GROUP = "Accuracy"
_NUMBER = number()


def _checked_tolerance(name: str, value: float) -> float:
    _NUMBER.check(name, value)
    return check_tolerance(float(value))


def _checked_target(name: str, value: float) -> float:
    _NUMBER.check(name, value)
    return check_target(float(value))


TOLERANCE = Kind(float, _checked_tolerance, "from {:g} to {:g}".format(*TOLERANCE_RANGE))
TARGET = Kind(float, _checked_target, "from 1e-12 to below 0.5")


class SolveOptions(OnCodeAndChannel):
    noise: float | None = noise_option()
    tolerance: float | None = option(
        TOLERANCE,
        "The accuracy to aim for; by default 1e-8, or 1e-6 for a large ensemble.",
        default=None,
        group=ACCURACY_GROUP,
    )
    _: KW_ONLY
    ebn0: float | None = ebn0_option()
