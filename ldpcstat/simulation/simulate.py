"""The error rates of one finite code."""

from collections.abc import Iterator
from dataclasses import asdict

from ldpcstat._support.notes import WARNING, warned
from ldpcstat._support.options import operation
from ldpcstat._support.threads import check_jobs
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.codes import parse_finite
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.true_rate import about_the_rate, rate_for_ebn0
from ldpcstat.decoding.specification import DecoderSpec, check_schedule, chosen_rule
from ldpcstat.simulation.checkpoints import Checkpoints
from ldpcstat.simulation.counts import Counts, rates
from ldpcstat.simulation.frame_loop import FrameLoop
from ldpcstat.simulation.node_counts import check_can_start
from ldpcstat.simulation.options import SimulateOptions
from ldpcstat.simulation.random_codes import finite_code
from ldpcstat.simulation.result import Simulation
from ldpcstat.simulation.vectors import Vectors


@operation(SimulateOptions)
def simulate(options: SimulateOptions) -> Simulation:
    """Send frames of one finite code through a channel and a decoder, and count the errors.

    It stops once `max_frames` have run or `max_errors` have failed. In Python, `max_errors=None`
    is no limit.

    Returns
    -------
    Simulation
        The frame and bit error rates, with 95% intervals.

    Examples
    --------
    >>> run = simulate("gallager:3,6", "bec", 0.5, length=1200, max_errors=10)
    >>> run.frames, run.fer
    (10, 1.0)
    """
    return run_simulation(options)


def run_simulation(options: SimulateOptions, checkpoints: Checkpoints | None = None) -> Simulation:
    """With checkpoints, the counts are those that one run from the first frame would give."""
    family, channel = parse_finite(options.code), parse_channel(options.channel)
    rate = rate_for_ebn0(family)
    noise = channel.level(options.noise, options.ebn0, rate)
    check_can_start(family, options.reveal)
    decoder, decoder_warnings = chosen_rule(options.decoder, options.algorithm, options.scale)
    check_schedule(options.schedule, decoder)
    code = finite_code(family, options.length, options.seed, options.lifting, options.lifting_rule)
    vectors = None
    if options.vectors:
        vectors = Vectors(options.vectors, code, options.max_frames, options.random_words)
    loop = FrameLoop(code, decoder, options.schedule, channel, noise, options.seed, options.reveal)
    counts = loop.run(
        max_frames=options.max_frames,
        iterations=options.iterations,
        max_errors=options.max_errors,
        jobs=check_jobs(options.jobs),
        counts=checkpoints.resume() if checkpoints else Counts(),
        on_counts=checkpoints.save if checkpoints else None,
        on_frames=vectors.keep if vectors else None,
        wants_vectors=bool(vectors),
    )
    found = Simulation(
        code=family.name,
        channel=channel.name,
        noise=noise,
        length=code.length,
        seed=options.seed,
        **rates(counts, loop.counted_bits)._asdict(),
        ebn0=channel.ebn0(noise, rate),
        notes=(*_notes(options, code, channel, decoder), *decoder_warnings),
        decoder=decoder.name,
        schedule=options.schedule,
        max_iterations=options.iterations,
        counted_bits=loop.counted_bits,
        half_errors=counts.half_errors,
        half_error_squares=float(counts.half_error_squares),
        total_iterations=counts.iterations,
    )
    if vectors:
        vectors.write(options.seed, about=asdict(found))
    return found


def _notes(
    options: SimulateOptions, code: FiniteCode, channel: Channel, decoder: DecoderSpec
) -> Iterator[str]:
    yield from code.notes
    yield from channel.notes
    if code.family and channel.noise_is_variance:
        yield from about_the_rate(code.family)
    if not decoder.mends_lone_bits and (code.matrix.column_degrees == 1).sum() > 1:
        yield (
            f"{WARNING}With this clipping, one check cannot overrule a large channel value. Bits "
            "of degree 1 then stay wrong, and count as frame errors. More bits than channel_bits "
            "avoids that."
        )
    yield from decoder.idle_settings(options.schedule, gives_posteriors=bool(options.vectors))
    if options.random_words and not options.vectors:
        yield warned("Random words have no effect without a file for vectors.")
