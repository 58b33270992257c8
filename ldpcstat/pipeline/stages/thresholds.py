"""The thresholds of each code on each channel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import MAX_OVERVIEW_CHANNELS, Output, Product
from ldpcstat.pipeline.sweeps.settings import PARAMETERS
from ldpcstat.pipeline.sweeps.solving import effort, labels, shared_pairs
from ldpcstat.pipeline.sweeps.stage import Cost, PairTask, ParquetTable, Stage, TaskGroup
from ldpcstat.solver.records import NAMES

_READS = ("thresholds",)
_THRESHOLDS = Product("thresholds", "The BP and MAP thresholds, beside Shannon's limit.", _READS)
_COMPARISON = Product(
    "comparison", "The paper's printed thresholds beside the computed ones.", _READS
)
_GAP = Product("gap", "The capacity at the BP threshold, less the rate.", _READS)
# The fields need no results, but this redraws them when a channel's file changes.
FIELDS = Product(
    "fields",
    "The distribution of the field at capacity 1/2. An arrow's height is an atom's mass.",
    _READS,
)


class ThresholdsRow(NamedTuple):
    code: str
    C: int | None
    K: int | None
    L: int | None
    channel: str
    bias: float | None
    length: int | None
    width: int | None
    rate: float
    spinodal: float | None
    thermodynamic: float | None
    bifurcation: float | None
    stability: float | None
    shannon: float | None
    error: float
    group: str | None
    gap_bits: float | None
    notes: str
    undetermined: str
    ebn0: float | None


@dataclass(frozen=True)
class Extract(PairTask):
    tolerance: float | None

    def run(self, folder: Path) -> Iterator[ThresholdsRow]:
        from ldpcstat.solver.thresholds import thresholds

        code, channel = self.code.read(), self.channel.read()
        found = thresholds(code, channel, self.tolerance)
        yield ThresholdsRow._make(
            [
                *labels(code, channel),
                *(getattr(code, key, None) for key in ("bias", "length", "width")),
                *(getattr(found, key) for key in ("rate", *NAMES, "error", "group")),
                found.spinodal and channel.capacity(found.spinodal) - found.rate,
                *map(" ".join, (found.notes, found.undetermined)),
                found.ebn0,
            ]
        )


def _plan(grids: Sequence[Grid]) -> Iterator[TaskGroup]:
    for pair, tolerance, _ in shared_pairs(*grids):
        yield TaskGroup(
            None, [(Extract(*pair.references, tolerance), Cost(effort(pair).thresholds))]
        )


def fields(grid: Grid, product: Product = FIELDS) -> Iterator[Output]:
    channels = list(grid.channels)[:MAX_OVERVIEW_CHANNELS]
    return product.figure(grid, "Field distributions", [], channels, [])


def _outputs(grid: Grid) -> Iterator[Output]:
    sweep = grid.sweep
    if not grid.codes:
        return
    yield (_COMPARISON if sweep.table == _COMPARISON.kind else _THRESHOLDS).table(grid)
    yield from fields(grid)
    if len(grid.codes) > 1:
        yield from _THRESHOLDS.for_each_channel(grid)
    if sum(len(getattr(sweep, key) or ()) > 2 for key in PARAMETERS.get(sweep.code or "", ())) > 1:
        yield from _GAP.for_each_channel(grid)


STAGE = Stage(
    "thresholds",
    Extract,
    ThresholdsRow,
    (ParquetTable("thresholds", ThresholdsRow, is_shared=True),),
    _plan,
    outputs=_outputs,
    figures=("thresholds", "gap"),
    optional_figures=("fields",),
)
