"""The noise at which so many iterations of density evolution reach an error rate."""

import math
from bisect import insort
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from ldpcstat._support.errors import ConvergenceError
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.density_evolution.engines import BasisEngine
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.search import Search
from ldpcstat.solver.basis import FLAT, Basis, Polynomials, basis
from ldpcstat.solver.model import Model

_LOWEST_RATE = 1e-9
_FIRST_STEP, _HIGHEST = 0.03, 1.0
"""In the coordinate, from the threshold."""
_STRAIGHT = 1.5
"""Over this change in the logarithm of the rate, a straight line will do."""


class Reach:
    """Every run is kept, but only to save time: no answer depends on what was asked before."""

    def __init__(self, model: Model, suitable: Basis, iterations: int, spinodal: float) -> None:
        self._model, self._iterations, self._spinodal = model, iterations, spinodal
        self._question = DecodingProblem(model, SUM_PRODUCT, FLOODING, iterations, None)
        self._bases = [suitable.resized(size) for size in (24, 48)]
        if isinstance(suitable, Polynomials):  # the flat family keeps small rates accurate
            self._bases = [suitable] if model.is_exact else [basis(16, FLAT), *self._bases]
        self._search, self._log_rate = cache(self._new_search), cache(self._run)

    def _new_search(self, onto: Basis) -> Search:
        engine = BasisEngine(self._model, self._question.judged, onto, self._question.round)
        return Search(engine, self._iterations, _LOWEST_RATE, 1e-6)

    def _run(self, onto: Basis, at: float) -> float:
        if math.isnan(rate := self._search(onto).rate(at)):
            raise self._model.failure("density evolution ran out of its budget")
        return math.log(rate)

    def coordinates(self, rates: Sequence[float], tolerance: float) -> list[float]:
        """One for each of these bit error rates; −inf if no noise is low enough."""

        def crossings(onto: Basis) -> list[float]:
            runs: list[tuple[float, float]] = []
            return [self._crossing(onto, runs, math.log(rate), tolerance) for rate in rates]

        for onto in self._bases[:-1]:
            with suppress(ConvergenceError):
                return crossings(onto)
        return crossings(self._bases[-1])

    def _crossing(
        self, onto: Basis, runs: list[tuple[float, float]], wanted: float, tolerance: float
    ) -> float:
        """`runs` holds coordinates in order, with the logarithm of the rate at each, and grows."""
        top = self._spinodal
        while True:
            above = next((i for i, (_, rate) in enumerate(runs) if rate > wanted), len(runs))
            if not runs:
                at = top - _FIRST_STEP
            elif above == 0:
                if runs[0][0] <= self._model.table.low:
                    return -math.inf
                at = top - max(_FIRST_STEP, 3 * (top - runs[0][0]))
            elif above == len(runs):
                if runs[-1][0] >= min(top + _HIGHEST, self._model.table.high):
                    return runs[-1][0]
                at = top if runs[-1][0] < top else top + max(_FIRST_STEP, 3 * (runs[-1][0] - top))
            else:
                (low, before), (high, after) = runs[above - 1 : above + 1]
                share = (wanted - before) / (after - before)
                if high - low < tolerance or after - before < _STRAIGHT * min(
                    1, 20 * tolerance / (high - low)
                ):
                    return low + share * (high - low)
                at = (low + high) / 2
            at = self._model.clamp(at)
            insort(runs, (at, self._log_rate(onto, at)))
