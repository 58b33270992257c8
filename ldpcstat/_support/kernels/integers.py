"""Vectors of 32 signed integers of 8, 16 or 32 bits. `simd` loads, stores and spreads them.

A mask has a bit for each lane.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ldpcstat._support.kernels.simd import INTEGER_LANES, emit, llvm_call, repeat

_MASK = ir.IntType(INTEGER_LANES)


def _zero(value: Any) -> Any:
    return ir.Constant(value.type, None)


@intrinsic
def plus(_: Any, first: Any, second: Any) -> Any:
    """It saturates, as does `minus`."""
    return llvm_call("sadd.sat", first, 2)


@intrinsic
def minus(_: Any, first: Any, second: Any) -> Any:
    return llvm_call("ssub.sat", first, 2)


@intrinsic
def minimum(_: Any, first: Any, second: Any) -> Any:
    return llvm_call("smin", first, 2)


@intrinsic
def maximum(_: Any, first: Any, second: Any) -> Any:
    return llvm_call("smax", first, 2)


@intrinsic
def xor(_: Any, first: Any, second: Any) -> Any:
    """Exclusive or. Its sign is the product of theirs, where zero counts as positive."""
    return emit(first, [first] * 2, lambda b, x, y: b.xor(x, y))


@intrinsic
def signed(_: Any, vector: Any, sign: Any) -> Any:
    """Negated where `sign` is below zero."""
    return emit(
        vector, [vector] * 2, lambda b, x, s: b.select(b.icmp_signed("<", s, _zero(s)), b.neg(x), x)
    )


@intrinsic
def if_equal(_: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    return emit(first, [first] * 4, lambda b, p, q, x, y: b.select(b.icmp_signed("==", p, q), x, y))


@intrinsic
def lanes_below(_: Any, first: Any, second: Any) -> Any:
    def build(builder: Any, x: Any, y: Any) -> Any:
        return builder.zext(builder.bitcast(builder.icmp_signed("<", x, y), _MASK), ir.IntType(64))

    return emit(types.int64, [first] * 2, build)


@intrinsic
def in_lanes(_: Any, mask: Any, then: Any, otherwise: Any) -> Any:
    def build(builder: Any, bits: Any, x: Any, y: Any) -> Any:
        flags = ir.VectorType(ir.IntType(1), INTEGER_LANES)
        return builder.select(builder.bitcast(builder.trunc(bits, _MASK), flags), x, y)

    return emit(then, [types.int64, then, then], build)


@intrinsic
def scaled(_: Any, sizes: Any, factor: Any, shift: Any) -> Any:
    """sizes × factor >> shift, in lanes of twice the width."""
    wide = ir.VectorType(ir.IntType(2 * sizes.element.bitwidth), INTEGER_LANES)

    def build(builder: Any, x: Any, *numbers: Any) -> Any:
        times, down = (repeat(builder, builder.trunc(n, wide.element), wide.count) for n in numbers)
        return builder.trunc(builder.lshr(builder.mul(builder.zext(x, wide), times), down), x.type)

    return emit(sizes, [sizes, types.int64, types.int64], build)


def _interleaving(vector: Any, start: int) -> Any:
    order = [start + lane // 2 + lane % 2 * INTEGER_LANES for lane in range(INTEGER_LANES)]
    indices = ir.Constant(ir.VectorType(ir.IntType(32), INTEGER_LANES), order)
    return emit(vector, [vector] * 2, lambda b, x, y: b.shuffle_vector(x, y, indices))


@intrinsic
def interleaved_low(_: Any, first: Any, second: Any) -> Any:
    """The lower halves of both, taken in turns."""
    return _interleaving(first, start=0)


@intrinsic
def interleaved_high(_: Any, first: Any, second: Any) -> Any:
    return _interleaving(first, start=INTEGER_LANES // 2)
