"""e^x in single precision, within two units in the last place.

It is several times as fast as NumPy's, and gives the same bits on every processor.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.kernels.jit import inlined, long_kernel
from ldpcstat._support.kernels.simd import FLOAT_LANES as LANES
from ldpcstat._support.kernels.simd import larger, load, smaller, splat, store, with_exponent

_ROUNDER = 1.5 * 2**23 + 127
"""Adding it rounds to a whole number n, and leaves the exponent field of 2^n in the low bits."""
_LOG_2_HEAD = 355 / 512
"""Its multiples are exact."""
_LOG_2_REST = math.log(2) - _LOG_2_HEAD
_LOG_2_OF_E = 1 / math.log(2)


def exponentiate(values: NDArray[np.float32], largest: float) -> None:
    """In place, on a C-contiguous array, after clipping to ±`largest`, which is at most 87."""
    flat = values.reshape(-1)
    whole = len(flat) - len(flat) % LANES
    _exponentiate(flat[:whole], float(largest))
    rest = np.resize(flat[whole:], LANES)
    _exponentiate(rest, float(largest))
    flat[whole:] = rest[: len(flat) - whole]


@inlined
def _all(value: float) -> Any:
    return splat(np.float32(value))


@long_kernel
def _exponentiate(values: NDArray[np.float32], largest: float) -> None:
    """e^x = 2^n e^r with |r| ≤ (ln 2)/2, and e^r by Taylor's series."""
    for place in range(0, len(values), LANES):
        x = smaller(larger(load(values, place), _all(-largest)), _all(largest))
        rounded = x * _all(_LOG_2_OF_E) + _all(_ROUNDER)
        n = rounded - _all(_ROUNDER)
        r = x - n * _all(_LOG_2_HEAD) - n * _all(_LOG_2_REST)
        square = r * r
        high = (_all(1 / 24) + r * _all(1 / 120)) + square * (_all(1 / 720) + r * _all(1 / 5040))
        series = _all(1) + (r + square * (_all(1 / 2) + r * _all(1 / 6) + square * high))
        store(values, place, series * with_exponent(rounded))
