"""The base matrices that `construct` may use for a length and a rate. Nothing here needs numba.

Columns are the message (its first ones unsent), then the core's parity, then one of degree 1 for
each further row. The core's parity is a staircase beside a column of three blocks, two of which
cancel. So the sum of the core's rows gives that column, and the rest follows row by row.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ldpcstat._support.errors import InputError

RATES, LENGTHS = (0.1, 0.95), (192, 100_000)
RATES_OF_FAILURE, FEWEST_ITERATIONS = (1e-12, 0.1), 5
EDGES_A_BIT = 4.2
FEWEST_ROWS = 4
_SENT, _USUAL_SENT = (12, 48), 21
_SMALLEST_SIZE = 12
_RATE_SLACK = 0.12
"""The share of the checks that rounding the rate up may cost."""
_FEWEST_EDGES_A_BIT = 3.1
_SIZES_TRIED = 2


class BaseShape(NamedTuple):
    sent: int
    message: int
    unsent: int
    core: int
    """Its rows."""

    @property
    def rows(self) -> int:
        return self.sent + self.unsent - self.message


def _sizes(length: int, rate: float) -> list[tuple[int, int]]:
    """Sent columns and message columns; only those with the lowest rate that is high enough."""
    found = []
    for sent in range(_SENT[0], max(_SENT[1], math.ceil(7 / (1 - rate))) + 1):
        message = math.ceil(rate * sent - 1e-9)
        excess = (message / sent - rate) / min(rate, 1 - rate)
        fits = length % sent == 0 and length // sent >= max(_SMALLEST_SIZE, message // 2)
        if fits and sent - message >= FEWEST_ROWS and message >= 2 and excess < _RATE_SLACK:
            found.append((sent, message))
    lowest = min((message / sent for sent, message in found), default=0)
    found = [(sent, message) for sent, message in found if message / sent < lowest + 1e-3]
    return sorted(found, key=lambda size: abs(math.log(size[0] / _USUAL_SENT)))[:_SIZES_TRIED]


def frames(length: int, rate: float, max_edges: int | None = None) -> list[BaseShape]:
    if not RATES[0] <= rate <= RATES[1]:
        nearest = min(max(rate, RATES[0]), RATES[1]) if rate == rate else RATES[0]
        raise InputError(f"rate {rate:g} cannot be built: the nearest that can is {nearest:g}")
    if not (length in range(LENGTHS[0], LENGTHS[1] + 1) and (sizes := _sizes(length, rate))):
        start = int(min(max(length, LENGTHS[0] - 1), LENGTHS[1] + 1))
        sides = range(start - 1, LENGTHS[0] - 1, -1), range(start + 1, LENGTHS[1] + 1)
        near = [str(it) for side in sides if (it := next((n for n in side if _sizes(n, rate)), 0))]
        raise InputError(
            f"length {length} cannot be built at rate {rate:g}: it must be {LENGTHS[0]} to "
            f"{LENGTHS[1]:,}, and a whole number of circulants. "
            f"The nearest that can: {' and '.join(near)}"
        )
    if max_edges is not None and max_edges < (fewest := math.ceil(_FEWEST_EDGES_A_BIT * length)):
        raise InputError(
            f"{max_edges} edges are too few: the nearest that can be built is {fewest}"
        )
    return [frame for size in sizes for frame in _shapes(*size)]


def _shapes(sent: int, message: int) -> Iterator[BaseShape]:
    for unsent in range(min(message - 1, round(sent / 7)) + 1):
        rows = sent + unsent - message
        shares: tuple[float, ...] = (0.35, 0.5, 0.7) if unsent else (0.8, 1)
        shares += (1,) * (rows < 9) + (0.2,) * (rows > 16 and unsent > 0)
        for core in sorted({max(FEWEST_ROWS, round(rows * share)) for share in shares}):
            yield BaseShape(sent, message, unsent, core)
