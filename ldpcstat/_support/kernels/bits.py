"""Counting the bits of a 64-bit word, in one instruction each."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ldpcstat._support.kernels.simd import emit


@intrinsic
def ones_in(_: Any, word: Any) -> Any:
    return emit(types.int64, [types.uint64], lambda b, x: b.ctpop(x))


@intrinsic
def leading_zeros(_: Any, word: Any) -> Any:
    return emit(types.int64, [types.uint64], lambda b, x: b.ctlz(x, ir.IntType(1)(0)))
