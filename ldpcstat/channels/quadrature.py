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

Pair = Callable[[Floats], tuple[Floats, Floats]]
"""log p(y) and log p(−y), for an array of y."""

_ORDER = 12
_ACCURACY = 1e-14
_NARROWEST = 2.0**-44
"""Relative to its position. In a narrower panel, rounding moves the points too far."""
_MAX_DEPTH, _MAX_PANELS = 70, 2000
_ROUGHEST = 1e-5
_CELLS, _FINE_CELLS = 32, 512
_HEADROOM = 1.05


class Integral(NamedTuple):
    atoms: Atoms
    mass: float
    entropy: float
    """Of the output, in nats."""
    error: float
    """Of a mean over the atoms."""
    panels: Floats
    """The lower ends and the upper ends."""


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


def logarithms(pair: Pair, points: Floats) -> Floats:
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        logs = np.array(pair(points), dtype=float)
    logs[~(logs < math.inf)] = -math.inf  # NaN far out in a tail, or a pole hit exactly
    return logs


def _sizes(logs: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(abs(logs[0] - logs[1]), nan=0, posinf=math.inf)


def integrate(pair: Pair, start: float, marks: Floats) -> Integral:
    """From `start` up, with a panel's end at each mark."""
    edges = np.unique(np.append(marks[marks > start], start))
    low, high = edges[:-1], edges[1:]
    offsets, shares = _rules()
    kept, panels, error = [], [], 0.0
    for depth in range(_MAX_DEPTH + 1):
        logs = logarithms(pair, low[:, None] + (high - low)[:, None] * offsets)
        with np.errstate(all="ignore"):
            masses = np.exp(logs) * (high - low)[:, None] * shares
            surprise = -np.nan_to_num(masses * logs, nan=0).sum(axis=0)
        mass, sizes = masses.sum(axis=0), _sizes(logs)
        sech = bhattacharyya(sizes)
        # Where the density ends, sech can be smooth while the entropy is not.
        gaps = np.max([abs((mass * f).sum(axis=1)) for f in (1, sech, entropy(sizes))], axis=0)
        if not depth:
            unit = abs(mass).sum() / 2
        rough = gaps > _ACCURACY * unit
        stopped = rough & (high - low < _NARROWEST * abs(high))
        if depth == _MAX_DEPTH or rough.sum() > _MAX_PANELS:
            error, rough = error + gaps[rough].sum(), rough & False
        elif stopped.any():  # at a pole, about as much again lies out of reach
            error, rough = error + abs(mass[stopped, : 2 * _ORDER]).sum(), rough & ~stopped
        error += gaps[~rough].sum()
        kept.append(np.array([sizes, mass, surprise])[:, ~rough, : 2 * _ORDER].reshape(3, -1))
        panels.append(np.array([low, high])[:, ~rough])
        if not rough.any():
            break
        middle = (low + high)[rough] / 2
        low, high = np.append(low[rough], middle), np.append(middle, high[rough])
    sizes, weights, surprise = np.hstack(kept)
    total = weights.sum()
    if not 0 < total < math.inf:
        raise InputError("the channel's density is zero everywhere, or has no finite integral")
    if not error < _ROUGHEST * total:
        raise ConvergenceError("the channel's density is too rough to integrate")
    used = weights > 1e-30 * total
    atoms = Atoms(sizes[used], weights[used] / total)
    output = surprise.sum() / total + math.log(total)
    return Integral(atoms, total, output, error / total, np.hstack(panels))


def tails(pair: Pair, panels: Floats, sizes: Floats) -> Floats:
    """By Simpson's rule on fine cells."""
    widths = np.diff(panels, axis=0).T / _FINE_CELLS
    starts = (panels[0, :, None] + widths * np.arange(_FINE_CELLS)).ravel()
    widths = widths.repeat(_FINE_CELLS)
    logs = logarithms(pair, starts + widths * np.array([[1e-6], [0.5], [1 - 1e-6]]))
    masses = np.array([1, 4, 1]) @ np.exp(np.sort(logs, axis=0)[::-1]) * widths
    return cell_tails(_sizes(logs)[::2], masses, sizes)


class Sampler:
    """Draws |L| from the density itself, by rejection from steps that lie above it."""

    def __init__(self, pair: Pair, panels: Floats) -> None:
        widths = np.diff(panels, axis=0).T / _CELLS
        self._pair, self._widths = pair, widths.repeat(_CELLS)
        self._starts = (panels[0, :, None] + widths * np.arange(_CELLS)).ravel()
        probes = self._starts + self._widths * np.array([[1e-6], [0.5], [1 - 1e-6]])
        self._ceilings = _HEADROOM * np.exp(logarithms(pair, probes)).sum(axis=0).max(axis=0)
        self._chances = self._ceilings * self._widths / (self._ceilings @ self._widths)

    def draw(self, size: int, generator: np.random.Generator) -> Floats:
        drawn = np.empty(0)
        while missing := size - len(drawn):
            cells = generator.choice(len(self._chances), missing + missing // 4, p=self._chances)
            places, heights = generator.random((2, len(cells)))
            logs = logarithms(self._pair, self._starts[cells] + self._widths[cells] * places)
            accepted = heights * self._ceilings[cells] < np.exp(logs).sum(axis=0)
            drawn = np.append(drawn, _sizes(logs)[accepted][:missing])
        return drawn
