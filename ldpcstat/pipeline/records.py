"""The files that tell a job what to do: typed records, as JSON."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import TypeAdapter

from ldpcstat.report.subject import Look, Subject

Record = TypeVar("Record")


class Request(NamedTuple):
    """All that a plan follows from, besides the files that it names."""

    settings: dict[str, Any]
    """The config as it was written."""
    place: str
    """Where that was, for messages."""
    fallback: str
    """The folder in which to look for a file that is not in the working one."""


class Gathering(NamedTuple):
    stage: str
    batches: list[Path]
    groups: list[tuple[str | None, list[tuple[str, int]]]]
    """The sweep of each, and its tasks with the index of their batch."""


class Publishing(NamedTuple):
    folder: Path
    items: list[tuple[Subject, list[Path]]]
    look: Look | None
    """None for tables."""


_adapter: Callable[[object], TypeAdapter[Any]] = cache(TypeAdapter)


def dumps(kind: type[Record], record: Record) -> str:
    return _adapter(kind).dump_json(record).decode()


def loads(kind: type[Record], text: str | bytes) -> Record:
    record: Record = _adapter(kind).validate_json(text)
    return record
