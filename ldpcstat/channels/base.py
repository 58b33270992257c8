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
    """A distribution of |L|, as point masses. The log-likelihood ratio L is twice the field h.

    Attributes
    ----------
    magnitudes : ndarray, shape (n,)
        The values of |L|. An erasure has 0, and a certain bit has infinity.
    weights : ndarray, shape (n,)
        The probability of each value.
    """

    magnitudes: Floats
    weights: Floats


class Channel(ABC):
    """A family of binary-input symmetric channels, which get worse as the noise level rises.

    The input is x = ±1 for the bits 0 and 1, and L = log p(y | +1)/p(y | −1) is the
    log-likelihood ratio (LLR) of the output y. An object holds no noise level: its methods take
    one, in the family's own parameter. A subclass needs a `name`, `atoms` and `output_entropy`.

    Attributes
    ----------
    name : str
        What results call the channel, such as "biawgn".
    symbol, latex : str
        The symbol of the noise level, as plain text and as LaTeX.
    noise_is_variance : bool
        Whether the noise level is the σ² of Gaussian noise, so that Eb/N0 applies.
    bits_per_dimension : float
        The code bits that one real dimension carries. It is above 1 only for QAM.
    highest : float
        The highest noise level that exists: 0.5 on the BSC, 1 on the BEC, and otherwise infinity.
    known_range : tuple of float
        The lowest and the highest noise level at which the channel is given.
    tail_error : float
        How far the error of `tails` can move a threshold's `coordinate`; 0 if they are exact.
    notes : tuple of str
        Remarks on how the channel was read, which results pass on.

    Examples
    --------
    A channel that erases a share 1 − exp(−noise) of the bits:

    >>> class Dropouts(Channel):
    ...     name = "dropouts"
    ...
    ...     def atoms(self, noise):
    ...         kept = math.exp(-noise)
    ...         return Atoms(np.array([0, math.inf]), np.array([1 - kept, kept]))
    ...
    ...     def output_entropy(self, noise):
    ...         return shannon_entropy(self.atoms(noise).weights)
    >>> round(Dropouts().capacity(1.0), 4)
    0.3679
    """

    symbol: ClassVar[str] = "scale"
    latex: ClassVar[str] = "s"
    noise_is_variance: ClassVar[bool] = False
    bits_per_dimension: float = 1
    tail_error: ClassVar[float] = 0.0
    highest: ClassVar[float] = math.inf

    name: str
    notes: tuple[str, ...] = ()
    known_range: tuple[float, float] = (0.0, math.inf)

    @abstractmethod
    def atoms(self, noise: float) -> Atoms:
        """Return the distribution of |L|.

        Parameters
        ----------
        noise : float
            The noise level.

        Returns
        -------
        Atoms
            Magnitudes and their probabilities. A continuous part comes as a quadrature rule.

        Examples
        --------
        >>> from ldpcstat import BinaryErasure
        >>> magnitudes, weights = BinaryErasure().atoms(0.25)
        >>> magnitudes.tolist(), weights.tolist()
        ([0.0, inf], [0.25, 0.75])
        """

    @abstractmethod
    def output_entropy(self, noise: float) -> float:
        """Return −E log p(y | x), which is the ferromagnet's free energy per sent bit.

        Parameters
        ----------
        noise : float
            The noise level.

        Returns
        -------
        float
            The entropy of the output given the input, in nats.
        """

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        """Draw the LLRs of received bits, given that +1 (bit 0) was sent.

        Parameters
        ----------
        noise : float
            The noise level.
        size : int
            The number of bits.
        generator : numpy.random.Generator
            The source of the random numbers.

        Returns
        -------
        ndarray, shape (size,)
            Independent LLRs. A negative one points to the wrong bit.

        Examples
        --------
        >>> from ldpcstat import BinarySymmetric
        >>> llrs = BinarySymmetric().sample(0.1, 10_000, np.random.default_rng(0))
        >>> round(float((llrs < 0).mean()), 1)
        0.1
        """
        magnitudes, weights = self.atoms(noise)
        drawn = generator.choice(magnitudes, size, p=weights / weights.sum())
        return with_signs(drawn, generator)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        """Return both tails of the distribution of L, given that +1 was sent.

        Parameters
        ----------
        noise : float
            The noise level.
        sizes : ndarray, shape (n,)
            Rising values s above 0, such as the boundaries of a quantiser.

        Returns
        -------
        ndarray, shape (2, n)
            P(L ≥ s) in row 0, and P(L ≤ −s) in row 1.

        Examples
        --------
        >>> from ldpcstat import BinarySymmetric
        >>> BinarySymmetric().tails(0.1, np.array([1.0, 3.0])).round(3).tolist()
        [[0.9, 0.0], [0.1, 0.0]]
        """
        return atom_tails(self.atoms(noise), sizes)

    def density(self, noise: float, ratios: Floats) -> Floats | None:
        """Return the density of the continuous part of L, given that +1 was sent.

        Parameters
        ----------
        noise : float
            The noise level.
        ratios : ndarray
            The LLRs at which to evaluate it.

        Returns
        -------
        ndarray or None
            The density, in the shape of `ratios`; None if the channel has no closed form for it.
        """
        return None

    def capacity(self, noise: float) -> float:
        """Return the capacity, 1 − H(x | y).

        Parameters
        ----------
        noise : float
            The noise level.

        Returns
        -------
        float
            The capacity in bits per sent bit.

        Examples
        --------
        >>> from ldpcstat import Gaussian
        >>> round(Gaussian().capacity(1.0), 4)
        0.4859
        """
        magnitudes, weights = self.atoms(self.check(noise))
        return float(1 - weights @ entropy(magnitudes))

    def check(self, noise: float) -> float:
        """Make sure that the channel has this noise level.

        Parameters
        ----------
        noise : float
            The noise level.

        Returns
        -------
        float
            The same level.

        Raises
        ------
        InputError
            If it is out of range.
        """
        if not 0 < noise < math.inf:
            raise self._out_of_range(noise, "above 0, and finite")
        if not self.is_known_at(noise):
            raise self._out_of_range(noise, "from {:g} to {:g}".format(*self.known_range))
        return float(noise)

    def ebn0(self, noise: float | None, rate: float) -> float | None:
        """Convert a noise level to Eb/N0 = 1/(2 · rate · bits_per_dimension · σ²).

        Parameters
        ----------
        noise : float or None
            The noise level σ².
        rate : float
            The code's rate, in information bits per sent bit.

        Returns
        -------
        float or None
            Eb/N0 in dB. None if the level is no variance, or if it or the rate is not above 0.

        Examples
        --------
        >>> from ldpcstat import Gaussian
        >>> round(Gaussian().ebn0(0.5, rate=0.5), 2)
        3.01
        """
        if not (noise and self.noise_is_variance and rate > 0):
            return None
        ebn0 = noise_in_decibels(noise, rate * self.bits_per_dimension)
        # Rounded, so that a level that was given in dB comes back as it was typed.
        return round(ebn0, 12) + 0.0  # adding 0 turns −0 into 0

    def level(self, noise: float | None, ebn0: float | None, rate: float) -> float:
        """Return the noise level that either `noise` or `ebn0` gives.

        A measured channel with a single level needs neither.

        Parameters
        ----------
        noise : float or None
            The noise level.
        ebn0 : float or None
            Eb/N0 in dB, for a channel whose level is σ².
        rate : float
            The code's rate, in information bits per sent bit.

        Returns
        -------
        float
            The noise level.

        Raises
        ------
        InputError
            If both or neither are given, or the level is out of range.

        Examples
        --------
        >>> from ldpcstat import Gaussian
        >>> Gaussian().level(noise=None, ebn0=0.0, rate=0.5)
        1.0
        """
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
        """Return whether a noise level lies in `known_range`, up to rounding.

        Parameters
        ----------
        noise : float
            The noise level.
        """
        lowest, highest = self.known_range
        return lowest * (1 - 1e-12) <= noise <= highest * (1 + 1e-12)

    def coordinate(self, noise: float) -> float:
        """Stretch a noise level over the whole real line, where the solver works.

        Parameters
        ----------
        noise : float
            The noise level.

        Returns
        -------
        float
            Its logarithm, or its log-odds if the level is a probability.
        """
        return math.log(noise)

    def noise(self, coordinate: float) -> float:
        """Return the noise level at a coordinate. This is the inverse of `coordinate`.

        Parameters
        ----------
        coordinate : float
            Any real number.
        """
        return math.exp(coordinate)

    def corners(self) -> tuple[float, ...]:
        """Return the coordinates at which the channel is not smooth in its noise level."""
        return ()

    def uncertainty(self, noise: float) -> float:
        """Return how far a threshold may be off because the channel is not known exactly.

        Parameters
        ----------
        noise : float
            The threshold, as a noise level.

        Returns
        -------
        float
            A difference of noise levels. It is 0 unless the channel was measured.
        """
        return 0.0

    def quadrature_error(self, noise: float) -> float:
        """Return how far a mean over `atoms`, of a function from 0 to 1, may be off.

        Parameters
        ----------
        noise : float
            The noise level.

        Returns
        -------
        float
            The absolute error beyond rounding. It is 0 unless a density is integrated adaptively.
        """
        return 0.0

    def _out_of_range(self, noise: float, allowed: str) -> InputError:
        return InputError(
            f"noise level {noise:g} is out of range for {self.name}: it must be {allowed}"
        )

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        """The channel's name stands in for arguments that cannot be shown, such as functions."""
        if not hasattr(self, "name"):  # a subclass that has none, or has not set it yet
            return f"<{type(self).__name__}>"
        return f"<{type(self).__name__} {self.name!r}>"


