"""The highest noise at which a decoder reaches its target. Less noise need not do better.

Noise levels here are in the solver's coordinate (see `Channel.coordinate`), and a rate is a bit
error rate.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat.density_evolution.engines import Engine
from ldpcstat.solver.budget import SECOND

NO_FLOOR = 1e-13
"""Rounding hides any error floor below this."""
_WALK_STEP = 0.05
_LATTICE_STEP = 0.015
"""The step on a channel with few LLRs. Its quantised form jumps, so success comes in stretches."""
_FEW_LLRS = 16
_FAR = 2.0
"""This far from its start, the walk lengthens its steps."""
_WORK_A_RUN = 10 * SECOND
_MAX_BATCH = 2**16
"""The most error rates that one call of the engine gives."""
_STRIDE = 7
"""The iterations between two looks at the error rate, where no limit counts them."""
_PATIENCE = 500
"""After this many looks without a new lowest rate, a run must be going in circles."""
_DIP_PROBES = 8
_EVERY_FRAME_STOPS = 1e-9
"""At this bit error rate a frame of any real length is a codeword, and its decoder stops."""


class NoiseBracket(NamedTuple):
    """Decoding succeeds at `low` and fails at `high`. Past the channel's ends they are ±inf."""

    low: float
    high: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


class WalkStep(NamedTuple):
    coordinate: float
    rate: float


