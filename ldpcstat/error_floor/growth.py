"""Small sets with few unsatisfied checks, grown at random.

A set starts as one column. Each step adds the cheapest path of columns between two of its
unsatisfied checks, where a column costs the checks that it leaves unsatisfied, and some chance.
"""

from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.random import State, kernel_state, pick, uniform
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.error_floor.graph import Columns, TannerGraph, tanner_graph, unsatisfied_checks

STEPS_A_SECOND = 1.5e8
_USUAL_VISITS, _MAX_VISITS = 40, 600
"""The checks that one step may expand, once it has a path and before."""
_LONE_COST = 0.5
"""Of a check that a bit of degree 1 can satisfy, where an unsatisfied one costs 1."""
_LOWEST_PRICE, _MAX_CHANCE = 0.05, 1.5
"""At the lowest price of a column, a path follows long chains of degree 2."""
_NONE = -1


@by_reference
class _Growth(NamedTuple):
    costs: Floats
    is_member: Integers
    degrees: Integers
    """The members at each check."""
    stamps: Integers
    """For each check, the step that last reached it."""
    distances: Floats
    sources: Integers
    via_column: Integers
    via_row: Integers
    queue: Integers
    totals: Integers
    """The number of steps, and of edges that were visited."""


class Grown(NamedTuple):
    """A row for each trial, padded with −1."""

    members: Integers
    """In the order of growth."""
    unsatisfied: Integers
    """After each member that ends a step."""
    seconds: float


class Grower:
    """It leaves out the checks that have a bit of degree 1, and `completed` adds those bits."""

    def __init__(self, matrix: ParityCheck, weights: Integers) -> None:
        height, width = matrix.shape
        self._whole = tanner_graph(matrix, weights)
        is_lone = (matrix.column_degrees == 1)[matrix.columns]
        self._lone_bits = np.full(height, _NONE)
        self._lone_bits[matrix.rows[is_lone]] = matrix.columns[is_lone]
        self.has_lone_bits = bool(is_lone.any())
        is_inner = self._lone_bits[matrix.rows] == _NONE
        core = ParityCheck(matrix.shape, matrix.rows[is_inner], matrix.columns[is_inner])
        self._graph = tanner_graph(core, weights)
        self._lone_checks = np.bincount(matrix.columns[~is_inner], minlength=width)
        self._costs = (core.column_degrees - 2).clip(min=0) + _LONE_COST * self._lone_checks
        self._roots = np.flatnonzero(matrix.column_degrees > 1)
        if not len(self._roots):
            self._roots = np.arange(width)

    def grow(
        self, generator: np.random.Generator, trials: int, size: int, by_parity: bool = True
    ) -> Grown:
        """Without `by_parity` a check is unsatisfied only with one member, as in a stopping set."""
        height = len(self._lone_bits)
        chances = 0.5 ** self._costs[self._roots].clip(max=12)
        roots = generator.choice(self._roots, trials, p=chances / chances.sum())
        growth = _Growth(
            costs=self._costs,
            is_member=np.zeros(len(self._costs), np.int8),
            degrees=np.zeros(height, np.int64),
            stamps=np.zeros(height, np.int64),
            distances=np.zeros(height),
            sources=np.zeros(height, np.int64),
            via_column=np.zeros(height, np.int64),
            via_row=np.zeros(height, np.int64),
            queue=np.zeros(height, np.int64),
            totals=np.zeros(2, np.int64),
        )
        members, unsatisfied = np.full((2, trials, size), _NONE)
        _grow(self._graph, growth, kernel_state(generator), roots, by_parity, members, unsatisfied)
        return Grown(members, unsatisfied, seconds=growth.totals[1] / STEPS_A_SECOND)

    def best(self, grown: Grown, size: int, count: int) -> list[Columns]:
        """Up to so many different sets of one size, in order of their unsatisfied checks."""
        rows = np.flatnonzero(grown.unsatisfied[:, size - 1] >= 0)
        sets = np.sort(grown.members[rows, :size], axis=1)
        costs = grown.unsatisfied[rows, size - 1] + _LONE_COST * self._lone_checks[sets].sum(axis=1)
        ranked = sets[costs.argsort(kind="stable")[: 20 * count]].tolist()
        return list(dict.fromkeys(map(tuple, ranked)))[:count]

    def completed(self, columns: Columns) -> Columns:
        if not self.has_lone_bits:
            return columns
        lone_bits = self._lone_bits[unsatisfied_checks(self._whole, columns)]
        return tuple(sorted({*columns, *lone_bits[lone_bits != _NONE].tolist()}))


