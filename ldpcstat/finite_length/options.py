"""The limits on what can be asked of a prediction, the same in Python and in a config."""

from ldpcstat._support.errors import InputError
from ldpcstat._support.numbers import whole_number

DEFAULT_FER = 1e-2
LOWEST_FER = 1e-30
MAX_LENGTH = 10**8


def check_fer(fer: float) -> float:
    if not LOWEST_FER <= fer < 1:
        raise InputError(f"fer is {fer:g}, but it must be from {LOWEST_FER:g} to below 1")
    return float(fer)


def check_length(length: object) -> int:
    return whole_number("length", length, lowest=1, highest=MAX_LENGTH)
