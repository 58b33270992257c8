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
    """None if the dense part is past the limits."""
    if matrix.shape[0] > matrix.shape[1]:
        matrix = matrix.transposed()
    (height, width), by_row = matrix.shape, matrix.adjacency()
    pivots, is_left = np.empty((height, 2), np.int64), np.ones(height, bool)
    degrees = matrix.column_degrees.astype(np.int64)
    heads, links = np.full(degrees.max() + 2, -1), np.empty((width + len(matrix.rows), 2), np.int64)
    count = _peel(*by_row, *matrix.transposed().adjacency(), degrees, is_left, heads, links, pivots)
    is_aside = ~is_left
    is_aside[pivots[:count, 0]] = False
    words = -(-(aside := int(is_aside.sum())) // 64)
    if not aside:
        return count
    if aside > MAX_ROWS_ASIDE or 8 * words * width > _MAX_BYTES:
        return None
    ones = is_aside[matrix.rows]
    columns = _packed(width, words, matrix.columns[ones], is_aside.cumsum()[matrix.rows[ones]] - 1)
    _eliminate(*by_row, pivots[:count], columns)
    identity = _packed(aside, words, np.arange(aside), np.arange(aside))
    order = np.random.default_rng(0).permutation(np.flatnonzero(columns.any(axis=1)))
    nullity = _nullity(columns, order, identity)
    return None if nullity < 0 else count + aside - nullity


def _packed(height: int, words: int, rows: Integers, bits: Integers) -> Words:
    packed = np.zeros((height, words), np.uint64)
    np.bitwise_or.at(packed, (rows, bits // 64), np.uint64(1) << (bits % 64).astype(np.uint64))
    return packed


@inlined
def _push(heads: Integers, links: Integers, place: int, degree: int, column: int) -> None:
    links[place, 0], links[place, 1], heads[degree] = column, heads[degree], place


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
    """Always take the column with the fewest rows left. Each degree has a stack of columns."""
    for column in range(len(degrees)):
        _push(heads, links, column, degrees[column], column)
    used, count, lowest = len(degrees), 0, 1
    while lowest < len(heads):
        if heads[lowest] < 0:
            lowest += 1
            continue
        column, heads[lowest] = links[heads[lowest], 0], links[heads[lowest], 1]
        if degrees[column] != lowest:
            continue
        for row in column_rows[column_starts[column] : column_starts[column + 1]]:
            if is_left[row]:
                is_left[row], pivots[count, 0], pivots[count, 1] = False, row, column
                for other in row_columns[row_starts[row] : row_starts[row + 1]]:
                    degrees[other] -= 1
                    _push(heads, links, used, degrees[other], other)
                    used, lowest = used + 1, max(1, min(lowest, degrees[other]))
        count += 1
    return count


@helper
def _add(target: Words, source: Words) -> None:
    for word in range(len(target)):
        target[word] ^= source[word]


@kernel
def _eliminate(starts: Integers, row_columns: Integers, pivots: Integers, columns: Words) -> None:
    """Clear each pivot's column in the rows that were put aside, which `columns` holds."""
    for step in range(len(pivots)):
        row, pivot = pivots[step, 0], pivots[step, 1]
        for column in row_columns[starts[row] : starts[row + 1]]:
            if column != pivot:
                _add(columns[column], columns[pivot])
        for word in range(columns.shape[1]):
            columns[pivot, word] = 0


@helper
def _is_odd(first: Words, second: Words) -> bool:
    parity = np.uint64(0)
    for word in range(len(first)):
        parity ^= first[word] & second[word]
    for shift in (32, 16, 8, 4, 2, 1):
        parity ^= parity >> np.uint64(shift)
    return bool(parity & np.uint64(1))


@kernel
def _nullity(columns: Words, order: Integers, sums: Words) -> int:
    """Narrow `sums` to those sums of rows that vanish in every column; −1 past the budget."""
    count, work = len(sums), 0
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
