"""Print no more digits than are known."""

import math


def rounded(value: float, error: float, most: int = 10) -> str:
    """`value`, with a last digit that is off by at most a few units.

    >>> rounded(0.7760030943, 2e-9), rounded(34.96464222, 4e-4)
    ('0.776003094', '34.965')
    """
    if not math.isfinite(value):
        return str(value)
    decimals = math.floor(-math.log10(min(max(error, 1e-300), 3) / 3))
    return f"{value:z.{min(max(decimals, 0), most)}f}"


def interval(ends: tuple[float, float], digits: int = 3) -> str:
    return " to ".join(f"{end:.{digits}g}" for end in ends)
