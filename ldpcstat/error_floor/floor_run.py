"""The levels of a floor, from the noisiest on: simulated while that will do, and then sampled."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import pdtr, pdtrc

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING, warned
from ldpcstat._support.results import Interval
from ldpcstat._support.threads import check_jobs
from ldpcstat.codes import parse_finite
from ldpcstat.error_floor.automorphisms import Symmetry, symmetry_of
from ldpcstat.error_floor.confirmation import Judged, Rate
from ldpcstat.error_floor.estimator import Estimator, LevelEstimate
from ldpcstat.error_floor.graph import tanner_graph, unsatisfied_checks
from ldpcstat.error_floor.options import FloorOptions, default_floor_budget
from ldpcstat.error_floor.results import PLAIN, SAMPLED, ErrorFloor, FloorCurve, HarmfulSet
from ldpcstat.error_floor.subject import searched_code
from ldpcstat.error_floor.trial import Setting, Trial
from ldpcstat.simulation.counts import Counts
from ldpcstat.simulation.curve_run import is_interrupt
from ldpcstat.simulation.levels import noise_levels
from ldpcstat.simulation.options import SimulateOptions
from ldpcstat.simulation.simulator import Simulator

_ENOUGH_FAILURES, _GOOD_FAILURES = 100, 400
_PLAIN_SHARE = 0.05
"""Of a level's budget, for finding out whether plain simulation will do."""
_SIGN_OF_FAILURES = 5
_SLACK, _BY_CHANCE = 1.25, 1e-3
"""Plain frames contradict an estimate if, even this factor off, it makes their count this rare."""
_LOWEST_CHANCE = 1e-12
_MAX_FRAMES_SECONDS = 1.0
_LISTED_SETS, _LISTED_SHARE = 20, 0.002
_LEAD_IN_SHARE, _MAX_LEAD_IN = 0.05, 40


