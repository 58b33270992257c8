"""The threshold of each decoder that a sweep names."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import NamedTuple

import ldpcstat
from ldpcstat.decoding.specification import MIN_SUM, SUM_PRODUCT, parse_decoder
from ldpcstat.pipeline.stages import simulate
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.settings import Choice, Sweep
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    Failure,
    PairTask,
    ParquetTable,
    Planned,
    Stage,
    each_sweep,
)

_READS = ("decoders",)
_TABLE = Product("decoders", "Each decoder's threshold, and its loss against sum-product.", _READS)
_LOSS = Product("loss", "What each decoder loses against unlimited sum-product.", _READS)
_FLOATING_POINT_SLOWDOWN = 20


class DecoderRow(NamedTuple):
    code: str
    channel: str
    decoder: str
    schedule: str
    iterations: int | None
    target: float | None
    spinodal: float | None
    error: float
    ebn0: float | None
    sum_product: float | None
    loss: float | None
    loss_db: float | None
    floor: float | None
    bits: int | None
    notes: str


@dataclass(frozen=True)
class Analyse(PairTask):
    decoder: str | None
    schedule: str
    iterations: int | None
    target: float | None

    def run(self, folder: Path) -> Iterator[DecoderRow]:
        found = ldpcstat.thresholds(
            *(self.code.read(), self.channel.read()),
            decoder=self.decoder,
            schedule=self.schedule,
            iterations=self.iterations,
            target=self.target,
        )
        rule = parse_decoder(found.decoder)
        bits = rule.message_limit.bit_length() + 1 if rule.is_fixed else None
        facts = [getattr(found, name) for name in DecoderRow._fields[:-2]]
        yield DecoderRow._make([*facts, bits, " ".join(found.notes)])

    def failure(self, reason: str) -> Failure:
        return super().failure(f"{self.decoder or SUM_PRODUCT}, {self.schedule}: {reason}")


def _choices(sweep: Sweep) -> list[Choice]:
    choices = sweep.choices(sweep) * sweep.asks_for_decoders
    if (block := sweep.block(simulate.SimulateBlock)) and block.marks_decoders(sweep):
        choices += block.choices(sweep)
    return list({it._replace(decoder=it.decoder or SUM_PRODUCT): it for it in choices}.values())


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    targets: list[float | None] = [*(grid.sweep.target or [])] or [None]
    choices = _choices(grid.sweep)
    for pair, choice, target in product(grid.pairs if choices else (), choices, targets):
        rule = parse_decoder(choice.decoder)
        slowdown = _FLOATING_POINT_SLOWDOWN if rule.kind == MIN_SUM and not rule.is_fixed else 1
        seconds = 2e-4 * slowdown * pair.code.ports * min(choice.iterations or 300, 1000)
        yield [
            (
                Analyse(
                    *pair.references, choice.decoder, choice.schedule, choice.iterations, target
                ),
                Cost(seconds),
            )
        ]


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.codes and _choices(grid.sweep):
        yield _TABLE.table(grid, "_decoders")
        yield from _LOSS.for_pairs(grid, grid.chosen_pairs)


STAGE = Stage(
    "decoders",
    Analyse,
    DecoderRow,
    (ParquetTable("decoders", DecoderRow),),
    each_sweep("decoder", _plan),
    outputs=_outputs,
    figures=(_LOSS.kind,),
)
