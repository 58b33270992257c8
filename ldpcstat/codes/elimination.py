"""Gaussian elimination over GF(2) that keeps a sparse matrix sparse.

A column that meets one row shows that row to be independent of the rest. Rows are taken out that
way, and where no such column is left a few rows are put aside. Only those need dense elimination.
Their number is the gap of Richardson and Urbanke, "Efficient encoding of low-density parity-check
codes" (2001).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.kernels.jit import helper, inlined, kernel
from ldpcstat.codes.parity_check import ParityCheck

Words = NDArray[np.uint64]

WORD_BITS = 64


class Triangle(NamedTuple):
    """Rows and columns of a matrix that form a triangle with ones on its diagonal."""

    pivots: Integers
    """The row and column of each one on the diagonal. A row meets only later pivots' columns."""
    is_aside: Flags
    """Whether each row is outside the triangle, and not empty."""

    @property
    def gap(self) -> int:
        return int(self.is_aside.sum())


def words_for(bits: int) -> int:
    return -(-bits // WORD_BITS)


def only_columns(matrix: ParityCheck, is_kept: Flags) -> ParityCheck:
    """The matrix of the same shape, with zeros in all other columns."""
    is_kept_one = is_kept[matrix.columns]
    return ParityCheck(matrix.shape, matrix.rows[is_kept_one], matrix.columns[is_kept_one])


def triangulated(matrix: ParityCheck, may_pivot: Flags | None = None) -> Triangle:
    """A large triangle, within the columns that may be pivots. By default all may."""
    part = matrix if may_pivot is None else only_columns(matrix, may_pivot)
    height, width = part.shape
    row_starts, row_columns = part.adjacency()
    column_starts, column_rows = part.transposed().adjacency()
    degrees = part.column_degrees.astype(np.int64)
    is_left = np.ones(height, bool)
    heads = np.full(degrees.max() + 2, -1)
    links = np.empty((width + len(part.rows), 2), np.int64)
    pivots = np.empty((height, 2), np.int64)
    count = _peel(
        row_starts, row_columns, column_starts, column_rows, degrees, is_left, heads, links, pivots
    )
    is_aside = matrix.row_degrees > 0
    is_aside[pivots[:count, 0]] = False
    return Triangle(pivots[:count], is_aside)


def rows_aside(matrix: ParityCheck, triangle: Triangle) -> Words:
    """The rows that were put aside, once the triangle has cleared its own columns in them.

    Each column is a bit vector with a bit for each such row, so the shape is (columns, words).
    """
    is_one_aside = triangle.is_aside[matrix.rows]
    bits = triangle.is_aside.cumsum()[matrix.rows[is_one_aside]] - 1
    words = words_for(triangle.gap)
    columns = _packed(matrix.shape[1], words, rows=matrix.columns[is_one_aside], bits=bits)
    _eliminate(*matrix.adjacency(), triangle.pivots, columns)
    return columns


def identity(size: int) -> Words:
    return _packed(size, words_for(size), rows=np.arange(size), bits=np.arange(size))


def first_independent(vectors: Words, bits: int, order: Integers, max_work: int) -> Integers | None:
    """Those of the bit vectors in `order` that are no sum of the ones before them in it.

    It is None if that takes more than `max_work` operations on words.
    """
    order = order[vectors.any(axis=1)[order]]
    chosen = np.empty(bits, np.int64)
    count = _choose(vectors, order, identity(bits), max_work, chosen)
    return None if count < 0 else chosen[:count]


def _packed(height: int, words: int, rows: Integers, bits: Integers) -> Words:
    """A matrix with ones at these rows and bits, packed into words of 64 bits."""
    packed = np.zeros((height, words), np.uint64)
    np.bitwise_or.at(packed, (rows, bits // 64), np.uint64(1) << (bits % 64).astype(np.uint64))
    return packed


@inlined
def _push(heads: Integers, links: Integers, place: int, degree: int, column: int) -> None:
    """Put a column on its degree's stack. A link holds a column, and the place of the next link."""
    links[place, 0] = column
    links[place, 1] = heads[degree]
    heads[degree] = place


@kernel
def _peel(
    row_starts: Integers,
    row_columns: Integers,
    column_starts: Integers,
    column_rows: Integers,
    degrees: Integers,
    is_left: Flags,
    heads: Integers,
    links: Integers,
    pivots: Integers,
) -> int:
    """Triangulate greedily, and return the number of pivots.

    It always takes the column with the fewest rows left. The last of those rows is the pivot, and
    the others are put aside. Each degree has a stack of columns, whose stale entries are skipped.
    """
    for column in range(len(degrees)):
        _push(heads, links, column, degrees[column], column)
    used = len(degrees)
    count = 0
    lowest = 1
    while lowest < len(heads):
        if heads[lowest] < 0:
            lowest += 1
            continue
        column = links[heads[lowest], 0]
        heads[lowest] = links[heads[lowest], 1]
        if degrees[column] != lowest:
            continue
        for row in column_rows[column_starts[column] : column_starts[column + 1]]:
            if is_left[row]:
                is_left[row] = False
                pivots[count, 0] = row
                pivots[count, 1] = column
                for other in row_columns[row_starts[row] : row_starts[row + 1]]:
                    degrees[other] -= 1
                    _push(heads, links, used, degrees[other], other)
                    used += 1
                    lowest = max(1, min(lowest, degrees[other]))
        count += 1
    return count


@helper
def add_into(target: Words, source: Words) -> None:
    """target ← target + source, over GF(2)."""
    for word in range(len(target)):
        target[word] ^= source[word]


@kernel
def _eliminate(starts: Integers, row_columns: Integers, pivots: Integers, columns: Words) -> None:
    """Clear each pivot's column in the rows that were put aside, which `columns` holds.

    For the pivot (r, p), every such row a becomes a + a_p H_r over GF(2).
    """
    for step in range(len(pivots)):
        row = pivots[step, 0]
        pivot = pivots[step, 1]
        for column in row_columns[starts[row] : starts[row + 1]]:
            if column != pivot:
                add_into(columns[column], columns[pivot])
        for word in range(columns.shape[1]):
            columns[pivot, word] = 0


@helper
def _is_odd(first: Words, second: Words) -> bool:
    """Whether the inner product of two bit vectors is 1 over GF(2)."""
    parity = np.uint64(0)
    for word in range(len(first)):
        parity ^= first[word] & second[word]
    for shift in (32, 16, 8, 4, 2, 1):
        parity ^= parity >> np.uint64(shift)
    return bool(parity & np.uint64(1))


@kernel
def _choose(
    vectors: Words, order: Integers, normals: Words, max_work: int, chosen: Integers
) -> int:
    """Fill `chosen` with the independent vectors, and return their number; −1 past the limit.

    `normals` starts as a basis of all bit vectors, and is narrowed to those that are orthogonal to
    each vector in turn. A vector is independent of the earlier ones if it narrows them.
    """
    count = len(normals)
    work = 0
    for vector in order:
        work += count * normals.shape[1]
        if work > max_work:
            return -1
        first = -1
        for i in range(count):
            if _is_odd(normals[i], vectors[vector]):
                if first < 0:
                    first = i
                else:
                    add_into(normals[i], normals[first])
        if first >= 0:
            chosen[len(normals) - count] = vector
            count -= 1
            for word in range(normals.shape[1]):
                normals[first, word] = normals[count, word]
    return len(normals) - count
