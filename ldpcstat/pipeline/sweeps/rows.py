"""The rows of a parquet file, from the fields of an operation's result."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from ldpcstat._support.results import cells_of, columns_of, fields_of
from ldpcstat.pipeline.sweeps.stage import Row


def row_type(
    name: str,
    result: type,
    *,
    first: str = "",
    extra: Mapping[str, object] | None = None,
    without: Collection[str] = (),
) -> type[Row]:
    """A named tuple with a column for each field of `result`, so a new field needs nothing here.

    `first` names the columns whose order is released, and `extra` has the types of any others.
    """
    columns = columns_of(result) | dict(extra or {})
    names = [
        column for column in dict.fromkeys([*first.split(), *columns]) if column not in without
    ]
    make: Any = NamedTuple
    kind: type[Row] = make(name, [(column, columns[column]) for column in names])
    return kind


def row_of(kind: type[Row], result: object, **extra: object) -> Row:
    return row_from(kind, fields_of(result) | extra)


def row_from(kind: type[Row], values: dict[str, object]) -> Row:
    """Values without a column are left out."""
    cells = cells_of(values)
    row: Any = kind
    made: Row = row(**{column: cells[column] for column in row._fields})
    return made