class PartlyKnownChannel(Channel):
    """A family that is given only over `known_range`.

    The solver's curves pass through other noise levels on their way. There the channel is its
    nearest known level, mixed with certainty or with erasures. No answer is given at those levels.
    """

    @abstractmethod
    def known_atoms(self, noise: float) -> Atoms:
        """Return the distribution of |L| at a level where the channel is given.

        Parameters
        ----------
        noise : float
            A noise level within `known_range`.
        """

    def atoms(self, noise: float) -> Atoms:
        nearest = min(max(noise, self.known_range[0]), self.known_range[1])
        magnitudes, weights = self.known_atoms(nearest)
        if nearest == noise:
            return Atoms(magnitudes, weights)
        kept_share = min(noise / nearest, nearest / noise) ** 2
        filler = math.inf if noise < nearest else 0.0
        return Atoms(np.append(magnitudes, filler), np.append(kept_share * weights, 1 - kept_share))

    def corners(self) -> tuple[float, ...]:
        return tuple(map(self.coordinate, self.known_range))


def error_probability(magnitudes: Floats) -> Floats:
    """The probability 1/(1 + e^|L|) that an LLR of this magnitude has the wrong sign."""
    odds = np.exp(-magnitudes)
    return odds / (1 + odds)


def _mass_beyond(reached: Integers, masses: Floats, count: int) -> Floats:
    """For each row of `masses`, the total that reaches each of `count` rising sizes.

    `reached` says how many of those sizes each column reaches.
    """
    bins = np.array(
        [np.bincount(reached, weights=row, minlength=count + 1) for row in masses], float
    )
    from_the_top = bins[:, ::-1].cumsum(axis=1)
    return from_the_top[:, -2::-1]


