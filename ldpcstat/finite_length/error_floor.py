"""The error floor of light codewords: a frame fails if one is as likely as the word sent."""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.channels import Channel
from ldpcstat.finite_length.degree_two_cycles import MAX_WEIGHT

_POINTS = 512
_POINTS_A_DEVIATION = 12
"""This grid of LLRs spans five standard deviations of the sum of `MAX_WEIGHT` of them."""
_CERTAIN = 200.0
"""A larger LLR is never wrong."""
_LUCKIEST = 0.1
"""A code without short cycles still has long ones, and so this share of the mean floor."""


class Floor(NamedTuple):
    """The frame error rate that remains below the waterfall: 1 − exp(−Σ A_w P_w).

    A_w counts the codewords of weight w, and P_w is the chance that one of them fails.
    """

    counts: Floats
    """A_w, for w from 0 to `MAX_WEIGHT`."""
    channel: Channel
    punctured_share: float
    is_one_matrix: bool
    """If not, the counts are means over the codes of an ensemble."""
    uncounted: Floats | float = 0.0
    """As many more codewords as would do the harm of the small sets that are not counted."""

    @property
    def is_absent(self) -> bool:
        return not (self.counts.any() or np.any(self.uncounted))

    def failures(self, noise: float) -> float:
        """The mean number of these codewords that fail in a frame, Σ A_w P_w."""
        if not self.counts.any():
            return 0.0
        return float(self.counts @ self._chances(noise))

    def fer(self, noise: float) -> float:
        return -math.expm1(-self.failures(noise))

    def luck(self, noise: float) -> tuple[float, float]:
        """Factors on `failures` that most random codes lie between: two standard deviations.

        The counts of such a code are Poisson.
        """
        if self.is_one_matrix:
            return 1.0, 1.0
        mean = self.failures(noise)
        if not mean:
            return 1.0, 1.0
        scatter = 2 * math.sqrt(self.counts @ (self._chances(noise) / mean) ** 2)
        return max(1 - scatter, _LUCKIEST), 1 + scatter

    def _chances(self, noise: float) -> Floats:
        return codeword_failures(self.channel, noise, self.punctured_share)


def codeword_failures(channel: Channel, noise: float, punctured_share: float = 0.0) -> Floats:
    """For each weight w, the chance P_w that a codeword is as likely as the word that was sent.

    It is P(L₁ + … + L_w ≤ 0), for w LLRs of the channel. The density of L times exp(−L/2) is even,
    and its convolutions keep small chances accurate. They are taken on a grid, by the Fourier
    transform.
    """
    sizes, masses = channel.atoms(noise)
    is_unsure = sizes < _CERTAIN
    sizes = np.append(sizes[is_unsure], 0.0)
    masses = np.append(masses[is_unsure] * (1 - punctured_share), punctured_share)
    masses = masses / np.cosh(sizes / 2)
    erased = masses[sizes == 0].sum()
    received = masses * (sizes > 0)
    if not received.any():
        return np.asarray(erased ** np.arange(MAX_WEIGHT + 1))

    # The commonest size lies on the grid, so that equal and opposite LLRs cancel exactly.
    commonest = int(received.argmax())
    step = math.sqrt(received @ sizes**2 / received.sum()) / _POINTS_A_DEVIATION
    place = round(sizes[commonest] / step)
    if place:
        step = sizes[commonest] / place
    cells, within = np.divmod(sizes / step, 1)
    cells = np.concatenate([cells, cells + 1]).astype(int) % _POINTS
    split_masses = np.append(masses * (1 - within), masses * within)
    density = np.bincount(cells, weights=split_masses, minlength=_POINTS)

    points = np.arange(_POINTS)
    powers = _powers(np.fft.fft(density).real)
    wrong = np.fft.fft(np.exp(-step * np.minimum(points, _POINTS - points) / 2) / 2).real
    # That counts half of each tie. The other half fails too, since its bits stay undecided.
    ties = _powers(erased + received[commonest] * np.cos(2 * math.pi * points * place / _POINTS))
    return np.asarray(powers @ wrong / _POINTS + ties.mean(axis=1) / 2).clip(min=0)


def _powers(values: Floats) -> Floats:
    """A row for each power, from 0 to `MAX_WEIGHT`."""
    return np.vander(values, MAX_WEIGHT + 1, increasing=True).T
