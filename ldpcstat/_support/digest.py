"""Content hashes: the identity of a task, an input file or a part of the source."""

import hashlib
import json
from pathlib import Path

from ldpcstat._support.errors import FileError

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
