"""The error probability after each iteration of any decoder."""

import numpy as np

from ldpcstat.analysis.engines import Ladder, ladders
from ldpcstat.analysis.question import Question
from ldpcstat.base import progress
from ldpcstat.base.errors import ConvergenceError
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.codes import CodeLike, parse_code
from ldpcstat.decoders.rules import FLOODING, DecoderLike, Rule, check_iterations, check_schedule
from ldpcstat.solver.evolution import Evolution, check_rounds, check_target, evolve_model
from ldpcstat.solver.model import Model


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
    """Decode from the channel alone until the target is met, nothing changes, or `iterations`."""
    model = Model(parse_code(code), parse_channel(channel))
    level = model.channel.level(noise, ebn0, model.rate)
    limit = check_iterations(check_rounds(model, iterations))
    if decoder is None and check_schedule(schedule, Rule()) == FLOODING:
        return evolve_model(model, level, limit, check_target(target))
    question = Question(model, decoder, schedule, limit, target)
    for ladder in ladders(model, question.round, question.judged, question.rule):
        try:
            return _evolve(question, ladder, level)
        except ConvergenceError as error:
            failure = error
    raise failure


def _evolve(question: Question, ladder: Ladder, noise: float) -> Evolution:
    """A coarser run beside it shows how far it can be trusted."""
    model, judged, target = question.model, question.judged, question.target
    engines, rates = [make() for make in ladder[-2:]], np.empty(1)
    rows = [engine.start(model.clamp(model.channel.coordinate(noise))) for engine in engines]
    table, errors, stuck = [rows[-1]], [2 * abs(judged @ (rows[0] - rows[-1])) + 1e-15], False
    while len(table) <= (question.iterations or 0) and judged @ table[-1] > target and not stuck:
        stuck = [engine.advance(rates, 0.0, 1e-10) for engine in engines][-1] < 0
        (coarse, _), (fine, doubt) = engines[0].errors(), engines[-1].errors()
        table.append(fine)
        errors.append(2 * abs(judged @ (coarse - fine)) + doubt)
        if len(table) % 100 == 0:
            progress.report(f"iteration {len(table)}: error probability {rates[0]:.3g}")
    columns, reached = np.array(table), bool(judged @ table[-1] <= target)
    return Evolution(
        *(model.code.name, model.channel.name, noise, target),
        iterations_needed=len(table) - 1 if reached else None,
        stuck=stuck and not reached,
        error_probability=columns @ judged,
        columns=columns[:, question.round.variable_types],
        error=np.array(errors) + model.channel.tail_error * (columns @ judged),
        ebn0=model.channel.ebn0(noise, model.rate),
        notes=(*model.code.notes, *model.channel.notes, *question.notes()),
        decoder=question.rule.name,
        schedule=question.schedule,
    )
