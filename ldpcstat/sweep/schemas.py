"""The columns of each parquet file, and the format version that they all carry."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import ldpcstat
from ldpcstat.text import atomic

FORMAT_VERSION = 2
FORMAT_KEY, VERSION_KEY = b"ldpcstat.format_version", b"ldpcstat.version"
DENSITIES = ("pi", "pi_hat", "rho", "rho_hat", "P")

_ROW_GROUP = 5_000
_TYPES = {
    "": pa.float64(),
    "text": pa.string(),
    "whole": pa.int64(),
    "list": pa.list_(pa.float64()),
}
_PAIR = "code:text C:whole K:whole L:whole channel:text"
_SOLUTION = f"{_PAIR} noise kind:text state:text overlap free_energy entropy branch:whole"
_RUN = "code:text channel:text noise"
_DECODER = f"{_RUN} length:whole algorithm:text"
_ESTIMATES = "overlap overlap_error entropy entropy_error"
_THRESHOLDS = (
    f"{_PAIR} bias length:whole width:whole rate spinodal thermodynamic bifurcation stability "
    "shannon error group:text gap_bits notes:text undetermined:text"
)
_EVOLUTION = f"{_RUN} iteration:whole error_probability error columns:list"
_DESIGNS = "channel:text rate max_degree:whole spinodal shannon error gap gap_bits gap_db text:text"


def _schema(columns: str) -> pa.Schema:
    return pa.schema(
        [(name, _TYPES[kind]) for name, _, kind in (c.partition(":") for c in columns.split())],
        metadata={FORMAT_KEY: str(FORMAT_VERSION), VERSION_KEY: ldpcstat.__version__},
    )


TABLES = {
    "points": _schema(_SOLUTION),
    "thresholds": _schema(_THRESHOLDS),
    "failures": _schema(f"stage:text {_RUN} reason:text"),
    "curves": _schema(f"sweep:text {_SOLUTION}"),
    "evolution": _schema(f"sweep:text {_EVOLUTION}"),
    "simulations": _schema(
        f"sweep:text {_DECODER} seeds:whole frames:whole frame_errors:whole fer fer_low fer_high "
        "ber ber_low ber_high overlap overlap_low overlap_high mean_iterations"
    ),
    "population": _schema(f"sweep:text {_RUN} seeds:whole {_ESTIMATES}"),
    "densities": _schema(f"sweep:text {_RUN} density:text x value"),
    "designs": _schema(f"sweep:text {_DESIGNS}"),
}

BATCHES = {
    stage: _schema(f"task:text failure:text {columns}")
    for stage, columns in {
        "solve": _SOLUTION,
        "thresholds": _THRESHOLDS,
        "trace": _SOLUTION,
        "evolve": _EVOLUTION,
        "simulate": f"{_DECODER} judged_bits:whole frames:whole frame_errors:whole "
        "half_errors:whole half_error_squares iterations:whole",
        "population": f"{_RUN} {_ESTIMATES} {' '.join(f'{name}:list' for name in DENSITIES)}",
        "design": _DESIGNS,
    }.items()
}
"""What a job writes. A row with a `failure` has no results."""


@contextmanager
def parquet_writer(path: Path, schema: pa.Schema) -> Iterator[pq.ParquetWriter]:
    with (
        atomic(path) as scratch,
        pa.OSFile(str(scratch), "wb") as file,
        pq.ParquetWriter(file, schema) as writer,
    ):
        yield writer


def read_parquet(path: str | Path, columns: list[str] | None = None) -> pa.Table:
    """As a plain file, since pyarrow takes a path with a colon for an address."""
    with pa.OSFile(str(path)) as file:
        return pq.ParquetFile(file, pre_buffer=False).read(columns, use_threads=False)


def write_rows(path: Path, schema: pa.Schema, rows: Iterable[dict]) -> None:
    """Missing columns are null. Rows are written as they come, so memory does not grow."""
    with parquet_writer(path, schema) as writer:
        remaining = iter(rows)
        while chunk := list(islice(remaining, _ROW_GROUP)):
            writer.write_table(pa.Table.from_pylist(chunk, schema))
