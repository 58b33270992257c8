"""A channel family as piecewise Chebyshev series in its noise coordinate.

The compiled solver sees only this table, so it serves any channel, and a Newton step pays for a
short sum where it would pay for a quadrature.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, aligned_zeros
from ldpcstat._support.errors import ConvergenceError, InputError
from ldpcstat._support.kernels.jit import inlined, kernel
from ldpcstat.channels.base import Atoms, Channel, bhattacharyya, entropy
from ldpcstat.solver.basis import FLAT, FULL, SIZES, Basis, Polynomials, basis, transfer

ENTROPY, BHATTACHARYYA, TANH_SQUARED = range(3)
"""Exact means over the channel, which the table holds beside the weights."""

_TERMS = 16
_NEGLIGIBLE_MEAN = 1e-12
_REACH = 30.0
"""The table extends at most this far, in the coordinate, beyond the channel's corners."""


class _Panel(NamedTuple):
    """One interval of the coordinate, with its Chebyshev series."""

    low: float
    high: float
    series: Floats
    """[term, column]: the three exact means, and then the weights in the finest basis."""
    tail: float
    """The size of the last terms, which shows how well the series has converged."""
    quadrature: float
    """The error of the channel's own quadrature here."""


class ChannelTable:
    """A channel at every noise level at which it differs from a perfect and a useless one."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self._finest = basis(SIZES[-1] + FLAT, FULL)  # it holds every other basis exactly
        self._weights: dict[Basis, Floats] = {}
        marks = sorted({*self._span(-1), *self._span(1), *channel.corners()})
        panels = []
        for low, high in pairwise(marks):
            panels += self._refined(self._fit(low, high))
        self.edges = np.array([panel.low for panel in panels] + [marks[-1]])
        self.low = marks[0]
        self.high = marks[-1]
        # At a kink the terms fall slowly, and those left out add up to many times the last.
        self._errors = np.array([_TERMS * panel.tail + 3 * panel.quadrature for panel in panels])
        self._series = np.array([panel.series for panel in panels])
        self._means = self._series[:, :, :3].copy()
        entropies = [self.mean(ENTROPY, edge) for edge in self.edges]
        if np.max(np.maximum.accumulate(entropies) - entropies) > 1e-7:
            raise InputError(f"{channel.name} does not get steadily worse as its noise level rises")

    def weights(self, onto: Basis) -> Floats:
        """[panel, term, node]: the series of the channel's weights."""
        if onto not in self._weights:
            series = aligned_zeros(len(self._series), _TERMS, onto.size)
            if isinstance(onto, Polynomials):
                series[:] = self._series[:, :, 3:] @ transfer(self._finest, onto)
            else:
                series[:] = [_series(onto.project, atoms) for atoms in self._atoms]
            self._weights[onto] = series
        return self._weights[onto]

    @cached_property
    def only_erases(self) -> bool:
        """Whether all weight lies on certainty and on no knowledge, as on the BEC."""
        return not self.weights(basis(SIZES[0], FULL))[:, :, 1:-1].any()

    def mean(self, which: int, coordinate: float) -> float:
        """The channel's ENTROPY, BHATTACHARYYA or TANH_SQUARED at this coordinate."""
        return _mean(self.edges, self._means, which, coordinate)

    def where(self, which: int, value: float) -> float:
        """The coordinate at which a mean takes this value."""
        coordinate = _invert(self.edges, self._means, which, value)
        if abs(self.mean(which, coordinate) - value) > 1e-9:
            raise ConvergenceError(f"no noise level of {self.channel.name} is right for this rate")
        return coordinate

    def error(self, coordinate: float) -> float:
        """How far the table's error and the quadrature's can move a threshold's coordinate."""
        return _error(self.edges, self._means, self._errors, coordinate)

    def _span(self, direction: int) -> list[float]:
        """Panel edges, outwards until the channel is useless (direction +1) or perfect (−1)."""
        corners = self.channel.corners() or (0.0,)
        marks = [max(corners) if direction > 0 else min(corners)]
        while abs(marks[-1] - marks[0]) < _REACH:
            marks.append(marks[-1] + 2 * direction)
            means = self._sample(self.channel.atoms(self.channel.noise(marks[-1])))
            if means[TANH_SQUARED if direction > 0 else BHATTACHARYYA] < _NEGLIGIBLE_MEAN:
                break
        return marks

    @cached_property
    def _atoms(self) -> list[list[Atoms]]:
        return [self._atoms_across(low, high) for low, high in pairwise(self.edges)]

    def _atoms_across(self, low: float, high: float) -> list[Atoms]:
        """The channel at each Chebyshev point of a panel."""
        points, _ = _chebyshev_fit()
        coordinates = low + (high - low) * (1 + points) / 2
        return [self.channel.atoms(self.channel.noise(coordinate)) for coordinate in coordinates]

    def _sample(self, atoms: Atoms) -> Floats:
        """The three exact means, and then the weights in the finest basis."""
        magnitudes = atoms.magnitudes
        means = np.array(
            [entropy(magnitudes), bhattacharyya(magnitudes), np.tanh(magnitudes / 2) ** 2]
        )
        return np.append(means @ atoms.weights, self._finest.project(atoms))

    def _fit(self, low: float, high: float) -> _Panel:
        series = _series(self._sample, self._atoms_across(low, high))
        noises = map(self.channel.noise, (0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high))
        quadrature = max(map(self.channel.quadrature_error, noises))
        tail = float(abs(series[-2:, :3]).max())
        return _Panel(low=low, high=high, series=series, tail=tail, quadrature=quadrature)

    def _refined(self, panel: _Panel, parent_tail: float = math.inf) -> list[_Panel]:
        """Halve a panel until its series has converged, or shows only the quadrature's noise."""
        has_converged = panel.tail < max(1e-13, panel.quadrature / 4)
        has_stalled = parent_tail / 3 < panel.tail < 1e-10
        if has_converged or has_stalled or panel.high - panel.low < 1e-3:
            return [panel]
        middle = (panel.low + panel.high) / 2
        halves = self._fit(panel.low, middle), self._fit(middle, panel.high)
        return [part for half in halves for part in self._refined(half, parent_tail=panel.tail)]


