"""Frames through a finite code and its decoder. Asking for more frames keeps those already run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from pathlib import Path
from typing import Any

from ldpcstat.codes import Code
from ldpcstat.codes.node_counts import check_can_start, lay_out
from ldpcstat.codes.summary import summarise
from ldpcstat.decoding.specification import chosen_rule, parse_decoder
from ldpcstat.pipeline.sweeps.grid import Grid, Pair
from ldpcstat.pipeline.sweeps.outputs import Output, Product
from ldpcstat.pipeline.sweeps.rows import row_from, row_of, row_type
from ldpcstat.pipeline.sweeps.settings import BlockAtLevels, Choice, DecoderLists, Sweep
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
from ldpcstat.simulation.counts import GROUP, Counts, rates
from ldpcstat.simulation.options import SimulateOptions
from ldpcstat.simulation.result import Simulation

_EDGE_UPDATES_A_SECOND = 5e8
_FRAME_OVERHEAD = 10
"""Drawing a frame's noise costs as much as this many iterations."""
_DRAWN_EDGES_A_SECOND = 1e6
_EDGES_A_MEGABYTE = 4000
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
    without=["seed", "counted_bits", "half_errors", "half_error_squares", "total_iterations"],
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
        from ldpcstat.simulation.simulate import run_simulation

        options = SimulateOptions(**self.arguments())
        checkpoints = Checkpoints(self.checkpoints(folder), options.max_frames, options.max_errors)
        kept = f"{checkpoints.resume().frames} frames are kept"
        print(*self.names, f"at {options.noise:g}, seed {options.seed}: {kept}", flush=True)
        yield row_of(SeedRow, run_simulation(options, checkpoints))


def _edges_a_bit(code: Code) -> float:
    """A matrix may have no ensemble, but it always has degrees."""
    summary = summarise(code)
    mean_degree = sum(degree * share for degree, share in summary.variable_nodes.items())
    return mean_degree / (1 - summary.unsent_share)


def _cost(options: SimulateOptions, edges: float) -> Cost:
    """As if every frame took every iteration. The decoder runs a group of frames at once."""
    updates = edges * max(options.max_frames, GROUP) * (options.iterations + _FRAME_OVERHEAD)
    seconds = updates / _EDGE_UPDATES_A_SECOND + edges / _DRAWN_EDGES_A_SECOND
    return Cost(seconds, edges / _EDGES_A_MEGABYTE)


def _runs(block: SimulateBlock, pair: Pair) -> Iterator[tuple[SimulateOptions, float]]:
    """The options that the block's own keys multiply out to, but for the seed; and the edges."""
    edges_a_bit = _edges_a_bit(pair.code)
    for arguments in block.combinations(without=["seed"]):
        options = SimulateOptions(pair.code, pair.channel, **arguments)
        check_can_start(pair.code, options.reveal)
        length = lay_out(pair.code, options.length, options.lifting, options.lifting_rule).length
        yield replace(options, length=length), length * edges_a_bit


def _plan(grid: Grid) -> Iterator[list[Planned]]:
    if not (block := grid.sweep.block(SimulateBlock)):
        return
    choices, is_named = block.choices(grid.sweep), bool(block.decoder or grid.sweep.decoder)
    for pair in grid.pairs:
        noises = pair.noises(block.levels(grid.sweep))
        for choice, (run, edges), noise in product(choices, _runs(block, pair), noises):
            options = replace(
                run,
                noise=noise,
                decoder=choice.decoder if is_named else None,
                schedule=choice.schedule,
                iterations=choice.iterations or 0,
            )
            each_seed = (replace(options, seed=seed) for seed in sorted(block.value("seed")))
            cost = _cost(options, edges)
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
    about = {"algorithm": parse_decoder(first.decoder).kind, "seeds": len(seeds)}
    yield row_from(SimulationRow, first._asdict() | pooled | about)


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
