"""Tables of distances, trapping sets and error floors."""

from collections.abc import Iterable

from ldpcstat.report.data import DECODER_COLUMNS, Data
from ldpcstat.report.markup import PrintedTable
from ldpcstat.report.subject import Subject
from ldpcstat.report.table_cells import (
    KEYS,
    WHICH_RATE,
    as_cells,
    level_cells,
)


def distances(data: Data, subject: Subject) -> PrintedTable:
    """The lightest codewords and stopping sets of each matrix."""
    rows = data.about("distances", subject)
    for column in "word", "stopping_set":
        rows = rows.assign(**{column: [" ".join(map(str, columns)) for columns in rows[column]]})
    names = rows.columns.drop(["word", "stopping_set", "exact", "count_is_exact", "notes"])
    cells = {name.replace("_", " "): as_cells(rows[name]) for name in names}
    note = (
        "A distance is that of the lightest word found. It is exact if it equals its lower bound."
    )
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def trapping_sets(data: Data, subject: Subject) -> PrintedTable:
    """The number of trapping sets in each class."""
    rows = data.about("trapping_sets", subject)
    cells = {name: as_cells(rows[name]) for name in ("code", "length", "size", "unsatisfied")}
    for name in "count", "absorbing", "fully_absorbing":
        cells[name.replace("_", " ")] = _bounded(as_cells(rows[name]), rows.complete)
    cells["complete up to size"] = as_cells(rows.complete_up_to)
    note = "Leafless elementary trapping sets, by their bits and their unsatisfied checks."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def floors(data: Data, subject: Subject) -> PrintedTable:
    """Sampled error rates, of which those that are not confirmed are lower bounds."""
    rows = data.about("floors", subject)
    cells = {
        key.replace("_", ". "): as_cells(rows[key]) for key in (*KEYS, "length", *DECODER_COLUMNS)
    }
    cells |= level_cells(rows)
    for name, heading in ("fer", "FER"), ("message_fer", "message FER"):
        cells[heading] = _bounded(as_cells(rows[name], ".2e"), rows.confirmed)
        cells[f"{heading} error"] = as_cells(rows[f"{name}_error"].where(rows.confirmed), ".1e")
    cells |= {"method": as_cells(rows.method), "heaviest sets": as_cells(rows.heaviest_sets)}
    note = (
        "Errors are standard errors. A rate that is not confirmed is only a lower bound. A set "
        f"(a,b) has a bits and leaves b checks unsatisfied. {WHICH_RATE}"
    )
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def _bounded(cells: list[str], is_known: Iterable[bool]) -> list[str]:
    return [
        cell if known else f"at least {cell}" for cell, known in zip(cells, is_known, strict=True)
    ]
