"""The parity bits that complete a word, for 64 words at a time.

A word of 64 bits holds one column, with a bit for each of 64 codewords. The triangle's rows give
its bits one by one. The few other parity bits come first, from the rows that were put aside.
"""

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.kernels.jit import helper, kernel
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
        self._width = matrix.shape[1]
        self._starts, self._columns = matrix.adjacency()
        self._pivots = triangle.pivots[::-1].copy()
        self._dense_columns = _outside(triangle, is_parity)
        self._inverse: Words | None = None
        self.are_independent = True
        if (rows := spelling_rows(matrix, is_parity, triangle)) is not None:
            self._dense_rows = rows
            return
        count = len(self._dense_columns)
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
        if not len(self._dense_columns):
            return
        sums = row_sums(self._starts, self._columns, values, self._dense_rows)
        if self._inverse is None:
            values[self._dense_columns] = sums
        else:
            dense = np.zeros(len(self._dense_columns), np.uint64)
            _add_product(self._inverse, sums, dense)
            values[self._dense_columns] = dense
        _substitute(self._starts, self._columns, self._pivots, values)

    def unit_codewords(self, columns: Integers) -> Words:
        """Codeword i has a one in `columns[i]`, and none in any other column that is no parity."""
        values = np.zeros(self._width, np.uint64)
        values[columns] = np.uint64(1) << np.arange(len(columns), dtype=np.uint64)
        self.complete(values)
        return values


def spelling_rows(matrix: ParityCheck, is_parity: Flags, triangle: Triangle) -> Integers | None:
    """For each parity column outside the triangle, a row aside that gives its bit directly.

    The staircases of Wi-Fi, WiMAX and 5G have such rows, so they need no dense elimination however
    long they are. It is None if a column has no such row.
    """
    outside = _outside(triangle, is_parity)
    if not len(outside):
        return outside
    # With a random label in each column, a row's sum shows which of them it depends on.
    labels = np.random.default_rng(0).integers(1, 2**64, len(outside), np.uint64)
    values = np.zeros(matrix.shape[1], np.uint64)
    values[outside] = labels
    starts, columns = matrix.adjacency()
    _substitute(starts, columns, triangle.pivots[::-1].copy(), values)
    aside = np.flatnonzero(triangle.is_aside)
    sums = row_sums(starts, columns, values, aside)
    _, in_labels, in_sums = np.intersect1d(labels, sums, return_indices=True)
    if len(in_labels) < len(labels):
        return None
    return aside[in_sums[in_labels.argsort()]]


def row_sums(starts: Integers, columns: Integers, values: Words, rows: Integers) -> Words:
    """The syndrome's bits in these rows, of a matrix that is given by its `adjacency`."""
    sums = np.zeros(len(rows), np.uint64)
    _sum_rows(starts, columns, values, rows, sums)
    return sums


def _outside(triangle: Triangle, is_parity: Flags) -> Integers:
    is_outside = is_parity.copy()
    is_outside[triangle.pivots[:, 1]] = False
    return np.flatnonzero(is_outside)


@helper
def _has_bit(vector: Words, bit: int) -> bool:
    return bool((vector[bit >> 6] >> np.uint64(bit & 63)) & np.uint64(1))


@kernel
def _reduce(vectors: Words, bits: int, leading_bits: Integers) -> bool:
    """Gauss-Jordan elimination on the vectors' first `bits` bits; false if they are dependent."""
    for source in range(len(vectors)):
        lead = 0
        while lead < bits and not _has_bit(vectors[source], lead):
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
