"""Degree distributions with the highest BP threshold."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, NamedTuple

import ldpcstat
from ldpcstat._support.errors import InputError
from ldpcstat.code_design.constraints import (
    MAX_CHECK_DEGREE,
    MAX_VARIABLE_DEGREE,
    RATES,
    Constraints,
)
from ldpcstat.pipeline.stages.thresholds import FIELDS, fields
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product, slug, slug_in
from ldpcstat.pipeline.sweeps.references import ChannelRef
from ldpcstat.pipeline.sweeps.settings import Block, Read, Share, Sweep
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    Failure,
    ParquetTable,
    Planned,
    Stage,
    Task,
    each_sweep,
)
from ldpcstat.pipeline.sweeps.values import number, several, whole, wholes

_READS = ("designs",)
_TABLE = Product("designs", "The designed codes and their BP thresholds.", _READS)
_FIGURE = Product(
    "design", "The gap to capacity of the designed codes against their maximum degree.", _READS
)


class DesignBlock(Block):
    key, needs_codes = "design", False

    rate: Annotated[list[float], Read(several(number(*RATES)))]
    max_degree: Annotated[list[int] | None, Read(wholes(2, MAX_VARIABLE_DEGREE))] = None
    min_degree: Annotated[int, Read(whole(2, MAX_VARIABLE_DEGREE))] = 2
    degrees: Annotated[list[int] | None, Read(wholes(2, MAX_VARIABLE_DEGREE))] = None
    max_degree_two_share: Share = 1.0
    max_check_degree: Annotated[int | None, Read(whole(2, MAX_CHECK_DEGREE))] = None
    stability_margin: Share = 0.0

    @property
    def max_degrees(self) -> list[int]:
        return self.max_degree or [max(self.degrees or [])]

    def check(self, sweep: Sweep) -> None:
        if not (self.max_degree or self.degrees):
            raise InputError("max_degree: this key is needed, unless degrees is given")

    def repeats(self, sweep: Sweep) -> int:
        return len(self.rate) * len(self.max_degrees)


class DesignRow(NamedTuple):
    channel: str
    rate: float
    max_degree: int | None
    spinodal: float
    shannon: float
    error: float
    gap: float
    gap_bits: float
    gap_db: float | None
    text: str
    notes: str


@dataclass(frozen=True)
class DesignDegrees(Task):
    channel: ChannelRef
    wish: Constraints

    def run(self, folder: Path) -> Iterator[DesignRow]:
        found = ldpcstat.design(self.channel.read(), **vars(self.wish))
        yield DesignRow(
            channel=found.channel,
            rate=self.wish.rate,
            max_degree=self.wish.max_degree,
            spinodal=found.spinodal,
            shannon=found.shannon,
            error=found.error,
            gap=found.gap,
            gap_bits=found.gap_bits,
            gap_db=found.gap_db,
            text=found.text,
            notes=" ".join(found.notes),
        )

    def failure(self, reason: str) -> Failure:
        code = f"rate {self.wish.rate:g}, maximum degree {self.wish.max_degree}"
        return Failure(code, self.channel.read().name, None, reason)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if block := grid.sweep.block(DesignBlock):
        for (_, channel), rate, degree in product(
            grid.channels.values(), block.rate, block.max_degrees
        ):
            wish = Constraints(rate, degree, **block.model_dump(exclude={"rate", "max_degree"}))
            yield [(DesignDegrees(channel, wish), Cost(1 + degree / 100))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if block := grid.sweep.block(DesignBlock):
        table = _TABLE.table(grid)
        files = tuple(
            (
                name,
                rate,
                degree,
                f"codes/{table.stem}_{slug_in(grid, name)}_rate-{slug(str(rate))}_{degree}.yaml",
            )
            for name, rate, degree in product(grid.channels, block.rate, block.max_degrees)
        )
        yield table._replace(subject=table.subject._replace(designs=files))
        yield from fields(grid, FIELDS._replace(reads=_READS))
        yield from _FIGURE.for_each_channel(grid)


STAGE = Stage(
    "design",
    DesignDegrees,
    DesignRow,
    (ParquetTable("designs", DesignRow),),
    each_sweep(DesignBlock.key, _plan),
    settings=DesignBlock,
    outputs=_outputs,
    figures=(_FIGURE.kind,),
)
