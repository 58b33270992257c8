"""Transpose stacks of integer matrices, 32 × 32 entries at a time."""

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.integers import interleaved_high, interleaved_low
from ldpcstat._support.kernels.jit import inlined, long_kernel
from ldpcstat._support.kernels.simd import INTEGER_LANES as LANES
from ldpcstat._support.kernels.simd import load, store

_HALF = LANES // 2


def transposed(stack: Integers) -> Integers:
    """From [matrix, row, column] to [matrix, column, row]. Both are C-contiguous."""
    count, height, width = stack.shape
    if min(height, width) < LANES:
        return stack.transpose(0, 2, 1).copy()
    result = np.empty((count, width, height), stack.dtype)
    first, second = np.empty((2, LANES * LANES), stack.dtype)
    _transpose(stack, result, first, second)
    return result


@inlined
def _shuffle(
    source: Integers, start: int, step: int, target: Integers, to_start: int, to_step: int
) -> None:
    """Interleave each row of a block's upper half with its partner in the lower half."""
    for row in range(_HALF):
        upper = load(source, start + row * step)
        lower = load(source, start + (row + _HALF) * step)
        store(target, to_start + 2 * row * to_step, interleaved_low(upper, lower))
        store(target, to_start + (2 * row + 1) * to_step, interleaved_high(upper, lower))


@long_kernel
def _transpose(stack: Integers, result: Integers, first: Integers, second: Integers) -> None:
    """A shuffle rotates the ten bits of an entry's place by one, so five swap row and column."""
    count, height, width = stack.shape
    for matrix in range(count):
        start = matrix * height * width
        for next_row in range(0, height, LANES):
            for next_column in range(0, width, LANES):
                # The last block overlaps the one before it.
                row, column = min(next_row, height - LANES), min(next_column, width - LANES)
                _shuffle(stack, start + row * width + column, width, first, 0, LANES)
                _shuffle(first, 0, LANES, second, 0, LANES)
                _shuffle(second, 0, LANES, first, 0, LANES)
                _shuffle(first, 0, LANES, second, 0, LANES)
                _shuffle(second, 0, LANES, result, start + column * height + row, height)
