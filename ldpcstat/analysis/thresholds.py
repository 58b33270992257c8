"""The threshold of a decoder, and what it loses against unlimited sum-product."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ldpcstat.analysis.engines import Grid, Ladder, ladders
from ldpcstat.analysis.question import Question
from ldpcstat.analysis.search import NO_FLOOR, Bracket, Search
from ldpcstat.base.errors import ConvergenceError
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.codes import CodeLike, parse_code
from ldpcstat.decoders.rules import FLOODING, SUM_PRODUCT, DecoderLike
from ldpcstat.solver.model import Model
from ldpcstat.solver.records import Thresholds
from ldpcstat.solver.thresholds import thresholds_of

_TOLERANCE, _LOOSE_TOLERANCE = 4e-6, 2e-5
_GOOD, _WORST = 1e-4, 2e-2
"""Errors in the coordinate: one that needs no other basis, and one that is no answer."""
_GRID_FLOOR = 1e-10
"""The end of a grid can cause a lower one."""
_BESIDE = 0.01
"""How far from a threshold, in the coordinate, to see where decoding comes to rest."""


class _Found(NamedTuple):
    coordinate: float
    error: float
    searches: list[Search]
    """The first one walked, and the last is the finest."""


def thresholds(
    code: CodeLike,
    channel: ChannelLike,
    tolerance: float | None = None,
    *,
    decoder: DecoderLike | None = None,
    schedule: str = FLOODING,
    iterations: int | None = None,
    target: float | None = None,
) -> Thresholds:
    """All thresholds, to `tolerance` (relative above 1): by default 1e-8, or 1e-6 for large codes.

    With a decoder, a limit on iterations or a target error rate, `spinodal` is that decoder's.

    >>> round(thresholds("gallager:3,6", "bec").spinodal, 8)
    0.42943981
    >>> round(thresholds("gallager:3,6", "bsc", decoder="gallager-a").spinodal, 5)
    0.03946
    """
    model = Model(parse_code(code), parse_channel(channel), tolerance)
    if (decoder, schedule, iterations, target) == (None, FLOODING, None, None):
        return thresholds_of(model)
    question = Question(model, decoder, schedule, iterations, target)
    if question.rule.kind == SUM_PRODUCT and iterations is None and target is None:
        return replace(thresholds_of(model), schedule=question.schedule)  # any order ends alike
    return decoder_threshold(question, tolerance)


def decoder_threshold(question: Question, tolerance: float | None = None) -> Thresholds:
    model, channel, ideal = question.model, question.model.channel, None
    with suppress(ConvergenceError):
        ideal = thresholds_of(model)
    if tolerance is None:
        is_exact = question.rule.is_whole or question.rule.kind == SUM_PRODUCT
        is_quick = question.iterations is not None or len(question.round.tape.outputs) <= 8
        tolerance = _TOLERANCE if is_exact and is_quick else _LOOSE_TOLERANCE
    found = _best(question, tolerance, ideal)
    spinodal, error, notes = None, 0.0, [*model.code.notes, *channel.notes, *question.notes()]
    if math.isfinite(found.coordinate):
        spinodal = channel.noise(found.coordinate)
        error = channel.noise(found.coordinate + found.error + channel.tail_error) - spinodal
        error += channel.uncertainty(spinodal)
    floor = _floor(question, found, notes)
    if not math.isfinite(found.coordinate):
        which = "every" if found.coordinate > 0 else "no"
        notes.append(
            f"There is no threshold: it reaches {question.target:g} at {which} known noise."
        )
    best = ideal.spinodal if ideal else None
    is_unknown = spinodal is None and channel.known_range != (0, math.inf)
    shannon = channel.noise(model.shannon)
    return Thresholds(
        *(model.code.name, channel.name, model.rate, spinodal, None, None, None),
        shannon=shannon if channel.is_known_at(shannon) else None,
        error=max(error, ideal.error if ideal else 1e-9),
        notes=tuple(notes),
        undetermined=("spinodal",) * is_unknown,
        ebn0=channel.ebn0(spinodal, model.rate),
        decoder=question.rule.name,
        schedule=question.schedule,
        iterations=question.iterations,
        target=question.target,
        sum_product=best,
        loss=best - spinodal if best and spinodal else None,
        loss_db=decibels(best, spinodal, channel),
        floor=floor,
    )


def _best(question: Question, tolerance: float, ideal: Thresholds | None) -> _Found:
    model, tried = question.model, list[_Found]()
    failure = model.failure("the decoder's threshold could not be pinned down")
    for ladder in ladders(model, question.round, question.judged, question.rule):
        try:
            tried.append(_climb(question, ladder, tolerance, ideal))
        except ConvergenceError as error:
            failure = error
        if tried and tried[-1].error < max(_GOOD, 10 * tolerance):
            break
    if not tried or not (best := min(tried, key=lambda it: it.error)).error < _WORST:
        raise failure
    return best


def _climb(
    question: Question, ladder: Ladder, tolerance: float, ideal: Thresholds | None
) -> _Found:
    """The coarsest engine walks, and each finer one starts from the answer before it."""
    model = question.model
    width = model.wanted(model.shannon) / model.tolerance * 2.5 * tolerance
    width /= 10 if question.iterations else 1  # interpolation makes that cheap
    searches = [Search(make(), question.iterations, question.target, width) for make in ladder]
    first = searches[0]
    if ideal and (known := _at_the_fold(question, first, ideal)):
        return known
    brackets: list[Bracket] = [first.narrowed(first.walk(model.shannon))]
    for search in searches[1:]:
        guess, step = brackets[-1].middle, 30 * width
        if len(brackets) > 1 and math.isfinite(change := guess - brackets[-2].middle):
            guess, step = guess + change / 4, abs(change) / 10 + 3 * width
        start = search.near(guess, step) if math.isfinite(guess) else search.walk(model.shannon)
        brackets.append(search.narrowed(start))
    middles, own = [it.middle for it in brackets], max(it.high - it.low for it in brackets) / 2
    if not all(map(math.isfinite, middles)):
        return _Found(middles[-1], 0.0 if len(set(middles)) == 1 else math.inf, searches)
    if isinstance(first.engine, Grid):  # the error falls as the square of the step
        coarse, fine = ((4 * b - a) / 3 for a, b in (middles[:2], middles[1:]))
        return _Found(fine, 2 * own + abs(fine - coarse) + abs(fine - middles[-1]) / 3, searches)
    changes = [abs(b - a) for a, b in pairwise(middles)]
    doubt = max(2 * changes[-1], changes[0] / 2) if changes else 0.0
    return _Found(middles[-1], own + doubt + model.table.error(middles[-1]), searches)


def _at_the_fold(question: Question, search: Search, ideal: Thresholds) -> _Found | None:
    """Unlimited sum-product reaches any target up to its spinodal, and mostly none beyond it."""
    is_ideal = question.rule.kind == SUM_PRODUCT and question.iterations is None
    if not (is_ideal and ideal.spinodal and ideal.spinodal != ideal.stability):
        return None
    model = question.model
    at = model.channel.coordinate(ideal.spinodal)
    if model.blank or model.never_certain or not search.rate(at + _BESIDE) > 30 * question.target:
        return None
    return _Found(at, 0.0, [search])


def _floor(question: Question, found: _Found, notes: list[str]) -> float | None:
    """Where unlimited iterations come to rest, just past the waterfall."""
    walker, finest, model = found.searches[0], found.searches[-1], question.model
    if not walker.walked or (question.rule.kind == SUM_PRODUCT and model.has_ferromagnet):
        return None
    foot = walker.waterfall()
    at = (
        min(max(found.coordinate - _BESIDE, walker.bottom), walker.top)
        if found.coordinate >= foot
        else foot
    )
    floor = finest.resting_rate(at)
    if (
        not (_GRID_FLOOR if isinstance(finest.engine, Grid) else NO_FLOOR)
        < floor
        < walker.walked[0][1] / 10
    ):
        return None
    cause, channel = "Clipping sets" if question.rule.is_fixed else "There is", model.channel
    notes.append(
        f"{cause} an error floor of {floor:.2g} at {channel.symbol} = {channel.noise(at):.4g}."
    )
    if floor > question.target:
        notes.append(
            f"No noise near the waterfall meets the target of {question.target:g}. A --target "
            "above the floor gives the waterfall."
        )
    return floor
