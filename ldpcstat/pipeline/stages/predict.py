"""Waterfalls from the scaling law: at noise levels, and at frame error rates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ldpcstat._support.errors import InputError, LdpcstatError
from ldpcstat._support.notes import WARNING
from ldpcstat._support.options import Option
from ldpcstat.codes.finite import sent_length
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.standards import STANDARDS
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.finite_length.options import CURVE_RATES, DEFAULT_FER, PredictOptions
from ldpcstat.finite_length.result import Prediction
from ldpcstat.pipeline.stages import simulate
from ldpcstat.pipeline.sweeps.grid import Grid, Pair
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.rows import row_of, row_type
from ldpcstat.pipeline.sweeps.settings import AtLevels, BlockAtLevels, Limits, Sweep
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    Failure,
    PairTask,
    ParquetTable,
    Planned,
    Row,
    Stage,
    each_sweep,
    guarded,
)

if TYPE_CHECKING:
    from ldpcstat.finite_length.predictor import Predictor

_CURVE_LENGTHS = np.geomspace(400, 1_000_000, 12).round().astype(int).tolist()
"""The lengths at which the figure `scaling` is computed."""
_READS = ("predictions",)
_TABLE = Product("predictions", "Predicted waterfalls, beside the finite-length limit.", _READS)
_SCALING = Product(
    "scaling",
    "The noise at which the predicted frame error rate is reached, against the length.",
    _READS,
)
_NEEDED = Product(
    "needed",
    "The noise at which each code reaches the frame error rate, against its rate and its length. "
    "Dash-dotted lines are the limit for any code of that rate and length.",
    _READS,
)
PredictionRow = row_type(
    "PredictionRow",
    Prediction,
    first="code channel length iterations noise ebn0 fer spinodal alpha limit_noise limit_ebn0 "
    "limit_fer gap_db given notes",
    extra={"given": str},
    without=["gap"],
)
"""`given` is `noise` or `fer` for a point that the config asked for, and `waterfall` or `scaling`
for a point of that figure's curve."""


class PredictBlock(BlockAtLevels):
    key, options = "predict", PredictOptions

    iterations: Limits = None
    """Unlike Python's argument, this key may say `unlimited`, to override the sweep's limits."""

    @classmethod
    def plain_options(cls) -> list[Option]:
        return [option for option in super().plain_options() if option.name != "iterations"]

    def check(self, sweep: Sweep) -> None:
        """It needs no noise levels."""

    def repeats(self, sweep: Sweep) -> int:
        limits = self.iterations or [None]
        return len(self.value("length")) * len(limits) * len(self.value("fer"))


@dataclass(frozen=True)
class Predict(PairTask):
    """All the predictions for one code, channel and limit on iterations, which share their work."""

    lengths: tuple[int, ...]
    iterations: int | None
    noises: tuple[tuple[float, ...], ...]
    """For each length, since a level in dB depends on the true rate there."""
    rates: tuple[float, ...]
    warnings: tuple[str, ...] = ()

    def run(self, folder: Path) -> Iterator[Row]:
        from ldpcstat.finite_length.predictor import Predictor

        predictor = Predictor(self.code.read(), self.channel.read())
        lengths = []
        reasons = set()
        for length in self.lengths:
            try:
                predictor.stand_in(length)
            except LdpcstatError as error:  # one reason will do for all its points
                reasons.add(str(error))
            else:
                lengths.append(length)
        yield from map(self.failure, sorted(reasons))
        if not lengths:
            return
        noises = dict(zip(self.lengths, self.noises, strict=True))
        for length in lengths:
            for noise in noises[length]:
                failure = partial(Failure, *self.names, noise)
                yield from guarded(self._row(predictor, "noise", length, noise), failure)
        for length, fer in product(lengths, self.rates):
            yield from guarded(self._row(predictor, "fer", length, fer), self.failure)
        for length, fer in product(lengths, CURVE_RATES):
            yield from self._curve_row(predictor, "waterfall", length, fer)
        for length, fer in product(_CURVE_LENGTHS, self.rates):
            yield from self._curve_row(predictor, "scaling", length, fer)

    def _curve_row(
        self, predictor: "Predictor", given: str, length: int, fer: float
    ) -> Iterator[Row]:
        """A figure's curve ends where the law does, and that is no failure."""
        for row in guarded(self._row(predictor, given, length, fer), self.failure):
            if not isinstance(row, Failure):
                yield row

    def _row(self, predictor: "Predictor", given: str, length: int, value: float) -> Iterator[Row]:
        """`value` is a noise level if that is what is given, and else a frame error rate."""
        from ldpcstat.finite_length.predict import at_fer, at_noise

        if given == "noise":
            result = at_noise(predictor, length, self.iterations, noise=value)
        elif given == "waterfall":  # a point on the waterfall, and not far down a floor
            noise = predictor.curve(length, self.iterations).waterfall_noise(value)
            result = at_noise(predictor, length, self.iterations, noise=noise)
        else:
            result = at_fer(predictor, length, self.iterations, fer=value)
        yield row_of(PredictionRow, result, given=given, notes=(*self.warnings, *result.notes))


