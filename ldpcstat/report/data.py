"""The rows that a table or figure needs. Each file is read once, and only if it is needed."""

from collections.abc import Callable

import pandas as pd

from ldpcstat.report.subject import Subject

DECODER = ["decoder", "schedule", "max_iterations"]
"""The columns that tell the decoders of simulations apart."""
_WHOLE = {"C", "K", "L", "length", "width", "edges", "rank", "dimension", "girth"}
_WHOLE |= {"four_cycles", "six_cycles", "bits", "iterations", "max_iterations"}


class Data(dict[str, pd.DataFrame]):
    def __init__(self, load: Callable[[str], pd.DataFrame]) -> None:
        self._load = load

    def __missing__(self, name: str) -> pd.DataFrame:
        self[name] = rows = self._load(name)
        for column in _WHOLE & set(rows):
            rows[column] = rows[column].astype("Int64")  # or a gap would turn 3 into 3.0
        return rows

    def about(self, name: str, subject: Subject) -> pd.DataFrame:
        rows = self[name]
        for column, wanted in (
            ("sweep", [subject.sweep]),
            ("code", subject.codes),
            ("channel", subject.channels),
        ):
            if column in rows:
                rows = rows[rows[column].isin(wanted)]
        return rows.drop(columns="sweep", errors="ignore")
