"""Every solution at each point of the grid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.noise import AUTOMATIC_POINTS, around, evenly_spaced
from ldpcstat.pipeline.sweeps.solving import (
    Effort,
    SolutionRow,
    effort,
    landscape,
    points,
    rough_thresholds,
    shared_pairs,
)
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    PairTask,
    ParquetTable,
    Planned,
    Row,
    Stage,
    TaskGroup,
)

_TASK_SECONDS = 0.5


@dataclass(frozen=True)
class Solve(PairTask):
    tolerance: float | None
    levels: tuple[float, ...] | None
    """None for the share `part` of a range around the thresholds."""
    part: tuple[int, int] = (0, 1)

    def run(self, folder: Path) -> Iterator[Row]:
        code, channel, (first, stride) = self.code.read(), self.channel.read(), self.part
        levels: Sequence[float] | None = self.levels
        if levels is None:
            span = around(channel, rough_thresholds(code, channel))
            levels = evenly_spaced(*span, AUTOMATIC_POINTS)[first::stride]
        yield from points(landscape(code, channel, self.tolerance), levels)


Share = tuple[tuple[float, ...] | None, tuple[int, int], Cost]


@lru_cache(maxsize=64)
def _shares(lists: tuple[tuple[float, ...] | None, ...], work: Effort) -> list[Share]:
    """A long grid is dealt out like cards, since neighbouring levels cost about the same."""
    shares: list[Share] = []
    for levels in sorted(set(lists), key=repr):
        seconds = work.point * (AUTOMATIC_POINTS if levels is None else len(levels))
        parts = math.ceil(seconds / max(_TASK_SECONDS, 2 * work.curve))
        for part in range(parts):
            cost = Cost(work.curve + seconds / parts)
            dealt = (levels or ())[part::parts]
            shares.append((dealt, (0, 1), cost) if levels else (None, (part, parts), cost))
    return shares


def _plan(grids: Sequence[Grid]) -> Iterator[TaskGroup]:
    for pair, tolerance, uses in shared_pairs(*grids):
        lists = tuple(
            None if grid.sweep.given_levels is None else tuple(pair.noises(grid.sweep))
            for grid in uses
        )
        tasks: list[Planned] = [
            (Solve(*pair.references, tolerance, levels, part), cost)
            for levels, part, cost in _shares(lists, effort(pair))
        ]
        if tasks:
            yield TaskGroup(None, tasks)


STAGE = Stage(
    "solve",
    Solve,
    SolutionRow,
    (ParquetTable("points", SolutionRow, is_shared=True),),
    _plan,
)
