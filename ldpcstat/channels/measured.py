"""A channel known at one or several noise levels, from transition probabilities or from LLRs."""

import math
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ldpcstat._support.errors import InputError
from ldpcstat.channels.base import Atoms, PartlyKnownChannel, entropy, shannon_entropy
from ldpcstat.channels.calibration import STANDARD_ERRORS, Calibration, Samples, calibrate, misfit

MAX_LEVELS = 200
MAX_OUTPUTS = 10_000
MIN_SAMPLES = 100
_ROUNDING = 1e-3
"""How far a table's probabilities may be from summing to 1, or from being symmetric."""
_REMEDY = "--symmetrise (`symmetrise: true` in a sweep) gives the channel that scrambled data sees"
_SAFETY = 3
"""Standard errors that `uncertainty` allows for."""


class Level(NamedTuple):
    """A measured channel at one noise level, from `from_transitions` or `from_ratios`.

    Attributes
    ----------
    atoms : Atoms
        The distribution of |L|.
    output_entropy : float
        The entropy of the output given the input, in nats; 0 if only LLRs were measured.
    asymmetry : float
        How far the data depart from a symmetric channel, as a probability.
    entropy_error : float
        The standard error of the channel's entropy, in bits, from sampling and calibration.
    """

    atoms: Atoms
    output_entropy: float
    asymmetry: float
    entropy_error: float = 0.0


def from_transitions(
    given_zero: ArrayLike, given_one: ArrayLike, symmetrise: bool = False
) -> Level:
    """Build one level of a `Measured` channel from its transition probabilities.

    Parameters
    ----------
    given_zero, given_one : array_like, shape (outputs,)
        P(y | 0) and P(y | 1) for each of 2 to 10,000 outputs y, in any order. Each must sum to 1,
        within 1e-3.
    symmetrise : bool
        Whether to take the channel that scrambled data sees, which is always symmetric.

    Returns
    -------
    Level
        The channel at this noise level.

    Raises
    ------
    InputError
        If these are not probabilities, or the channel is not symmetric.

    Examples
    --------
    >>> level = from_transitions([0.8, 0.15, 0.05], [0.05, 0.15, 0.8])
    >>> level.atoms.magnitudes.round(2).tolist()
    [2.77, 0.0, 2.77]
    """
    table = np.array([given_zero, given_one], dtype=float)
    if table.ndim != 2 or not 2 <= table.shape[1] <= MAX_OUTPUTS:
        raise InputError(f"a transition table needs 2 to {MAX_OUTPUTS:,} outputs")
    if not (table >= 0).all():
        raise InputError("a transition probability is negative or not a number")
    for bit, total in enumerate(table.sum(axis=1)):
        if abs(total - 1) > _ROUNDING * (1 + 1e-9):
            raise InputError(f"the probabilities given bit {bit} sum to {total:.6g}, not 1")
    zero, one = (table / table.sum(axis=1, keepdims=True))[:, table.any(axis=0)]
    if symmetrise:
        zero, one = np.append(zero, one) / 2, np.append(one, zero) / 2
    # Symmetry means that tanh(L/2) given 0 is distributed as −tanh(L/2) given 1.
    soft_bits = np.concatenate([zero - one, one - zero]) / np.tile(zero + one, 2)
    order = soft_bits.argsort()
    cumulative_gaps = np.concatenate([zero, -one])[order].cumsum()[:-1]
    distance = abs(cumulative_gaps) @ np.diff(soft_bits[order]) / 2
    if distance > _ROUNDING:
        raise InputError(
            f"the channel is not symmetric: its two inputs differ by {distance:.3g} (the earth "
            f"mover's distance between their posteriors), and the limit is {_ROUNDING:g}. "
            + _REMEDY
        )
    with np.errstate(divide="ignore"):
        atoms = Atoms(abs(np.log(zero) - np.log(one)), (zero + one) / 2)
    output_entropy = (shannon_entropy(zero) + shannon_entropy(one)) / 2
    return Level(atoms=atoms, output_entropy=output_entropy, asymmetry=float(distance))


class _SampledLevel(Level):
    """A level that keeps its LLRs, so that a channel can calibrate all its levels together."""

    samples: Samples
    scale: float | None


