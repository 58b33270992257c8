"""numba's compiler, without the work that these kernels have no use for.

By default numba optimises a helper again in each of its callers, three times over. It also turns
every helper into machine code that nothing calls, and compiles it anew for each constant that it is
passed. Here each function is optimised once, and only kernels become machine code.
"""

import gc
from typing import Any

from llvmlite import binding as llvm
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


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
        else:
            super()._finalize_final_module()

    def as_key(self, *_: object) -> object:
        """numba wants a built-in function for each helper, but only looks the helper up by it."""
        self._ensure_finalized()
        return [self].copy


class LeanCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        flags, context = self.state.flags, self.state.targetctx
        self.state.library = library = _Library(context.codegen(), "kernel")
        library.enable_object_caching()
        library.is_helper, library.is_inlined = flags.no_cpython_wrapper, flags.forceinline
        if library.is_helper:
            context.get_executable = library.as_key  # the context is this function's own copy


class LeanDispatcher(CPUDispatcher):
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)

    def compile(self, signature: Any) -> Any:
        """The compiler makes millions of objects, and looking for garbage among them is slow."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(signature)
        finally:
            if was_collecting:
                gc.enable()
