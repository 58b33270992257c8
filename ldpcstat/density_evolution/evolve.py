"""The error probability after each iteration of any decoder."""

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.errors import ConvergenceError
from ldpcstat._support.notes import WARNING
from ldpcstat._support.options import operation
from ldpcstat.channels import parse_channel
from ldpcstat.codes import parse_code
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.decoding.specification import (
    FLOODING,
    SUM_PRODUCT,
    check_for_density_evolution,
    parse_decoder,
)
from ldpcstat.density_evolution.engines import Engine
from ldpcstat.density_evolution.options import EvolveOptions
from ldpcstat.density_evolution.overshoot import about_overshoot
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.density_evolution.resolutions import Ladder, ladders, rounding_error
from ldpcstat.density_evolution.saturation import check_saturation
from ldpcstat.solver.evolution import check_iteration_limit, evolve_model
from ldpcstat.solver.model import Model
from ldpcstat.solver.records import Evolution

_REST_TOLERANCE = 1e-10
"""Decoding is at rest once an iteration moves the messages by this share of the error rate."""
_ROUNDING_GROWTH = 100
"""About the steepest slope of the error rate's logarithm against the noise coordinate."""
_LONGEST_ON_A_LATTICE = 30
"""After this many iterations, single-precision rounding has grown enough to show."""


@operation(EvolveOptions)
def evolve(options: EvolveOptions) -> Evolution:
    """Run a decoder's density evolution at one noise level, iteration by iteration.

    It starts from the channel alone. It stops once the target is met, nothing changes any more, or
    `iterations` have run. The error rate is over the bits that `simulate` counts.

    Returns
    -------
    Evolution
        The bit error probability after each iteration, over all and for each variable type.

    Examples
    --------
    >>> evolve("gallager:3,6", "bec", 0.4).iterations_needed
    17
    >>> evolve("gallager:3,6", "bec", 0.45).stuck
    True
    """
    model = Model(as_structured(parse_code(options.code)), parse_channel(options.channel))
    noise = model.channel.level(options.noise, options.ebn0, model.rate)
    decoder = check_for_density_evolution(parse_decoder(options.decoder))
    check_iteration_limit(model, options.iterations)
    if decoder.kind == SUM_PRODUCT and options.schedule == FLOODING:
        return evolve_model(model, noise, options.iterations, options.target)
    problem = DecodingProblem(
        model=model,
        decoder=decoder,
        schedule=options.schedule,
        iterations=options.iterations,
        target=options.target,
        counts_sent_bits=True,
    )
    for ladder in ladders(problem):
        try:
            return _evolve(problem, ladder, noise, options.iterations)
        except ConvergenceError as error:
            failure = error
    raise failure


def _engines(problem: DecodingProblem, ladder: Ladder) -> list[Engine]:
    """The finest engine comes last. Unless it is exact, a coarser one shows its error."""
    finest = ladder[-1](problem.finer_round)
    if len(ladder) > 1:
        return [ladder[-2](problem.round), finest]
    if problem.round.is_sliced:
        return [ladder[-1](problem.round), finest]
    return [finest]


def _evolve(problem: DecodingProblem, ladder: Ladder, noise: float, iterations: int) -> Evolution:
    model = problem.model
    judged = problem.judged
    engines = _engines(problem, ladder)
    coordinate = model.clamp(model.channel.coordinate(noise))
    starts = [engine.start(coordinate) for engine in engines]
    rows = [starts[-1]]
    errors = [2 * abs(judged @ (starts[0] - starts[-1])) + 1e-15]
    latest_rate = np.empty(1)
    stuck = False
    while len(rows) <= iterations and judged @ rows[-1] > problem.target and not stuck:
        for engine in engines:  # the finest runs last, so its verdict stands
            stuck = engine.advance(latest_rate, stop_rate=0.0, rest_tolerance=_REST_TOLERANCE) < 0
        coarse, _ = engines[0].errors()
        fine, fine_error = engines[-1].errors()
        rows.append(fine)
        errors.append(2 * abs(judged @ (coarse - fine)) + fine_error)
        if len(rows) % 100 == 0:
            progress.report(f"iteration {len(rows)}: error probability {latest_rate[0]:.3g}")
    table = np.array(rows)
    error_probability = table @ judged
    reached = bool(judged @ rows[-1] <= problem.target)
    relative_error = problem.tail_error + _ROUNDING_GROWTH * rounding_error(problem)
    return Evolution(
        code=model.code.name,
        channel=model.channel.name,
        noise=noise,
        target=problem.target,
        iterations_needed=len(rows) - 1 if reached else None,
        stuck=stuck and not reached,
        error_probability=error_probability,
        columns=table[:, problem.round.variable_types],
        error=np.array(errors) + relative_error * error_probability,
        ebn0=model.channel.ebn0(noise, model.rate),
        notes=(*problem.notes(), *_caveats(problem, noise, error_probability.tolist())),
        decoder=problem.decoder.name,
        schedule=problem.schedule,
    )


def _caveats(problem: DecodingProblem, noise: float, rates: list[float]) -> list[str]:
    """Notes for wherever `simulate`, with the same options, would show other error rates."""
    iterations = len(rates) - 1
    notes = check_saturation(problem, [noise], iterations) + about_overshoot(rates)
    if problem.has_gallagers_layers:
        notes.append(
            f"{WARNING}These are Gallager's layers, each of which meets every bit once. `simulate` "
            "draws rows in random order, and decodes a little more slowly."
        )
    if problem.sends_odd_multiples and iterations > _LONGEST_ON_A_LATTICE:
        notes.append(
            f"{WARNING}This is in exact arithmetic, where every message is an odd multiple of the "
            "channel's. After some tens of iterations, rounding frees the finite decoder at some "
            "noise levels."
        )
    return notes
