"""The error probability after each BP iteration."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NamedTuple

import ldpcstat
from ldpcstat.codes import Coupled, Protograph
from ldpcstat.montecarlo.counts import MAX_ITERATIONS
from ldpcstat.stages.grid import Grid
from ldpcstat.stages.outputs import Output, Product
from ldpcstat.stages.settings import Experiment, Read
from ldpcstat.stages.stage import Cost, PairTask, Planned, Stage, Table, each_sweep
from ldpcstat.stages.values import number, whole

_TYPICAL_ITERATIONS = 1000
_EVOLUTION = Product("evolution", "The error probability after each BP iteration.", ("evolution",))
_WAVE = Product(
    "wave",
    "The error probability of each column, or position in the chain, as decoding goes on.",
    ("evolution",),
    key=_EVOLUTION.kind,
)


class Settings(Experiment):
    key = "evolve"

    iterations: Annotated[int, Read(whole(0, MAX_ITERATIONS))] = 10_000
    target: Annotated[float, Read(number(1e-12, 0.49))] = 1e-6


class Step(NamedTuple):
    code: str
    channel: str
    noise: float
    iteration: int
    error_probability: float
    error: float
    columns: list[float]
    ebn0: float | None


@dataclass(frozen=True)
class Evolve(PairTask):
    noise: float
    iterations: int
    target: float

    def run(self, folder: Path) -> Iterator[Step]:
        code, channel = self.code.read(), self.channel.read()
        found = ldpcstat.evolve(code, channel, self.noise, self.iterations, self.target)
        steps = zip(found.error_probability, found.error, found.columns.tolist(), strict=True)
        for iteration, values in enumerate(steps):
            yield Step(*self.names, self.noise, iteration, *values, found.ebn0)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if block := grid.sweep.block(Settings):
        # Most runs come to rest long before their limit.
        rounds = max(min(block.iterations, _TYPICAL_ITERATIONS), block.iterations / 10)
        for pair, noise in grid.points(block):
            task = Evolve(*pair.references, noise, block.iterations, block.target)
            yield [(task, Cost(rounds * (6e-4 + 2e-5 * pair.code.ports)))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.sweep.block(Settings):
        yield from _EVOLUTION.for_pairs(grid, grid.chosen_pairs)
        wide = [pair for pair in grid.chosen_pairs if isinstance(pair.code, Coupled | Protograph)]
        yield from _WAVE.for_pairs(grid, wide)


STAGE = Stage(
    "evolve",
    Evolve,
    Step,
    (Table("evolution", Step),),
    each_sweep(Settings.key, _plan),
    source=("solver",),
    kernels=("solver", "particles"),
    settings=Settings,
    outputs=_outputs,
    figures=(_EVOLUTION.kind,),
)
