"""Array types and helpers shared by every layer."""

import ctypes
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Bits = NDArray[np.uint8]
Flags = NDArray[np.bool_]


def aligned_zeros(*shape: int, dtype: type = np.float64) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size, item = math.prod(shape), np.dtype(dtype).itemsize
    buffer: NDArray[Any] = np.zeros(size + 64 // item, dtype)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(buffer.data)) % 64 // item
    return buffer[start : start + size].reshape(shape)
