"""Where compiled kernels are kept.

Each kernel has a folder for each set of argument types. numba numbers the files in a folder without
a lock, so two jobs that compiled different types into one folder could claim the same file. Here
they only ever write the same kernel, each file whole.
"""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

from ldpcstat._support.digest import PACKAGE, digest
from ldpcstat._support.sources import dependency_digest

_CODE_SETTINGS = (
    "NUMBA_BOUNDSCHECK",
    "NUMBA_CPU_FEATURES",
    "NUMBA_CPU_NAME",
    "NUMBA_ENABLE_AVX",
    "NUMBA_OPT",
)
"""The variables of the environment that change the machine code."""


def _roots() -> list[Path]:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    usual = [PACKAGE / "__pycache__" / "kernels", Path(user_cache, "ldpcstat", "kernels")]
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return [Path(chosen), *usual] if chosen else usual


@cache
def _machine() -> str:
    """Unlike nodes of a cluster share the folders, and must not share their code."""
    try:
        features = get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every processor
        features = ""
    settings = [os.environ.get(name) for name in _CODE_SETTINGS]
    versions = [numba.__version__, llvmlite.__version__]
    return digest([*versions, get_host_cpu_name(), features, *settings])


def entry_name(function: Callable[..., object], signature: object, is_lean: bool) -> Path:
    """It follows all the source that the kernel can reach, where numba watches only its file."""
    module = function.__module__
    version = digest([dependency_digest(module), _machine(), is_lean])
    return Path(f"{module}-{version}", f"{function.__name__}-{digest(str(signature))}")


def is_filled(folder: Path) -> bool:
    return any(folder.glob("*/*.nbc"))


@contextmanager
def cache_entry(
    function: Callable[..., object], signature: object, is_lean: bool
) -> Iterator[Path]:
    """A writable folder for this kernel, with whatever a read-only place already holds of it."""
    name, read_only = entry_name(function, signature, is_lean), list[Path]()
    for root in _roots():
        if _is_writable(root / name):
            yield _seeded(root / name, read_only)
            return
        read_only.append(root / name)
    with tempfile.TemporaryDirectory(prefix="ldpcstat-") as scratch:
        yield _seeded(Path(scratch), read_only)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return all(os.access(path, os.W_OK) for path in (folder, *folder.glob("*/")))


def _seeded(folder: Path, read_only: list[Path]) -> Path:
    """numba reads only from a folder that it can write to."""
    for source in read_only:
        with suppress(OSError):  # it only saves time
            if not is_filled(folder):
                for path in sorted(source.glob("*/*.nb[ci]")):
                    copy = folder / path.relative_to(source)
                    copy.parent.mkdir(exist_ok=True)
                    shutil.copyfile(path, copy)
    return folder
