"""numba's compiler, without the work that these kernels have no use for.

By default numba optimises a helper again in each of its callers, three times over, and turns every
helper into machine code that nothing calls. Here each function is optimised once, and only kernels
become machine code.

This is the only module that uses numba's private parts, and `jit` imports it only for the versions
that the tests have run. It changes how hard code is optimised, and never which code is called:
typing and dispatch are numba's own, and a kernel's helpers are private to it.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Library(JITCodeLibrary):
    is_helper = is_inlined = False
    _linking_libraries: list[Any]

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        callees = list(dict.fromkeys(self._linking_libraries))
        self._finished = [c for c in callees if isinstance(c, _Library) and not c.is_inlined]
        self._linking_libraries = [c for c in callees if c not in self._finished]
        super().finalize()

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization, tuning.loop_unrolling = True, False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)
        for callee in self._finished:
            self._final_module.link_in(callee._get_module_for_linking(), preserve=True)

    def _finalize_final_module(self) -> None:
        if self.is_helper:
            self._finalized = True
            return
        # Otherwise a function of the same name that was loaded earlier would take its place.
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        super()._finalize_final_module()

    def as_key(self, *_: object) -> object:
        """numba wants a built-in function for each helper, but only looks the helper up by it."""
        self._ensure_finalized()
        return [self].copy


class _LeanCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        flags, context = self.state.flags, self.state.targetctx
        self.state.library = library = _Library(context.codegen(), "kernel")
        library.enable_object_caching()
        library.is_helper, library.is_inlined = flags.no_cpython_wrapper, flags.forceinline
        if library.is_helper:
            context.get_executable = library.as_key  # the context is this function's own copy


def lean_dispatcher(function: Callable[..., Any], is_helper: bool, **options: bool) -> Any:
    """Without numba's runtime: the function cannot allocate, and counts no references."""
    return numba.njit(
        function,
        pipeline_class=_LeanCompiler,
        error_model="numpy",
        no_cfunc_wrapper=True,
        no_cpython_wrapper=is_helper,
        _nrt=False,
        **options,
    )


class _QuickCache(FunctionCache):
    """Loads a kernel without first importing numba's whole library, which takes half a second.

    That library is needed to compile. A finished kernel without the runtime calls none of it.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = self._load_overload(signature, context)
        return super().load_overload(signature, context) if compiled is None else compiled


def enable_quick_caching(dispatcher: Any) -> None:
    dispatcher._cache = _QuickCache(dispatcher.py_func)
