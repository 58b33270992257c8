"""Population dynamics: a second method for the solutions, and their densities."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import numpy as np

import ldpcstat
from ldpcstat.montecarlo.layout import MAX_MEMBERS
from ldpcstat.montecarlo.series import bin_centres
from ldpcstat.stages.grid import Grid
from ldpcstat.stages.outputs import Output, Product
from ldpcstat.stages.settings import Experiment, Read, Seeds, Share
from ldpcstat.stages.stage import Cost, PairTask, Planned, Stage, Table, each_sweep
from ldpcstat.stages.values import whole

if TYPE_CHECKING:
    from ldpcstat.montecarlo.population import Population

_NAMES = ("pi", "pi_hat", "rho", "rho_hat", "P")
_UPDATES_A_SECOND = 1e7
_MEMBERS_A_MEGABYTE = 10_000
_TABLE = Product("population", "Overlap and entropy from population dynamics.", ("population",))
_FIGURE = Product(
    "densities",
    "The densities of the messages and of the posterior, from population dynamics.",
    ("densities", "population"),
)


class Settings(Experiment):
    key, diagram_table = "population", "population"

    seed: Seeds = [0]
    size: Annotated[int | None, Read(whole(1000, MAX_MEMBERS))] = None
    sweeps: Annotated[int, Read(whole(100, 1_000_000))] = 400
    start: Share | None = None


class Run(NamedTuple):
    """Of one seed. A density that the code does not have is empty."""

    code: str
    channel: str
    noise: float
    overlap: float
    overlap_error: float
    entropy: float
    entropy_error: float
    pi: list[float]
    pi_hat: list[float]
    rho: list[float]
    rho_hat: list[float]
    P: list[float]
    ebn0: float | None
    notes: str

    @classmethod
    def of(cls, found: "Population") -> "Run":
        means = found.overlap, found.overlap_error, found.entropy, found.entropy_error
        densities = (list(map(float, found.densities.get(name, ()))) for name in _NAMES)
        about, notes = (found.code, found.channel, found.noise), " ".join(found.notes)
        return cls._make([*about, *means, *densities, found.ebn0, notes])


class Pooled(NamedTuple):
    code: str
    channel: str
    noise: float
    seeds: int
    overlap: float
    overlap_error: float
    entropy: float
    entropy_error: float
    ebn0: float | None
    notes: str


class Bin(NamedTuple):
    code: str
    channel: str
    noise: float
    density: str
    x: float
    value: float
    ebn0: float | None


@dataclass(frozen=True)
class Populate(PairTask):
    noise: float
    seed: int
    size: int | None
    sweeps: int
    start: float | None

    def run(self, folder: Path) -> Iterator[Run]:
        how = self.noise, self.seed, self.size, self.sweeps, self.start
        yield Run.of(ldpcstat.population(self.code.read(), self.channel.read(), *how))


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if block := grid.sweep.block(Settings):
        for pair, noise in grid.points(block):
            types = len(pair.code.ensemble().check_edges)
            members = types * block.size if block.size else min(50_000 * types, 500_000)
            cost = Cost(members * block.sweeps / _UPDATES_A_SECOND, members / _MEMBERS_A_MEGABYTE)
            yield [
                (
                    Populate(*pair.references, noise, seed, block.size, block.sweeps, block.start),
                    cost,
                )
                for seed in sorted(block.seed)
            ]


def _pooled(values: Sequence[float], errors: Sequence[float]) -> tuple[float, float]:
    """The error is from the runs' own errors or from their scatter, whichever is larger."""
    count = len(values)
    scatter = np.std(values, ddof=1) / math.sqrt(count) if count > 1 else 0.0
    return float(np.mean(values)), max(math.hypot(*errors) / count, float(scatter))


def _means(runs: list[Run]) -> Iterator[Pooled]:
    overlap = _pooled([run.overlap for run in runs], [run.overlap_error for run in runs])
    entropy = _pooled([run.entropy for run in runs], [run.entropy_error for run in runs])
    yield Pooled(*runs[0][:3], len(runs), *overlap, *entropy, runs[0].ebn0, runs[0].notes)


def bins(runs: list[Run]) -> Iterator[Bin]:
    for name in _NAMES:
        if len(values := np.mean([getattr(run, name) for run in runs], axis=0)):
            for x, value in zip(bin_centres(len(values)), values, strict=True):
                yield Bin(*runs[0][:3], name, x, value, runs[0].ebn0)


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.sweep.block(Settings):
        yield _TABLE.table(grid, "_population")
        yield from _FIGURE.for_pairs(grid, grid.chosen_pairs)


DENSITIES = Table("densities", Bin, bins)
STAGE = Stage(
    "population",
    Populate,
    Run,
    (Table("population", Pooled, _means), DENSITIES),
    each_sweep(Settings.key, _plan),
    settings=Settings,
    outputs=_outputs,
    figures=(_FIGURE.kind,),
)
