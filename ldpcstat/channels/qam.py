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
"""An LLR of this magnitude counts as infinite."""
_CELLS = 20_000
_VALUES_AT_ONCE = 2**17


@dataclass(frozen=True)
class QAM(Channel):
    """Square QAM with Gray labels and Gaussian noise (`qam:16`), as a bitwise decoder sees it.

    Bits are interleaved and scrambled at random, and their LLRs are exact, so the channel is the
    mean of the bit levels (BICM). The noise level is N0/Es: the σ² of a real dimension with unit
    mean energy. See `Channel` for the methods.

    Parameters
    ----------
    order : int
        The number of points: 4, 16, 64, 256 or 1024.

    Examples
    --------
    >>> QAM(16).bits_per_dimension
    2.0
    >>> round(QAM(4).capacity(1.0), 4)  # the same as the binary AWGN channel's
    0.4859
    """

    order: int
    symbol = Gaussian.symbol
    latex = Gaussian.latex
    noise_is_variance = True
    tail_error = 1e-5

    def __post_init__(self) -> None:
        if self.order not in ORDERS:
            allowed = ", ".join(f"qam:{order}" for order in ORDERS)
            raise InputError(f"there is no channel qam:{self.order}. Allowed: {allowed}")
        object.__setattr__(self, "name", f"qam:{self.order:.0f}")
        object.__setattr__(self, "bits_per_dimension", math.log2(self.order) / 2)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.order:.0f})"

    def atoms(self, noise: float) -> Atoms:
        deviation = self._deviation(noise)
        outputs, weights, _ = self._output_quadrature(deviation)
        magnitudes = abs(self._llrs(outputs, deviation)).ravel()
        weights = np.tile(weights, len(self._labels)) / len(self._labels)
        kept = (magnitudes < _CERTAIN) & (weights > 1e-30)
        certain = 0.0
        if (magnitudes >= _CERTAIN).any():
            certain = max(0.0, 1 - weights[kept].sum())
        return Atoms(np.append(magnitudes[kept], math.inf), np.append(weights[kept], certain))

    def output_entropy(self, noise: float) -> float:
        _, weights, log_densities = self._output_quadrature(self._deviation(noise))
        magnitudes, shares = self.atoms(noise)
        information = (1 - shares @ entropy(magnitudes)) * math.log(2)
        return float(-weights @ log_densities - math.log(self._deviation(1)) - information)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        deviation = self._deviation(noise)
        outputs = np.linspace(0, self._points[-1] + _REACH * deviation, 2 * _CELLS + 1)
        magnitudes = abs(self._llrs(outputs, deviation))
        likelihoods, log_nearest = self._likelihoods(outputs[1::2], deviation)
        masses = likelihoods.sum(axis=0) * np.exp(log_nearest)
        wrong = masses * error_probability(magnitudes[:, 1::2])
        ends = np.array([magnitudes[:, :-1:2], magnitudes[:, 2::2]]).reshape(2, -1)
        return cell_tails(ends, np.array([masses - wrong, wrong]).reshape(2, -1), sizes)

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        # Each bit has a symbol of its own, as behind a long interleaver.
        deviation = self._deviation(noise)
        llrs = np.empty(size)
        for part in np.array_split(llrs, 1 + size * len(self._points) // _VALUES_AT_ONCE):
            sent = generator.integers(len(self._points), size=len(part))
            bit_level = generator.integers(len(self._labels), size=len(part))
            outputs = generator.normal(self._points[sent], deviation)
            received = self._llrs(outputs, deviation)[bit_level, np.arange(len(part))]
            part[:] = np.where(self._labels[bit_level, sent], -received, received)
        return llrs

    @cached_property
    def _points(self) -> Floats:
        """The amplitudes ±1, ±3, … of one dimension. `_deviation` scales the noise to match."""
        count = math.isqrt(int(self.order))
        return np.arange(1.0 - count, count, 2)

    @cached_property
    def _labels(self) -> Flags:
        """The bits of each point's Gray label, indexed by [bit level, point]."""
        index = np.arange(len(self._points))
        gray = index ^ (index >> 1)
        bit_levels = np.arange(int(self.bits_per_dimension))[:, None]
        return ((gray >> bit_levels) & 1) == 1

    def _deviation(self, noise: float) -> float:
        return math.sqrt(noise * (self.order - 1) / 3)

    def _likelihoods(self, outputs: Floats, deviation: float) -> tuple[Floats, Floats]:
        """The likelihoods [point, output] over the nearest point's, and the logarithm of that."""
        logs = (outputs - self._points[:, None]) ** 2 / (-2 * deviation**2)
        log_nearest = logs.max(axis=0)
        return np.exp((logs - log_nearest).clip(min=-600)), log_nearest

    def _llrs(self, outputs: Floats, deviation: float) -> Floats:
        """The exact LLRs, indexed by [bit level, output]."""
        likelihoods, _ = self._likelihoods(outputs, deviation)
        return np.log((~self._labels @ likelihoods) / (self._labels @ likelihoods))

    def _output_quadrature(self, deviation: float) -> tuple[Floats, Floats, Floats]:
        """Points |y|, weights and log p(y) of a rule that is fine where an LLR changes sign."""
        outermost = self._points[-1]
        if deviation > 0.6:
            end = outermost + _REACH * deviation
            edges = np.linspace(0, end, math.ceil(end / min(deviation**2, 0.7 * deviation)) + 1)
        else:
            steps = deviation * np.arange(0, _REACH + 1, 1.5)
            cell = np.concatenate([deviation**2 * _GRADES, 1 - steps]).clip(0, 1)
            inner = np.add.outer(np.arange(0, outermost, 2), np.append(-cell, cell)).ravel().clip(0)
            edges = np.unique(np.concatenate([inner, outermost + steps, outermost + steps / 2]))
        outputs, weights = gauss_rule(edges)
        likelihoods, log_nearest = self._likelihoods(outputs, deviation)
        log_densities = log_nearest + np.log(
            likelihoods.mean(axis=0) / (deviation * math.sqrt(2 * math.pi))
        )
        weights = weights * np.exp(log_densities)
        return outputs, weights / weights.sum(), log_densities
