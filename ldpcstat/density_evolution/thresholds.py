"""The thresholds of BP, or that of another decoder with what it loses against BP."""

import math
from contextlib import suppress
from dataclasses import replace

from ldpcstat._support.errors import ConvergenceError
from ldpcstat._support.notes import warned
from ldpcstat._support.options import operation
from ldpcstat.channels import parse_channel
from ldpcstat.channels.base import decibels
from ldpcstat.codes import parse_code
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.decoding.specification import (
    FLOODING,
    SUM_PRODUCT,
    check_for_density_evolution,
    check_schedule,
    parse_decoder,
)
from ldpcstat.density_evolution.caveats import against_simulation
from ldpcstat.density_evolution.crossing import Crossing, find_crossing, noise_at
from ldpcstat.density_evolution.error_floor import about_floor, find_floor
from ldpcstat.density_evolution.loss import sum_product_threshold
from ldpcstat.density_evolution.options import ThresholdsOptions
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.saturation import check_saturation
from ldpcstat.solver.model import Model
from ldpcstat.solver.records import Thresholds
from ldpcstat.solver.thresholds import thresholds as bp_thresholds
from ldpcstat.solver.thresholds import thresholds_of

_SATURATION_STEPS = (0.0, -0.1)
"""Where saturation is checked, in the coordinate from the threshold. Less noise can be worse."""
_SHANNON_ERROR = 1e-9


@operation(ThresholdsOptions)
def thresholds(options: ThresholdsOptions) -> Thresholds:
    """Find the BP and MAP thresholds of an ensemble on a channel, by density evolution.

    With another decoder, a limit on iterations or a target error rate, it finds the threshold of
    that decoder instead, and what it loses against unlimited sum-product.

    Returns
    -------
    Thresholds
        The noise levels `bp_threshold` and `map_threshold`, with Shannon's limit and the others.

    Examples
    --------
    >>> round(thresholds("gallager:3,6", "bec").bp_threshold, 8)
    0.42943981
    >>> round(thresholds("gallager:3,6", "bsc", decoder="gallager-a").spinodal, 5)
    0.03946
    """
    decoder = check_for_density_evolution(parse_decoder(options.decoder))
    schedule = check_schedule(options.schedule, decoder)
    is_unlimited_bp = decoder.kind == SUM_PRODUCT and options.iterations is None
    if is_unlimited_bp and options.target is None:
        result = bp_thresholds(options.code, options.channel, options.tolerance)
        if schedule == FLOODING:
            return result
        note = warned("The schedule has no effect: unlimited iterations end alike in any order.")
        return replace(result, schedule=schedule, notes=(*result.notes, note))
    code = as_structured(parse_code(options.code))
    problem = DecodingProblem(
        model=Model(code, parse_channel(options.channel), options.tolerance),
        decoder=decoder,
        schedule=schedule,
        iterations=options.iterations,
        target=options.target,
        counts_sent_bits=is_unlimited_bp,
    )
    return decoder_threshold(problem, options.tolerance)


def decoder_threshold(problem: DecodingProblem, tolerance: float | None = None) -> Thresholds:
    """The highest noise level at which the decoder meets its target, with its loss and floor."""
    model = problem.model
    channel = model.channel
    bp = None
    with suppress(ConvergenceError):
        bp = thresholds_of(model)
    with_erasures = problem.iterations is None and problem.sends_odd_multiples
    crossing = find_crossing(problem, tolerance, bp=bp, with_erasures=with_erasures)
    threshold = noise_at(model, crossing)
    notes = list(problem.notes())
    is_undetermined = threshold is None and channel.known_range != (0, math.inf)
    if threshold is None:
        error = 0.0
        notes.append(_why_none(problem, crossing, is_undetermined))
    else:
        error = channel.noise(crossing.coordinate + crossing.error + problem.tail_error) - threshold
        error += channel.uncertainty(threshold)
        noises = [channel.noise(crossing.coordinate + step) for step in _SATURATION_STEPS]
        notes += check_saturation(problem, noises, problem.iterations)
        notes += against_simulation(problem, crossing)
    floor = find_floor(problem, crossing)
    if floor:
        notes += about_floor(problem, floor)
    sum_product, sum_product_error = sum_product_threshold(problem, crossing, bp)
    if sum_product and bp and bp.spinodal and sum_product > bp.spinodal + error + bp.error:
        notes.append(
            f"Without a target, the BP threshold is {channel.symbol} = {bp.spinodal:.6g}. "
            "Above that, errors remain at any length, but fewer than the target."
        )
    shannon = channel.noise(model.shannon)
    return Thresholds(
        code=model.code.name,
        channel=channel.name,
        rate=model.rate,
        spinodal=threshold,
        thermodynamic=None,
        bifurcation=None,
        stability=None,
        shannon=shannon if channel.is_known_at(shannon) else None,
        error=max(error, bp.error if bp else _SHANNON_ERROR),
        notes=tuple(notes),
        undetermined=("spinodal",) if is_undetermined else (),
        ebn0=channel.ebn0(threshold, model.rate),
        decoder=problem.decoder.name,
        schedule=problem.schedule,
        iterations=problem.iterations,
        target=problem.target,
        sum_product=sum_product,
        loss=sum_product - threshold if sum_product and threshold else None,
        loss_db=decibels(sum_product, threshold, channel),
        floor=floor.error_rate if floor else None,
        loss_error=error + sum_product_error,
        always_succeeds=crossing.coordinate == math.inf and not is_undetermined,
    )


def _why_none(problem: DecodingProblem, crossing: Crossing, is_partly_known: bool) -> str:
    levels = "known noise level" if is_partly_known else "noise level"
    if crossing.coordinate > 0:
        return f"The target of {problem.target:g} is met at every {levels}."
    if is_partly_known:
        return f"The target of {problem.target:g} is met at no {levels}."
    return f"There is no threshold: the target of {problem.target:g} is met at no {levels}."
