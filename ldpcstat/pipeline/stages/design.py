"""Degree distributions with the highest BP threshold."""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass
from pathlib import Path
from typing import Annotated, Any

import ldpcstat
from ldpcstat._support.errors import InputError
from ldpcstat._support.options import Option
from ldpcstat.code_design.constraints import MAX_VARIABLE_DEGREE
from ldpcstat.code_design.options import DEGREES_GROUP, DesignOptions
from ldpcstat.code_design.results import Design
from ldpcstat.pipeline.stages.thresholds import FIELDS, fields
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product, slug, slug_in
from ldpcstat.pipeline.sweeps.rows import row_of, row_type
from ldpcstat.pipeline.sweeps.settings import Block, Read, Sweep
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
from ldpcstat.pipeline.sweeps.values import wholes

_READS = ("designs",)
_TABLE = Product("designs", "The designed codes and their BP thresholds.", _READS)
_FIGURE = Product(
    "design", "The gap to capacity of the designed codes against their maximum degree.", _READS
)
DesignRow = row_type(
    "DesignRow",
    Design,
    first="channel rate max_degree spinodal shannon error gap gap_bits gap_db text notes",
    extra={"max_degree": int | None},
    without=["code"],
)


class DesignBlock(Block):
    key = "design"
    needs_codes = False
    options = DesignOptions

    degrees: Annotated[list[int] | None, Read(wholes(2, MAX_VARIABLE_DEGREE))] = None
    """Read here, since a config may also give them as a range."""

    @classmethod
    def plain_options(cls) -> list[Option]:
        """The options of `design` that are about a degree distribution. The rate must be given."""
        return [
            option._replace(default=MISSING) if option.name == "rate" else option
            for option in super().plain_options()
            if option.group == DEGREES_GROUP and option.name != "degrees"
        ]

    def check(self, sweep: Sweep) -> None:
        if self.value("max_degree") == [None] and not self.degrees:
            raise InputError("max_degree: this key is needed, unless degrees is given")

    def runs(self) -> Iterator[dict[str, Any]]:
        """The arguments of each design. Each has a maximum degree, which names its file."""
        for arguments in self.combinations():
            max_degree = arguments["max_degree"] or max(self.degrees or [])
            yield arguments | {"max_degree": max_degree, "degrees": self.degrees}


@dataclass(frozen=True)
class DesignDegrees(DesignTask):
    def run(self, folder: Path) -> Iterator[Row]:
        arguments = self.arguments()
        result = ldpcstat.design(**arguments)
        # The row is looked up by the rate that was asked for, which rounding moves a little.
        yield row_of(DesignRow, result, rate=arguments["rate"], max_degree=arguments["max_degree"])

    def wanted_code(self) -> str:
        arguments = dict(self.settings)
        return f"rate {arguments['rate']:g}, maximum degree {arguments['max_degree']}"


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    block = grid.sweep.block(DesignBlock)
    if not block:
        return
    for channel, reference in grid.channels.values():
        for arguments in block.runs():
            options = DesignOptions(channel, **arguments)
            options.degree_constraints()  # it refuses limits that cannot be met
            task = DesignDegrees(channel=reference, settings=settings_of(options))
            yield [(task, Cost(seconds=1 + arguments["max_degree"] / 100))]


def _outputs(grid: Grid) -> Iterator[Output]:
    block = grid.sweep.block(DesignBlock)
    if not block:
        return
    table = _TABLE.table(grid)
    files = []
    for channel in grid.channels:
        for arguments in block.runs():
            rate = arguments["rate"]
            max_degree = arguments["max_degree"]
            stem = f"{table.stem}_{slug_in(grid, channel)}_rate-{slug(str(rate))}_{max_degree}"
            files.append((channel, rate, max_degree, f"codes/{stem}.yaml"))
    yield table._replace(subject=table.subject._replace(designs=tuple(files)))
    yield from fields(grid, FIELDS._replace(reads=_READS))
    yield from _FIGURE.for_each_channel(grid)


STAGE = Stage(
    name="design",
    task=DesignDegrees,
    row=DesignRow,
    tables=(ParquetTable("designs", DesignRow),),
    plan=each_sweep(DesignBlock.key, _plan),
    settings=DesignBlock,
    outputs=_outputs,
    figures=(_FIGURE.kind,),
)
