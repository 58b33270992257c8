"""Protographs of chosen shapes with the highest BP threshold."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, NamedTuple

import ldpcstat
from ldpcstat.code_design.constraints import DEFAULT_ENTRY, MAX_ENTRY, MAX_SIDE, ProtographShape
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
from ldpcstat.pipeline.sweeps.values import several, text, whole, wholes

_SECONDS = 60
_TABLE = Product("protographs", "The designed protographs and their thresholds.", ("protographs",))


class ProtographBlock(Block):
    key, needs_codes = "protograph", False

    shape: Annotated[list[str], Read(several(text))]
    unsent: Annotated[list[int], Read(wholes(0, MAX_SIDE))] = [0]
    max_entry: Annotated[int, Read(whole(1, MAX_ENTRY))] = DEFAULT_ENTRY
    max_edges: Annotated[int | None, Read(whole_from(1))] = None
    seed: Annotated[int, Read(whole_from(0))] = 0

    def shapes(self) -> list[ProtographShape]:
        pairs = product(self.shape, self.unsent)
        return list(
            dict.fromkeys(ProtographShape.of(*it, self.max_entry, self.max_edges) for it in pairs)
        )

    def repeats(self, sweep: Sweep) -> int:
        return len(self.shape) * len(self.unsent)


class ProtographRow(NamedTuple):
    channel: str
    shape: str
    rate: float
    spinodal: float
    shannon: float
    error: float
    gap_bits: float
    gap_db: float | None
    text: str
    notes: str


@dataclass(frozen=True)
class DesignProtograph(Task):
    channel: ChannelRef
    shape: ProtographShape
    seed: int

    def run(self, folder: Path) -> Iterator[ProtographRow]:
        limits = asdict(self.shape)
        sides = limits.pop("rows"), limits.pop("columns")
        found = ldpcstat.design(self.channel.read(), shape=sides, seed=self.seed, jobs=1, **limits)
        yield ProtographRow(
            channel=found.channel,
            shape=str(self.shape),
            rate=self.shape.rate,
            spinodal=found.spinodal,
            shannon=found.shannon,
            error=found.error,
            gap_bits=found.gap_bits,
            gap_db=found.gap_db,
            text=found.text,
            notes=" ".join(found.notes),
        )

    def failure(self, reason: str) -> Failure:
        return Failure(str(self.shape), self.channel.read().name, None, reason)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if block := grid.sweep.block(ProtographBlock):
        for (_, channel), shape in product(grid.channels.values(), block.shapes()):
            yield [(DesignProtograph(channel, shape, block.seed), Cost(_SECONDS))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if block := grid.sweep.block(ProtographBlock):
        table, stem = _TABLE.table(grid, "_protographs"), slug(grid.sweep.name)
        files = tuple(
            (name, it.rate, str(it), f"codes/{stem}_{slug_in(grid, name)}_{slug(str(it))}.yaml")
            for name, it in product(grid.channels, block.shapes())
        )
        yield table._replace(subject=table.subject._replace(designs=files))


STAGE = Stage(
    "protograph",
    DesignProtograph,
    ProtographRow,
    (ParquetTable("protographs", ProtographRow),),
    each_sweep(ProtographBlock.key, _plan),
    settings=ProtographBlock,
    outputs=_outputs,
)
