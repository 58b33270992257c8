"""The error probability after each BP iteration."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import ldpcstat
from ldpcstat.codes import Coupled, Protograph
from ldpcstat.density_evolution.options import EvolveOptions
from ldpcstat.pipeline.sweeps.grid import Grid, Pair
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.settings import BlockAtLevels, Choice, DecoderLists
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    OperationTask,
    ParquetTable,
    Planned,
    Stage,
    each_sweep,
    settings_of,
)
from ldpcstat.solver.records import EvolutionRow, iteration_rows

_TYPICAL_ITERATIONS = 1000
_SECONDS_AN_ITERATION = 6e-4
_SECONDS_A_PORT = 2e-5
"""What each port of the ensemble adds to an iteration."""
_EVOLUTION = Product("evolution", "The error probability after each BP iteration.", ("evolution",))
_WAVE = Product(
    "wave",
    "The error probability of each column, or position in the chain, as decoding goes on.",
    ("evolution",),
    key=_EVOLUTION.kind,
)


class EvolveBlock(BlockAtLevels, DecoderLists):
    key = "evolve"
    options = EvolveOptions


@dataclass(frozen=True)
class Evolve(OperationTask):
    def run(self, folder: Path) -> Iterator[EvolutionRow]:
        evolution = ldpcstat.evolve(**self.arguments())
        code_name, channel_name = self.names
        yield from iteration_rows(replace(evolution, code=code_name, channel=channel_name))


def _longest_limits(choices: list[Choice]) -> dict[tuple[str | None, str], int]:
    """The highest limit for each decoder and schedule, since that run holds the shorter ones."""
    limits: dict[tuple[str | None, str], int] = {}
    for decoder, schedule, limit in choices:
        if limit is None:
            limit = EvolveOptions.iterations
        limits[decoder, schedule] = max(limit, limits.get((decoder, schedule), 0))
    return limits


def _cost(pair: Pair, limit: int) -> Cost:
    # Most runs come to rest long before their limit.
    iterations = max(min(limit, _TYPICAL_ITERATIONS), limit / 10)
    return Cost(iterations * (_SECONDS_AN_ITERATION + _SECONDS_A_PORT * pair.code.ports))


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    block = grid.sweep.block(EvolveBlock)
    if not block:
        return
    for (decoder, schedule), limit in _longest_limits(block.choices(grid.sweep)).items():
        for (pair, noise), arguments in product(grid.points(block), block.combinations()):
            options = EvolveOptions(
                code=pair.code,
                channel=pair.channel,
                noise=noise,
                iterations=limit,
                decoder=decoder,
                schedule=schedule,
                **arguments,
            )
            code, channel = pair.references
            task = Evolve(code=code, channel=channel, settings=settings_of(options))
            yield [(task, _cost(pair, limit))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if not grid.sweep.block(EvolveBlock):
        return
    pairs = grid.chosen_pairs
    yield from _EVOLUTION.for_pairs(grid, pairs)
    with_columns = [pair for pair in pairs if isinstance(pair.code, Coupled | Protograph)]
    yield from _WAVE.for_pairs(grid, with_columns)


STAGE = Stage(
    name="evolve",
    task=Evolve,
    row=EvolutionRow,
    tables=(ParquetTable("evolution", EvolutionRow),),
    plan=each_sweep(EvolveBlock.key, _plan),
    settings=EvolveBlock,
    outputs=_outputs,
    figures=(_EVOLUTION.kind,),
)
