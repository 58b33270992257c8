"""The threshold of each decoder that a sweep names."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import ldpcstat
from ldpcstat.decoding.specification import FLOODING, MIN_SUM, SUM_PRODUCT, parse_decoder
from ldpcstat.density_evolution.options import ThresholdsOptions
from ldpcstat.pipeline.stages import simulate
from ldpcstat.pipeline.sweeps.grid import Grid, Pair
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.rows import row_of, row_type
from ldpcstat.pipeline.sweeps.settings import Choice, Sweep
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    Failure,
    OperationTask,
    ParquetTable,
    Planned,
    Row,
    Stage,
    each_sweep,
    settings_of,
)
from ldpcstat.solver.records import Thresholds

_READS = ("decoders",)
_TABLE = Product("decoders", "Each decoder's threshold, and its loss against sum-product.", _READS)
_LOSS = Product("loss", "What each decoder loses against unlimited sum-product.", _READS)
_SECONDS_A_PORT_AND_ITERATION = 2e-4
_FLOATING_POINT_SLOWDOWN = 20
_TYPICAL_ITERATIONS = 300
_MAX_COSTED_ITERATIONS = 1000

_ENSEMBLE_FIELDS = ("rate", "thermodynamic", "bifurcation", "stability", "shannon", "group")
DecoderRow = row_type(
    "DecoderRow",
    Thresholds,
    first="code channel decoder schedule iterations target spinodal error ebn0 sum_product loss "
    "loss_db floor bits notes",
    extra={"bits": int | None},
    without=[*_ENSEMBLE_FIELDS, "undetermined", "always_succeeds", "loss_error"],
)


@dataclass(frozen=True)
class FindDecoderThreshold(OperationTask):
    def run(self, folder: Path) -> Iterator[Row]:
        result = ldpcstat.thresholds(**self.arguments())
        decoder = parse_decoder(result.decoder)
        bits = decoder.message_limit.bit_length() + 1 if decoder.is_fixed else None
        yield row_of(DecoderRow, result, bits=bits)

    def failure(self, reason: str) -> Failure:
        settings = dict(self.settings)
        decoder = settings.get("decoder", SUM_PRODUCT)
        schedule = settings.get("schedule", FLOODING)
        return super().failure(f"{decoder}, {schedule}: {reason}")


def _choices(sweep: Sweep) -> list[Choice]:
    """The sweep's own decoders, and those whose thresholds its simulations mark, each once."""
    choices = sweep.choices(sweep) if sweep.asks_for_decoders else []
    block = sweep.block(simulate.SimulateBlock)
    if block and block.marks_decoders(sweep):
        choices += block.choices(sweep)
    distinct = {
        choice._replace(decoder=choice.decoder or SUM_PRODUCT): choice for choice in choices
    }
    return list(distinct.values())


def _cost(pair: Pair, choice: Choice) -> Cost:
    decoder = parse_decoder(choice.decoder)
    slowdown = 1
    if decoder.kind == MIN_SUM and not decoder.is_fixed:
        slowdown = _FLOATING_POINT_SLOWDOWN
    iterations = min(choice.iterations or _TYPICAL_ITERATIONS, _MAX_COSTED_ITERATIONS)
    return Cost(_SECONDS_A_PORT_AND_ITERATION * slowdown * pair.code.ports * iterations)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    choices = _choices(grid.sweep)
    if not choices:
        return
    targets: Sequence[float | None] = grid.sweep.target or (None,)
    for pair, choice, target in product(grid.pairs, choices, targets):
        options = ThresholdsOptions(
            code=pair.code,
            channel=pair.channel,
            decoder=choice.decoder,
            schedule=choice.schedule,
            iterations=choice.iterations,
            target=target,
        )
        code, channel = pair.references
        task = FindDecoderThreshold(code=code, channel=channel, settings=settings_of(options))
        yield [(task, _cost(pair, choice))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if grid.codes and _choices(grid.sweep):
        yield _TABLE.table(grid, "_decoders")
        yield from _LOSS.for_pairs(grid, grid.chosen_pairs)


STAGE = Stage(
    name="decoders",
    task=FindDecoderThreshold,
    row=DecoderRow,
    tables=(ParquetTable("decoders", DecoderRow),),
    plan=each_sweep("decoder", _plan),
    outputs=_outputs,
    figures=(_LOSS.kind,),
)
