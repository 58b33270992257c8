"""Print no more digits than are known."""

import math


def rounded(value: float, error: float, most: int = 10) -> str:
    """`value` with at most `most` decimals, and a last digit that is off by only a few units.

    >>> rounded(0.7760030943, 2e-9), rounded(34.96464222, 4e-4)
    ('0.776003094', '34.965')
    """
    if not math.isfinite(value):
        return str(value)
    bounded_error = min(max(error, 1e-300), 3)
    known_decimals = math.floor(-math.log10(bounded_error / 3))
    decimals = min(max(known_decimals, 0), most)
    return f"{value:z.{decimals}f}"


def interval(ends: tuple[float, float], digits: int = 3) -> str:
    """Both ends, as in `0.1 to 0.3`."""
    return " to ".join(f"{end:.{digits}g}" for end in ends)
