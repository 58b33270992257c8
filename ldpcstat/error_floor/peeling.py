"""A minimal stopping set among the columns that are most suspect.

All of them are erased, and what decoding leaves is a stopping set. Then each column is revealed,
the least suspect first, and stays so unless that would decode the whole set.
"""

from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.kernels.jit import helper, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat.error_floor.graph import Columns, TannerGraph

_STEPS_A_SECOND = 1e8
_KNOWN, _ERASED, _NEEDED = range(3)


@by_reference
class _Erasures(NamedTuple):
    states: Integers
    degrees: Integers
    """Of each row: its erased columns."""
    sums: Integers
    """Of those columns, which names a lone one."""
    revealed: Integers
    steps: Integers


def minimal_stopping_sets(graph: TannerGraph, suspects: Integers) -> tuple[list[Columns], float]:
    """One for each row of `suspects` that holds any; and the seconds."""
    height, width = len(graph.row_starts) - 1, len(graph.weights)
    erasures = _Erasures(
        states=np.zeros(width, np.int64),
        degrees=np.zeros(height, np.int64),
        sums=np.zeros(height, np.int64),
        revealed=np.zeros(width, np.int64),
        steps=np.zeros(1, np.int64),
    )
    stays = np.zeros(suspects.shape, bool)
    _shrink(graph, erasures, suspects, stays)
    sets = (np.sort(row[flags]).tolist() for row, flags in zip(suspects, stays, strict=True))
    return [tuple(columns) for columns in sets if columns], erasures.steps[0] / _STEPS_A_SECOND


@helper
def _change(graph: TannerGraph, erasures: _Erasures, column: int, sign: int) -> None:
    """Erase a column, or with a sign of −1 make it known."""
    erasures.states[column] = _ERASED if sign > 0 else _KNOWN
    erasures.steps[0] += 1
    for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
        erasures.degrees[graph.column_rows[edge]] += sign
        erasures.sums[graph.column_rows[edge]] += sign * column


@helper
def _reveal(graph: TannerGraph, erasures: _Erasures, column: int, erased: int) -> int:
    """Returns how many columns that decodes. If it would be all that are `erased`, none is."""
    revealed, count, done, is_all = erasures.revealed, 1, 0, False
    revealed[0] = column
    _change(graph, erasures, column, -1)
    while done < count and not is_all:
        last = revealed[done]
        done += 1
        for edge in range(graph.column_starts[last], graph.column_starts[last + 1]):
            row = graph.column_rows[edge]
            if erasures.degrees[row] == 1:
                lone = erasures.sums[row]
                if erasures.states[lone] == _NEEDED:
                    is_all = True
                else:
                    _change(graph, erasures, lone, -1)
                    revealed[count] = lone
                    count += 1
    if count < erased and not is_all:
        return count
    for place in range(count):
        _change(graph, erasures, revealed[place], 1)
    erasures.states[column] = _NEEDED
    return 0


@helper
def _is_alone(graph: TannerGraph, erasures: _Erasures, column: int) -> bool:
    """Whether it is the only erased column of some row."""
    is_alone = False
    for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
        is_alone |= erasures.degrees[graph.column_rows[edge]] == 1
    return is_alone


@long_kernel
def _shrink(graph: TannerGraph, erasures: _Erasures, suspects: Integers, stays: Flags) -> None:
    for trial in range(len(suspects)):
        columns, erased = suspects[trial], suspects.shape[1]
        for column in columns:
            _change(graph, erasures, column, 1)
        has_set = True
        for column in columns:
            if has_set and erasures.states[column] and _is_alone(graph, erasures, column):
                decoded = _reveal(graph, erasures, column, erased)
                erased, has_set = erased - decoded, decoded > 0
        for place in range(len(columns) - 1, -1, -1):
            if has_set and erasures.states[columns[place]] == _ERASED:
                erased -= _reveal(graph, erasures, columns[place], erased)
        for place in range(len(columns)):
            if erasures.states[columns[place]]:
                stays[trial, place] = has_set
                _change(graph, erasures, columns[place], -1)
