"""Send frames through a channel and a decoder, and count the errors.

Channel and decoder are symmetric, so every frame can be the all-zero word. An undecided bit counts
as half an error and fails its frame, so that this word gives the decoder no advantage.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from ldpcstat.base import progress
from ldpcstat.base.arrays import Floats, Integers
from ldpcstat.base.threads import in_order
from ldpcstat.channels import Channel
from ldpcstat.channels.base import Atoms
from ldpcstat.codes.ensemble import Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.decoders.rules import MIN_SUM, Rule, level_chances
from ldpcstat.montecarlo.counts import GROUP, Counts
from ldpcstat.montecarlo.decoder import Decoder
from ldpcstat.montecarlo.fixed_point import LANES, FixedPoint, by_frame
from ldpcstat.montecarlo.floating_point import FloatingPoint
from ldpcstat.montecarlo.levels import LevelSampler, half_errors
from ldpcstat.montecarlo.margins import Reception
from ldpcstat.montecarlo.random import NOISE, stream

_BATCH_VALUES = 4_000_000
_ROUNDING = 1e-15
_HEAVY_ATOM = 0.1
"""No node of a quadrature rule weighs this much."""
_SINGLE_ROUNDING, _LARGEST_TIE = 2e-6, 0.02
"""A reply's L is off by about the first times e^L."""


class Batch(NamedTuple):
    """A row for each frame."""

    halves: Integers
    iterations: Integers
    inputs: np.ndarray | None = None
    posteriors: np.ndarray | None = None


def _size_of_a_tie(code: FiniteCode, channel: Atoms) -> float:
    """The |L| that rounding can leave of an exact tie; 0 where there are no ties.

    Replies cancel exactly only on a channel with atoms, and only at a bit that has heard nothing
    itself or that a check copies to another.
    """
    sizes, weights = channel
    is_atom = (weights > _HEAVY_ATOM) & (sizes > 0) & np.isfinite(sizes)
    has_blanks = weights[sizes == 0].any() or (code.priors == Prior.NOTHING).any()
    if not is_atom.any() or not (has_blanks or (code.matrix.row_degrees == 2).any()):
        return 0.0
    return min(_SINGLE_ROUNDING * math.exp(min(sizes[is_atom].max(), 20)), _LARGEST_TIE)


