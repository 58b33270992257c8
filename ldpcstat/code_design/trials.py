"""Choose between lifted codes by simulation, and measure the winner on other frames.

A `coordinate` is a noise level on the channel's own unbounded scale, on which a waterfall looks
like a normal distribution function.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ldpcstat._support.threads import in_order
from ldpcstat.code_design.candidates import Candidate, DesignTarget, lift_candidate
from ldpcstat.code_design.results import WaterfallPoint
from ldpcstat.codes import Protograph
from ldpcstat.codes.finite import own_matrix
from ldpcstat.decoding.specification import DecoderSpec
from ldpcstat.simulation.counts import rates
from ldpcstat.simulation.frame_loop import DecodedFrames, FrameLoop


class _KnockoutRound(NamedTuple):
    codes: int
    frames: int
    """For each code, at the usual length and effort."""
    lifts_again: bool = False
    """Whether each code is joined by another lift of its base matrix."""


_USUAL_LENGTH = 1944
_ROUNDS = (
    _KnockoutRound(codes=12, frames=10_000),
    _KnockoutRound(codes=4, frames=20_000, lifts_again=True),
    _KnockoutRound(codes=3, frames=45_000),
)
_MEASURED_FRAMES = (10_000, 50_000, 150_000)
_MEASURED_FER_FACTORS = (10, 1, 0.02)
_ENOUGH_ERRORS = 40
_WIDTH = 3.0
"""Of a waterfall in the noise coordinate, times √length; it only sizes the steps of a search."""
_FEW_BITS = 0.015
"""A failure with a smaller share of wrong bits belongs to the floor."""
_FLOOR_WEIGHT = 2
"""Such a failure counts this many times against a code."""
_BATCH_BITS = 500_000


class Trials:
    """The simulations of one construction. Each has noise of its own, so their order matters."""

    def __init__(self, target: DesignTarget, decoder: DecoderSpec, schedule: str) -> None:
        self._target = target
        self._decoder = decoder
        self._schedule = schedule
        self._frame_factor = target.effort * min(3, _USUAL_LENGTH / target.length)
        self._waterfall_width = _WIDTH / math.sqrt(target.length)
        self._runs = 0

    def choose(self, candidates: list[Candidate], start: float) -> tuple[Protograph, float]:
        """The code that fails least, and the coordinate at which half of its frames fail.

        The search for the waterfall begins at the coordinate `start`.
        """
        target = self._target
        candidates = candidates[: _ROUNDS[0].codes]

        def lift_one(number: int) -> Protograph:
            return lift_candidate(candidates[number], target, number)

        codes = list(in_order(lift_one, range(len(candidates)), target.jobs))
        candidate_of = dict(zip(codes, candidates, strict=True))
        failures = dict.fromkeys(codes, 0.0)
        fer = self._measurable_fer(self._frames(_ROUNDS[0].frames))
        coordinate = self._locate(codes[0], start, fer)
        for round_number, knockout in enumerate(_ROUNDS, start=1):
            codes = sorted(codes, key=lambda code: failures[code])[: knockout.codes]
            if knockout.lifts_again:
                for code in list(codes):
                    twin = lift_candidate(candidate_of[code], target, number=len(failures))
                    codes.append(twin)
                    failures[twin] = failures[code]
            frames = self._frames(knockout.frames)
            next_fer = self._measurable_fer(frames)
            coordinate = self._move(coordinate, from_fer=fer, to_fer=next_fer)
            fer = next_fer
            for place, code in enumerate(codes, start=1):
                point = self._simulate(
                    code,
                    target.channel.noise(coordinate),
                    frames,
                    max_errors=10 * _ENOUGH_ERRORS,
                    doing=f"step 4 of 5: round {round_number}, code {place} of {len(codes)}",
                )
                weighted_errors = point.frame_errors + (_FLOOR_WEIGHT - 1) * point.small_errors
                failures[code] += weighted_errors * frames / point.frames
        winner = min(codes, key=lambda code: failures[code])
        return winner, self._move(coordinate, from_fer=fer, to_fer=0.5)

    def measure(self, code: Protograph, middle: float) -> list[WaterfallPoint]:
        """Points around the target's frame error rate, as far down as the frames can see.

        Half of the frames fail at the coordinate `middle`. A level at which the channel is not
        known gives way to the nearest at which it is.
        """
        channel = self._target.channel
        lowest_fer = _ENOUGH_ERRORS / self._frames(_MEASURED_FRAMES[1])
        fer = min(0.02, max(self._target.fer, lowest_fer))
        frames_at_noise: dict[float, int] = {}
        for factor, frames in zip(_MEASURED_FER_FACTORS, _MEASURED_FRAMES, strict=True):
            noise = channel.noise(self._move(middle, from_fer=0.5, to_fer=factor * fer))
            known_noise = float(np.clip(noise, *channel.known_range))
            frames_at_noise[known_noise] = self._frames(frames)
        return [
            self._simulate(code, noise, frames, max_errors=100, doing="step 5 of 5: measuring")
            for noise, frames in frames_at_noise.items()
        ]

    def _frames(self, usual: int) -> int:
        """A number of frames, scaled to this length and effort."""
        return max(400, round(usual * self._frame_factor))

    def _measurable_fer(self, frames: int) -> float:
        """The frame error rate nearest to the target's at which enough of these frames fail."""
        return min(0.1, max(self._target.fer, _ENOUGH_ERRORS / frames))

    def _move(self, coordinate: float, from_fer: float, to_fer: float) -> float:
        """From a coordinate with one frame error rate to where the other should be."""
        return coordinate + self._waterfall_width * float(ndtri(to_fer) - ndtri(from_fer))

    def _locate(self, code: Protograph, coordinate: float, fer: float) -> float:
        """The coordinate at which the code has about this frame error rate."""
        for _ in range(12):
            point = self._simulate(
                code,
                self._target.channel.noise(coordinate),
                frames=round(2 * _ENOUGH_ERRORS / fer),
                max_errors=_ENOUGH_ERRORS,
                doing="step 4 of 5: finding the waterfall",
            )
            # A rate of 0 or 1 would give an infinite step.
            measured_fer = min(max(point.frame_errors, 0.5) / point.frames, 0.999)
            coordinate = self._move(coordinate, from_fer=measured_fer, to_fer=fer)
            if abs(math.log(max(point.fer, 1e-9) / fer)) < 1.5:
                break
        return coordinate

    def _simulate(
        self, code: Protograph, noise: float, frames: int, max_errors: int, doing: str
    ) -> WaterfallPoint:
        target = self._target
        self._runs += 1
        seed = target.seed * 1000 + self._runs + 500
        loop = FrameLoop(
            own_matrix(code), self._decoder, self._schedule, target.channel, noise, seed
        )
        batch_size = 32 * max(1, min(_BATCH_BITS // target.length // 32, 8))
        few_bits = min(max(12, _FEW_BITS * target.length * (1 - code.rate) * 2), 100)
        small_errors = 0

        def count_small_errors(batch: DecodedFrames) -> None:
            nonlocal small_errors
            wrong_bits = batch.half_errors / 2
            small_errors += int(((wrong_bits > 0) & (wrong_bits < few_bits)).sum())

        counts = loop.run(
            max_frames=batch_size * math.ceil(frames / batch_size),
            iterations=target.iterations,
            max_errors=max_errors,
            jobs=target.jobs,
            batch_size=batch_size,
            on_frames=count_small_errors,
            doing=f"{doing}: ",
        )
        error_rates = rates(counts, 1)
        return WaterfallPoint(
            noise=noise,
            ebn0=target.channel.ebn0(noise, code.rate),
            predicted_fer=None,
            fer=error_rates.fer,
            fer_interval=error_rates.fer_interval,
            frames=counts.frames,
            frame_errors=counts.frame_errors,
            small_errors=small_errors,
        )
