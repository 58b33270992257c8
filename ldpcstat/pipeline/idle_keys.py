"""Keys of a sweep that change nothing. A run goes on, and says so."""

from collections.abc import Iterator

from ldpcstat._support.notes import WARNING
from ldpcstat.decoding.specification import LAYERED, parse_decoder
from ldpcstat.pipeline.sweeps.grid import Grid
from ldpcstat.pipeline.sweeps.registry import stages
from ldpcstat.pipeline.sweeps.settings import Block, DecoderLists, Sweep

_FOR_CODES = (
    "noise",
    "ebn0",
    "decoder",
    "schedule",
    "iterations",
    "target",
    "punctured_share",
    "describe",
    "table",
    "tolerance",
)
_WATERFALL_BLOCKS = {"simulate", "predict", "floor"}


def idle_keys(grid: Grid) -> list[str]:
    return [f"{WARNING}sweeps: {grid.sweep.name!r}: {reason}" for reason in _reasons(grid)]


def _reasons(grid: Grid) -> Iterator[str]:
    sweep, given = grid.sweep, grid.sweep.model_fields_set
    if not grid.codes:
        yield from (f"{key} has no effect without codes." for key in _FOR_CODES if key in given)
    if sweep.axis and _WATERFALL_BLOCKS.isdisjoint(block.key for block in sweep.blocks):
        yield "axis has no effect without simulate, predict or floor."
    if "figures" in given and sweep.figures:
        outputs = (output for stage in stages() for output in stage.outputs(grid))
        drawn = {output.subject.kind for output in outputs if output.folder == "figures"}
        if missing := [kind for kind in sweep.figures if kind not in drawn]:
            yield f"figures: nothing in this sweep is drawn as {', '.join(missing)}."
    yield from dict.fromkeys(_about_decoders(sweep))


def _about_decoders(sweep: Sweep) -> Iterator[str]:
    for block in [sweep, *sweep.blocks]:
        if not isinstance(block, DecoderLists):
            continue
        names, schedules = block.decoder or sweep.decoder, block.schedule or sweep.schedule
        for name in names or ():
            if LAYERED in (schedules or ()) and parse_decoder(name).is_gallagers:
                yield f"{name} has no layered schedule, so it only floods."
        limits = block.iterations or sweep.iterations or ()
        if isinstance(block, Block) and None in limits:
            yield f"{block.key} needs a limit on iterations, so unlimited is its default limit."
