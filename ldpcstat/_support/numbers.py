"""Checks of the numbers that users give, the same in Python, in a command and in a config."""

from numbers import Integral, Real

from ldpcstat._support.errors import InputError


def whole_number(name: str, given: object, lowest: int, highest: int | None = None) -> int:
    """A whole number within its limits. It may be written as a float, such as 1e4.

    >>> whole_number("max_frames", 1e4, lowest=1)
    10000
    """
    value = None
    if isinstance(given, Integral) and not isinstance(given, bool):
        value = int(given)
    elif isinstance(given, Real) and not isinstance(given, bool) and float(given).is_integer():
        value = int(float(given))
    if value is None or value < lowest or (highest is not None and value > highest):
        limits = f"at least {lowest:,}" if highest is None else f"{lowest:,} to {highest:,}"
        raise InputError(f"{name} is {given}, but it must be a whole number, {limits}")
    return value
