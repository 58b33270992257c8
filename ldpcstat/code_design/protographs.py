"""The protograph of a shape with the highest BP threshold: annealed roughly, and ranked exactly."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError, LdpcstatError
from ldpcstat._support.random import SEARCH, stream
from ldpcstat._support.threads import in_order
from ldpcstat.channels import Channel
from ldpcstat.code_design.annealing import (
    AnnealingGoal,
    BaseMatrixSpace,
    ScoredBase,
    anneal,
    has_degree_two_cycle,
)
from ldpcstat.code_design.constraints import ProtographShape
from ldpcstat.code_design.reciprocal_channel import erases_only
from ldpcstat.codes import Protograph
from ldpcstat.solver.model import Model
from ldpcstat.solver.transitions import transitions

_RUNS = 32
_MOVES = 12_000
_USUAL_CELLS = 32
"""A base matrix with more cells gets fewer annealing runs, and longer ones."""
_ITERATIONS = 800
_TARGET_BER = 1e-7
_EXACT_CELLS = 10_000
"""The exact solver ranks matrices with about this many cells in all."""
_NO_THRESHOLD = -math.inf

_Entries = tuple[tuple[int, ...], ...]
"""A base matrix that can be a dictionary's key."""


def best_protograph(shape: ProtographShape, channel: Channel, seed: int, jobs: int) -> Protograph:
    """Half of the exact solver's budget goes to what annealing found, and half to neighbours."""
    relative_size = max(1, shape.rows * shape.columns / _USUAL_CELLS)
    visited = _anneal_many(shape, channel, relative_size, seed, jobs)
    budget = max(20, int(_EXACT_CELLS / _USUAL_CELLS / relative_size**1.5))
    ranking = _Ranking(shape, channel, budget)
    for scored in sorted(visited, key=lambda scored: scored.cost):
        if len(ranking.thresholds) < budget // 2:
            ranking.add(scored.base)
    if max(ranking.thresholds.values(), default=_NO_THRESHOLD) == _NO_THRESHOLD:
        raise InputError(
            f"no protograph with a threshold was found for {shape}. Allow more edges or larger "
            "entries, or fewer unsent columns"
        )
    ranking.explore()
    best = max(ranking.thresholds, key=lambda entries: ranking.thresholds[entries])
    return Protograph(best, range(shape.unsent))


def _anneal_many(
    shape: ProtographShape, channel: Channel, relative_size: float, seed: int, jobs: int
) -> list[ScoredBase]:
    space = BaseMatrixSpace(
        max_edges=shape.edges,
        core_rows=shape.rows,
        min_entries=np.zeros((shape.rows, shape.columns), np.int64),
        max_entries=np.full((shape.rows, shape.columns), shape.max_entry),
        min_degrees=np.ones((2, shape.columns), np.int64),
        is_sent=(np.arange(shape.columns) >= shape.unsent).astype(float),
        allows_degree_two_cycles=shape.allows_degree_two_cycles,
    )
    goal = AnnealingGoal(
        only_erases=erases_only(channel), iterations=_ITERATIONS, target_ber=_TARGET_BER
    )
    runs = max(4, round(_RUNS / relative_size**1.3))
    moves = round(_MOVES * math.sqrt(relative_size))

    def anneal_one(number: int) -> list[ScoredBase]:
        return anneal(space, goal, moves, generator=stream(seed, SEARCH, number))

    visited: list[ScoredBase] = []
    for number, result in enumerate(in_order(anneal_one, range(runs), jobs), start=1):
        progress.report(f"annealing run {number} of {runs}")
        visited += result
    return visited


class _Ranking:
    """The exact BP thresholds, as noise coordinates, of at most `budget` base matrices."""

    def __init__(self, shape: ProtographShape, channel: Channel, budget: int) -> None:
        self._shape = shape
        self._channel = channel
        self._budget = budget
        self.thresholds: dict[_Entries, float] = {}

    def add(self, base: Integers) -> None:
        if not self._shape.allows_degree_two_cycles and has_degree_two_cycle(base):
            return
        entries = tuple(map(tuple, _in_standard_order(base, self._shape.unsent).tolist()))
        count = len(self.thresholds)
        if entries not in self.thresholds and count < self._budget:
            progress.report(f"ranking protograph {count + 1} of at most {self._budget}")
            self.thresholds[entries] = self._threshold(entries)

    def explore(self) -> None:
        """Add the neighbours of the best matrix that is not yet explored, and so on."""
        explored: set[_Entries] = set()
        while len(explored) < len(self.thresholds) < self._budget:
            waiting = (entries for entries in self.thresholds if entries not in explored)
            best = max(waiting, key=lambda entries: self.thresholds[entries])
            explored.add(best)
            for neighbour in _neighbours(np.array(best)):
                entries_fit = neighbour.min() >= 0 and neighbour.max() <= self._shape.max_entry
                if entries_fit and neighbour.sum() <= self._shape.edges:
                    self.add(neighbour)
                if len(self.thresholds) == self._budget:
                    return

    def _threshold(self, entries: _Entries) -> float:
        with suppress(LdpcstatError), progress.listening(lambda _: None):
            model = Model(Protograph(entries, range(self._shape.unsent)), self._channel, 1e-5)
            if model.has_ferromagnet and not model.blank:
                threshold = transitions(model, wants_map=False).spinodal.coordinate
                if threshold < model.shannon:
                    return threshold
        return _NO_THRESHOLD


def _neighbours(base: Integers) -> Iterator[Integers]:
    """With one edge more, one fewer, or one moved within its row or its column."""
    cells = [None, *np.ndindex(base.shape)]
    for removed, added in product(cells, cells):
        if removed and added:
            same_row = removed[0] == added[0]
            same_column = removed[1] == added[1]
            if same_row == same_column:
                continue
        neighbour = base.copy()
        if removed:
            neighbour[removed] -= 1
        if added:
            neighbour[added] += 1
        yield neighbour


def _in_standard_order(base: Integers, unsent: int) -> Integers:
    """Heavy columns and rows first, which also makes most equivalent matrices equal."""
    is_unsent = np.arange(base.shape[1]) < unsent
    for _ in range(2):
        # `lexsort` sorts by its last key first, and the entries break the ties.
        row_order = np.lexsort((*base.T[::-1], base.sum(axis=1)))
        base = base[row_order[::-1]]
        column_order = np.lexsort((*base[::-1], base.sum(axis=0), is_unsent))
        base = base[:, column_order[::-1]]
    return base
