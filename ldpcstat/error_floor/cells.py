"""A channel's LLRs as a table of cells, which can be tilted towards errors for any channel."""

import math
from functools import cached_property

import numpy as np
from scipy.special import logsumexp, ndtri

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat.channels import Channel
from ldpcstat.channels.base import error_probability
from ldpcstat.decoding.specification import DecoderSpec, level_chances

TILTS = np.arange(121) / 40
"""The values that θ may take."""
_MAX_ATOMS = 64
_CELLS_A_SIGN = 1000
_NEGLIGIBLE = 1e-10
_LARGEST_LLR = 400.0
_LARGEST_SCORE = 60.0
_FEW_VALUES = 5


class Cells:
    """What a decoder can receive for one sent bit, in rising order.

    The cells are the channel's own values if it has few, or else the levels of a fixed-point
    decoder. Both are exact. Otherwise they are a few hundredths of an LLR wide.

    A tilt θ multiplies each chance by exp(−θ × score), where the score is the cell's own LLR.
    """

    def __init__(self, channel: Channel, noise: float, decoder: DecoderSpec, has_repeats: bool):
        sizes, weights = channel.atoms(noise)
        if decoder.is_whole and not has_repeats and len(decoder.boundaries) <= _CELLS_A_SIGN:
            chances = level_chances(channel.tails(noise, decoder.boundaries))
            sizes = np.arange(1, len(decoder.boundaries) + 1) / decoder.gain
        elif len(sizes) <= _MAX_ATOMS:
            order = sizes.argsort()
            sizes, weights = sizes[order], weights[order]
            erased, weights, sizes = weights[sizes == 0].sum(), weights[sizes > 0], sizes[sizes > 0]
            wrong = weights * error_probability(sizes)
            chances = np.concatenate([wrong[::-1], [erased], weights - wrong])
        else:
            sizes, chances = _narrow_cells(channel, noise, sizes[weights > _NEGLIGIBLE].max())
        values = np.concatenate([-sizes[::-1], [0], sizes])
        is_possible = chances > 0
        self.values = values[is_possible].astype(np.float32)
        self.scores = _scores(chances)[is_possible].astype(np.float32)
        self.chances = chances[is_possible] / chances.sum()

    @property
    def has_few_values(self) -> bool:
        return len(self.values) <= _FEW_VALUES

    @cached_property
    def log_norms(self) -> Floats:
        """ln M(θ), the logarithm of the mean of exp(−θ × score), for each of the `TILTS`."""
        return np.asarray(logsumexp(self._log_tilted, axis=1))

    @cached_property
    def _log_tilted(self) -> Floats:
        return np.asarray(np.log(self.chances) - np.outer(TILTS, self.scores))

    @cached_property
    def tilted(self) -> Floats:
        """The chances under each tilt."""
        return np.asarray(np.exp(self._log_tilted - self.log_norms[:, None]))

    @cached_property
    def rarities(self) -> Floats:
        """For each tilt, −ln of the chance that an untilted bit looks like a tilted one."""
        return np.asarray(-TILTS * (self.tilted @ self.scores) - self.log_norms)

    @cached_property
    def deviations(self) -> Floats:
        """Of the score under each tilt."""
        means = self.tilted @ self.scores
        return np.sqrt((self.tilted * (self.scores - means[:, None]) ** 2).sum(axis=1))

    @cached_property
    def normal_ends(self) -> Floats:
        """Where each cell ends, on the scale of a standard normal number."""
        ends = ndtri(self.chances.cumsum().clip(max=1))
        ends[-1] = math.inf
        return np.asarray(ends)

    @cached_property
    def aliases(self) -> tuple[Floats, Integers]:
        """Walker's table: slot i holds cell i with the first chance, and else the second's cell."""
        slots = 1 << (len(self.chances) - 1).bit_length()
        kept = np.zeros(slots)
        kept[: len(self.chances)] = self.chances * slots
        commonest = int(self.chances.argmax())
        others = np.full(slots, commonest)
        short, long = np.flatnonzero(kept < 1).tolist(), np.flatnonzero(kept >= 1).tolist()
        while short and long:
            slot = short.pop()
            others[slot] = donor = long[-1]
            kept[donor] -= 1 - kept[slot]
            if kept[donor] < 1:
                short.append(long.pop())
        return kept, others


def _narrow_cells(channel: Channel, noise: float, largest: float) -> tuple[Floats, Floats]:
    """Their sizes and chances. They widen with the size, so that no sums tie by accident."""
    top = min(1.001 * largest, _LARGEST_LLR) + 1e-6
    edges = top * np.sinh(np.linspace(0, 2, _CELLS_A_SIGN + 1)) / math.sinh(2)
    sizes = (edges + np.append(edges[1:], math.inf if largest > top else top)) / 2
    edges[0] = 1e-9
    return sizes, level_chances(channel.tails(noise, edges))


def _scores(chances: Floats) -> Floats:
    """A cell that is never wrong gets a score at which θ = 1 makes it rare."""
    opposite = chances[::-1]
    bhattacharyya = max(float(np.sqrt(chances * opposite).sum()), 1e-30)
    certain = 3 - 2 * math.log(bhattacharyya)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.log(chances) - np.log(opposite)
    largest = max(certain, abs(ratios[np.isfinite(ratios)]).max(initial=0))
    largest = min(largest, max(certain, _LARGEST_SCORE))
    return np.nan_to_num(ratios).clip(-largest, largest)
