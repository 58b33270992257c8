"""The base matrices that `construct` may use for a length and a rate. Nothing here needs numba.

Columns are the message (its first ones unsent), then the core's parity, then one of degree 1 for
each further row. The core's parity is a staircase beside a column of three blocks, two of which
cancel. So the sum of the core's rows gives that column, and the rest follows row by row.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ldpcstat._support.errors import InputError

RATE_RANGE = (0.1, 0.95)
MIN_LENGTH = 192
MAX_LENGTH = 100_000
EDGES_PER_BIT = 4.2
"""The default limit on the ones in the matrix, for each sent bit."""
_MIN_EDGES_PER_BIT = 3.1
_MIN_ROWS = 4
_MIN_SENT_COLUMNS = 12
_USUAL_SENT_COLUMNS, _USUAL_ROWS = 28, 9
"""A larger base matrix allows a larger distance, and has a longer staircase."""
_MAX_SENT_COLUMNS = 48
"""A high rate may have more, so as to leave enough rows."""
_MIN_LIFTING = 12
_RATE_SLACK = 0.12
"""The share of the checks that rounding the rate up may cost."""
_WIDTHS_TRIED = 3


class BaseShape(NamedTuple):
    sent_columns: int
    message_columns: int
    unsent_columns: int
    core_rows: int

    @property
    def rows(self) -> int:
        return self.sent_columns + self.unsent_columns - self.message_columns

    @property
    def columns(self) -> int:
        return self.sent_columns + self.unsent_columns

    @property
    def has_degree_one_bits(self) -> bool:
        return self.core_rows < self.rows


class _BaseWidth(NamedTuple):
    sent_columns: int
    message_columns: int

    @property
    def rate(self) -> float:
        return self.message_columns / self.sent_columns


def base_shapes(length: int, rate: float, max_edges: int | None = None) -> list[BaseShape]:
    """The shapes to search. If there is none, the error names the nearest target that has one."""
    lowest_rate, highest_rate = RATE_RANGE
    if not lowest_rate <= rate <= highest_rate:
        nearest_rate = highest_rate if rate > highest_rate else lowest_rate
        raise InputError(
            f"rate {rate:g} cannot be built: it must be {lowest_rate:g} to {highest_rate:g}, so "
            f"the nearest that can is {nearest_rate:g}"
        )
    widths = _widths(length, rate) if MIN_LENGTH <= length <= MAX_LENGTH else []
    if not widths:
        raise InputError(_why_not(length, rate))
    min_edges = math.ceil(_MIN_EDGES_PER_BIT * length)
    if max_edges is not None and max_edges < min_edges:
        raise InputError(
            f"{max_edges} edges are too few: a code needs {_MIN_EDGES_PER_BIT} for each sent bit, "
            f"so the nearest that can be built is {min_edges}"
        )
    return [shape for width in widths for shape in _shapes(width)]


def _why_not(length: int, rate: float) -> str:
    """The rule that this length breaks, and the nearest wishes that keep it."""
    rule = f"it must be {MIN_LENGTH} to {MAX_LENGTH:,}."
    if MIN_LENGTH <= length <= MAX_LENGTH:
        rule = (
            f"it must split into {_MIN_SENT_COLUMNS} to {_most_columns(rate)} equal circulants, "
            f"each of at least {_MIN_LIFTING} bits and half as many as the message has circulants. "
            f"At least {_MIN_ROWS} of them must be parity, and rounding the rate up to whole "
            f"circulants may cost {_RATE_SLACK:.0%} of the parity or the message."
        )
        if rates := list(_nearest_rates(length, rate)):
            rule += f" This length can have the rate {' or '.join(rates)}."
    lengths = " and ".join(map(str, _nearest_lengths(length, rate)))
    return (
        f"length {length} cannot be built at rate {rate:g}: {rule} "
        f"The nearest lengths that can: {lengths}"
    )


def _nearest_rates(length: int, rate: float) -> Iterator[str]:
    """The next lower and the next higher rate that can be built, in thousandths."""
    lowest, highest = (round(1000 * end) for end in RATE_RANGE)
    lower = range(math.floor(1000 * rate), lowest - 1, -1)
    higher = range(math.ceil(1000 * rate), highest + 1)
    for thousandths in lower, higher:
        for other in thousandths:
            if _widths(length, other / 1000):
                yield f"{other / 1000:g}"
                break


def _most_columns(rate: float) -> int:
    return max(_MAX_SENT_COLUMNS, math.ceil(7 / (1 - rate)))


def _widths(length: int, rate: float) -> list[_BaseWidth]:
    """Of the widths that divide the length, those with the lowest rate that is high enough."""
    widths = []
    for sent in range(_MIN_SENT_COLUMNS, _most_columns(rate) + 1):
        message = math.ceil(rate * sent - 1e-9)
        excess_rate = (message / sent - rate) / min(rate, 1 - rate)
        fits = length % sent == 0 and length // sent >= max(_MIN_LIFTING, message // 2)
        if fits and sent - message >= _MIN_ROWS and message >= 2 and excess_rate < _RATE_SLACK:
            widths.append(_BaseWidth(sent_columns=sent, message_columns=message))
    lowest_rate = min((width.rate for width in widths), default=0)
    widths = [width for width in widths if width.rate < lowest_rate + 1e-3]
    usual = max(_USUAL_SENT_COLUMNS, _USUAL_ROWS / (1 - rate))
    widths.sort(key=lambda width: abs(math.log(width.sent_columns / usual)))
    return widths[:_WIDTHS_TRIED]


def _nearest_lengths(length: int, rate: float) -> Iterator[int]:
    """The next shorter and the next longer length that can be built, where there is one."""
    start = min(max(length, MIN_LENGTH - 1), MAX_LENGTH + 1)
    shorter = range(start - 1, MIN_LENGTH - 1, -1)
    longer = range(start + 1, MAX_LENGTH + 1)
    for lengths in shorter, longer:
        for other in lengths:
            if _widths(other, rate):
                yield other
                break


def _shapes(width: _BaseWidth) -> Iterator[BaseShape]:
    """Each number of unsent columns, with a few sizes of the core."""
    max_unsent = min(width.message_columns - 1, round(width.sent_columns / 7))
    for unsent in range(max_unsent + 1):
        rows = width.sent_columns + unsent - width.message_columns
        core_shares = [0.4, 0.6, 0.75, 1] if unsent else [0.8, 1]
        if rows > 16 and unsent:
            core_shares.append(0.25)
        for core_rows in sorted({max(_MIN_ROWS, round(rows * share)) for share in core_shares}):
            yield BaseShape(
                sent_columns=width.sent_columns,
                message_columns=width.message_columns,
                unsent_columns=unsent,
                core_rows=core_rows,
            )
