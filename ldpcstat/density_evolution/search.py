"""The highest noise at which a decoder reaches its target. Less noise need not do better."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat.density_evolution.engines import Engine
from ldpcstat.solver.budget import SECOND

NO_FLOOR = 1e-13
"""Rounding hides any lower one."""
_STEP, _LATTICE_STEP = 0.05, 0.015
"""Of the walk. With few ratios, the quantised channel jumps, and success comes in stretches."""
_FAR = 2.0
_WORK_A_RUN = 10 * SECOND
_STRIDE = 7
"""Rounds between two looks at the error rate, where no limit counts them."""
_PATIENCE = 500
"""Looks without a new best, after which a run must be going in circles."""
_PEAK_PROBES = 8
_EVERY_FRAME_STOPS = 1e-9
"""At this bit error rate a frame of any real length is a codeword, and its decoder stops."""


class NoiseBracket(NamedTuple):
    """Coordinates: success at `low`, and failure at `high`. Past the channel's ends, ±inf."""

    low: float
    high: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


class Search:
    def __init__(
        self,
        engine: Engine,
        iterations: int | None,
        target: float,
        tolerance: float,
        is_monotone: bool = True,
    ) -> None:
        """`tolerance` is in the coordinate. Only a monotone decoder's errors never rise again."""
        self.engine, self.iterations = engine, iterations
        self.target, self.tolerance = target, tolerance
        self._goal = target if iterations is None else target * 1e-3  # to interpolate from
        if not is_monotone:
            self._goal = min(self._goal, _EVERY_FRAME_STOPS)
        table, channel = engine.model.table, engine.model.channel
        lowest, highest = channel.known_range
        self.bottom = max(table.low, channel.coordinate(lowest) if lowest else -math.inf)
        self.top = min(table.high, channel.coordinate(highest) if highest < math.inf else math.inf)
        self.walked: list[tuple[float, float]] = []
        self.lowest_rate = math.nan
        """On the way through the latest run."""

    def rate(self, at: float) -> float:
        """The error rate at the end of a run; NaN if it was undecided at the end of its budget."""
        return self._run(at, self.iterations, self._goal, self.tolerance / 10)

    def first_rates(self, at: float, iterations: int) -> list[float]:
        """The channel's error rate, and that after each of the first iterations."""
        start, rates = float(self.engine.start(at) @ self.engine.judged), np.empty(iterations)
        return [start, *rates[: abs(self.engine.advance(rates, self._goal, 0.0))].tolist()]

    def resting_rate(self, at: float) -> float:
        return self._run(at, None, NO_FLOOR, 1e-3)

    def _run(self, at: float, limit: int | None, goal: float, calm: float) -> float:
        """A decoder cannot know which iteration was its best, so the last one counts."""
        engine, done, best_at = self.engine, 0, 0
        progress.report(f"decoding at noise {engine.model.channel.noise(at):.7g}")
        rate = best = float(engine.start(at) @ engine.judged)
        budget = engine.work + _WORK_A_RUN
        while rate > goal and done != limit:
            if engine.work > budget:
                return rate if rate <= self.target else math.nan
            rates = np.empty(min(64 + done // 2, 2**16, 2**16 if limit is None else limit - done))
            count = engine.advance(rates, goal, calm, _STRIDE if limit is None else 1)
            rates, done = rates[: abs(count)], done + abs(count)
            if (lowest := float(rates.min())) < best * (1 - calm):
                best_at = done
            rate, best = float(rates[-1]), min(best, lowest)
            if count < 0:
                break
            if limit is None and rate > goal and done >= _PATIENCE + 3 * best_at:
                return float(rates.max())  # it goes in circles, and may be stopped anywhere
        self.lowest_rate = max(best, goal / 2)
        return max(rate, goal / 2)

    def walk(self, start: float) -> NoiseBracket:
        """Down from where success can hardly be, to the first success."""
        channel, at = self.engine.model.channel, min(max(start, self.bottom), self.top)
        is_lattice = len(channel.atoms(channel.noise(at)).weights) < 16
        step, self.walked = _LATTICE_STEP if is_lattice else _STEP, [(at, self.rate(at))]
        if self.walked[0][1] <= self.target:
            return self.near(at, step)
        while at > self.bottom:
            above, at = at, max(at - step, self.bottom)
            self.walked.append((at, rate := self.rate(at)))
            if rate <= self.target:
                return NoiseBracket(at, self._failure_above(above))
            if len(self.walked) > 2:
                (upper, before), (_, lowest), _ = self.walked[-3:]
                if lowest < min(before / 2, rate) and (dip := self._dip(at, upper)) is not None:
                    return NoiseBracket(dip, upper)
            if rate < 1e-3 * self.walked[0][1] or start - at > _FAR:
                step *= 1.2
        return NoiseBracket(-math.inf, at)

    def _failure_above(self, at: float) -> float:
        return next((it for it, rate in self.walked[::-1] if it >= at and rate > self.target), at)

    def _dip(self, low: float, high: float) -> float | None:
        """A success where the error rate is lowest, between two steps of the walk."""
        for _ in range(_PEAK_PROBES):
            thirds = (2 * low + high) / 3, (low + 2 * high) / 3
            lower, upper = map(self.rate, thirds)
            if min(lower, upper) <= self.target:
                return thirds[upper <= self.target]
            low, high = (low, thirds[1]) if lower < upper else (thirds[0], high)
        return None

    def near(self, guess: float, step: float) -> NoiseBracket:
        """The nearest bracket, by steps that double."""
        succeeds = self.rate(guess := min(max(guess, self.bottom), self.top)) <= self.target
        while guess != (self.top if succeeds else self.bottom):
            other = min(guess + step, self.top) if succeeds else max(guess - step, self.bottom)
            if (self.rate(other) <= self.target) != succeeds:
                return NoiseBracket(min(guess, other), max(guess, other))
            guess, step = other, 2 * step
        return NoiseBracket(guess, math.inf) if succeeds else NoiseBracket(-math.inf, guess)

    def narrowed(self, bracket: NoiseBracket) -> NoiseBracket:
        """To twice the tolerance, or as far as runs can be decided."""
        low, high = bracket
        excess, side, undecided = [math.nan, math.nan], None, list[float]()
        while 2 * self.tolerance < high - low < math.inf:
            at = (low + high) / 2
            if undecided:
                gaps = (low, min(undecided)), (max(undecided), high)
                widest = max(gaps, key=lambda gap: gap[1] - gap[0])
                if widest[1] - widest[0] < max(np.ptp(undecided), self.tolerance):
                    break
                at = sum(widest) / 2
            elif self.iterations is not None and excess[0] < 0 < excess[1]:  # the Illinois method
                at = low + (high - low) * excess[0] / (excess[0] - excess[1])
                at = min(max(at, low + self.tolerance), high - self.tolerance)
            if math.isnan(rate := self.rate(at)):
                undecided.append(at)
                continue
            before, side = side, int(rate > self.target)
            low, high = (low, at) if side else (at, high)
            undecided = [it for it in undecided if low < it < high]
            excess[side] = math.log(rate / self.target)
            excess[1 - side] /= 2 if side == before else 1
        return NoiseBracket(low, high)

    def waterfall(self) -> float:
        """The foot of the walk's steepest fall."""
        falls = (
            (math.log(before / after) / (upper - lower), lower)
            for (upper, before), (lower, after) in pairwise(self.walked)
            if before > 0 < after
        )
        return max(falls, default=(0, self.walked[-1][0]))[1]