def atom_tails(atoms: Atoms, sizes: Floats) -> Floats:
    """P(L ≥ s) and P(L ≤ −s) for each of the rising sizes s, as in `Channel.tails`."""
    reached = sizes.searchsorted(atoms.magnitudes, side="right")
    wrong = atoms.weights * error_probability(atoms.magnitudes)
    return _mass_beyond(reached, np.array([atoms.weights - wrong, wrong]), len(sizes))


def cell_tails(ends: Floats, masses: Floats, sizes: Floats) -> Floats:
    """The tails, as in `Channel.tails`, of a distribution that is cut into small cells.

    Across each cell, |L| runs evenly between its two `ends`. `masses` holds the cell's weight with
    the right sign and with the wrong one. Both have the shape (2, cells).
    """
    low, high = np.sort(ends.clip(max=1e9), axis=0)
    first, stop = sizes.searchsorted([low, high], side="right")
    # These arrays have an entry for each pair of a cell and a size that falls within it.
    cells = np.repeat(np.arange(len(low)), stop - first)
    crossed = first[cells] + np.arange(len(cells)) - cells.searchsorted(cells)
    shares = (high[cells] - sizes[crossed]) / (high - low)[cells]
    partly = np.array([np.bincount(crossed, side[cells] * shares, len(sizes)) for side in masses])
    return (_mass_beyond(first, masses, len(sizes)) + partly) / masses.sum()


def with_signs(magnitudes: Floats, generator: np.random.Generator) -> Floats:
    """Draw a sign for each magnitude, to give LLRs for which +1 was sent."""
    wrong = generator.random(len(magnitudes)) < error_probability(magnitudes)
    return np.where(wrong, -magnitudes, magnitudes)


def entropy(magnitudes: Floats) -> Floats:
    """The entropy, in bits, of a bit whose LLR has this magnitude."""
    finite = np.minimum(magnitudes, 1e300)
    return (np.log1p(np.exp(-finite)) + finite * error_probability(finite)) / math.log(2)


def bhattacharyya(magnitudes: Floats) -> Floats:
    """The Bhattacharyya parameter sech(|L|/2) of each magnitude, computed without overflow."""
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
    half_widths = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half_widths * (1 + points)).ravel(), (half_widths * weights).ravel()


def noise_in_decibels(variance: float, rate: float) -> float:
    """Eb/N0 in dB of unit-energy signalling at this noise variance and code rate."""
    return -10 * math.log10(2 * rate * variance) if variance else math.inf


def decibels(higher: float | None, lower: float | None, channel: Channel) -> float | None:
    """The gap in dB between two noise levels, or None unless both exist and are variances."""
    if not (higher and lower and channel.noise_is_variance):
        return None
    return 10 * math.log10(higher / lower)
