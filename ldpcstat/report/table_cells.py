"""The cells and rows that several kinds of table have."""

from collections.abc import Iterable

import pandas as pd

from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.report.digits import rounded
from ldpcstat.report.footnotes import notes_of

NONE = "–"
UNKNOWN = "unknown"
WHICH_RATE = (
    "Eb/N0 is at the true rate of a given matrix, and at the design rate of any other code."
)
KEYS = ["code", "channel"]


def as_cells(values: Iterable[object], pattern: str = "", absent: str = NONE) -> list[str]:
    return [absent if pd.isna(value) else format(value, pattern) for value in values]


def known_digits(rows: pd.DataFrame, column: str, errors: Iterable[float]) -> list[str]:
    """The cells of a column, each with the digits that its error leaves."""
    undetermined = rows.get("undetermined", pd.Series("", index=rows.index)).fillna("")
    cells = []
    for value, error, unknown_names in zip(rows[column], errors, undetermined, strict=True):
        if pd.isna(error):  # only a failed solve has no estimate
            cells.append("failed")
        elif pd.notna(value):
            cells.append(rounded(value, error, most=9))
        elif column in unknown_names:
            cells.append(UNKNOWN)
        else:
            cells.append(NONE)
    return cells


def with_failures(rows: pd.DataFrame, has_failed: pd.Series, note: str) -> pd.DataFrame:
    notes = pd.Series(notes_of(rows), index=rows.index, dtype=object)
    return rows.assign(notes=notes.mask(has_failed, note))


def has_other_decoders(rows: pd.DataFrame) -> bool:
    """Whether any row is not of sum-product with flooding, which goes without saying."""
    named = rows.dropna(subset="schedule")
    return bool(((named.decoder != SUM_PRODUCT) | (named.schedule != FLOODING)).any())


def level_cells(rows: pd.DataFrame) -> dict[str, list[str]]:
    cells = {"noise": as_cells(rows.noise, ".8g")}
    if rows.ebn0.notna().any():
        cells["Eb/N0 (dB)"] = as_cells(rows.ebn0, ".3f")
    return cells
