"""Open a folder of results."""

import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.parquet import FORMAT_KEY, FORMAT_VERSION, read_parquet, schema_of
from ldpcstat._support.notes import warned
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.pipeline.outdated import doubts
from ldpcstat.pipeline.sweeps.registry import tables


@dataclass(frozen=True, eq=False)
class Results:
    """One data frame for each parquet file. One that the config did not ask for is empty."""

    points: pd.DataFrame
    thresholds: pd.DataFrame
    failures: pd.DataFrame
    curves: pd.DataFrame
    evolution: pd.DataFrame
    simulations: pd.DataFrame
    population: pd.DataFrame
    densities: pd.DataFrame
    designs: pd.DataFrame

    def __getitem__(self, name: str) -> pd.DataFrame:
        return vars(self)[name]

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> pd.DataFrame: ...


def load_results(folder: str | Path = "results") -> Results:
    """The tables of a finished run, after a check of their format version."""
    frames = {name: load_table(Path(folder), name) for name in tables()}
    results = Results(*(frames[field.name] for field in fields(Results)))
    vars(results).update(frames)  # a new stage's table needs no field of its own
    return results


def load_table(folder: Path, name: str) -> pd.DataFrame:
    path = folder / f"{name}.parquet"
    if not path.exists():
        if tables()[name].is_shared:
            raise InputError(f"{path} does not exist: {folder} does not hold a finished run")
        return schema_of(tables()[name].columns).empty_table().to_pandas()
    try:
        table = read_parquet(path)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path} cannot be read as parquet: {error}") from None
    version = (table.schema.metadata or {}).get(FORMAT_KEY, b"").decode(errors="replace")
    if not version:
        raise InputError(f"{path} has no format version, so ldpcstat did not write it")
    if version not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{path} has format version {version}, but this ldpcstat reads versions 1 to "
            f"{FORMAT_VERSION}. Install the release that wrote it, or a later one"
        )
    if doubt := doubts(name, table):
        warned(f"{path} has {doubt} The next run of the pipeline computes them again.")
    if version == "1" and name == "thresholds":
        names = [_undetermined_in(notes or "") for notes in table["notes"].to_pylist()]
        table = table.append_column("undetermined", pa.array(names, pa.string()))
    if version == "1" and name in ("evolution", "simulations"):
        # Min-sum's scale was not stored, so its full name is not known.
        kinds = (
            table["algorithm"].to_pylist() if name == "simulations" else [SUM_PRODUCT] * len(table)
        )
        known = [kind if kind == SUM_PRODUCT else None for kind in kinds]
        table = table.append_column("decoder", pa.array(known, pa.string()))
        table = table.append_column("schedule", pa.array([FLOODING] * len(table), pa.string()))
    for field in schema_of(tables()[name].columns):
        if field.name not in table.column_names:
            table = table.append_column(field, pa.nulls(len(table), field.type))
    order = list(tables()[name].columns)
    return table.select([*order, *(it for it in table.column_names if it not in order)]).to_pandas()


def _undetermined_in(notes: str) -> str:
    """Version 1 told a threshold that is not known from one that does not exist only in words."""
    names = re.findall(r"The (\w+) threshold lies \w+ the channel's known", notes)
    return " ".join(["thermodynamic"] * ("MAP threshold is not computed" in notes) + names)
