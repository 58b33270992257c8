"""Merge batches into the published tables, in an order that does not depend on the batching."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, get_type_hints

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ldpcstat._support.errors import FileError
from ldpcstat._support.files.parquet import parquet_writer, read_parquet, schema_of, write_rows
from ldpcstat.pipeline.batches import Batch
from ldpcstat.pipeline.records import Gathering
from ldpcstat.pipeline.sweeps import registry
from ldpcstat.pipeline.sweeps.references import ChangedInput
from ldpcstat.pipeline.sweeps.stage import ParquetTable, Row
from ldpcstat.pipeline.work import FAILURE_COLUMNS

_TASKS_AT_ONCE = 128
_FAILED = "failed_reason"


class _TaskPlace(NamedTuple):
    group: int
    sweep: str | None
    task: str
    batch: int


def gather(output: Path, sources: list[Gathering]) -> None:
    for source in sources:
        _require_every_task(source)
    if output.stem == registry.FAILURES.name:
        failures = (row for source in sources for row in _failures(source))
        return write_rows(output, schema_of(registry.FAILURES.columns), failures)
    (source,) = sources
    (table,) = (each for each in registry.stage(source.stage).tables if each.name == output.stem)
    schema = schema_of(table.columns)
    if table.merge:
        return write_rows(output, schema, _merged_groups(source, table))
    with parquet_writer(output, schema) as writer:
        for chunk in _chunks(source, failed=False):
            rows = _once_a_level(chunk) if table.is_shared else chunk
            writer.write_table(rows.select(schema.names).cast(schema))


def _require_every_task(source: Gathering) -> None:
    lists = [Batch(path).skipped for path in source.batches]
    lacking = {
        (key, i)
        for i, path in enumerate(lists)
        if path.exists()
        for key in path.read_text().split()
    }
    if lacking and any(task in lacking for _, tasks in source.groups for task in tasks):
        raise ChangedInput("an input file has changed since the run began; start the run again")


def _failures(source: Gathering) -> Iterator[Row]:
    for chunk in _chunks(source, failed=True):
        for row in _tuples(chunk, list(FAILURE_COLUMNS)):
            yield (source.stage, *row)


def _merged_groups(source: Gathering, table: ParquetTable) -> Iterator[Row]:
    kind = registry.stage(source.stage).row
    assert table.merge
    for chunk in _chunks(source, failed=False):
        rows = _tuples(chunk, ["number", "sweep", *get_type_hints(kind)])
        for (_, sweep), group in groupby(rows, itemgetter(0, 1)):
            for row in table.merge([kind(*row[2:]) for row in group]):
                yield row if table.is_shared else (sweep, *row)


def _tuples(chunk: pa.Table, columns: list[str]) -> Iterator[Row]:
    return zip(*(chunk[name].to_pylist() for name in columns), strict=True)


def _chunks(source: Gathering, failed: bool) -> Iterator[pa.Table]:
    """A few whole groups at a time, so that memory does not grow with the sweep."""
    read = lru_cache(maxsize=2)(lambda batch: _by_task(source.batches[batch], failed))
    waiting: list[_TaskPlace] = []
    for number, (sweep, tasks) in enumerate(source.groups, start=1):
        waiting += [
            _TaskPlace(group=number, sweep=sweep, task=task, batch=batch) for task, batch in tasks
        ]
        if len(waiting) >= _TASKS_AT_ONCE or number == len(source.groups):
            by_batch = sorted(waiting, key=lambda place: place.batch)
            rows_at = {place: read(place.batch).get(place.task) for place in by_batch}
            parts = {place: rows_at[place] for place in waiting if rows_at[place]}
            if parts:
                yield _in_order(parts, "failed_noise" if failed else "noise")
            waiting = []


def _by_task(path: Path, failed: bool) -> dict[str, pa.Table]:
    """The failures or the results of each task in a batch, where they lie together."""
    try:
        if failed and not pc.count(read_parquet(path, [_FAILED])[_FAILED]).as_py():
            return {}
        rows = read_parquet(path)
    except pa.ArrowInvalid:
        path.unlink(missing_ok=True)
        raise FileError(f"{path} was damaged, and is deleted; start the run again") from None
    is_wanted = pc.is_valid(rows[_FAILED]) if failed else pc.is_null(rows[_FAILED])
    rows = rows.filter(is_wanted).combine_chunks()
    tasks, start = {}, 0
    for run in pc.value_counts(rows["task"]).to_pylist():
        tasks[run["values"]] = rows.slice(start, run["counts"])
        start += run["counts"]
    return tasks


def _in_order(parts: dict[_TaskPlace, pa.Table], column: str) -> pa.Table:
    """Of group, then noise, then task."""
    rows = pa.concat_tables(parts.values())
    task = np.repeat(np.arange(len(parts)), [len(part) for part in parts.values()])
    group = np.array([wanted.group for wanted in parts])[task]
    if column in rows.column_names:
        noise = rows[column].fill_null(-1.0).to_numpy()
    else:
        noise = np.zeros_like(task)
    order = np.lexsort((task, noise, group))
    sweeps = pa.array([wanted.sweep for wanted in parts], pa.string()).take(task[order])
    rows = rows.take(order).append_column("sweep", sweeps)
    return rows.append_column("number", [group[order]]).append_column("place", [task[order]])


def _once_a_level(rows: pa.Table) -> pa.Table:
    """Where the grids of two sweeps share a noise level, one task counts."""
    if "noise" not in rows.column_names:
        return rows
    group, noise, task = (rows[name].to_numpy() for name in ("number", "noise", "place"))
    is_first = np.append(True, (np.diff(group) != 0) | (np.diff(noise) != 0))
    return rows.filter(task == task[is_first][is_first.cumsum() - 1])
