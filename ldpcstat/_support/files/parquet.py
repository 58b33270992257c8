"""Parquet files whose columns are the fields of a named tuple, with the format version."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import ldpcstat
from ldpcstat._support.files.writing import atomic

FORMAT_VERSION = 3
FORMAT_KEY, VERSION_KEY = b"ldpcstat.format_version", b"ldpcstat.version"

_ROW_GROUP = 5_000
_PLAIN = {str: pa.string(), int: pa.int64(), float: pa.float64()}
_TYPES: dict[object, pa.DataType] = {
    bool: pa.bool_(),
    list[bool]: pa.list_(pa.bool_()),
    list[int]: pa.list_(pa.int64()),
    list[float]: pa.list_(pa.float64()),
}
_TYPES |= {hint: kind for plain, kind in _PLAIN.items() for hint in (plain, plain | None)}


def schema_of(columns: Mapping[str, object]) -> pa.Schema:
    """From the type hint of each column."""
    return pa.schema(
        [(name, _TYPES[hint]) for name, hint in columns.items()],
        metadata={FORMAT_KEY: str(FORMAT_VERSION), VERSION_KEY: ldpcstat.__version__},
    )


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


def write_rows(path: Path, schema: pa.Schema, rows: Iterable[tuple[object, ...]]) -> None:
    """Rows are written as they come, so memory does not grow."""
    with parquet_writer(path, schema) as writer:
        remaining = iter(rows)
        while chunk := list(islice(remaining, _ROW_GROUP)):
            writer.write_table(pa.table(list(zip(*chunk, strict=True)), schema=schema))
