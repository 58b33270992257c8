"""The rate at which a simulation's Eb/N0 is taken."""

import math

from ldpcstat._support.notes import WARNING
from ldpcstat.codes import Code, Matrix
from ldpcstat.codes.puncturing import without_share

_CHECKED_COLUMNS = 20_000
"""Up to here a rank takes no time beside a simulation."""
_NOTABLE_DECIBELS = 0.01


def true_rate(code: Code) -> float | None:
    """A given matrix's dimension per sent bit.

    It is None for any other code, or if the rank is out of reach.
    """
    whole, share = without_share(code)
    if not isinstance(whole, Matrix):
        return None
    from ldpcstat.codes.rank import rank

    independent_rows = rank(whole.matrix)
    if independent_rows is None:
        return None
    width = whole.matrix.shape[1]
    return (width - independent_rows) / (width - len(whole.punctured)) / (1 - share)


def rate_for_ebn0(code: Code) -> float:
    """The design rate; or the true one where there are so many checks that it has none."""
    if code.rate > 0:
        return code.rate
    return true_rate(code) or 0.0


def about_the_rate(code: Code) -> list[str]:
    """Notes on the rate of Eb/N0, for a matrix with dependent rows."""
    if code.rate <= 0:
        rate = rate_for_ebn0(code)
        if not rate:
            return []
        return [f"It has no design rate, so Eb/N0 is at its true rate, {rate:.6g}."]
    whole, _ = without_share(code)
    if not isinstance(whole, Matrix) or whole.matrix.shape[1] > _CHECKED_COLUMNS:
        return []
    rate_by_rank = true_rate(code)
    if not rate_by_rank:
        return []
    decibels = 10 * math.log10(rate_by_rank / code.rate)
    if decibels <= _NOTABLE_DECIBELS:
        return []
    return [
        f"{WARNING}Eb/N0 is at the design rate, {code.rate:.6g}. At the true rate, "
        f"{rate_by_rank:.6g}, it is {decibels:.2f} dB lower."
    ]
