"""Simulated annealing on the entries of a base matrix.

The state is a matrix and a level of the channel at which it decodes, and its cost is that level
plus a price on edges. So a move takes one run of the reciprocal channel approximation, and no
search for a threshold.
"""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.random import State, kernel_state, pick, uniform
from ldpcstat.code_design.reciprocal_channel import (
    ReciprocalEvolution,
    decodes,
    level_at_capacity,
    reciprocal_evolution,
)

HOT = 8e-3
_COLD = 2e-4
_TEMPERATURES = 24
_MAX_STARTS = 300
_HOPELESS = 2.0
"""A matrix that needs a level this far above capacity is no use as a start."""
_LEVEL_MOVES = 4
"""After so many moves of the matrix comes one of the level."""


@by_reference
class BaseMatrixSpace(NamedTuple):
    """The base matrices that a search may visit."""

    max_edges: int
    core_rows: int
    min_entries: Integers
    max_entries: Integers
    min_degrees: Integers
    """[2, column]: in all, and within the first `core_rows`."""
    is_sent: Floats
    allows_degree_two_cycles: bool = True

    @property
    def rate(self) -> float:
        rows, columns = self.min_entries.shape
        return (columns - rows) / self.is_sent.sum()


class AnnealingGoal(NamedTuple):
    only_erases: bool
    iterations: int
    target_ber: float
    edge_price: float = 0.0
    """Of one edge for each sent column, in the level."""
    min_counted_degree: int = 1
    """Columns of a lower degree do not count in the bit error rate."""


class ScoredBase(NamedTuple):
    cost: float
    base: Integers


def anneal(
    space: BaseMatrixSpace,
    goal: AnnealingGoal,
    moves: int,
    generator: np.random.Generator,
    start: Integers | None = None,
    first_temperature: float = HOT,
) -> list[ScoredBase]:
    """The matrix after each stage of cooling, the best first; none if no start was found."""
    state = kernel_state(generator)
    base = space.min_entries.copy()  # `evolution` shares it, and the kernels edit it in place
    evolution = reciprocal_evolution(
        base,
        is_sent=space.is_sent,
        only_erases=goal.only_erases,
        iterations=goal.iterations,
        target_ber=goal.target_ber,
        min_counted_degree=goal.min_counted_degree,
    )
    min_level = level_at_capacity(space.rate, goal.only_erases) - 0.2
    for _ in range(_MAX_STARTS):
        base[:] = _random_start(space, generator) if start is None else start
        if not space.allows_degree_two_cycles:
            _open_cycles(base, space, generator)
        has_bad_cycle = not space.allows_degree_two_cycles and has_degree_two_cycle(base)
        if base.sum(axis=1).min() > 1 and base.sum() <= space.max_edges and not has_bad_cycle:
            level = _threshold(evolution, min_level, min_level + _HOPELESS)
            if level < math.inf:
                break
    else:
        return []

    price = goal.edge_price / space.is_sent.sum()
    free_cells = np.flatnonzero(space.min_entries < space.max_entries)
    changes = np.zeros((4, 3), np.int64)
    moves_each = moves // _TEMPERATURES
    visited = {}
    for temperature in np.geomspace(first_temperature, _COLD, _TEMPERATURES).tolist():
        if len(free_cells):
            _metropolis(
                space, evolution, free_cells, level, temperature, price, moves_each, changes, state
            )
        level = _threshold(evolution, min_level, min_level + 2 * _HOPELESS)
        visited[base.tobytes()] = ScoredBase(cost=level + price * base.sum(), base=base.copy())
    return sorted(visited.values(), key=lambda scored: scored.cost)


def _random_start(space: BaseMatrixSpace, generator: np.random.Generator) -> Integers:
    """Each column gets its lowest degree and a share of the spare edges, in random rows."""
    base = space.min_entries.copy()
    rows, columns = base.shape
    needed_edges = np.maximum(space.min_degrees[0], base.sum(axis=0)).sum()
    spare_per_column = (space.max_edges - needed_edges) / columns
    for column, (min_degree, min_core_degree) in enumerate(space.min_degrees.T):
        extra = generator.binomial(2, min(1, max(spare_per_column, 0) / 2))
        if spare_per_column > 1 and not space.is_sent[column]:
            extra += 2  # an unsent bit learns only from its checks
        for last_row, degree in (space.core_rows, min_core_degree), (rows, min_degree + extra):
            entries = base[:last_row, column]
            room = space.max_entries[:last_row, column] - entries
            free_places = np.repeat(np.arange(last_row), room.clip(max=degree))
            missing = max(0, degree - entries.sum())
            np.add.at(entries, generator.permutation(free_places)[:missing], 1)
    return base


def _open_cycles(base: Integers, space: BaseMatrixSpace, generator: np.random.Generator) -> None:
    """Give one column of degree 2 after another a third edge, until those left have no cycle."""
    for column in generator.permutation(np.flatnonzero(base.sum(axis=0) == 2)):
        rows = np.flatnonzero(base[:, column] < space.max_entries[:, column])
        if len(rows) and has_degree_two_cycle(base):
            base[generator.choice(rows), column] += 1


