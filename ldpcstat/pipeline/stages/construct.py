"""A quasi-cyclic code for each channel, rate and length."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import ldpcstat
from ldpcstat._support.errors import InputError
from ldpcstat.code_design.base_matrices import base_shapes
from ldpcstat.code_design.options import ConstructOptions
from ldpcstat.code_design.results import Construction
from ldpcstat.codes.formats.writers import commented, shifts_text
from ldpcstat.decoding.specification import check_schedule, parse_decoder
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product, slug, slug_in
from ldpcstat.pipeline.sweeps.references import CodeRef, reference_to
from ldpcstat.pipeline.sweeps.rows import row_of, row_type
from ldpcstat.pipeline.sweeps.settings import Block, Sweep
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

_START_SECONDS = 30
_USUAL_SECONDS = 400
_READS = ("constructions",)
_TABLE = Product(
    "constructions", "The constructed codes, with their waterfalls and floors.", _READS
)
_FIGURE = Product(
    "construction",
    "The simulated frame error rates of the constructed codes, with 95% intervals. Lines are "
    "predictions for sum-product with flooding, whatever decoder was simulated. Squares are "
    "sampled floors, and an arrow is a lower bound.",
    _READS,
)
ConstructionRow = row_type(
    "ConstructionRow",
    Construction,
    first="channel length dimension rate edges girth iterations decoder schedule fer spinodal "
    "predicted_noise predicted_ebn0 limit_noise gap_db floor wanted_rate noises ebn0s fers "
    "fers_low fers_high predicted_fers notes text simulated_fer simulated_noise simulated_gap_db",
    extra={
        "wanted_rate": float,
        "noises": list[float],
        "ebn0s": list[float],
        "fers": list[float],
        "fers_low": list[float],
        "fers_high": list[float],
        "predicted_fers": list[float],
        "text": str,
        "against": str | None,
        "against_distance": int | None,
        **dict.fromkeys(["floor_noises", "floor_ebn0s", "floor_fers", "against_fers"], list[float]),
        **dict.fromkeys(["floor_confirmed", "against_confirmed"], list[bool]),
    },
    without=[
        "protograph",
        "lifting",
        "punctured",
        "gap",
        "waterfall",
        "simulated_gap",
        "floors",
        "origin",
    ],
)


class ConstructBlock(Block):
    key = "construct"
    needs_codes = False
    options = ConstructOptions

    @property
    def other_codes(self) -> list[str]:
        return [self.value("against")] if self.value("against") else []

    def check(self, sweep: Sweep) -> None:
        if sweep.asks_for_decoders:
            raise InputError("give its decoder, schedule and iterations inside this block")
        check_schedule(self.value("schedule"), parse_decoder(self.value("decoder")))


@dataclass(frozen=True)
class Construct(DesignTask):
    against: CodeRef | None = None

    def run(self, folder: Path) -> Iterator[Row]:
        arguments = self.arguments()
        result = ldpcstat.construct(
            **arguments, against=self.against and self.against.read(), jobs=1
        )
        points, rival = result.waterfall, result.against
        theirs = rival.floors if rival else ()
        assert result.protograph.shifts
        yield row_of(
            ConstructionRow,
            result,
            wanted_rate=arguments["rate"],
            noises=[point.noise for point in points],
            ebn0s=[point.ebn0 for point in points],
            fers=[point.fer for point in points],
            fers_low=[point.fer_interval[0] for point in points],
            fers_high=[point.fer_interval[1] for point in points],
            predicted_fers=[point.predicted_fer for point in points],
            text=commented(
                shifts_text(result.protograph.shifts, list(result.punctured)), result.origin
            ),
            floor_noises=[point.noise for point in result.floors],
            floor_ebn0s=[point.ebn0 for point in result.floors],
            floor_fers=[point.fer for point in result.floors],
            floor_confirmed=[point.confirmed for point in result.floors],
            against=rival.code if rival else None,
            against_distance=rival.distance if rival else None,
            against_fers=[point.fer for point in theirs],
            against_confirmed=[point.confirmed for point in theirs],
        )

    def wanted_code(self) -> str:
        arguments = dict(self.settings)
        return f"rate {arguments['rate']:g}, length {arguments['length']}"


def _cost(options: ConstructOptions) -> Cost:
    slowness = max(1, options.iterations / 100, options.length / 30_000)
    return Cost(seconds=_START_SECONDS + _USUAL_SECONDS * options.effort * slowness)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    block = grid.sweep.block(ConstructBlock)
    if not block:
        return
    for channel, reference in grid.channels.values():
        for arguments in block.combinations():
            # With its full name, another spelling of the decoder is the same task.
            arguments["decoder"] = parse_decoder(arguments["decoder"]).name
            against = arguments.pop("against")
            options = ConstructOptions(channel, **arguments)
            base_shapes(options.length, options.rate, options.max_edges)  # it may refuse them
            task = Construct(
                channel=reference,
                settings=settings_of(options),
                against=reference_to(against) if against else None,
            )
            yield [(task, _cost(options))]


def _outputs(grid: Grid) -> Iterator[Output]:
    block = grid.sweep.block(ConstructBlock)
    if not block:
        return
    files = []
    for channel, rate, length in product(grid.channels, block.value("rate"), block.value("length")):
        stem = f"{slug(grid.sweep.name)}_{slug_in(grid, channel)}_rate-{slug(str(rate))}_{length}"
        files.append((channel, rate, length, f"codes/{stem}.qc"))
    table = _TABLE.table(grid, "_constructions")
    yield table._replace(subject=table.subject._replace(designs=tuple(files)))
    yield from _FIGURE.for_each_channel(grid)


STAGE = Stage(
    name="construct",
    task=Construct,
    row=ConstructionRow,
    tables=(ParquetTable("constructions", ConstructionRow),),
    plan=each_sweep(ConstructBlock.key, _plan),
    settings=ConstructBlock,
    outputs=_outputs,
    figures=(_FIGURE.kind,),
)
