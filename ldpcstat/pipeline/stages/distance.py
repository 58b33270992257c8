"""The lightest codewords and smallest stopping sets of each matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import ldpcstat
from ldpcstat.error_floor.options import DistanceOptions
from ldpcstat.error_floor.results import Distance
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

_TABLE = Product("distances", "The lightest codewords and smallest stopping sets.", ("distances",))
DistanceRow = row_type(
    "DistanceRow", Distance, extra={"word": list[int], "stopping_set": list[int]}
)


class DistanceBlock(Block):
    key, options = "distance", DistanceOptions


@dataclass(frozen=True)
class FindDistance(CodeTask):
    def run(self, folder: Path) -> Iterator[Row]:
        found = ldpcstat.distance(**self.arguments(), jobs=1)
        sets = {"word": list(found.word or ()), "stopping_set": list(found.stopping_set or ())}
        yield row_of(DistanceRow, found, **sets)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if block := grid.sweep.block(DistanceBlock):
        for code, reference in grid.codes.values():
            for arguments in block.combinations():
                options = DistanceOptions(code, **arguments)
                yield [(FindDistance(reference, settings_of(options)), Cost(options.budget))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.sweep.block(DistanceBlock):
        yield _TABLE.table(grid, "_distances")


STAGE = Stage(
    name="distance",
    task=FindDistance,
    row=DistanceRow,
    tables=(ParquetTable("distances", DistanceRow),),
    plan=each_sweep(DistanceBlock.key, _plan),
    settings=DistanceBlock,
    outputs=_outputs,
)
