"""The waterfall: the frame error rate of a finite code, from the folds of its ensemble.

Each frame has a threshold of its own, which is Gaussian around the ensemble's, with standard
deviation α/√n. So FER = Q((z − middle) / spread), where z is the distance from the noise level to
the fold. Distances are in standard deviations of the waterfall, and on the scale of capacity, where
every channel is alike. docs/finite-length.md explains each term.
"""

import math
from functools import cache
from typing import NamedTuple

from scipy.special import ndtr, ndtri

from ldpcstat.finite_length.folds import Fold, folds, no_law
from ldpcstat.finite_length.iteration_limit import IterationLimit
from ldpcstat.finite_length.normal_approximation import crossing, information
from ldpcstat.finite_length.options import MAX_LENGTH
from ldpcstat.solver.model import Model

_FEWEST_BITS = 64
"""The law needs this many message bits, and as many checks."""
_LONE_SHIFT = 3.5
"""Fitted to 5G's rates from 1/10 to 2/3, with 1,000 and 2,200 message bits."""
_STEP = 1e-5
"""The step of a finite difference in the noise coordinate."""
_FINENESS = 0.02
"""The effect of a limit on iterations is found to this share of a standard deviation."""


class Constants(NamedTuple):
    """The same for every code and channel. tests/waterfalls/fit.py fits them to simulations."""

    shift: float = 0.56
    """The waterfall's middle lies this far from the fold, times n^(−1/6)."""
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


class _FoldScale:
    """Measures a noise level's distance from one fold."""

    def __init__(self, model: Model, fold: Fold) -> None:
        channel = model.channel
        self._channel = channel
        self._capacity, self._spread = information(channel, channel.noise(fold.coordinate))
        better = information(channel, channel.noise(fold.coordinate - _STEP)).capacity
        self.relative_width = fold.width * (better - self._capacity) / _STEP / self._spread
        """κ: α over the width that the channel's own fluctuations give, which no code escapes."""

    def distance(self, noise: float, length: int) -> float:
        """z = 2 √n (C − C*) / (κ (√V + √V*)), for capacity C and dispersion V; * is at the fold."""
        capacity, spread = information(self._channel, noise)
        unit = self.relative_width * (spread + self._spread) / 2
        return math.sqrt(length) * (capacity - self._capacity) / unit


class WaterfallShape(NamedTuple):
    """The first fold's waterfall, in distances z from that fold."""

    middle: float
    """Where half of the frames fail."""
    spread: float
    """Its standard deviation, which is 1 without a limit on iterations."""
    tail: float
    """How much further a tenth of the errors lies: large where the last ones fade slowly."""


class _ErrorDistances(NamedTuple):
    """The distances z at which the allowed iterations leave so many wrong bits in a frame."""

    one: float
    ten: float
    tenth: float