def _other_decoders(sweep: Sweep, simulated: simulate.SimulateBlock | None) -> tuple[str, ...]:
    """A warning, if the sweep names a decoder or a schedule that the law does not cover."""
    decoders = list(sweep.decoder or [])
    schedules = list(sweep.schedule or [])
    if simulated:
        for choice in simulated.choices(sweep):
            decoders.append(choice.decoder or SUM_PRODUCT)
            schedules.append(choice.schedule)
    others = [name for name in decoders if name != SUM_PRODUCT]
    others += [f"the {name} schedule" for name in schedules if name != FLOODING]
    if not others:
        return ()
    return (
        f"{WARNING}this prediction is for sum-product with flooding. It does not hold for "
        f"{' or '.join(dict.fromkeys(others))}, which this sweep names.",
    )


def _lengths(
    pair: Pair, block: PredictBlock, simulated: simulate.SimulateBlock | None
) -> list[int]:
    """The block's own lengths, or else those that the sweep simulates, or else the matrix's."""
    lengths = [length for length in block.value("length") if length]
    if not lengths and simulated:
        lengths = [length for length in simulated.value("length") if length]
    if lengths:
        return lengths
    lifting = simulated.value("lifting") if simulated else None
    own_length = sent_length(pair.code, lifting)
    if own_length is None:
        raise InputError(f"{pair.code} needs the key length")
    return [own_length]


def _noises(pair: Pair, levels: AtLevels, length: int) -> tuple[float, ...]:
    try:
        return tuple(pair.finite_noises(levels, length))
    except InputError:  # no matrix has this length, and the law is then that of the ensemble
        return tuple(pair.noises(levels))


def _iteration_limits(
    sweep: Sweep, block: PredictBlock, simulated: simulate.SimulateBlock | None
) -> list[int | None]:
    """The block's own limits, or else those that the sweep simulates, or else the sweep's."""
    if block.iterations:
        return block.iterations
    if simulated:
        return list(dict.fromkeys(choice.iterations for choice in simulated.choices(sweep)))
    return sweep.iterations or [None]


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    sweep = grid.sweep
    if not (block := sweep.block(PredictBlock)):
        return
    simulated = sweep.block(simulate.SimulateBlock)
    rates = tuple(fer or DEFAULT_FER for fer in block.value("fer"))
    for pair, limit in product(grid.pairs, _iteration_limits(sweep, block, simulated)):
        lengths = _lengths(pair, block, simulated)
        noises = [_noises(pair, block.levels(sweep), length) for length in lengths]
        code, channel = pair.references
        task = Predict(
            code=code,
            channel=channel,
            lengths=tuple(lengths),
            iterations=limit,
            noises=tuple(noises),
            rates=rates,
            warnings=_other_decoders(sweep, simulated),
        )
        points = len(lengths) * (len(noises[0]) + len(rates) + len(CURVE_RATES))
        yield [(task, Cost(seconds=0.2 + 0.03 * pair.code.ports + 3e-3 * points))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if block := grid.sweep.block(PredictBlock):
        yield _TABLE.table(grid, "_predictions")
        in_decibels = block.in_decibels(grid.sweep)
        if grid.sweep.code in STANDARDS and len(grid.codes) > 1:
            yield from _NEEDED.for_each_channel(grid)
        of_any_length = [it for it in grid.chosen_pairs if not without_share(it.code)[0].standard]
        for output in _SCALING.for_pairs(grid, of_any_length):
            yield output._replace(subject=output.subject._replace(in_decibels=in_decibels))
        if not grid.sweep.block(simulate.SimulateBlock):
            yield from simulate.waterfalls(grid, block, ("thresholds", *_READS))


STAGE = Stage(
    name="predict",
    task=Predict,
    row=PredictionRow,
    tables=(ParquetTable("predictions", PredictionRow),),
    plan=each_sweep(PredictBlock.key, _plan),
    settings=PredictBlock,
    outputs=_outputs,
    figures=(_SCALING.kind, _NEEDED.kind),
)
