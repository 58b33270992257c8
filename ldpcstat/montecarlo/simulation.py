"""Error rates of one finite code."""

from dataclasses import asdict, dataclass
from pathlib import Path

from ldpcstat.base.notes import WARNING, warned
from ldpcstat.base.threads import check_jobs
from ldpcstat.channels import Channel, ChannelLike, parse_channel
from ldpcstat.codes import CodeLike, parse_finite
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.decoders.rules import (
    DEFAULT_SCALE,
    FLOODING,
    SUM_PRODUCT,
    DecoderLike,
    Rule,
    check_iterations,
    check_schedule,
    chosen_rule,
)
from ldpcstat.graphs.true_rate import about_the_rate, rate_for_ebn0
from ldpcstat.montecarlo.counts import Interval, check_max_errors, check_max_frames, rates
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
    scale: float = DEFAULT_SCALE,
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
    rate = rate_for_ebn0(parsed)
    noise = medium.level(noise, ebn0, rate)
    check_can_start(parsed, reveal)
    frames, jobs = range(check_max_frames(max_frames)), check_jobs(jobs)
    max_errors, limit = check_max_errors(max_errors), check_iterations(iterations)
    rule, option_notes = chosen_rule(decoder, algorithm, scale)
    schedule = check_schedule(schedule, rule)
    if random_words and not vectors:
        option_notes.append(warned("Random words have no effect without a file for vectors."))
    finite = sample(parsed, length, seed, lifting, lifting_rule)
    kept = Vectors(vectors, finite, len(frames), random_words) if vectors else None
    experiment = Experiment(finite, rule, schedule, medium, noise, seed, reveal)
    counts = experiment.run(frames, limit, max_errors, jobs, kept.keep if kept else None)
    notes = notes_on(finite, medium, rule, schedule, gives_posteriors=bool(vectors))
    found = Simulation(
        code=parsed.name,
        channel=medium.name,
        noise=noise,
        length=finite.length,
        seed=int(seed),
        **rates(counts, experiment.judged_bits)._asdict(),
        ebn0=medium.ebn0(noise, rate),
        notes=(*notes, *option_notes),
        decoder=rule.name,
        schedule=schedule,
    )
    if kept:
        kept.write(found.seed, about=asdict(found) | {"max_iterations": limit})
    return found


def notes_on(
    code: FiniteCode, channel: Channel, rule: Rule, schedule: str, gives_posteriors: bool = False
) -> list[str]:
    """What every simulation of these says, in Python, in a command and in a sweep."""
    notes = [*code.notes, *channel.notes]
    if code.family and channel.noise_is_variance:
        notes += about_the_rate(code.family)
    if not rule.mends_lone_bits and (code.matrix.column_degrees == 1).sum() > 1:
        notes.append(
            f"{WARNING}With this clipping, one check cannot overrule a large channel value. Bits "
            "of degree 1 then stay wrong, and count as frame errors. More bits than channel_bits "
            "avoids that."
        )
    return notes + rule.idle_settings(schedule, gives_posteriors)
