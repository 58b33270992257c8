"""Waterfalls from the scaling law: at noise levels, and at frame error rates."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError, LdpcstatError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes.finite import sent_length
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.finite_length.options import DEFAULT_FER, MAX_LENGTH, check_fer
from ldpcstat.pipeline.stages import simulate
from ldpcstat.pipeline.sweeps.grid import Grid, Pair
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.settings import BlockAtLevels, Limits, Read, Sweep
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
from ldpcstat.pipeline.sweeps.values import number, several, wholes

if TYPE_CHECKING:
    from ldpcstat.finite_length.predict import Prediction

_CURVE_RATES = (0.999, 0.99, 0.95, 0.85, 0.7, 0.5, 0.3, *np.geomspace(0.15, 1e-7, 16).tolist())
_CURVE_LENGTHS = (400, 1_000_000, 12)
_READS = ("predictions",)
_TABLE = Product("predictions", "Predicted waterfalls, beside the finite-length limit.", _READS)
_SCALING = Product(
    "scaling",
    "The noise at which the predicted frame error rate is reached, against the length.",
    _READS,
)


def _fer(given: object) -> float:
    return check_fer(number()(given))


class PredictBlock(BlockAtLevels):
    key = "predict"

    length: Annotated[list[int] | None, Read(wholes(1, MAX_LENGTH))] = None
    iterations: Limits = None
    fer: Annotated[list[float], Read(several(_fer))] = [DEFAULT_FER]

    def check(self, sweep: Sweep) -> None:
        """It needs no noise levels."""

    def repeats(self, sweep: Sweep) -> int:
        return len(self.length or [0]) * len(self.iterations or [0]) * len(self.fer)


class Predicted(NamedTuple):
    code: str
    channel: str
    length: int
    iterations: int | None
    noise: float
    ebn0: float | None
    fer: float
    spinodal: float
    alpha: float
    limit_noise: float | None
    limit_ebn0: float | None
    limit_fer: float
    gap_db: float | None
    given: str
    """`noise` or `fer` where the config asked for it; `waterfall` or `scaling` for a figure."""
    notes: str
    floor: float
    accuracy_db: float


@dataclass(frozen=True)
class Predict(PairTask):
    lengths: tuple[int, ...]
    iterations: int | None
    noises: tuple[float, ...]
    rates: tuple[float, ...]
    warnings: tuple[str, ...] = ()

    def run(self, folder: Path) -> Iterator[Row]:
        from ldpcstat.finite_length.predict import at_fer, at_noise
        from ldpcstat.finite_length.predictor import Predictor

        predictor = Predictor(self.code.read(), self.channel.read())

        def row(given: str, length: int, value: float) -> Iterator[Row]:
            """`value` is the noise level or the frame error rate."""
            if given == "waterfall":  # points along the waterfall, and not far down a floor
                value = predictor.curve(length, self.iterations).waterfall_noise(value)
            ask = at_fer if given in ("fer", "scaling") else at_noise
            yield self._row(ask(predictor, length, self.iterations, value), given)

        lengths, reasons = [], set()
        for length in self.lengths:
            try:
                predictor.reading(length)
            except LdpcstatError as error:  # one reason will do for all its points
                reasons.add(str(error))
            else:
                lengths.append(length)
        yield from map(self.failure, sorted(reasons))
        if not lengths:
            return
        for length, noise in product(lengths, self.noises):
            yield from guarded(row("noise", length, noise), partial(Failure, *self.names, noise))
        for length, fer in product(lengths, self.rates):
            yield from guarded(row("fer", length, fer), self.failure)
        curve_lengths = np.geomspace(*_CURVE_LENGTHS).round().astype(int).tolist()
        for given, points in (
            ("waterfall", product(lengths, _CURVE_RATES)),
            ("scaling", product(curve_lengths, self.rates)),
        ):
            for length, fer in points:  # a curve ends where the law does
                rows = guarded(row(given, length, fer), self.failure)
                yield from (it for it in rows if not isinstance(it, Failure))

    def _row(self, found: "Prediction", given: str) -> Predicted:
        cells = vars(found).copy()
        cells.update(given=given, notes=" ".join((*self.warnings, *found.notes)))
        return Predicted(**{name: cells[name] for name in Predicted._fields})


def _other_decoders(sweep: Sweep, simulated: simulate.SimulateBlock | None) -> tuple[str, ...]:
    """A warning, if the sweep names a decoder or a schedule that the law does not cover."""
    choices = simulated.choices(sweep) if simulated else []
    decoders = [*(sweep.decoder or []), *(it.decoder or SUM_PRODUCT for it in choices)]
    schedules = [*(sweep.schedule or []), *(it.schedule for it in choices)]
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
    simulated_lengths = list(filter(None, simulated.value("length"))) if simulated else []
    if lengths := block.length or simulated_lengths:
        return lengths
    lifting = simulated.value("lifting") if simulated else None
    if (own := sent_length(pair.code, lifting)) is None:
        raise InputError(f"{pair.code} needs the key length")
    return [own]


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    sweep = grid.sweep
    if not (block := sweep.block(PredictBlock)):
        return
    simulated = sweep.block(simulate.SimulateBlock)
    others = [it.iterations for it in simulated.choices(sweep)] if simulated else sweep.iterations
    for pair, limit in product(grid.pairs, dict.fromkeys(block.iterations or others or [None])):
        lengths, noises = _lengths(pair, block, simulated), pair.noises(block.levels(sweep))
        code, channel = pair.references
        task = Predict(
            code=code,
            channel=channel,
            lengths=tuple(lengths),
            iterations=limit,
            noises=tuple(noises),
            rates=tuple(block.fer),
            warnings=_other_decoders(sweep, simulated),
        )
        points = len(lengths) * (len(noises) + len(block.fer) + len(_CURVE_RATES))
        yield [(task, Cost(0.2 + 0.03 * pair.code.ports + 3e-3 * points))]


def _outputs(grid: Grid) -> Iterator[Output]:
    if block := grid.sweep.block(PredictBlock):
        yield _TABLE.table(grid, "_predictions")
        in_decibels = block.in_decibels(grid.sweep)
        for output in _SCALING.for_pairs(grid, grid.chosen_pairs):
            yield output._replace(subject=output.subject._replace(in_decibels=in_decibels))
        if not grid.sweep.block(simulate.SimulateBlock):
            yield from simulate.waterfalls(grid, block, ("thresholds", *_READS))


STAGE = Stage(
    "predict",
    Predict,
    Predicted,
    (ParquetTable("predictions", Predicted),),
    each_sweep(PredictBlock.key, _plan),
    settings=PredictBlock,
    outputs=_outputs,
    figures=(_SCALING.kind,),
)
