"""How far a simulation may lie from a prediction, in dB. docs/finite-length.md gives the rule."""

import math
from typing import NamedTuple

from ldpcstat.codes.puncturing import without_share
from ldpcstat.finite_length.curve import ErrorCurve, deviations
from ldpcstat.finite_length.decibels import equivalent_decibels
from ldpcstat.finite_length.result import USUAL_DB

FITTED_LENGTH = 1200
FITTED_ITERATIONS = 15
FITTED_FER = 1e-2
"""These three are the lowest of each in the simulations that the law is fitted to."""
_USUAL_LENGTH = 2000
"""The length from which the terms that the law leaves out stay within `USUAL_DB`."""
_USUAL_TAIL = 0.15
"""The law's terms for a limit on iterations hold up to this `WaterfallShape.tail`."""
_TAIL_ERROR = 2
"""Beyond that, the law misses by up to this multiple of the excess."""
_SLOPE_ERROR = 0.2
"""The relative error of the waterfall's slope. It adds up beyond the rates that were fitted."""
_FLOOR_FACTOR = 2
"""How far the floor of known codewords may be off, since sets of bits near them fail too."""
_ROUGH_DB = 0.2
"""Beyond this, a prediction is only a rough guide."""
_NEGLIGIBLE = 0.01
"""A floor that adds at most this share to the frame error rate costs no accuracy."""
_WORTH_NAMING = 0.15
"""A cause is named if it has more than this share of the total."""
_STEP = 1e-3
"""The step of a finite difference in the noise coordinate."""


class Accuracy(NamedTuple):
    decibels: float
    causes: tuple[str, ...]
    """Why it is above `USUAL_DB`, the largest cause first."""
    is_rough: bool
    """Whether the length, the iterations or the floor make the law no more than a guide."""


def accuracy(curve: ErrorCurve, noise: float, fer: float) -> Accuracy:
    """The accuracy that a prediction states: the sum of four terms, and at least `USUAL_DB`."""
    shape = curve.waterfall.shape(curve.length, curve.iterations)
    slow_tail = max(shape.tail - _USUAL_TAIL, 0)
    beyond_fit = max(abs(deviations(fer)) - deviations(FITTED_FER) - 1e-9, 0)
    width = _width_db(curve) if slow_tail or beyond_fit else 0.0
    by_length = _length_db(curve)
    by_tail = width * _TAIL_ERROR * slow_tail
    by_rate = width * shape.spread * _SLOPE_ERROR * beyond_fit
    by_floor = _floor_db(curve, noise, fer)
    terms = {
        "the code is short": by_length,
        "the last errors fade slowly in so few iterations": by_tail,
        "the law is extrapolated to this rate": by_rate,
        "its error floor is known only roughly": by_floor,
    }
    total = math.ceil(100 * sum(terms.values()) - 1e-9) / 100
    if total <= USUAL_DB:
        return Accuracy(decibels=USUAL_DB, causes=(), is_rough=False)
    ranked = sorted(terms, key=lambda cause: -terms[cause])
    return Accuracy(
        decibels=total,
        causes=tuple(cause for cause in ranked if terms[cause] > _WORTH_NAMING * total),
        is_rough=by_length + by_tail + by_floor > _ROUGH_DB,
    )


def _length_db(curve: ErrorCurve) -> float:
    """What a short length costs: 0.05 dB × (all bits / sent bits) × (2000/n)^(2/3).

    It falls with n as the law's own shift does. Unsent bits add to the graph's roughness.
    """
    whole, _ = without_share(curve.waterfall.model.code)
    ensemble = whole.ensemble()
    distinct = ensemble.distinct_share
    bits_per_sent = sum(node.share for node in ensemble.variables) / (ensemble.sent * distinct)
    return float(USUAL_DB * bits_per_sent * (_USUAL_LENGTH / (curve.length * distinct)) ** (2 / 3))


def _width_db(curve: ErrorCurve) -> float:
    """The waterfall's standard deviation, α/√n, in dB."""
    channel = curve.waterfall.model.channel
    fold = curve.waterfall.folds[0]
    better = equivalent_decibels(channel, channel.noise(fold.coordinate - _STEP))
    worse = equivalent_decibels(channel, channel.noise(fold.coordinate))
    return fold.width / math.sqrt(curve.length) * (better - worse) / _STEP


def _floor_db(curve: ErrorCurve, noise: float, fer: float) -> float:
    """How far the level with this rate moves if the floor is as low, or as high, as it may be."""
    floor = curve.floor
    if floor.is_absent:
        return 0.0
    lucky, unlucky = floor.luck(noise)
    best = curve.with_cycles(floor.counts * lucky / _FLOOR_FACTOR)
    worst = curve.with_cycles(floor.counts * unlucky * _FLOOR_FACTOR + floor.uncounted)
    if worst.fer(noise) <= (1 + _NEGLIGIBLE) * curve.waterfall_fer(noise):
        return 0.0
    # Where no level has this rate, it may be anywhere down to a perfect channel.
    model = curve.waterfall.model
    lowest = model.channel.noise(model.table.low)
    levels = [extreme.noise(fer, start=noise) or lowest for extreme in (best, worst)]
    predicted_db = equivalent_decibels(model.channel, max(noise, lowest))
    return max(abs(equivalent_decibels(model.channel, level) - predicted_db) for level in levels)
