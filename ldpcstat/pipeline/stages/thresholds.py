"""The thresholds of each code on each channel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ldpcstat.codes import FAMILIES
from ldpcstat.codes.puncturing import without_share
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.outputs import MAX_OVERVIEW_CHANNELS, Output, Product
from ldpcstat.pipeline.sweeps.rows import row_of, row_type
from ldpcstat.pipeline.sweeps.settings import PARAMETERS, Sweep
from ldpcstat.pipeline.sweeps.solving import effort, shared_pairs
from ldpcstat.pipeline.sweeps.stage import Cost, PairTask, ParquetTable, Row, Stage, TaskGroup
from ldpcstat.solver.records import Thresholds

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


_CODE_PARAMETERS = {
    "C": int | None,
    "K": int | None,
    "L": int | None,
    "bias": float | None,
    "length": int | None,
    "width": int | None,
}
_DECODER_FIELDS = (
    "decoder",
    "schedule",
    "iterations",
    "target",
    "sum_product",
    "loss",
    "loss_db",
    "loss_error",
    "floor",
)
ThresholdsRow = row_type(
    "ThresholdsRow",
    Thresholds,
    first="code C K L channel bias length width rate spinodal thermodynamic bifurcation stability "
    "shannon error group gap_bits",
    extra={**_CODE_PARAMETERS, "gap_bits": float | None, "table_sha256": str | None},
    without=[*_DECODER_FIELDS, "always_succeeds"],
)


@dataclass(frozen=True)
class FindThresholds(PairTask):
    tolerance: float | None

    def run(self, folder: Path) -> Iterator[Row]:
        # The public function also imports the decoders, and an edit to those would rerun this.
        from ldpcstat.solver.thresholds import thresholds

        code = self.code.read()
        channel = self.channel.read()
        result = thresholds(code, channel, self.tolerance)
        gap_bits = None
        if result.spinodal is not None:
            gap_bits = channel.capacity(result.spinodal) - result.rate if result.spinodal else 0.0
        parameters = {name: getattr(code, name, None) for name in _CODE_PARAMETERS}
        if code.standard:  # those columns are for families of ensembles
            parameters = dict.fromkeys(parameters)
        standard = without_share(code)[0].standard
        yield row_of(
            ThresholdsRow,
            result,
            code=code.name,
            gap_bits=gap_bits,
            table_sha256=standard.table_sha256 if standard else None,
            **parameters,
        )


def _plan(grids: Sequence[Grid]) -> Iterator[TaskGroup]:
    for pair, tolerance, _ in shared_pairs(*grids):
        code, channel = pair.references
        task = FindThresholds(code=code, channel=channel, tolerance=tolerance)
        yield TaskGroup(sweep=None, tasks=[(task, Cost(effort(pair).thresholds))])


def fields(grid: Grid, product: Product = FIELDS) -> Iterator[Output]:
    """The figure of each channel's LLR density, if the sweep asks for it."""
    channels = list(grid.channels)[:MAX_OVERVIEW_CHANNELS]
    return product.figure(grid, "Field distributions", codes=[], channels=channels, names=[])


def _spans_a_plane(sweep: Sweep) -> bool:
    """Whether two or more of the code family's parameters take at least three values each."""
    parameters = PARAMETERS[sweep.code] if sweep.code in FAMILIES else ()
    varied = [name for name in parameters if len(getattr(sweep, name) or ()) >= 3]
    return len(varied) >= 2


def _outputs(grid: Grid) -> Iterator[Output]:
    if not grid.codes:
        return
    product = _COMPARISON if grid.sweep.table == _COMPARISON.kind else _THRESHOLDS
    yield product.table(grid)
    yield from fields(grid)
    if len(grid.codes) > 1:
        yield from _THRESHOLDS.for_each_channel(grid)
    if _spans_a_plane(grid.sweep):
        yield from _GAP.for_each_channel(grid)


STAGE = Stage(
    name="thresholds",
    task=FindThresholds,
    row=ThresholdsRow,
    tables=(ParquetTable("thresholds", ThresholdsRow, is_shared=True),),
    plan=_plan,
    outputs=_outputs,
    figures=("thresholds", "gap"),
    optional_figures=("fields",),
)
