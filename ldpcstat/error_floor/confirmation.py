"""When a sampled error rate counts as confirmed.

A failure is *seen* by a mixture if one hit on it would move the estimate only a little. Importance
sampling gives the rate of those well. A missing set leaves failures unseen, and two checks look for
them, of which neither rests on the list itself:

- The list is the union of two searches from other seeds, and their overlap must leave little
  that both missed. That finds missing small sets.
- A descent brings failures from plain simulation down to the level, and the rate of those that are
  unseen is added. That finds the waterfall, and whatever else is too diffuse for a list.
"""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Flags, Floats, Integers
from ldpcstat.error_floor.rounds import SampledRound

MAX_ERROR = 0.16
"""The relative standard error of a confirmed rate. A factor of 1.5 is at least 2.5 of them."""
ONE_HIT = 0.05
"""A failure is seen if one hit on it is at most this share of the estimate."""
_MAX_MISSED_BY_BOTH = 0.06
_MAX_MISSED_BY_THE_BETTER = 0.2
_LEAST_OVERLAP = 0.15
_ROOM_FOR_CHANCE = 5
_MAX_CORRECTION = 4


class Rate(NamedTuple):
    value: float
    error: float
    """One standard error."""

    @property
    def relative_error(self) -> float:
        return self.error / self.value if self.value else math.inf


class Judged(NamedTuple):
    rate: Rate
    doubt: str | None = None
    """Why it is not confirmed, which makes the rate a lower bound."""


class WeighedFailures(NamedTuple):
    """What a round of importance sampling says of one kind of failure."""

    heaviest_seen: float
    seen: Rate
    stray: Rate
    """Of its few hits that were heavier."""
    by_both: float
    by_one: tuple[float, float]
    """The rate that both searches see, and that only the first or only the second does."""


def heaviest_seen(weights: Floats) -> float:
    rising = np.sort(weights)
    limits = ONE_HIT * rising.cumsum()
    return float(limits[rising <= limits].max(initial=0))


def weighed(sampled: SampledRound, is_of_the_kind: Flags) -> WeighedFailures:
    weights, parts = (
        sampled.failures.weights[is_of_the_kind],
        sampled.failures.parts[is_of_the_kind],
    )
    heaviest = heaviest_seen(weights)
    is_seen = weights <= heaviest
    # Alone, a search would have given all the frames to its own sets.
    first, second = ((weights[:, None] <= 2 * heaviest * parts) & is_seen[:, None]).T

    def rate(which: Flags) -> Rate:
        return _mean(weights[which], sampled.frames)

    return WeighedFailures(
        heaviest_seen=heaviest,
        seen=rate(is_seen),
        stray=rate(~is_seen),
        by_both=rate(first & second).value,
        by_one=(rate(first & ~second).value, rate(second & ~first).value),
    )


def _mean(weights: Floats, frames: int) -> Rate:
    """The weights are scaled first, since their squares may underflow."""
    largest = weights.max(initial=1e-300)
    scaled = weights / largest
    variance = max(scaled @ scaled - scaled.sum() ** 2 / frames, 0)
    unit = float(largest) / frames
    return Rate(unit * float(scaled.sum()), unit * math.sqrt(variance))


def calibrated(rate: float, families: Integers, unseen: Flags, seen: Flags, known: Rate) -> Rate:
    """A descent's rate of unseen failures, with that of the seen ones as a control.

    The rate of the seen ones is `known` well. As far as the same families have both kinds, the
    descent has the same error in both, and that is taken out. Half of its error always stays.
    """
    if not unseen.any():
        return Rate(0, 0)
    value = rate * float(unseen.mean())
    own, others = (np.bincount(families, kind) / max(kind.sum(), 1) for kind in (unseen, seen))
    if not (seen.any() and known.value):
        return Rate(value, value * math.sqrt(own @ own))
    slope = min(own @ others / (others @ others), 1)
    correction = np.clip(known.value / (rate * seen.mean()), 1 / _MAX_CORRECTION, _MAX_CORRECTION)
    value *= float(correction**slope)
    left = own - slope * others
    variance = max(left @ left, own @ own / 4) + (slope * known.relative_error) ** 2
    return Rate(value, value * math.sqrt(variance))


def judged(failures: WeighedFailures, unseen: Rate | None) -> Judged:
    """`unseen` is None if the descent did not get far enough."""
    seen = failures.seen
    if unseen is None:
        return Judged(
            seen, "the budget ended before plain failures were followed down to this level"
        )
    rest = _credible(failures.stray, unseen)
    total = Rate(seen.value + rest.value, math.hypot(seen.error, rest.error))
    if total.relative_error > MAX_ERROR:
        doubt = "too much of it comes from failures that lie on no known set"
    elif not _searches_agree(failures, total.value):
        doubt = "two searches for sets found too many different ones"
    else:
        return Judged(total)
    low_end = (
        unseen.value * math.exp(-2 * unseen.relative_error) if unseen.relative_error < 0.5 else 0
    )
    return Judged(Rate(seen.value + low_end, seen.error), doubt)


def _credible(stray: Rate, descended: Rate) -> Rate:
    """Of two rates of unseen failures: from the mixture's few heavy hits, and from the descent.

    One or two such hits are chance, unless the descent leaves no room for them.
    """
    has_many_hits = stray.relative_error < 0.5 and stray.value > descended.value
    if has_many_hits or stray.value > _ROOM_FOR_CHANCE * (descended.value + descended.error):
        return stray
    return descended


def _searches_agree(failures: WeighedFailures, total: float) -> bool:
    """By capture and recapture: what both miss is what each alone sees, multiplied, over both."""
    both, first, second = (rate / total for rate in (failures.by_both, *failures.by_one))
    if both + first + second < _MAX_MISSED_BY_BOTH:
        return True  # the sets hardly matter at this level
    if both < _LEAST_OVERLAP * (both + first + second):
        return False  # a search that finds next to nothing confirms nothing
    is_much_left = first * second > _MAX_MISSED_BY_BOTH * both
    return not is_much_left and min(first, second) <= _MAX_MISSED_BY_THE_BETTER
