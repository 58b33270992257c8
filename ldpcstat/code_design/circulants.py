"""Shifts for a base matrix: no cycle below a girth, and then few with a low ACE.

A cycle of the lift is a closed walk in the base graph whose shifts cancel. So one pass, which sums
the walks between the ends of an edge by their total shift, prices every shift of that edge at once.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.random import State, kernel_state, pick, uniform

UNSET = -1
_BIT_COST = 1.0
_CHECK_COST = 1.3
"""A cycle weighs e^−cost. Each sent bit on it adds the first, and so does each edge that leaves it
for a check with a bit of degree 1. Any other edge that leaves it, its ACE, adds the second."""
_MAX_COST = 30
_POLISHED_LENGTH = 16
"""Cycles up to this length are weighed."""
_POLISH_SWEEPS = 8
_TEMPERATURE = 0.18
_WORK_PER_CALL = 2e8

# The two measures of a shift's cycles.
_COUNTED = 0  # the number of those below the girth
_WEIGHED = 1  # the weight of all of them


@by_reference
class _LiftedGraph(NamedTuple):
    rows: Integers
    """Of each edge of the base graph."""
    columns: Integers
    shifts: Integers
    free_edges: Integers
    """Those whose shift may change."""
    edge_walks: Floats
    """[edge, total shift]: the walks that have just come along each edge."""
    node_walks: Floats
    """[node, total shift]: those that have just arrived. The last row is scratch space."""
    arrivals: Floats
    """[variables passed, total shift]: those that end at the far end of the edge in question."""
    costs: Floats
    """[measure, shift]: of each shift of that edge."""
    weights: Floats
    """[measure, column]: the factor for passing a column, as if all its edges left the cycle."""
    refunds: Floats
    """[measure, edge]: the factor that makes up for an edge that lies on the cycle."""


class ShiftSearch:
    """The search for the shifts of one base matrix at one lifting size.

    Work is counted in steps of the innermost loop, so that a result does not depend on the clock.
    """

    def __init__(
        self,
        base: Integers,
        size: int,
        generator: np.random.Generator,
        fixed: Integers | None,
        unsent: Sequence[int],
    ) -> None:
        """`fixed` has the shifts that are given, and `UNSET` elsewhere."""
        self._base = base
        self._size = size
        self._state = kernel_state(generator)

        degrees = base.sum(axis=0)
        rows, columns = (np.repeat(indices, base[base > 0]) for indices in base.nonzero())
        lightest_first = np.lexsort((columns, degrees[columns]))
        rows = rows[lightest_first]
        columns = columns[lightest_first]
        self._cells = [
            (row, column, int(((rows[:edge] == row) & (columns[:edge] == column)).sum()))
            for edge, (row, column) in enumerate(zip(rows.tolist(), columns.tolist(), strict=True))
        ]
        shifts = np.full(len(rows), UNSET) if fixed is None else fixed[rows, columns]

        has_degree_one_bit = base[:, degrees == 1].any(axis=1)
        row_costs = np.where(has_degree_one_bit, _BIT_COST, _CHECK_COST)
        is_sent = ~np.isin(np.arange(len(degrees)), unsent)
        column_costs = (row_costs @ base + _BIT_COST * is_sent).clip(max=_MAX_COST)
        self._graph = _LiftedGraph(
            rows=rows,
            columns=columns,
            shifts=shifts,
            free_edges=np.flatnonzero(shifts == UNSET),
            edge_walks=np.zeros((len(rows), size), np.float32),
            node_walks=np.zeros((max(base.shape) + 1, size), np.float32),
            arrivals=np.zeros((32, size), np.float32),
            costs=np.zeros((2, size)),
            weights=np.array([np.ones(len(degrees)), np.exp(-column_costs)]),
            refunds=np.array([np.ones(len(rows)), np.exp(row_costs[rows])]),
        )

    def start_from(self, shifts: Integers) -> None:
        """Take over a [row, column, parallel edge] table of shifts."""
        self._graph.shifts[:] = [shifts[cell] for cell in self._cells]

    def other_shifts(self, cell: tuple[int, int, int], girth: int) -> list[int]:
        """Those that one circulant could take and keep the girth, the lightest cycles first."""
        graph, edge = self._graph, self._cells.index(cell)
        _price_both(graph, edge, girth, max(_POLISHED_LENGTH, girth + 2))
        is_allowed = graph.costs[_COUNTED] < 0.25
        is_allowed[graph.shifts[edge]] = False
        ranked = graph.costs[_WEIGHED].argsort(kind="stable")
        return list(ranked[is_allowed[ranked]].tolist())

    def sweep_work(self, cycle_length: int) -> float:
        """The work of drawing every free shift once, looking at cycles up to this length."""
        graph = self._graph
        return len(graph.rows) * (len(graph.free_edges) + 1) * (self._size + 30) * cycle_length

    def reach(self, girth: int, work: float) -> bool:
        """Whether it got rid of all shorter cycles. If not, the shifts stay as they were."""
        graph = self._graph
        if (graph.shifts == UNSET).any():
            self._greedy_sweep(girth, _POLISHED_LENGTH)
        shifts_before = graph.shifts.copy()
        sweeps = max(2, round(min(work, _WORK_PER_CALL) / self.sweep_work(girth)))
        for call in range(math.ceil(work / sweeps / self.sweep_work(girth))):
            progress.report(f"girth {girth}: sweep {call * sweeps}")
            if _sweeps(graph, girth, 0, _TEMPERATURE, sweeps, self._state):
                return True
        graph.shifts[:] = shifts_before
        return False

    def polish(self, girth: int) -> None:
        """Lower the weight of the cycles, and keep the girth."""
        longest = max(_POLISHED_LENGTH, girth + 2)
        progress.report("moving short cycles to where the ACE is high")
        affordable_sweeps = int(20 * _WORK_PER_CALL / self.sweep_work(longest))
        for _ in range(max(1, min(_POLISH_SWEEPS, affordable_sweeps))):
            self._greedy_sweep(girth, longest)

    def _greedy_sweep(self, girth: int, longest: int) -> None:
        _sweeps(self._graph, girth, longest, 0.0, 1, self._state)

    @property
    def table(self) -> Integers:
        """[row, column, parallel edge]: the shifts, and `UNSET` where there is no edge."""
        table = np.full((*self._base.shape, self._base.max()), UNSET)
        for cell, shift in zip(self._cells, self._graph.shifts, strict=True):
            table[cell] = shift
        return table


@inlined
def _clear(array: Floats) -> None:
    """array[:] = 0, as a loop, which compiles faster."""
    for i in range(len(array)):
        array[i] = 0


@inlined
def _without_backtracking(result: Floats, arrived: Floats, own: Floats, weight: float) -> None:
    """result = weight × (arrived − own): a walk may not go back along the edge it came by."""
    factor = np.float32(weight)
    for i in range(len(result)):
        result[i] = factor * (arrived[i] - own[i])


@helper
def _extend_walks(
    graph: _LiftedGraph, skipped_edge: int, to_checks: bool, measure: int, is_first: bool
) -> None:
    """Every walk goes on along each other edge of its node.

    For an edge with shift s, which is subtracted on the way to a check and added on the way back,

        edge_walks[edge, t ± s] = weight × (node_walks[its start, t] − edge_walks[edge, t])

    Then `node_walks` is the sum of `edge_walks` over the edges that end at each node.
    """
    edge_walks = graph.edge_walks
    node_walks = graph.node_walks
    leaving = graph.node_walks[-1]
    size = edge_walks.shape[1]
    starts = graph.columns if to_checks else graph.rows
    ends = graph.rows if to_checks else graph.columns
    for edge in range(len(edge_walks)):
        walks = edge_walks[edge]
        shift = graph.shifts[edge]
        if is_first or shift == UNSET:
            _clear(walks)
        if edge == skipped_edge or shift == UNSET:
            continue
        rotation = (size - shift) % size if to_checks else shift
        weight = graph.weights[measure, starts[edge]] if to_checks else 1.0
        arrived = node_walks[starts[edge]]
        _without_backtracking(leaving, arrived, walks, weight * graph.refunds[measure, edge])
        # The rotation is two plain copies, which are vectorised.
        moved_up = walks[rotation:]
        wrapped_around = leaving[size - rotation :]
        for i in range(size - rotation):
            moved_up[i] = leaving[i]
        for i in range(rotation):
            walks[i] = wrapped_around[i]
    for node in range(len(node_walks) - 1):
        _clear(node_walks[node])
    for edge in range(len(edge_walks)):
        total = node_walks[ends[edge]]
        walks = edge_walks[edge]
        for i in range(size):
            total[i] += walks[i]


@helper
def _price_shifts(graph: _LiftedGraph, edge: int, measure: int, longest: int) -> None:
    """Fill `costs[measure]` with the cycles up to this length that each shift would close.

    With the shift s, a walk between the edge's ends closes a cycle if its total shift is s. Two
    walks with the totals t and u close one that passes the edge twice if t + u = 2s (mod size).
    """
    costs = graph.costs[measure]
    arrivals = graph.arrivals
    size = len(costs)
    max_variables = longest // 2
    _clear(costs)
    for node in range(len(graph.node_walks)):
        _clear(graph.node_walks[node])
    graph.node_walks[graph.rows[edge], 0] = 1
    for passed in range(max_variables):
        if passed:
            _extend_walks(graph, edge, True, measure, False)
        _extend_walks(graph, edge, False, measure, passed == 0)
        # Among the cycles that are too short, the shorter are the worse.
        factor = 1.0 if measure == _WEIGHED else 4.0 ** (max_variables - 1 - passed)
        for shift in range(size):
            arrivals[passed, shift] = graph.node_walks[graph.columns[edge], shift]
            costs[shift] += factor * arrivals[passed, shift]

    for shorter in range(max_variables // 2):
        for total in range(size):
            if arrivals[shorter, total] <= 1e-9:
                continue
            for longer in range(shorter, max_variables - shorter - 1):
                weight = arrivals[shorter, total] * graph.weights[measure, graph.columns[edge]]
                weight *= graph.refunds[measure, edge]
                if longer == shorter:
                    weight /= 2  # each such pair is met in both orders
                other_total = -total % size
                for shift in range(size):
                    costs[shift] += weight * arrivals[longer, other_total]
                    other_total += 2  # it is 2 × shift − total, reduced without a slow division
                    if other_total >= size:
                        other_total = other_total - size if size > 1 else 0


@long_kernel
def _price_both(graph: _LiftedGraph, edge: int, girth: int, longest: int) -> None:
    _price_shifts(graph, edge, _COUNTED, girth - 2)
    _price_shifts(graph, edge, _WEIGHED, longest)


@long_kernel
def _sweeps(
    graph: _LiftedGraph, girth: int, longest: int, temperature: float, count: int, state: State
) -> bool:
    """Draw each free shift again, and return True once a whole sweep meets no cycle below `girth`.

    If `longest` is 0, a shift is drawn with the probability exp(−short cycles / temperature), up to
    a factor. Otherwise, of the shifts with the fewest short cycles, the one whose cycles up to that
    length weigh least is taken.
    """
    short_cycles = graph.costs[_COUNTED]
    cycle_weights = graph.costs[_WEIGHED]
    size = len(short_cycles)
    for _ in range(count):
        is_clear = True
        for edge in graph.free_edges:
            _price_shifts(graph, edge, _COUNTED, girth - 2)
            if longest:
                _price_shifts(graph, edge, _WEIGHED, longest)
            fewest = math.inf
            for shift in range(size):
                fewest = min(fewest, short_cycles[shift])
            is_clear &= graph.shifts[edge] != UNSET and short_cycles[graph.shifts[edge]] < 0.25
            best_cost = math.inf
            start = pick(state, size)
            for step in range(size):
                shift = (start + step) % size
                excess = short_cycles[shift] - fewest
                if excess > 12 * temperature + 0.1:
                    continue
                if longest:
                    cost = cycle_weights[shift]
                else:
                    # With Gumbel's noise, the lowest cost is a draw from Boltzmann's distribution.
                    cost = excess + temperature * math.log(1e-300 - math.log(uniform(state)))
                if cost < best_cost:
                    best_cost = cost
                    graph.shifts[edge] = shift
            is_clear &= short_cycles[graph.shifts[edge]] < 0.25
        if is_clear:
            return True
    return False
