"""The frame error rate from the folds. docs/finite-length.md explains each term.

Distances from a fold are in standard deviations of the waterfall, and on the scale of capacity,
where every channel is alike.
"""

import math
from functools import cache
from typing import NamedTuple

from scipy.special import ndtr, ndtri

from ldpcstat.finite_length.folds import Fold, folds, no_law
from ldpcstat.finite_length.iteration_limit import Reach
from ldpcstat.finite_length.normal_approximation import crossing, information
from ldpcstat.finite_length.options import MAX_LENGTH
from ldpcstat.solver.model import Model

_FEWEST_BITS = 64
"""Of the message, and of the checks."""
_STEP = 1e-5
_FINENESS = 0.02


class Constants(NamedTuple):
    """The same for every code and channel. tests/waterfalls/fit.py fits them to simulations."""

    shift: float = 0.56
    """Of the waterfall's middle, times n^(1/6)."""
    crowded: float = 0.5
    """The distance from the fold at which decoding is half as slow as at the fold."""
    luck: float = 1.06
    """A frame may finish though density evolution leaves several wrong bits in it."""
    scatter: float = 1.33
    """Frames differ in how soon their last errors go."""
    usual_width: float = 1.243
    pull: float = 0.13
    sharpness: float = 10
    """Few iterations pull the relative width towards the usual one, this far and this sharply."""


class _Gauge:
    def __init__(self, model: Model, fold: Fold) -> None:
        self._channel = channel = model.channel
        self._capacity, self._spread = information(channel, channel.noise(fold.coordinate))
        better, _ = information(channel, channel.noise(fold.coordinate - _STEP))
        self.relative_width = fold.width * (better - self._capacity) / _STEP / self._spread
        """Over that of the channel's own fluctuations, which no code can escape."""

    def distance(self, noise: float, length: int) -> float:
        capacity, spread = information(self._channel, noise)
        unit = self.relative_width * (spread + self._spread) / 2
        return math.sqrt(length) * (capacity - self._capacity) / unit


class WaterfallShape(NamedTuple):
    """Of the first fold's waterfall."""

    middle: float
    spread: float
    tail: float
    """How much further a tenth of the errors lies: large where the last ones fade slowly."""


class Waterfall:
    def __init__(self, model: Model) -> None:
        self.model, (self.folds, self._basis) = model, folds(model)
        self.constants = Constants()
        channel, first = model.channel, self.folds[0]
        self.spinodal = channel.noise(first.coordinate)
        lower, upper = (channel.noise(first.coordinate + side * _STEP) for side in (-1, 1))
        self.alpha = first.width * (upper - lower) / (2 * _STEP)
        self.shortest = math.ceil(_FEWEST_BITS / min(model.rate, 1 - model.rate) - 1e-9)
        self._gauges = [_Gauge(model, fold) for fold in self.folds]
        self._reach, self._distances = cache(self._new_reach), cache(self._find_distances)

    def _new_reach(self, iterations: int) -> Reach:
        if self.model.blank:
            raise no_law(self.model, "it cannot start by itself, so its iterations have no number")
        return Reach(self.model, self._basis, iterations, self.folds[0].coordinate)

    def _slowness(self, lead: float) -> float:
        """1 where decoding crawls through the fold, and 0 where few iterations keep it far away."""
        return 1 / (1 + max(lead, 0) / self.constants.crowded)

    def _shift(self, length: int, lead: float) -> float:
        """The finite graph's roughness costs n^(−2/3) in noise; more so with erasures alone."""
        extra = self._slowness(lead) if self.model.is_exact else 0
        return float(self.constants.shift * length ** (-1 / 6) * (1 + extra))

    def _find_distances(self, length: int, iterations: int) -> list[float]:
        """Where the iterations of density evolution leave 1, 10 and 0.1 wrong bits in a frame."""
        tolerance = _FINENESS * self.folds[0].width / math.sqrt(length)
        rates = [errors / length for errors in (1, 10, 0.1)]
        levels = self._reach(iterations).coordinates(rates, tolerance)
        if -math.inf in levels:
            raise no_law(self.model, f"{iterations} iterations are too few at any noise")
        return [self._gauges[0].distance(self.model.channel.noise(at), length) for at in levels]

    def shape(self, length: int, iterations: int | None) -> WaterfallShape:
        if length < self.shortest:
            raise no_law(
                self.model,
                f"length {length} is too short for the law, which needs {_FEWEST_BITS} message "
                f"bits and as many checks: {self.shortest:,} at this rate",
            )
        if iterations is None:
            return WaterfallShape(middle=self._shift(length, 0), spread=1, tail=0)
        (lead, early, late), fitted = self._distances(length, iterations), self.constants
        excess = self._gauges[0].relative_width - fitted.usual_width
        own = 1 - fitted.pull * math.tanh(fitted.sharpness * excess) * (1 - self._slowness(lead))
        return WaterfallShape(
            middle=lead - fitted.luck * (lead - early) + self._shift(length, lead),
            spread=math.hypot(own, fitted.scatter * (late - lead)),
            tail=late - lead,
        )

    def _margins(self, noise: float, length: int, iterations: int | None) -> list[float]:
        middle, spread, _ = self.shape(length, iterations)
        first, *rest = (gauge.distance(noise, length) for gauge in self._gauges)
        return [(first - middle) / spread, *(it - self._shift(length, 0) for it in rest)]

    def fer(self, noise: float, length: int, iterations: int | None) -> float:
        failed = 0.0
        for margin in self._margins(noise, length, iterations):
            failed += (1 - failed) * float(ndtr(-margin))
        return failed

    def _surplus(self, fer: float, noise: float, length: int, iterations: int | None) -> float:
        found = min(max(self.fer(noise, length, iterations), 1e-300), 1 - 1e-16)
        return float(ndtri(fer) - ndtri(found))

    def noise(self, fer: float, length: int, iterations: int | None) -> float:
        start = self.folds[0].coordinate
        found = crossing(self.model, lambda at: self._surplus(fer, at, length, iterations), start)
        if found is None:
            raise no_law(self.model, f"length {length} is too short to reach {fer:g} by the law")
        return found

    def length(self, fer: float, noise: float, iterations: int | None) -> int:
        """The shortest. With few iterations, a very long frame does worse again."""
        if noise >= self.spinodal:
            raise no_law(self.model, f"no length helps above its threshold, {self.spinodal:.7g}")
        low = high = self.shortest
        while self._surplus(fer, noise, high, iterations) < 0:
            if high == MAX_LENGTH:
                reason = f"no length up to {MAX_LENGTH:,} reaches {fer:g} at this noise"
                if iterations is not None:
                    reason += " with so few iterations"
                raise no_law(self.model, reason)
            low, high = high, min(MAX_LENGTH, high * 3 // 2)
        if high == self.shortest:
            raise no_law(self.model, f"{high:,} bits will do, and the law holds for no fewer")
        while high - low > 1:
            middle = (low + high) // 2
            is_enough = self._surplus(fer, noise, middle, iterations) >= 0
            low, high = (low, middle) if is_enough else (middle, high)
        return high
