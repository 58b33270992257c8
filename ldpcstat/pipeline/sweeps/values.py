"""The kinds of value in a config, read as people type them. Each reader names what it refuses."""

import math
import reprlib
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from ldpcstat._support.errors import InputError, located, unknown
from ldpcstat._support.ranges import read_range
from ldpcstat.pipeline.sweeps.noise import AUTOMATIC_POINTS, evenly_spaced

MAX_VALUES = 100_000
"""In one list or range."""
_LEAST_IN_BASE_60 = 3600
"""YAML reads 1:1:3 as 3663. `loading` forestalls that, but Snakemake's own reader does not."""
Item = TypeVar("Item")
Number = TypeVar("Number", int, float)


def refuse(given: object, allowed: str) -> InputError:
    shown = "nothing" if given is None else reprlib.repr(given)
    return InputError(f"{shown} was given, but it must be {allowed}")


def number(low: float = -math.inf, high: float = math.inf) -> Callable[[object], float]:
    """YAML reads 1e-9 as text, so text that spells a number counts as one."""

    def read(given: object) -> float:
        try:
            value = math.nan if isinstance(given, bool) else float(str(given))
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and low <= value <= high):
            limits = f" from {low:g} to {high:g}" if math.isfinite(low) else ""
            raise refuse(given, f"a number{limits}")
        return value

    return read


def whole(low: int, high: int) -> Callable[[object], int]:
    def read(given: object) -> int:
        if type(given) is int and low <= given <= high:  # a float would lose its last digits
            return given
        try:
            if (value := number(low, high)(given)).is_integer():
                return int(value)
        except InputError:
            pass
        raise refuse(given, f"a whole number from {low:,} to {high:,}")

    return read


def exact_number(given: object) -> int | float:
    """A float would round a long whole number, such as a seed."""
    return int(str(given)) if str(given).isdecimal() and len(str(given)) < 100 else number()(given)


def whole_range(given: object) -> list[int]:
    """{start, stop, step}, with both ends."""
    return wholes(0, 10**18)(given)


def checked(check: Callable[[float], Item]) -> Callable[[object], Item]:
    """A number, within the limits that the Python functions hold it to."""
    return lambda given: check(given if type(given) is int else number()(given))


def text(given: object) -> str:
    if isinstance(given, bool | list | dict) or given is None or not str(given).strip():
        raise refuse(given, "text (quotes make it so)")
    line = str(given).strip().replace("\n", " ")
    if "\ufffd" in line:
        raise InputError(f"{line!r} has letters from a legacy code page; save the file as UTF-8")
    if len(line) > 4000 or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in line):
        raise refuse(given, "at most 4,000 characters, without control characters")
    return line


def choice(what: str, allowed: Iterable[str]) -> Callable[[object], str]:
    def read(given: object) -> str:
        if (word := text(given).lower()) not in allowed:
            raise InputError(unknown(what, given, allowed))
        return word

    return read


def yes_or_no(given: object) -> bool:
    if str(given).lower() not in ("true", "false"):
        raise InputError(unknown("value", given, ("true", "false")))
    return str(given).lower() == "true"


def mapping(given: object, keys: Sequence[str]) -> dict[str, object]:
    """Keys in any letter case. A key without a value counts as left out."""
    if not isinstance(given, dict):
        raise refuse(given, f"a mapping with keys from: {', '.join(keys)}")
    spelling, found = {key.lower(): key for key in keys}, {}
    for key, value in given.items():
        if (known := spelling.get(str(key).strip().lower().replace("-", "_"))) is None:
            raise InputError(unknown("key", key, keys))
        if known in found:
            raise InputError(f"the key {known!r} stands twice")
        found[known] = value
    return {key: value for key, value in found.items() if value is not None}


def several(
    read: Callable[[object], Item], may_be_empty: bool = False
) -> Callable[[object], list[Item]]:
    """A value or a list, without repeats."""

    def read_all(given: object) -> list[Item]:
        items = given if isinstance(given, list) else [given]
        _check_count(len(items))
        if not (items or may_be_empty):
            raise refuse(given, "one value or more")
        return list(dict.fromkeys(map(read, items)))

    return read_all


def wholes(low: int, high: int) -> Callable[[object], list[int]]:
    """A value, a list, or {start, stop, step} with both ends."""

    def read(given: object) -> list[int]:
        if not isinstance(given, dict):
            return several(whole(low, high))(given)
        start, stop, step = _span(given, "step", whole(low, high), whole(1, high), 1)
        values = range(start, stop + 1, step)
        _check_count(len(values))
        return list(values)

    return read


def levels(given: object) -> list[float]:
    """A value, start:step:stop, a list of those, or {start, stop, points}; in rising order."""
    if not isinstance(given, dict):
        items = several(_level_or_range, may_be_empty=True)(given)
        _check_count(sum(map(len, items)))
        return sorted({level for item in items for level in item})
    return evenly_spaced(*_span(given, "points", number(), whole(1, MAX_VALUES), AUTOMATIC_POINTS))


def _level_or_range(given: object) -> tuple[float, ...]:
    if isinstance(given, str) and ":" in given:
        return read_range(given, MAX_VALUES)
    if isinstance(given, int | float) and _LEAST_IN_BASE_60 <= abs(given) < math.inf:
        raise misread_range(given)
    return (number()(given),)


def misread_range(given: object) -> InputError:
    return InputError(
        f"{given} may be what YAML makes of a range such as 1:1:3. Put the range in quotes, or "
        "the level if you mean it"
    )


def _span(
    given: object,
    third: str,
    end: Callable[[object], Number],
    count: Callable[[object], int],
    default: int,
) -> tuple[Number, Number, int]:
    span = mapping(given, ("start", "stop", third))

    def value(key: str, read: Callable[[object], Item], otherwise: int | None = None) -> Item:
        with located(key):
            return read(span.get(key, otherwise))

    start, stop = value("start", end), value("stop", end)
    if start > stop:
        raise InputError(f"start, {start:g}, is above stop, {stop:g}")
    return start, stop, value(third, count, default)


def _check_count(count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(f"its {count:,} values are past the limit of {MAX_VALUES:,}")
