"""A file gets its name only once it is whole."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ldpcstat._support.errors import FileError, InputError


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once it is whole."""
    target = Path(path)
    scratch = target.with_name(f".{os.urandom(4).hex()}.partial{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(f"{path} cannot be written: {error.strerror or error}") from None


def check_writable(path: Path, inputs: Iterable[str] = ()) -> None:
    """Refuse an output before the work is done, and never let it replace an input."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder; name a file")
    if os.path.exists(path) and any(os.path.exists(i) and path.samefile(i) for i in inputs):
        raise InputError(f"{path} is also the input; name another file")
    folder = next(parent for parent in path.absolute().parents if os.path.exists(parent))
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{path} cannot be written: {folder} is not a writable folder")


def write_text(path: str | Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: str | Path, data: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(data)
