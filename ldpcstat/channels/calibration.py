"""Recover true LLRs from a receiver's, by how often each magnitude has the wrong sign.

A true LLR is wrong with probability 1/(1 + e^|L|). The simplest account that fits the data is
taken: the LLRs as they are, one scale for all levels, one for each level, or a rising map.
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
_ALLOWED = 3.0
"""The data do not rule out this many standard errors of the shared scale."""
_ALLOWED_ALONE = 2.5
"""The same for a level's own scale."""
_RARE = 5e-4
"""Levels share a scale unless their own scales would scatter this widely only this seldom."""


class Samples(NamedTuple):
    """The measured LLRs of one noise level, in order of magnitude."""

    magnitudes: Floats
    wrong: Floats
    """1 for the wrong sign, 0 for the right one, and 1/2 for a ratio of 0."""
    sent: Floats
    """The bits that were sent."""
    is_flipped: bool
    """Whether the receiver uses the opposite sign, so that a positive LLR means bit 1."""


class Calibration(NamedTuple):
    """The true magnitudes behind the samples of one level."""

    magnitudes: Floats
    entropy_error: float
    """What the doubt about the true magnitudes can do to the channel's entropy."""
    scale: float | None
    """The given ratios over the true ones; None where no single factor fits."""


class _ScaleFit(NamedTuple):
    """The factor that turns the given LLRs into true ones."""

    factor: float
    spread: float
    """The standard error of its logarithm."""


def calibrate(levels: Sequence[Samples]) -> list[Calibration]:
    """Calibrate each noise level, with one scale for all of them if the data allow it."""
    from scipy.special import chdtri

    own_fits = [_fit([level]) for level in levels]
    pairs = list(zip(levels, own_fits, strict=True))
    shared_fit = _fit(levels) if len(levels) > 1 else own_fits[0]
    scatter = sum(_deviance(level, own_fit, shared_fit.factor) for level, own_fit in pairs)
    is_shared = len(levels) == 1 or scatter < chdtri(len(levels) - 1, _RARE)
    if is_shared:
        return [_calibrate_level(level, own_fit, shared_fit, levels) for level, own_fit in pairs]
    return [_calibrate_level(level, own_fit, own_fit, [level]) for level, own_fit in pairs]


def _calibrate_level(
    level: Samples, own_fit: _ScaleFit, fit: _ScaleFit, fitted_levels: Sequence[Samples]
) -> Calibration:
    """Take the first factor that fits: 1, that of all `fitted_levels`, or this level's own."""
    factors = [fit.factor, own_fit.factor]
    if sum(_deviance(other, fit, 1.0) for other in fitted_levels) < _SIGNIFICANT**2:
        factors.insert(0, 1.0)
    for factor in factors:
        magnitudes = level.magnitudes * factor
        if misfit(level, magnitudes) <= _allowed_misfit(magnitudes):
            # The true factor may differ from this one by up to exp(±reach).
            reach = abs(math.log(factor / fit.factor)) + _ALLOWED * fit.spread
            reach = min(max(reach, _ALLOWED_ALONE * own_fit.spread), 5)
            highest = entropy(magnitudes * math.exp(-reach)).mean()
            lowest = entropy(magnitudes * math.exp(reach)).mean()
            return Calibration(magnitudes, entropy_error=(highest - lowest) / 2, scale=1 / factor)
    return _fit_monotone(level)


def misfit(level: Samples, magnitudes: Floats) -> float:
    """The largest surplus or lack of wrong signs among the LLRs up to some magnitude."""
    surplus = (level.wrong - error_probability(magnitudes)).cumsum()
    is_last_of_ties = np.append(level.magnitudes[1:] > level.magnitudes[:-1], True)
    return float(abs(surplus[is_last_of_ties]).max())


def _allowed_misfit(magnitudes: Floats) -> float:
    """The largest misfit that chance explains, if these magnitudes are true."""
    expected = error_probability(magnitudes)
    standard_error = math.sqrt(expected @ (1 - expected))
    return STANDARD_ERRORS * standard_error + 2


def _informative(levels: Sequence[Samples]) -> tuple[Floats, Floats]:
    """The magnitudes and wrong signs of all levels, without the LLRs that no scale changes."""
    magnitudes, wrong = np.hstack([(level.magnitudes, level.wrong) for level in levels])
    finite = (magnitudes > 0) & (magnitudes < 1e100)
    return magnitudes[finite], wrong[finite]


def _fit(levels: Sequence[Samples]) -> _ScaleFit:
    """The factor of highest likelihood. Half an error is imagined where there is none."""
    from scipy.optimize import brentq

    magnitudes, wrong = _informative(levels)
    if not len(magnitudes):
        return _ScaleFit(factor=1.0, spread=0.0)
    seen = magnitudes @ wrong
    if seen == 0:
        seen = magnitudes.min() / 2
    typical = float(np.median(magnitudes))

    def surplus(logarithm: float) -> float:
        return float(
            magnitudes @ error_probability(magnitudes * math.exp(logarithm) / typical) - seen
        )

    if surplus(-20) <= 0:
        return _ScaleFit(factor=1.0, spread=math.inf)
    factor = math.exp(brentq(surplus, -20, 60, xtol=1e-8)) / typical
    probabilities = error_probability(magnitudes * factor)
    information = (magnitudes * factor) ** 2 @ (probabilities * (1 - probabilities))
    return _ScaleFit(factor=factor, spread=1 / math.sqrt(information + 1e-300))


def _deviance(level: Samples, best: _ScaleFit, factor: float) -> float:
    """Twice the log-likelihood that this factor loses to the best: squared standard errors."""
    magnitudes, wrong = _informative([level])
    losses = [
        np.logaddexp(0, (2 * wrong - 1) * magnitudes * f).sum() for f in (factor, best.factor)
    ]
    return float(2 * (losses[0] - losses[1]))


def _fit_monotone(level: Samples) -> Calibration:
    """Calibrate clipped or bent LLRs by the falling error rate that fits them best."""
    from scipy.optimize import isotonic_regression

    _, groups, counts = np.unique(level.magnitudes, return_inverse=True, return_counts=True)
    rates = np.bincount(groups, level.wrong) / counts
    fit = isotonic_regression(rates, weights=counts, increasing=False)
    probabilities = fit.x[groups].clip(max=0.5)
    with np.errstate(divide="ignore"):
        magnitudes = np.log1p(-probabilities) - np.log(probabilities)
    # Errors that stop falling with the size are no receiver's bend, but wrong bits or outliers.
    top = np.quantile(level.magnitudes, 0.9, method="lower")
    large = level.wrong[(level.magnitudes >= top) & (level.magnitudes < math.inf)]
    lesser = level.wrong[(level.magnitudes >= top / 1.5) & (level.magnitudes < top)]
    has_error_floor = large.sum() > 10 and large.mean() * len(lesser) > 0.4 * lesser.sum()
    if has_error_floor or misfit(level, magnitudes) > _allowed_misfit(magnitudes):
        raise InputError(
            "the ratios are not symmetric, and no scale mends that: the large ones have the wrong "
            "sign as often as smaller ones. Check the `bit` column"
        )
    loss = np.logaddexp(0, (2 * level.wrong - 1) * magnitudes.clip(max=80)) / math.log(2)
    count = len(magnitudes)
    error = _ALLOWED * loss.std() / math.sqrt(count) + 2 * len(fit.weights) / count
    return Calibration(magnitudes, entropy_error=float(error), scale=None)