@inlined
def _is_open(degree: int, by_parity: bool) -> int:
    return degree & 1 if by_parity else int(degree == 1)


@helper
def _add(graph: TannerGraph, growth: _Growth, members: Integers, size: int, column: int) -> int:
    """Returns the new size."""
    if growth.is_member[column] or size == len(members):
        return size
    growth.is_member[column] = 1
    members[size] = column
    for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
        growth.degrees[graph.column_rows[edge]] += 1
    return size + 1


@helper
def _start_paths(
    graph: TannerGraph, growth: _Growth, members: Integers, size: int, by_parity: bool
) -> int:
    """Queue the unsatisfied checks, and return their number."""
    growth.totals[0] += 1
    count = 0
    for place in range(size):
        column = members[place]
        for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
            row = graph.column_rows[edge]
            if _is_open(growth.degrees[row], by_parity) and growth.stamps[row] != growth.totals[0]:
                growth.stamps[row], growth.distances[row] = growth.totals[0], 0.0
                growth.sources[row], growth.via_column[row] = row, _NONE
                growth.queue[count] = row
                count += 1
    return count


@helper
def _cheapest_path(
    graph: TannerGraph, growth: _Growth, state: State, waiting: int, price: float, by_parity: bool
) -> tuple[int, int, int]:
    """Dijkstra's search from all unsatisfied checks at once, until two of its fronts meet.

    Returns the column where they do, and the check on each side. `price` is that of any column.
    """
    queue, distances, step = growth.queue, growth.distances, growth.totals[0]
    best, meeting, near, far = np.inf, _NONE, _NONE, _NONE
    chance = min(_MAX_CHANCE, 6 * price)
    for visit in range(_MAX_VISITS):
        if not waiting:
            break
        nearest = 0
        for place in range(1, waiting):
            if distances[queue[place]] < distances[queue[nearest]]:
                nearest = place
        row = queue[nearest]
        waiting -= 1
        queue[nearest] = queue[waiting]
        growth.totals[1] += waiting // 4
        if distances[row] > 0 and (2 * distances[row] > best or visit > _USUAL_VISITS > best):
            break
        for at in range(graph.row_starts[row], graph.row_starts[row + 1]):
            column = int(np.int64(graph.row_columns[at]))
            if growth.is_member[column] or column == growth.via_column[row]:
                continue
            first, stop = graph.column_starts[column], graph.column_starts[column + 1]
            growth.totals[1] += stop - first + 1
            distance = distances[row] + growth.costs[column] + price + chance * uniform(state)
            closed = 0
            if distances[row] == 0:
                for edge in range(first, stop):
                    closed += _is_open(growth.degrees[graph.column_rows[edge]], by_parity)
            if stop - first == 1 and distance + 1 < best:
                best, meeting, near, far = distance + 1, column, row, _NONE
            for edge in range(first, stop):
                other = int(np.int64(graph.column_rows[edge]))
                if growth.stamps[other] != step:
                    if distance > best:
                        continue
                    growth.stamps[other], distances[other] = step, np.inf
                    queue[waiting] = other
                    waiting += 1
                elif growth.sources[other] != growth.sources[row]:
                    total = distance + distances[other] - 2 * max(closed - 2, 0)
                    if total < best:
                        best, meeting, near, far = total, column, row, other
                    continue
                if distance < distances[other]:
                    distances[other], growth.sources[other] = distance, growth.sources[row]
                    growth.via_column[other], growth.via_row[other] = column, row
    return meeting, near, far


@long_kernel
def _grow(
    graph: TannerGraph,
    growth: _Growth,
    state: State,
    roots: Integers,
    by_parity: bool,
    all_members: Integers,
    unsatisfied: Integers,
) -> None:
    for trial in range(len(roots)):
        members = all_members[trial]
        price = max(0.25 * pick(state, 7), _LOWEST_PRICE)
        size = _add(graph, growth, members, 0, roots[trial])
        while True:
            waiting = _start_paths(graph, growth, members, size, by_parity)
            unsatisfied[trial, size - 1] = waiting
            if size == len(members):
                break
            meeting, near, far = _cheapest_path(graph, growth, state, waiting, price, by_parity)
            if meeting == _NONE:
                break
            size = _add(graph, growth, members, size, meeting)
            for row in (near, far):
                while row != _NONE and growth.via_column[row] != _NONE:
                    size = _add(graph, growth, members, size, growth.via_column[row])
                    row = growth.via_row[row]
        for place in range(size):
            column = members[place]
            growth.is_member[column] = 0
            for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
                growth.degrees[graph.column_rows[edge]] = 0
