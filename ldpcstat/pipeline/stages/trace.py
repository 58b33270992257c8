"""Every branch of solutions, densely enough for a diagram."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.noise import around, diagram_levels
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.settings import BlockAtLevels
from ldpcstat.pipeline.sweeps.solving import (
    ROUGH_TOLERANCE,
    SolutionRow,
    effort,
    landscape,
    points,
    rough_thresholds,
)
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    PairTask,
    ParquetTable,
    Planned,
    Row,
    Stage,
    each_sweep,
)

_TYPICAL_POINTS = 100
_BRANCHES = "Thick lines are stable, thin ones metastable and dashed ones unstable."
_OVERLAP = Product(
    "overlap",
    f"The overlap of every solution against the noise. {_BRANCHES} Dotted lines mark the "
    "thresholds. Any points are simulated, with 95% intervals.",
    ("curves", "thresholds"),
)
_FREE_ENERGY = Product(
    "free_energy",
    f"The free energy of every solution against the noise. {_BRANCHES}",
    ("curves", "thresholds"),
)


@dataclass(frozen=True)
class Trace(PairTask):
    span: tuple[float, ...]
    """Noise levels that the diagram must reach."""

    def run(self, folder: Path) -> Iterator[Row]:
        code, channel = self.code.read(), self.channel.read()
        marks, solutions = (
            rough_thresholds(code, channel),
            landscape(code, channel, ROUGH_TOLERANCE),
        )
        ends = [*around(channel, marks), *self.span]
        marks.pop("spinodal", None)  # it is a fold, or the stability limit
        special = [*marks.values(), *solutions.turning_points()]
        yield from points(solutions, diagram_levels(min(ends), max(ends), special))


def _drawn_experiments(grid: Grid) -> list[BlockAtLevels]:
    return [b for b in grid.sweep.blocks if isinstance(b, BlockAtLevels) and b.diagram_table]


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    chosen, lists = grid.chosen_pairs, [grid.sweep, *_drawn_experiments(grid)]
    for pair in chosen if {_OVERLAP.kind, _FREE_ENERGY.kind} & set(grid.sweep.figures) else ():
        levels = [level for given in lists for level in pair.noises(given)]
        span = (min(levels), max(levels)) if levels else ()
        _, curve, point = effort(pair)
        yield [(Trace(*pair.references, span), Cost(2 * curve + _TYPICAL_POINTS * point))]


def _outputs(grid: Grid) -> Iterator[Output]:
    reads = (*_OVERLAP.reads, *(block.diagram_table for block in _drawn_experiments(grid)))
    yield from _OVERLAP._replace(reads=reads).for_pairs(grid, grid.chosen_pairs)
    yield from _FREE_ENERGY.for_pairs(grid, grid.chosen_pairs)


STAGE = Stage(
    "trace",
    Trace,
    SolutionRow,
    (ParquetTable("curves", SolutionRow),),
    each_sweep("diagrams", _plan),
    outputs=_outputs,
    figures=(_OVERLAP.kind, _FREE_ENERGY.kind),
)