class FloorRun:
    """Making one checks the request. No frame is sent before `run`."""

    def __init__(self, options: FloorOptions) -> None:
        self.options, self._jobs = options, check_jobs(options.jobs)
        family = parse_finite(options.code)
        code = searched_code(family, options.length, options.seed)
        if code.bias:
            raise InputError(f"{family.name} has a biased message, which `floor` does not take")
        self.simulator = simulator = Simulator(
            SimulateOptions(
                family,
                options.channel,
                length=options.length,
                seed=options.seed,
                decoder=options.decoder,
                schedule=options.schedule,
                iterations=options.iterations,
            )
        )
        channel, message = simulator.channel, simulator.message.columns
        self.noises = noise_levels(channel, options.noise, options.ebn0, simulator.rate.value)
        self.setting = Setting(
            code=simulator.code,
            channel=channel,
            decoder=simulator.decoder,
            schedule=options.schedule,
            iterations=options.iterations,
            message=message,
            watched=np.union1d(np.flatnonzero(code.judged), message),
        )
        self.budget = options.budget or default_floor_budget(len(code.matrix.rows))
        self._check_reach()
        self._estimators: dict[bool, Estimator] = {}
        self._plain_seconds = 0.0
        self._last_rate = 1.0
        self.interrupted = False

    def _check_reach(self) -> None:
        setting = self.setting
        a_frame = setting.seconds(1, setting.iterations)
        most_seconds = min(max(self.budget, 80) / 8000, _MAX_FRAMES_SECONDS)
        if a_frame > most_seconds:
            fitting = int(setting.iterations * most_seconds / a_frame)
            raise InputError(
                f"a failed frame of {setting.iterations:,} iterations is too slow for a budget of "
                f"{self.budget:g} seconds. Take at most --iterations {fitting}, or a larger budget"
            )
        for noise in self.noises:
            (right,), _ = setting.channel.tails(noise, np.array([1e-9]))
            if 1 - right < _LOWEST_CHANCE:
                raise InputError(
                    f"at {setting.channel.symbol} = {noise:g}, fewer than one bit in "
                    f"{1 / _LOWEST_CHANCE:g} is wrong or erased. Take a level with more noise"
                )

    @property
    def seconds(self) -> float:
        """As counted so far."""
        return self._plain_seconds + sum(it.seconds for it in self._estimators.values())

    def run(self, on_level: Callable[[FloorCurve], None] | None = None) -> FloorCurve:
        """`on_level` gets the levels so far, in the order in which they are done."""
        levels = sorted(set(self.noises), reverse=True)
        done: dict[float, ErrorFloor] = {}
        try:
            for index, noise in enumerate(levels):
                left = max(self.budget - self.seconds, 0.2 * self.budget / len(levels))
                budget = left / (len(levels) - index)
                done[noise] = self._level(noise, budget, reserve=(left - budget) / 2)
                if on_level:
                    on_level(FloorCurve(done.values()))
        except (KeyboardInterrupt, SystemError) as error:
            if not is_interrupt(error):
                raise
            self.interrupted = True
            warned(f"The curve was interrupted after {len(done):,} of {len(levels):,} levels.")
        return FloorCurve(done[noise] for noise in self.noises if noise in done)

    def lead_in(self) -> FloorCurve:
        """Plain simulations from the top of the waterfall down towards the levels, for a plot."""
        channel = self.setting.channel
        step = 2.5 / math.sqrt(self.setting.code.length)
        coordinate, points = channel.coordinate(max(self.noises)), FloorCurve()
        levels = []
        for number in range(1, _MAX_LEAD_IN):
            if not channel.is_known_at(noise := channel.noise(coordinate + number * step)):
                break
            levels.append(noise)
            trial = Trial(self.setting, noise, self.options.seed)
            if trial.loop.run(64, self.setting.iterations).message_frame_errors > 32:
                break
        for noise in reversed(levels):
            counts = self._plain(
                Trial(self.setting, noise, self.options.seed), self.budget * _LEAD_IN_SHARE
            )
            if min(counts.frame_errors, counts.message_frame_errors) < 4 * _SIGN_OF_FAILURES:
                break
            points.append(self._point(noise, *_plain_rates(counts), PLAIN, counts.frames))
        return points

    def _plain(self, trial: Trial, budget: float) -> Counts:
        """Ever more frames, while enough failures may still come within the budget."""
        setting, counts, seconds = self.setting, Counts(), 0.0
        frames = setting.batch
        while True:
            counts = trial.loop.run(frames, setting.iterations, jobs=self._jobs, counts=counts)
            seconds = setting.seconds(counts.frames, counts.iterations) / 2  # it draws faster
            failures = [counts.frame_errors]
            if len(setting.message):
                failures.append(counts.message_frame_errors)
            wanting = min(failures)
            if wanting < _SIGN_OF_FAILURES and max(failures) < _GOOD_FAILURES:
                wanting = max(failures)
            is_in_reach = wanting >= _SIGN_OF_FAILURES and wanting * budget > 120 * seconds
            has_enough = wanting >= (_GOOD_FAILURES if seconds < budget / 8 else _ENOUGH_FAILURES)
            if has_enough or not (is_in_reach or seconds < _PLAIN_SHARE * budget):
                self._plain_seconds += seconds
                return counts
            frames += max(frames // 2, setting.batch)

    def _level(self, noise: float, budget: float, reserve: float) -> ErrorFloor:
        trial, start = Trial(self.setting, noise, self.options.seed), self.seconds
        affordable = budget / self.setting.seconds(0.5, 2)
        counts = self._plain(trial, budget if self._last_rate * affordable > 20 else 0)
        sent, message = plain = tuple(map(Judged, _plain_rates(counts)))
        needs_message = counts.message_frame_errors < _ENOUGH_FAILURES and len(self.setting.message)
        estimates = []
        if counts.frame_errors < _ENOUGH_FAILURES:
            estimates.append(
                self._estimator(False).at(trial, start + budget - self.seconds, reserve)
            )
            sent = _checked(estimates[0].sent, plain[0].rate, counts.frames)
        if needs_message:
            if not (estimates and estimates[0].speaks_for_the_message):
                estimator = self._estimator(True)
                left = max(start + budget - self.seconds, budget / 2)
                estimates.append(estimator.at(Trial(estimator.setting, noise), left, reserve))
            message = _checked(estimates[-1].message, plain[1].rate, counts.frames)
        self._last_rate = sent.rate.value or self._last_rate
        if not estimates:
            return self._point(noise, sent.rate, message.rate, PLAIN, counts.frames)
        doubt = sent.doubt or (message.doubt and f"for the message, {message.doubt}")
        frames, sets = estimates[0].frames, self._sets(estimates[0])
        return self._point(noise, sent.rate, message.rate, SAMPLED, frames, sets, doubt)

    @cached_property
    def _symmetry(self) -> Symmetry:
        code = self.setting.code
        return symmetry_of(code.matrix, code.copies, may_be_rough=True)

    def _estimator(self, is_for_the_message: bool) -> Estimator:
        if is_for_the_message not in self._estimators:
            setting = self.setting
            if is_for_the_message:
                setting = setting._replace(watched=setting.message)
            self._estimators[is_for_the_message] = Estimator(
                setting, self._symmetry, self.options.seed, self._jobs, self.budget
            )
        return self._estimators[is_for_the_message]

    def _sets(self, estimate: LevelEstimate) -> tuple[HarmfulSet, ...]:
        code = self.setting.code
        graph = tanner_graph(code.matrix, code.copies)
        sets = []
        for orbit, share in sorted(estimate.shares, key=lambda pair: -pair[1])[:_LISTED_SETS]:
            if share >= _LISTED_SHARE:
                columns = min(map(tuple, np.sort(orbit.images).tolist()))
                harmful = HarmfulSet(
                    size=len(columns),
                    unsatisfied=len(unsatisfied_checks(graph, columns)),
                    count=len(orbit.images),
                    share=round(min(float(share), 1), 4),
                    columns=columns,
                )
                sets.append(harmful)
        return tuple(sets)

    def _point(
        self,
        noise: float,
        sent: Rate,
        message: Rate,
        method: str,
        frames: int,
        sets: tuple[HarmfulSet, ...] = (),
        doubt: str | None = None,
    ) -> ErrorFloor:
        simulator, setting = self.simulator, self.setting
        notes = simulator.notes
        if doubt:
            why = f"this is only a lower bound, since {doubt}. A larger budget may confirm it."
            notes = (WARNING + why, *notes)
        return ErrorFloor(
            code=simulator.family.name,
            channel=setting.channel.name,
            noise=noise,
            ebn0=setting.channel.ebn0(noise, simulator.rate.value),
            rate=simulator.rate.value,
            rate_kind=simulator.rate.kind,
            length=setting.code.length,
            seed=self.options.seed,
            decoder=setting.decoder.name,
            schedule=setting.schedule,
            max_iterations=setting.iterations,
            fer=float(sent.value),
            fer_error=float(sent.error),
            fer_interval=_interval(sent, is_confirmed=not doubt),
            message_fer=float(message.value),
            message_fer_error=float(message.error),
            message_fer_interval=_interval(message, is_confirmed=not doubt),
            confirmed=not doubt,
            method=method,
            frames=frames,
            sets=sets,
            notes=notes,
        )


def _plain_rates(counts: Counts) -> tuple[Rate, Rate]:
    def rate(failures: int) -> Rate:
        share = failures / counts.frames
        return Rate(share, math.sqrt(share * (1 - share) / counts.frames))

    return rate(counts.frame_errors), rate(counts.message_frame_errors)


def _checked(sampled: Judged, plain: Rate, frames: int) -> Judged:
    """Plain frames may contradict an estimate, and raise a lower bound."""
    failures, expected = round(plain.value * frames), sampled.rate.value * frames
    are_too_many = failures > 0 and pdtrc(failures - 1, expected * _SLACK) < _BY_CHANCE
    doubt = sampled.doubt
    if are_too_many or pdtr(failures, expected / _SLACK) < _BY_CHANCE:
        doubt = doubt or f"{failures} of {frames:,} plain frames failed, which does not fit it"
        sampled = Judged(Rate(0, 0))
    low_end = Rate(plain.value - 2 * plain.error, plain.error)
    return Judged(max(sampled.rate, low_end), doubt) if doubt else sampled


def _interval(rate: Rate, is_confirmed: bool) -> Interval:
    factor = math.exp(1.96 * min(rate.relative_error, 10)) if rate.value else 1.0
    return float(rate.value / factor), float(min(rate.value * factor, 1) if is_confirmed else 1)
