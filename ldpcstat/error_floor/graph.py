"""A matrix as the searches walk it, and the sets of columns that they find."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.references import by_reference
from ldpcstat.codes.parity_check import ParityCheck

_MAX_PAIRS = 50_000_000

Columns = tuple[int, ...]
"""A set of columns, in rising order."""


@by_reference
class TannerGraph(NamedTuple):
    row_starts: Integers
    row_columns: Integers
    column_starts: Integers
    column_rows: Integers
    weights: Integers
    """What each column adds to the weight of a word: the number of times that it is sent."""


def tanner_graph(matrix: ParityCheck, weights: Integers) -> TannerGraph:
    """Indices are unsigned, so that a kernel need not allow for negative ones."""
    row_starts, row_columns = matrix.adjacency()
    column_starts, column_rows = matrix.transposed().adjacency()
    return TannerGraph(
        row_starts=row_starts.astype(np.uint32),
        row_columns=row_columns.astype(np.uint32),
        column_starts=column_starts.astype(np.uint32),
        column_rows=column_rows.astype(np.uint32),
        weights=weights.astype(np.int64),
    )


def checks_met(graph: TannerGraph, columns: Iterable[int]) -> tuple[Integers, Integers]:
    """The checks of these columns, and how many of the columns each of them has."""
    starts = graph.column_starts
    rows = [graph.column_rows[starts[column] : starts[column + 1]] for column in columns]
    return np.unique(np.concatenate(rows), return_counts=True)


def unsatisfied_checks(graph: TannerGraph, columns: Iterable[int]) -> Integers:
    checks, counts = checks_met(graph, columns)
    return checks[counts % 2 == 1]


def has_four_cycles(graph: TannerGraph) -> bool:
    """Whether two columns share two checks. A matrix that is too dense to tell counts as such."""
    starts = graph.column_starts.astype(np.int64)
    degrees = np.diff(starts)
    if (degrees**2).sum() > _MAX_PAIRS:
        return True
    columns = np.arange(len(degrees)).repeat(degrees)
    rows, pairs = graph.column_rows.astype(np.int64), [np.zeros(0, np.int64)]
    for step in range(1, degrees.max()):
        is_pair = columns[step:] == columns[:-step]
        pairs.append(rows[step:][is_pair] * len(graph.row_starts) + rows[:-step][is_pair])
    return bool((np.diff(np.sort(np.concatenate(pairs))) == 0).any())
