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


class _GaussianNoise(Channel):
    symbol, latex, noise_is_variance = Gaussian.symbol, Gaussian.latex, True


@dataclass(frozen=True)
class Rayleigh(_GaussianNoise):
    """y = a·x + Gaussian noise of variance σ², with E a² = 1 and a known to the receiver.

    The density of L is σ²/2r · exp(L/2 − r|L|/2), where r = √(1 + 2σ²).
    """

    name = "rayleigh"

    def atoms(self, noise: float) -> Atoms:
        root = math.sqrt(1 + 2 * noise)
        decay = noise / (1 + root)
        top = min(100, 40 / decay)
        sizes, weights = gauss_rule(top * np.linspace(0, 1, 25) ** 2)
        weights = weights * noise / (2 * root) * np.exp(-decay * sizes) * (1 + np.exp(-sizes))
        beyond = noise / (2 * root * decay) * math.exp(-decay * top) if top == 100 else 0.0
        return Atoms(np.append(sizes, math.inf), np.append(weights, beyond))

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
    """y = x + Gaussian noise, of which the receiver learns only the interval between `boundaries`.

    Give all of them, or only those from 0 up. Without 0, the middle interval is an erasure.
    """

    boundaries: Sequence[float]

    def __post_init__(self) -> None:
        given = set(map(float, self.boundaries))
        if not 0 < len(given) <= MAX_BOUNDARIES or not all(map(math.isfinite, given)):
            raise InputError(f"a quantiser needs 1 to {MAX_BOUNDARIES} finite boundaries")
        if min(given) < 0 and (lone := [edge for edge in sorted(given) if -edge not in given]):
            raise InputError(f"the quantiser is not symmetric: {lone[0]:g} has no {-lone[0]:g}")
        half = tuple(sorted(abs(edge) for edge in given if edge >= 0))
        if half[0] >= 1:
            raise InputError("the quantiser erases the signal ±1: it needs a boundary below 1")
        object.__setattr__(self, "boundaries", half)
        object.__setattr__(self, "name", "quantised:" + ",".join(f"{e:.15g}" for e in half))

    def atoms(self, noise: float) -> Atoms:
        right, wrong, erased = self._chances(noise)
        with np.errstate(divide="ignore", invalid="ignore"):
            sizes = np.where(wrong > 0, abs(np.log(right) - np.log(wrong)), math.inf)
        return Atoms(np.append(sizes, 0), np.append(right + wrong, erased))

    def output_entropy(self, noise: float) -> float:
        return shannon_entropy(np.hstack(self._chances(noise)))

    def _chances(self, noise: float) -> tuple[Floats, Floats, float]:
        """The chance of each positive interval, of its mirror image, and of the middle."""
        from scipy.special import ndtr

        edges, deviation = np.append(self.boundaries, math.inf), math.sqrt(noise)
        right, wrong = (-np.diff(ndtr((sent - edges) / deviation)) for sent in (1, -1))
        return right, wrong, float(np.diff(ndtr((np.array([-1, 1]) * edges[0] - 1) / deviation))[0])
