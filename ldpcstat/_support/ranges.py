"""A range of numbers, start:step:stop, as flags and configs write it."""

import math
from decimal import Decimal

from ldpcstat._support.errors import InputError

_ORDER = "The order is start:step:stop"


def read_range(text: str, limit: int) -> tuple[float, ...]:
    """With the stop. It adds in decimal, so each value is the very float that it is typed alone.

    >>> read_range("0.1:0.1:0.3", limit=10), read_range("1:-1:-1.5", limit=10)
    ((0.1, 0.2, 0.3), (1.0, 0.0, -1.0))
    """
    text = text.strip()
    try:
        start, step, stop = (float(word.replace("−", "-")) for word in text.split(":"))
    except ValueError:
        start = step = stop = math.nan
    if not all(map(math.isfinite, (start, step, stop))):
        raise InputError(f"{text!r} is not start:step:stop, as in 1:0.5:3")
    if step == 0:
        raise InputError(f"the step of {text} is 0. {_ORDER}")
    first, stride, last = (Decimal(repr(it)) for it in (start, step, stop))
    steps = (last - first) / stride
    if 0 < abs(steps) < 1:  # nearly always start:stop:step, as NumPy has it
        raise InputError(f"the step of {text} is longer than the range. {_ORDER}")
    if steps < 0:
        raise InputError(
            f"the step of {text} leads away from its stop. {_ORDER}, as in "
            f"{start:g}:{-step:g}:{stop:g}"
        )
    if steps >= limit:
        raise InputError(f"{text} has more than the limit of {limit:,} values; take a longer step")
    return tuple(float(first + index * stride) for index in range(int(steps) + 1))
