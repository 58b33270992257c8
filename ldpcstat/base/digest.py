"""Content hashes: the identity of a task, an input file or a part of the source."""

import hashlib
import json
from functools import cache
from pathlib import Path

from ldpcstat.base.errors import FileError

PACKAGE = Path(__file__).parent.parent


def digest(value: object) -> str:
    """A short, stable hash of anything that JSON can hold."""
    return text_digest(json.dumps(value, sort_keys=True))


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:16]


def content_hash(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None


@cache
def source_digest(*parts: str) -> str:
    """A hash of the named files and folders of this package."""
    total = hashlib.sha256()
    for part in parts:
        path = PACKAGE / part
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            total.update(file.read_bytes())
    return total.hexdigest()[:16]
