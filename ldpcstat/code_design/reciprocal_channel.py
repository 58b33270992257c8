"""Chung's reciprocal channel approximation: a rough threshold of a protograph in microseconds.

Each message is one number, the quality of a Gaussian or an erasure channel. Qualities add at a
variable. At a check their reciprocals add, where a channel and its reciprocal have capacities that
sum to 1.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.kernels.jit import helper, inlined
from ldpcstat._support.kernels.references import by_reference
from ldpcstat.channels import Channel, Gaussian
from ldpcstat.channels.base import entropy, error_probability
from ldpcstat.solver.channel_table import channel_table

_LOWEST_OCTAVE, _HIGHEST_OCTAVE, _PARTS = -36, 6, 5
"""Tables have 2⁵ straight pieces an octave, so that a number's leading bits are its place."""
_DROPPED_BITS = 52 - _PARTS
_FIRST_PLACE = (1023 + _LOWEST_OCTAVE) << _PARTS
_LOWEST, _HIGHEST = 2.0**_LOWEST_OCTAVE, 2.0**_HIGHEST_OCTAVE * 0.99
_STANDSTILL = 1e-5


class _Family(NamedTuple):
    qualities: Floats
    entropies: Floats
    reciprocals: Floats
    errors: Floats


@cache
def _family(only_erases: bool) -> _Family:
    places = np.arange(((_HIGHEST_OCTAVE - _LOWEST_OCTAVE) << _PARTS) + 1) + _FIRST_PLACE
    qualities = (places << _DROPPED_BITS).view(float)
    entropies = np.exp(-qualities)
    errors = entropies / 2
    if not only_erases:
        atoms = [Gaussian().atoms(1 / quality) for quality in qualities]
        entropies = np.array([weights @ entropy(sizes) for sizes, weights in atoms])
        errors = np.array([weights @ error_probability(sizes) for sizes, weights in atoms])
    odds = np.log((1 - entropies).clip(1e-300) / entropies.clip(1e-300))
    reciprocals = np.exp(np.interp(-odds, odds, np.log(qualities)))

    def pieces(values: Floats) -> Floats:
        slopes = np.diff(values) / np.diff(qualities)
        return np.column_stack([values[:-1] - slopes * qualities[:-1], slopes])

    return _Family(qualities, entropies, pieces(reciprocals), pieces(errors))


def level_at_capacity(rate: float, only_erases: bool) -> float:
    """A level is the logarithm of the channel's quality."""
    family = _family(only_erases)
    return math.log(np.interp(rate, 1 - family.entropies, family.qualities))


def erases_only(channel: Channel) -> bool:
    return channel_table(channel).only_erases


@by_reference
class Screen(NamedTuple):
    iterations: int
    target: float
    least_judged: int
    """The degree from which a column counts."""
    base: Integers
    is_sent: Floats
    reciprocals: Floats
    errors: Floats
    ends: Integers
    """The row and the column of each entry in use."""
    messages: Floats
    """For each, the number of edges, the check's reply and the reciprocal of what it heard."""
    columns: Floats
    """The posterior, and the degree."""
    rows: Floats


def build_screen(
    base: Integers,
    is_sent: Floats,
    only_erases: bool,
    iterations: int,
    target: float,
    least_judged: int,
) -> Screen:
    family, (height, width) = _family(only_erases), base.shape
    return Screen(
        iterations, target, least_judged, base, is_sent, family.reciprocals, family.errors,
        np.zeros((2, base.size), np.uint32), np.zeros((3, base.size)), np.zeros((2, width)),
        np.zeros(height),
    )  # fmt: skip


@inlined
def _look_up(table: Floats, quality: float) -> float:
    within = np.float64(min(max(quality, _LOWEST), _HIGHEST))
    place = np.uint64((within.view(np.int64) >> _DROPPED_BITS) - _FIRST_PLACE)
    return float(table[place, 0] + table[place, 1] * within)


@helper
def decodes(screen: Screen, level: float) -> bool:
    """Whether the mean error rate reaches the target in time."""
    base, table, sums, quality = screen.base, screen.reciprocals, screen.rows, math.exp(level)
    rows, columns, posteriors, degrees = (
        screen.ends[0],
        screen.ends[1],
        screen.columns[0],
        screen.columns[1],
    )
    edges, replies, heard, count = screen.messages[0], screen.messages[1], screen.messages[2], 0
    for column in range(base.shape[1]):
        posteriors[column], degrees[column] = quality * screen.is_sent[column], 0
    for step in range(base.shape[0]):  # along diagonals, so that no sum waits for its last term
        for column in range(base.shape[1]):
            row = (step + column) % base.shape[0]
            if base[row, column]:
                rows[count], columns[count] = row, column
                edges[count], replies[count], count = base[row, column], 0.0, count + 1
                degrees[column] += base[row, column]
    before = 1.0
    for done in range(screen.iterations):
        for row in range(len(sums)):
            sums[row] = 0.0
        for i in range(count):
            heard[i] = _look_up(table, posteriors[columns[i]] - replies[i])
            sums[rows[i]] += edges[i] * heard[i]
        for column in range(len(posteriors)):
            posteriors[column] = quality * screen.is_sent[column]
        for i in range(count):
            replies[i] = _look_up(table, sums[rows[i]] - heard[i])
            posteriors[columns[i]] += edges[i] * replies[i]
        if (screen.iterations - done) % 8 == 1:
            errors = total = 0.0
            for column in range(len(posteriors)):
                if degrees[column] >= screen.least_judged:
                    errors, total = errors + _look_up(screen.errors, posteriors[column]), total + 1
            if errors < screen.target * total:
                return True
            if errors > before * (1 - _STANDSTILL) * total and done > 8:
                return False
            before = errors / max(total, 1)
    return False
