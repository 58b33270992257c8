"""Frames through a finite code and its decoder. Asking for more frames keeps those already run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ldpcstat.codes import Code
from ldpcstat.codes.node_counts import check_can_start, lay_out
from ldpcstat.codes.summary import summarise
from ldpcstat.decoding.specification import chosen_rule, parse_decoder
from ldpcstat.pipeline.batches import SHARE_SECONDS
from ldpcstat.pipeline.sweeps.grid import Grid, Pair
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.rows import row_from, row_of, row_type
from ldpcstat.pipeline.sweeps.settings import BlockAtLevels, Choice, DecoderLists, Sweep
from ldpcstat.pipeline.sweeps.sharing import Claims, block_size, blocks
from ldpcstat.pipeline.sweeps.stage import (
    Cost,
    OperationTask,
    ParquetTable,
    Planned,
    Row,
    Stage,
    each_sweep,
    settings_of,
)
from ldpcstat.simulation.checkpoints import Checkpoints
from ldpcstat.simulation.counts import GROUP, Counts, MessageRates, message_rates, rates
from ldpcstat.simulation.options import SimulateOptions
from ldpcstat.simulation.result import Simulation

if TYPE_CHECKING:
    from ldpcstat.simulation.frame_loop import FrameLoop
    from ldpcstat.simulation.simulator import Simulator

_EDGE_UPDATES_A_SECOND = 5e8
_FRAME_OVERHEAD = 10
"""Drawing a frame's noise costs as much as this many iterations."""
_DRAWN_EDGES_A_SECOND = 1e6
_EDGES_A_MEGABYTE = 4000
_FIXED_POINT_GROUP = 32
"""A fixed-point decoder runs this many frames at once."""
_LIMITS = ("max_frames", "max_errors")
"""Runs that differ only in these share their checkpoints."""

_TABLE = Product("simulations", "Simulated frame and bit error rates.", ("simulations",))
_WATERFALL = Product(
    "waterfall",
    "Simulated error rates with 95% intervals. An arrow is the upper limit where no frame failed. "
    "Dotted lines mark the thresholds, and dashed ones those of the decoders. "
    "Thin curves are predictions, and dash-dotted ones the limit for any code of that length.",
    ("simulations", "thresholds"),
)
SeedRow = row_type("SeedRow", Simulation, without=["seed"])
SimulationRow = row_type(
    "SimulationRow",
    Simulation,
    first="code channel noise length algorithm seeds",
    extra={"algorithm": str, "seeds": int},
    without=[
        "seed",
        "counted_bits",
        "half_errors",
        "half_error_squares",
        "total_iterations",
        "message_bits",
        "message_half_errors",
        "message_half_error_squares",
    ],
)


class SimulateBlock(BlockAtLevels, DecoderLists):
    key, diagram_table, options = "simulate", "simulations", SimulateOptions

    def choices(self, sweep: Sweep) -> list[Choice]:
        """With the full name of each decoder, and the limit that it runs to."""
        algorithm, scale = self.value("algorithm"), self.value("scale")
        named = (
            Choice(
                decoder=chosen_rule(name, algorithm, scale)[0].name,
                schedule=schedule,
                iterations=SimulateOptions.iterations if limit is None else limit,
            )
            for name, schedule, limit in super().choices(sweep)
        )
        return list(dict.fromkeys(named))

    def marks_decoders(self, sweep: Sweep) -> bool:
        """Whether the waterfalls get each decoder's threshold."""
        return bool(self.decoder or self.schedule or sweep.asks_for_decoders)


