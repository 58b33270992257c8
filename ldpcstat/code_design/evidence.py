"""The distance and the floor of a finished code, from seeds and searches that had no part in it."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.code_design.floor_trials import FloorLevel, FloorTrials
from ldpcstat.codes import CodeLike
from ldpcstat.error_floor.distance import distance
from ldpcstat.error_floor.floor_run import FloorRun
from ldpcstat.error_floor.options import FloorOptions
from ldpcstat.error_floor.results import Distance, ErrorFloor

_DISTANCE_BUDGET = 5.0
_BUDGET_A_LEVEL = 32.0
_USUAL_LENGTH = 2000
_BRACKET = 4.0
"""Two levels lie this factor above and below a rate that is sought."""
_HIGHER, _DEEPER = 16.0, 40.0
_REACH = 2.0
"""A curve is extended by at most this factor of its rate."""
_LEAST_EFFORT_FOR_TWO = 0.1


class KnownRate(NamedTuple):
    coordinate: float
    fer: float


class Evidence:
    def __init__(self, trials: FloorTrials, length: int, jobs: int, weight: float = 1) -> None:
        """`weight` multiplies the budget of its floors."""
        self._trials, self._jobs = trials, jobs
        self._budget = (
            weight * _BUDGET_A_LEVEL * trials.effort * min(max(length / _USUAL_LENGTH, 1), 4)
        )
        self.notes: list[str] = []

    def distance(self, code: CodeLike, length: int | None = None) -> Distance:
        budget = _DISTANCE_BUDGET * self._trials.effort
        return distance(code, length=length, budget=budget, seed=self._trials.seed, jobs=self._jobs)

    def curve(
        self,
        code: CodeLike,
        noises: Sequence[float] | None = None,
        ebn0s: Sequence[float] | None = None,
        length: int | None = None,
    ) -> list[ErrorFloor]:
        """Empty, with a note, if `floor` refuses the request."""
        trials = self._trials
        options = FloorOptions(
            code,
            trials.channel,
            noise=noises,
            ebn0=ebn0s,
            length=length,
            decoder=trials.decoder.name,
            schedule=trials.schedule,
            iterations=trials.iterations,
            budget=self._budget * len(noises or ebn0s or ()),
            seed=trials.seed,
            jobs=self._jobs,
        )
        try:
            run = FloorRun(options)
        except InputError as error:
            self.notes.append(f"{WARNING}there is no floor, since `floor` says: {error}.")
            return []
        curve = run.run()
        if run.interrupted:
            raise KeyboardInterrupt
        return curve

    def usual_levels(self, level: FloorLevel, with_middle: bool = False) -> list[float]:
        """One where the floor sets in, and one far below the level of the tuning.

        A line between those two is too coarse to show where two codes' floors cross.
        """
        coordinates = [level.coordinate + math.log(_HIGHER) / level.slope]
        if self._trials.effort >= _LEAST_EFFORT_FOR_TWO:
            if with_middle:
                coordinates.append(level.coordinate)
            coordinates.append(level.coordinate - math.log(_DEEPER) / level.slope)
        return self._noises(coordinates, start=level.coordinate)

    def bracket(self, level: FloorLevel) -> list[float]:
        step = math.log(_BRACKET) / level.slope
        return self._noises([level.coordinate + step, level.coordinate - step], level.coordinate)

    def _noises(self, coordinates: Iterable[float], start: float) -> list[float]:
        lowest = self._trials.cleanest(start)
        return list(dict.fromkeys(self._trials.noise(max(it, lowest)) for it in coordinates))

    def towards(
        self, code: CodeLike, fer: float, level: FloorLevel, so_far: list[ErrorFloor]
    ) -> list[ErrorFloor]:
        """Two more levels, if those so far are all on one side of `fer`. Lower bounds count too."""
        seen = self.rates(so_far)
        if not seen or crossing(seen, fer) is not None:
            return []
        nearest = min(seen, key=lambda it: abs(math.log(it.fer / fer)))
        guess = nearest.coordinate + math.log(fer / nearest.fer) / level.slope
        guess = max(guess, self._trials.cleanest(nearest.coordinate))
        tried = [point.noise for point in so_far]
        noises = self.bracket(level._replace(coordinate=guess))
        noises = [it for it in noises if not np.isclose(it, tried, rtol=0.03, atol=0).any()]
        return self.curve(code, noises) if noises else []

    def rates(self, points: Iterable[ErrorFloor]) -> list[KnownRate]:
        channel = self._trials.channel
        return [KnownRate(channel.coordinate(it.noise), it.fer) for it in points if it.fer > 0]


def crossing(known: Iterable[KnownRate], fer: float) -> float | None:
    """The highest coordinate at which the curve through these points falls to `fer`."""
    points = sorted(set(known), reverse=True)
    pairs = [(first, second) for first, second in pairwise(points) if first.fer > second.fer]
    for reach in 1, _REACH:
        for higher, lower in pairs:
            if lower.fer / reach <= fer <= higher.fer * reach:
                share = math.log(fer / lower.fer) / math.log(higher.fer / lower.fer)
                return lower.coordinate + share * (higher.coordinate - lower.coordinate)
    return None


def _share_of_lone_bits(point: ErrorFloor) -> float:
    return sum(it.share for it in point.sets if it.size == it.unsatisfied == 1)


def about_floor(points: Sequence[ErrorFloor]) -> list[str]:
    """How far the points can be trusted."""
    notes = []
    if any(_share_of_lone_bits(point) > 1 / 2 for point in points):
        notes.append(
            "At the lowest noise, most failures are single bits of degree 1, which their one check "
            "cannot correct once its message saturates. The message FER leaves out those that are "
            "parity."
        )
    with suppress(ValueError):
        lowest = min(point.fer for point in points if point.confirmed)
        notes.append(
            "The floor is from other seeds and a new search for sets, and is confirmed down to "
            f"{lowest:.0e}."
        )
    if not all(point.confirmed for point in points):
        notes.append(
            f"{WARNING}a rate of the floor that is not confirmed is only a lower bound. "
            "`ldpcstat floor` with a larger budget may confirm it."
        )
    return notes