@long_kernel
def has_degree_two_cycle(base: Integers) -> bool:
    """Whether the columns of degree 2, as edges between their rows, hold a cycle.

    Leaves are pruned until none is left. A bit of `edges` stands for each of up to 64 columns.
    """
    edges = np.uint64(0)
    for column in range(base.shape[1]):
        degree = 0
        for row in range(base.shape[0]):
            degree += base[row, column]
        if degree == 2:
            edges |= np.uint64(1) << np.uint64(column)
    has_pruned = True
    while has_pruned:
        has_pruned = False
        for row in range(base.shape[0]):
            degree, last = 0, np.uint64(0)
            for column in range(base.shape[1]):
                bit = np.uint64(1) << np.uint64(column)
                if edges & bit and base[row, column]:
                    degree, last = degree + base[row, column], bit
            if degree == 1:
                edges, has_pruned = edges ^ last, True
    return bool(edges)


@long_kernel
def _threshold(evolution: ReciprocalEvolution, low: float, high: float) -> float:
    """The lowest level that decodes, by bisection; infinity if `high` does not."""
    if not decodes(evolution, high):
        return math.inf
    while high - low > 2e-5:
        middle = (low + high) / 2
        if decodes(evolution, middle):
            high = middle
        else:
            low = middle
    return high


@inlined
def _set_change(changes: Integers, index: int, row: int, column: int, amount: int) -> None:
    """Change number `index` becomes base[row, column] += amount."""
    changes[index, 0] = row
    changes[index, 1] = column
    changes[index, 2] = amount


@helper
def _propose(base: Integers, free_cells: Integers, changes: Integers, state: State) -> int:
    """Write a random move into `changes`, and return how many of them it has."""
    row, column = divmod(free_cells[pick(state, len(free_cells))], base.shape[1])
    other_row, other_column = divmod(free_cells[pick(state, len(free_cells))], base.shape[1])
    kind = pick(state, 8)
    if kind == 0:  # add an edge
        _set_change(changes, 0, row, column, 1)
        return 1
    _set_change(changes, 0, row, column, -1)
    if kind == 1:  # drop it
        return 1
    if kind < 4:  # move it along its column
        _set_change(changes, 1, other_row, column, 1)
        return 2
    _set_change(changes, 1, row, other_column, 1)
    if kind < 6:  # move it along its row
        return 2
    _set_change(changes, 2, other_row, column, 1)  # cross it with another, which keeps all degrees
    _set_change(changes, 3, other_row, other_column, -1)
    return 4


@helper
def _is_allowed(space: BaseMatrixSpace, base: Integers, changes: Integers, count: int) -> bool:
    """Whether the changed entries, and the degrees of their rows and columns, are in the space."""
    for i in range(count):
        row = changes[i, 0]
        column = changes[i, 1]
        entry = base[row, column]
        if not space.min_entries[row, column] <= entry <= space.max_entries[row, column]:
            return False
    for i in range(count):
        changed_row = changes[i, 0]
        changed_column = changes[i, 1]
        degree = 0
        core_degree = 0
        for row in range(base.shape[0]):
            degree += base[row, changed_column]
            if row < space.core_rows:
                core_degree = degree
        check_degree = 0
        for column in range(base.shape[1]):
            check_degree += base[changed_row, column]
        if (
            degree < space.min_degrees[0, changed_column]
            or core_degree < space.min_degrees[1, changed_column]
            or check_degree < 2
        ):
            return False
    return space.allows_degree_two_cycles or not has_degree_two_cycle(base)


@inlined
def _apply(base: Integers, changes: Integers, count: int, sign: int) -> None:
    """Make the changes, or with a sign of −1 undo them."""
    for i in range(count):
        base[changes[i, 0], changes[i, 1]] += sign * changes[i, 2]


@long_kernel
def _metropolis(
    space: BaseMatrixSpace,
    evolution: ReciprocalEvolution,
    free_cells: Integers,
    level: float,
    temperature: float,
    price: float,
    moves: int,
    changes: Integers,
    state: State,
) -> None:
    """Sample states that decode, with the weight exp(−(level + price × edges) / temperature).

    A move of the matrix keeps that cost, since the level pays for an edge that is added.
    """
    base = evolution.base
    edges = 0
    for row in range(base.shape[0]):
        for column in range(base.shape[1]):
            edges += base[row, column]
    moves_tried = 0
    for _ in range(50 * moves):  # a proposal outside the space does not count as a move
        count = _propose(base, free_cells, changes, state)
        added = changes[0, 2] if count == 1 else 0
        _apply(base, changes, count, 1)
        is_allowed = edges + added <= space.max_edges and _is_allowed(space, base, changes, count)
        if is_allowed and decodes(evolution, level - price * added):
            level -= price * added
            edges += added
        else:
            _apply(base, changes, count, -1)
        if is_allowed:
            moves_tried += 1
        if is_allowed and moves_tried % _LEVEL_MOVES == 0:
            step = -temperature * math.log(uniform(state)) * 2
            if pick(state, 2):
                if uniform(state) < math.exp(-step / temperature):
                    level += step
            elif decodes(evolution, level - step):
                level -= step
        if moves_tried == moves:
            return
