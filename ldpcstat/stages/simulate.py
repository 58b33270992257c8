"""Frames through a finite code and its decoder. Asking for more frames keeps those already run."""

import json
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Annotated, NamedTuple

from ldpcstat.codes import Code
from ldpcstat.codes.parity_check import MAX_EDGES
from ldpcstat.codes.summary import summarise
from ldpcstat.decoders.rules import (
    DEFAULT_SCALE,
    SUM_PRODUCT,
    check_scale,
    chosen_rule,
    parse_decoder,
)
from ldpcstat.files.writing import write_text
from ldpcstat.montecarlo.counts import (
    GROUP,
    MAX_FRAMES,
    Counts,
    check_max_errors,
    check_max_frames,
    rates,
)
from ldpcstat.montecarlo.layout import check_can_start, lay_out
from ldpcstat.stages.grid import Grid
from ldpcstat.stages.outputs import Output, Product
from ldpcstat.stages.settings import (
    Choice,
    Decoding,
    Experiment,
    Lifting,
    LiftingRule,
    Read,
    Seeds,
    Share,
    Sweep,
    is_unlimited,
)
from ldpcstat.stages.stage import Cost, PairTask, Planned, Stage, Table, each_sweep
from ldpcstat.stages.values import checked, text, wholes

_EDGE_UPDATES_A_SECOND = 5e8
_FRAME_OVERHEAD = 10
"""Drawing a frame's noise costs as much as this many iterations."""
_DRAWN_EDGES_A_SECOND = 1e6
_EDGES_A_MEGABYTE = 4000
_CHECKPOINT_SECONDS = 5.0
_DEFAULT_ITERATIONS = 200

_TABLE = Product("simulations", "Simulated frame and bit error rates.", ("simulations",))
_WATERFALL = Product(
    "waterfall",
    "Simulated error rates with 95% intervals. An arrow is the upper limit where no frame failed. "
    "Dotted lines mark the thresholds, and dashed ones those of the decoders. "
    "Thin curves are predictions, and dash-dotted ones the limit for any code of that length.",
    ("simulations", "thresholds"),
)


def _algorithm(given: object) -> str:
    parse_decoder(name := text(given))
    return name


def _max_errors(given: object) -> int | None:
    return None if is_unlimited(given) else checked(check_max_errors)(given)


class Settings(Experiment, Decoding):
    key, diagram_table = "simulate", "simulations"

    length: Annotated[list[int] | None, Read(wholes(1, MAX_EDGES))] = None
    lifting: Lifting = None
    lifting_rule: LiftingRule = None
    seed: Seeds = [0]
    max_frames: Annotated[int, Read(checked(check_max_frames))] = 1000
    max_errors: Annotated[int | None, Read(_max_errors)] = 100
    algorithm: Annotated[str, Read(_algorithm)] = SUM_PRODUCT
    scale: Annotated[float, Read(checked(check_scale))] = DEFAULT_SCALE
    reveal: Share = 0.0

    def choices(self, sweep: Sweep) -> list[Choice]:
        named = (
            Choice(
                chosen_rule(name, self.algorithm, self.scale)[0].name,
                schedule,
                _DEFAULT_ITERATIONS if limit is None else limit,
            )
            for name, schedule, limit in super().choices(sweep)
        )
        return list(dict.fromkeys(named))

    def option_notes(self, decoder: str, sweep: Sweep) -> tuple[str, ...]:
        """The warnings on the older `algorithm` and `scale`."""
        named = decoder if self.decoder or sweep.decoder else None
        return tuple(chosen_rule(named, self.algorithm, self.scale)[1])

    def marks_decoders(self, sweep: Sweep) -> bool:
        """Whether the waterfalls get each decoder's threshold."""
        return bool(self.decoder or self.schedule or sweep.asks_for_decoders)


class Tally(NamedTuple):
    """Of one seed. It ends with the fields of `Counts`."""

    code: str
    channel: str
    noise: float
    length: int
    decoder: str
    schedule: str
    max_iterations: int
    ebn0: float | None
    notes: str
    judged_bits: int
    frames: int
    frame_errors: int
    half_errors: int
    half_error_squares: float
    iterations: int


class Pooled(NamedTuple):
    code: str
    channel: str
    noise: float
    length: int
    algorithm: str
    seeds: int
    frames: int
    frame_errors: int
    fer: float
    fer_low: float
    fer_high: float
    ber: float
    ber_low: float
    ber_high: float
    overlap: float
    overlap_low: float
    overlap_high: float
    mean_iterations: float
    ebn0: float | None
    notes: str
    decoder: str | None
    schedule: str
    max_iterations: int | None