class Experiment:
    """One matrix, decoder and channel. Frame i is the same whichever frames are run with it."""

    def __init__(
        self,
        code: FiniteCode,
        rule: Rule,
        schedule: str,
        channel: Channel,
        noise: float,
        seed: int = 0,
        reveal: float = 0.0,
    ) -> None:
        sizes, weights = channel.atoms(noise)
        only_erases = not (code.bias or weights[(sizes > 0) & np.isfinite(sizes)].any())
        if only_erases and rule.kind == MIN_SUM and not rule.is_fixed:
            rule = Rule(MIN_SUM)  # a scale leaves certainty as it is, but would wear down a float
        self.code, self._rule, self._schedule = code, rule, schedule
        self._tie = _size_of_a_tie(code, Atoms(sizes, weights))
        self._channel, self._noise, self._seed = channel, noise, seed
        hidden = np.flatnonzero(code.priors != Prior.CHANNEL)
        count = min(math.ceil(reveal * len(hidden)), max(len(hidden) - 1, 0))
        self._revealed = stream(seed, NOISE).choice(hidden, count, replace=False)
        self._judged = np.setdiff1d(np.flatnonzero(code.judged), self._revealed)
        self.judged_bits, self._own = len(self._judged), threading.local()
        self._sampler, engine = None, self._decoder.engine
        if isinstance(engine, FixedPoint):
            (right,), (flipped,) = channel.tails(noise, rule.boundaries[:1]).tolist()
            erased = 1 - right - flipped
            self._reception = Reception(flipped, erased if erased > _ROUNDING else 0.0, reveal)
            if not (channel.tail_error or code.bias):
                chances = level_chances(channel.tails(noise, rule.boundaries))
                self._sampler = LevelSampler(chances, engine.dtype)
                self._key = int(self._stream().integers(2**63))
                self._sent = np.flatnonzero(code.priors == Prior.CHANNEL)

    @property
    def _decoder(self) -> Decoder:
        """Each thread has its own."""
        if not hasattr(self._own, "decoder"):
            self._own.decoder = Decoder(self.code, decoder=self._rule, schedule=self._schedule)
            if isinstance(engine := self._own.decoder.engine, FloatingPoint):
                engine.allow_for_rounding(self._tie)
        decoder: Decoder = self._own.decoder
        return decoder

    def run(
        self,
        frames: range,
        iterations: int,
        max_errors: int | None,
        jobs: int = 1,
        keep: Callable[[Batch], None] | None = None,
    ) -> Counts:
        """The counts over `frames`, up to the frame that brings the errors to `max_errors`."""
        counts, parts = Counts(), self._parts(frames, jobs, is_open_ended=bool(max_errors))

        def decode(part: range) -> Batch:
            return self.batch(part, iterations, bool(keep))

        with closing(in_order(decode, parts, jobs)) as batches:
            for batch in batches:
                failed, stop = np.flatnonzero(batch.halves), len(batch.halves)
                if max_errors and counts.frame_errors + len(failed) >= max_errors:
                    failed = failed[: max_errors - counts.frame_errors]
                    stop = int(failed[-1]) + 1
                halves, spent = batch.halves[failed].tolist(), int(batch.iterations[:stop].sum())
                squares = sum(half * half for half in halves)
                counts = counts.plus(Counts(stop, len(halves), sum(halves), squares, spent))
                if keep:
                    keep(Batch._make(rows[:stop] for rows in batch if rows is not None))
                progress.report(f"{counts.frames:,} frames, {counts.frame_errors:,} failed")
                if counts.frame_errors == max_errors:
                    break
        return counts

    def _parts(self, frames: range, jobs: int, is_open_ended: bool) -> Iterator[range]:
        unit = LANES if self._rule.is_whole else GROUP
        units = (
            min(_BATCH_VALUES // len(self.code.priors), -(-len(frames) // jobs) + unit - 1) // unit
        )
        first, largest = frames.start, unit * max(1, units)
        size = unit if is_open_ended else largest
        while first < frames.stop:
            yield range(first, first := min(frames.stop, first + size))
            size = min(largest, 2 * size)

    def batch(self, frames: range, limit: int, wants_vectors: bool = False) -> Batch:
        decoder = self._decoder
        if not isinstance(engine := decoder.engine, FixedPoint):
            decoded = decoder.decode(ratios := self._ratios(frames), limit)
            signs = decoded.signs
            signs = signs if self.judged_bits == signs.shape[1] else signs[:, self._judged]
            halves = self.judged_bits - signs.sum(axis=1, dtype=np.int64)
            vectors = (ratios, decoded.posteriors) if wants_vectors else ()
            return Batch(halves, decoded.iterations, *vectors)
        first, stop = frames.start // LANES, -(-frames.stop // LANES)
        inputs = self._levels(engine, range(first, stop))
        margins = decoder.margins(iterations=limit, **self._reception._asdict())
        outputs, spent = engine.decode(inputs, limit, margins)
        rows = [half_errors(outputs, self._judged), spent.ravel()]
        rows += [by_frame(it, spent.size) for it in (inputs, outputs) if wants_vectors]
        return Batch(*(it[frames.start - first * LANES :][: len(frames)] for it in rows))

    def _levels(self, engine: FixedPoint, groups: range) -> Integers:
        if not self._sampler:
            return engine.quantised(self._ratios(range(groups.start * LANES, groups.stop * LANES)))
        inputs: Integers = np.zeros((len(groups), engine.width, LANES), engine.dtype)
        self._sampler.fill(inputs, self._sent, self._key, groups.start)
        inputs[:, self._revealed] = self._rule.channel_limit
        return inputs

    def _stream(self, *group: int) -> np.random.Generator:
        return stream(self._seed, NOISE, int(np.float64(self._noise).view(np.uint64)), *group)

    def _ratios(self, frames: range) -> Floats:
        groups = range(frames.start // GROUP, -(-frames.stop // GROUP))
        ratios = np.concatenate([self._received(self._stream(group)) for group in groups])
        return ratios[frames.start % GROUP :][: len(frames)]

    def _received(self, generator: np.random.Generator) -> Floats:
        code = self.code
        heard = self._channel.sample(self._noise, GROUP * code.length, generator).reshape(GROUP, -1)
        if heard.shape[1] == len(code.priors):
            return heard.astype(np.float32)
        ratios = np.zeros((GROUP, len(code.priors)), np.float32)
        ratios[:, code.priors == Prior.CHANNEL] = heard
        biased = code.priors == Prior.BIAS
        unlikely = generator.random((GROUP, biased.sum())) < (1 - math.tanh(code.bias)) / 2
        ratios[:, biased] = np.where(unlikely, -2 * code.bias, 2 * code.bias)
        ratios[:, self._revealed] = math.inf
        return ratios
