"""Population dynamics: a second method for the solutions, and their densities."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import ldpcstat
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.settings import BlockAtLevels
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    OperationTask,
    ParquetTable,
    Planned,
    Stage,
    each_sweep,
    settings_of,
)
from ldpcstat.simulation.autocorrelation import bin_centres
from ldpcstat.simulation.options import PopulationOptions

if TYPE_CHECKING:
    from ldpcstat.simulation.population import Population

_NAMES = ("pi", "pi_hat", "rho", "rho_hat", "P")
_UPDATES_A_SECOND = 1e7
_MEMBERS_A_MEGABYTE = 10_000
_TABLE = Product("population", "Overlap and entropy from population dynamics.", ("population",))
_FIGURE = Product(
    "densities",
    "The densities of the messages and of the posterior, from population dynamics.",
    ("densities", "population"),
)


class PopulationBlock(BlockAtLevels):
    key, diagram_table, options = "population", "population", PopulationOptions


class PopulationRun(NamedTuple):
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
    def of(cls, found: "Population") -> "PopulationRun":
        means = found.overlap, found.overlap_error, found.entropy, found.entropy_error
        densities = (list(map(float, found.densities.get(name, ()))) for name in _NAMES)
        about, notes = (found.code, found.channel, found.noise), " ".join(found.notes)
        return cls._make([*about, *means, *densities, found.ebn0, notes])


class PopulationRow(NamedTuple):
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
class Populate(OperationTask):
    def run(self, folder: Path) -> Iterator[PopulationRun]:
        yield PopulationRun.of(ldpcstat.population(**self.arguments()))


def _cost(options: PopulationOptions, edge_types: int) -> Cost:
    members = edge_types * options.size if options.size else min(50_000 * edge_types, 500_000)
    return Cost(members * options.sweeps / _UPDATES_A_SECOND, members / _MEMBERS_A_MEGABYTE)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if not (block := grid.sweep.block(PopulationBlock)):
        return
    for (pair, noise), arguments in product(grid.points(block), block.combinations(["seed"])):
        options = PopulationOptions(pair.code, pair.channel, noise, **arguments)
        cost = _cost(options, len(pair.code.ensemble().check_edges))
        each_seed = (replace(options, seed=seed) for seed in sorted(block.value("seed")))
        code, channel = pair.references
        yield [(Populate(code, channel, settings_of(it)), cost) for it in each_seed]


def _pooled(values: Sequence[float], errors: Sequence[float]) -> tuple[float, float]:
    """The error is from the runs' own errors or from their scatter, whichever is larger."""
    count = len(values)
    scatter = np.std(values, ddof=1) / math.sqrt(count) if count > 1 else 0.0
    return float(np.mean(values)), max(math.hypot(*errors) / count, float(scatter))


def _means(runs: list[PopulationRun]) -> Iterator[PopulationRow]:
    overlap = _pooled([run.overlap for run in runs], [run.overlap_error for run in runs])
    entropy = _pooled([run.entropy for run in runs], [run.entropy_error for run in runs])
    yield PopulationRow(*runs[0][:3], len(runs), *overlap, *entropy, runs[0].ebn0, runs[0].notes)


def bins(runs: list[PopulationRun]) -> Iterator[Bin]:
    for name in _NAMES:
        if len(values := np.mean([getattr(run, name) for run in runs], axis=0)):
            for x, value in zip(bin_centres(len(values)), values, strict=True):
                yield Bin(*runs[0][:3], name, x, value, runs[0].ebn0)


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.sweep.block(PopulationBlock):
        yield _TABLE.table(grid, "_population")
        yield from _FIGURE.for_pairs(grid, grid.chosen_pairs)


DENSITIES = ParquetTable("densities", Bin, bins)
STAGE = Stage(
    "population",
    Populate,
    PopulationRun,
    (ParquetTable("population", PopulationRow, _means), DENSITIES),
    each_sweep(PopulationBlock.key, _plan),
    settings=PopulationBlock,
    outputs=_outputs,
    figures=(_FIGURE.kind,),
)
