"""The error rates of one finite code."""

from dataclasses import asdict

from ldpcstat._support.options import operation
from ldpcstat._support.threads import check_jobs
from ldpcstat.simulation.checkpoints import Checkpoints
from ldpcstat.simulation.counts import Counts
from ldpcstat.simulation.options import SimulateOptions
from ldpcstat.simulation.result import Simulation
from ldpcstat.simulation.simulator import Simulator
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
    simulator = Simulator(options)
    noise = simulator.channel.level(options.noise, options.ebn0, simulator.rate.value)
    vectors = None
    if options.vectors:
        vectors = Vectors(options.vectors, simulator.code, options.max_frames, options.random_words)
    loop = simulator.frame_loop(noise)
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
    found = simulator.result(loop, counts)
    if vectors:
        vectors.write(options.seed, about=asdict(found))
    return found
