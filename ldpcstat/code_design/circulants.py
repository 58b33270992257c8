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
_BIT_COST, _CHECK_COST = 0.7, 1.2
"""A cycle weighs e^−cost. Each sent bit on it adds the first, and so does each edge that leaves it
for a check with a bit of degree 1. Any other edge that leaves it, its ACE, adds the second."""
_MOST_COST = 30
_POLISHED_LENGTH = 16
_POLISH_SWEEPS = 8
_TEMPERATURE = 0.18
_WORK_A_CALL = 2e8


@by_reference
class _LiftedGraph(NamedTuple):
    rows: Integers
    columns: Integers
    shifts: Integers
    free: Integers
    """The edges whose shift may change."""
    flows: Floats
    """[edge, shift]: the walks that have just come along each edge."""
    sums: Floats
    """[node, shift]: those that have just arrived."""
    arrivals: Floats
    """[variables passed, shift]: those that end at the far end of the edge in question."""
    costs: Floats
    """[0, shift] for cycles that are too short, and [1, shift] for all by their weight."""
    weights: Floats
    """The same two, for passing each column."""
    refunds: Floats
    """And for each edge, which a cycle that passes along it does not leave by."""


class Lift:
    """The search for one lifting size."""

    def __init__(
        self,
        base: Integers,
        size: int,
        generator: np.random.Generator,
        fixed: Integers | None,
        unsent: Sequence[int],
    ) -> None:
        """`fixed` has the shifts that are given, and `UNSET` elsewhere."""
        self.base, self.size, self._state = base, size, kernel_state(generator)
        degrees = base.sum(axis=0)
        rows, columns = (np.repeat(it, base[base > 0]) for it in base.nonzero())
        order = np.lexsort((columns, degrees[columns]))
        rows, columns = rows[order], columns[order]
        shifts = np.full(len(rows), UNSET) if fixed is None else fixed[rows, columns]
        is_weak = base[:, degrees == 1].any(axis=1)
        leaving = np.where(is_weak, _BIT_COST, _CHECK_COST)
        passing = leaving @ base + _BIT_COST * ~np.isin(np.arange(len(degrees)), unsent)
        self._graph = _LiftedGraph(
            rows, columns, shifts, np.flatnonzero(shifts == UNSET),
            flows=np.zeros((len(rows), size), np.float32),
            sums=np.zeros((max(base.shape) + 1, size), np.float32),
            arrivals=np.zeros((32, size), np.float32), costs=np.zeros((2, size)),
            weights=np.array([np.ones(len(degrees)), np.exp(-passing.clip(max=_MOST_COST))]),
            refunds=np.array([np.ones(len(rows)), np.exp(leaving[rows])]),
        )  # fmt: skip

    def start_from(self, shifts: Integers) -> None:
        self._graph.shifts[:] = shifts[self._graph.rows, self._graph.columns]

    def sweep_work(self, length: int) -> float:
        return len(self._graph.rows) * (len(self._graph.free) + 1) * (self.size + 30) * length

    def reach(self, girth: int, work: float) -> bool:
        """Whether it got rid of all shorter cycles. If not, the shifts stay as they were."""
        graph, before = self._graph, self._graph.shifts.copy()
        if (before == UNSET).any():
            _sweeps(graph, girth, _POLISHED_LENGTH, 0.0, 1, self._state)
            before = graph.shifts.copy()
        sweeps = max(2, round(min(work, _WORK_A_CALL) / self.sweep_work(girth)))
        for call in range(math.ceil(work / sweeps / self.sweep_work(girth))):
            progress.report(f"girth {girth}: sweep {call * sweeps}")
            if _sweeps(graph, girth, 0, _TEMPERATURE, sweeps, self._state):
                return True
        graph.shifts[:] = before
        return False

    def polish(self, girth: int) -> None:
        longest = max(_POLISHED_LENGTH, girth + 2)
        progress.report("moving short cycles to where the ACE is high")
        for _ in range(
            max(1, min(_POLISH_SWEEPS, int(20 * _WORK_A_CALL / self.sweep_work(longest))))
        ):
            _sweeps(self._graph, girth, longest, 0.0, 1, self._state)

    @property
    def table(self) -> Integers:
        """[row, column, term]"""
        graph, table = self._graph, np.full((*self.base.shape, self.base.max()), UNSET)
        for row, column, shift in zip(graph.rows, graph.columns, graph.shifts, strict=True):
            table[row, column, (table[row, column] != UNSET).sum()] = shift
        return table


