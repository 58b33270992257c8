"""The error probability after each BP iteration."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NamedTuple

import ldpcstat
from ldpcstat.codes import Coupled, Protograph
from ldpcstat.solver.accuracy import check_target
from ldpcstat.stages.grid import Grid
from ldpcstat.stages.outputs import Output, Product
from ldpcstat.stages.settings import Choice, Decoding, Experiment, Read
from ldpcstat.stages.stage import Cost, PairTask, Planned, Stage, Table, each_sweep
from ldpcstat.stages.values import checked

_TYPICAL_ITERATIONS = 1000
_DEFAULT_ITERATIONS = 10_000
_EVOLUTION = Product("evolution", "The error probability after each BP iteration.", ("evolution",))
_WAVE = Product(
    "wave",
    "The error probability of each column, or position in the chain, as decoding goes on.",
    ("evolution",),
    key=_EVOLUTION.kind,
)


class Settings(Experiment, Decoding):
    key = "evolve"

    target: Annotated[float, Read(checked(check_target))] = 1e-6


class Step(NamedTuple):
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

    def run(self, folder: Path) -> Iterator[Step]:
        code, channel = self.code.read(), self.channel.read()
        found = ldpcstat.evolve(
            *(code, channel, self.noise, self.iterations, self.target),
            decoder=self.decoder,
            schedule=self.schedule,
        )
        steps = zip(found.error_probability, found.error, found.columns.tolist(), strict=True)
        for iteration, values in enumerate(steps):
            yield Step(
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
    if block := grid.sweep.block(Settings):
        for (name, schedule), limit in _runs(block.choices(grid.sweep)).items():
            # Most runs come to rest long before their limit.
            rounds = max(min(limit, _TYPICAL_ITERATIONS), limit / 10)
            for pair, noise in grid.points(block):
                task = Evolve(*pair.references, noise, name, schedule, limit, block.target)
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
    settings=Settings,
    outputs=_outputs,
    figures=(_EVOLUTION.kind,),
)
