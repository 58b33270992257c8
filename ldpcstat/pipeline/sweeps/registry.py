"""Every stage. A new one is a file, a line here, and a rule."""

from importlib import import_module
from typing import NamedTuple

from ldpcstat.pipeline.sweeps.stage import ParquetTable, Stage

_MODULES = (
    "solve",
    "thresholds",
    "trace",
    "decoders",
    "evolve",
    "simulate",
    "predict",
    "population",
    "design",
    "protograph",
    "construct",
    "lift",
    "describe",
    "distance",
    "trapping_sets",
    "floor",
)


class Failed(NamedTuple):
    stage: str
    code: str
    channel: str
    noise: float | None
    reason: str


FAILURES = ParquetTable("failures", Failed, is_shared=True)


def stage(name: str) -> Stage:
    """A job imports only its own."""
    found: Stage = import_module(f"ldpcstat.pipeline.stages.{name}").STAGE
    return found


def stages() -> list[Stage]:
    return list(map(stage, _MODULES))


def tables() -> dict[str, ParquetTable]:
    return {table.name: table for each in stages() for table in each.tables} | {
        "failures": FAILURES
    }
