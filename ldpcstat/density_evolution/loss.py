"""What a decoder's loss is measured from: unlimited sum-product, held to the same target."""

import math
from contextlib import suppress

from ldpcstat._support.errors import ConvergenceError
from ldpcstat.channels.base import error_probability
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.density_evolution.crossing import Crossing, find_crossing, noise_at, search_with
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.resolutions import ladders
from ldpcstat.solver.records import Thresholds

_FAR_BELOW_A_FOLD = 1e-3
"""Decoding that sticks at a fold leaves more than this share of the channel's errors."""
_JUST_ABOVE = 3e-3
"""How far above a fold, in the coordinate, its error rate is measured."""
_GROWTH_ABOVE = 1.5
"""The error rate there is less than this many times that at the fold itself."""
_TOLERANCE = 1e-4


def sum_product_threshold(
    problem: DecodingProblem, crossing: Crossing, bp: Thresholds | None
) -> tuple[float | None, float]:
    """The noise level up to which unlimited sum-product meets the target, and its error.

    `crossing` is the decoder's own threshold, and `bp` has sum-product's without any target.
    """
    model = problem.model
    if problem.is_monotone and problem.iterations is None:
        return noise_at(model, crossing), 0.0
    lowest_noise, highest_noise = model.channel.known_range
    if model.blank or lowest_noise == highest_noise:
        return (bp.spinodal, bp.error) if bp else (None, 0.0)
    with suppress(ConvergenceError):
        if bp and _jumps_past_the_target(problem, crossing, bp):
            return bp.spinodal, bp.error
        reference = find_crossing(_with_sum_product(problem), _TOLERANCE)
        noise = noise_at(model, reference)
        if noise is None:
            return None, 0.0
        error = model.channel.noise(reference.coordinate + reference.error) - noise
        if bp and bp.spinodal and noise <= bp.spinodal + 2 * error:
            return bp.spinodal, bp.error  # the solver knows that one better
        return noise, error
    return None, 0.0


def _with_sum_product(problem: DecodingProblem) -> DecodingProblem:
    return DecodingProblem(
        model=problem.model,
        decoder=SUM_PRODUCT,
        schedule=FLOODING,
        iterations=None,
        target=problem.target,
    )


def _jumps_past_the_target(problem: DecodingProblem, crossing: Crossing, bp: Thresholds) -> bool:
    """Whether the errors go from none to more than the target right at the BP threshold."""
    channel = problem.model.channel
    if not bp.spinodal or bp.spinodal == bp.stability:
        return False
    fold = channel.coordinate(bp.spinodal)
    if fold < crossing.coordinate < math.inf:
        return False
    llr_sizes, weights = channel.atoms(bp.spinodal)
    if problem.target < _FAR_BELOW_A_FOLD * (weights @ error_probability(llr_sizes)):
        return True
    reference = _with_sum_product(problem)
    for ladder in ladders(reference):
        with suppress(ConvergenceError):
            search = search_with(reference, ladder[0](reference.round), _TOLERANCE)
            return search.rate(fold + _JUST_ABOVE) > _GROWTH_ABOVE * problem.target
    return False
