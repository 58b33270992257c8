"""A matrix for each ensemble and length, with a file of its own. Tuning is for each channel."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import ldpcstat
from ldpcstat.code_design.options import LiftOptions
from ldpcstat.codes import Code, Gallager, Protograph
from ldpcstat.codes.formats.alist import alist_text
from ldpcstat.codes.formats.writers import commented, shifts_text
from ldpcstat.codes.quasi_cyclic import whole_blocks
from ldpcstat.pipeline.sweeps.grid import Grid, Pair
from ldpcstat.pipeline.sweeps.outputs import Output, Product, slug, slug_in
from ldpcstat.pipeline.sweeps.settings import Block
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    OperationTask,
    ParquetTable,
    Planned,
    Row,
    Stage,
    each_sweep,
    settings_of,
)

_SECONDS, _TUNING_SECONDS = 30, 150
_TABLE = Product("lifts", "The lifted matrices.", ("lifts",))


class LiftRow(NamedTuple):
    code: str
    channel: str
    length: int
    edges: int
    girth: int | None
    lifting: int | None
    distance: int | None
    floor_noises: list[float]
    floor_fers: list[float]
    floor_confirmed: list[bool]
    notes: str
    text: str


class LiftBlock(Block):
    key, options = "lift", LiftOptions


@dataclass(frozen=True)
class Lift(OperationTask):
    def run(self, folder: Path) -> Iterator[Row]:
        arguments = self.arguments()
        if not arguments.get("tune"):
            del arguments["channel"]
        lifted = ldpcstat.lift(**arguments, jobs=1)
        code, shifts = lifted.code, lifted.code.shifts
        if shifts and shifts.lifting:
            punctured = whole_blocks(code.punctured, shifts.lifting)
            text = commented(shifts_text(shifts, punctured), lifted.origin)
        else:
            text = alist_text(code.matrix)
        yield LiftRow(
            code=self.names[0],
            channel=self.names[1],
            length=code.length,
            edges=lifted.edges,
            girth=lifted.girth,
            lifting=shifts.lifting if shifts else None,
            distance=lifted.distance,
            floor_noises=[point.noise for point in lifted.floors],
            floor_fers=[point.fer for point in lifted.floors],
            floor_confirmed=[point.confirmed for point in lifted.floors],
            notes=" ".join(code.notes),
            text=text,
        )


def _wishes(grid: Grid) -> Iterator[tuple[Pair, LiftOptions]]:
    """Without tuning, the first channel stands for all."""
    if block := grid.sweep.block(LiftBlock):
        first_channel = next(iter(grid.channels))
        for pair in grid.pairs:
            for arguments in block.combinations():
                arguments["tune"] = LiftOptions(pair.code, **arguments).is_tuned
                if arguments["tune"] or pair.names[1] == first_channel:
                    yield pair, LiftOptions(pair.code, **arguments)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    for pair, options in _wishes(grid):
        code, channel = pair.references
        seconds = options.effort * (_TUNING_SECONDS if options.tune else _SECONDS)
        yield [(Lift(code, channel, settings_of(options)), Cost(seconds))]


def _ending(code: Code, options: LiftOptions) -> str:
    is_on_ones = isinstance(code, Gallager) and (options.circulants or options.tune)
    return ".qc" if is_on_ones or isinstance(code, Protograph) else ".alist"


def _outputs(grid: Grid) -> Iterator[Output]:
    files = []
    for pair, options in _wishes(grid):
        code, channel = pair.names
        names = [slug_in(grid, name) for name in (pair.names if options.tune else [code])]
        stem = "_".join([slug(grid.sweep.name), *names, str(options.length)])
        files.append((channel, code, options.length, f"codes/{stem}{_ending(pair.code, options)}"))
    if files:
        table = _TABLE.table(grid, "_lifts")
        yield table._replace(subject=table.subject._replace(designs=tuple(files)))


STAGE = Stage(
    name="lift",
    task=Lift,
    row=LiftRow,
    tables=(ParquetTable("lifts", LiftRow),),
    plan=each_sweep(LiftBlock.key, _plan),
    settings=LiftBlock,
    outputs=_outputs,
)
