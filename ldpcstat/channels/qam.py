"""Square QAM with Gray labels, as one symmetric channel: the mean of its bit levels."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ldpcstat._support.arrays import Flags, Floats
from ldpcstat._support.errors import InputError
from ldpcstat.channels.base import (
    Atoms,
    Channel,
    cell_tails,
    entropy,
    error_probability,
    gauss_rule,
)
from ldpcstat.channels.standard import Gaussian

ORDERS = (4, 16, 64, 256, 1024)
_REACH = 9
"""Standard deviations, beyond which the noise has no weight."""
_GRADES = np.array([0, 1, 2, 3, 4, 6, 8, 11, 15, 20, 28, 40, 56])
"""Distances from a boundary, in steps that raise L by 2."""
_CERTAIN = 130.0
_CELLS = 20_000
_VALUES_AT_ONCE = 2**17


@dataclass(frozen=True)
class QAM(Channel):
    """Bits are interleaved and scrambled at random, and their ratios are exact.

    The level is N0/Es: the σ² of a real dimension with unit mean energy. Within this class the
    amplitudes are ±1, ±3, …, and the noise is scaled to match.
    """

    order: int
    symbol, latex, noise_is_variance = Gaussian.symbol, Gaussian.latex, True
    tail_error = 1e-5

    def __post_init__(self) -> None:
        if self.order not in ORDERS:
            allowed = ", ".join(f"qam:{order}" for order in ORDERS)
            raise InputError(f"there is no channel qam:{self.order}. Allowed: {allowed}")
        object.__setattr__(self, "name", f"qam:{self.order:.0f}")
        object.__setattr__(self, "bits_per_dimension", math.log2(self.order) / 2)

    def atoms(self, noise: float) -> Atoms:
        outputs, weights, _ = self._outputs(deviation := self._deviation(noise))
        sizes = abs(self._ratios(outputs, deviation)).ravel()
        weights = np.tile(weights, len(self._labels)) / len(self._labels)
        kept = (sizes < _CERTAIN) & (weights > 1e-30)
        rest = max(0.0, 1 - weights[kept].sum()) if (sizes >= _CERTAIN).any() else 0.0
        return Atoms(np.append(sizes[kept], math.inf), np.append(weights[kept], rest))

    def output_entropy(self, noise: float) -> float:
        _, weights, logs = self._outputs(self._deviation(noise))
        sizes, shares = self.atoms(noise)
        information = (1 - shares @ entropy(sizes)) * math.log(2)
        return float(-weights @ logs - math.log(self._deviation(1)) - information)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        deviation = self._deviation(noise)
        outputs = np.linspace(0, self._points[-1] + _REACH * deviation, 2 * _CELLS + 1)
        magnitudes = abs(self._ratios(outputs, deviation))
        likelihoods, best = self._likelihoods(outputs[1::2], deviation)
        masses = likelihoods.sum(axis=0) * np.exp(best)
        wrong = masses * error_probability(magnitudes[:, 1::2])
        ends = np.array([magnitudes[:, :-1:2], magnitudes[:, 2::2]]).reshape(2, -1)
        return cell_tails(ends, np.array([masses - wrong, wrong]).reshape(2, -1), sizes)

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        """Each bit has a symbol of its own, as behind a long interleaver."""
        deviation, ratios = self._deviation(noise), np.empty(size)
        for part in np.array_split(ratios, 1 + size * len(self._points) // _VALUES_AT_ONCE):
            sent = generator.integers(len(self._points), size=len(part))
            level = generator.integers(len(self._labels), size=len(part))
            outputs = generator.normal(self._points[sent], deviation)
            heard = self._ratios(outputs, deviation)[level, np.arange(len(part))]
            part[:] = np.where(self._labels[level, sent], -heard, heard)
        return ratios

    @cached_property
    def _points(self) -> Floats:
        count = math.isqrt(int(self.order))
        return np.arange(1.0 - count, count, 2)

    @cached_property
    def _labels(self) -> Flags:
        """[bit level, point]."""
        index = np.arange(len(self._points))
        return ((index ^ index >> 1) >> np.arange(int(self.bits_per_dimension))[:, None]) & 1 == 1

    def _deviation(self, noise: float) -> float:
        return math.sqrt(noise * (self.order - 1) / 3)

    def _likelihoods(self, outputs: Floats, deviation: float) -> tuple[Floats, Floats]:
        """[point, output], relative to the nearest point's; and the logarithm of that."""
        logs = (outputs - self._points[:, None]) ** 2 / (-2 * deviation**2)
        best = logs.max(axis=0)
        return np.exp((logs - best).clip(min=-600)), best

    def _ratios(self, outputs: Floats, deviation: float) -> Floats:
        likelihoods, _ = self._likelihoods(outputs, deviation)
        return np.log((~self._labels @ likelihoods) / (self._labels @ likelihoods))

    def _outputs(self, deviation: float) -> tuple[Floats, Floats, Floats]:
        """A quadrature of |y|, which is fine where a ratio changes sign; and log p(y)."""
        top = self._points[-1]
        if deviation > 0.6:
            end = top + _REACH * deviation
            edges = np.linspace(0, end, math.ceil(end / min(deviation**2, 0.7 * deviation)) + 1)
        else:
            steps = deviation * np.arange(0, _REACH + 1, 1.5)
            cell = np.concatenate([deviation**2 * _GRADES, 1 - steps]).clip(0, 1)
            inner = np.add.outer(np.arange(0, top, 2), np.append(-cell, cell)).ravel().clip(0)
            edges = np.unique(np.concatenate([inner, top + steps, top + steps / 2]))
        outputs, weights = gauss_rule(edges)
        likelihoods, best = self._likelihoods(outputs, deviation)
        logs = best + np.log(likelihoods.mean(axis=0) / (deviation * math.sqrt(2 * math.pi)))
        weights = weights * np.exp(logs)
        return outputs, weights / weights.sum(), logs