def from_ratios(
    ratios: ArrayLike, bits: ArrayLike | None = None, symmetrise: bool = False
) -> Level:
    """Build one level of a `Measured` channel from a receiver's log-likelihood ratios.

    A wrong scale, the opposite sign and clipping are found and corrected.

    Parameters
    ----------
    ratios : array_like, shape (samples,)
        At least 100 measured values of L = log P(y | 0)/P(y | 1).
    bits : array_like, shape (samples,), optional
        The bits that were sent. All are 0 if this is left out.
    symmetrise : bool
        Whether to take the channel that scrambled data sees, so that the two bits may differ in
        how reliably they arrive.

    Returns
    -------
    Level
        The channel at this noise level.

    Raises
    ------
    InputError
        If there are too few LLRs, or they fit no symmetric channel.

    Examples
    --------
    These LLRs of an AWGN channel with capacity 0.49 are four times too large:

    >>> llrs = 4 * np.random.default_rng(0).normal(2, 2, size=20_000)
    >>> round(Measured({1.0: from_ratios(llrs)}).capacity(1.0), 1)
    0.5
    """
    llrs = np.asarray(ratios, dtype=float)
    sent = np.zeros(llrs.shape) if bits is None else np.asarray(bits, dtype=float)
    if llrs.ndim != 1 or len(llrs) < MIN_SAMPLES or np.isnan(llrs).any():
        raise InputError(f"at least {MIN_SAMPLES} log-likelihood ratios are needed, all numbers")
    if sent.shape != llrs.shape or not np.isin(sent, (0, 1)).all():
        raise InputError("each ratio needs the bit that was sent, 0 or 1")
    order = abs(llrs).argsort()
    signs = np.sign(llrs[order]) * (1 - 2 * sent[order])
    z_score = signs.sum() / math.sqrt(max(1.0, float(signs @ signs)))
    is_flipped = bool(z_score < -STANDARD_ERRORS)
    wrong = (1 + signs if is_flipped else 1 - signs) / 2
    if symmetrise:
        sent = np.zeros_like(sent)  # behind a scrambler, the two bits cannot be told apart
    samples = Samples(
        magnitudes=abs(llrs)[order], wrong=wrong, sent=sent[order], is_flipped=is_flipped
    )
    (calibration,) = calibrate([samples])
    if abs(z_score) < STANDARD_ERRORS and calibration.scale != 1:
        raise InputError(
            f"the ratios are not symmetric: the share with the wrong sign is {wrong.mean():.4g}, "
            "as if by chance. Check the `bit` column; without one, every bit sent must be 0"
        )
    return _sampled_level(samples, calibration)


def _sampled_level(samples: Samples, calibration: Calibration) -> _SampledLevel:
    """Check that both bits arrive equally well, and gather the magnitudes into narrow bins."""
    magnitudes = calibration.magnitudes
    sent = samples.sent
    count = len(samples.sent)
    entropies = entropy(magnitudes)
    if 0 < sent.mean() < 1:
        gap = abs(entropies[sent == 0].mean() - entropies[sent == 1].mean())
        if gap > STANDARD_ERRORS * entropies.std() / math.sqrt(count * sent.var()) + 1e-9:
            raise InputError(
                f"the ratios are not symmetric: the bits differ by {gap:.3g} in entropy. {_REMEDY}"
            )
    capped = np.minimum(magnitudes, 80)
    bins = np.unique(np.floor(400 * np.log1p(capped)), return_inverse=True)[1]
    counts = np.bincount(bins)
    atoms = Atoms(np.bincount(bins, capped) / counts, counts / count)
    error = math.hypot(entropies.std() / math.sqrt(count), calibration.entropy_error / _SAFETY)
    # The outputs behind the ratios are unknown, so free energies count from the ferromagnet.
    level = _SampledLevel(
        atoms=atoms,
        output_entropy=0.0,
        asymmetry=misfit(samples, magnitudes) / count,
        entropy_error=error,
    )
    level.samples = samples
    level.scale = calibration.scale
    return level


def _calibrated_together(levels: Mapping[float, Level]) -> dict[float, _SampledLevel]:
    """The levels that came from LLRs, calibrated again now that they can share a scale."""
    sampled = {}
    for noise in sorted(levels):
        level = levels[noise]
        if isinstance(level, _SampledLevel):
            sampled[noise] = level
    if len(sampled) > 1:
        calibrations = calibrate([level.samples for level in sampled.values()])
        for noise, calibration in zip(sampled, calibrations, strict=True):
            sampled[noise] = _sampled_level(sampled[noise].samples, calibration)
    return sampled


def _calibration_note(levels: Collection[_SampledLevel]) -> str:
    """Tell the user what was corrected in their LLRs."""
    flipped = sum(level.samples.is_flipped for level in levels)
    scales = sorted(level.scale for level in levels if level.scale)
    if not flipped and scales == [1] * len(levels):
        return "The ratios have the usual sign, and agree with a scale of 1."
    sign = "the opposite sign" if flipped else "the usual sign"
    if 0 < flipped < len(levels):
        sign += f" at {flipped} level(s)"
    findings = []
    if scales:
        lowest = f"{scales[0]:.3g}"
        highest = f"{scales[-1]:.3g}"
        span = lowest if lowest == highest else f"{lowest} to {highest}"
        findings.append(f"a scale of {span}")
    bent = len(levels) - len(scales)
    if bent:
        findings.append(f"at {bent} level(s) no one scale, as if they were clipped")
    return (
        f"Judged by how often each size has the wrong sign, the ratios have {sign} and "
        f"{', but '.join(findings)}. The answer is for the corrected ratios."
    )


