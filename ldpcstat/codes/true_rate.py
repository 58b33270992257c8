"""The rate at which a simulation's Eb/N0 is taken."""

import math

from ldpcstat._support.notes import WARNING
from ldpcstat.codes import Code, Matrix
from ldpcstat.codes.puncturing import without_share

_CHECKED_COLUMNS = 20_000
"""Up to here a rank takes no time beside a simulation."""
_NOTABLE_DECIBELS = 0.01


def true_rate(code: Code) -> float | None:
    """Of a given matrix, per sent bit. None for any other code, or if its rank is out of reach."""
    whole, share = without_share(code)
    if not isinstance(whole, Matrix):
        return None
    from ldpcstat.codes.rank import rank

    if (independent := rank(whole.matrix)) is None:
        return None
    width = whole.matrix.shape[1]
    return (width - independent) / (width - len(whole.punctured)) / (1 - share)


def rate_for_ebn0(code: Code) -> float:
    """The design rate; or the true one where there are so many checks that it has none."""
    return code.rate if code.rate > 0 else true_rate(code) or 0.0


def about_the_rate(code: Code) -> list[str]:
    """For a matrix with dependent rows."""
    whole, _ = without_share(code)
    if code.rate <= 0:
        rate = rate_for_ebn0(code)
        return [f"It has no design rate, so Eb/N0 is at its true rate, {rate:.6g}."] if rate else []
    is_small = isinstance(whole, Matrix) and whole.matrix.shape[1] <= _CHECKED_COLUMNS
    if is_small and (truer := true_rate(code)):
        decibels = 10 * math.log10(truer / code.rate)
        if decibels > _NOTABLE_DECIBELS:
            return [
                f"{WARNING}Eb/N0 is at the design rate, {code.rate:.6g}. At the true rate, "
                f"{truer:.6g}, it is {decibels:.2f} dB lower."
            ]
    return []
