"""A bound on the distance of every circulant lift of a protograph, by sums of permanents.

Any J + 1 columns of J rows of circulants hold a codeword made of the J × J minors. Its weight
is at most the sum of their permanents, each times the weight of the column that it leaves out
(MacKay and Davey, 2001; Smarandache and Vontobel, 2012). That sum is one permanent, of the J rows
with a row of weights under them.
"""

from collections.abc import Sequence

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.bits import ones_in
from ldpcstat._support.kernels.jit import long_kernel

_MAX_COLUMNS = 24
_MAX_ROWS_TO_SPLIT = 16
_MAX_SUBSETS = 2**27
_HUGE = 2**31 - 1


def protograph_bound(
    base: Integers, punctured: Sequence[int] = (), max_columns: int = _MAX_COLUMNS
) -> int | None:
    """None if the base matrix has too many rows. Of a wide one, only the lightest columns count."""
    weights: Integers = np.ones(base.shape[1], np.int64)
    weights[list(punctured)] = 0
    base, weights = _without_lone_columns(np.asarray(base, np.int64), weights)
    lightest = (base.sum(axis=0) + weights).argsort(kind="stable")[:max_columns]
    base, weights = base[:, lightest], weights[lightest]
    base = base[base.any(axis=1)]
    height = len(base)
    if height >= max_columns:
        return None

    # Columns that avoid some rows need fewer others, and may give a lower bound.
    supports = (base > 0).T @ (1 << np.arange(height))
    row_sets = np.arange(1 << height) if height <= _MAX_ROWS_TO_SPLIT else np.array([2**height - 1])
    is_within = supports & ~row_sets[:, None] == 0
    covered = np.bitwise_or.reduce(np.where(is_within, supports, 0), axis=1)
    is_useful = (is_within.sum(axis=1) > np.bitwise_count(row_sets)) & (covered == row_sets)
    bound, subsets = _HUGE, 0
    for index in sorted(np.flatnonzero(is_useful), key=lambda index: is_within[index].sum()):
        columns, rows = is_within[index], row_sets[index] >> np.arange(height) & 1 == 1
        subsets += 1 << int(columns.sum())
        if subsets < _MAX_SUBSETS or rows.all():
            table = np.ascontiguousarray(np.vstack([base[rows], weights])[:, columns])
            bound = min(bound, _least_permanent(table, np.zeros(1 << table.shape[1], np.int32)))
    return None if bound == _HUGE else int(bound)


def _without_lone_columns(base: Integers, weights: Integers) -> tuple[Integers, Integers]:
    """A column of degree 1 satisfies its row, and so adds its weight to each edge there."""
    while len(lone := np.flatnonzero(base.sum(axis=0) == 1)):
        column = lone[weights[lone].argmin()]
        row = base[:, column].argmax()
        weights = np.delete(weights + weights[column] * base[row], column)
        base = np.delete(np.delete(base, row, axis=0), column, axis=1)
    return base, weights


@long_kernel
def _least_permanent(table: Integers, permanents: Integers) -> int:
    """Above 0, over all square sets of columns. A set of k columns takes the first k rows."""
    height, width = table.shape
    least = _HUGE
    permanents[0] = 1
    for columns in range(len(permanents)):
        value = int(np.int64(permanents[columns]))
        if not value:
            continue
        row = ones_in(np.uint64(columns))
        if row == height:
            least = min(least, value)
            continue
        for column in range(width):
            if table[row, column] and not columns >> column & 1:
                more = columns | 1 << column
                permanents[more] = min(permanents[more] + value * table[row, column], _HUGE)
    return least
