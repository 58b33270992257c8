"""Draw a quantised channel's values directly, which is much faster than drawing its noise."""

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.kernels.integers import lanes_below, minimum
from ldpcstat._support.kernels.jit import inlined, long_kernel
from ldpcstat._support.kernels.simd import INTEGER_LANES as LANES
from ldpcstat._support.kernels.simd import load, spread
from ldpcstat._support.random import STRIDE, mixed

_BITS = 16
_CELLS = 2**_BITS


class LevelSampler:
    """16 random bits pick a cell of a table. A cell that holds two levels needs 53 more."""

    def __init__(self, chances: Floats, dtype: type) -> None:
        self._ends = _CELLS * chances.cumsum() / chances.sum()
        self._ends[np.flatnonzero(chances)[-1] :] = np.inf
        first = self._ends.searchsorted(np.arange(_CELLS), side="right")
        last = self._ends.searchsorted(np.arange(1, _CELLS + 1))
        self._mixed = np.iinfo(dtype).min
        levels = first - len(chances) // 2
        self._table: Integers = np.where(first == last, levels, self._mixed).astype(dtype)

    def fill(self, groups: Integers, columns: Integers, key: int, first: int) -> None:
        """These columns of each group. Group number i is the same whichever are drawn with it."""
        seeds = np.uint64(key) + (np.arange(first, first + len(groups), dtype=np.uint64))
        _fill(groups, columns, seeds, self._table, self._ends, self._mixed)


@inlined
def _refined(cell: np.int64, bits: np.uint64, ends: Floats) -> np.int64:
    """The level at a random place within a cell, by bisection of the cumulative chances."""
    within = np.int64(bits >> np.uint64(11)) * 2.0**-53
    low, high = 0, len(ends) - 1
    while low < high:
        middle = (low + high) // 2
        if ends[middle] - cell <= within:
            low = middle + 1
        else:
            high = middle
    return np.int64(low - len(ends) // 2)


@long_kernel
def _fill(
    groups: Integers,
    columns: Integers,
    seeds: NDArray[np.uint64],
    table: Integers,
    ends: Floats,
    is_mixed: int,
) -> None:
    """level = F⁻¹(u) for a uniform u, where F is the distribution of the channel's values."""
    for group in range(len(groups)):
        state = mixed(seeds[group])
        for column in columns:
            lanes = groups[group, column]
            for start in range(0, LANES, 4):
                state += STRIDE
                bits = mixed(state)
                for part in range(4):
                    cell = bits >> np.uint64(_BITS * part) & np.uint64(_CELLS - 1)
                    level = np.int64(table[cell])
                    if level == is_mixed:
                        state += STRIDE
                        level = _refined(np.int64(cell), mixed(state), ends)
                    lanes[np.uint64(start + part)] = level


def half_errors(posteriors: Integers, columns: Integers) -> Integers:
    """For each frame, two for each wrong bit among these columns and one for each undecided."""
    counts = np.zeros((len(posteriors), LANES), np.int64)
    _count(posteriors, columns, np.ones(1, posteriors.dtype), counts)
    return counts.ravel()


@long_kernel
def _count(posteriors: Integers, columns: Integers, ones: Integers, counts: Integers) -> None:
    """Σ [posterior < 0] + [posterior ≤ 0], for the frames whose lowest posterior is not above 0."""
    for group in range(len(posteriors)):
        frames = posteriors[group]
        lowest = one = spread(ones, 0)
        for column in columns:
            lowest = minimum(lowest, load(frames, column * LANES))
        failed = lanes_below(lowest, one)
        for lane in range(LANES):
            if failed >> lane & 1:
                total = 0
                for column in columns:
                    total += int(frames[column, lane] < 0) + int(frames[column, lane] <= 0)
                counts[group, lane] = total
