"""The error rate at one level after another, and whether each is confirmed.

A failure is *seen* by a mixture if one hit on it would move the estimate only a little. Importance
sampling gives the rate of those well. A missing set leaves failures unseen, and two checks look for
them, of which neither rests on the list itself:

- The list is the union of two searches from other seeds, and each must see most of what the other
  does. That finds missing small sets.
- A descent brings failures from plain simulation down to the level, and the share of those that is
  unseen is added. That finds the waterfall, and whatever else is too diffuse for a list.
"""

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Flags, Floats
from ldpcstat._support.random import SEARCH, stream
from ldpcstat.error_floor.automorphisms import Symmetry
from ldpcstat.error_floor.descent import Descent, as_columns
from ldpcstat.error_floor.mixture import Mixture, Orbit
from ldpcstat.error_floor.rounds import SampledRound, weights_of
from ldpcstat.error_floor.set_list import SetList
from ldpcstat.error_floor.trial import Setting, Trial

MAX_ERROR = 0.15
"""The relative standard error of a confirmed rate. A factor of 1.5 is then at least 2.7 of them."""
_GOOD_ERROR = 0.1
"""At this one, no more of the budget is spent."""
_ONE_HIT = 0.04
"""A failure is seen if one hit on it is at most this share of the estimate."""
_MAX_MISSED_BY_BOTH = 0.06
_MAX_MISSED_BY_THE_BETTER = 0.2
_SETTLED = 0.04
"""Once no more of a descent's failures are unseen, it need not go further down."""
_ROOM_FOR_CHANCE = 5
_DEEP = 1e-7
"""Above this rate, frames that are hardly tilted see every failure, which says nothing of sets."""
_THINNED = 0.3
"""At this relative error, a descent has only about ten families left."""
_FIRST_FRAMES, _FEWEST_FRAMES = 160_000, 6000
_ROUNDS = 4
_WALKERS = 96, 4096
_USUAL_DECODINGS = 130
"""Of each walker, over a whole descent."""
_JUDGED_WALKERS = 256
_MAX_WALKER_VALUES = 40_000_000


class Rate(NamedTuple):
    value: float
    error: float
    """One standard error."""

    @property
    def relative_error(self) -> float:
        return self.error / self.value if self.value else math.inf


class Estimate(NamedTuple):
    sent: Rate
    message: Rate
    doubt: str | None
    """Why it is not confirmed, which makes its rates lower bounds."""
    frames: int
    unseen_share: float = 0.0
    shares: tuple[tuple[Orbit, float], ...] = ()


