"""Explicit 512-bit vectors for numba kernels: 8 doubles, or 16 floats. See also `integers`.

The loops here are too short for LLVM's own vectoriser. LLVM lowers these operations to whatever the
processor has. Offsets count elements from the start of a C-contiguous array of any shape, and are
not checked. Vectors take + − * /.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
FLOAT_LANES = 16
INTEGER_LANES = 32
_INDEX = ir.IntType(32)


class Vector(types.Type):
    def __init__(self, element: Any, lanes: int = 0) -> None:
        self.element, self.is_whole = element, isinstance(element, types.Integer)
        self.lanes = lanes or (INTEGER_LANES if self.is_whole else 512 // element.bitwidth)
        super().__init__(name=f"ldpcstat_{element}x{self.lanes}")

    @property
    def llvm(self) -> Any:
        if self.is_whole:
            return ir.VectorType(ir.IntType(self.element.bitwidth), self.lanes)
        scalar = ir.DoubleType() if self.element == types.float64 else ir.FloatType()
        return ir.VectorType(scalar, self.lanes)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def emit(result: Any, arguments: list[Any], build: Callable[..., Any]) -> Any:
    """An intrinsic's signature and code. `build` gets the builder, with arrays as pointers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        built = build(builder, *values)
        return context.get_dummy_value() if result is types.none else built

    return result(*arguments), generate


def repeat(builder: Any, value: Any, lanes: int) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, lanes), None)
    first = builder.insert_element(blank, value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, lanes), None))


def llvm_call(name: str, vector: Vector, count: int) -> Any:
    def build(builder: Any, *values: Any) -> Any:
        full_name = f"llvm.{name}.v{vector.lanes}{'fi'[vector.is_whole]}{vector.element.bitwidth}"
        shape = ir.FunctionType(vector.llvm, [vector.llvm] * count)
        return builder.call(
            cgutils.get_or_insert_function(builder.module, shape, full_name), values
        )

    return emit(vector, [vector] * count, build)


def _pointer(builder: Any, data: Any, offset: Any, vector: Vector) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), vector.llvm.as_pointer())


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """One float or double in every lane."""
    vector = Vector(value)
    return emit(vector, [value], lambda b, x: repeat(b, x, vector.lanes))


@intrinsic
def spread(_: Any, array: Any, offset: Any) -> Any:
    """One element of an array in every lane."""
    vector = Vector(array.dtype)
    return emit(
        vector, [array, types.intp], lambda b, x, i: repeat(b, b.load(b.gep(x, [i])), vector.lanes)
    )


def _loading(array: Any, vector: Vector) -> Any:
    return emit(
        vector, [array, types.intp], lambda b, x, i: b.load(_pointer(b, x, i, vector), align=1)
    )


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    return _loading(array, Vector(array.dtype))


@intrinsic
def load_wide(_: Any, doubles: Any, offset: Any) -> Any:
    """16 doubles."""
    return _loading(doubles, Vector(doubles.dtype, FLOAT_LANES))


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def build(builder: Any, data: Any, at: Any, value: Any) -> None:
        builder.store(value, _pointer(builder, data, at, vector), align=1)

    return emit(types.none, [array, types.intp, Vector(array.dtype, vector.lanes)], build)


@intrinsic
def fma(_: Any, first: Any, second: Any, addend: Any) -> Any:
    """first * second + addend."""
    return llvm_call("fmuladd", first, 3)


@intrinsic
def magnitude(_: Any, vector: Any) -> Any:
    return llvm_call("fabs", vector, 1)


@intrinsic
def flipped_by(_: Any, floats: Any, sign: Any) -> Any:
    """Negated where `sign` has its sign bit set."""
    whole = ir.VectorType(_INDEX, FLOAT_LANES)

    def build(builder: Any, x: Any, s: Any) -> Any:
        sign_bits = builder.and_(
            builder.bitcast(s, whole), ir.Constant(whole, [-(2**31)] * FLOAT_LANES)
        )
        return builder.bitcast(builder.xor(builder.bitcast(x, whole), sign_bits), x.type)

    return emit(floats, [floats] * 2, build)


