"""The classes of trapping sets of each matrix."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import ldpcstat
from ldpcstat._support.results import columns_of
from ldpcstat.error_floor.options import TrappingSetsOptions
from ldpcstat.error_floor.results import TrappingClass, TrappingSets
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.rows import row_of, row_type
from ldpcstat.pipeline.sweeps.settings import Block
from ldpcstat.pipeline.sweeps.stage import (
    CodeTask,
    Cost,
    ParquetTable,
    Planned,
    Row,
    Stage,
    each_sweep,
    settings_of,
)

_TABLE = Product("trapping_sets", "The leafless elementary trapping sets.", ("trapping_sets",))
TrappingRow = row_type(
    "TrappingRow",
    TrappingSets,
    first="code length size unsatisfied count absorbing fully_absorbing complete",
    extra=columns_of(TrappingClass),
    without=["classes"],
)


class TrappingSetsBlock(Block):
    key, options = "trapping_sets", TrappingSetsOptions


@dataclass(frozen=True)
class CountTrappingSets(CodeTask):
    def run(self, folder: Path) -> Iterator[Row]:
        """A code without any set gets one row, with a count of 0."""
        found = ldpcstat.trapping_sets(**self.arguments(), jobs=1)
        empty = TrappingClass(found.complete_up_to, found.max_unsatisfied, 0, 0, 0, complete=True)
        for each in found.classes or [empty]:
            yield row_of(TrappingRow, found, **asdict(each))


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if block := grid.sweep.block(TrappingSetsBlock):
        for code, reference in grid.codes.values():
            for arguments in block.combinations():
                options = TrappingSetsOptions(code, **arguments)
                yield [(CountTrappingSets(reference, settings_of(options)), Cost(options.budget))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.sweep.block(TrappingSetsBlock):
        yield _TABLE.table(grid, "_trapping_sets")


STAGE = Stage(
    name="trapping_sets",
    task=CountTrappingSets,
    row=TrappingRow,
    tables=(ParquetTable("trapping_sets", TrappingRow),),
    plan=each_sweep(TrappingSetsBlock.key, _plan),
    settings=TrappingSetsBlock,
    outputs=_outputs,
)
