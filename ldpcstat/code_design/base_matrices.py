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
_USUAL_SENT_COLUMNS = 21
_MAX_SENT_COLUMNS = 48
"""A high rate may have more, so as to leave enough rows."""
_MIN_LIFTING = 12
_RATE_SLACK = 0.12
"""The share of the checks that rounding the rate up may cost."""
_WIDTHS_TRIED = 2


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
        raise InputError(f"rate {rate:g} cannot be built: the nearest that can is {nearest_rate:g}")
    widths = _widths(length, rate) if MIN_LENGTH <= length <= MAX_LENGTH else []
    if not widths:
        nearest_lengths = " and ".join(map(str, _nearest_lengths(length, rate)))
        raise InputError(
            f"length {length} cannot be built at rate {rate:g}: it must be {MIN_LENGTH} to "
            f"{MAX_LENGTH:,}, and a whole number of circulants. "
            f"The nearest that can: {nearest_lengths}"
        )
    min_edges = math.ceil(_MIN_EDGES_PER_BIT * length)
    if max_edges is not None and max_edges < min_edges:
        raise InputError(
            f"{max_edges} edges are too few: the nearest that can be built is {min_edges}"
        )
    return [shape for width in widths for shape in _shapes(width)]


def _widths(length: int, rate: float) -> list[_BaseWidth]:
    """Of the widths that divide the length, those with the lowest rate that is high enough."""
    widths = []
    max_sent = max(_MAX_SENT_COLUMNS, math.ceil(7 / (1 - rate)))
    for sent in range(_MIN_SENT_COLUMNS, max_sent + 1):
        message = math.ceil(rate * sent - 1e-9)
        excess_rate = (message / sent - rate) / min(rate, 1 - rate)
        fits = length % sent == 0 and length // sent >= max(_MIN_LIFTING, message // 2)
        if fits and sent - message >= _MIN_ROWS and message >= 2 and excess_rate < _RATE_SLACK:
            widths.append(_BaseWidth(sent_columns=sent, message_columns=message))
    lowest_rate = min((width.rate for width in widths), default=0)
    widths = [width for width in widths if width.rate < lowest_rate + 1e-3]
    widths.sort(key=lambda width: abs(math.log(width.sent_columns / _USUAL_SENT_COLUMNS)))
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
        core_shares = [0.35, 0.5, 0.7] if unsent else [0.8, 1]
        if rows < 9:
            core_shares.append(1)
        if rows > 16 and unsent:
            core_shares.append(0.2)
        for core_rows in sorted({max(_MIN_ROWS, round(rows * share)) for share in core_shares}):
            yield BaseShape(
                sent_columns=width.sent_columns,
                message_columns=width.message_columns,
                unsent_columns=unsent,
                core_rows=core_rows,
            )
