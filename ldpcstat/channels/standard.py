"""The paper's three channels, and the erasure channel."""

import math
from dataclasses import dataclass

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.channels.base import Atoms, Channel, gauss_rule, shannon_entropy


class _ProbabilityChannel(Channel):
    """A channel whose noise level is a probability, from 0 to `highest`."""

    def output_entropy(self, noise: float) -> float:
        return shannon_entropy(np.array([noise, 1 - noise]))

    def check(self, noise: float) -> float:
        if not 0 <= noise <= self.highest:
            raise self._out_of_range(noise, f"from 0 to {self.highest:g}")
        return float(noise)

    def coordinate(self, noise: float) -> float:
        if noise == 0:
            return -math.inf
        if noise == self.highest:
            return math.inf
        return math.log(noise / (self.highest - noise))

    def noise(self, coordinate: float) -> float:
        return self.highest / (1 + math.exp(-coordinate))


@dataclass(frozen=True)
class BinarySymmetric(_ProbabilityChannel):
    """The binary symmetric channel (`bsc`), which flips each bit with probability p.

    The noise level is p, from 0 to 0.5. See `Channel` for the methods.

    Examples
    --------
    >>> round(BinarySymmetric().capacity(0.11), 3)
    0.5
    """

    name = "bsc"
    symbol = latex = "p"
    highest = 0.5

    def atoms(self, noise: float) -> Atoms:
        magnitude = math.log1p((1 - 2 * noise) / noise) if noise else math.inf
        return Atoms(np.array([magnitude]), np.ones(1))

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        (magnitude,) = self.atoms(noise).magnitudes
        return np.where(generator.random(size) < noise, -magnitude, magnitude)


@dataclass(frozen=True)
class BinaryErasure(_ProbabilityChannel):
    """The binary erasure channel (`bec`), which erases each bit with probability ε.

    The noise level is ε, from 0 to 1. See `Channel` for the methods.

    Examples
    --------
    >>> round(BinaryErasure().capacity(0.3), 3)
    0.7
    """

    name = "bec"
    symbol = "ε"
    latex = r"\varepsilon"
    highest = 1.0

    def atoms(self, noise: float) -> Atoms:
        return Atoms(np.array([0, math.inf]), np.array([noise, 1 - noise]))

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        return np.where(generator.random(size) < noise, 0.0, math.inf)


@dataclass(frozen=True)
class Gaussian(Channel):
    """The binary-input AWGN channel (`biawgn`): y = x + Gaussian noise.

    The noise level is the variance σ², not σ. The LLR is Gaussian, with mean 2/σ² and variance
    4/σ². See `Channel` for the methods.

    Examples
    --------
    The Shannon limit of rate 1/2:

    >>> channel = Gaussian()
    >>> round(channel.capacity(0.9578), 3)
    0.5
    >>> round(channel.ebn0(0.9578, rate=0.5), 2)
    0.19
    """

    name = "biawgn"
    symbol = "σ²"
    latex = r"\sigma^2"
    noise_is_variance = True

    def atoms(self, noise: float) -> Atoms:
        mean = 2 / noise
        deviation = 2 / math.sqrt(noise)
        z_scores, weights = gauss_rule(np.linspace(max(-mean / deviation, -12), 9, 13))
        magnitudes = mean + deviation * z_scores
        # By symmetry, the density at −L is e^−L times the density at L.
        weights = weights * np.exp(-(z_scores**2) / 2) * (1 + np.exp(-magnitudes))
        return Atoms(magnitudes, weights / math.sqrt(2 * math.pi))

    def output_entropy(self, noise: float) -> float:
        return math.log(2 * math.pi * math.e * noise) / 2

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        return generator.normal(2 / noise, 2 / math.sqrt(noise), size)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        from scipy.special import ndtr

        means = np.array([[2], [-2]]) / noise  # of L and of −L
        return np.asarray(ndtr((means - sizes) * math.sqrt(noise) / 2))

    def density(self, noise: float, ratios: Floats) -> Floats:
        return np.exp(-noise * (ratios - 2 / noise) ** 2 / 8) * math.sqrt(noise / (8 * math.pi))


@dataclass(frozen=True)
class Laplace(Channel):
    """The binary-input Laplace channel (`bilc`): y = x + noise of density exp(−|z|/λ)/2λ.

    The noise level is λ, and |L| is at most 2/λ. See `Channel` for the methods.

    Examples
    --------
    >>> float(Laplace().atoms(0.5).magnitudes.max())
    4.0
    """

    name = "bilc"
    symbol = "λ"
    latex = r"\lambda"

    def atoms(self, noise: float) -> Atoms:
        # Outputs beyond ±1 all give the largest |L|. Those in between give a density below it.
        maximum = 2 / noise
        span = min(maximum, 80)
        below, weights = gauss_rule(np.linspace(0, span, 2 + int(span / 2)))
        weights = weights * np.exp(-below / 2) * (1 + np.exp(below - maximum)) / 4
        at_maximum = (1 + math.exp(-maximum)) / 2
        return Atoms(np.append(maximum - below, maximum), np.append(weights, at_maximum))

    def output_entropy(self, noise: float) -> float:
        return 1 + math.log(2 * noise)

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        return 2 / noise * np.clip(generator.laplace(1, noise, size), -1, 1)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        falls_short, wrong = (
            np.exp(np.outer([0.5, -0.5], sizes.clip(max=2 / noise)) - 1 / noise) / 2
        )
        return np.array([1 - falls_short, wrong]) * (sizes <= 2 / noise)

    def density(self, noise: float, ratios: Floats) -> Floats:
        return np.where(abs(ratios) <= 2 / noise, np.exp(ratios / 2 - 1 / noise) / 4, 0)