class Measured(PartlyKnownChannel):
    """A channel that was measured at one or several noise levels.

    Between two levels it is a mixture of both, whose entropy follows a smooth curve. No answer is
    given outside them. `parse_channel` reads one from a file. See `Channel` for the methods.

    Parameters
    ----------
    levels : mapping of float to Level
        Up to 200 noise levels above 0, in any unit that rises as the channel gets worse. Each maps
        to what `from_transitions` or `from_ratios` of `ldpcstat.channels` returns.
    name : str
        What results call the channel.

    Raises
    ------
    InputError
        If a higher level is no worse than a lower one.

    Examples
    --------
    >>> levels = {p: from_transitions([1 - p, p], [p, 1 - p]) for p in (0.05, 0.11, 0.2)}
    >>> channel = Measured(levels, name="flash")
    >>> channel
    <Measured 'flash', 3 levels, noise 0.05 to 0.2>
    >>> round(channel.capacity(0.11), 3)
    0.5
    """

    symbol = "noise"
    latex = "d"

    def __init__(self, levels: Mapping[float, Level], name: str = "measured") -> None:
        if not 0 < len(levels) <= MAX_LEVELS or not all(0 < noise < math.inf for noise in levels):
            raise InputError(f"a channel needs 1 to {MAX_LEVELS} noise levels, all above 0")
        self.name = name
        self._noises = sorted(levels)
        sampled = _calibrated_together(levels)
        self._levels = [sampled.get(noise, levels[noise]) for noise in self._noises]
        self._entropies = [
            float(level.atoms.weights @ entropy(level.atoms.magnitudes)) for level in self._levels
        ]
        for i, (better, worse) in enumerate(pairwise(self._entropies)):
            if better >= worse:
                raise InputError(
                    f"the channel must get worse as the noise level rises, but level "
                    f"{self._noises[i + 1]:g} is no worse than {self._noises[i]:g}"
                )
        self.known_range = (self._noises[0], self._noises[-1])
        asymmetry = max(level.asymmetry for level in self._levels)
        self.notes = (
            f"The channel is known at {len(levels)} noise level(s) and departs from symmetry by "
            f"{asymmetry:.2g}. `error` allows for interpolation between levels and for sampling.",
        )
        if sampled:
            self.notes += (_calibration_note(sampled.values()),)
        if len(levels) > 1:
            from scipy.interpolate import PchipInterpolator

            self._entropy_at = PchipInterpolator(np.log(self._noises), self._entropies)

    def __repr__(self) -> str:
        lowest, highest = self.known_range
        if len(self._levels) == 1:
            extent = f"1 level, noise {lowest:g}"
        else:
            extent = f"{len(self._levels)} levels, noise {lowest:g} to {highest:g}"
        return f"<{type(self).__name__} {self.name!r}, {extent}>"

    def known_atoms(self, noise: float) -> Atoms:
        parts = [(self._levels[i].atoms, share) for i, share in self._mixture(noise)]
        return Atoms(
            np.concatenate([atoms.magnitudes for atoms, _ in parts]),
            np.concatenate([atoms.weights * share for atoms, share in parts]),
        )

    def output_entropy(self, noise: float) -> float:
        return sum(self._levels[i].output_entropy * share for i, share in self._mixture(noise))

    def corners(self) -> tuple[float, ...]:
        return tuple(map(self.coordinate, self._noises))

    def uncertainty(self, noise: float) -> float:
        if len(self._levels) == 1:
            return 0.0
        i = self._interval(noise)
        low, high = self._noises[i : i + 2]
        doubt = _SAFETY * max(level.entropy_error for level in self._levels[i : i + 2])
        # The slope is taken over all that the doubt spans: between close levels it is mostly noise.
        here = np.interp(noise, self._noises, self._entropies)
        span = np.clip(
            [here - 2 * doubt, here + 2 * doubt], self._entropies[0], self._entropies[-1]
        )
        width = np.ptp(np.interp(span, self._entropies, self._noises))
        sampling = float(doubt * width / np.ptp(span)) if doubt else 0.0
        interpolation = abs(noise - low) * abs(high - noise) / noise
        return interpolation + sampling

    def _interval(self, noise: float) -> int:
        """The index of the lower of the two levels around this noise."""
        return int(np.searchsorted(self._noises[1:-1], noise))

    def _mixture(self, noise: float) -> list[tuple[int, float]]:
        """The index and the share of each level that makes up the channel at this noise."""
        if len(self._levels) == 1:
            return [(0, 1.0)]
        i = self._interval(noise)
        better, worse = self._entropies[i : i + 2]
        share = (float(self._entropy_at(math.log(noise))) - better) / (worse - better)
        share = min(1.0, max(0.0, share))
        return [(i, 1 - share), (i + 1, share)]
