"""Error rates of one finite code."""

from dataclasses import dataclass
from pathlib import Path

from ldpcstat.base.errors import InputError
from ldpcstat.base.threads import check_jobs
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.codes import CodeLike, parse_finite
from ldpcstat.decoders.rules import (
    FLOODING,
    SUM_PRODUCT,
    DecoderLike,
    check_iterations,
    check_schedule,
    chosen_rule,
)
from ldpcstat.montecarlo.counts import Interval, rates
from ldpcstat.montecarlo.experiment import Experiment
from ldpcstat.montecarlo.layout import check_can_start
from ldpcstat.montecarlo.sampling import sample
from ldpcstat.montecarlo.vectors import Vectors


@dataclass(frozen=True)
class Simulation:
    """Intervals are at 95% confidence, for this one matrix."""

    code: str
    channel: str
    noise: float
    length: int
    seed: int
    frames: int
    frame_errors: int
    fer: float
    fer_interval: Interval
    ber: float
    ber_interval: Interval
    overlap: float
    overlap_interval: Interval
    mean_iterations: float
    ebn0: float | None = None
    notes: tuple[str, ...] = ()
    decoder: str = SUM_PRODUCT
    schedule: str = FLOODING


def simulate(
    code: CodeLike,
    channel: ChannelLike,
    noise: float | None = None,
    length: int | None = None,
    seed: int = 0,
    max_frames: int = 1000,
    max_errors: int | None = 100,
    iterations: int = 200,
    algorithm: str = "sum-product",
    scale: float = 0.8,
    reveal: float = 0.0,
    lifting: int | None = None,
    *,
    lifting_rule: str | None = None,
    ebn0: float | None = None,
    decoder: DecoderLike | None = None,
    schedule: str = FLOODING,
    jobs: int = 1,
    vectors: str | Path | None = None,
    random_words: bool = False,
) -> Simulation:
    """Decode frames until `max_frames` have run or `max_errors` have failed.

    `reveal` is the share of the unsent bits that the decoder is told; those are not counted.
    `vectors` is a file for test vectors, of the all-zero word unless `random_words`.
    """
    parsed, medium = parse_finite(code), parse_channel(channel)
    noise = medium.level(noise, ebn0, parsed.rate)
    check_can_start(parsed, reveal)
    if max_frames < 1 or (max_errors is not None and max_errors < 1):
        raise InputError("the limits on frames and on errors must be at least 1")
    jobs = check_jobs(jobs)
    rule, limit = chosen_rule(decoder, algorithm, scale), check_iterations(iterations)
    schedule = check_schedule(schedule, rule)
    finite = sample(parsed, length, seed, lifting, lifting_rule)
    kept = Vectors(vectors, finite, max_frames, random_words) if vectors else None
    experiment = Experiment(finite, rule, schedule, medium, noise, seed, reveal)
    counts = experiment.run(range(max_frames), limit, max_errors, jobs, kept.keep if kept else None)
    if kept:
        kept.write(seed)
    found = rates(counts, experiment.judged_bits)
    notes = [*finite.notes, *medium.notes]
    if not rule.mends_lone_bits and (finite.matrix.column_degrees == 1).sum() > 1:
        notes.append(
            "With this clipping, one check cannot overrule a large channel value. Bits of degree 1 "
            "then stay wrong, and count as frame errors. More bits than "
            "channel_bits avoids that."
        )
    return Simulation(
        *(parsed.name, medium.name, noise, finite.length, seed, *found),
        *(medium.ebn0(noise, parsed.rate), tuple(notes), rule.name, schedule),
    )
