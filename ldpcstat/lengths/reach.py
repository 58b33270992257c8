"""The noise at which so many iterations of density evolution reach an error rate."""

import math
from bisect import insort

from ldpcstat.analysis.engines import OnBasis
from ldpcstat.analysis.question import Question
from ldpcstat.analysis.search import Search
from ldpcstat.base.errors import ConvergenceError
from ldpcstat.decoders.rules import FLOODING, SUM_PRODUCT
from ldpcstat.solver.basis import FLAT, Basis, Polynomials, basis
from ldpcstat.solver.model import Model

_LOWEST_RATE = 1e-9
_FIRST_STEP, _HIGHEST = 0.03, 1.0
"""In the coordinate, from the threshold."""
_STRAIGHT = 1.5
"""Over this change in the logarithm of the rate, a straight line will do."""


class Reach:
    """Every run is kept, since the rates that are asked for lie close together."""

    def __init__(self, model: Model, suitable: Basis, iterations: int, spinodal: float) -> None:
        self._model, self._iterations, self._spinodal = model, iterations, spinodal
        self._question = Question(model, SUM_PRODUCT, FLOODING, iterations, None)
        self._bases = [suitable.resized(size) for size in (24, 48)]
        if isinstance(suitable, Polynomials):  # the flat family keeps small rates accurate
            self._bases = [suitable] if model.is_exact else [basis(16, FLAT), *self._bases]
        self._start_again()

    def _start_again(self) -> None:
        question, self._runs = self._question, list[tuple[float, float]]()
        engine = OnBasis(self._model, question.judged, self._bases.pop(0), question.round)
        self._search = Search(engine, self._iterations, _LOWEST_RATE, 1e-6)

    def coordinate(self, rate: float, tolerance: float) -> float:
        """−inf if no noise is low enough."""
        while True:
            try:
                return self._crossing(math.log(rate), tolerance)
            except ConvergenceError:
                if not self._bases:
                    raise
                self._start_again()

    def _crossing(self, wanted: float, tolerance: float) -> float:
        runs, top = self._runs, self._spinodal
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
            if math.isnan(rate := self._search.rate(at := self._model.clamp(at))):
                raise self._model.failure("density evolution ran out of its budget")
            insort(runs, (at, math.log(rate)))