class Estimator:
    """Levels must come in order of falling noise. It keeps its lists and its descent between them."""

    def __init__(
        self, setting: Setting, symmetry: Symmetry, seed: int, jobs: int, budget: float
    ) -> None:
        self._setting, self._symmetry, self._jobs = setting, symmetry, jobs
        numbers = count()
        self._new_generator = lambda: stream(seed, SEARCH, len(setting.watched), next(numbers))
        self._first, self._second = self._new_list(), self._new_list()
        self._is_seeded = False
        a_walker = _USUAL_DECODINGS * setting.seconds(1, 0.6 * setting.iterations + 3)
        most = min(_WALKERS[1], _MAX_WALKER_VALUES // setting.code.length)
        self._descents_share = 0.3 * budget
        walkers = max(_WALKERS[0], min(int(self._descents_share / a_walker), most))
        self._descent = Descent(setting, walkers, self._new_generator(), jobs)
        self._has_taught = False
        self._spent = 0.0

    def _new_list(self) -> SetList:
        return SetList(self._setting, self._symmetry, self._new_generator(), self._jobs)

    @property
    def seconds(self) -> float:
        return self._spent + self._first.seconds + self._second.seconds + self._descent.seconds

    def at(self, trial: Trial, budget: float, reserve: float) -> Estimate:
        """Try with ever more frames, within the budget. Only the descent may draw on the reserve."""
        setting, start = self._setting, self.seconds
        a_frame = 2 * setting.seconds(1, 5 + 0.3 * setting.iterations)
        frames = max(_FEWEST_FRAMES, min(_FIRST_FRAMES, int(0.6 * budget / a_frame)))
        for found in self._first, self._second:
            found.move_to(trial)
        while True:
            before = self.seconds - self._descent.seconds
            for found in self._first, self._second:
                self._search(found, trial, frames, a_frame)
            self._is_seeded = True
            union = self._new_list()
            union.take_in(self._first)
            union.take_in(self._second)
            estimate = self._estimate(trial, union, frames, deadline=start + budget + reserve)
            self._spent += union.seconds
            taken = self.seconds - self._descent.seconds - before
            left = start + budget - self.seconds
            error = max(rate.relative_error for rate in self.watched_rates(estimate))
            if (not estimate.doubt and error < _GOOD_ERROR) or left < taken:
                return estimate
            frames = int(frames * min(2, left / taken))
            self._try_again(trial, union)

    def watched_rates(self, estimate: Estimate) -> tuple[Rate, ...]:
        is_for_the_message = self._setting.watched is self._setting.message
        return (estimate.message,) if is_for_the_message else (estimate.sent,)

    def _search(self, found: SetList, trial: Trial, frames: int, a_frame: float) -> None:
        is_new = not found.orbits
        a_round = frames // 14
        if is_new or not self._is_seeded:
            found.seed(trial, count=a_round // 12, seconds=max(0.02 * frames * a_frame, 0.05))
        for _ in range(_ROUNDS if is_new else _ROUNDS - 1):
            found.explore(trial, a_round, learned=a_round // 40)

    def _try_again(self, trial: Trial, union: SetList) -> None:
        """All that is known becomes the first list, and the second starts afresh."""
        self._spent += self._first.seconds + self._second.seconds - union.seconds
        self._first, self._second = union, self._new_list()
        descent = self._descent
        if descent.trial:
            # Half of the families teach, and from then on only the others judge.
            teachers = np.flatnonzero(descent.walkers.ancestors % 2)[:_JUDGED_WALKERS]
            llrs = as_columns(
                descent.trial, descent.walkers.normals[teachers], descent.trial.cells.values
            )
            union.learn_from(descent.trial, llrs)
            self._has_taught = True

    def _estimate(self, trial: Trial, union: SetList, frames: int, deadline: float) -> Estimate:
        union.sample(trial, union.mixture(frames // 10, tries_new=True))
        mixture = union.mixture(frames // 4, tries_new=False)
        lists = np.array(
            [
                [not orbit.sent_bits or _has(found, orbit) for found in (self._first, self._second)]
                for orbit in mixture.orbits
            ]
        )
        sampled = union.sample(trial, mixture, lists)
        weights = sampled.failures.weights
        heaviest_seen = _heaviest_seen(weights)
        is_seen = weights <= heaviest_seen
        kinds = sampled.failures.in_sent_bits, sampled.failures.in_message
        seen = [_mean(weights[is_seen & kind], sampled) for kind in kinds]
        stray = [_mean(weights[~is_seen & kind], sampled) for kind in kinds]
        seen_rate = float(weights[is_seen].sum() / sampled.frames)

        unseen = self._unseen(trial, mixture, seen_rate, heaviest_seen, deadline - union.seconds)
        rest = list(map(_credible, stray, unseen or stray))
        sent, message = (
            Rate(one.value + other.value, math.hypot(one.error, other.error))
            for one, other in zip(seen, rest, strict=True)
        )
        total = max(sent.value, message.value, 1e-300)
        estimate = Estimate(
            sent=sent,
            message=message,
            doubt=None,
            frames=sampled.frames,
            unseen_share=max(rate.value for rate in rest) / total,
            shares=tuple(zip(mixture.orbits[1:], sampled.shares[1:] / total, strict=True)),
        )
        doubt = None
        if unseen is None:
            doubt = "the budget ended before plain failures had been followed down to this level"
        elif not _searches_agree(sampled, is_seen, heaviest_seen, total):
            doubt = "two searches for sets found too many different ones"
        elif max(rate.relative_error for rate in self.watched_rates(estimate)) > MAX_ERROR:
            doubt = "too much of it comes from failures that lie on no known set"
        if not doubt:
            return estimate
        sent, message = (
            Rate(one.value + _surely(other), one.error)
            for one, other in zip(seen, unseen or [Rate(0, 0)] * 2, strict=True)
        )
        return estimate._replace(sent=sent, message=message, doubt=doubt)

    def _unseen(
        self,
        trial: Trial,
        mixture: Mixture,
        seen_rate: float,
        heaviest_seen: float,
        deadline: float,
    ) -> list[Rate] | None:
        """The rates of unseen failures, in the sent bits and in the message. None if out of reach."""
        descent = self._descent
        while True:
            if descent.trial is trial:
                return self._unseen_here(mixture, heaviest_seen)
            if descent.trial and descent.rate < _SETTLED * seen_rate:  # less noise brings fewer still
                return [Rate(0, descent.rate)] * 2
            has_had_its_share = descent.seconds > self._descents_share
            if descent.rate < _DEEP and (has_had_its_share or descent.relative_error > _THINNED):
                limit = heaviest_seen / max(seen_rate, 1e-300) * descent.rate
                _, is_unseen = self._judge(mixture, limit, most=_JUDGED_WALKERS)
                if is_unseen.mean() < _SETTLED:
                    return [Rate(0, 0)] * 2
            if self.seconds > deadline or not descent.step_towards(trial):
                return None

    def _judge(self, mixture: Mixture, limit: float, most: int) -> tuple[np.ndarray, Flags]:
        """Some of the descent's walkers, and whether each is heavier than the limit."""
        descent, ancestors = self._descent, self._descent.walkers.ancestors
        assert descent.trial
        walkers = np.arange(len(ancestors))
        if self._has_taught and (ancestors % 2 == 0).any():
            walkers = walkers[ancestors % 2 == 0]
        walkers, cells = walkers[:most], descent.trial.cells
        weights = []
        for start in range(0, len(walkers), _JUDGED_WALKERS):
            normals = descent.walkers.normals[walkers[start : start + _JUDGED_WALKERS]]
            scores = as_columns(descent.trial, normals, cells.scores)
            weights.append(weights_of(mixture.log_terms(cells, scores))[0])
        self._spent += len(walkers) * mixture.seconds_a_frame
        return walkers, np.concatenate(weights) > limit

    def _unseen_here(self, mixture: Mixture, heaviest_seen: float) -> list[Rate]:
        descent = self._descent
        walkers, is_unseen = self._judge(mixture, heaviest_seen, most=_WALKERS[1])
        families = descent.walkers.ancestors[walkers]
        rates = []
        for has_error in descent.errors_of(walkers):
            counts = is_unseen & has_error
            share = counts.mean()
            by_family = np.bincount(families, counts - share) / len(walkers)
            error = math.hypot(share * descent.relative_error, math.sqrt(by_family @ by_family))
            rates.append(Rate(float(descent.rate * share), descent.rate * error))
        return rates


def _has(found: SetList, orbit: Orbit) -> bool:
    return orbit.key in found.orbits


def _heaviest_seen(weights: Floats) -> float:
    """The largest weight that is at most `_ONE_HIT` of the sum of itself and all lighter ones."""
    rising = np.sort(weights)
    limits = _ONE_HIT * rising.cumsum()
    return float(limits[rising <= limits].max(initial=0))


def _mean(weights: Floats, sampled: SampledRound) -> Rate:
    """Of the failures with these weights. It is scaled first, since their squares may underflow."""
    largest = weights.max(initial=1e-300)
    scaled = weights / largest
    variance = max(scaled @ scaled - scaled.sum() ** 2 / sampled.frames, 0)
    unit = float(largest) / sampled.frames
    return Rate(unit * float(scaled.sum()), unit * math.sqrt(variance))


def _credible(stray: Rate, descended: Rate) -> Rate:
    """Of two rates of unseen failures: from the mixture's few heavy hits, and from the descent.

    One or two such hits are chance, unless the descent leaves no room for them.
    """
    has_many_hits = stray.relative_error < 0.5 and stray.value > descended.value
    if has_many_hits or stray.value > _ROOM_FOR_CHANCE * (descended.value + descended.error):
        return stray
    return descended


def _surely(rate: Rate) -> float:
    """A low end of a rough rate."""
    return rate.value * math.exp(-2 * rate.relative_error) if rate.relative_error < 0.5 else 0.0


def _searches_agree(
    sampled: SampledRound, is_seen: Flags, heaviest_seen: float, total: float
) -> bool:
    """By capture and recapture: what both miss is about what each alone finds, over their overlap."""
    weights, parts = sampled.failures.weights[is_seen], sampled.failures.parts[is_seen]
    by_first, by_second = (weights[:, None] <= 2 * heaviest_seen * parts).T
    both, only_first, only_second = (
        weights[which].sum() / sampled.frames / total
        for which in (by_first & by_second, by_first & ~by_second, by_second & ~by_first)
    )
    if both + only_first + only_second < _MAX_MISSED_BY_BOTH:
        return True  # the sets hardly matter at this level
    is_much_left = only_first * only_second > _MAX_MISSED_BY_BOTH * both
    return not is_much_left and min(only_first, only_second) <= _MAX_MISSED_BY_THE_BETTER
