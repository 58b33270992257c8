"""The true log-likelihood ratios behind a receiver's, from how often each size has the wrong sign.

A true ratio of size |L| is wrong with probability 1/(1 + e^|L|). The simplest account that fits the
data is taken: the ratios as they are, one scale for all levels, one for each, or a rising map.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import InputError
from ldpcstat.channels.base import entropy, error_probability

STANDARD_ERRORS = 4.5
"""A misfit larger than this is not chance."""
_SIGNIFICANT = 3.5
"""A scale this many standard errors from 1 is corrected."""
_ALLOWED, _ALLOWED_ALONE = 3.0, 2.5
"""Standard errors of the shared scale, and of a level's own, that the data do not rule out."""
_RARE = 5e-4


class Samples(NamedTuple):
    """In order of size."""

    sizes: Floats
    wrong: Floats
    """1 for the wrong sign, 0 for the right one, and 1/2 for a ratio of 0."""
    sent: Floats
    is_flipped: bool


class Calibration(NamedTuple):
    sizes: Floats
    entropy_error: float
    """What the doubt about the true sizes can do to the channel's entropy."""
    scale: float | None
    """The given ratios over the true ones; None where no single factor fits."""


class _Fit(NamedTuple):
    factor: float
    spread: float
    """The standard error of its logarithm."""


def calibrate(levels: Sequence[Samples]) -> list[Calibration]:
    from scipy.special import chdtri

    own = [_fit([level]) for level in levels]
    shared = _fit(levels) if len(levels) > 1 else own[0]
    scatter = sum(_deviance(*each, shared.factor) for each in zip(levels, own, strict=True))
    is_shared = len(levels) == 1 or scatter < chdtri(len(levels) - 1, _RARE)
    found = []
    for level, alone in zip(levels, own, strict=True):
        fit, judges = (shared, levels) if is_shared else (alone, [level])
        agrees = sum(_deviance(judge, fit, 1.0) for judge in judges) < _SIGNIFICANT**2
        for factor in [1.0] * agrees + [fit.factor, alone.factor]:
            sizes = level.sizes * factor
            if misfit(level, sizes) <= STANDARD_ERRORS * _noise(sizes) + 2:
                reach = abs(math.log(factor / fit.factor)) + _ALLOWED * fit.spread
                reach = min(max(reach, _ALLOWED_ALONE * alone.spread), 5)
                ends = [entropy(sizes * math.exp(side * reach)).mean() for side in (-1, 1)]
                found.append(Calibration(sizes, (ends[0] - ends[1]) / 2, 1 / factor))
                break
        else:
            found.append(_by_size(level))
    return found


def misfit(level: Samples, sizes: Floats) -> float:
    """The largest surplus or lack of wrong signs among the ratios up to some size."""
    surplus = (level.wrong - error_probability(sizes)).cumsum()
    return float(abs(surplus[np.append(level.sizes[1:] > level.sizes[:-1], True)]).max())


def _noise(sizes: Floats) -> float:
    expected = error_probability(sizes)
    return math.sqrt(expected @ (1 - expected))


def _telling(levels: Sequence[Samples]) -> tuple[Floats, Floats]:
    """Without the ratios that no scale changes."""
    sizes, wrong = np.hstack([level[:2] for level in levels])
    finite = (sizes > 0) & (sizes < 1e100)
    return sizes[finite], wrong[finite]


def _fit(levels: Sequence[Samples]) -> _Fit:
    """The factor of highest likelihood. Half an error is imagined where there is none."""
    from scipy.optimize import brentq

    sizes, wrong = _telling(levels)
    if not len(sizes):
        return _Fit(1.0, 0.0)
    seen, typical = sizes @ wrong or sizes.min() / 2, float(np.median(sizes))

    def surplus(logarithm: float) -> float:
        return float(sizes @ error_probability(sizes * math.exp(logarithm) / typical) - seen)

    if surplus(-20) <= 0:
        return _Fit(1.0, math.inf)
    factor = math.exp(brentq(surplus, -20, 60, xtol=1e-8)) / typical
    chances = error_probability(sizes * factor)
    return _Fit(factor, 1 / math.sqrt((sizes * factor) ** 2 @ (chances * (1 - chances)) + 1e-300))


def _deviance(level: Samples, best: _Fit, factor: float) -> float:
    """Twice the log-likelihood that this factor loses to the best: squared standard errors."""
    sizes, wrong = _telling([level])
    losses = [np.logaddexp(0, (2 * wrong - 1) * sizes * f).sum() for f in (factor, best.factor)]
    return float(2 * (losses[0] - losses[1]))


def _by_size(level: Samples) -> Calibration:
    """For clipped or bent ratios: the falling error rate that fits best."""
    from scipy.optimize import isotonic_regression

    _, groups, counts = np.unique(level.sizes, return_inverse=True, return_counts=True)
    rates = np.bincount(groups, level.wrong) / counts
    fit = isotonic_regression(rates, weights=counts, increasing=False)
    chances = fit.x[groups].clip(max=0.5)
    with np.errstate(divide="ignore"):
        sizes = np.log1p(-chances) - np.log(chances)
    # Errors that stop falling with the size are no receiver's bend, but wrong bits or outliers.
    top = np.quantile(level.sizes, 0.9, method="lower")
    large, lesser = (
        level.wrong[(level.sizes >= at) & (level.sizes < end)]
        for at, end in ((top, math.inf), (top / 1.5, top))
    )
    is_level = large.sum() > 10 and large.mean() * len(lesser) > 0.4 * lesser.sum()
    if is_level or misfit(level, sizes) > STANDARD_ERRORS * _noise(sizes) + 2:
        raise InputError(
            "the ratios are not symmetric, and no scale mends that: the large ones have the wrong "
            "sign as often as smaller ones. Check the `bit` column"
        )
    loss = np.logaddexp(0, (2 * level.wrong - 1) * sizes.clip(max=80)) / math.log(2)
    error = _ALLOWED * loss.std() / math.sqrt(len(sizes)) + 2 * len(fit.weights) / len(sizes)
    return Calibration(sizes, float(error), None)
