"""The rows that a table or figure needs. Each file is read once, and only if it is needed."""

from collections.abc import Callable

import pandas as pd

from ldpcstat.report.subject import Subject

DECODER_COLUMNS = ["decoder", "schedule", "max_iterations"]
"""The columns that tell the decoders of simulations apart."""
_INTEGER_COLUMNS = {
    "C",
    "K",
    "L",
    "length",
    "width",
    "edges",
    "rank",
    "dimension",
    "girth",
    "four_cycles",
    "six_cycles",
    "bits",
    "iterations",
    "max_iterations",
    "distance",
    "multiplicity",
    "lower_bound",
    "stopping_size",
    "stopping_multiplicity",
    "stopping_lower_bound",
    "protograph_bound",
}


class Data(dict[str, pd.DataFrame]):
    """The tables of a study by name, each loaded when it is first asked for."""

    def __init__(self, load: Callable[[str], pd.DataFrame]) -> None:
        self._load = load
        self.handed_out: dict[str, pd.DataFrame] = {}
        """What `about` last gave of each table. A figure's remarks follow from it."""

    def __missing__(self, name: str) -> pd.DataFrame:
        rows = self._load(name)
        for column in _INTEGER_COLUMNS & set(rows):
            rows[column] = rows[column].astype("Int64")  # or a gap would turn 3 into 3.0
        self[name] = rows
        return rows

    def about(self, name: str, subject: Subject, **filters: list[str]) -> pd.DataFrame:
        """The subject's rows. A keyword keeps only those with these values in that column."""
        rows = self[name]
        filters["sweep"] = [subject.sweep]
        filters["code"] = subject.codes
        filters["channel"] = list(subject.channels)
        for column, values in filters.items():
            if column in rows:
                rows = rows[rows[column].isin(values)]
        rows = rows.drop(columns="sweep", errors="ignore")
        self.handed_out[name] = rows
        return rows
