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
    rough_thresholds,
    solution_rows,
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
        code = self.code.read()
        channel = self.channel.read()
        thresholds = rough_thresholds(code, channel)
        solutions = landscape(code, channel, ROUGH_TOLERANCE)
        ends = [*around(channel, thresholds), *self.span]
        thresholds.pop("spinodal", None)  # it is a fold, or the stability limit
        special_levels = [*thresholds.values(), *solutions.turning_points()]
        yield from solution_rows(solutions, diagram_levels(min(ends), max(ends), special_levels))


def _drawn_blocks(grid: Grid) -> list[BlockAtLevels]:
    """The blocks whose results are drawn as points on the overlap diagram."""
    blocks = grid.sweep.blocks
    return [block for block in blocks if isinstance(block, BlockAtLevels) and block.diagram_table]


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    pairs = grid.chosen_pairs  # this also refuses a wrong name under `diagrams`
    if {_OVERLAP.kind, _FREE_ENERGY.kind}.isdisjoint(grid.sweep.figures):
        return
    sections = [grid.sweep, *_drawn_blocks(grid)]
    for pair in pairs:
        levels = [level for section in sections for level in pair.noises(section)]
        span = (min(levels), max(levels)) if levels else ()
        code, channel = pair.references
        work = effort(pair)
        cost = Cost(2 * work.curve + _TYPICAL_POINTS * work.point)
        yield [(Trace(code=code, channel=channel, span=span), cost)]


def _outputs(grid: Grid) -> Iterator[Output]:
    reads = (*_OVERLAP.reads, *(block.diagram_table for block in _drawn_blocks(grid)))
    yield from _OVERLAP._replace(reads=reads).for_pairs(grid, grid.chosen_pairs)
    yield from _FREE_ENERGY.for_pairs(grid, grid.chosen_pairs)


STAGE = Stage(
    name="trace",
    task=Trace,
    row=SolutionRow,
    tables=(ParquetTable("curves", SolutionRow),),
    plan=each_sweep("diagrams", _plan),
    outputs=_outputs,
    figures=(_OVERLAP.kind, _FREE_ENERGY.kind),
)
