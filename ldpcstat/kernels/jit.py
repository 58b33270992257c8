"""The decorators that compile every numba kernel, and the place of their cache."""

import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features

from ldpcstat.base import progress
from ldpcstat.base.digest import PACKAGE, digest, source_digest
from ldpcstat.kernels.compiler import LeanCompiler, LeanDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])
_CALLS_INTO = {
    "analysis": ["solver"],
    "optimiser": ["solver", "montecarlo/random.py"],
    "construction": ["montecarlo/random.py"],
}


@cache
def cache_folder(subpackage: str) -> str:
    """A writable folder named after the source of a subpackage, and the processor.

    numba only watches the file that defines a kernel, so it would serve stale code after an edit
    to a kernel that this one calls. And unlike nodes of a cluster would race to write one index.
    """
    machine = digest([numba.__version__, get_host_cpu_name(), get_host_cpu_features()])
    source = source_digest("kernels", subpackage, *_CALLS_INTO.get(subpackage, ()))
    name = f"{subpackage}-{source}-{machine[:8]}"
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    roots = [PACKAGE / "__pycache__", Path(user_cache, "ldpcstat")]
    for root in [Path(chosen), *roots] if chosen else roots:
        folder = Path(root, name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return str(folder)
    return tempfile.mkdtemp(prefix="ldpcstat-")


class _Cache(FunctionCache):
    """Loads a kernel without first importing numba's whole library, which takes half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # A damaged file fails in any of pickle's many ways, and another numba may work differently.
        with suppress(Exception):
            if (compiled := self._load_overload(signature, context)) is not None:
                return compiled
        progress.report("compiling the kernels, which happens once")
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # it only saves time
            super().save_overload(signature, compiled)


def _compile(function: Function, **options: Any) -> Any:
    """Without numba's runtime: the function cannot allocate, and counts no references."""
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False, "nopython": True}
    return LeanDispatcher(function, targetoptions=options, pipeline_class=LeanCompiler)


def kernel(function: Function, **options: bool) -> Function:
    """A function that Python calls. Always pass it the same types, or it is compiled again."""
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, cache_folder(function.__module__.split(".")[1])
    try:
        compiled = _compile(function, **options)
        compiled._cache = _Cache(function)
    finally:
        config.CACHE_DIR = previous
    return cast(Function, compiled)


def long_kernel(function: Function) -> Function:
    """A kernel that lets other threads run."""
    return kernel(function, nogil=True)


def helper(function: Function) -> Function:
    """A function that only kernels call. It is cached as part of them."""
    return cast(Function, _compile(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A helper that is small enough to be copied into its callers."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, forceinline=True))
