"""Explicit 512-bit vectors for numba kernels: 8 doubles, or 16 floats.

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
_INDEX = ir.IntType(32)


class _Vector(types.Type):
    def __init__(self, element: Any, lanes: int = 0) -> None:
        self.element, self.lanes = element, lanes or 512 // element.bitwidth
        super().__init__(name=f"ldpcstat_{element}x{self.lanes}")

    @property
    def llvm(self) -> Any:
        scalar = ir.DoubleType() if self.element == types.float64 else ir.FloatType()
        return ir.VectorType(scalar, self.lanes)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _emit(result: Any, arguments: list[Any], build: Callable[..., Any]) -> Any:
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


def _repeat(builder: Any, value: Any, lanes: int) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, lanes), None)
    first = builder.insert_element(blank, value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, lanes), None))


def _call(name: str, vector: _Vector, count: int) -> Any:
    def build(builder: Any, *values: Any) -> Any:
        full_name = f"llvm.{name}.v{vector.lanes}f{vector.element.bitwidth}"
        shape = ir.FunctionType(vector.llvm, [vector.llvm] * count)
        return builder.call(
            cgutils.get_or_insert_function(builder.module, shape, full_name), values
        )

    return _emit(vector, [vector] * count, build)


def _pointer(builder: Any, data: Any, offset: Any, vector: _Vector) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), vector.llvm.as_pointer())


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """One float or double in every lane."""
    vector = _Vector(value)
    return _emit(vector, [value], lambda b, x: _repeat(b, x, vector.lanes))


@intrinsic
def spread(_: Any, array: Any, offset: Any) -> Any:
    """One element of an array in every lane."""
    vector = _Vector(array.dtype)
    return _emit(
        vector, [array, types.intp], lambda b, x, i: _repeat(b, b.load(b.gep(x, [i])), vector.lanes)
    )


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    vector = _Vector(array.dtype)
    return _emit(
        vector, [array, types.intp], lambda b, x, i: b.load(_pointer(b, x, i, vector), align=4)
    )


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def build(builder: Any, data: Any, at: Any, value: Any) -> None:
        builder.store(value, _pointer(builder, data, at, vector), align=4)

    return _emit(types.none, [array, types.intp, _Vector(array.dtype)], build)


@intrinsic
def fma(_: Any, first: Any, second: Any, addend: Any) -> Any:
    """first * second + addend."""
    return _call("fmuladd", first, 3)


@intrinsic
def magnitude(_: Any, vector: Any) -> Any:
    return _call("fabs", vector, 1)


@intrinsic
def with_sign(_: Any, vector: Any, sign: Any) -> Any:
    return _call("copysign", vector, 2)


@intrinsic
def smaller(_: Any, first: Any, second: Any) -> Any:
    return _emit(first, [first] * 2, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))


@intrinsic
def larger(_: Any, first: Any, second: Any) -> Any:
    return _emit(first, [first] * 2, lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))


@intrinsic
def below(_: Any, first: Any, second: Any) -> Any:
    """A mask with a bit for each of 16 lanes: is `first` the smaller?"""
    return _emit(
        types.uint16,
        [first] * 2,
        lambda b, x, y: b.bitcast(b.fcmp_ordered("<", x, y), ir.IntType(FLOAT_LANES)),
    )


@intrinsic
def choose(_: Any, mask: Any, if_set: Any, otherwise: Any) -> Any:
    bits = ir.VectorType(ir.IntType(1), FLOAT_LANES)
    return _emit(
        if_set,
        [types.uint16, if_set, if_set],
        lambda b, m, x, y: b.select(b.bitcast(m, bits), x, y),
    )


@intrinsic
def widen(_: Any, floats: Any) -> Any:
    """16 floats as 16 doubles."""
    doubles = _Vector(types.float64, FLOAT_LANES)
    return _emit(doubles, [floats], lambda b, x: b.fpext(x, doubles.llvm))


@intrinsic
def narrow(_: Any, doubles: Any) -> Any:
    floats = _Vector(types.float32)
    return _emit(floats, [doubles], lambda b, x: b.fptrunc(x, floats.llvm))


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of 8 lanes, in a fixed order."""

    def build(builder: Any, value: Any) -> Any:
        for shift in (4, 2, 1):
            order = ir.Constant(ir.VectorType(_INDEX, LANES), [i ^ shift for i in range(LANES)])
            value = builder.fadd(value, builder.shuffle_vector(value, value, order))
        return builder.extract_element(value, _INDEX(0))

    return _emit(types.float64, [vector], build)


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def operation(_: Any, first: Any, second: Any) -> Any:
        return _emit(first, [first] * 2, lambda b, x, y: getattr(b, instruction)(x, y))

    @overload(symbol, jit_options={"forceinline": True})
    def implement(first, second):  # type: ignore[no-untyped-def]  # numba compares signatures
        if isinstance(first, _Vector) and first == second:
            return lambda first, second: operation(first, second)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
