"""Send frames through a channel and a decoder, and count the errors.

Channel and decoder are symmetric, so every frame can be the all-zero word. An undecided bit counts
as half an error and fails its frame, so that this word gives the decoder no advantage.
"""

import math
import threading
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.random import NOISE, WORDS, stream
from ldpcstat._support.threads import in_order
from ldpcstat.channels import Channel
from ldpcstat.channels.base import Atoms
from ldpcstat.codes.ensemble import Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.decoding.decoder import Decoder
from ldpcstat.decoding.fixed_point import LANES, FixedPointDecoder, by_frame, signs_by_frame
from ldpcstat.decoding.floating_point import FloatingPointDecoder
from ldpcstat.decoding.gallager_b import Reception
from ldpcstat.decoding.specification import MIN_SUM, DecoderSpec, level_chances
from ldpcstat.simulation.counts import GROUP, Counts
from ldpcstat.simulation.noise import FrameNoise, Singles
from ldpcstat.simulation.quantised_noise import LevelSampler, half_errors

_BATCH_VALUES = 4_000_000
_NO_FRAMES = Counts()
_NO_COLUMNS = np.zeros(0, np.int64)
_ROUNDING = 1e-15
_HEAVY_ATOM = 0.1
"""No node of a quadrature rule weighs this much."""
_SINGLE_ROUNDING, _LARGEST_TIE = 2e-6, 0.02
"""A reply's L is off by about the first times e^L."""


class DecodedFrames(NamedTuple):
    """A row for each frame."""

    half_errors: Integers
    """Two for each wrong bit and one for each undecided bit."""
    iterations: Integers
    message_half_errors: Integers
    inputs: np.ndarray | None = None
    posteriors: np.ndarray | None = None

    def up_to_failure(self, number: int) -> "DecodedFrames":
        """The frames up to the one that is this failure, counted from 1; all if fewer failed."""
        failed = np.flatnonzero(self.half_errors)
        if len(failed) < number:
            return self
        stop = failed[number - 1] + 1
        return DecodedFrames(*(rows[:stop] for rows in self if rows is not None))

    def counts(self) -> Counts:
        of_failures = self.half_errors[self.half_errors > 0].tolist()
        of_messages = self.message_half_errors[self.message_half_errors > 0].tolist()
        return Counts(
            frames=len(self.half_errors),
            frame_errors=len(of_failures),
            half_errors=sum(of_failures),
            half_error_squares=sum(errors**2 for errors in of_failures),
            iterations=int(self.iterations.sum()),
            message_frame_errors=len(of_messages),
            message_half_errors=sum(of_messages),
            message_half_error_squares=sum(errors**2 for errors in of_messages),
        )


def _size_of_a_tie(code: FiniteCode, channel: Atoms) -> float:
    """The |L| that rounding can leave of an exact tie; 0 where there are no ties.

    Replies cancel exactly only on a channel with atoms, and only at a bit that has received nothing
    itself or that a check copies to another.
    """
    sizes, weights = channel
    is_atom = (weights > _HEAVY_ATOM) & (sizes > 0) & np.isfinite(sizes)
    has_blanks = weights[sizes == 0].any() or (code.priors == Prior.NOTHING).any()
    if not is_atom.any() or not (has_blanks or (code.matrix.row_degrees == 2).any()):
        return 0.0
    return min(_SINGLE_ROUNDING * math.exp(min(sizes[is_atom].max(), 20)), _LARGEST_TIE)


def _half_errors_of_signs(signs: Integers, columns: Integers) -> Integers:
    """Most frames have no error at all, and those are quickly seen."""
    errors = np.zeros(len(signs), np.int64)
    failed = np.flatnonzero(signs.min(axis=1) < 1)
    errors[failed] = len(columns) - signs[failed][:, columns].sum(axis=1, dtype=np.int64)
    return errors


