"""What the pipeline needs to know about a stage."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

from ldpcstat._support.digest import text_digest
from ldpcstat._support.errors import FileError, LdpcstatError, located
from ldpcstat._support.options import Options, options_of
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output
from ldpcstat.pipeline.sweeps.references import ChannelRef, CodeRef
from ldpcstat.pipeline.sweeps.settings import Block
from ldpcstat.pipeline.sweeps.sharing import Claims

BASE_MEGABYTES = 1000
Row = tuple[Any, ...]
"""A named tuple, whose fields are the columns."""

_SPELLINGS: dict[type, Callable[[Any], str]] = {
    tuple: lru_cache(maxsize=256)(repr),  # thousands of tasks share one long list of noise levels
    CodeRef: tuple.__repr__,
    ChannelRef: lru_cache(maxsize=256)(repr),
}
"""Quicker than `repr`, which would be a third of a large plan's time."""


class Cost(NamedTuple):
    """An estimate. It sizes batches and what they ask of a cluster, and never changes a result."""

    seconds: float
    megabytes: float = 0.0
    """Beyond what every job needs."""
    sharing_jobs: int = 0
    """How many jobs may share the work, before its own job merges theirs."""
    merging_seconds: float = 0.0
    """What is then left to its own job."""


class Failure(NamedTuple):
    code: str
    channel: str
    noise: float | None
    reason: str


@dataclass(frozen=True)
class Task(ABC):
    """One unit of work. Its content is its identity."""

    @property
    def id(self) -> str:
        spelled = [_SPELLINGS.get(type(value), repr)(value) for value in vars(self).values()]
        return text_digest(" ".join(spelled))

    @abstractmethod
    def run(self, folder: Path) -> Iterator[Row]:
        """Its rows, among which may be a `Failure`. It may keep checkpoints in `folder`."""

    @abstractmethod
    def failure(self, reason: str) -> Failure: ...

    def checkpoints(self, folder: Path) -> Path | None:
        """Where it keeps them."""
        return None

    def share(self, folder: Path, claims: Claims) -> None:
        """Do the blocks that this job can claim, and leave them as checkpoints for `run`."""
        raise NotImplementedError


@dataclass(frozen=True)
class PairTask(Task):
    code: CodeRef
    channel: ChannelRef

    @property
    def names(self) -> tuple[str, str]:
        return self.code.read().name, self.channel.read().name

    def failure(self, reason: str) -> Failure:
        return Failure(*self.names, getattr(self, "noise", None), reason)


Settings = tuple[tuple[str, bool | int | float | str | tuple[int, ...] | None], ...]
"""The names and values of an operation's options, other than its code and channel."""


def settings_of(options: Options) -> Settings:
    """Those at their default are left out, so that a new option renames no task."""
    return tuple(
        (option.name, value)
        for option in options_of(type(options))
        if option.name not in ("code", "channel")
        and not _is_same(value := getattr(options, option.name), option.default)
    )


def _is_same(value: object, default: object) -> bool:
    return type(value) is type(default) and value == default


@dataclass(frozen=True)
class OperationTask(PairTask):
    """One call of an operation on a code and a channel."""

    settings: Settings

    def arguments(self) -> dict[str, Any]:
        return {"code": self.code.read(), "channel": self.channel.read(), **dict(self.settings)}

    def failure(self, reason: str) -> Failure:
        noise = dict(self.settings).get("noise")
        return Failure(*self.names, noise if isinstance(noise, float) else None, reason)


@dataclass(frozen=True)
class CodeTask(Task):
    """One call of an operation that needs no channel."""

    code: CodeRef
    settings: Settings

    def arguments(self) -> dict[str, Any]:
        return {"code": self.code.read(), **dict(self.settings)}

    def failure(self, reason: str) -> Failure:
        return Failure(code=self.code.read().name, channel="", noise=None, reason=reason)


@dataclass(frozen=True)
class DesignTask(Task):
    """One call of an operation that makes a code for a channel."""

    channel: ChannelRef
    settings: Settings

    def arguments(self) -> dict[str, Any]:
        return {"channel": self.channel.read(), **dict(self.settings)}

    @abstractmethod
    def wanted_code(self) -> str:
        """In words, for the row of a failure."""

    def failure(self, reason: str) -> Failure:
        channel = self.channel.read().name
        return Failure(code=self.wanted_code(), channel=channel, noise=None, reason=reason)


def guarded(rows: Iterable[Row], failure: Callable[[str], Failure]) -> Iterator[Row]:
    """Only a failure of the mathematics is a result. Any other fails the job, to be tried again."""
    try:
        yield from rows
    except FileError:
        raise
    except LdpcstatError as error:
        yield failure(str(error))


Planned = tuple[Task, Cost]


class TaskGroup(NamedTuple):
    """Tasks whose rows are merged. `sweep` is None where sweeps share their rows."""

    sweep: str | None
    tasks: list[Planned]


def each_sweep(
    key: str, plan: Callable[[Grid], Iterable[list[Planned]]]
) -> Callable[[Sequence[Grid]], Iterator[TaskGroup]]:
    """Plan the sweeps one by one, in an order that does not depend on theirs in the config."""

    def plan_all(grids: Sequence[Grid]) -> Iterator[TaskGroup]:
        for grid in sorted(grids, key=lambda grid: grid.sweep.name):
            with located(f"sweeps: {grid.sweep.name!r}: {key}"):
                yield from [TaskGroup(grid.sweep.name, tasks) for tasks in plan(grid)]

    return plan_all


@dataclass(frozen=True)
class ParquetTable:
    """A parquet file of the results."""

    name: str
    row: type[Row]
    merge: Callable[[list[Any]], Iterable[Row]] | None = None
    """From the rows of a group's tasks. Without it, they stand as they are."""
    is_shared: bool = False
    """By all sweeps. It is then always written, and has no column `sweep`."""

    @property
    def columns(self) -> dict[str, object]:
        return ({} if self.is_shared else {"sweep": str}) | get_type_hints(self.row)


@dataclass(frozen=True)
class Stage:
    name: str
    task: type[Task]
    row: type[Row]
    tables: tuple[ParquetTable, ...]
    plan: Callable[[Sequence[Grid]], Iterable[TaskGroup]]
    settings: type[Block] | None = None
    outputs: Callable[[Grid], Iterable[Output]] = lambda grid: ()
    figures: tuple[str, ...] = ()
    """The kinds that a sweep gets unless it names its own."""
    optional_figures: tuple[str, ...] = ()

    @property
    def module(self) -> str:
        """Its results are stale once this, or anything that it imports, has been edited."""
        return self.task.__module__
