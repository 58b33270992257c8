"""Chung's reciprocal channel approximation: a rough threshold of a protograph in microseconds.

Each message is one number, the quality of a Gaussian channel (1/σ²) or of an erasure channel
(−ln ε). Qualities add at a variable. At a check their reciprocals add, where a channel and its
reciprocal have capacities that sum to 1. A level is the logarithm of the channel's quality.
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

_LOWEST_OCTAVE = -36
_HIGHEST_OCTAVE = 6
_PIECE_BITS = 5
"""Tables have 2⁵ straight pieces an octave, so that a float's leading bits are its index."""
_DROPPED_BITS = 52 - _PIECE_BITS
_FIRST_INDEX = (1023 + _LOWEST_OCTAVE) << _PIECE_BITS
_MIN_QUALITY = 2.0**_LOWEST_OCTAVE
_MAX_QUALITY = 2.0**_HIGHEST_OCTAVE * 0.99
_STANDSTILL = 1e-5
"""Decoding is stuck once eight iterations remove a smaller share of the errors than this."""


class _QualityTables(NamedTuple):
    qualities: Floats
    entropies: Floats
    """At each of the qualities, in bits."""
    reciprocals: Floats
    """[piece, 2]: the intercept and the slope of the reciprocal quality."""
    bit_error_rates: Floats
    """In the same form."""


@cache
def _quality_tables(only_erases: bool) -> _QualityTables:
    indices = np.arange(((_HIGHEST_OCTAVE - _LOWEST_OCTAVE) << _PIECE_BITS) + 1) + _FIRST_INDEX
    qualities = (indices << _DROPPED_BITS).view(float)
    if only_erases:
        entropies = np.exp(-qualities)
        bit_error_rates = entropies / 2
    else:
        atoms = [Gaussian().atoms(1 / quality) for quality in qualities]
        entropies = np.array([weights @ entropy(llrs) for llrs, weights in atoms])
        bit_error_rates = np.array([weights @ error_probability(llrs) for llrs, weights in atoms])
    # The reciprocal swaps capacity and entropy, which negates the logarithm of their ratio.
    log_odds = np.log((1 - entropies).clip(1e-300) / entropies.clip(1e-300))
    reciprocals = np.exp(np.interp(-log_odds, log_odds, np.log(qualities)))

    def straight_pieces(values: Floats) -> Floats:
        slopes = np.diff(values) / np.diff(qualities)
        return np.column_stack([values[:-1] - slopes * qualities[:-1], slopes])

    return _QualityTables(
        qualities=qualities,
        entropies=entropies,
        reciprocals=straight_pieces(reciprocals),
        bit_error_rates=straight_pieces(bit_error_rates),
    )


def level_at_capacity(rate: float, only_erases: bool) -> float:
    """The level at which the capacity equals the rate."""
    tables = _quality_tables(only_erases)
    return math.log(np.interp(rate, 1 - tables.entropies, tables.qualities))


def erases_only(channel: Channel) -> bool:
    """Whether the erasure channel stands in for this one. For any other, the Gaussian does."""
    return channel_table(channel).only_erases


@by_reference
class ReciprocalEvolution(NamedTuple):
    """What `decodes` works on. It reads `base` anew each time, so a search may edit that."""

    iterations: int
    target_ber: float
    min_counted_degree: int
    """Columns of a lower degree do not count in the bit error rate."""
    base: Integers
    is_sent: Floats
    reciprocals: Floats
    bit_error_rates: Floats
    ends: Integers
    """[2, entry]: the row and the column of each entry in use."""
    messages: Floats
    """[3, entry]: its number of edges, the message to its variable, and the reciprocal of that to
    its check."""
    columns: Floats
    """[2, column]: the posterior, and the degree."""
    row_sums: Floats


def reciprocal_evolution(
    base: Integers,
    is_sent: Floats,
    only_erases: bool,
    iterations: int,
    target_ber: float,
    min_counted_degree: int,
) -> ReciprocalEvolution:
    tables = _quality_tables(only_erases)
    rows, columns = base.shape
    return ReciprocalEvolution(
        iterations=iterations,
        target_ber=target_ber,
        min_counted_degree=min_counted_degree,
        base=base,
        is_sent=is_sent,
        reciprocals=tables.reciprocals,
        bit_error_rates=tables.bit_error_rates,
        ends=np.zeros((2, base.size), np.uint32),
        messages=np.zeros((3, base.size)),
        columns=np.zeros((2, columns)),
        row_sums=np.zeros(rows),
    )


@inlined
def _look_up(table: Floats, quality: float) -> float:
    """intercept + slope × quality, on the straight piece that holds the quality."""
    clipped = np.float64(min(max(quality, _MIN_QUALITY), _MAX_QUALITY))
    piece = np.uint64((clipped.view(np.int64) >> _DROPPED_BITS) - _FIRST_INDEX)
    return float(table[piece, 0] + table[piece, 1] * clipped)


@helper
def decodes(evolution: ReciprocalEvolution, level: float) -> bool:
    """Whether the mean bit error rate reaches the target in time.

    With R for the reciprocal, and sums over a node's other edges, one iteration is

        to_check = e^level (or 0 for an unsent column) + Σ to_variable
        to_variable = R(Σ R(to_check))
    """
    base = evolution.base
    reciprocals = evolution.reciprocals
    row_sums = evolution.row_sums
    rows = evolution.ends[0]
    columns = evolution.ends[1]
    posteriors = evolution.columns[0]
    degrees = evolution.columns[1]
    edges = evolution.messages[0]
    to_variables = evolution.messages[1]
    to_checks = evolution.messages[2]
    quality = math.exp(level)

    for column in range(base.shape[1]):
        posteriors[column] = quality * evolution.is_sent[column]
        degrees[column] = 0
    entries = 0
    for step in range(base.shape[0]):  # along diagonals, so that no sum waits for its last term
        for column in range(base.shape[1]):
            row = (step + column) % base.shape[0]
            if base[row, column]:
                rows[entries] = row
                columns[entries] = column
                edges[entries] = base[row, column]
                to_variables[entries] = 0.0
                entries += 1
                degrees[column] += base[row, column]

    previous_ber = 1.0
    for iteration in range(evolution.iterations):
        for row in range(len(row_sums)):
            row_sums[row] = 0.0
        for i in range(entries):
            to_checks[i] = _look_up(reciprocals, posteriors[columns[i]] - to_variables[i])
            row_sums[rows[i]] += edges[i] * to_checks[i]
        for column in range(len(posteriors)):
            posteriors[column] = quality * evolution.is_sent[column]
        for i in range(entries):
            to_variables[i] = _look_up(reciprocals, row_sums[rows[i]] - to_checks[i])
            posteriors[columns[i]] += edges[i] * to_variables[i]
        if (evolution.iterations - iteration) % 8 == 1:  # every eighth, and the last
            errors = 0.0
            counted = 0.0
            for column in range(len(posteriors)):
                if degrees[column] >= evolution.min_counted_degree:
                    errors += _look_up(evolution.bit_error_rates, posteriors[column])
                    counted += 1
            if errors < evolution.target_ber * counted:
                return True
            if errors > previous_ber * (1 - _STANDSTILL) * counted and iteration > 8:
                return False
            previous_ber = errors / max(counted, 1)
    return False
