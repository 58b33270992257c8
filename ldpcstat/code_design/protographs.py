"""The protograph of a shape with the highest BP threshold: annealed roughly, and ranked exactly."""

import math
from contextlib import suppress
from itertools import product

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError, LdpcstatError
from ldpcstat._support.random import SEARCH, stream
from ldpcstat._support.threads import in_order
from ldpcstat.channels import Channel
from ldpcstat.code_design.annealing import Aim, Space, Visited, anneal
from ldpcstat.code_design.constraints import ProtographShape
from ldpcstat.code_design.reciprocal_channel import erases_only
from ldpcstat.codes import Protograph
from ldpcstat.solver.model import Model
from ldpcstat.solver.transitions import transitions

_RUNS, _MOVES, _USUAL_CELLS = 32, 12_000, 32
_ITERATIONS, _TARGET = 800, 1e-7
_EXACT_CELLS = 10_000
"""The exact solver ranks matrices with about this many cells in all."""


class _Ranking:
    def __init__(self, shape: ProtographShape, channel: Channel, budget: int) -> None:
        self._shape, self._channel, self.budget = shape, channel, budget
        self.scores: dict[tuple[tuple[int, ...], ...], float] = {}

    def score(self, base: Integers) -> None:
        """By the threshold's coordinate."""
        key = tuple(map(tuple, _tidy(base, self._shape.unsent).tolist()))
        if key not in self.scores and len(self.scores) < self.budget:
            self.scores[key] = -math.inf
            progress.report(f"ranking protograph {len(self.scores)} of at most {self.budget}")
            with suppress(LdpcstatError), progress.listening(lambda _: None):
                model = Model(Protograph(key, range(self._shape.unsent)), self._channel, 1e-5)
                if model.has_ferromagnet and not model.blank:
                    found = transitions(model, wants_map=False).spinodal.coordinate
                    self.scores[key] = found if found < model.shannon else -math.inf

    def explore(self) -> None:
        """Around the best so far: one edge more, fewer, or elsewhere in its row or column."""
        explored: set[tuple[tuple[int, ...], ...]] = set()
        while len(explored) < len(self.scores) < self.budget:
            key = max((it for it in self.scores if it not in explored), key=self.scores.__getitem__)
            explored.add(key)
            cells = [None, *np.ndindex(self._shape.rows, self._shape.columns)]
            for fewer, more in product(cells, cells):
                if fewer and more and (fewer[0] == more[0]) == (fewer[1] == more[1]):
                    continue
                other = np.array(key)
                for cell, by in (fewer, -1), (more, 1):
                    other[cell or ()] += by * bool(cell)
                fits = other.min() >= 0 and other.max() <= self._shape.max_entry
                if fits and other.sum() <= self._shape.edges:
                    self.score(other)
                if len(self.scores) == self.budget:
                    return


def _tidy(base: Integers, unsent: int) -> Integers:
    """Heavy columns and rows first, which also makes most equivalent matrices equal."""
    for _ in range(2):
        base = base[np.lexsort((*base.T[::-1], base.sum(axis=1)))[::-1]]
        is_unsent = np.arange(base.shape[1]) < unsent
        base = base[:, np.lexsort((*base[::-1], base.sum(axis=0), is_unsent))[::-1]]
    return base


def best_protograph(shape: ProtographShape, channel: Channel, seed: int, jobs: int) -> Protograph:
    size = shape.rows, shape.columns
    least = np.ones((2, shape.columns), np.int64)
    is_sent = (np.arange(shape.columns) >= shape.unsent).astype(float)
    space = Space(
        shape.edges,
        shape.rows,
        np.zeros(size, np.int64),
        np.full(size, shape.max_entry),
        least,
        is_sent,
    )
    aim = Aim(erases_only(channel), _ITERATIONS, _TARGET)
    larger = max(1, math.prod(size) / _USUAL_CELLS)
    runs = max(4, round(_RUNS / larger**1.3))

    def run(number: int) -> list[Visited]:
        return anneal(space, aim, round(_MOVES * math.sqrt(larger)), stream(seed, SEARCH, number))

    visited: list[Visited] = []
    for number, found in enumerate(in_order(run, range(runs), jobs)):
        progress.report(f"annealing run {number + 1} of {runs}")
        visited += found
    ranking = _Ranking(shape, channel, max(20, int(_EXACT_CELLS / _USUAL_CELLS / larger**1.5)))
    for _, base in sorted(visited, key=lambda it: it.cost):
        if len(ranking.scores) < ranking.budget // 2:
            ranking.score(base)
    scores = ranking.scores
    if max(scores.values(), default=-math.inf) == -math.inf:
        raise InputError(
            f"no protograph with a threshold was found for {shape}. Allow more edges or larger "
            "entries, or fewer unsent columns"
        )
    ranking.explore()
    return Protograph(max(scores, key=scores.__getitem__), range(shape.unsent))
