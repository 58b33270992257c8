"""The floors of quasi-cyclic codes under one decoder, roughly, and the level to compare them at."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.random import SEARCH, stream
from ldpcstat.channels import Channel
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.decoding.specification import DecoderSpec
from ldpcstat.error_floor.graph import Columns
from ldpcstat.error_floor.survey import Survey, glance, survey
from ldpcstat.error_floor.trial import Setting, Trial

MAX_FLOOR_LENGTH = 20_000
"""The floor of a longer code is not looked at."""
UNSEEN_FACTOR = 2.5
"""A true error rate is about so many times what a survey finds."""
LOCATING, CHOOSING, TUNING, GLANCING = range(4)
"""What a survey is for."""
_FRAMES, _FEWEST_FRAMES = 1200, 240
_SURVEYS = 7
"""Tells their random numbers from those of other searches."""
_CLEANEST = 1e-5
"""No level is tried at which the capacity is nearer to 1."""
_MAX_STEPS, _FIRST_STEP, _LONGEST_STEP = 7, 0.2, 0.7
_LEAST_SLOPE = 2.0
_NOTHING = 1e-4
"""A survey that finds no set counts as this share of the rate that is sought."""
_NEAR = 0.7
"""In the logarithm of a rate."""


class FloorLevel(NamedTuple):
    coordinate: float
    survey: Survey
    slope: float
    """Of the rate's logarithm against the coordinate."""


class FloorTrials(NamedTuple):
    channel: Channel
    decoder: DecoderSpec
    schedule: str
    iterations: int
    seed: int
    effort: float

    def survey(
        self,
        code: FiniteCode,
        coordinate: float,
        purpose: tuple[int, ...],
        known: Iterable[Columns] = (),
    ) -> Survey:
        """Each `purpose` has random numbers of its own."""
        generator = stream(self.seed, SEARCH, _SURVEYS, *purpose)
        with progress.listening(lambda _: None):
            return survey(self._trial(code, coordinate), self._frames, generator, known)

    def glance(self, code: FiniteCode, coordinate: float, purpose: tuple[int, ...]) -> Survey:
        generator = stream(self.seed, SEARCH, _SURVEYS, *purpose)
        with progress.listening(lambda _: None):
            return glance(self._trial(code, coordinate), 2 * self._frames // 3, generator)

    @property
    def _frames(self) -> int:
        return max(_FEWEST_FRAMES, round(_FRAMES * min(1, 4 * self.effort)))

    def _trial(self, code: FiniteCode, coordinate: float) -> Trial:
        setting = Setting(
            code=code,
            channel=self.channel,
            decoder=self.decoder,
            schedule=self.schedule,
            iterations=self.iterations,
            message=np.zeros(0, np.int64),
            watched=np.flatnonzero(code.judged),
        )
        return Trial(setting, self.noise(coordinate))

    def noise(self, coordinate: float) -> float:
        return float(np.clip(self.channel.noise(coordinate), *self.channel.known_range))

    def cleanest(self, start: float) -> float:
        """The lowest coordinate that may be tried, searched from one that is known."""
        channel, step = self.channel, 0.05
        while channel.is_known_at(noise := channel.noise(start - step)):
            if channel.capacity(noise) > 1 - _CLEANEST:
                break
            start -= step
        return start

    def level(self, code: FiniteCode, rate: float, highest: float) -> FloorLevel:
        """Where a survey comes nearest to this rate, at a coordinate up to the `highest`."""
        lowest = self.cleanest(highest)

        def distance(level: FloorLevel) -> float:
            return math.log(rate / max(level.survey.rate, rate * _NOTHING))

        start = max(highest - _FIRST_STEP, lowest)
        last = FloorLevel(start, self.survey(code, start, (LOCATING, 0)), slope=-math.log(rate))
        levels = [last]
        for number in range(1, _MAX_STEPS):
            progress.report(f"looking for the floor: {last.survey.rate:.0e}")
            step = np.clip(distance(last) / last.slope, -_LONGEST_STEP, _LONGEST_STEP)
            other = float(np.clip(last.coordinate + step, lowest, highest))
            if abs(distance(last)) < _NEAR or other == last.coordinate:
                break
            there = self.survey(code, other, (LOCATING, number), known=last.survey.heaviest)
            slope = last.slope
            if there.rate and last.survey.rate and abs(step * slope) > 3 * _NEAR:
                slope = math.log(there.rate / last.survey.rate) / (other - last.coordinate)
            levels.append(last := FloorLevel(other, there, slope=max(slope, _LEAST_SLOPE)))
        return min(levels, key=lambda level: abs(distance(level)))
