"""The margins of Gallager's decoder B, from density evolution on a matrix's degrees."""

import math

import numpy as np

from ldpcstat.base.arrays import Floats, Integers
from ldpcstat.codes.parity_check import ParityCheck

_MAX_ROUNDS = 2000
_SPREADS, _TIME_SHARE, _HALVINGS = 4, 0.8, 10


def _edge_shares(degrees: Integers) -> tuple[Integers, Floats]:
    """The other edges at a node, and the share of all edges at such nodes."""
    kinds, counts = np.unique(degrees[degrees > 0], return_counts=True)
    return kinds - 1, kinds * counts / (kinds @ counts)


def best_margins(matrix: ParityCheck, flipped: float, iterations: int) -> Integers:
    """For each iteration; the last one stays. `flipped` is the chance of a wrong received bit.

    A margin that falls too early ruins a frame, and one that falls late only slows it. So they are
    those for the worst frame that is likely at this length, and that can still finish in time.
    """
    length, rounds = matrix.shape[1], min(iterations, _MAX_ROUNDS)
    low, high = flipped, flipped + _SPREADS * math.sqrt(flipped / length)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        finishes = _evolved(matrix, middle, int(_TIME_SHARE * rounds))[1] < 1 / length
        low, high = (middle, high) if finishes else (low, middle)
    return _evolved(matrix, low, rounds)[0]


def _evolved(matrix: ParityCheck, flipped: float, rounds: int) -> tuple[Integers, float]:
    """The margins, and the error probability at the end."""
    from scipy.special import bdtrc

    (votes, variables), (others, checks) = map(
        _edge_shares, (matrix.column_degrees, matrix.row_degrees)
    )
    flipped = error = min(max(flipped, 1e-300), 0.499)
    margins, trust, before = [1], math.log((1 - flipped) / flipped), math.inf
    while len(margins) < rounds and abs(error - before) > 1e-12 * error > 0:
        wrong = max(-checks @ np.expm1(others * math.log1p(-2 * min(error, 0.499))) / 2, 1e-300)
        needed = trust / max(math.log((1 - wrong) / wrong), 1e-9)
        margins.append(margin := max(1, math.ceil(min(needed, votes[-1] + 2))))
        against = np.minimum((votes + margin + 1) // 2, votes + 1)
        mended, spoilt = (variables @ bdtrc(against - 1, votes, it) for it in (1 - wrong, wrong))
        before, error = error, flipped * (1 - mended) + (1 - flipped) * spoilt
    return np.array(margins), error
