"""The rank over GF(2) of a sparse matrix.

A column that meets one row shows that row to be independent of the rest. Rows are taken out that
way, and where no such column is left a few rows are put aside. Only those need dense elimination.
"""

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.kernels.jit import helper, inlined, kernel
from ldpcstat.codes.parity_check import ParityCheck

Words = NDArray[np.uint64]

MAX_ROWS_ASIDE = 16_384
_MAX_BYTES = 600 * 2**20
_MAX_WORK = 6 * 10**10
"""Operations on words of 64 bits."""


def rank(matrix: ParityCheck) -> int | None:
    """The rank over GF(2), or None if the part that needs dense elimination is past the limits."""
    if matrix.shape[0] > matrix.shape[1]:
        matrix = matrix.transposed()
    width = matrix.shape[1]
    row_starts, row_columns = matrix.adjacency()
    pivots, is_aside = _peeled(matrix, row_starts, row_columns)
    rows_aside = int(is_aside.sum())
    if not rows_aside:
        return len(pivots)
    words = (rows_aside + 63) // 64
    if rows_aside > MAX_ROWS_ASIDE or 8 * words * width > _MAX_BYTES:
        return None

    # Each column becomes a bit vector, with a bit for each row that was put aside.
    is_one_aside = is_aside[matrix.rows]
    bits = is_aside.cumsum()[matrix.rows[is_one_aside]] - 1
    columns = _packed(width, words, rows=matrix.columns[is_one_aside], bits=bits)
    _eliminate(row_starts, row_columns, pivots, columns)
    identity = _packed(rows_aside, words, rows=np.arange(rows_aside), bits=np.arange(rows_aside))
    order = np.random.default_rng(0).permutation(np.flatnonzero(columns.any(axis=1)))
    nullity = _nullity(columns, order, identity)
    return None if nullity < 0 else len(pivots) + rows_aside - nullity


def _peeled(
    matrix: ParityCheck, row_starts: Integers, row_columns: Integers
) -> tuple[Integers, Flags]:
    """The row and column of each pivot, and which rows were put aside."""
    height, width = matrix.shape
    column_starts, column_rows = matrix.transposed().adjacency()
    degrees = matrix.column_degrees.astype(np.int64)
    is_left = np.ones(height, bool)
    heads = np.full(degrees.max() + 2, -1)
    links = np.empty((width + len(matrix.rows), 2), np.int64)
    pivots = np.empty((height, 2), np.int64)
    count = _peel(
        row_starts, row_columns, column_starts, column_rows, degrees, is_left, heads, links, pivots
    )
    is_aside = ~is_left
    is_aside[pivots[:count, 0]] = False
    return pivots[:count], is_aside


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
def _add(target: Words, source: Words) -> None:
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
                _add(columns[column], columns[pivot])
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
def _nullity(columns: Words, order: Integers, sums: Words) -> int:
    """The dimension of {x : x A = 0} over GF(2), where A has these columns; −1 past the limit.

    `sums` starts as a basis of all x, and is narrowed to those that vanish in each column in turn.
    """
    count = len(sums)
    work = 0
    for column in order:
        work += count * sums.shape[1]
        if work > _MAX_WORK:
            return -1
        first = -1
        for i in range(count):
            if _is_odd(sums[i], columns[column]):
                if first < 0:
                    first = i
                else:
                    _add(sums[i], sums[first])
        if first >= 0:
            count -= 1
            for word in range(sums.shape[1]):
                sums[first, word] = sums[count, word]
    return count
