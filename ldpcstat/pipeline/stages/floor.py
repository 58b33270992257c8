"""The error floor of each matrix and decoder. Its levels share their sets, and so one task."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from ldpcstat.codes.node_counts import lay_out
from ldpcstat.decoding.specification import parse_decoder
from ldpcstat.error_floor.options import FloorOptions, default_floor_budget
from ldpcstat.error_floor.results import ErrorFloor
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.rows import row_of, row_type
from ldpcstat.pipeline.sweeps.settings import BlockAtLevels, DecoderLists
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

_USUAL_DEGREE = 4
_MEGABYTES = 800
_TABLE = Product("floors", "Frame error rates by importance sampling.", ("floors",))
_FIGURE = Product(
    "floor",
    "Frame error rates down to the floor, with 95% intervals. An arrow is a lower bound.",
    ("floors",),
)
_LEADING_IN = {"simulate": "simulations", "predict": "predictions"}
FloorRow = row_type("FloorRow", ErrorFloor, extra={"heaviest_sets": str}, without=["sets"])


class FloorBlock(BlockAtLevels, DecoderLists):
    key, options = "floor", FloorOptions


@dataclass(frozen=True)
class FindFloor(OperationTask):
    noises: tuple[float, ...]

    def run(self, folder: Path) -> Iterator[Row]:
        from ldpcstat.error_floor.floor_run import FloorRun

        run = FloorRun(FloorOptions(**self.arguments(), noise=self.noises, jobs=1))
        curve = run.run()
        if run.interrupted:  # a part must not be stored as the whole
            raise KeyboardInterrupt
        for point in curve:
            yield row_of(FloorRow, point, heaviest_sets=point.heaviest_sets)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if not (block := grid.sweep.block(FloorBlock)):
        return
    choices = dict.fromkeys(
        (parse_decoder(name).name, schedule, FloorOptions.iterations if limit is None else limit)
        for name, schedule, limit in block.choices(grid.sweep)
    )
    for pair, arguments, (decoder, schedule, limit) in product(
        grid.pairs, block.combinations(), choices
    ):
        options = FloorOptions(
            pair.code,
            pair.channel,
            decoder=decoder,
            schedule=schedule,
            iterations=limit,
            **arguments,
        )
        length = lay_out(pair.code, options.length, lifting=None).length
        noises = pair.finite_noises(block.levels(grid.sweep), length)
        code, channel = pair.references
        task = FindFloor(code, channel, settings_of(options), tuple(noises))
        budget = options.budget or default_floor_budget(_USUAL_DEGREE * length)
        yield [(task, Cost(seconds=budget, megabytes=_MEGABYTES))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if not (block := grid.sweep.block(FloorBlock)):
        return
    yield _TABLE.table(grid, "_floors")
    others = (_LEADING_IN[it.key] for it in grid.sweep.blocks if it.key in _LEADING_IN)
    reads = (*_FIGURE.reads, *others)
    for output in _FIGURE._replace(reads=reads).for_pairs(grid, grid.chosen_pairs):
        subject = output.subject._replace(in_decibels=block.in_decibels(grid.sweep), shows=reads)
        yield output._replace(subject=subject)


STAGE = Stage(
    name="floor",
    task=FindFloor,
    row=FloorRow,
    tables=(ParquetTable("floors", FloorRow),),
    plan=each_sweep(FloorBlock.key, _plan),
    settings=FloorBlock,
    outputs=_outputs,
    figures=(_FIGURE.kind,),
)
