"""Gaussian noise with fading in front of it, or a quantiser behind it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import InputError
from ldpcstat.channels.base import Atoms, Channel, gauss_rule, shannon_entropy
from ldpcstat.channels.standard import Gaussian

MAX_BOUNDARIES = 4096
_BOUNDARIES_SHOWN = 8
"""The repr of a quantiser with more boundaries than this leaves out the middle ones."""


class _GaussianNoise(Channel):
    """A channel whose noise level is the variance of its Gaussian noise."""

    symbol = Gaussian.symbol
    latex = Gaussian.latex
    noise_is_variance = True


@dataclass(frozen=True)
class Rayleigh(_GaussianNoise):
    """Rayleigh fading (`rayleigh`): y = a·x + Gaussian noise, and the receiver knows a.

    The gain a is drawn anew for each bit, with E a² = 1. The noise level is the variance σ².
    The density of L is σ²/2r · exp(L/2 − r|L|/2), where r = √(1 + 2σ²). See `Channel` for the
    methods.

    Examples
    --------
    Fading costs capacity:

    >>> Rayleigh().capacity(0.5) < Gaussian().capacity(0.5)
    True
    """

    name = "rayleigh"

    def atoms(self, noise: float) -> Atoms:
        root = math.sqrt(1 + 2 * noise)
        decay = noise / (1 + root)
        cutoff = min(100, 40 / decay)
        magnitudes, weights = gauss_rule(cutoff * np.linspace(0, 1, 25) ** 2)
        weights = (
            weights * noise / (2 * root) * np.exp(-decay * magnitudes) * (1 + np.exp(-magnitudes))
        )
        certain = noise / (2 * root * decay) * math.exp(-decay * cutoff) if cutoff == 100 else 0.0
        return Atoms(np.append(magnitudes, math.inf), np.append(weights, certain))

    def output_entropy(self, noise: float) -> float:
        return Gaussian().output_entropy(noise)

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        gain = generator.rayleigh(math.sqrt(0.5), size)
        return 2 * gain * (gain + generator.normal(0, math.sqrt(noise), size)) / noise

    def tails(self, noise: float, sizes: Floats) -> Floats:
        root = math.sqrt(1 + 2 * noise)
        decays = np.array([[noise / (1 + root)], [(root + 1) / 2]])
        return noise / (2 * root * decays) * np.exp(-decays * sizes)

    def density(self, noise: float, ratios: Floats) -> Floats:
        root = math.sqrt(1 + 2 * noise)
        return noise / (2 * root) * np.exp((ratios - root * abs(ratios)) / 2)


@dataclass(frozen=True)
class QuantisedGaussian(_GaussianNoise):
    """The AWGN channel behind a quantiser (`quantised:0,0.5,1`).

    The receiver learns only the interval in which y = x + noise lies. The noise level is the
    variance σ². See `Channel` for the methods.

    Parameters
    ----------
    boundaries : sequence of float
        The values of y between the intervals: all of them, or only those from 0 up. There can be
        4096, and one must be below 1. Without 0, the middle interval is an erasure.

    Examples
    --------
    >>> QuantisedGaussian([-0.5, 0, 0.5])
    QuantisedGaussian([0, 0.5])

    Hard decisions make it a binary symmetric channel:

    >>> round(QuantisedGaussian([0]).capacity(1.0), 3)
    0.369
    """

    boundaries: Sequence[float]

    def __post_init__(self) -> None:
        edges = set(map(float, self.boundaries))
        if not 0 < len(edges) <= MAX_BOUNDARIES or not all(map(math.isfinite, edges)):
            raise InputError(f"a quantiser needs 1 to {MAX_BOUNDARIES} finite boundaries")
        lone = [edge for edge in sorted(edges) if -edge not in edges]
        if min(edges) < 0 and lone:
            raise InputError(f"the quantiser is not symmetric: {lone[0]:g} has no {-lone[0]:g}")
        upper_half = tuple(sorted(abs(edge) for edge in edges if edge >= 0))
        if upper_half[0] >= 1:
            raise InputError("the quantiser erases the signal ±1: it needs a boundary below 1")
        object.__setattr__(self, "boundaries", upper_half)
        object.__setattr__(self, "name", "quantised:" + ",".join(f"{e:.15g}" for e in upper_half))

    def __repr__(self) -> str:
        shown = [f"{edge:.15g}" for edge in self.boundaries]
        if len(shown) > _BOUNDARIES_SHOWN:
            shown = [*shown[:2], "...", shown[-1]]
        return f"{type(self).__name__}([{', '.join(shown)}])"

    def atoms(self, noise: float) -> Atoms:
        right, wrong, erased = self._interval_probabilities(noise)
        with np.errstate(divide="ignore", invalid="ignore"):
            magnitudes = np.where(wrong > 0, abs(np.log(right) - np.log(wrong)), math.inf)
        return Atoms(np.append(magnitudes, 0), np.append(right + wrong, erased))

    def output_entropy(self, noise: float) -> float:
        return shannon_entropy(np.hstack(self._interval_probabilities(noise)))

    def _interval_probabilities(self, noise: float) -> tuple[Floats, Floats, float]:
        """Given +1, those of each positive interval, of its mirror image, and of the middle."""
        from scipy.special import ndtr

        edges = np.append(self.boundaries, math.inf)
        deviation = math.sqrt(noise)
        right = -np.diff(ndtr((1 - edges) / deviation))
        wrong = -np.diff(ndtr((-1 - edges) / deviation))
        erased = ndtr((edges[0] - 1) / deviation) - ndtr((-edges[0] - 1) / deviation)
        return right, wrong, float(erased)
