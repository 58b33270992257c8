"""Lower a code's floor by moving the shifts that its heaviest sets depend on.

A set exists because the shifts around its cycles cancel, so another shift on one of them breaks it.
The move may close other sets, and is kept if the decoder finds those lighter than the broken ones.
"""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Flags
from ldpcstat._support.random import MATRIX, stream
from ldpcstat._support.threads import in_order
from ldpcstat.code_design.circulants import ShiftSearch
from ldpcstat.code_design.floor_trials import GLANCING, TUNING, FloorTrials
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.shifts import Shifts
from ldpcstat.error_floor.graph import Columns, tanner_graph, unsatisfied_checks
from ldpcstat.error_floor.survey import Survey

_BUDGET = 32
"""In counted seconds, at the usual effort."""
_GLANCED, _SURVEYED = 8, 2
"""The moves of one step, and the best of them. Neither depends on the cores."""
_WORTH_A_MOVE = 0.04
"""Of the whole rate. Tuning ends once no free circulant bears more."""
_BEST_SHIFTS = 12
_GAIN = 0.85
"""The new sets may weigh this share of the broken ones."""

Cell = tuple[int, int, int]
"""A circulant: its row and column in the base matrix, and its place among parallel edges."""


class Tuned(NamedTuple):
    code: FiniteCode
    survey: Survey
    moves: int = 0
    """The shifts that were moved."""


class ShiftTuner:
    """It keeps the girth, and moves only the shifts in the blocks that are `free`."""

    def __init__(self, trials: FloorTrials, coordinate: float, girth: int, free: Flags) -> None:
        self._trials, self._coordinate, self._girth, self._free = trials, coordinate, girth, free
        self._generator = stream(trials.seed, MATRIX, TUNING, 0)
        self._tries: Counter[Cell] = Counter()
        self._tried: set[tuple[Cell, int]] = set()

    def tune(self, start: Tuned, jobs: int) -> Tuned:
        budget = _BUDGET * self._trials.effort
        current, spent, numbers = start, 0.0, count()
        while spent + _SURVEYED * current.survey.seconds <= budget:
            progress.report(f"moving the shifts of the heaviest sets: {spent / budget:.0%}")
            moved = [
                (next(numbers), code) for _ in range(_GLANCED) if (code := self._move(current))
            ]
            if not moved:
                break
            glanced = list(in_order(self._glance, moved, jobs))
            gains = [_gain(current, rival) for rival in glanced]
            best = [moved[place] for place in np.argsort(gains, kind="stable")[-_SURVEYED:]]
            rivals = list(in_order(partial(self._survey, current.survey.heaviest), best, jobs))
            spent += sum(rival.survey.seconds for rival in glanced + rivals)
            gains = [_gain(current, rival) for rival in rivals]
            if max(gains) > 0:
                current = rivals[int(np.argmax(gains))]._replace(moves=current.moves + 1)
        return current

    def _glance(self, numbered: tuple[int, FiniteCode]) -> Tuned:
        number, code = numbered
        return Tuned(code, self._trials.glance(code, self._coordinate, (GLANCING, number)))

    def _survey(self, known: list[Columns], numbered: tuple[int, FiniteCode]) -> Tuned:
        number, code = numbered
        return Tuned(code, self._trials.survey(code, self._coordinate, (TUNING, number), known))

    def _move(self, current: Tuned) -> FiniteCode | None:
        """Another shift for the circulant that bears the most weight, and was least tried."""
        code, shifts = current.code, current.code.shifts
        assert shifts and shifts.lifting
        weights: dict[Cell, float] = {}
        for columns in current.survey.heaviest:
            rate = current.survey.sets[columns]
            for cell in _cells_on_cycles(shifts, columns):
                if self._free[cell[:2]]:
                    weights[cell] = weights.get(cell, 0) + rate
        if max(weights.values(), default=0) < _WORTH_A_MOVE * current.survey.rate:
            return None
        unsent = np.flatnonzero(~code.judged[:: shifts.lifting]).tolist()
        search = ShiftSearch(shifts.base, shifts.lifting, self._generator, None, unsent)
        search.start_from(shifts.tables[0])
        for cell in sorted(weights, key=lambda it: -weights[it] / (2 + self._tries[it])):
            self._tries[cell] += 1
            others = search.other_shifts(cell, self._girth)[:_BEST_SHIFTS]
            for shift in others:
                if (cell, shift) not in self._tried:
                    self._tried.add((cell, shift))
                    tables = shifts.tables.copy()
                    tables[(0, *cell)] = shift
                    other = Shifts(tables, shifts.lifting)
                    return replace(code, matrix=other.matrix(), shifts=other)
        return None


def _cells_on_cycles(shifts: Shifts, columns: Columns) -> set[Cell]:
    """The circulants of the edges that are left once the set's leaves are pruned."""
    size, table = shifts.lifting, shifts.tables[0]
    assert size
    edges = [
        (
            column,
            (row, (column - table[row, column // size, term]) % size),
            (row, column // size, term),
        )
        for column in columns
        for row, term in np.argwhere(table[:, column // size] >= 0).tolist()
    ]
    while True:
        degrees = Counter(node for column, check, _ in edges for node in (column, check))
        inner = [edge for edge in edges if degrees[edge[0]] > 1 and degrees[edge[1]] > 1]
        if len(inner) == len(edges):
            return {cell for _, _, cell in edges}
        edges = inner


def _are_shared(own: Tuned, other: Tuned) -> list[bool]:
    """For each set of `own`, whether it leaves no more checks unsatisfied in the other code."""
    graphs = [tanner_graph(it.code.matrix, it.code.copies) for it in (own, other)]
    counts = (
        [len(unsatisfied_checks(it, columns)) for it in graphs] for columns in own.survey.sets
    )
    return [there <= here for here, there in counts]


def _only_in(own: Tuned, other: Tuned) -> float:
    """The error rate of the sets that the other code does not have."""
    rates = zip(own.survey.sets.values(), _are_shared(own, other), strict=True)
    return sum(rate for rate, is_shared in rates if not is_shared)


def _gain(current: Tuned, rival: Tuned) -> float:
    return _GAIN * _only_in(current, rival) - _only_in(rival, current)
