"""The error rate at one level after another: two searches for sets, their union, and a descent."""

import math
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.random import SEARCH, stream
from ldpcstat.error_floor.automorphisms import Symmetry
from ldpcstat.error_floor.confirmation import (
    ONE_HIT,
    Judged,
    Rate,
    WeighedFailures,
    calibrated,
    judged,
    weighed,
)
from ldpcstat.error_floor.descent import Descent, as_columns
from ldpcstat.error_floor.graph import Columns
from ldpcstat.error_floor.mixture import Mixture, Orbit
from ldpcstat.error_floor.rounds import MAX_MESSAGE_BOOST, weights_of
from ldpcstat.error_floor.set_list import SetList
from ldpcstat.error_floor.trial import Setting, Trial

_GOOD_ERROR = 0.12
"""At this one, no more of the budget is spent."""
_SETTLED = 0.12
"""Once no more of a descent's failures are unseen, it need not go further down."""
_DEEP = 1e-7
"""Above this rate, frames that are hardly tilted see every failure, which says nothing of sets."""
_FIRST_FRAMES, _FEWEST_FRAMES = 160_000, 6000
_SECONDS_TO_WEIGH = 2.5e-5
"""What a frame usually costs beside its decoding: its weight, and learning from it."""
_ROUNDS = 4
_WALKERS = 96, 8192
_DESCENTS_SHARE = 0.45
_CENSUS_SHARE = 0.025
_USUAL_DECODINGS = 130
"""Of each walker, over a whole descent."""
_JUDGED_WALKERS = 256
_MAX_WALKER_VALUES = 40_000_000


class LevelEstimate(NamedTuple):
    sent: Judged
    message: Judged
    frames: int
    shares: tuple[tuple[Orbit, float], ...]

    @property
    def speaks_for_the_message(self) -> bool:
        """Whether the message's failures are common enough among all for the checks to see them."""
        return MAX_MESSAGE_BOOST * self.message.rate.value >= self.sent.rate.value


