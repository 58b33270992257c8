"""Encoding in linear time, where the parity bits follow from the checks one by one.

That is so for a triangular parity part. In the codes of `construct`, Wi-Fi and 5G it is so once the
first block of parity bits is known; and with that block at zero, the checks that are left over
spell it out.
"""

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Bits, Integers
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.codes.parity_check import ParityCheck


class Staircase:
    """For a matrix whose last columns are its parity bits. Use it only if it `fits`."""

    def __init__(self, matrix: ParityCheck, block: int) -> None:
        height, self._width = matrix.shape
        self._starts, self._columns = matrix.adjacency()
        self._first = self._width - height
        self._block = self._first + np.arange(block)
        is_unknown = matrix.columns >= self._first + block
        unknowns = np.bincount(matrix.rows[is_unknown], minlength=height)
        self._pivots = np.zeros(height, np.int64)
        np.bitwise_xor.at(self._pivots, matrix.rows[is_unknown], matrix.columns[is_unknown])
        ready_rows = np.flatnonzero(unknowns == 1)
        queue = np.zeros(height, np.int64)
        queue[: len(ready_rows)] = ready_rows
        order = np.zeros(height, np.int64)
        column_starts, rows = matrix.transposed().adjacency()
        solved = _peel(column_starts, rows, unknowns, self._pivots, queue, len(ready_rows), order)
        self._order = order[:solved]
        self.fits = self._first > 0 and solved == height - block
        if self.fits:
            # Give each bit of the block a random label, and see which check spells out which.
            left = np.flatnonzero(np.bincount(self._order, minlength=height) == 0)
            labels = np.zeros(self._width, np.uint64)
            labels[self._block] = np.sort(np.random.default_rng(0).integers(1, 2**63, block))
            spelled = self._sums(labels, left)
            self._left = left[spelled.argsort()]
            self.fits = bool((np.sort(spelled) == labels[self._block]).all())

    def _sums(self, values: NDArray[np.uint64], rows: Integers) -> NDArray[np.uint64]:
        """Fill in the other parity bits, and return the sums of these rows."""
        sums = np.zeros(len(rows), np.uint64)
        _fill(self._starts, self._columns, self._order, self._pivots, values, rows, sums)
        return sums

    def complete(self, messages: Bits) -> Bits:
        """64 messages at a time, one to each bit of a word."""
        words = np.empty((len(messages), self._width), np.uint8)
        for start in range(0, len(messages), 64):
            part = messages[start : start + 64]
            values = np.zeros(self._width, np.uint64)
            places = np.arange(len(part), dtype=np.uint64)[:, None]
            values[: self._first] = (part.astype(np.uint64) << places).sum(axis=0)
            values[self._block] = self._sums(values, self._left)
            self._sums(values, self._left)
            words[start : start + 64] = values >> places & np.uint64(1)
        return words


@kernel
def _peel(
    starts: Integers,
    rows: Integers,
    unknowns: Integers,
    pivots: Integers,
    queue: Integers,
    ready: int,
    order: Integers,
) -> int:
    """Take checks with one unknown bit, one after another, and return how many there were.

    `pivots` holds the XOR of each row's unknown columns, which ends as the one that it fixes.
    """
    taken = solved = 0
    while taken < ready:
        row = queue[taken]
        taken += 1
        if unknowns[row] == 1:
            column = pivots[row]
            unknowns[row] = 0
            order[solved] = row
            solved += 1
            for other in rows[starts[column] : starts[column + 1]]:
                if other != row:
                    pivots[other] ^= column
                    unknowns[other] -= 1
                    if unknowns[other] == 1:
                        queue[ready] = other
                        ready += 1
    return solved


@kernel
def _fill(
    starts: Integers,
    columns: Integers,
    order: Integers,
    pivots: Integers,
    values: NDArray[np.uint64],
    rows: Integers,
    sums: NDArray[np.uint64],
) -> None:
    """Each pivot = the XOR of its row's other bits. Then `sums` gets the syndrome of `rows`."""
    for row in order:
        total = values[pivots[row]]
        for column in columns[starts[row] : starts[row + 1]]:
            total ^= values[column]
        values[pivots[row]] = total
    for i in range(len(rows)):
        for column in columns[starts[rows[i]] : starts[rows[i] + 1]]:
            sums[i] ^= values[column]
