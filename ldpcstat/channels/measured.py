"""A channel known at one or several noise levels, from transition probabilities or from ratios."""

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
_REMEDY = "--symmetrise (`symmetrise: true` in a sweep) gives the channel that scrambled data sees"
_SAFETY = 3
"""Standard errors that `uncertainty` allows for."""


class Level(NamedTuple):
    atoms: Atoms
    output_entropy: float
    asymmetry: float
    entropy_error: float = 0.0


def from_transitions(
    given_zero: ArrayLike, given_one: ArrayLike, symmetrise: bool = False
) -> Level:
    """P(y | 0) and P(y | 1) for each output y, in any order."""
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
    soft = np.concatenate([zero - one, one - zero]) / np.tile(zero + one, 2)
    order = soft.argsort()
    distance = abs(np.concatenate([zero, -one])[order].cumsum()[:-1]) @ np.diff(soft[order]) / 2
    if distance > _ROUNDING:
        raise InputError(
            f"the channel is not symmetric: its two inputs differ by {distance:.3g} (the earth "
            f"mover's distance between their posteriors), and the limit is {_ROUNDING:g}. "
            + _REMEDY
        )
    with np.errstate(divide="ignore"):
        atoms = Atoms(abs(np.log(zero) - np.log(one)), (zero + one) / 2)
    return Level(atoms, (shannon_entropy(zero) + shannon_entropy(one)) / 2, float(distance))


class _RatioLevel(Level):
    """It keeps its ratios, so that a channel can calibrate all its levels together."""

    samples: Samples
    scale: float | None


def from_ratios(
    ratios: ArrayLike, bits: ArrayLike | None = None, symmetrise: bool = False
) -> Level:
    """Measured L = log P(y | 0)/P(y | 1), with the bits that were sent (all 0 if left out).

    A wrong scale or sign is corrected.
    """
    values = np.asarray(ratios, dtype=float)
    sent = np.zeros(values.shape) if bits is None else np.asarray(bits, dtype=float)
    if values.ndim != 1 or len(values) < MIN_SAMPLES or np.isnan(values).any():
        raise InputError(f"at least {MIN_SAMPLES} log-likelihood ratios are needed, all numbers")
    if sent.shape != values.shape or not np.isin(sent, (0, 1)).all():
        raise InputError("each ratio needs the bit that was sent, 0 or 1")
    order = abs(values).argsort()
    signs = np.sign(values[order]) * (1 - 2 * sent[order])
    lean = signs.sum() / math.sqrt(max(1.0, float(signs @ signs)))
    is_flipped = bool(lean < -STANDARD_ERRORS)
    wrong = (1 + signs if is_flipped else 1 - signs) / 2
    samples = Samples(abs(values)[order], wrong, sent[order] * (not symmetrise), is_flipped)
    (calibration,) = calibrate([samples])
    if abs(lean) < STANDARD_ERRORS and calibration.scale != 1:
        raise InputError(
            f"the ratios are not symmetric: the share with the wrong sign is {wrong.mean():.4g}, "
            "as if by chance. Check the `bit` column; without one, every bit sent must be 0"
        )
    return _ratio_level(samples, calibration)


def _ratio_level(samples: Samples, calibration: Calibration) -> _RatioLevel:
    sizes, sent, count = calibration.sizes, samples.sent, len(samples.sent)
    doubt = entropy(sizes)
    if 0 < sent.mean() < 1:
        gap = abs(doubt[sent == 0].mean() - doubt[sent == 1].mean())
        if gap > STANDARD_ERRORS * doubt.std() / math.sqrt(count * sent.var()) + 1e-9:
            raise InputError(
                f"the ratios are not symmetric: the bits differ by {gap:.3g} in entropy. {_REMEDY}"
            )
    capped = np.minimum(sizes, 80)
    bins = np.unique(np.floor(400 * np.log1p(capped)), return_inverse=True)[1]
    counts = np.bincount(bins)
    atoms = Atoms(np.bincount(bins, capped) / counts, counts / count)
    error = math.hypot(doubt.std() / math.sqrt(count), calibration.entropy_error / _SAFETY)
    # The outputs behind the ratios are unknown, so free energies count from the ferromagnet.
    level = _RatioLevel(atoms, 0.0, misfit(samples, sizes) / count, error)
    level.samples, level.scale = samples, calibration.scale
    return level


def _about_ratios(levels: Collection[_RatioLevel]) -> str:
    flipped = sum(level.samples.is_flipped for level in levels)
    scales = sorted(level.scale for level in levels if level.scale)
    if not flipped and scales == [1] * len(levels):
        return "The ratios have the usual sign, and agree with a scale of 1."
    sign = "the opposite sign" if flipped else "the usual sign"
    sign += f" at {flipped} level(s)" * (0 < flipped < len(levels))
    ends = " to ".join(dict.fromkeys(f"{scale:.3g}" for scale in scales[:1] + scales[-1:]))
    bent = len(levels) - len(scales)
    found = [f"a scale of {ends}"] * bool(scales)
    found += [f"at {bent} level(s) no one scale, as if they were clipped"] * bool(bent)
    return (
        f"Judged by how often each size has the wrong sign, the ratios have {sign} and "
        f"{', but '.join(found)}. The answer is for the corrected ratios."
    )


class Measured(PartlyKnownChannel):
    """Between two levels it is a mixture of both, whose entropy follows a smooth curve."""

    symbol, latex = "noise", "d"

    def __init__(self, levels: Mapping[float, Level], name: str = "measured") -> None:
        if not 0 < len(levels) <= MAX_LEVELS or not all(0 < d < math.inf for d in levels):
            raise InputError(f"a channel needs 1 to {MAX_LEVELS} noise levels, all above 0")
        self.name, self._noises = name, sorted(levels)
        ratios = {d: level for d in self._noises if isinstance(level := levels[d], _RatioLevel)}
        if len(ratios) > 1:
            samples = [level.samples for level in ratios.values()]
            ratios = dict(zip(ratios, map(_ratio_level, samples, calibrate(samples)), strict=True))
        self._levels = [ratios.get(noise) or levels[noise] for noise in self._noises]
        self._entropies = [float(weights @ entropy(sizes)) for (sizes, weights), *_ in self._levels]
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
            *([_about_ratios(ratios.values())] if ratios else []),
        )
        if len(levels) > 1:
            from scipy.interpolate import PchipInterpolator

            self._entropy_at = PchipInterpolator(np.log(self._noises), self._entropies)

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
        here, (least, *_, most) = np.interp(noise, self._noises, self._entropies), self._entropies
        span = np.clip([here - 2 * doubt, here + 2 * doubt], least, most)
        width = np.ptp(np.interp(span, self._entropies, self._noises))
        sampling = float(doubt * width / np.ptp(span)) if doubt else 0.0
        return abs(noise - low) * abs(high - noise) / noise + sampling

    def _interval(self, noise: float) -> int:
        return int(np.searchsorted(self._noises[1:-1], noise))

    def _mixture(self, noise: float) -> list[tuple[int, float]]:
        if len(self._levels) == 1:
            return [(0, 1.0)]
        i = self._interval(noise)
        better, worse = self._entropies[i : i + 2]
        share = (float(self._entropy_at(math.log(noise))) - better) / (worse - better)
        share = min(1.0, max(0.0, share))
        return [(i, 1 - share), (i + 1, share)]