class Estimator:
    """Levels must come in order of falling noise. Its lists and its descent carry over."""

    def __init__(
        self, setting: Setting, symmetry: Symmetry, seed: int, jobs: int, budget: float
    ) -> None:
        self.setting, self._symmetry, self._jobs = setting, symmetry, jobs
        numbers = count()
        self._new_generator = lambda: stream(seed, SEARCH, len(setting.watched), next(numbers))
        self._first, self._second = self._new_list(), self._new_list()
        self._is_for_the_message = setting.watched is setting.message
        a_walker = _USUAL_DECODINGS * setting.seconds(1, 0.6 * setting.iterations + 3)
        most = min(_WALKERS[1], _MAX_WALKER_VALUES // setting.code.length)
        self._descents_share = _DESCENTS_SHARE * budget
        walkers = max(_WALKERS[0], min(int(self._descents_share / a_walker), most))
        self._descent = Descent(setting, walkers, self._new_generator(), jobs)
        self._census_seconds = _CENSUS_SHARE * budget
        self._has_taught = False
        self._settled_share: float | None = None
        self._spent = 0.0

    def _new_list(self) -> SetList:
        return SetList(self.setting, self._symmetry, self._new_generator(), self._jobs)

    @property
    def seconds(self) -> float:
        return self._spent + self._first.seconds + self._second.seconds + self._descent.seconds

    def at(self, trial: Trial, budget: float, reserve: float) -> LevelEstimate:
        """Try with ever more frames, within the budget. Only the descent draws on the reserve."""
        setting, start = self.setting, self.seconds
        a_frame = 2 * setting.seconds(1, 5 + 0.3 * setting.iterations) + _SECONDS_TO_WEIGH
        frames = max(_FEWEST_FRAMES, min(_FIRST_FRAMES, int(0.6 * budget / a_frame)))
        for found in self._first, self._second:
            found.move_to(trial)
        while True:
            before = self.seconds - self._descent.seconds
            for found in self._first, self._second:
                self._search(found, trial, frames, a_frame)
            union = self._new_list()
            union.take_in(self._first)
            union.take_in(self._second)
            estimate = self._estimate(trial, union, frames, deadline=start + budget + reserve)
            self._spent += union.seconds
            taken = self.seconds - self._descent.seconds - before
            left = start + budget - self.seconds
            wanted = [estimate.message] if estimate.speaks_for_the_message else []
            wanted = [estimate.message] if self._is_for_the_message else [estimate.sent, *wanted]
            is_good = all(not it.doubt and it.rate.relative_error < _GOOD_ERROR for it in wanted)
            if is_good or left < 0.7 * taken:
                return estimate
            frames = int(frames * min(2, left / taken))
            self._try_again(trial, union)

    def _search(self, found: SetList, trial: Trial, frames: int, a_frame: float) -> None:
        is_new = not found.orbits
        a_round = frames // 14
        if is_new:
            if not trial.only_erases:
                found.add(self._nearest_to_codewords, most=a_round // 48 + 1)
            found.seed(trial, count=a_round // 12, seconds=max(0.02 * frames * a_frame, 0.05))
        for _ in range(_ROUNDS if is_new else _ROUNDS - 1):
            found.explore(trial, a_round, learned=a_round // 40)

    @cached_property
    def _nearest_to_codewords(self) -> list[Columns]:
        """A code without symmetry may have one such set, which a random search easily misses."""
        return self._first.small_sets(self._census_seconds, max_unsatisfied=2)

    def _try_again(self, trial: Trial, union: SetList) -> None:
        """All that is known becomes the first list, and the second starts afresh."""
        self._spent += self._first.seconds + self._second.seconds - union.seconds
        self._first, self._second = union, self._new_list()
        descent = self._descent
        if descent.trial and (descent.walkers.ancestors % 2 == 0).any():
            # Half of the families teach, and from then on only the others judge.
            teachers = np.flatnonzero(descent.walkers.ancestors % 2)[:_JUDGED_WALKERS]
            llrs = as_columns(
                descent.trial, descent.walkers.normals[teachers], descent.trial.cells.values
            )
            union.learn_from(descent.trial, llrs)
            self._has_taught = True

    def _estimate(
        self, trial: Trial, union: SetList, frames: int, deadline: float
    ) -> LevelEstimate:
        union.sample(trial, union.mixture(frames // 10, tries_new=True))
        mixture = union.mixture(frames // 4, tries_new=False)
        lists = np.array(
            [
                [not orbit.sent_bits or _has(found, orbit) for found in (self._first, self._second)]
                for orbit in mixture.orbits
            ]
        )
        sampled = union.sample(trial, mixture, lists)
        kinds = [
            weighed(sampled, sampled.failures.in_sent_bits),
            weighed(sampled, sampled.failures.in_message),
        ]
        unseen = self._unseen(trial, mixture, kinds, deadline - union.seconds)
        sent, message = map(judged, kinds, unseen or (None, None))
        rates = sampled.rates_by_orbit(max(kind.heaviest_seen for kind in kinds))
        shares = rates[1:] / max(sent.rate.value, message.rate.value, rates.sum(), 1e-300)
        return LevelEstimate(
            sent=sent,
            message=message,
            frames=sampled.frames,
            shares=tuple(zip(mixture.orbits[1:], shares, strict=True)),
        )

    def _unseen(
        self, trial: Trial, mixture: Mixture, kinds: list[WeighedFailures], deadline: float
    ) -> list[Rate] | None:
        """The rates of unseen failures in the sent bits and the message. None if out of reach."""
        descent, watched = self._descent, kinds[self._is_for_the_message]
        if self._settled_share is not None:
            return _shares_of(kinds, self._settled_share)
        while descent.trial is not trial:
            if descent.trial and descent.rate < ONE_HIT * watched.seen.value:
                return self._bounded()
            has_had_its_share = descent.seconds > self._descents_share or descent.is_thinned
            if descent.rate < _DEEP and has_had_its_share and watched.seen.value:
                limit = watched.heaviest_seen / watched.seen.value * descent.rate
                share = float((self._weigh(mixture, most=_JUDGED_WALKERS)[1] > limit).mean())
                if share < _SETTLED:
                    self._settled_share = share
                    return _shares_of(kinds, share)
            is_late = self.seconds > deadline and descent.seconds > 2 * self._descents_share
            if is_late or not descent.step_towards(trial):
                return None
        walkers, weights = self._weigh(mixture, most=_WALKERS[1])
        families = descent.walkers.ancestors[walkers]
        rates = []
        for kind, has_error in zip(kinds, descent.errors_of(walkers), strict=True):
            is_seen = weights <= kind.heaviest_seen
            unseen, seen = has_error & ~is_seen, has_error & is_seen
            value, error = calibrated(descent.rate, families, unseen, seen, kind.seen)
            rates.append(Rate(value, math.hypot(error, value * descent.doubt)))
        return rates

    def _bounded(self) -> list[Rate]:
        """The descent's own rate is already too low to matter, and falls with the noise."""
        walkers = np.arange(len(self._descent.walkers.ancestors))
        shares = (float(has_error.mean()) for has_error in self._descent.errors_of(walkers))
        return [Rate(0, float(self._descent.rate) * share) for share in shares]

    def _weigh(self, mixture: Mixture, most: int) -> tuple[Integers, Floats]:
        """Some of the descent's walkers, and their weights under the mixture."""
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
        return walkers, np.concatenate(weights)


def _shares_of(kinds: list[WeighedFailures], most: float) -> list[Rate]:
    """The unseen share falls with the noise, so it lies between 0 and what a higher level had."""
    return [Rate(most / 2 * kind.seen.value, most / 2 * kind.seen.value) for kind in kinds]


def _has(found: SetList, orbit: Orbit) -> bool:
    return orbit.key in found.orbits
