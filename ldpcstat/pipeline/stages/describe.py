"""The rank and the cycles of each code that is one particular matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import ldpcstat
from ldpcstat._support.notes import WARNING
from ldpcstat.codes.finite import own_length
from ldpcstat.codes.puncturing import without_share
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.references import CodeRef
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    Failure,
    ParquetTable,
    Planned,
    Stage,
    Task,
    each_sweep,
)

_BITS_A_SECOND = 10_000
_BITS_A_MEGABYTE = 200
_TABLE = Product("matrices", "The rank and the short cycles of each matrix.", ("matrices",))


class Described(NamedTuple):
    code: str
    rate: float
    length: int | None
    edges: int | None
    rank: int | None
    dimension: int | None
    true_rate: float | None
    girth: int | None
    four_cycles: int | None
    six_cycles: int | None
    notes: str


@dataclass(frozen=True)
class Describe(Task):
    code: CodeRef

    def run(self, folder: Path) -> Iterator[Described]:
        found = ldpcstat.describe(self.code.read())
        facts = [getattr(found, name) for name in Described._fields[:-1]]
        notes = [*found.notes, *(WARNING + warning for warning in found.warnings)]
        yield Described._make([*facts, " ".join(notes)])

    def failure(self, reason: str) -> Failure:
        return Failure(self.code.read().name, "", None, reason)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    for code, reference in grid.codes.values() if grid.sweep.describe else ():
        length = own_length(without_share(code)[0]) or 1
        yield [(Describe(reference), Cost(length / _BITS_A_SECOND, length / _BITS_A_MEGABYTE))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.sweep.describe:
        yield _TABLE.table(grid, "_matrices")


STAGE = Stage(
    "describe",
    Describe,
    Described,
    (ParquetTable("matrices", Described),),
    each_sweep("describe", _plan),
    outputs=_outputs,
)
