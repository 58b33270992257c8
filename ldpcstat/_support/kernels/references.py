"""Let kernels pass a named tuple to each other as one pointer.

numba would spell out every field of every array in it at each call: over a hundred arguments, on
which the compiler spends much of its time.
"""

from typing import Any, TypeVar

from numba import typeof, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from ldpcstat._support.digest import digest

Kind = TypeVar("Kind", bound=type)


class _Reference(types.Type):
    def __init__(self, kind: Any, members: list[Any]) -> None:
        self.fields, self.content = kind._fields, types.Tuple(members)
        # The name goes into the symbol of each function that takes it, so it must tell apart
        # every set of members. A hash does that, and keeps the symbols short.
        members_digest = digest([kind.__module__, self.fields, str(self.content)])
        super().__init__(name=f"{kind.__name__}_{members_digest}")


def by_reference(kind: Kind) -> Kind:
    """A decorator for a named tuple that kernels take from Python, and never return."""
    typeof_impl.register(kind)(lambda value, _: _Reference(kind, list(map(typeof, value))))
    return kind


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        content = manager.lookup(reference.content).get_value_type()
        super().__init__(manager, reference, content.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.content[reference.fields.index(name)] if name in reference.fields else None


@lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    place = reference.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, place))
    return impl_ret_borrowed(context, builder, reference.content[place], value)


@unbox(_Reference)
def _from_python(reference: _Reference, value: Any, unboxing: Any) -> NativeValue:
    native = unboxing.unbox(reference.content, value)
    pointer = cgutils.alloca_once_value(unboxing.builder, native.value)
    return NativeValue(pointer, is_error=native.is_error, cleanup=native.cleanup)
