"""The error probability after each iteration of any decoder."""

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.errors import ConvergenceError
from ldpcstat._support.notes import WARNING
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.codes import CodeLike, parse_code
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.decoding.specification import (
    FLOODING,
    SUM_PRODUCT,
    DecoderLike,
    check_iterations,
    check_schedule,
    parse_decoder,
)
from ldpcstat.density_evolution.overshoot import about_overshoot
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.resolutions import Ladder, ladders, rounding_error
from ldpcstat.density_evolution.saturation import check_saturation
from ldpcstat.solver.accuracy import check_target
from ldpcstat.solver.evolution import Evolution, check_rounds, evolve_model
from ldpcstat.solver.model import Model

_AT_REST = 1e-10
"""The messages' change in an iteration, over the error rate."""
_ROUNDING_GROWTH = 100
"""About the steepest slope of the error rate's logarithm against the noise coordinate."""
_LONGEST_ON_A_LATTICE = 30
"""Iterations, after which single-precision rounding has grown enough to show."""


def evolve(
    code: CodeLike,
    channel: ChannelLike,
    noise: float | None = None,
    iterations: int = 10_000,
    target: float = 1e-6,
    *,
    ebn0: float | None = None,
    decoder: DecoderLike | None = None,
    schedule: str = FLOODING,
) -> Evolution:
    """Decode from the channel alone until the target is met, nothing changes, or `iterations`.

    The error rate is over the bits that `simulate` counts, whatever the decoder.
    """
    model = Model(as_structured(parse_code(code)), parse_channel(channel))
    level, rule = model.channel.level(noise, ebn0, model.rate), parse_decoder(decoder)
    limit = check_rounds(model, check_iterations(iterations))
    if rule.kind == SUM_PRODUCT and check_schedule(schedule, rule) == FLOODING:
        return evolve_model(model, level, limit, check_target(target))
    question = DecodingProblem(model, rule, schedule, limit, target, counts_sent_bits=True)
    for ladder in ladders(question):
        try:
            return _evolve(question, ladder, level)
        except ConvergenceError as error:
            failure = error
    raise failure


def _evolve(question: DecodingProblem, ladder: Ladder, noise: float) -> Evolution:
    """A coarser run beside it shows how far it can be trusted."""
    model, judged, target = question.model, question.judged, question.target
    engines, rates = [ladder[-1](question.finer_round)], np.empty(1)
    if len(ladder) > 1 or question.round.is_sliced:
        engines.insert(0, ladder[-2:][0](question.round))
    rows = [engine.start(model.clamp(model.channel.coordinate(noise))) for engine in engines]
    table, errors, stuck = [rows[-1]], [2 * abs(judged @ (rows[0] - rows[-1])) + 1e-15], False
    while len(table) <= (question.iterations or 0) and judged @ table[-1] > target and not stuck:
        stuck = [engine.advance(rates, 0.0, _AT_REST) for engine in engines][-1] < 0
        (coarse, _), (fine, doubt) = engines[0].errors(), engines[-1].errors()
        table.append(fine)
        errors.append(2 * abs(judged @ (coarse - fine)) + doubt)
        if len(table) % 100 == 0:
            progress.report(f"iteration {len(table)}: error probability {rates[0]:.3g}")
    columns, done = np.array(table), len(table) - 1
    reached = bool(judged @ table[-1] <= target)
    relative_error = model.channel.tail_error + _ROUNDING_GROWTH * rounding_error(question)
    return Evolution(
        code=model.code.name,
        channel=model.channel.name,
        noise=noise,
        target=target,
        iterations_needed=done if reached else None,
        stuck=stuck and not reached,
        error_probability=columns @ judged,
        columns=columns[:, question.round.variable_types],
        error=np.array(errors) + relative_error * (columns @ judged),
        ebn0=model.channel.ebn0(noise, model.rate),
        notes=(*question.notes(), *_cautions(question, noise, (columns @ judged).tolist())),
        decoder=question.rule.name,
        schedule=question.schedule,
    )


def _cautions(question: DecodingProblem, noise: float, rates: list[float]) -> list[str]:
    iterations = len(rates) - 1
    notes = check_saturation(question, [noise], iterations) + about_overshoot(rates)
    if question.has_gallagers_layers:
        notes.append(
            f"{WARNING}These are Gallager's layers, each of which meets every bit once. `simulate` "
            "draws rows in random order, and decodes a little more slowly."
        )
    if question.sends_odd_multiples and iterations > _LONGEST_ON_A_LATTICE:
        notes.append(
            f"{WARNING}This is in exact arithmetic, where every message is an odd multiple of the "
            "channel's. After some tens of iterations, rounding frees the finite decoder at some "
            "noise levels."
        )
    return notes
