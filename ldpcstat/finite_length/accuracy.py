"""How far a simulation may lie from a prediction, in dB. docs/finite-length.md gives the rule."""

import math
from typing import NamedTuple

from ldpcstat.codes.puncturing import without_share
from ldpcstat.finite_length.curve import ErrorCurve, deviations
from ldpcstat.finite_length.decibels import equivalent_decibels
from ldpcstat.finite_length.result import USUAL_DB

FITTED_LENGTH, FITTED_ITERATIONS, FITTED_FER = 1200, 15, 1e-2
"""The lowest of each in the simulations that the law is fitted to."""
_USUAL_LENGTH = 2000
"""The length from which the terms that the law leaves out stay within `USUAL_DB`."""
_USUAL_TAIL = 0.15
"""The law's terms for a limit on iterations hold up to this `Shape.tail`."""
_TAIL_ERROR = 2
"""Beyond that, the law misses by up to this multiple of the excess."""
_SLOPE_ERROR = 0.2
"""Of the waterfall, relative to it. It adds up beyond the rates that were fitted."""
_FLOOR_FACTOR = 2
"""How far the floor of known codewords may be off: sets near them fail too."""
_ROUGH_DB = 0.2
_NEGLIGIBLE, _WORTH_NAMING = 0.01, 0.15
"""Shares: of the frame error rate, and of the sum of the terms."""
_STEP = 1e-3


class Accuracy(NamedTuple):
    decibels: float
    causes: tuple[str, ...]
    """Of anything above `USUAL_DB`, the largest first."""
    is_rough: bool
    """Whether the length, the iterations or the floor make the law no more than a guide."""


def accuracy(curve: ErrorCurve, noise: float, fer: float) -> Accuracy:
    shape = curve.waterfall.shape(curve.length, curve.iterations)
    slow_tail = max(shape.tail - _USUAL_TAIL, 0)
    depth = max(abs(deviations(fer)) - deviations(FITTED_FER) - 1e-9, 0)
    width = _width_db(curve) if slow_tail or depth else 0.0
    by_length, by_tail = _length_db(curve), width * _TAIL_ERROR * slow_tail
    by_floor = _floor_db(curve, noise, fer)
    parts = {
        "the code is short": by_length,
        "the last errors fade slowly in so few iterations": by_tail,
        "the law is extrapolated to this rate": width * shape.spread * _SLOPE_ERROR * depth,
        "its error floor is known only roughly": by_floor,
    }
    total = math.ceil(100 * sum(parts.values()) - 1e-9) / 100
    if total <= USUAL_DB:
        return Accuracy(decibels=USUAL_DB, causes=(), is_rough=False)
    ranked = sorted(parts, key=lambda cause: -parts[cause])
    return Accuracy(
        decibels=total,
        causes=tuple(cause for cause in ranked if parts[cause] > _WORTH_NAMING * total),
        is_rough=by_length + by_tail + by_floor > _ROUGH_DB,
    )


def _length_db(curve: ErrorCurve) -> float:
    """It falls as the law's own shift does. Unsent bits add to the graph's roughness."""
    ensemble = without_share(curve.waterfall.model.code)[0].ensemble()
    bits_per_sent = sum(node.share for node in ensemble.variables) / ensemble.sent
    return float(USUAL_DB * bits_per_sent * (_USUAL_LENGTH / curve.length) ** (2 / 3))


def _width_db(curve: ErrorCurve) -> float:
    """α/√n in dB."""
    channel, fold = curve.waterfall.model.channel, curve.waterfall.folds[0]
    better, worse = (
        equivalent_decibels(channel, channel.noise(fold.coordinate + step)) for step in (-_STEP, 0)
    )
    return fold.width / math.sqrt(curve.length) * (better - worse) / _STEP


def _floor_db(curve: ErrorCurve, noise: float, fer: float) -> float:
    """How far the level with this rate moves if the floor is as low, or as high, as it may be."""
    floor, model = curve.floor, curve.waterfall.model
    if floor.is_absent:
        return 0.0
    lucky, unlucky = floor.luck(noise)
    best = curve.with_cycles(floor.counts * lucky / _FLOOR_FACTOR)
    worst = curve.with_cycles(floor.counts * unlucky * _FLOOR_FACTOR + floor.uncounted)
    if worst.fer(noise) <= (1 + _NEGLIGIBLE) * curve.waterfall_fer(noise):
        return 0.0
    # Where no level has this rate, it may be anywhere down to a perfect channel.
    lowest = model.channel.noise(model.table.low)
    levels = [it.noise(fer, start=noise) or lowest for it in (best, worst)]
    own = equivalent_decibels(model.channel, max(noise, lowest))
    return max(abs(equivalent_decibels(model.channel, level) - own) for level in levels)
