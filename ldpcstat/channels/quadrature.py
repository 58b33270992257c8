"""Integrate a channel's density adaptively, and draw from it."""

import math
import warnings
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError, InputError
from ldpcstat.channels.base import Atoms, bhattacharyya, cell_tails, entropy, gauss_rule

DensityPair = Callable[[Floats], tuple[Floats, Floats]]
"""log p(y) and log p(−y), for an array of y."""

_ORDER = 12
_ACCURACY = 1e-14
_NARROWEST = 2.0**-44
"""Relative to its position. In a narrower panel, rounding moves the points too far."""
_MAX_DEPTH = 70
_MAX_PANELS = 2000
_ROUGHEST = 1e-5
"""An integral with a larger relative error than this is refused."""
_CELLS = 32
_FINE_CELLS = 512
_HEADROOM = 1.05
"""How far the sampler's steps lie above the highest density seen in their cells."""
_PROBES = np.array([[1e-6], [0.5], [1 - 1e-6]])
"""The start, the middle and the end of a cell, kept just clear of any pole at its edge."""


class Integral(NamedTuple):
    """What an adaptive quadrature finds out about a channel at one noise level."""

    atoms: Atoms
    mass: float
    """The integral of the density as it was given, before it is normalised."""
    entropy: float
    """The entropy of the output, in nats."""
    error: float
    """How far a mean over the atoms may be off."""
    panels: Floats
    """The lower ends of the panels in row 0, and their upper ends in row 1."""


@cache
def _rules() -> tuple[Floats, Floats]:
    """Points in [0, 1] and weights: Gauss rules on both halves, less one rule on the whole.

    That one reaches almost to the ends, where no Gauss rule would notice a kink.
    """
    points, weights = gauss_rule(np.array([0, 0.5, 1]), _ORDER)
    legendre = np.polynomial.legendre
    check = np.concatenate(
        [[1e-7 - 1], legendre.Legendre.basis(_ORDER).deriv().roots(), [1 - 1e-7]]
    )
    shares = np.linalg.solve(legendre.legvander(check, _ORDER).T, np.eye(_ORDER + 1)[0])
    return np.append(points, (1 + check) / 2), np.append(weights, -shares)


def log_densities(pair: DensityPair, points: Floats) -> Floats:
    """Both log-densities at these points, stacked, with −inf wherever one is no finite number."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        logs = np.array(pair(points), dtype=float)
    logs[~(logs < math.inf)] = -math.inf  # NaN far out in a tail, or a pole hit exactly
    return logs


def _llr_magnitudes(logs: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(abs(logs[0] - logs[1]), nan=0, posinf=math.inf)


def integrate(pair: DensityPair, start: float, marks: Floats) -> Integral:
    """Integrate from `start` up, halving each panel until two rules agree on it.

    Each of the `marks` is the end of a panel, so put one wherever the density has a kink.
    """
    edges = np.unique(np.append(marks[marks > start], start))
    low, high = edges[:-1], edges[1:]
    offsets, rule_weights = _rules()
    kept = []
    panels = []
    error = 0.0
    for depth in range(_MAX_DEPTH + 1):
        logs = log_densities(pair, low[:, None] + (high - low)[:, None] * offsets)
        with np.errstate(all="ignore"):
            masses = np.exp(logs) * (high - low)[:, None] * rule_weights
            surprise = -np.nan_to_num(masses * logs, nan=0).sum(axis=0)
        mass = masses.sum(axis=0)
        magnitudes = _llr_magnitudes(logs)
        sech = bhattacharyya(magnitudes)
        # Where the density ends, sech can be smooth while the entropy is not.
        gaps = np.max(
            [abs((mass * integrand).sum(axis=1)) for integrand in (1, sech, entropy(magnitudes))],
            axis=0,
        )
        if depth == 0:
            mass_scale = abs(mass).sum() / 2
        is_rough = gaps > _ACCURACY * mass_scale
        is_too_narrow = is_rough & (high - low < _NARROWEST * abs(high))
        if depth == _MAX_DEPTH or is_rough.sum() > _MAX_PANELS:
            error = error + gaps[is_rough].sum()
            is_rough = np.zeros_like(is_rough)
        elif is_too_narrow.any():  # at a pole, about as much again lies out of reach
            error = error + abs(mass[is_too_narrow, : 2 * _ORDER]).sum()
            is_rough = is_rough & ~is_too_narrow
        error += gaps[~is_rough].sum()
        kept.append(
            np.array([magnitudes, mass, surprise])[:, ~is_rough, : 2 * _ORDER].reshape(3, -1)
        )
        panels.append(np.array([low, high])[:, ~is_rough])
        if not is_rough.any():
            break
        middle = (low + high)[is_rough] / 2
        low, high = np.append(low[is_rough], middle), np.append(middle, high[is_rough])
    magnitudes, weights, surprise = np.hstack(kept)
    total = weights.sum()
    if not 0 < total < math.inf:
        raise InputError("the channel's density is zero everywhere, or has no finite integral")
    if not error < _ROUGHEST * total:
        raise ConvergenceError("the channel's density is too rough to integrate")
    used = weights > 1e-30 * total
    atoms = Atoms(magnitudes[used], weights[used] / total)
    output_entropy = surprise.sum() / total + math.log(total)
    return Integral(
        atoms=atoms,
        mass=total,
        entropy=output_entropy,
        error=error / total,
        panels=np.hstack(panels),
    )


def tails(pair: DensityPair, panels: Floats, sizes: Floats) -> Floats:
    """The tails of L, as in `Channel.tails`, by Simpson's rule on fine cells of the panels."""
    widths = np.diff(panels, axis=0).T / _FINE_CELLS
    starts = (panels[0, :, None] + widths * np.arange(_FINE_CELLS)).ravel()
    widths = widths.repeat(_FINE_CELLS)
    logs = log_densities(pair, starts + widths * _PROBES)
    masses = np.array([1, 4, 1]) @ np.exp(np.sort(logs, axis=0)[::-1]) * widths
    return cell_tails(_llr_magnitudes(logs)[::2], masses, sizes)


class Sampler:
    """Draws |L| from the density itself, by rejection from steps that lie above it."""

    def __init__(self, pair: DensityPair, panels: Floats) -> None:
        widths = np.diff(panels, axis=0).T / _CELLS
        self._pair = pair
        self._widths = widths.repeat(_CELLS)
        self._starts = (panels[0, :, None] + widths * np.arange(_CELLS)).ravel()
        probes = self._starts + self._widths * _PROBES
        self._ceilings = _HEADROOM * np.exp(log_densities(pair, probes)).sum(axis=0).max(axis=0)
        self._probabilities = self._ceilings * self._widths / (self._ceilings @ self._widths)

    def draw(self, size: int, generator: np.random.Generator) -> Floats:
        drawn = np.empty(0)
        while len(drawn) < size:
            missing = size - len(drawn)
            cells = generator.choice(
                len(self._probabilities), missing + missing // 4, p=self._probabilities
            )
            places, heights = generator.random((2, len(cells)))
            logs = log_densities(self._pair, self._starts[cells] + self._widths[cells] * places)
            accepted = heights * self._ceilings[cells] < np.exp(logs).sum(axis=0)
            drawn = np.append(drawn, _llr_magnitudes(logs)[accepted][:missing])
        return drawn
