"""The parity bits that complete a word, for 64 words at a time.

A word of 64 bits holds one column, with a bit for each of 64 codewords. The triangle's rows give
its bits one by one. The few other parity bits come first, from the rows that were put aside.
"""

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.codes.elimination import (
    Triangle,
    Words,
    add_into,
    identity,
    only_columns,
    rows_aside,
    words_for,
)
from ldpcstat.codes.parity_check import ParityCheck


class ParitySolver:
    """For a matrix, its parity columns, and a triangle within those.

    The parity columns must span the others. Use it only if they also `are_independent`.
    """

    def __init__(self, matrix: ParityCheck, is_parity: Flags, triangle: Triangle) -> None:
        self._starts, self._columns = matrix.adjacency()
        self._pivots = triangle.pivots[::-1].copy()
        is_dense = is_parity.copy()
        is_dense[triangle.pivots[:, 1]] = False
        self._dense_columns = np.flatnonzero(is_dense)
        self.are_independent = True
        if count := len(self._dense_columns):
            aside = rows_aside(only_columns(matrix, is_parity), triangle)[self._dense_columns]
            augmented = np.hstack([aside, identity(count)])
            leading_bits = np.zeros(count, np.int64)
            self.are_independent = _reduce(augmented, triangle.gap, leading_bits)
            if self.are_independent:
                self._inverse = augmented[:, words_for(triangle.gap) :].copy()
                self._dense_rows = np.flatnonzero(triangle.is_aside)[leading_bits]

    def complete(self, values: Words) -> None:
        """Fill in the parity columns of `values`, of shape (columns,), which must start as 0."""
        _substitute(self._starts, self._columns, self._pivots, values)
        if len(self._dense_columns):
            dense = np.zeros(len(self._dense_columns), np.uint64)
            _add_product(self._inverse, self.row_sums(values, self._dense_rows), dense)
            values[self._dense_columns] = dense
            _substitute(self._starts, self._columns, self._pivots, values)

    def row_sums(self, values: Words, rows: Integers) -> Words:
        """The syndrome's bits in these rows."""
        sums = np.zeros(len(rows), np.uint64)
        _sum_rows(self._starts, self._columns, values, rows, sums)
        return sums


@kernel
def _reduce(vectors: Words, bits: int, leading_bits: Integers) -> bool:
    """Gauss-Jordan elimination on the vectors' first `bits` bits; false if they are dependent."""
    for source in range(len(vectors)):
        lead = 0
        while lead < bits and not (vectors[source, lead >> 6] >> np.uint64(lead & 63)) & np.uint64(
            1
        ):
            lead += 1
        if lead == bits:
            return False
        leading_bits[source] = lead
        word = lead >> 6
        mask = np.uint64(1) << np.uint64(lead & 63)
        # Before the lead all is zero, and so is the identity's part after this vector's own bit.
        stop = ((bits + 63) >> 6) + (source >> 6) + 1
        for target in range(len(vectors)):
            if target != source and vectors[target, word] & mask:
                add_into(vectors[target, word:stop], vectors[source, word:stop])
    return True


@kernel
def _substitute(starts: Integers, columns: Integers, pivots: Integers, values: Words) -> None:
    """Set each pivot's bit so that its row holds."""
    for step in range(len(pivots)):
        row = pivots[step, 0]
        total = np.uint64(0)
        for one in range(starts[row], starts[row + 1]):
            total ^= values[columns[one]]
        values[pivots[step, 1]] ^= total


@kernel
def _sum_rows(
    starts: Integers, columns: Integers, values: Words, rows: Integers, sums: Words
) -> None:
    for i in range(len(rows)):
        for one in range(starts[rows[i]], starts[rows[i] + 1]):
            sums[i] ^= values[columns[one]]


@kernel
def _add_product(matrix: Words, factors: Words, sums: Words) -> None:
    """sums[j] ← sums[j] + Σ_i factors[i] × bit j of matrix[i], over GF(2)."""
    for i in range(len(matrix)):
        factor = factors[i]
        for word in range(matrix.shape[1]):
            bits = matrix[i, word]
            part = sums[64 * word : 64 * word + 64]
            for j in range(len(part)):
                part[j] ^= factor * ((bits >> np.uint64(j)) & np.uint64(1))
