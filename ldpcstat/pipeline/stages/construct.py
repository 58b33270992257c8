"""A quasi-cyclic code for each channel, rate and length."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, NamedTuple, cast

import ldpcstat
from ldpcstat._support.errors import InputError
from ldpcstat.code_design.base_matrices import (
    FEWEST_ITERATIONS,
    LENGTHS,
    RATES,
    RATES_OF_FAILURE,
    frames,
)
from ldpcstat.codes.formats.writers import shifts_text
from ldpcstat.decoding.specification import (
    FLOODING,
    MAX_ITERATIONS,
    SCHEDULES,
    SUM_PRODUCT,
    check_schedule,
    parse_decoder,
)
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product, slug, slug_in
from ldpcstat.pipeline.sweeps.references import ChannelRef
from ldpcstat.pipeline.sweeps.settings import Block, Read, Sweep
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    Failure,
    ParquetTable,
    Planned,
    Stage,
    Task,
    each_sweep,
)
from ldpcstat.pipeline.sweeps.unbounded import whole_from
from ldpcstat.pipeline.sweeps.values import choice, number, several, text, whole, wholes

_SECONDS = 150
_READS = ("constructions",)
_TABLE = Product("constructions", "The constructed codes, and their waterfalls.", _READS)
_FIGURE = Product(
    "construction",
    "The simulated frame error rates of the constructed codes, with 95% intervals. Lines are "
    "predictions for sum-product with flooding, whatever decoder was simulated.",
    _READS,
)


class ConstructBlock(Block):
    key, needs_codes = "construct", False

    rate: Annotated[list[float], Read(several(number(*RATES)))]
    length: Annotated[list[int], Read(wholes(*LENGTHS))]
    iterations: Annotated[int, Read(whole(FEWEST_ITERATIONS, MAX_ITERATIONS))] = 50
    fer: Annotated[float, Read(number(*RATES_OF_FAILURE))] = 1e-3
    decoder: Annotated[str, Read(lambda given: parse_decoder(text(given)).name)] = SUM_PRODUCT
    schedule: Annotated[str, Read(choice("schedule", SCHEDULES))] = FLOODING
    max_edges: Annotated[int | None, Read(whole_from(1))] = None
    effort: Annotated[float, Read(number(0.01, 1000))] = 1.0
    seed: Annotated[int, Read(whole_from(0))] = 0

    def check(self, sweep: Sweep) -> None:
        if sweep.asks_for_decoders:
            raise InputError("give its decoder, schedule and iterations inside this block")
        check_schedule(self.schedule, parse_decoder(self.decoder))

    def repeats(self, sweep: Sweep) -> int:
        return len(self.rate) * len(self.length)


class Built(NamedTuple):
    channel: str
    length: int
    dimension: int
    rate: float
    edges: int
    girth: int | None
    iterations: int
    decoder: str
    schedule: str
    fer: float
    spinodal: float | None
    predicted_noise: float | None
    predicted_ebn0: float | None
    limit_noise: float | None
    gap_db: float | None
    floor: float | None
    wanted_rate: float
    noises: list[float]
    ebn0s: list[float]
    fers: list[float]
    fers_low: list[float]
    fers_high: list[float]
    predicted_fers: list[float]
    notes: str
    text: str
    simulated_fer: float | None
    simulated_noise: float | None
    simulated_gap_db: float | None


@dataclass(frozen=True)
class Construct(Task):
    channel: ChannelRef
    rate: float
    length: int
    iterations: int
    fer: float
    decoder: str
    schedule: str
    max_edges: int | None
    effort: float
    seed: int

    def run(self, folder: Path) -> Iterator[Built]:
        wish = dict(vars(self))
        found = ldpcstat.construct(wish.pop("channel").read(), **wish, jobs=1)
        points = found.waterfall
        assert found.protograph.shifts
        yield Built(
            channel=found.channel,
            length=found.length,
            dimension=found.dimension,
            rate=found.rate,
            edges=found.edges,
            girth=found.girth,
            iterations=found.iterations,
            decoder=found.decoder,
            schedule=found.schedule,
            fer=found.fer,
            spinodal=found.spinodal,
            predicted_noise=found.predicted_noise,
            predicted_ebn0=found.predicted_ebn0,
            limit_noise=found.limit_noise,
            gap_db=found.gap_db,
            floor=found.floor,
            wanted_rate=self.rate,
            noises=[it.noise for it in points],
            ebn0s=cast(list[float], [it.ebn0 for it in points]),  # parquet lists may hold nulls
            fers=[it.fer for it in points],
            fers_low=[it.fer_interval[0] for it in points],
            fers_high=[it.fer_interval[1] for it in points],
            predicted_fers=cast(list[float], [it.predicted_fer for it in points]),
            notes=" ".join(found.notes),
            text=shifts_text(found.protograph.shifts, list(found.punctured)),
            simulated_fer=found.simulated_fer,
            simulated_noise=found.simulated_noise,
            simulated_gap_db=found.simulated_gap_db,
        )

    def failure(self, reason: str) -> Failure:
        return Failure(
            f"rate {self.rate:g}, length {self.length}", self.channel.read().name, None, reason
        )


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if block := grid.sweep.block(ConstructBlock):
        rest = block.model_dump(exclude={"rate", "length"})
        for (_, channel), rate, length in product(grid.channels.values(), block.rate, block.length):
            frames(length, rate, block.max_edges)  # it refuses what cannot be built
            seconds = 30 + _SECONDS * block.effort * max(1, block.iterations / 100, length / 30_000)
            yield [(Construct(channel, rate, length, **rest), Cost(seconds))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if block := grid.sweep.block(ConstructBlock):
        table, stem = _TABLE.table(grid, "_constructions"), slug(grid.sweep.name)
        files = tuple(
            (name, rate, n, f"codes/{stem}_{slug_in(grid, name)}_rate-{slug(str(rate))}_{n}.qc")
            for name, rate, n in product(grid.channels, block.rate, block.length)
        )
        yield table._replace(subject=table.subject._replace(designs=files))
        yield from _FIGURE.for_each_channel(grid)


STAGE = Stage(
    "construct",
    Construct,
    Built,
    (ParquetTable("constructions", Built),),
    each_sweep(ConstructBlock.key, _plan),
    settings=ConstructBlock,
    outputs=_outputs,
    figures=(_FIGURE.kind,),
)
