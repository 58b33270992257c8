"""The noise at which a decoder crosses its target, with an error from ever finer resolutions.

Noise levels and their errors here are in the solver's coordinate (see `Channel.coordinate`).
"""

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

_TOLERANCE = 4e-6
_LOOSE_TOLERANCE = 2e-5
_FEW_EDGE_TYPES = 8
_GOOD_ERROR = 1e-4
"""With an error below this, no other basis is tried."""
_USELESS_ERROR = 0.25
"""It is this large because near an error floor the rate hardly depends on the noise."""
_ANOTHER_STRETCH = 0.02
"""Two engines that differ by more than this have found different stretches of success."""
BESIDE = 0.01
"""How far from a threshold to see where decoding comes to rest."""
_SLICING_STEP = 1e-3
"""About how far halving the layers' slices moves a threshold."""


class Crossing(NamedTuple):
    """A decoder's threshold."""

    coordinate: float
    """+inf if the target is met at every noise level, and −inf if at none."""
    error: float
    searches: list[Search]
    """One for each resolution, from the coarsest, which walked down to it, to the finest."""


def noise_at(model: Model, crossing: Crossing) -> float | None:
    """The threshold in the channel's own parameter, if there is one."""
    return model.channel.noise(crossing.coordinate) if math.isfinite(crossing.coordinate) else None


def find_crossing(
    problem: DecodingProblem,
    tolerance: float | None = None,
    bp: Thresholds | None = None,
    with_erasures: bool = False,
) -> Crossing:
    """Find the threshold with the first ladder of resolutions that is accurate enough.

    `bp` has the thresholds of unlimited sum-product, which may spare it the search.
    `with_erasures` is as in `ladders`.
    """
    if tolerance is None:
        tolerance = _default_tolerance(problem)
    crossings: list[Crossing] = []
    failure = problem.model.failure("the decoder's threshold could not be pinned down")
    for ladder in ladders(problem, with_erasures):
        try:
            crossings.append(_on_ladder(problem, ladder, tolerance, bp))
        except ConvergenceError as error:
            failure = error
        if crossings and crossings[-1].error < max(_GOOD_ERROR, 10 * tolerance):
            break
    best = min(crossings, key=lambda crossing: crossing.error, default=None)
    if best is None or not best.error < _USELESS_ERROR:
        raise failure
    best = best._replace(error=best.error + rounding_error(problem))
    if problem.round.is_sliced and problem.iterations and math.isfinite(best.coordinate):
        return _without_slicing(problem, best)
    return best


def _default_tolerance(problem: DecodingProblem) -> float:
    is_exact = problem.decoder.is_whole or problem.is_monotone
    is_small = len(problem.round.tape.outputs) <= _FEW_EDGE_TYPES
    is_quick = problem.iterations is not None or is_small
    return _TOLERANCE if is_exact and is_quick else _LOOSE_TOLERANCE


def search_with(problem: DecodingProblem, engine: Engine, tolerance: float) -> Search:
    """A search for this problem's threshold that runs on `engine`."""
    return Search(
        engine=engine,
        iterations=problem.iterations,
        target=problem.target,
        tolerance=tolerance,
        is_monotone=problem.is_monotone,
    )


def _on_ladder(
    problem: DecodingProblem, ladder: Ladder, tolerance: float, bp: Thresholds | None
) -> Crossing:
    """Find the threshold with each engine of a ladder, and its error from how they differ."""
    model = problem.model
    half_width = model.wanted(model.shannon) / model.tolerance * 2.5 * tolerance
    if problem.iterations:
        half_width /= 10  # interpolation makes that cheap
    coarsest = search_with(problem, ladder[0](problem.round), half_width)
    if bp and (known := _at_the_bp_threshold(problem, coarsest, bp)):
        return known
    finer = [search_with(problem, make(problem.round), half_width) for make in ladder[1:]]
    searches = [coarsest, *finer]
    brackets = _brackets(searches, model.shannon, half_width)
    middles = [bracket.middle for bracket in brackets]
    if not all(map(math.isfinite, middles)):
        all_agree = len(set(middles)) == 1
        return Crossing(middles[-1], error=0.0 if all_agree else math.inf, searches=searches)
    bracket_error = max(bracket.high - bracket.low for bracket in brackets) / 2
    if isinstance(coarsest.engine, GridEngine):
        # A grid's error falls as the square of its step, so Richardson extrapolation removes it.
        coarse, fine = ((4 * after - before) / 3 for before, after in pairwise(middles))
        error = 2 * bracket_error + abs(fine - coarse) + abs(fine - middles[-1]) / 3
        return Crossing(fine, error=error, searches=searches)
    changes = [abs(after - before) for before, after in pairwise(middles)]
    resolution_error = max(2 * changes[-1], changes[0] / 2) if changes else 0.0
    error = bracket_error + resolution_error + model.table.error(middles[-1])
    return Crossing(middles[-1], error=error, searches=searches)


def _brackets(searches: list[Search], shannon: float, half_width: float) -> list[NoiseBracket]:
    """The coarsest search walks down from Shannon's limit. Each finer one starts from the last."""
    coarsest = searches[0]
    brackets = [coarsest.narrowed(coarsest.walk(shannon))]
    for search in searches[1:]:
        guess = brackets[-1].middle
        step = 30 * half_width
        if len(brackets) > 1:
            change = guess - brackets[-2].middle
            if math.isfinite(change):
                guess += change / 4
                step = abs(change) / 10 + 3 * half_width
        start = search.near(guess, step) if math.isfinite(guess) else search.walk(shannon)
        brackets.append(search.narrowed(start))
    finest_middle = brackets[-1].middle
    for index, search in enumerate(searches[:-1]):
        # Where success comes in stretches, a coarse engine can find one that is not there.
        if _ANOTHER_STRETCH < abs(brackets[index].middle - finest_middle) < math.inf:
            brackets[index] = search.narrowed(search.near(finest_middle, BESIDE))
    return brackets


def _at_the_bp_threshold(
    problem: DecodingProblem, search: Search, bp: Thresholds
) -> Crossing | None:
    """Unlimited sum-product reaches any target up to its spinodal, and mostly none beyond it."""
    model = problem.model
    is_unlimited_bp = problem.is_monotone and problem.iterations is None
    if not (is_unlimited_bp and bp.spinodal and bp.spinodal != bp.stability):
        return None
    if model.blank or model.never_certain:
        return None
    coordinate = model.channel.coordinate(bp.spinodal)
    if search.rate(coordinate + BESIDE) > 30 * problem.target:
        return Crossing(coordinate, error=0.0, searches=[search])
    return None


def _without_slicing(problem: DecodingProblem, crossing: Crossing) -> Crossing:
    """Extrapolate from two sizes of the layers' slices, whose error falls as the size squared."""
    coarse = crossing.searches[0]
    fine = search_with(problem, coarse.engine.on(problem.finer_round), coarse.tolerance)
    before = coarse.narrowed(coarse.near(crossing.coordinate, _SLICING_STEP)).middle
    after = fine.narrowed(fine.near(crossing.coordinate, _SLICING_STEP)).middle
    change = after - before
    if not math.isfinite(change):
        raise problem.model.failure("the layered threshold could not be pinned down")
    return crossing._replace(
        coordinate=crossing.coordinate + 4 / 3 * change, error=crossing.error + abs(change) / 3
    )
