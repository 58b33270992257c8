"""The noise levels of a curve: start:step:stop, a list with commas, or a Python sequence."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from ldpcstat._support.errors import InputError, located
from ldpcstat._support.options import InSweeps, Kind, number, option
from ldpcstat._support.ranges import read_range
from ldpcstat.channels import Channel
from ldpcstat.codes.shared_options import CHANNEL_GROUP

LevelsLike = float | str | Iterable[float]
"""Once it is checked, it is one float, or a tuple of them for a curve."""

MAX_LEVELS = 1000
_FORMS = "a number, start:step:stop as in 1:0.5:3, or a list with commas"
_NUMBER = number()


def read_levels(name: str, given: object) -> float | tuple[float, ...]:
    """One level, or a tuple for any range, list or sequence, even one of a single level.

    >>> read_levels("ebn0", "0.1:0.1:0.3,2"), read_levels("ebn0", "2")
    ((0.1, 0.2, 0.3, 2.0), 2.0)
    """
    if hasattr(given, "tolist"):  # NumPy's and pandas' arrays and numbers
        given = given.tolist()
    if isinstance(given, str):
        if ":" not in given and "," not in given:
            return _number_in(name, given, word=given)
        items: Iterable[object] = _levels_in(name, given)
    elif isinstance(given, Iterable) and not isinstance(given, bytes | Mapping):
        items = given
    else:
        return _one_level(name, given)
    levels = tuple(_one_level(f"a level of {name}", it) for it in islice(items, MAX_LEVELS + 1))
    if not levels:
        raise InputError(f"{name} has no level; give {_FORMS}")
    if len(levels) > MAX_LEVELS:
        raise InputError(f"{name} has more than the limit of {MAX_LEVELS:,} levels; take fewer")
    return levels


def _one_level(name: str, given: object) -> float:
    level = _NUMBER.check(name, given)
    assert isinstance(level, float)
    return float(level)


def _number_in(name: str, text: str, word: str) -> float:
    try:
        return float(word.replace("−", "-"))
    except ValueError:
        raise InputError(f"{name} is {text!r}, but it must be {_FORMS}") from None


def _levels_in(name: str, text: str) -> Iterable[float]:
    """An item of a list may itself be a range."""
    for item in text.strip().removesuffix(",").split(","):
        if ":" in item:
            with located(name):
                levels = read_range(item, MAX_LEVELS)
            yield from levels
        else:
            yield _number_in(name, text, word=item)


def is_curve(noise: LevelsLike | None, ebn0: LevelsLike | None) -> bool:
    """Whether the checked options ask for a curve, and not for a single level."""
    return isinstance(noise, tuple) or isinstance(ebn0, tuple)


def noise_levels(
    channel: Channel, noise: LevelsLike | None, ebn0: LevelsLike | None, rate: float
) -> list[float]:
    """The checked options as the channel's own parameter. It refuses any level out of range."""
    return [
        channel.level(one_noise, one_ebn0, rate)
        for one_noise in _each(noise)
        for one_ebn0 in _each(ebn0)
    ]


def _each(levels: LevelsLike | None) -> Iterable[float | None]:
    assert not isinstance(levels, str)
    return levels if isinstance(levels, Iterable) else [levels]


def _levels_option(help: str) -> Any:
    return option(
        Kind(str, read_levels),
        f"{help} For a curve, give start:step:stop with the stop included, a list with commas, or "
        "in Python any sequence.",
        default=None,
        group=CHANNEL_GROUP,
        in_sweeps=InSweeps.LIST,
    )


def noise_levels_option() -> Any:
    return _levels_option(
        "The noise level: p (bsc), σ² (biawgn, rayleigh, qam, quantised), λ (bilc), ε (bec) or the "
        "noise's scale."
    )


def ebn0_levels_option() -> Any:
    return _levels_option(
        "Eb/N0 in dB, in place of a noise level that is σ². It is at the true rate of a given "
        "matrix, and at the design rate of one that is drawn."
    )
