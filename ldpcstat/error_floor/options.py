"""The options of `distance`, `trapping_sets` and `floor`."""

from dataclasses import KW_ONLY
from typing import Any

from ldpcstat._support.options import InSweeps, number, option, whole
from ldpcstat.codes.shared_options import (
    CODE_GROUP,
    RUN_GROUP,
    OnCode,
    OnCodeAndChannel,
    jobs_option,
    seed_option,
)
from ldpcstat.decoding.options import decoder_option, iterations_option, schedule_option
from ldpcstat.decoding.specification import DecoderLike
from ldpcstat.simulation.levels import LevelsLike, ebn0_levels_option, noise_levels_option

MAX_EDGES = 1_000_000
_USUAL_EDGES, _USUAL_SECONDS = 7000, 80.0
_LARGEST_FACTOR = 3.5


def default_floor_budget(edges: float) -> float:
    return _USUAL_SECONDS * min(max(edges / _USUAL_EDGES, 1), _LARGEST_FACTOR)


def _length_option() -> Any:
    help = "The number of sent bits, to draw a matrix as `simulate` does. A given one has its own."
    return option(whole(1), help, default=None, group=CODE_GROUP, in_sweeps=InSweeps.LIST)


def _budget_option(default: float | None, more: str = "") -> Any:
    return option(
        number(0, 1e7, above=True),
        "The most work, in seconds of one core. They are counted from its steps and not timed, so "
        f"that a seed gives the same result on any machine.{more}",
        default=default,
        group=RUN_GROUP,
    )


class DistanceOptions(OnCode):
    _: KW_ONLY
    length: int | None = _length_option()
    budget: float = _budget_option(120)
    seed: int = seed_option()
    jobs: int | None = jobs_option(default=None)


class TrappingSetsOptions(OnCode):
    max_size: int = option(whole(1, 100), "The most bits in a set.")
    max_unsatisfied: int = option(whole(0, 100), "The most checks that it leaves unsatisfied.")
    _: KW_ONLY
    length: int | None = _length_option()
    budget: float = _budget_option(400)
    seed: int = seed_option()
    jobs: int | None = jobs_option(default=None)


class FloorOptions(OnCodeAndChannel):
    noise: LevelsLike | None = noise_levels_option()
    _: KW_ONLY
    ebn0: LevelsLike | None = ebn0_levels_option()
    length: int | None = _length_option()
    decoder: DecoderLike | None = decoder_option()
    schedule: str = schedule_option()
    iterations: int = iterations_option(200)
    budget: float | None = _budget_option(
        None, " It is for all levels together: by default 80, and up to 280 for a long code."
    )
    seed: int = seed_option()
    jobs: int | None = jobs_option(default=None)
