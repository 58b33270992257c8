"""Simulated annealing on the entries of a base matrix.

The state is a matrix and a level of the channel at which it decodes, and its cost is that level
plus a price on edges. So a move takes one run of the screen, and no search for a threshold.
"""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.random import State, kernel_state, pick, uniform
from ldpcstat.code_design.reciprocal_channel import Screen, build_screen, decodes, level_at_capacity

HOT, COLD = 8e-3, 2e-4
_STAGES, _STARTS = 24, 300
_HOPELESS = 2.0
"""This far above capacity, in the level."""
_LEVEL_MOVES = 4
"""One move in so many is of the level."""


@by_reference
class Space(NamedTuple):
    """The base matrices that a search may visit."""

    max_edges: int
    core_rows: int
    lowest: Integers
    highest: Integers
    least_degrees: Integers
    """For each column: in all, and within the first `core_rows`."""
    is_sent: Floats

    @property
    def rate(self) -> float:
        return (self.lowest.shape[1] - len(self.lowest)) / self.is_sent.sum()


class Aim(NamedTuple):
    only_erases: bool
    iterations: int
    target: float
    price: float = 0.0
    """Of one edge for each sent column, in the level."""
    least_judged: int = 1


class Visited(NamedTuple):
    cost: float
    base: Integers


def anneal(
    space: Space,
    aim: Aim,
    moves: int,
    generator: np.random.Generator,
    start: Integers | None = None,
    hottest: float = HOT,
) -> list[Visited]:
    """The matrix after each stage of cooling, the best first; none if no start was found."""
    base, state = space.lowest.copy(), kernel_state(generator)
    screen = build_screen(
        base, space.is_sent, aim.only_erases, aim.iterations, aim.target, aim.least_judged
    )
    floor = level_at_capacity(space.rate, aim.only_erases) - 0.2
    for _ in range(_STARTS):
        base[:] = _random_start(space, generator) if start is None else start
        if base.sum(axis=1).min() > 1 and base.sum() <= space.max_edges:
            level = _threshold(screen, floor, floor + _HOPELESS)
            if level < math.inf:
                break
    else:
        return []
    price, visited = aim.price / space.is_sent.sum(), {}
    free, changes = np.flatnonzero(space.lowest < space.highest), np.zeros((4, 3), np.int64)
    for temperature in np.geomspace(hottest, COLD, _STAGES).tolist():
        if len(free):
            _wander(
                space, screen, free, level, temperature, price, moves // _STAGES, changes, state
            )
        level = _threshold(screen, floor, floor + 2 * _HOPELESS)
        visited[base.tobytes()] = Visited(level + price * base.sum(), base.copy())
    return sorted(visited.values(), key=lambda it: it.cost)


def _random_start(space: Space, generator: np.random.Generator) -> Integers:
    base = space.lowest.copy()
    spare = (
        space.max_edges - np.maximum(space.least_degrees[0], base.sum(axis=0)).sum()
    ) / base.shape[1]
    for column, (least, in_core) in enumerate(space.least_degrees.T):
        more = generator.binomial(2, min(1, max(spare, 0) / 2)) + 2 * (
            spare > 1 > space.is_sent[column]
        )
        for stop, wanted in (space.core_rows, in_core), (len(base), least + more):
            entries, room = base[:stop, column], space.highest[:stop, column]
            places = np.repeat(np.arange(stop), (room - entries).clip(max=wanted))
            np.add.at(entries, generator.permutation(places)[: max(0, wanted - entries.sum())], 1)
    return base


@long_kernel
def _threshold(screen: Screen, low: float, high: float) -> float:
    if not decodes(screen, high):
        return math.inf
    while high - low > 2e-5:
        middle = (low + high) / 2
        low, high = (low, middle) if decodes(screen, middle) else (middle, high)
    return high


@inlined
def _note(changes: Integers, place: int, row: int, column: int, by: int) -> None:
    changes[place, 0], changes[place, 1], changes[place, 2] = row, column, by


@helper
def _propose(base: Integers, free: Integers, changes: Integers, state: State) -> int:
    """Add or drop an edge, move one along its column or its row, or cross two."""
    row, column = divmod(free[pick(state, len(free))], base.shape[1])
    other_row, other_column = divmod(free[pick(state, len(free))], base.shape[1])
    kind = pick(state, 8)
    _note(changes, 0, row, column, -1 if kind else 1)
    if kind < 2:
        return 1
    _note(changes, 1, other_row if kind < 4 else row, column if kind < 4 else other_column, 1)
    _note(changes, 2, other_row, column, 1)
    _note(changes, 3, other_row, other_column, -1)
    return 2 if kind < 6 else 4


@helper
def _is_allowed(space: Space, base: Integers, changes: Integers, count: int) -> bool:
    for i in range(count):
        row, column = changes[i, 0], changes[i, 1]
        if not space.lowest[row, column] <= base[row, column] <= space.highest[row, column]:
            return False
    for i in range(count):
        degree = in_core = in_row = 0
        for row in range(base.shape[0]):
            degree += base[row, changes[i, 1]]
            in_core = degree if row < space.core_rows else in_core
        for column in range(base.shape[1]):
            in_row += base[changes[i, 0], column]
        least, least_in_core = (
            space.least_degrees[0, changes[i, 1]],
            space.least_degrees[1, changes[i, 1]],
        )
        if degree < least or in_core < least_in_core or in_row < 2:
            return False
    return True


@inlined
def _apply(base: Integers, changes: Integers, count: int, sign: int) -> None:
    for i in range(count):
        base[changes[i, 0], changes[i, 1]] += sign * changes[i, 2]


@long_kernel
def _wander(
    space: Space,
    screen: Screen,
    free: Integers,
    level: float,
    temperature: float,
    price: float,
    moves: int,
    changes: Integers,
    state: State,
) -> None:
    base, edges, made = screen.base, 0, 0
    for row in range(base.shape[0]):
        for column in range(base.shape[1]):
            edges += base[row, column]
    for _ in range(50 * moves):
        count = _propose(base, free, changes, state)
        added = changes[0, 2] if count == 1 else 0
        _apply(base, changes, count, 1)
        is_allowed = edges + added <= space.max_edges and _is_allowed(space, base, changes, count)
        if is_allowed and decodes(screen, level - price * added):
            level, edges = level - price * added, edges + added
        else:
            _apply(base, changes, count, -1)
        made += is_allowed
        if is_allowed and made % _LEVEL_MOVES == 0:
            step = -temperature * math.log(uniform(state)) * 2
            if pick(state, 2):
                level += step * (uniform(state) < math.exp(-step / temperature))
            elif decodes(screen, level - step):
                level -= step
        if made == moves:
            return
