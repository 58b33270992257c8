"""Settle between lifted codes by simulation, and measure the winner on other frames."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ldpcstat._support.results import Interval
from ldpcstat._support.threads import in_order
from ldpcstat.code_design.candidates import Candidate, DesignTarget, build
from ldpcstat.codes import Protograph
from ldpcstat.codes.finite import own_matrix
from ldpcstat.decoding.specification import DecoderSpec
from ldpcstat.simulation.counts import rates
from ldpcstat.simulation.frame_loop import DecodedFrames, FrameLoop

_USUAL_LENGTH = 1944
_ROUNDS = ((12, 10_000), (4, 20_000), (3, 45_000))
"""The codes in each, and their frames at the usual length."""
_MEASURED_FRAMES = (10_000, 50_000, 150_000)
_ENOUGH_ERRORS = 40
_WIDTH = 3.0
"""Of a waterfall in the noise coordinate, times √length; it only sizes the steps of a search."""
_FEW_BITS = 0.015
"""A failure with a smaller share of wrong bits belongs to the floor."""
_FLOOR_WEIGHT = 2
_BATCH_BITS = 500_000


class WaterfallPoint(NamedTuple):
    """Of the built code's waterfall."""

    noise: float
    ebn0: float | None
    predicted_fer: float | None
    fer: float
    fer_interval: Interval
    frames: int
    frame_errors: int
    small_errors: int
    """The failures with only a few wrong bits."""


class Trials:
    def __init__(self, wish: DesignTarget, rule: DecoderSpec, schedule: str) -> None:
        self._wish, self._rule, self._schedule = wish, rule, schedule
        self._scale, self._runs = wish.effort * min(3, _USUAL_LENGTH / wish.length), 0
        self._step = _WIDTH / math.sqrt(wish.length)

    def _frames(self, usual: int) -> int:
        return max(400, round(usual * self._scale))

    def _run(
        self, code: Protograph, at: float, frames: int, enough: int, doing: str
    ) -> WaterfallPoint:
        return self._run_at_noise(code, self._wish.channel.noise(at), frames, enough, doing)

    def _run_at_noise(
        self, code: Protograph, noise: float, frames: int, enough: int, doing: str
    ) -> WaterfallPoint:
        """Each run has frames of its own."""
        wish, self._runs = self._wish, self._runs + 1
        seed = wish.seed * 1000 + self._runs + 500
        experiment = FrameLoop(
            own_matrix(code), self._rule, self._schedule, wish.channel, noise, seed
        )
        size = 32 * max(1, min(_BATCH_BITS // wish.length // 32, 8))
        few_bits = min(max(12, _FEW_BITS * wish.length * (1 - code.rate) * 2), 100)
        small = 0

        def count_small_failures(batch: DecodedFrames) -> None:
            nonlocal small
            wrong_bits = batch.half_errors / 2
            small += int(((wrong_bits > 0) & (wrong_bits < few_bits)).sum())

        counts = experiment.run(
            max_frames=size * math.ceil(frames / size),
            iterations=wish.iterations,
            max_errors=enough,
            jobs=wish.jobs,
            batch_size=size,
            on_frames=count_small_failures,
            doing=f"{doing}: ",
        )
        done, failed, found = counts.frames, counts.frame_errors, rates(counts, 1)
        decibels = wish.channel.ebn0(noise, code.rate)
        return WaterfallPoint(
            noise, decibels, None, found.fer, found.fer_interval, done, failed, small
        )

    def _moved(self, at: float, seen: float, wanted: float) -> float:
        """From a coordinate with one frame error rate to where the other should be."""
        return at + self._step * float(ndtri(wanted) - ndtri(seen))

    def locate(self, code: Protograph, at: float, fer: float) -> float:
        """The coordinate at which it fails about that often."""
        for _ in range(12):
            frames = round(2 * _ENOUGH_ERRORS / fer)
            seen = self._run(code, at, frames, _ENOUGH_ERRORS, "step 4 of 5: finding the waterfall")
            at = self._moved(at, min(max(seen.frame_errors, 0.5) / seen.frames, 0.999), fer)
            if abs(math.log(max(seen.fer, 1e-9) / fer)) < 1.5:
                break
        return at

    def settle(self, candidates: list[Candidate], start: float) -> tuple[Protograph, float]:
        """The winner, and the middle of its waterfall. The second round lifts each anew too."""
        wish, candidates = self._wish, candidates[: _ROUNDS[0][0]]
        codes = list(
            in_order(lambda it: build(it[1], wish, it[0]), enumerate(candidates), wish.jobs)
        )
        origins, scores = dict(zip(codes, candidates, strict=True)), dict.fromkeys(codes, 0.0)
        aimed = min(0.1, max(wish.fer, _ENOUGH_ERRORS / self._frames(_ROUNDS[0][1])))
        at = self.locate(codes[0], start, aimed)
        for number, (count, usual) in enumerate(_ROUNDS):
            codes, frames = sorted(codes, key=scores.__getitem__)[:count], self._frames(usual)
            if number == 1:
                for code in list(codes):
                    codes.append(twin := build(origins[code], wish, len(scores)))
                    scores[twin] = scores[code]
            wanted = min(0.1, max(wish.fer, _ENOUGH_ERRORS / frames))
            at, aimed = self._moved(at, aimed, wanted), wanted
            for place, code in enumerate(codes):
                doing = f"step 4 of 5: round {number + 1}, code {place + 1} of {len(codes)}"
                seen = self._run(code, at, frames, 10 * _ENOUGH_ERRORS, doing)
                failures = seen.frame_errors + (_FLOOR_WEIGHT - 1) * seen.small_errors
                scores[code] += failures * frames / seen.frames
        return min(codes, key=scores.__getitem__), self._moved(at, aimed, 0.5)

    def measure(self, code: Protograph, middle: float) -> list[WaterfallPoint]:
        """Around the wanted rate, as far down as the frames can see. `middle` has a rate of 1/2.

        A level at which the channel is not known gives way to the nearest at which it is.
        """
        channel, lowest = self._wish.channel, _ENOUGH_ERRORS / self._frames(_MEASURED_FRAMES[1])
        fer, frames_at = min(0.02, max(self._wish.fer, lowest)), dict[float, int]()
        for aimed, frames in zip(np.array([10, 1, 0.02]) * fer, _MEASURED_FRAMES, strict=True):
            noise = channel.noise(self._moved(middle, 0.5, aimed))
            frames_at[float(np.clip(noise, *channel.known_range))] = self._frames(frames)
        return [
            self._run_at_noise(code, noise, frames, 100, "step 5 of 5: measuring")
            for noise, frames in frames_at.items()
        ]
