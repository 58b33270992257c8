"""e^x and ln x in single precision, within two units in the last place.

They are several times as fast as NumPy's, and give the same bits on every processor.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.kernels.jit import inlined, long_kernel
from ldpcstat._support.kernels.simd import FLOAT_LANES as LANES
from ldpcstat._support.kernels.simd import (
    exponent_of,
    fraction_of,
    larger,
    load,
    smaller,
    splat,
    store,
    with_exponent,
)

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


@inlined
def exponential(x: Any) -> Any:
    """Of a vector within ±87. e^x = 2^n e^r with |r| ≤ (ln 2)/2, and e^r by Taylor's series."""
    rounded = x * _all(_LOG_2_OF_E) + _all(_ROUNDER)
    n = rounded - _all(_ROUNDER)
    r = x - n * _all(_LOG_2_HEAD) - n * _all(_LOG_2_REST)
    square = r * r
    high = (_all(1 / 24) + r * _all(1 / 120)) + square * (_all(1 / 720) + r * _all(1 / 5040))
    series = _all(1) + (r + square * (_all(1 / 2) + r * _all(1 / 6) + square * high))
    return series * with_exponent(rounded)


@inlined
def logarithm(x: Any) -> Any:
    """Of a vector of normal floats above 0. x = 2^n f with 1 ≤ f < 2, and ln f = 2 artanh s."""
    fraction = fraction_of(x)
    s = (fraction - _all(1)) / (fraction + _all(1))
    square = s * s
    high = _all(1 / 7) + square * (_all(1 / 9) + square * (_all(1 / 11) + square * _all(1 / 13)))
    series = _all(1) + square * (_all(1 / 3) + square * (_all(1 / 5) + square * high))
    return exponent_of(x) * _all(1 / _LOG_2_OF_E) + (s + s) * series


@long_kernel
def _exponentiate(values: NDArray[np.float32], largest: float) -> None:
    for place in range(0, len(values), LANES):
        x = smaller(larger(load(values, place), _all(-largest)), _all(largest))
        store(values, place, exponential(x))
