"""The decorators that compile every numba kernel.

On a numba that the tests have run, `compiler` shortens the compilation. Any other version gets
numba as it comes, which gives the same results and takes longer to start.
"""

import gc
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba

from ldpcstat._support import progress
from ldpcstat._support.kernels.cache import cache_entry, is_filled

Function = TypeVar("Function", bound=Callable[..., Any])

TESTED_VERSIONS = (("0.68.1", "0.50.0"),)
"""Of numba and llvmlite. Add a pair only once `make test` has passed with it."""
IS_LEAN = (numba.__version__, llvmlite.__version__) in TESTED_VERSIONS

_TRIES = 3
"""One may meet a damaged file, and the next a full disk. The kernel is then already in memory."""
_compiling = threading.RLock()


@contextmanager
def _numba_setting(name: str, value: object) -> Iterator[None]:
    before = getattr(numba.config, name)
    setattr(numba.config, name, value)
    try:
        yield
    finally:
        setattr(numba.config, name, before)


@contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and looking for garbage among them is slow."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


def _dispatcher(function: Function, is_helper: bool, **options: bool) -> Any:
    # Kernels use vector instructions that have no form in Python, so they are always compiled.
    with _numba_setting("DISABLE_JIT", False):
        if not IS_LEAN:
            return numba.njit(function, error_model="numpy", **options)
        from ldpcstat._support.kernels.compiler import lean_dispatcher

        return lean_dispatcher(function, is_helper, **options)


def _cache_in(dispatcher: Any, folder: Path) -> None:
    with _numba_setting("CACHE_DIR", str(folder)):
        if IS_LEAN:
            from ldpcstat._support.kernels.compiler import enable_quick_caching

            enable_quick_caching(dispatcher)
        else:
            dispatcher.enable_caching()


def kernel(function: Function, **options: bool) -> Function:
    """A function that Python calls. Always pass it the same types, or it is compiled again."""
    dispatcher = _dispatcher(function, is_helper=False, **options)
    load_or_compile = dispatcher.compile

    def compile_with_own_cache(signature: tuple[Any, ...]) -> object:
        if signature in dispatcher.signatures:
            return load_or_compile(signature)
        with (
            _compiling,
            _without_collection(),
            _numba_setting("DISABLE_JIT", False),
            cache_entry(function, signature, IS_LEAN) as folder,
        ):
            if not is_filled(folder):
                progress.report("compiling the kernels, which happens once")
            for _ in range(_TRIES):
                try:
                    _cache_in(dispatcher, folder)
                    return load_or_compile(signature)
                except Exception as error:  # a damaged file fails in any of pickle's many ways
                    shutil.rmtree(folder, ignore_errors=True)
                    failure = error
            raise failure

    dispatcher.compile = compile_with_own_cache
    return cast(Function, dispatcher)


def long_kernel(function: Function) -> Function:
    """A kernel that lets other threads run."""
    return kernel(function, nogil=True)


def helper(function: Function) -> Function:
    """A function that only kernels call. It is cached as part of them."""
    return cast(Function, _dispatcher(function, is_helper=True))


def inlined(function: Function) -> Function:
    """A helper that is small enough to be copied into its callers."""
    return cast(Function, _dispatcher(function, is_helper=True, forceinline=True))