@dataclass(frozen=True)
class Simulate(OperationTask):
    def checkpoints(self, folder: Path) -> Path:
        settings = tuple(it for it in self.settings if it[0] not in _LIMITS)
        return folder / replace(self, settings=settings).id

    def run(self, folder: Path) -> Iterator[Row]:
        """It runs whichever frames the checkpoints lack, so it needs no other job."""
        options = SimulateOptions(**self.arguments())
        checkpoints = Checkpoints(self.checkpoints(folder), options.max_errors)
        checkpoints.refresh()
        counts = checkpoints.resume(Counts(), options.max_frames)
        self._say(f"{counts.frames} frames are kept")
        simulator, loop = self._simulator_and_loop()
        run = partial(loop.run, iterations=options.iterations)
        counts = checkpoints.go_on(run, counts, options.max_frames)
        yield row_of(SeedRow, simulator.result(loop, counts))

    def share(self, folder: Path, claims: Claims) -> None:
        options = SimulateOptions(**self.arguments())
        edges = (options.length or 0) * _edges_a_bit(self.code.read())
        checkpoints = Checkpoints(self.checkpoints(folder), options.max_errors)
        checkpoints.refresh()
        gap = checkpoints.first_gap(0)
        prepared = cache(self._simulator_and_loop)  # a job that finds no work draws no matrix
        for block in blocks(options.max_frames, _frame_seconds(options, edges), _group(options)):
            if checkpoints.has_its_errors(gap):
                return
            if gap.frames >= block.stop or not claims.take(block.start):
                continue
            checkpoints.refresh()
            gap = checkpoints.first_gap(block.start)
            if gap.frames < block.stop and not checkpoints.has_its_errors(gap):
                kept = gap.frames - block.start
                self._say(f"frames {block.start} to {block.stop - 1}: {kept} frames are kept")
                _, loop = prepared()
                run = partial(loop.run, iterations=options.iterations)
                gap = checkpoints.go_on(run, gap, block.stop)

    def _simulator_and_loop(self) -> tuple["Simulator", "FrameLoop"]:
        from ldpcstat.simulation.simulator import Simulator

        arguments = self.arguments()
        simulator = Simulator(SimulateOptions(**arguments))
        noise = simulator.channel.level(arguments["noise"], None, simulator.rate.value)
        return simulator, simulator.frame_loop(noise)

    def _say(self, what: str) -> None:
        settings = dict(self.settings)
        point = f"at {settings['noise']:g}, seed {settings.get('seed', SimulateOptions.seed)}"
        print(*self.names, f"{point}: {what}", flush=True)


def _edges_a_bit(code: Code) -> float:
    """A matrix may have no ensemble, but it always has degrees."""
    summary = summarise(code)
    mean_degree = sum(degree * share for degree, share in summary.variable_nodes.items())
    return mean_degree / (1 - summary.unsent_share)


def _frame_seconds(options: SimulateOptions, edges: float) -> float:
    """As if every frame took every iteration."""
    return edges * (options.iterations + _FRAME_OVERHEAD) / _EDGE_UPDATES_A_SECOND


def _group(options: SimulateOptions) -> int:
    """The decoder runs this many frames at once."""
    decoder, _ = chosen_rule(options.decoder, options.algorithm, options.scale)
    return _FIXED_POINT_GROUP if decoder.is_whole else GROUP


def _cost(options: SimulateOptions, edges: float, most_jobs: int) -> Cost:
    a_frame, group = _frame_seconds(options, edges), _group(options)
    drawing = edges / _DRAWN_EDGES_A_SECOND
    decoding = a_frame * max(options.max_frames, GROUP)
    cost = Cost(seconds=decoding + drawing, megabytes=edges / _EDGES_A_MEGABYTE)
    if decoding <= SHARE_SECONDS or options.max_frames <= group:
        return cost
    # Merging runs again the block in which a limit falls.
    last_block = a_frame * block_size(options.max_frames, a_frame, group)
    return cost._replace(sharing_jobs=most_jobs, merging_seconds=last_block + drawing)


