"""What a simulation counts, and the rates that follow. Counts of separate runs add up."""

import math
from typing import NamedTuple

from ldpcstat._support.results import Interval

GROUP = 16
"""Frames are drawn in groups of this many, each group from its own random stream."""
_TAIL = 0.025


class Counts(NamedTuple):
    frames: int = 0
    frame_errors: int = 0
    half_errors: int = 0
    """Two for each wrong bit and one for each undecided bit."""
    half_error_squares: int = 0
    """The sum over frames of the square of that."""
    iterations: int = 0

    def plus(self, other: "Counts") -> "Counts":
        return Counts._make(map(sum, zip(self, other, strict=True)))


class Rates(NamedTuple):
    """Intervals are at 95% confidence."""

    frames: int
    frame_errors: int
    fer: float
    fer_interval: Interval
    ber: float
    ber_interval: Interval
    overlap: float
    overlap_interval: Interval
    mean_iterations: float


def rates(counts: Counts, judged_bits: int) -> Rates:
    from scipy.special import betaincinv, stdtrit

    frames, errors = counts.frames, counts.frame_errors
    low = float(betaincinv(errors, frames - errors + 1, _TAIL)) if errors else 0.0
    high = float(betaincinv(errors + 1, frames - errors, 1 - _TAIL)) if errors < frames else 1.0
    total = counts.half_errors / (2 * judged_bits)
    squares = counts.half_error_squares / (2 * judged_bits) ** 2

    def mean_interval(count: int) -> Interval:
        if count < 2:
            return 0.0, 1.0
        variance = max(0.0, squares - total**2 / count) / (count - 1)
        reach = float(stdtrit(count - 1, 1 - _TAIL)) * math.sqrt(variance / count)
        return max(0.0, total / count - reach), min(1.0, total / count + reach)

    # Bit errors come a frame at a time, so the frames are the samples. With few failed frames,
    # bound their number and their damage separately.
    ber = mean_interval(frames if errors >= 10 else errors)
    if errors < 10:
        ber = (low * ber[0], high * ber[1])
    return Rates(
        *(frames, errors, errors / frames, (low, high)),
        *(total / frames, ber, 1 - 2 * total / frames, (1 - 2 * ber[1], 1 - 2 * ber[0])),
        counts.iterations / frames,
    )