class FrameLoop:
    """One matrix, decoder and channel. Frame i is the same whichever frames are run with it."""

    def __init__(
        self,
        code: FiniteCode,
        spec: DecoderSpec,
        schedule: str,
        channel: Channel,
        noise: float,
        seed: int = 0,
        reveal: float = 0.0,
        message: Integers = _NO_COLUMNS,
    ) -> None:
        sizes, weights = channel.atoms(noise)
        only_erases = not (code.bias or weights[(sizes > 0) & np.isfinite(sizes)].any())
        if only_erases and spec.kind == MIN_SUM and not spec.is_fixed:
            # A scale leaves certainty as it is, but would wear down a float.
            spec = DecoderSpec(MIN_SUM)
        self.code = code
        self._spec, self._schedule = spec, schedule
        self._tie = _size_of_a_tie(code, Atoms(sizes, weights))
        self.noise = noise
        self._frame_noise = FrameNoise(channel, noise, seed)
        self._sent = code.sent_columns
        hidden = np.flatnonzero(code.priors != Prior.CHANNEL)
        count = min(math.ceil(reveal * len(hidden)), max(len(hidden) - 1, 0))
        self._revealed = stream(seed, NOISE).choice(hidden, count, replace=False)
        self._judged = np.setdiff1d(np.flatnonzero(code.judged), self._revealed)
        self.counted_bits = len(self._judged)
        self._message = np.setdiff1d(message, self._revealed)
        self.message_bits = len(self._message)
        self._per_thread = threading.local()
        self._sampler = None
        engine = self._decoder.engine
        if isinstance(engine, FixedPointDecoder):
            (right,), (flipped,) = channel.tails(noise, spec.boundaries[:1]).tolist()
            erased = 1 - right - flipped
            self._reception = Reception(
                flipped=flipped, erased=erased if erased > _ROUNDING else 0.0, revealed=reveal
            )
            if not (channel.tail_error or code.bias or code.copies.max() > 1):
                chances = level_chances(channel.tails(noise, spec.boundaries))
                self._sampler = LevelSampler(chances, engine.dtype)

    @property
    def _decoder(self) -> Decoder:
        """Each thread has its own."""
        if not hasattr(self._per_thread, "decoder"):
            self._per_thread.decoder = Decoder(
                self.code, decoder=self._spec, schedule=self._schedule
            )
            if isinstance(engine := self._per_thread.decoder.engine, FloatingPointDecoder):
                engine.allow_for_rounding(self._tie)
        decoder: Decoder = self._per_thread.decoder
        return decoder

    def run(
        self,
        max_frames: int,
        iterations: int,
        max_errors: int | None = None,
        *,
        jobs: int = 1,
        counts: Counts = _NO_FRAMES,
        batch_size: int | None = None,
        wants_vectors: bool = False,
        on_frames: Callable[[DecodedFrames], None] | None = None,
        on_counts: Callable[[Counts], None] | None = None,
        doing: str = "",
    ) -> Counts:
        """Go on from `counts`, up to `max_frames` or the frame that brings the errors to the limit.

        With a `batch_size`, it goes on to the end of that frame's batch. The two callbacks get each
        batch and the counts after it, and `doing` starts each message of progress.
        """
        error_limit = math.inf if max_errors is None else max_errors
        if counts.frame_errors >= error_limit:
            return counts
        frames = range(counts.frames, max_frames)
        if batch_size:
            parts = (frames[first:][:batch_size] for first in range(0, len(frames), batch_size))
        else:
            parts = self._growing_parts(frames, jobs, may_end_early=max_errors is not None)
        decode = partial(self._decode, limit=iterations, wants_vectors=wants_vectors)
        with closing(in_order(decode, parts, jobs)) as batches:
            for batch in batches:
                if max_errors is not None and not batch_size:
                    batch = batch.up_to_failure(max_errors - counts.frame_errors)
                counts = counts.plus(batch.counts())
                if on_frames:
                    on_frames(batch)
                if on_counts:
                    on_counts(counts)
                progress.report(f"{doing}{counts.frames:,} frames, {counts.frame_errors:,} failed")
                if counts.frame_errors >= error_limit:
                    break
        return counts

    def decisions(self, llrs: Singles, limit: int, planned: int) -> tuple[Integers, Integers]:
        """The signs and the iterations of given frames of columns, which are overwritten.

        Gallager's decoder B has the margins of a run of `planned` iterations.
        """
        engine = self._decoder.engine
        if not isinstance(engine, FixedPointDecoder):
            decoded = engine.decode(llrs, limit, wants_posteriors=False)
            return decoded.signs, decoded.iterations
        margins = self._decoder.margins(iterations=planned, **self._reception._asdict())
        posteriors, iterations, _ = engine.decode(engine.quantised(llrs), limit, margins)
        return signs_by_frame(posteriors, len(llrs)), iterations.ravel()[: len(llrs)]

    def _growing_parts(
        self, frames: range, jobs: int, may_end_early: bool
    ) -> Generator[range, None, None]:
        """Whole groups of frames. A run that may soon have its errors starts with few."""
        group = LANES if self._spec.is_whole else GROUP
        a_jobs_share = math.ceil(len(frames) / jobs / group)
        fitting = _BATCH_VALUES // len(self.code.priors) // group
        largest = group * max(1, min(fitting, a_jobs_share))
        first, size = frames.start, group if may_end_early else largest
        while first < frames.stop:
            stop = min(frames.stop, first + size)
            yield range(first, stop)
            first, size = stop, min(largest, 2 * size)

    def _decode(self, frames: range, limit: int, wants_vectors: bool = False) -> DecodedFrames:
        engine = self._decoder.engine
        if isinstance(engine, FixedPointDecoder):
            return self._decode_in_lanes(engine, frames, limit, wants_vectors)
        llrs = self._llrs(frames)
        inputs = llrs.copy() if wants_vectors else None
        decoded = engine.decode(llrs, limit, wants_posteriors=wants_vectors)
        return DecodedFrames(
            half_errors=_half_errors_of_signs(decoded.signs, self._judged),
            iterations=decoded.iterations,
            message_half_errors=_half_errors_of_signs(decoded.signs, self._message),
            inputs=inputs,
            posteriors=engine.posteriors(decoded.beliefs) if wants_vectors else None,
        )

    def _decode_in_lanes(
        self, engine: FixedPointDecoder, frames: range, limit: int, wants_vectors: bool
    ) -> DecodedFrames:
        """Whole groups are decoded, and the frames that were asked for are cut out of them."""
        groups = range(frames.start // LANES, math.ceil(frames.stop / LANES))
        inputs = self._levels(engine, groups)
        margins = self._decoder.margins(iterations=limit, **self._reception._asdict())
        posteriors, iterations, _ = engine.decode(inputs, limit, margins)
        first = frames.start % LANES
        wanted = slice(first, first + len(frames))
        return DecodedFrames(
            half_errors=half_errors(posteriors, self._judged)[wanted],
            iterations=iterations.ravel()[wanted],
            message_half_errors=half_errors(posteriors, self._message)[wanted],
            inputs=by_frame(inputs, iterations.size)[wanted] if wants_vectors else None,
            posteriors=by_frame(posteriors, iterations.size)[wanted] if wants_vectors else None,
        )

    def _levels(self, engine: FixedPointDecoder, groups: range) -> Integers:
        if not self._sampler:
            return engine.quantised(self._llrs(range(groups.start * LANES, groups.stop * LANES)))
        inputs: Integers = np.zeros((len(groups), engine.width, LANES), engine.dtype)
        self._sampler.fill(inputs, self._sent, self._frame_noise.key, groups.start)
        inputs[:, self._revealed] = self._spec.channel_limit
        return inputs

    def _llrs(self, frames: range) -> Singles:
        llrs = self.code.onto_columns(self._frame_noise.llrs(frames, self.code.length))
        if self.code.bias:
            llrs[:, self.code.priors == Prior.BIAS] *= self._signs_of_biased_bits(frames)
        llrs[:, self._revealed] = math.inf
        return llrs

    def _signs_of_biased_bits(self, frames: range) -> Integers:
        """A bias points away from the all-zero word wherever the message has its rarer value."""
        groups = range(frames.start // GROUP, math.ceil(frames.stop / GROUP))
        shape = GROUP, int((self.code.priors == Prior.BIAS).sum())
        draws = [self._frame_noise.stream(group, WORDS).random(shape) for group in groups]
        is_rare = np.concatenate(draws) < (1 - math.tanh(self.code.bias)) / 2
        return np.where(is_rare, -1, 1)[frames.start % GROUP :][: len(frames)]
