"""The threshold of a decoder, and what it loses against unlimited sum-product."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ldpcstat._support.errors import ConvergenceError
from ldpcstat._support.notes import WARNING, warned
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.codes import CodeLike, Gallager, Irregular, PartlySent, parse_code
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.decoding.specification import (
    FLOODING,
    SUM_PRODUCT,
    DecoderLike,
    check_schedule,
    parse_decoder,
)
from ldpcstat.density_evolution.crossing import BESIDE, Crossing, find_crossing, noise_at
from ldpcstat.density_evolution.engines import GridEngine
from ldpcstat.density_evolution.loss import sum_product_threshold
from ldpcstat.density_evolution.overshoot import about_overshoot
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.saturation import check_saturation
from ldpcstat.density_evolution.search import NO_FLOOR
from ldpcstat.solver.model import Model
from ldpcstat.solver.records import Thresholds
from ldpcstat.solver.thresholds import thresholds as sum_product_thresholds
from ldpcstat.solver.thresholds import thresholds_of

_GRID_FLOOR = 1e-10
"""The end of a grid can cause a lower one."""
_SATURATION_STEPS = (0.0, -0.1)
"""From the threshold, in the coordinate. Saturation can do more harm at a lower noise."""
_DEEP_DIP, _EARLY_ITERATIONS = 10, 10
_SIDE_TOLERANCE = 1e-4
"""Of a threshold that only a note gives."""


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
    rule = parse_decoder(decoder)
    schedule = check_schedule(schedule, rule)
    is_ideal = rule.kind == SUM_PRODUCT and iterations is None
    if is_ideal and target is None:
        found = sum_product_thresholds(code, channel, tolerance)
        if schedule == FLOODING:
            return found
        note = warned("The schedule has no effect: unlimited iterations end alike in any order.")
        return replace(found, schedule=schedule, notes=(*found.notes, note))
    model = Model(as_structured(parse_code(code)), parse_channel(channel), tolerance)
    question = DecodingProblem(model, rule, schedule, iterations, target, counts_sent_bits=is_ideal)
    return decoder_threshold(question, tolerance)


def decoder_threshold(question: DecodingProblem, tolerance: float | None = None) -> Thresholds:
    model, channel, ideal = question.model, question.model.channel, None
    with suppress(ConvergenceError):
        ideal = thresholds_of(model)
    with_erasures = question.iterations is None and question.sends_odd_multiples
    found = find_crossing(question, tolerance, ideal, with_erasures)
    spinodal, error, notes = noise_at(model, found), 0.0, list(question.notes())
    is_unknown = spinodal is None and channel.known_range != (0, math.inf)
    if spinodal is None:
        notes.append(_why_none(question, found, is_unknown))
    else:
        error = channel.noise(found.coordinate + found.error + channel.tail_error) - spinodal
        error += channel.uncertainty(spinodal)
        noises = [channel.noise(found.coordinate + step) for step in _SATURATION_STEPS]
        notes += check_saturation(question, noises, question.iterations)
        notes += _against_simulation(question, found)
    floor = _floor(question, found, notes)
    best, best_error = sum_product_threshold(question, found, ideal)
    if best and ideal and ideal.spinodal and best > ideal.spinodal + error + ideal.error:
        notes.append(
            f"Without a target, the BP threshold is {channel.symbol} = {ideal.spinodal:.6g}. "
            "Above that, errors remain at any length, but fewer than the target."
        )
    shannon = channel.noise(model.shannon)
    return Thresholds(
        code=model.code.name,
        channel=channel.name,
        rate=model.rate,
        spinodal=spinodal,
        thermodynamic=None,
        bifurcation=None,
        stability=None,
        shannon=shannon if channel.is_known_at(shannon) else None,
        error=max(error, ideal.error if ideal else 1e-9),
        notes=tuple(notes),
        undetermined=("spinodal",) if is_unknown else (),
        ebn0=channel.ebn0(spinodal, model.rate),
        decoder=question.rule.name,
        schedule=question.schedule,
        iterations=question.iterations,
        target=question.target,
        sum_product=best,
        loss=best - spinodal if best and spinodal else None,
        loss_db=decibels(best, spinodal, channel),
        floor=floor,
        loss_error=error + best_error,
        always_succeeds=found.coordinate == math.inf and not is_unknown,
    )


def _why_none(question: DecodingProblem, found: Crossing, is_partly_known: bool) -> str:
    levels = "known noise level" if is_partly_known else "noise level"
    if found.coordinate > 0:
        return f"The target of {question.target:g} is met at every {levels}."
    if is_partly_known:
        return f"The target of {question.target:g} is met at no {levels}."
    return f"There is no threshold: the target of {question.target:g} is met at no {levels}."


def _against_simulation(question: DecodingProblem, found: Crossing) -> Iterator[str]:
    """Wherever `simulate`, with the same words, would show something else."""
    model, symbol = question.model, question.model.channel.symbol
    if question.measures_differ and question.counts_sent_bits:
        yield "The error rate is over the bits that `evolve` and `simulate` count."
    elif question.measures_differ:
        yield "The error rate is the mean over the variables of degree 2 or more, sent or not."
    if question.iterations:
        yield from _about_the_last_iteration(question, found)
    if not question.is_monotone and question.iterations != 0:
        watched = min(question.iterations or _EARLY_ITERATIONS, _EARLY_ITERATIONS)
        rates = found.searches[0].first_rates(found.coordinate, watched)
        yield from about_overshoot([*rates, question.target])
    if question.has_gallagers_layers and question.iterations:
        shuffled = find_crossing(_with_rows_in_random_order(question), _SIDE_TOLERANCE)
        if noise := noise_at(model, shuffled):
            yield (
                f"{WARNING}This is for Gallager's layers, each of which meets every bit once, as "
                "in the .qc file that `lift` writes. `simulate` draws rows in random order, and "
                f"their threshold is {symbol} = {noise:.4g}."
            )
    if question.sends_odd_multiples:
        note = (
            f"{WARNING}Here every message is an odd multiple of the channel's, and on those "
            "min-sum can stick until an erased bit or rounding frees it."
        )
        if question.iterations is not None:
            yield f"{note} This is without either, so with many iterations it may do better."
        elif noise := noise_at(model, find_crossing(question, _SIDE_TOLERANCE)):
            yield (
                f"{note} This threshold needs a trace of erased bits. `simulate` has none, and is "
                f"sure to decode only up to {symbol} = {noise:.4g}."
            )


def _about_the_last_iteration(question: DecodingProblem, found: Crossing) -> Iterator[str]:
    if question.is_monotone and not question.measures_differ:
        return
    search = found.searches[-1]
    last = search.rate(found.coordinate)
    if question.measures_differ and question.target / 2 < last < 2 * question.target:
        sent = question.sent_weights @ search.engine.errors()[0] * question.target / last
        yield f"The bits that `simulate` counts then have an error rate of {sent:.2g}."
    if search.lowest_rate < min(last, question.target) / _DEEP_DIP:
        yield (
            f"{WARNING}Here the error rate falls to {search.lowest_rate:.1g}, and then rises "
            f"again. A frame of fewer than about {1 / search.lowest_rate:.0e} bits often stops at "
            "that point, so it may do better."
        )


def _with_rows_in_random_order(question: DecodingProblem) -> DecodingProblem:
    whole, share = without_share(question.model.code)
    assert isinstance(whole, Gallager)
    code = Irregular({whole.C: 1}, {whole.K: 1})
    model = Model(PartlySent(code, share) if share else code, question.model.channel)
    return DecodingProblem(
        model, question.rule, question.schedule, question.iterations, question.target
    )


def _floor(question: DecodingProblem, found: Crossing, notes: list[str]) -> float | None:
    """Where unlimited iterations come to rest, just past the waterfall."""
    walker, finest, model = found.searches[0], found.searches[-1], question.model
    if not walker.walked or (question.is_monotone and model.has_ferromagnet):
        return None
    at = walker.waterfall()
    if found.coordinate >= at:
        at = min(max(found.coordinate - BESIDE, walker.bottom), walker.top)
    floor = finest.resting_rate(at)
    lowest_seen = _GRID_FLOOR if isinstance(finest.engine, GridEngine) else NO_FLOOR
    if not lowest_seen < floor < walker.walked[0][1] / 10:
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
