"""What the rest of the package needs to know about a family of symmetric channels."""

import math
from abc import ABC, abstractmethod
from functools import cache
from typing import ClassVar, NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.errors import InputError

MAX_DECIBELS = 200


class Atoms(NamedTuple):
    """A distribution of |L|, the size of the log-likelihood ratio L = 2h."""

    magnitudes: Floats
    weights: Floats


class Channel(ABC):
    """A binary-input symmetric channel that gets worse as its noise level rises."""

    symbol: ClassVar[str] = "scale"
    latex: ClassVar[str] = "s"
    noise_is_variance: ClassVar[bool] = False
    """Whether the noise level is the σ² of Gaussian noise, so that Eb/N0 applies."""
    bits_per_dimension: float = 1
    tail_error: ClassVar[float] = 0.0
    """How far `tails` can move a threshold's coordinate, unless they are exact."""

    highest: ClassVar[float] = math.inf

    name: str
    notes: tuple[str, ...] = ()
    """How the channel was read, for the user."""
    known_range: tuple[float, float] = (0.0, math.inf)

    @abstractmethod
    def atoms(self, noise: float) -> Atoms:
        """The field distribution; a continuous part comes as a quadrature rule."""

    @abstractmethod
    def output_entropy(self, noise: float) -> float:
        """−E log p(y), in nats: the ferromagnet's free energy per sent bit."""

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        """Log-likelihood ratios of `size` received symbols, given that +1 was sent."""
        magnitudes, weights = self.atoms(noise)
        return with_signs(generator.choice(magnitudes, size, p=weights / weights.sum()), generator)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        """P(L ≥ s) and P(L ≤ −s), given +1, for rising sizes s above 0."""
        return atom_tails(self.atoms(noise), sizes)

    def density(self, noise: float, ratios: Floats) -> Floats | None:
        """The density of the continuous part of L given +1, where a closed form is at hand."""
        return None

    def capacity(self, noise: float) -> float:
        """Capacity in bits."""
        magnitudes, weights = self.atoms(self.check(noise))
        return float(1 - weights @ entropy(magnitudes))

    def check(self, noise: float) -> float:
        """The noise level as a float, or an error if this channel has no such level."""
        if not 0 < noise < math.inf:
            raise self._out_of_range(noise, "above 0, and finite")
        if not self.is_known_at(noise):
            raise self._out_of_range(noise, "from {:g} to {:g}".format(*self.known_range))
        return float(noise)

    def ebn0(self, noise: float | None, rate: float) -> float | None:
        """Eb/N0 in dB at this rate per sent bit; None where it does not apply."""
        if not (noise and self.noise_is_variance and rate > 0):
            return None
        # Rounded, so that a level that was given in dB comes back as it was typed.
        return round(noise_in_decibels(noise, rate * self.bits_per_dimension), 12) + 0.0

    def level(self, noise: float | None, ebn0: float | None, rate: float) -> float:
        """The noise level that one of the two gives. A channel with one level needs neither."""
        if ebn0 is None:
            lowest, highest = self.known_range
            if noise is None and lowest < highest:
                flags = "--noise or --ebn0" if self.noise_is_variance else "--noise"
                raise InputError(f"{self.name} needs a noise level: give {flags}")
            return self.check(lowest if noise is None else noise)
        if noise is not None:
            raise InputError("give either noise or ebn0, not both")
        if not self.noise_is_variance:
            raise InputError(f"ebn0 needs a channel whose level is σ², and {self.name} is none")
        if not rate > 0:
            raise InputError("ebn0 needs a code with a rate above 0; give a noise level instead")
        if not abs(ebn0) <= MAX_DECIBELS:
            raise InputError(f"ebn0 is {ebn0:g}, but it must be within ±{MAX_DECIBELS} dB")
        return self.check(10 ** (-ebn0 / 10) / (2 * rate * self.bits_per_dimension))

    def is_known_at(self, noise: float) -> bool:
        return self.known_range[0] * (1 - 1e-12) <= noise <= self.known_range[1] * (1 + 1e-12)

    def coordinate(self, noise: float) -> float:
        """The noise level stretched over the whole real line, where the solver works."""
        return math.log(noise)

    def noise(self, coordinate: float) -> float:
        """The inverse of `coordinate`."""
        return math.exp(coordinate)

    def corners(self) -> tuple[float, ...]:
        """Coordinates at which the channel does not depend smoothly on its noise level."""
        return ()

    def uncertainty(self, noise: float) -> float:
        """How far a threshold at this level may be off because the channel is not known exactly."""
        return 0.0

    def quadrature_error(self, noise: float) -> float:
        """How far a mean over `atoms`, of a function from 0 to 1, may be off beyond rounding."""
        return 0.0

    def _out_of_range(self, noise: float, allowed: str) -> InputError:
        return InputError(
            f"noise level {noise:g} is out of range for {self.name}: it must be {allowed}"
        )

    def __str__(self) -> str:
        return self.name


