"""The noise at which so many iterations of density evolution reach an error rate."""

import math
from bisect import insort
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from ldpcstat._support.errors import ConvergenceError
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.density_evolution.engines import BasisEngine
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.search import Search
from ldpcstat.solver.basis import FLAT, Basis, Polynomials, basis
from ldpcstat.solver.model import Model

_LOWEST_RATE = 1e-9
_FIRST_STEP = 0.03
"""How far from the threshold the search first looks, in the noise coordinate."""
_HIGHEST = 1.0
"""How far above the threshold it looks at most."""
_STRAIGHT = 1.5
"""Over this change in the logarithm of the rate, a straight line will do."""


class _EvolvedPoint(NamedTuple):
    coordinate: float
    log_rate: float
    """The logarithm of the bit error rate after the last iteration."""


class IterationLimit:
    """Finds how far a limit on iterations moves the waterfall from the threshold.

    Every run is kept, but only to save time: no answer depends on what was asked before.
    """

    def __init__(self, model: Model, suitable: Basis, iterations: int, spinodal: float) -> None:
        self._model = model
        self._iterations = iterations
        self._spinodal = spinodal
        self._problem = DecodingProblem(model, SUM_PRODUCT, FLOODING, iterations, None)
        self._bases = [suitable.resized(size) for size in (24, 48)]
        if isinstance(suitable, Polynomials):  # the flat family keeps small rates accurate
            self._bases = [suitable] if model.is_exact else [basis(16, FLAT), *self._bases]
        self._search = cache(self._new_search)
        self._log_rate = cache(self._run)

    def _new_search(self, onto: Basis) -> Search:
        engine = BasisEngine(self._model, self._problem.judged, onto, self._problem.round)
        return Search(engine, self._iterations, _LOWEST_RATE, 1e-6)

    def _run(self, onto: Basis, coordinate: float) -> float:
        rate = self._search(onto).rate(coordinate)
        if math.isnan(rate):
            raise self._model.failure("density evolution ran out of its budget")
        return math.log(rate)

    def coordinates(self, rates: Sequence[float], tolerance: float) -> list[float]:
        """The noise coordinate that gives each bit error rate; −inf if none is low enough."""

        def crossings(onto: Basis) -> list[float]:
            runs: list[_EvolvedPoint] = []
            return [self._crossing(onto, runs, math.log(rate), tolerance) for rate in rates]

        for onto in self._bases[:-1]:
            with suppress(ConvergenceError):
                return crossings(onto)
        return crossings(self._bases[-1])

    def _crossing(
        self, onto: Basis, runs: list[_EvolvedPoint], target: float, tolerance: float
    ) -> float:
        """Bracket the logarithm `target`, and bisect. `runs` stays in order, and grows."""
        threshold = self._spinodal
        while True:
            above = next((i for i, run in enumerate(runs) if run.log_rate > target), len(runs))
            if not runs:
                trial = threshold - _FIRST_STEP
            elif above == 0:  # every run so far has too many errors
                lowest = runs[0].coordinate
                if lowest <= self._model.table.low:
                    return -math.inf
                trial = threshold - max(_FIRST_STEP, 3 * (threshold - lowest))
            elif above == len(runs):  # every run so far has too few
                highest = runs[-1].coordinate
                if highest >= min(threshold + _HIGHEST, self._model.table.high):
                    return highest
                trial = threshold
                if highest >= threshold:
                    trial += max(_FIRST_STEP, 3 * (highest - threshold))
            else:
                low, high = runs[above - 1 : above + 1]
                span = high.coordinate - low.coordinate
                rise = high.log_rate - low.log_rate
                if span < tolerance or rise < _STRAIGHT * min(1, 20 * tolerance / span):
                    return low.coordinate + (target - low.log_rate) / rise * span
                trial = (low.coordinate + high.coordinate) / 2
            trial = self._model.clamp(trial)
            insort(runs, _EvolvedPoint(coordinate=trial, log_rate=self._log_rate(onto, trial)))