def _runs(block: SimulateBlock, pair: Pair) -> Iterator[tuple[SimulateOptions, float]]:
    """The options that the block's own keys multiply out to, but for the seed; and the edges."""
    edges_a_bit = _edges_a_bit(pair.code)
    for arguments in block.combinations(without=["seed"]):
        options = SimulateOptions(pair.code, pair.channel, **arguments)
        if not pair.code.standard:  # its table is not at hand yet
            check_can_start(pair.code, options.reveal)
        length = lay_out(pair.code, options.length, options.lifting, options.lifting_rule).length
        yield replace(options, length=length), length * edges_a_bit


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if not (block := grid.sweep.block(SimulateBlock)):
        return
    choices, is_named = block.choices(grid.sweep), bool(block.decoder or grid.sweep.decoder)
    levels = block.levels(grid.sweep)
    for pair in grid.pairs:
        points = [
            (run, edges, noise)
            for run, edges in _runs(block, pair)
            for noise in pair.finite_noises(levels, run.length, run.lifting, run.lifting_rule)
        ]
        for choice, (run, edges, noise) in product(choices, points):
            options = replace(
                run,
                noise=noise,
                decoder=choice.decoder if is_named else None,
                schedule=choice.schedule,
                iterations=choice.iterations or 0,
            )
            each_seed = (replace(options, seed=seed) for seed in sorted(block.value("seed")))
            cost = _cost(options, edges, grid.simulation_jobs)
            yield [(Simulate(*pair.references, settings_of(it)), cost) for it in each_seed]


def _over_all_seeds(seeds: list[Any]) -> Iterator[Row]:
    """`seeds` has a `SeedRow` for each."""
    each = (
        Counts(
            frames=row.frames,
            frame_errors=row.frame_errors,
            half_errors=row.half_errors,
            half_error_squares=row.half_error_squares,
            iterations=row.total_iterations,
        )
        for row in seeds
    )
    first = seeds[0]
    pooled = rates(reduce(Counts.plus, each), first.counted_bits)._asdict()
    pooled |= _pooled_message_rates(seeds)._asdict()
    about = {"algorithm": parse_decoder(first.decoder).kind, "seeds": len(seeds)}
    yield row_from(SimulationRow, first._asdict() | pooled | about)


def _pooled_message_rates(seeds: list[Any]) -> MessageRates:
    """The matrices of two seeds can differ in rank, and so in the length of their message.

    The errors are taken over the mean length of all frames. That is a fraction, whose denominator
    scales the errors, so that the counts stay whole numbers.
    """
    frames = sum(row.frames for row in seeds)
    mean_bits = Fraction(sum(row.frames * row.message_bits for row in seeds), frames)
    scale = mean_bits.denominator
    counts = Counts(
        frames=frames,
        message_frame_errors=sum(row.message_frame_errors for row in seeds),
        message_half_errors=scale * sum(row.message_half_errors for row in seeds),
        message_half_error_squares=scale**2 * sum(row.message_half_error_squares for row in seeds),
    )
    return message_rates(counts, mean_bits.numerator)


def _outputs(grid: Grid) -> Iterator[Output]:
    if not (block := grid.sweep.block(SimulateBlock)):
        return
    yield _TABLE.table(grid, "_simulations")
    reads = _WATERFALL.reads
    if block.marks_decoders(grid.sweep):
        reads += ("decoders",)
    if any(other.key == "predict" for other in grid.sweep.blocks):
        reads += ("predictions",)
    yield from waterfalls(grid, block, reads)


def waterfalls(grid: Grid, block: BlockAtLevels, reads: tuple[str, ...]) -> Iterator[Output]:
    for output in _WATERFALL._replace(reads=reads).for_pairs(grid, grid.chosen_pairs):
        subject = output.subject._replace(in_decibels=block.in_decibels(grid.sweep), shows=reads)
        yield output._replace(subject=subject)


STAGE = Stage(
    name="simulate",
    task=Simulate,
    row=SeedRow,
    tables=(ParquetTable("simulations", SimulationRow, merge=_over_all_seeds),),
    plan=each_sweep(SimulateBlock.key, _plan),
    settings=SimulateBlock,
    outputs=_outputs,
    figures=(_WATERFALL.kind,),
)
