"""The noise at which a decoder crosses its target, with an error from ever finer resolutions."""

import math
from itertools import pairwise
from typing import NamedTuple

from ldpcstat._support.errors import ConvergenceError
from ldpcstat.density_evolution.engines import Engine, GridEngine
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.resolutions import Ladder, ladders, rounding_error
from ldpcstat.density_evolution.search import NoiseBracket, Search
from ldpcstat.solver.model import Model
from ldpcstat.solver.records import Thresholds

_TOLERANCE, _LOOSE_TOLERANCE = 4e-6, 2e-5
_FEW_EDGE_TYPES = 8
_GOOD, _WORST = 1e-4, 0.25
"""Errors in the coordinate: one that needs no other basis, and one that is no answer.

Near an error floor the rate hardly depends on the noise, so an honest error can be large.
"""
_ANOTHER_STRETCH = 0.02
BESIDE = 0.01
"""How far from a threshold, in the coordinate, to see where decoding comes to rest."""
_SLICING_STEP = 1e-3
"""About what halving the layers' slices changes, in the coordinate."""


class Crossing(NamedTuple):
    coordinate: float
    """+inf if the target is met at every noise level, and −inf if at none."""
    error: float
    searches: list[Search]
    """The first one walked, and the last is the finest."""


def noise_at(model: Model, found: Crossing) -> float | None:
    return model.channel.noise(found.coordinate) if math.isfinite(found.coordinate) else None


def find_crossing(
    question: DecodingProblem,
    tolerance: float | None = None,
    ideal: Thresholds | None = None,
    with_erasures: bool = False,
) -> Crossing:
    """`ideal` has the thresholds of unlimited sum-product, which may spare it the search."""
    if tolerance is None:
        is_exact = question.rule.is_whole or question.is_monotone
        is_small = len(question.round.tape.outputs) <= _FEW_EDGE_TYPES
        is_quick = question.iterations is not None or is_small
        tolerance = _TOLERANCE if is_exact and is_quick else _LOOSE_TOLERANCE
    tried = list[Crossing]()
    failure = question.model.failure("the decoder's threshold could not be pinned down")
    for ladder in ladders(question, with_erasures):
        try:
            tried.append(_climb(question, ladder, tolerance, ideal))
        except ConvergenceError as error:
            failure = error
        if tried and tried[-1].error < max(_GOOD, 10 * tolerance):
            break
    if not tried or not (best := min(tried, key=lambda it: it.error)).error < _WORST:
        raise failure
    best = best._replace(error=best.error + rounding_error(question))
    if question.round.is_sliced and question.iterations and math.isfinite(best.coordinate):
        return _without_slicing(question, best)
    return best


def search_with(question: DecodingProblem, engine: Engine, tolerance: float) -> Search:
    return Search(engine, question.iterations, question.target, tolerance, question.is_monotone)


def _climb(
    question: DecodingProblem, ladder: Ladder, tolerance: float, ideal: Thresholds | None
) -> Crossing:
    """The coarsest engine walks, and each finer one starts from the answer before it."""
    model = question.model
    width = model.wanted(model.shannon) / model.tolerance * 2.5 * tolerance
    width /= 10 if question.iterations else 1  # interpolation makes that cheap
    first = search_with(question, ladder[0](question.round), width)
    if ideal and (known := _at_the_fold(question, first, ideal)):
        return known
    searches = [first, *(search_with(question, make(question.round), width) for make in ladder[1:])]
    brackets: list[NoiseBracket] = [first.narrowed(first.walk(model.shannon))]
    for search in searches[1:]:
        guess, step = brackets[-1].middle, 30 * width
        if len(brackets) > 1 and math.isfinite(change := guess - brackets[-2].middle):
            guess, step = guess + change / 4, abs(change) / 10 + 3 * width
        start = search.near(guess, step) if math.isfinite(guess) else search.walk(model.shannon)
        brackets.append(search.narrowed(start))
    for place, search in enumerate(searches[:-1]):
        # Where success comes in stretches, a coarse engine can find one that is not there.
        if _ANOTHER_STRETCH < abs(brackets[place].middle - brackets[-1].middle) < math.inf:
            brackets[place] = search.narrowed(search.near(brackets[-1].middle, BESIDE))
    middles, own = [it.middle for it in brackets], max(it.high - it.low for it in brackets) / 2
    if not all(map(math.isfinite, middles)):
        return Crossing(middles[-1], 0.0 if len(set(middles)) == 1 else math.inf, searches)
    if isinstance(first.engine, GridEngine):  # the error falls as the square of the step
        coarse, fine = ((4 * b - a) / 3 for a, b in (middles[:2], middles[1:]))
        return Crossing(fine, 2 * own + abs(fine - coarse) + abs(fine - middles[-1]) / 3, searches)
    changes = [abs(b - a) for a, b in pairwise(middles)]
    doubt = max(2 * changes[-1], changes[0] / 2) if changes else 0.0
    return Crossing(middles[-1], own + doubt + model.table.error(middles[-1]), searches)


def _at_the_fold(question: DecodingProblem, search: Search, ideal: Thresholds) -> Crossing | None:
    """Unlimited sum-product reaches any target up to its spinodal, and mostly none beyond it."""
    is_ideal = question.is_monotone and question.iterations is None
    if not (is_ideal and ideal.spinodal and ideal.spinodal != ideal.stability):
        return None
    model = question.model
    at = model.channel.coordinate(ideal.spinodal)
    if model.blank or model.never_certain or not search.rate(at + BESIDE) > 30 * question.target:
        return None
    return Crossing(at, 0.0, [search])


def _without_slicing(question: DecodingProblem, found: Crossing) -> Crossing:
    """The slices' error falls as the square of their size, so two sizes show all of it."""
    coarse = found.searches[0]
    fine = search_with(question, coarse.engine.on(question.finer_round), coarse.tolerance)
    before, after = (
        search.narrowed(search.near(found.coordinate, _SLICING_STEP)).middle
        for search in (coarse, fine)
    )
    if not math.isfinite(change := after - before):
        raise question.model.failure("the layered threshold could not be pinned down")
    return Crossing(
        found.coordinate + 4 / 3 * change, found.error + abs(change) / 3, found.searches
    )
