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
    """The tables of a finished run, with one pandas data frame for each parquet file.

    A table that the config did not ask for is empty. `results["points"]` is `results.points`.

    Attributes
    ----------
    points
        A row for each solution at each noise level of the grid.
    thresholds
        A row for each code and channel, with its BP and MAP thresholds.
    failures
        A row for each point that gave no result, with the reason.
    curves
        A row for each point of a diagram of solutions.
    evolution
        A row for each iteration of density evolution.
    simulations
        A row for each simulated decoder, length and noise level, over all seeds.
    population, densities
        A row for each noise level of population dynamics, and for each bin of its densities.
    designs, protographs, constructions
        A row for each designed degree distribution, designed protograph and constructed code.
    lifts
        A row for each lifted ensemble and length.
    decoders
        A row for each decoder's threshold.
    predictions
        A row for each predicted point of a waterfall.
    matrices
        A row for each described code.
    distances, trapping_sets, floors
        A row for each searched matrix, each class of its trapping sets, and each level of a floor.

    Examples
    --------
    >>> results = load_results("results")  # doctest: +SKIP
    >>> results.thresholds[["code", "channel", "bp_threshold"]]  # doctest: +SKIP
               code channel  bp_threshold
    0  gallager:3,6     bec       0.42944
    """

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
    """Read the tables of a finished run, which this or any earlier release may have written.

    A table with the column `spinodal` also gets it as `bp_threshold`, and one with
    `thermodynamic` as `map_threshold`, just as in `Thresholds`. The files have only the paper's
    names.

    Parameters
    ----------
    folder
        The folder that holds the parquet files.

    Returns
    -------
    Results
        A pandas data frame for each table.

    Examples
    --------
    >>> results = load_results("results")  # doctest: +SKIP
    >>> results.thresholds[["code", "bp_threshold", "map_threshold"]]  # doctest: +SKIP
               code  bp_threshold  map_threshold
    0  gallager:3,6       0.42944       0.488151

    A folder without a finished run is refused:

    >>> load_results("no-run")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    ldpcstat...InputError: ... no-run does not hold a finished run
    """
    frames = {name: load_table(Path(folder), name) for name in tables()}
    for name, frame in frames.items():
        _add_coding_names(frame, name)
    results = Results(**{field.name: frames[field.name] for field in fields(Results)})
    vars(results).update(frames)  # a new stage's table needs no field of its own
    return results


def _add_coding_names(frame: pd.DataFrame, table_name: str) -> None:
    """Add the columns that `Thresholds` has as properties, where the table has their source."""
    if "spinodal" in frame:
        _add_threshold(frame, "bp_threshold", frame["spinodal"])
    # In any other table, ebn0 is the row's noise level and not its threshold.
    if table_name in ("thresholds", "decoders"):
        frame["bp_threshold_ebn0"] = frame["ebn0"]
    if "thermodynamic" in frame:
        _add_threshold(frame, "map_threshold", frame["thermodynamic"])


def _add_threshold(frame: pd.DataFrame, name: str, values: pd.Series) -> None:
    frame[name] = values
    if "error" in frame:
        frame[f"{name}_error"] = frame["error"].where(values.notna())


def load_table(folder: Path, name: str) -> pd.DataFrame:
    """One table, with the columns of the present format in their order."""
    path = folder / f"{name}.parquet"
    expected = tables()[name]
    schema = schema_of(expected.columns)
    if not path.exists():
        if expected.is_shared:
            raise InputError(f"{path} does not exist: {folder} does not hold a finished run")
        return schema.empty_table().to_pandas()
    try:
        table = read_parquet(path)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path} cannot be read as parquet: {error}") from None
    version = _format_version(table, path)
    if doubt := doubts(name, table):
        warned(f"{path} has {doubt} The next run of the pipeline computes them again.")
    if version == 1:
        table = _with_what_version_1_implies(table, name)
    for field in schema:
        if field.name not in table.column_names:
            table = table.append_column(field, pa.nulls(len(table), field.type))
    other_columns = [column for column in table.column_names if column not in schema.names]
    return table.select([*schema.names, *other_columns]).to_pandas()


def _format_version(table: pa.Table, path: Path) -> int:
    """Refuses a version that this release cannot read."""
    metadata = table.schema.metadata or {}
    version = metadata.get(FORMAT_KEY, b"").decode(errors="replace")
    if not version:
        raise InputError(f"{path} has no format version, so ldpcstat did not write it")
    if version not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(
            f"{path} has format version {version}, but this ldpcstat reads versions 1 to "
            f"{FORMAT_VERSION}. Install the release that wrote it, or a later one"
        )
    return int(version)


def _with_what_version_1_implies(table: pa.Table, name: str) -> pa.Table:
    """Add the later columns whose values follow from what version 1 stored."""
    if name == "thresholds":
        undetermined = [_undetermined_in(notes or "") for notes in table["notes"].to_pylist()]
        return table.append_column("undetermined", pa.array(undetermined, pa.string()))
    decoders: list[str | None]
    if name == "evolution":
        decoders = [SUM_PRODUCT] * len(table)
    elif name == "simulations":
        # Min-sum's scale was not stored, so its full name is not known.
        algorithms = table["algorithm"].to_pylist()
        decoders = [SUM_PRODUCT if algorithm == SUM_PRODUCT else None for algorithm in algorithms]
    else:
        return table
    table = table.append_column("decoder", pa.array(decoders, pa.string()))
    return table.append_column("schedule", pa.array([FLOODING] * len(table), pa.string()))


def _undetermined_in(notes: str) -> str:
    """Version 1 told a threshold that is not known from one that does not exist only in words."""
    names = re.findall(r"The (\w+) threshold lies \w+ the channel's known", notes)
    if "MAP threshold is not computed" in notes:
        names.insert(0, "thermodynamic")
    return " ".join(names)