class Waterfall:
    """The scaling law of one code on one channel, for any length and limit on iterations."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.folds, self._basis = folds(model)
        self.constants = Constants()
        threshold = self.folds[0]
        self.spinodal = model.channel.noise(threshold.coordinate)
        lower = model.channel.noise(threshold.coordinate - _STEP)
        upper = model.channel.noise(threshold.coordinate + _STEP)
        self.alpha = threshold.width * (upper - lower) / (2 * _STEP)
        """α in the channel's own parameter."""
        self.shortest = math.ceil(_FEWEST_BITS / min(model.rate, 1 - model.rate) - 1e-9)
        """The shortest length at which the law holds."""
        ensemble = model.ensemble
        inner = sum(node.share for node in ensemble.variables if node.degree > 1) / ensemble.sent
        self._core_share = min(inner, ensemble.distinct_share)
        """Repeats and bits of degree 1 make the channel better, and not the graph larger."""
        self._lone_share = 1 - self._core_share / ensemble.distinct_share
        self._scales = [_FoldScale(model, fold) for fold in self.folds]
        self._iteration_limit = cache(self._new_iteration_limit)
        self._distances = cache(self._find_distances)

    def _new_iteration_limit(self, iterations: int) -> IterationLimit:
        if self.model.blank:
            raise no_law(self.model, "it cannot start by itself, so its iterations have no number")
        return IterationLimit(self.model, self._basis, iterations, self.folds[0].coordinate)

    def _slowness(self, distance: float) -> float:
        """1 where decoding crawls through the fold, and 0 where few iterations keep it far away."""
        return 1 / (1 + max(distance, 0) / self.constants.crowded)

    def _shift(self, length: int, distance: float) -> float:
        """How far a finite graph's roughness moves the waterfall towards lower noise.

        It is shift × n^(−1/6), which is of order n^(−2/3) in noise, and up to twice that with
        erasures alone. Where decoding crawls, many bits of degree 1 add to it too.
        """
        slowness = self._slowness(distance)
        extra = slowness if self.model.is_exact else _LONE_SHIFT * self._lone_share * slowness**2
        return float(self.constants.shift * (self._core_share * length) ** (-1 / 6) * (1 + extra))

    def _find_distances(self, length: int, iterations: int) -> _ErrorDistances:
        tolerance = _FINENESS * self.folds[0].width / math.sqrt(length)
        rates = [errors / (self._core_share * length) for errors in (1, 10, 0.1)]
        coordinates = self._iteration_limit(iterations).coordinates(rates, tolerance)
        if -math.inf in coordinates:
            raise no_law(self.model, f"{iterations} iterations are too few at any noise")
        noises = map(self.model.channel.noise, coordinates)
        one, ten, tenth = (self._scales[0].distance(noise, length) for noise in noises)
        return _ErrorDistances(one=one, ten=ten, tenth=tenth)

    def shape(self, length: int, iterations: int | None) -> WaterfallShape:
        """Where the waterfall lies and how wide it is. Few iterations move it and widen it."""
        if length < self.shortest:
            raise no_law(
                self.model,
                f"length {length} is too short for the law, which needs {_FEWEST_BITS} message "
                f"bits and as many checks: {self.shortest:,} at this rate",
            )
        if iterations is None:
            return WaterfallShape(middle=self._shift(length, distance=0), spread=1, tail=0)
        one, ten, tenth = self._distances(length, iterations)
        constants = self.constants
        excess = self._scales[0].relative_width - constants.usual_width
        pull = constants.pull * math.tanh(constants.sharpness * excess) * (1 - self._slowness(one))
        return WaterfallShape(
            middle=one - constants.luck * (one - ten) + self._shift(length, distance=one),
            spread=math.hypot(1 - pull, constants.scatter * (tenth - one)),
            tail=tenth - one,
        )

    def _margins(self, noise: float, length: int, iterations: int | None) -> list[float]:
        """For each fold, by how many standard deviations a typical frame clears it."""
        shape = self.shape(length, iterations)
        first, *others = (scale.distance(noise, length) for scale in self._scales)
        margins = [(first - shape.middle) / shape.spread]
        margins += [other - self._shift(length, distance=0) for other in others]
        return margins

    def fer(self, noise: float, length: int, iterations: int | None) -> float:
        """The chance that a frame sticks at any of the folds: 1 − Π (1 − Q(margin))."""
        failed = 0.0
        for margin in self._margins(noise, length, iterations):
            failed += (1 - failed) * float(ndtr(-margin))
        return failed

    def _surplus(self, fer: float, noise: float, length: int, iterations: int | None) -> float:
        """By how many standard deviations the code does better than the target `fer`."""
        reached = min(max(self.fer(noise, length, iterations), 1e-300), 1 - 1e-16)
        return float(ndtri(fer) - ndtri(reached))

    def noise(self, fer: float, length: int, iterations: int | None) -> float:
        """The noise level at which the waterfall has this frame error rate."""

        def surplus(noise: float) -> float:
            return self._surplus(fer, noise, length, iterations)

        level = crossing(self.model, surplus, start=self.folds[0].coordinate)
        if level is None:
            raise no_law(self.model, f"length {length} is too short to reach {fer:g} by the law")
        return level

    def length(self, fer: float, noise: float, iterations: int | None) -> int:
        """The shortest length that reaches `fer`.

        With few iterations a very long frame does worse again, so the search starts from below.
        """
        if noise >= self.spinodal:
            raise no_law(self.model, f"no length helps above its threshold, {self.spinodal:.7g}")
        low = high = self.shortest
        while self._surplus(fer, noise, high, iterations) < 0:
            if high == MAX_LENGTH:
                reason = f"no length up to {MAX_LENGTH:,} reaches {fer:g} at this noise"
                if iterations is not None:
                    reason += " with so few iterations"
                raise no_law(self.model, reason)
            low = high
            high = min(MAX_LENGTH, high * 3 // 2)
        if high == self.shortest:
            raise no_law(self.model, f"{high:,} bits will do, and the law holds for no fewer")
        while high - low > 1:
            middle = (low + high) // 2
            if self._surplus(fer, noise, middle, iterations) >= 0:
                high = middle
            else:
                low = middle
        return high
