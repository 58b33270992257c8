"""Protographs of chosen shapes with the highest BP threshold."""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass
from pathlib import Path

import ldpcstat
from ldpcstat._support.options import Option
from ldpcstat.code_design.options import PROTOGRAPH_GROUP, DesignOptions
from ldpcstat.code_design.results import Design
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product, slug, slug_in
from ldpcstat.pipeline.sweeps.rows import row_of, row_type
from ldpcstat.pipeline.sweeps.settings import Block
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    DesignTask,
    ParquetTable,
    Planned,
    Row,
    Stage,
    each_sweep,
    settings_of,
)

_SECONDS = 60
_TABLE = Product("protographs", "The designed protographs and their thresholds.", ("protographs",))
ProtographRow = row_type(
    "ProtographRow",
    Design,
    first="channel shape rate spinodal shannon error gap_bits gap_db text notes",
    extra={"shape": str},
    without=["code", "gap"],
)


class ProtographBlock(Block):
    key = "protograph"
    needs_codes = False
    options = DesignOptions

    @classmethod
    def plain_options(cls) -> list[Option]:
        """The options of `design` that are about a protograph. The shape must be given."""
        return [
            option._replace(default=MISSING) if option.name == "shape" else option
            for option in super().plain_options()
            if option.group == PROTOGRAPH_GROUP or option.name == "seed"
        ]


@dataclass(frozen=True)
class DesignProtograph(DesignTask):
    def _options(self) -> DesignOptions:
        return DesignOptions(**self.arguments(), jobs=1)

    def run(self, folder: Path) -> Iterator[Row]:
        options = self._options()
        shape = options.protograph_shape()
        result = ldpcstat.design(**vars(options))
        yield row_of(ProtographRow, result, shape=str(shape), rate=shape.rate)

    def wanted_code(self) -> str:
        return str(self._options().protograph_shape())


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    block = grid.sweep.block(ProtographBlock)
    if not block:
        return
    for channel, reference in grid.channels.values():
        for arguments in block.combinations():
            options = DesignOptions(channel, **arguments)
            options.protograph_shape()  # it refuses a shape that can have no threshold
            task = DesignProtograph(channel=reference, settings=settings_of(options))
            yield [(task, Cost(seconds=_SECONDS))]


def _outputs(grid: Grid) -> Iterator[Output]:
    block = grid.sweep.block(ProtographBlock)
    if not block:
        return
    files = []
    for name, (channel, _) in grid.channels.items():
        for arguments in block.combinations():
            shape = DesignOptions(channel, **arguments).protograph_shape()
            stem = f"{slug(grid.sweep.name)}_{slug_in(grid, name)}_{slug(str(shape))}"
            files.append((name, shape.rate, str(shape), f"codes/{stem}.yaml"))
    table = _TABLE.table(grid, "_protographs")
    yield table._replace(subject=table.subject._replace(designs=tuple(files)))


STAGE = Stage(
    name="protograph",
    task=DesignProtograph,
    row=ProtographRow,
    tables=(ParquetTable("protographs", ProtographRow),),
    plan=each_sweep(ProtographBlock.key, _plan),
    settings=ProtographBlock,
    outputs=_outputs,
)
