"""The rank and the cycles of each code that is one particular matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ldpcstat._support.notes import WARNING
from ldpcstat.codes.description import DEGREE_FIELDS, Description, describe
from ldpcstat.codes.finite import own_length
from ldpcstat.codes.puncturing import without_share
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.references import CodeRef
from ldpcstat.pipeline.sweeps.rows import row_of, row_type
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    Failure,
    ParquetTable,
    Planned,
    Row,
    Stage,
    Task,
    each_sweep,
)

_BITS_A_SECOND = 10_000
_BITS_A_MEGABYTE = 200
_TABLE = Product("matrices", "The rank and the short cycles of each matrix.", ("matrices",))

DescriptionRow = row_type(
    "DescriptionRow",
    Description,
    first="code rate length edges rank dimension true_rate girth four_cycles six_cycles notes",
    without=[
        *DEGREE_FIELDS,
        "edge_types",
        "unsent_share",
        "rows",
        "columns",
        "circulant_size",
        "warnings",
        "base_graph",
        "lifting",
        "filler_bits",
        "punctured_bits",
        "repeated_bits",
        "table_sha256",
    ],
)


@dataclass(frozen=True)
class Describe(Task):
    code: CodeRef

    def run(self, folder: Path) -> Iterator[Row]:
        result = describe(code=self.code.read())
        warnings = tuple(WARNING + warning for warning in result.warnings)
        yield row_of(DescriptionRow, result, notes=result.notes + warnings)

    def failure(self, reason: str) -> Failure:
        return Failure(code=self.code.read().name, channel="", noise=None, reason=reason)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if not grid.sweep.describe:
        return
    for code, reference in grid.codes.values():
        whole, _ = without_share(code)
        length = own_length(whole) or 1
        cost = Cost(seconds=length / _BITS_A_SECOND, megabytes=length / _BITS_A_MEGABYTE)
        yield [(Describe(reference), cost)]


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.sweep.describe:
        yield _TABLE.table(grid, "_matrices")


STAGE = Stage(
    name="describe",
    task=Describe,
    row=DescriptionRow,
    tables=(ParquetTable("matrices", DescriptionRow),),
    plan=each_sweep("describe", _plan),
    outputs=_outputs,
)