class Search:
    """Runs one engine at any noise level, to bracket the level at which it meets `target`.

    `iterations` is None for no limit, and `tolerance` is in the coordinate. `is_monotone` says that
    the error rate never rises from one iteration to the next.
    """

    def __init__(
        self,
        engine: Engine,
        iterations: int | None,
        target: float,
        tolerance: float,
        is_monotone: bool = True,
    ) -> None:
        self.engine = engine
        self.iterations = iterations
        self.target = target
        self.tolerance = tolerance
        # With a limit on iterations, a run goes on below the target to give a rate to interpolate.
        self._stop_rate = target if iterations is None else target * 1e-3
        if not is_monotone:
            self._stop_rate = min(self._stop_rate, _EVERY_FRAME_STOPS)
        table = engine.model.table
        channel = engine.model.channel
        lowest, highest = channel.known_range
        self.bottom = max(table.low, channel.coordinate(lowest) if lowest else -math.inf)
        self.top = min(table.high, channel.coordinate(highest) if highest < math.inf else math.inf)
        """The channel is known from `bottom` to `top`."""
        self.walked: list[WalkStep] = []
        self.lowest_rate = math.nan
        """The lowest error rate on the way through the latest run."""

    def clamp(self, coordinate: float) -> float:
        return min(max(coordinate, self.bottom), self.top)

    def rate(self, at: float) -> float:
        """The error rate at the end of a run; NaN if it was undecided at the end of its budget."""
        return self._run(at, self.iterations, self._stop_rate, rest_tolerance=self.tolerance / 10)

    def succeeds(self, at: float) -> bool:
        return self.rate(at) <= self.target

    def first_rates(self, at: float, iterations: int) -> list[float]:
        """The channel's error rate, and that after each of the first iterations."""
        channel_rate = float(self.engine.start(at) @ self.engine.judged)
        rates = np.empty(iterations)
        count = abs(self.engine.advance(rates, self._stop_rate, rest_tolerance=0.0))
        return [channel_rate, *rates[:count].tolist()]

    def resting_rate(self, at: float) -> float:
        """The error rate at which unlimited iterations come to rest."""
        return self._run(at, limit=None, stop_rate=NO_FLOOR, rest_tolerance=1e-3)

    def _run(self, at: float, limit: int | None, stop_rate: float, rest_tolerance: float) -> float:
        """A decoder cannot know which iteration was its best, so the last one counts."""
        engine = self.engine
        progress.report(f"decoding at noise {engine.model.channel.noise(at):.7g}")
        rate = float(engine.start(at) @ engine.judged)
        lowest = rate
        looks = 0
        looks_at_lowest = 0
        stride = _STRIDE if limit is None else 1
        budget = engine.work + _WORK_A_RUN
        while rate > stop_rate and looks != limit:
            if engine.work > budget:
                return rate if rate <= self.target else math.nan
            batch = min(64 + looks // 2, _MAX_BATCH)
            if limit is not None:
                batch = min(batch, limit - looks)
            rates = np.empty(batch)
            count = engine.advance(rates, stop_rate, rest_tolerance, stride)
            is_at_rest = count < 0
            rates = rates[: abs(count)]
            looks += len(rates)
            batch_lowest = float(rates.min())
            if batch_lowest < lowest * (1 - rest_tolerance):
                looks_at_lowest = looks
            lowest = min(lowest, batch_lowest)
            rate = float(rates[-1])
            if is_at_rest:
                break
            if limit is None and rate > stop_rate and looks >= _PATIENCE + 3 * looks_at_lowest:
                return float(rates.max())  # it goes in circles, and may be stopped anywhere
        self.lowest_rate = max(lowest, stop_rate / 2)
        return max(rate, stop_rate / 2)

    def walk(self, start: float) -> NoiseBracket:
        """Step down from `start`, where success is unlikely, to the first success."""
        channel = self.engine.model.channel
        at = self.clamp(start)
        is_lattice = len(channel.atoms(channel.noise(at)).weights) < _FEW_LLRS
        step = _LATTICE_STEP if is_lattice else _WALK_STEP
        first_rate = self.rate(at)
        self.walked = [WalkStep(at, first_rate)]
        if first_rate <= self.target:
            return self.near(at, step)
        while at > self.bottom:
            above = at
            at = max(at - step, self.bottom)
            rate = self.rate(at)
            self.walked.append(WalkStep(at, rate))
            if rate <= self.target:
                return NoiseBracket(low=at, high=self._failure_above(above))
            if len(self.walked) > 2:
                upper, middle, _ = self.walked[-3:]
                if middle.rate < min(upper.rate / 2, rate):
                    success = self._success_in_dip(at, upper.coordinate)
                    if success is not None:
                        return NoiseBracket(low=success, high=upper.coordinate)
            if rate < 1e-3 * first_rate or start - at > _FAR:
                step *= 1.2
        return NoiseBracket(low=-math.inf, high=at)

    def _failure_above(self, at: float) -> float:
        """The nearest step of the walk from `at` up that failed, and was not just undecided."""
        for coordinate, rate in reversed(self.walked):
            if coordinate >= at and rate > self.target:
                return coordinate
        return at

    def _success_in_dip(self, low: float, high: float) -> float | None:
        """Look for a success where the error rate is lowest, by ternary search."""
        for _ in range(_DIP_PROBES):
            lower = (2 * low + high) / 3
            upper = (low + 2 * high) / 3
            lower_rate = self.rate(lower)
            upper_rate = self.rate(upper)
            if min(lower_rate, upper_rate) <= self.target:
                return upper if upper_rate <= self.target else lower
            if lower_rate < upper_rate:
                high = upper
            else:
                low = lower
        return None

    def near(self, guess: float, step: float) -> NoiseBracket:
        """The bracket nearest to `guess`, found by steps that double."""
        guess = self.clamp(guess)
        succeeds = self.succeeds(guess)
        end = self.top if succeeds else self.bottom
        while guess != end:
            other = min(guess + step, end) if succeeds else max(guess - step, end)
            if self.succeeds(other) != succeeds:
                return NoiseBracket(low=min(guess, other), high=max(guess, other))
            guess = other
            step *= 2
        if succeeds:
            return NoiseBracket(low=guess, high=math.inf)
        return NoiseBracket(low=-math.inf, high=guess)

    def narrowed(self, bracket: NoiseBracket) -> NoiseBracket:
        """Narrow it to twice the tolerance, or as far as runs can be decided.

        Without a limit on iterations the rate jumps at the threshold, so this bisects. With one,
        it interpolates log(rate / target) by the Illinois method.
        """
        low, high = bracket
        low_excess = math.nan
        high_excess = math.nan
        last_failed = None
        undecided: list[float] = []
        while 2 * self.tolerance < high - low < math.inf:
            at = (low + high) / 2
            if undecided:
                gaps = [(low, min(undecided)), (max(undecided), high)]
                gap_low, gap_high = max(gaps, key=lambda gap: gap[1] - gap[0])
                if gap_high - gap_low < max(np.ptp(undecided), self.tolerance):
                    break
                at = (gap_low + gap_high) / 2
            elif self.iterations is not None and low_excess < 0 < high_excess:
                at = low + (high - low) * low_excess / (low_excess - high_excess)
                at = min(max(at, low + self.tolerance), high - self.tolerance)
            rate = self.rate(at)
            if math.isnan(rate):
                undecided.append(at)
                continue
            failed = rate > self.target
            # An end that stays twice in a row has its excess halved, which draws the next probe.
            damping = 2 if failed == last_failed else 1
            if failed:
                high = at
                high_excess = math.log(rate / self.target)
                low_excess /= damping
            else:
                low = at
                low_excess = math.log(rate / self.target)
                high_excess /= damping
            last_failed = failed
            undecided = [coordinate for coordinate in undecided if low < coordinate < high]
        return NoiseBracket(low=low, high=high)

    def waterfall(self) -> float:
        """The foot of the step of the walk over which the error rate fell most steeply."""
        falls = []
        for upper, lower in pairwise(self.walked):
            if upper.rate > 0 and lower.rate > 0:
                slope = math.log(upper.rate / lower.rate) / (upper.coordinate - lower.coordinate)
                falls.append((slope, lower.coordinate))
        if not falls:
            return self.walked[-1].coordinate
        _, foot = max(falls)
        return foot