@intrinsic
def with_exponent(_: Any, floats: Any) -> Any:
    """The floats whose exponent fields are the lowest 8 bits of these."""
    whole = ir.VectorType(_INDEX, FLOAT_LANES)

    def build(builder: Any, x: Any) -> Any:
        shifted = builder.shl(builder.bitcast(x, whole), ir.Constant(whole, [23] * FLOAT_LANES))
        return builder.bitcast(shifted, x.type)

    return emit(floats, [floats], build)


@intrinsic
def exponent_of(_: Any, floats: Any) -> Any:
    """⌊log₂ x⌋ of positive floats, as floats."""
    whole = ir.VectorType(_INDEX, FLOAT_LANES)

    def build(builder: Any, x: Any) -> Any:
        field = builder.lshr(builder.bitcast(x, whole), ir.Constant(whole, [23] * FLOAT_LANES))
        return builder.sitofp(builder.sub(field, ir.Constant(whole, [127] * FLOAT_LANES)), x.type)

    return emit(floats, [floats], build)


@intrinsic
def fraction_of(_: Any, floats: Any) -> Any:
    """Positive floats, scaled by powers of 2 to lie from 1 to below 2."""
    whole = ir.VectorType(_INDEX, FLOAT_LANES)

    def build(builder: Any, x: Any) -> Any:
        low = builder.and_(builder.bitcast(x, whole), ir.Constant(whole, [2**23 - 1] * FLOAT_LANES))
        one = ir.Constant(whole, [127 << 23] * FLOAT_LANES)
        return builder.bitcast(builder.or_(low, one), x.type)

    return emit(floats, [floats], build)


@intrinsic
def if_same(_: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    return emit(
        first, [first] * 4, lambda b, p, q, x, y: b.select(b.fcmp_ordered("==", p, q), x, y)
    )


@intrinsic
def smaller(_: Any, first: Any, second: Any) -> Any:
    return emit(first, [first] * 2, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))


@intrinsic
def larger(_: Any, first: Any, second: Any) -> Any:
    return emit(first, [first] * 2, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))


@intrinsic
def below(_: Any, first: Any, second: Any) -> Any:
    """A mask with a bit for each of 16 lanes: is `first` the smaller?"""
    return emit(
        types.uint16,
        [first] * 2,
        lambda b, x, y: b.bitcast(b.fcmp_ordered("<", x, y), ir.IntType(FLOAT_LANES)),
    )


@intrinsic
def choose(_: Any, mask: Any, if_set: Any, otherwise: Any) -> Any:
    bits = ir.VectorType(ir.IntType(1), FLOAT_LANES)
    return emit(
        if_set,
        [types.uint16, if_set, if_set],
        lambda b, m, x, y: b.select(b.bitcast(m, bits), x, y),
    )


@intrinsic
def widen(_: Any, floats: Any) -> Any:
    """16 floats as 16 doubles."""
    doubles = Vector(types.float64, FLOAT_LANES)
    return emit(doubles, [floats], lambda b, x: b.fpext(x, doubles.llvm))


@intrinsic
def narrow(_: Any, doubles: Any) -> Any:
    floats = Vector(types.float32)
    return emit(floats, [doubles], lambda b, x: b.fptrunc(x, floats.llvm))


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of 8 lanes, in a fixed order."""

    def build(builder: Any, value: Any) -> Any:
        for shift in (4, 2, 1):
            order = ir.Constant(ir.VectorType(_INDEX, LANES), [i ^ shift for i in range(LANES)])
            value = builder.fadd(value, builder.shuffle_vector(value, value, order))
        return builder.extract_element(value, _INDEX(0))

    return emit(types.float64, [vector], build)


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def operation(_: Any, first: Any, second: Any) -> Any:
        return emit(first, [first] * 2, lambda b, x, y: getattr(b, instruction)(x, y))

    def apply(first, second):  # type: ignore[no-untyped-def]  # numba compares signatures
        return operation(first, second)

    apply.__qualname__ = f"vector_{instruction}"  # or the four operations would share a symbol

    @overload(symbol, jit_options={"forceinline": True})
    def implement(first, second):  # type: ignore[no-untyped-def]
        if isinstance(first, Vector) and first == second:
            return apply


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
