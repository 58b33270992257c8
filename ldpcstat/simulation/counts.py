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
    message_frame_errors: int = 0
    message_half_errors: int = 0
    message_half_error_squares: int = 0
    """These three count only the message bits."""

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


class MessageRates(NamedTuple):
    message_frame_errors: int
    message_fer: float
    message_fer_interval: Interval
    message_ber: float
    message_ber_interval: Interval


def message_rates(counts: Counts, message_bits: int) -> MessageRates:
    of_message = Counts(
        frames=counts.frames,
        frame_errors=counts.message_frame_errors,
        half_errors=counts.message_half_errors,
        half_error_squares=counts.message_half_error_squares,
    )
    found = rates(of_message, max(message_bits, 1))  # a code may have no word but zero
    return MessageRates(
        message_frame_errors=found.frame_errors,
        message_fer=found.fer,
        message_fer_interval=found.fer_interval,
        message_ber=found.ber,
        message_ber_interval=found.ber_interval,
    )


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
        frames=frames,
        frame_errors=errors,
        fer=errors / frames,
        fer_interval=(low, high),
        ber=total / frames,
        ber_interval=ber,
        overlap=1 - 2 * total / frames,
        overlap_interval=(1 - 2 * ber[1], 1 - 2 * ber[0]),
        mean_iterations=counts.iterations / frames,
    )