@inlined
def _clear(array: Floats) -> None:
    for i in range(len(array)):
        array[i] = 0


@inlined
def _leave(target: Floats, arrived: Floats, own: Floats, weight: float) -> None:
    factor = np.float32(weight)
    for i in range(len(target)):
        target[i] = factor * (arrived[i] - own[i])


@helper
def _step(graph: _LiftedGraph, skipped: int, to_checks: bool, kind: int, first: bool) -> None:
    """Every walk goes on along each other edge of its node."""
    flows, sums, spare, size = graph.flows, graph.sums, graph.sums[-1], graph.flows.shape[1]
    starts, ends = (graph.columns, graph.rows) if to_checks else (graph.rows, graph.columns)
    for edge in range(len(flows)):
        flow, shift = flows[edge], graph.shifts[edge]
        if first or shift == UNSET:
            _clear(flow)
        if edge == skipped or shift == UNSET:
            continue
        turn, arrived = (size - shift) % size if to_checks else shift, sums[starts[edge]]
        weight = graph.weights[kind, starts[edge]] if to_checks else 1.0
        _leave(spare, arrived, flow, weight * graph.refunds[kind, edge])
        head, tail = flow[turn:], spare[size - turn :]
        for i in range(size - turn):
            head[i] = spare[i]
        for i in range(turn):
            flow[i] = tail[i]
    for node in range(len(sums) - 1):
        _clear(sums[node])
    for edge in range(len(flows)):
        total, flow = sums[ends[edge]], flows[edge]
        for i in range(size):
            total[i] += flow[i]


@helper
def _price(graph: _LiftedGraph, edge: int, kind: int, longest: int) -> None:
    """The cycles up to this length that each shift would close, through the edge once or twice."""
    costs, arrivals, size, most = (
        graph.costs[kind],
        graph.arrivals,
        len(graph.costs[0]),
        longest // 2,
    )
    _clear(costs)
    for node in range(len(graph.sums)):
        _clear(graph.sums[node])
    graph.sums[graph.rows[edge], 0] = 1
    for passed in range(most):
        if passed:
            _step(graph, edge, True, kind, False)
        _step(graph, edge, False, kind, passed == 0)
        # Among those that are too short, the shorter are the worse.
        factor = 1.0 if kind else 4.0 ** (most - 1 - passed)
        for shift in range(size):
            arrivals[passed, shift] = graph.sums[graph.columns[edge], shift]
            costs[shift] += factor * arrivals[passed, shift]
    for short in range(most // 2):
        for one in range(size):
            if arrivals[short, one] <= 1e-9:
                continue
            for long in range(short, most - short - 1):
                weight = arrivals[short, one] * graph.weights[kind, graph.columns[edge]]
                weight *= graph.refunds[kind, edge]
                weight, other = weight / (2 if long == short else 1), -one % size
                for shift in range(size):
                    costs[shift] += weight * arrivals[long, other]
                    other = other + 2 - size * (other + 2 >= size) if size > 1 else 0


@long_kernel
def _sweeps(
    graph: _LiftedGraph, girth: int, longest: int, temperature: float, count: int, state: State
) -> bool:
    """Draw each shift again. It ends once a whole sweep has met no cycle below the girth."""
    short, weighed = graph.costs[0], graph.costs[1]
    for _ in range(count):
        is_clear = True
        for edge in graph.free:
            _price(graph, edge, 0, girth - 2)
            if longest:
                _price(graph, edge, 1, longest)
            fewest = math.inf
            for shift in range(len(short)):
                fewest = min(fewest, short[shift])
            is_clear &= graph.shifts[edge] != UNSET and short[graph.shifts[edge]] < 0.25
            best, start = math.inf, pick(state, len(short))
            for step in range(len(short)):
                shift = (start + step) % len(short)
                excess = short[shift] - fewest
                if excess > 12 * temperature + 0.1:
                    continue
                # Gumbel's noise draws from the Boltzmann distribution.
                cost = (
                    weighed[shift]
                    if longest
                    else excess + temperature * math.log(1e-300 - math.log(uniform(state)))
                )
                if cost < best:
                    best, graph.shifts[edge] = cost, shift
            is_clear &= short[graph.shifts[edge]] < 0.25
        if is_clear:
            return True
    return False
