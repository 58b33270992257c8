"""Every solution at each point of the grid."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.noise import AUTOMATIC_POINTS, around, evenly_spaced
from ldpcstat.pipeline.sweeps.solving import (
    Effort,
    SolutionRow,
    effort,
    landscape,
    rough_thresholds,
    shared_pairs,
    solution_rows,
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
"""About how long a task should take, unless tracing its curve takes longer."""

NoiseLevels = tuple[float, ...] | None
"""None stands for an automatic range around the thresholds."""


@dataclass(frozen=True)
class Solve(PairTask):
    tolerance: float | None
    levels: NoiseLevels
    part: tuple[int, int] = (0, 1)
    """Which levels of the automatic range to take: the index of the first, and the stride."""

    def run(self, folder: Path) -> Iterator[Row]:
        code = self.code.read()
        channel = self.channel.read()
        levels: Sequence[float] | None = self.levels
        if levels is None:
            first, stride = self.part
            lowest, highest = around(channel, rough_thresholds(code, channel))
            levels = evenly_spaced(lowest, highest, AUTOMATIC_POINTS)[first::stride]
        yield from solution_rows(landscape(code, channel, self.tolerance), levels)


class _LevelShare(NamedTuple):
    """The noise levels of one `Solve` task."""

    levels: NoiseLevels
    part: tuple[int, int]
    cost: Cost


@lru_cache(maxsize=64)
def _shares(level_lists: tuple[NoiseLevels, ...], work: Effort) -> list[_LevelShare]:
    """Deal each long list out in turn, since neighbouring levels cost about the same."""
    shares = []
    for levels in sorted(set(level_lists), key=repr):
        level_count = AUTOMATIC_POINTS if levels is None else len(levels)
        seconds = work.point * level_count
        task_count = math.ceil(seconds / max(_TASK_SECONDS, 2 * work.curve))
        for first in range(task_count):
            cost = Cost(work.curve + seconds / task_count)
            if levels is None:
                shares.append(_LevelShare(levels=None, part=(first, task_count), cost=cost))
            else:
                shares.append(_LevelShare(levels=levels[first::task_count], part=(0, 1), cost=cost))
    return shares


def _plan(grids: Sequence[Grid]) -> Iterator[TaskGroup]:
    for pair, tolerance, pair_grids in shared_pairs(*grids):
        code, channel = pair.references
        level_lists = tuple(
            None if grid.sweep.given_levels is None else tuple(pair.noises(grid.sweep))
            for grid in pair_grids
        )
        tasks: list[Planned] = []
        for levels, part, cost in _shares(level_lists, effort(pair)):
            task = Solve(code=code, channel=channel, tolerance=tolerance, levels=levels, part=part)
            tasks.append((task, cost))
        if tasks:
            yield TaskGroup(sweep=None, tasks=tasks)


STAGE = Stage(
    name="solve",
    task=Solve,
    row=SolutionRow,
    tables=(ParquetTable("points", SolutionRow, is_shared=True),),
    plan=_plan,
)