@dataclass(frozen=True)
class Simulate(PairTask):
    noise: float
    length: int
    seed: int
    lifting: int | None
    lifting_rule: str | None
    max_frames: int
    max_errors: int | None
    decoder: str
    schedule: str
    iterations: int
    reveal: float
    option_notes: tuple[str, ...]

    def cost(self, edges: float) -> Cost:
        """As if every frame took every iteration. The decoder runs a group of frames at once."""
        updates = edges * max(self.max_frames, GROUP) * (self.iterations + _FRAME_OVERHEAD)
        seconds = updates / _EDGE_UPDATES_A_SECOND + edges / _DRAWN_EDGES_A_SECOND
        return Cost(seconds, edges / _EDGES_A_MEGABYTE)

    def checkpoints(self, folder: Path) -> Path:
        return folder / replace(self, max_frames=0, max_errors=0, option_notes=()).id

    def run(self, folder: Path) -> Iterator[Tally]:
        """The counts are those that one run from the first frame would give."""
        from ldpcstat.montecarlo import sampling
        from ldpcstat.montecarlo.experiment import Experiment
        from ldpcstat.montecarlo.simulation import notes_on

        finite = sampling.sample(
            self.code.read(), self.length, self.seed, self.lifting, self.lifting_rule
        )
        rule, channel = parse_decoder(self.decoder), self.channel.read()
        experiment = Experiment(
            finite, rule, self.schedule, channel, self.noise, self.seed, self.reveal
        )
        kept, passing = self.checkpoints(folder), None
        max_errors = self.max_errors or MAX_FRAMES
        counts, stretch = self._resume(kept, max_errors), GROUP
        print(
            *self.names,
            f"at {self.noise:g}, seed {self.seed}: {counts.frames} frames are kept",
            flush=True,
        )
        while counts.frames < self.max_frames and counts.frame_errors < max_errors:
            frames = range(counts.frames, min(self.max_frames, counts.frames + stretch))
            left, start = max_errors - counts.frame_errors, time.monotonic()
            counts = counts.plus(experiment.run(frames, self.iterations, left))
            stretch *= 4 if time.monotonic() < start + _CHECKPOINT_SECONDS else 1
            latest = kept / f"{counts.frames}.json"
            ends_on_error = counts.frame_errors == max_errors
            write_text(latest, json.dumps({"ends_on_error": ends_on_error, **counts._asdict()}))
            if passing:
                passing.unlink(missing_ok=True)
            passing = latest
        about = *self.names, self.noise, self.length, self.decoder, self.schedule, self.iterations
        notes = " ".join([*notes_on(finite, channel, rule, self.schedule), *self.option_notes])
        wide = counts._replace(half_error_squares=float(counts.half_error_squares))  # type: ignore[arg-type]
        yield Tally._make([*about, self.decibels(self.noise), notes, experiment.judged_bits, *wide])

    def _resume(self, folder: Path, max_errors: int) -> Counts:
        """The furthest checkpoint that a run with these limits passes through."""
        usable = [Counts()]
        for path in folder.glob("[0-9]*.json"):
            with suppress(ValueError, FileNotFoundError):  # cut short, or just replaced
                values = json.loads(path.read_bytes())
                ends_on_error, counts = values.pop("ends_on_error"), Counts(**values)
                errors_before = counts.frame_errors - ends_on_error
                if counts.frames <= self.max_frames and errors_before < max_errors:
                    usable.append(counts)
        return max(usable)


def _edges_a_bit(code: Code) -> float:
    """A matrix may have no ensemble, but it always has degrees."""
    summary = summarise(code)
    mean_degree = sum(degree * share for degree, share in summary.variable_nodes.items())
    return mean_degree / (1 - summary.unsent_share)


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if not (block := grid.sweep.block(Settings)):
        return
    choices = block.choices(grid.sweep)
    for pair in grid.pairs:
        check_can_start(pair.code, block.reveal)
        wanted = block.length or [None]  # type: ignore[list-item]
        lengths = [lay_out(pair.code, n, block.lifting, block.lifting_rule).length for n in wanted]
        noises, edges_a_bit = pair.noises(block.levels(grid.sweep)), _edges_a_bit(pair.code)
        for (name, schedule, limit), length, noise in product(choices, lengths, noises):
            task = Simulate(
                *pair.references,
                noise=noise,
                length=length,
                seed=0,
                lifting=block.lifting,
                lifting_rule=block.lifting_rule,
                max_frames=block.max_frames,
                max_errors=block.max_errors,
                decoder=name or SUM_PRODUCT,
                schedule=schedule,
                iterations=limit or 0,
                reveal=block.reveal,
                option_notes=block.option_notes(name or SUM_PRODUCT, grid.sweep),
            )
            cost = task.cost(length * edges_a_bit)
            yield [(replace(task, seed=seed), cost) for seed in sorted(block.seed)]


def _add_counts(seeds: list[Tally]) -> Iterator[Pooled]:
    counts = reduce(Counts.plus, (Counts._make(tally[-len(Counts._fields) :]) for tally in seeds))
    first, found = seeds[0], rates(counts, seeds[0].judged_bits)
    about = first.code, first.channel, first.noise, first.length, parse_decoder(first.decoder).kind
    spread = [value for it in found for value in (it if isinstance(it, tuple) else [it])]
    decoder = first.decoder, first.schedule, first.max_iterations
    yield Pooled._make([*about, len(seeds), *spread, first.ebn0, first.notes, *decoder])


def _outputs(grid: Grid) -> Iterator[Output]:
    if block := grid.sweep.block(Settings):
        yield _TABLE.table(grid, "_simulations")
        reads = _WATERFALL.reads + ("decoders",) * block.marks_decoders(grid.sweep)
        is_predicted = any(it.key == "predict" for it in grid.sweep.blocks)
        yield from waterfalls(grid, block, reads + ("predictions",) * is_predicted)


def waterfalls(grid: Grid, block: Experiment, reads: tuple[str, ...]) -> Iterator[Output]:
    for output in _WATERFALL._replace(reads=reads).for_pairs(grid, grid.chosen_pairs):
        subject = output.subject._replace(in_decibels=block.in_decibels(grid.sweep), shows=reads)
        yield output._replace(subject=subject)


STAGE = Stage(
    "simulate",
    Simulate,
    Tally,
    (Table("simulations", Pooled, _add_counts),),
    each_sweep(Settings.key, _plan),
    settings=Settings,
    outputs=_outputs,
    figures=(_WATERFALL.kind,),
)