@lru_cache(maxsize=64)
def channel_table(channel: Channel) -> ChannelTable:
    """The channel's table, which is built once and then shared."""
    return ChannelTable(channel)


@cache
def _chebyshev_fit() -> tuple[Floats, Floats]:
    """The Chebyshev points in [−1, 1], and the matrix that turns values there into a series."""
    points = np.polynomial.chebyshev.chebpts1(_TERMS)
    return points, np.linalg.inv(np.polynomial.chebyshev.chebvander(points, _TERMS - 1))


def _series(means: Callable[[Atoms], Floats], across: list[Atoms]) -> Floats:
    """The Chebyshev series of these means, from the channel at a panel's Chebyshev points."""
    _, to_series = _chebyshev_fit()
    return to_series @ [means(atoms) / atoms.weights.sum() for atoms in across]


@inlined
def find_panel(edges: Floats, coordinate: float) -> tuple[int, float, float]:
    """The panel, the position u in it from −1 to 1, and the derivative du/d(coordinate).

    u = 2 (coordinate − low)/(high − low) − 1. Beyond the table's ends, u stays at ±1.
    """
    low, high = 0, len(edges) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if edges[middle] <= coordinate:
            low = middle
        else:
            high = middle
    stretch = 2 / (edges[high] - edges[low])
    position = (coordinate - edges[low]) * stretch - 1
    if abs(position) > 1 + 1e-9:
        return low, math.copysign(1.0, position), 0.0
    return low, position, stretch


@kernel
def _mean(edges: Floats, series: Floats, which: int, coordinate: float) -> float:
    """Σ_k series[panel, k, which] · T_k(u), with T_(k+1) = 2u T_k − T_(k−1)."""
    panel, position, _ = find_panel(edges, coordinate)
    value = 0.0
    previous = position
    current = 1.0
    for term in range(series.shape[1]):
        value += current * series[panel, term, which]
        previous, current = current, 2 * position * current - previous
    return value


@kernel
def _invert(edges: Floats, series: Floats, which: int, value: float) -> float:
    """Solve mean(coordinate) = value by bisection. Only E tanh² falls as the noise rises."""
    low, high = edges[0], edges[-1]
    for _ in range(56):
        middle = (low + high) / 2
        if (_mean(edges, series, which, middle) < value) != (which == TANH_SQUARED):
            low = middle
        else:
            high = middle
    return float((low + high) / 2)


@kernel
def _error(edges: Floats, series: Floats, errors: Floats, coordinate: float) -> float:
    """The shift of the coordinate that the panel's error can cause: error / (dH/d coordinate)."""
    rise = _mean(edges, series, ENTROPY, coordinate + 1e-3)
    rise -= _mean(edges, series, ENTROPY, coordinate - 1e-3)
    return float(errors[find_panel(edges, coordinate)[0]] + 1e-15) / max(rise / 2e-3, 1e-15)
