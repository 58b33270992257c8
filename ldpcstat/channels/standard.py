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
        if noise in (0, self.highest):
            return math.inf if noise else -math.inf
        return math.log(noise / (self.highest - noise))

    def noise(self, coordinate: float) -> float:
        return self.highest / (1 + math.exp(-coordinate))


@dataclass(frozen=True)
class BinarySymmetric(_ProbabilityChannel):
    """Flips each bit with probability p."""

    name = "bsc"
    symbol = latex = "p"
    highest = 0.5

    def atoms(self, noise: float) -> Atoms:
        size = math.log1p((1 - 2 * noise) / noise) if noise else math.inf
        return Atoms(np.array([size]), np.ones(1))

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        (magnitude,) = self.atoms(noise).magnitudes
        return np.where(generator.random(size) < noise, -magnitude, magnitude)


@dataclass(frozen=True)
class BinaryErasure(_ProbabilityChannel):
    """Erases each bit with probability ε."""

    name = "bec"
    symbol, latex = "ε", r"\varepsilon"
    highest = 1.0

    def atoms(self, noise: float) -> Atoms:
        return Atoms(np.array([0, math.inf]), np.array([noise, 1 - noise]))

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        return np.where(generator.random(size) < noise, 0.0, math.inf)


@dataclass(frozen=True)
class Gaussian(Channel):
    """y = x + Gaussian noise of variance σ², so L is Gaussian with mean 2/σ² and variance 4/σ²."""

    name = "biawgn"
    symbol, latex = "σ²", r"\sigma^2"
    noise_is_variance = True

    def atoms(self, noise: float) -> Atoms:
        mean, spread = 2 / noise, 2 / math.sqrt(noise)
        scores, weights = gauss_rule(np.linspace(max(-mean / spread, -12), 9, 13))
        magnitudes = mean + spread * scores
        weights = weights * np.exp(-(scores**2) / 2) * (1 + np.exp(-magnitudes))
        return Atoms(magnitudes, weights / math.sqrt(2 * math.pi))

    def output_entropy(self, noise: float) -> float:
        return math.log(2 * math.pi * math.e * noise) / 2

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        return generator.normal(2 / noise, 2 / math.sqrt(noise), size)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        from scipy.special import ndtr

        return np.asarray(ndtr((np.array([[2], [-2]]) / noise - sizes) * math.sqrt(noise) / 2))

    def density(self, noise: float, ratios: Floats) -> Floats:
        return np.exp(-noise * (ratios - 2 / noise) ** 2 / 8) * math.sqrt(noise / (8 * math.pi))


@dataclass(frozen=True)
class Laplace(Channel):
    """y = x + noise of density exp(−|z|/λ) / 2λ, so |L| is at most 2/λ."""

    name = "bilc"
    symbol, latex = "λ", r"\lambda"

    def atoms(self, noise: float) -> Atoms:
        top = 2 / noise
        below, weights = gauss_rule(np.linspace(0, min(top, 80), 2 + int(min(top, 80) / 2)))
        weights = weights * np.exp(-below / 2) * (1 + np.exp(below - top)) / 4
        return Atoms(np.append(top - below, top), np.append(weights, (1 + math.exp(-top)) / 2))

    def output_entropy(self, noise: float) -> float:
        return 1 + math.log(2 * noise)

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        return 2 / noise * np.clip(generator.laplace(1, noise, size), -1, 1)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        short, wrong = np.exp(np.outer([0.5, -0.5], sizes.clip(max=2 / noise)) - 1 / noise) / 2
        return np.array([1 - short, wrong]) * (sizes <= 2 / noise)

    def density(self, noise: float, ratios: Floats) -> Floats:
        return np.where(abs(ratios) <= 2 / noise, np.exp(ratios / 2 - 1 / noise) / 4, 0)
