"""The error probability after each BP iteration."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NamedTuple

import ldpcstat
from ldpcstat.codes import Coupled, Protograph
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.settings import BlockAtLevels, Choice, DecoderLists, Read
from ldpcstat.pipeline.sweeps.stage import Cost, PairTask, ParquetTable, Planned, Stage, each_sweep
from ldpcstat.pipeline.sweeps.values import checked
from ldpcstat.solver.accuracy import check_target

_TYPICAL_ITERATIONS = 1000
_DEFAULT_ITERATIONS = 10_000
_EVOLUTION = Product("evolution", "The error probability after each BP iteration.", ("evolution",))
_WAVE = Product(
    "wave",
    "The error probability of each column, or position in the chain, as decoding goes on.",
    ("evolution",),
    key=_EVOLUTION.kind,
)


class EvolveBlock(BlockAtLevels, DecoderLists):
    key = "evolve"

    target: Annotated[float, Read(checked(check_target))] = 1e-6


class EvolutionRow(NamedTuple):
    code: str
    channel: str
    noise: float
    iteration: int
    error_probability: float
    error: float
    columns: list[float]
    ebn0: float | None
    decoder: str
    schedule: str
    notes: str


@dataclass(frozen=True)
class Evolve(PairTask):
    noise: float
    decoder: str | None
    schedule: str
    iterations: int
    target: float

    def run(self, folder: Path) -> Iterator[EvolutionRow]:
        code, channel = self.code.read(), self.channel.read()
        found = ldpcstat.evolve(
            *(code, channel, self.noise, self.iterations, self.target),
            decoder=self.decoder,
            schedule=self.schedule,
        )
        steps = zip(found.error_probability, found.error, found.columns.tolist(), strict=True)
        for iteration, values in enumerate(steps):
            yield EvolutionRow(
                *self.names,
                self.noise,
                iteration,
                *values,
                found.ebn0,
                found.decoder,
                found.schedule,
                " ".join(found.notes),
            )


def _runs(choices: list[Choice]) -> dict[tuple[str | None, str], int]:
    """The longest run of a decoder holds the shorter ones."""
    runs: dict[tuple[str | None, str], int] = {}
    for name, schedule, limit in choices:
        limit = _DEFAULT_ITERATIONS if limit is None else limit
        runs[name, schedule] = max(limit, runs.get((name, schedule), 0))
    return runs


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if block := grid.sweep.block(EvolveBlock):
        for (name, schedule), limit in _runs(block.choices(grid.sweep)).items():
            # Most runs come to rest long before their limit.
            rounds = max(min(limit, _TYPICAL_ITERATIONS), limit / 10)
            for pair, noise in grid.points(block):
                task = Evolve(*pair.references, noise, name, schedule, limit, block.target)
                yield [(task, Cost(rounds * (6e-4 + 2e-5 * pair.code.ports)))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.sweep.block(EvolveBlock):
        yield from _EVOLUTION.for_pairs(grid, grid.chosen_pairs)
        wide = [pair for pair in grid.chosen_pairs if isinstance(pair.code, Coupled | Protograph)]
        yield from _WAVE.for_pairs(grid, wide)


STAGE = Stage(
    "evolve",
    Evolve,
    EvolutionRow,
    (ParquetTable("evolution", EvolutionRow),),
    each_sweep(EvolveBlock.key, _plan),
    settings=EvolveBlock,
    outputs=_outputs,
    figures=(_EVOLUTION.kind,),
)
