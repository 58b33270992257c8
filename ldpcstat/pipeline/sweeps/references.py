"""What a job needs to read a code or a channel again, with a hash of the file if there is one."""

import os
from functools import lru_cache
from typing import NamedTuple

from ldpcstat._support.digest import content_hash
from ldpcstat._support.errors import FileError
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.codes import Code, with_options
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.codes.standards import names_a_standard, read_standard


class ChangedInput(FileError):
    """A task's file is gone, or is no longer the one that was planned for."""


class CodeRef(NamedTuple):
    text: str
    content: str | None = None
    options: CodeOptions | None = None

    def read(self) -> Code:
        return _code(self)


class ChannelRef(NamedTuple):
    text: str
    content: str | None = None
    symmetrise: bool = False

    def read(self) -> Channel:
        return _channel(self)


def reference_to(text: str) -> CodeRef:
    """Of a code's name or path, which is checked. A standard's table is not fetched for that."""
    if names_a_standard(text):
        named = read_standard(text)
        return CodeRef(named.name, named.table.sha256)
    with_options(text, CodeOptions())
    return CodeRef(text, content_hash(text) if os.path.isfile(text) else None)


@lru_cache(maxsize=16)
def _code(reference: CodeRef) -> Code:
    if not names_a_standard(reference.text):  # a table is held to its hash as it is read
        _require_unchanged(reference)
    return with_options(reference.text, reference.options or CodeOptions())


@lru_cache(maxsize=16)
def _channel(reference: ChannelRef) -> Channel:
    _require_unchanged(reference)
    return parse_channel(reference.text, reference.symmetrise)


def _require_unchanged(reference: CodeRef | ChannelRef) -> None:
    text, content = reference.text, reference.content
    if content and not (os.path.isfile(text) and content_hash(text) == content):
        raise ChangedInput(f"{text} has changed since the run began; start the run again")