class PartlyKnownChannel(Channel):
    """A family that is given only over `known_range`.

    The solver's curves pass through other noise levels on their way. There the channel is its
    nearest known level, mixed with certainty or with erasures. No answer is given at those levels.
    """

    @abstractmethod
    def known_atoms(self, noise: float) -> Atoms: ...

    def atoms(self, noise: float) -> Atoms:
        nearest = min(max(noise, self.known_range[0]), self.known_range[1])
        sizes, weights = self.known_atoms(nearest)
        if nearest == noise:
            return Atoms(sizes, weights)
        kept = min(noise / nearest, nearest / noise) ** 2
        other = math.inf if noise < nearest else 0.0
        return Atoms(np.append(sizes, other), np.append(kept * weights, 1 - kept))

    def corners(self) -> tuple[float, ...]:
        return tuple(map(self.coordinate, self.known_range))


def error_probability(magnitudes: Floats) -> Floats:
    """The chance that a ratio of this size has the wrong sign."""
    odds = np.exp(-magnitudes)
    return odds / (1 + odds)


def _beyond(reached: Integers, masses: Floats, count: int) -> Floats:
    """For each row, the mass that reaches each of `count` sizes."""
    bins = np.array([np.bincount(reached, side, count + 1) for side in masses], float)
    return bins[:, ::-1].cumsum(axis=1)[:, -2::-1]


def atom_tails(atoms: Atoms, sizes: Floats) -> Floats:
    reached = sizes.searchsorted(atoms.magnitudes, side="right")
    wrong = atoms.weights * error_probability(atoms.magnitudes)
    return _beyond(reached, np.array([atoms.weights - wrong, wrong]), len(sizes))


def cell_tails(ends: Floats, masses: Floats, sizes: Floats) -> Floats:
    """Of small cells, across each of which |L| runs evenly between two `ends`."""
    low, high = np.sort(ends.clip(max=1e9), axis=0)
    first, stop = sizes.searchsorted([low, high], side="right")
    cells = np.repeat(np.arange(len(low)), stop - first)
    crossed = first[cells] + np.arange(len(cells)) - cells.searchsorted(cells)
    shares = (high[cells] - sizes[crossed]) / (high - low)[cells]
    partly = np.array([np.bincount(crossed, side[cells] * shares, len(sizes)) for side in masses])
    return (_beyond(first, masses, len(sizes)) + partly) / masses.sum()


def with_signs(magnitudes: Floats, generator: np.random.Generator) -> Floats:
    """Ratios of these sizes, given that +1 was sent."""
    wrong = generator.random(len(magnitudes)) < error_probability(magnitudes)
    return np.where(wrong, -magnitudes, magnitudes)


def entropy(magnitudes: Floats) -> Floats:
    """The entropy, in bits, of a bit whose ratio has this size."""
    finite = np.minimum(magnitudes, 1e300)
    return (np.log1p(np.exp(-finite)) + finite * error_probability(finite)) / math.log(2)


def bhattacharyya(magnitudes: Floats) -> Floats:
    """sech(|L|/2), without overflow."""
    root = np.exp(-magnitudes / 2)
    return 2 * root / (1 + root * root)


def shannon_entropy(probabilities: Floats) -> float:
    """−Σ p log p, in nats."""
    positive = probabilities[probabilities > 0]
    return float(-positive @ np.log(positive)) + 0.0


@cache
def _legendre(order: int) -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(order)


def gauss_rule(edges: Floats, order: int = 16) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights on each interval between `edges`."""
    points, weights = _legendre(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()


def noise_in_decibels(variance: float, rate: float) -> float:
    """Eb/N0 in dB of unit-energy signalling at this noise variance and code rate."""
    return -10 * math.log10(2 * rate * variance) if variance else math.inf


def decibels(higher: float | None, lower: float | None, channel: Channel) -> float | None:
    """Between two noise levels, if both exist and are variances."""
    if not (higher and lower and channel.noise_is_variance):
        return None
    return 10 * math.log10(higher / lower)
