"""Choose between lifted codes by their waterfalls and floors, and measure the winner afresh.

A `coordinate` is a noise level on the channel's own unbounded scale, on which a waterfall looks
like a normal distribution function.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ldpcstat._support import progress
from ldpcstat._support.threads import in_order
from ldpcstat.code_design.candidates import Candidate, DesignTarget, lift_candidate
from ldpcstat.code_design.floor_trials import CHOOSING, UNSEEN_FACTOR, FloorLevel, FloorTrials
from ldpcstat.code_design.results import WaterfallPoint
from ldpcstat.codes import Protograph
from ldpcstat.codes.finite import FiniteCode, own_matrix
from ldpcstat.decoding.specification import DecoderSpec
from ldpcstat.error_floor.survey import Survey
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
DEEP_FER = 1e-4
"""A code for a lower rate is chosen at the level where it reaches that rate, floor included."""
_USUAL_FLOOR = 1e-8
"""For a higher rate, floors are compared where the leader has this one."""
_RATES, _FLOOR_EXPONENTS = (1 / 2, 2 / 3), (0.1, 0.3)
"""A tenth of the floor is worth 10^exponent times the failures in the waterfall: 0.02 dB at rate
1/2. At a high rate, distances are small and the floor sets in sooner, so it is worth more."""
_BEYOND_BELIEF = 100
"""A survey that is so much lower than the first leader's has more likely missed its sets."""
_LEAST_EFFORT_FOR_FLOORS = 0.05


@dataclass
class _Entrant:
    candidate: Candidate
    code: Protograph
    failures: float = 1.0
    """Over all rounds, and never 0."""
    last_fer: float = 0.5
    survey: Survey | None = None


class Winner(NamedTuple):
    candidate: Candidate
    code: Protograph
    middle: float
    """The coordinate at which half of its frames fail."""
    floor: FloorLevel | None
    """None if the floors had no part in the choice."""


class Trials:
    """The simulations of one construction. Each has noise of its own, so their order matters."""

    def __init__(
        self, target: DesignTarget, decoder: DecoderSpec, schedule: str, floors: FloorTrials | None
    ) -> None:
        self._target = target
        self._floors = floors
        self._decoder = decoder
        self._schedule = schedule
        self._frame_factor = target.effort * min(3, _USUAL_LENGTH / target.length)
        self._waterfall_width = _WIDTH / math.sqrt(target.length)
        self._runs = 0

    def choose(self, candidates: list[Candidate], start: float) -> Winner:
        """The code that fails least. The waterfall is sought from the coordinate `start`."""
        target = self._target
        candidates = candidates[: _ROUNDS[0].codes]

        def lift_one(number: int) -> _Entrant:
            return _Entrant(candidates[number], lift_candidate(candidates[number], target, number))

        entrants = list(in_order(lift_one, range(len(candidates)), target.jobs))
        fer = self._measurable_fer(self._frames(_ROUNDS[0].frames))
        middle = self._move(self._locate(entrants[0].code, start, fer), from_fer=fer, to_fer=0.5)
        level = None
        for number, knockout in enumerate(_ROUNDS, start=1):
            entrants = entrants[: knockout.codes]
            if knockout.lifts_again:
                for lift, first in enumerate(list(entrants), start=len(candidates)):
                    twin = lift_candidate(first.candidate, target, number=lift)
                    entrants.append(_Entrant(first.candidate, twin, first.failures))
            middle = self._race(entrants, middle, self._frames(knockout.frames), number)
            if self._floors and target.effort >= _LEAST_EFFORT_FOR_FLOORS:
                level = level or self.floor_level(own_matrix(entrants[0].code), middle)
                self._survey(entrants, level, number)
                entrants = self._ranked(entrants, middle, level)
        best = entrants[0]
        floor = level._replace(survey=best.survey) if level and best.survey else None
        return Winner(best.candidate, best.code, middle, floor)

    def floor_level(self, code: FiniteCode, middle: float) -> FloorLevel:
        """Where the code reaches the target's rate if that is deep, or else a usual floor."""
        assert self._floors
        fer = self._target.fer
        rate = fer / UNSEEN_FACTOR if fer < DEEP_FER else _USUAL_FLOOR
        highest = self._move(middle, from_fer=0.5, to_fer=min(fer, DEEP_FER))
        return self._floors.level(code, rate, highest)

    def _race(self, entrants: list[_Entrant], middle: float, frames: int, number: int) -> float:
        """Add to their failures, and sort them. Returns where half of the leader's frames fail."""
        coordinate = self._move(middle, from_fer=0.5, to_fer=self._measurable_fer(frames))
        for place, entrant in enumerate(entrants, start=1):
            point = self._simulate(
                entrant.code,
                self._target.channel.noise(coordinate),
                frames,
                max_errors=10 * _ENOUGH_ERRORS,
                doing=f"step 4 of 6: round {number}, code {place} of {len(entrants)}",
            )
            weighted_errors = point.frame_errors + (_FLOOR_WEIGHT - 1) * point.small_errors
            entrant.failures += weighted_errors * frames / point.frames
            entrant.last_fer = min(max(point.frame_errors, 0.5) / point.frames, 0.9)
        entrants.sort(key=lambda entrant: entrant.failures)
        return self._move(coordinate, from_fer=entrants[0].last_fer, to_fer=0.5)

    def _survey(self, entrants: list[_Entrant], level: FloorLevel, number: int) -> None:
        """Each round looks again, with what the last one found."""

        def of_one(place: int) -> Survey:
            assert self._floors
            entrant = entrants[place]
            known = entrant.survey.heaviest if entrant.survey else []
            purpose = CHOOSING, number, place
            return self._floors.survey(own_matrix(entrant.code), level.coordinate, purpose, known)

        for place, found in enumerate(in_order(of_one, range(len(entrants)), self._target.jobs)):
            entrants[place].survey = found
            progress.report(f"step 4 of 6: round {number}, floor {place + 1} of {len(entrants)}")

    def _ranked(self, entrants: list[_Entrant], middle: float, level: FloorLevel) -> list[_Entrant]:
        """By the rate that was asked for, and a little by the floor."""
        fewest = entrants[0].failures
        exponent = float(np.interp(entrants[0].code.rate, _RATES, _FLOOR_EXPONENTS))
        leaders_waterfall = float(ndtr((level.coordinate - middle) / self._waterfall_width))

        def cost(entrant: _Entrant) -> float:
            assert entrant.survey
            floor = max(entrant.survey.rate, level.survey.rate / _BEYOND_BELIEF, 1e-300)
            rate = entrant.failures / fewest
            if self._target.fer < DEEP_FER:
                rate = rate * leaders_waterfall + UNSEEN_FACTOR * floor
            return math.log(rate) + exponent * math.log(floor)

        return sorted(entrants, key=cost)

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
            self._simulate(code, noise, frames, max_errors=100, doing="step 6 of 6: measuring")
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
                doing="step 4 of 6: finding the waterfall",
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
