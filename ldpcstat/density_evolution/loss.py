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
"""Of the channel's error rate. Decoding that sticks at a fold leaves more errors than this."""
_JUST_ABOVE, _JUMP = 3e-3, 1.5
"""This far above a fold, in the coordinate, the errors are less than so many times the fold's."""
_TOLERANCE = 1e-4


def sum_product_threshold(
    question: DecodingProblem, found: Crossing, ideal: Thresholds | None
) -> tuple[float | None, float]:
    """The noise level and its error. `found` is the decoder's, and `ideal` has no target."""
    model, (lowest, highest) = question.model, question.model.channel.known_range
    if question.is_monotone and question.iterations is None:
        return noise_at(model, found), 0.0
    if model.blank or lowest == highest:
        return (ideal.spinodal, ideal.error) if ideal else (None, 0.0)
    with suppress(ConvergenceError):
        if ideal and _jumps_past_the_target(question, found, ideal):
            return ideal.spinodal, ideal.error
        crossing = find_crossing(_rival(question), _TOLERANCE)
        if (noise := noise_at(model, crossing)) is None:
            return None, 0.0
        error = model.channel.noise(crossing.coordinate + crossing.error) - noise
        if ideal and ideal.spinodal and noise <= ideal.spinodal + 2 * error:
            return ideal.spinodal, ideal.error  # the solver knows that one better
        return noise, error
    return None, 0.0


def _rival(question: DecodingProblem) -> DecodingProblem:
    return DecodingProblem(question.model, SUM_PRODUCT, FLOODING, None, question.target)


def _jumps_past_the_target(question: DecodingProblem, found: Crossing, ideal: Thresholds) -> bool:
    """Whether the errors go from none to more than the target right at the BP threshold."""
    model, spinodal = question.model, ideal.spinodal
    if not spinodal or spinodal == ideal.stability:
        return False
    fold = model.channel.coordinate(spinodal)
    if math.inf > found.coordinate > fold:
        return False
    sizes, weights = model.channel.atoms(spinodal)
    if question.target < _FAR_BELOW_A_FOLD * (weights @ error_probability(sizes)):
        return True
    rival = _rival(question)
    for ladder in ladders(rival):
        with suppress(ConvergenceError):
            search = search_with(rival, ladder[0](rival.round), _TOLERANCE)
            return search.rate(fold + _JUST_ABOVE) > _JUMP * question.target
    return False
