"""Send frames through a channel and a decoder, and count the errors.

Channel and decoder are symmetric, so every frame can be the all-zero word. An undecided bit counts
as half an error and fails its frame, so that this word gives the decoder no advantage.
"""

import math
from dataclasses import dataclass

import numpy as np

from ldpcstat.base import progress
from ldpcstat.base.arrays import Floats
from ldpcstat.base.errors import InputError
from ldpcstat.channels import Channel, ChannelLike, parse_channel
from ldpcstat.codes import CodeLike, parse_finite
from ldpcstat.codes.ensemble import Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.montecarlo.counts import GROUP, Counts, Interval, rates
from ldpcstat.montecarlo.decoder import Decoder
from ldpcstat.montecarlo.layout import check_can_start
from ldpcstat.montecarlo.random import NOISE, stream
from ldpcstat.montecarlo.sampling import sample

_BATCH_VALUES = 4_000_000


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


class Experiment:
    """One matrix and one decoder. Frame i is the same whichever frames are run with it."""

    def __init__(
        self, code: FiniteCode, seed: int, algorithm: str, scale: float, reveal: float
    ) -> None:
        self.code, self._seed = code, seed
        self._decoder = Decoder(code.matrix, algorithm, scale)
        hidden = np.flatnonzero(code.priors != Prior.CHANNEL)
        count = min(math.ceil(reveal * len(hidden)), max(len(hidden) - 1, 0))
        self._revealed = stream(seed, NOISE).choice(hidden, count, replace=False)
        judged = code.judged.copy()
        judged[self._revealed] = False
        self._judged = slice(None) if judged.all() else np.flatnonzero(judged)
        self.judged_bits = int(judged.sum())

    def run(
        self, channel: Channel, noise: float, frames: range, iterations: int, max_errors: int | None
    ) -> Counts:
        """The counts over `frames`, up to the frame that brings the errors to `max_errors`."""
        counts, first, size = Counts(), frames.start, GROUP
        largest = GROUP * max(1, _BATCH_VALUES // GROUP // len(self.code.priors))
        while first < frames.stop and counts.frame_errors < (max_errors or math.inf):
            stop = min(frames.stop, first + (size if max_errors else largest))
            groups = range(first // GROUP, -(-stop // GROUP))
            ratios = np.concatenate([self._received(channel, noise, group) for group in groups])
            decoded = self._decoder.decode(ratios[first % GROUP :][: stop - first], iterations)
            halves = self.judged_bits - decoded.signs[:, self._judged].sum(axis=1, dtype=np.int64)
            if max_errors:
                enough = (halves > 0).cumsum().searchsorted(max_errors - counts.frame_errors)
                halves = halves[: enough + 1]
            spent = int(decoded.iterations[: len(halves)].sum())
            squares = sum(half * half for half in halves.tolist())
            new = Counts(len(halves), int((halves > 0).sum()), int(halves.sum()), squares, spent)
            counts, first, size = counts.plus(new), stop, min(largest, 2 * size)
            progress.report(f"{counts.frames:,} frames, {counts.frame_errors:,} failed")
        return counts

    def _received(self, channel: Channel, noise: float, group: int) -> Floats:
        code, generator = (
            self.code,
            stream(self._seed, NOISE, int(np.float64(noise).view(np.uint64)), group),
        )
        heard = channel.sample(noise, GROUP * code.length, generator).reshape(GROUP, -1)
        if code.length == len(code.priors):
            return heard.astype(np.float32)
        ratios = np.zeros((GROUP, len(code.priors)), np.float32)
        ratios[:, code.priors == Prior.CHANNEL] = heard
        biased = code.priors == Prior.BIAS
        unlikely = generator.random((GROUP, biased.sum())) < (1 - math.tanh(code.bias)) / 2
        ratios[:, biased] = np.where(unlikely, -2 * code.bias, 2 * code.bias)
        ratios[:, self._revealed] = math.inf
        return ratios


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
) -> Simulation:
    """Decode frames until `max_frames` have run or `max_errors` have failed.

    `reveal` is the share of the unsent bits that the decoder is told; those are not counted.
    """
    parsed, medium = parse_finite(code), parse_channel(channel)
    noise = medium.level(noise, ebn0, parsed.rate)
    check_can_start(parsed, reveal)
    if max_frames < 1 or (max_errors is not None and max_errors < 1):
        raise InputError("the limits on frames and on errors must be at least 1")
    finite = sample(parsed, length, seed, lifting, lifting_rule)
    experiment = Experiment(finite, seed, algorithm, scale, reveal)
    counts = experiment.run(medium, noise, range(max_frames), iterations, max_errors)
    found = rates(counts, experiment.judged_bits)
    return Simulation(
        *(parsed.name, medium.name, noise, finite.length, seed, *found),
        *(medium.ebn0(noise, parsed.rate), (*finite.notes, *medium.notes)),
    )
