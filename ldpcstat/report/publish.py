"""Write one table, the code files that go with it, or one figure."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ldpcstat._support.files.writing import write_text
from ldpcstat.report.data import Data
from ldpcstat.report.markup import WRITERS, PrintedTable
from ldpcstat.report.subject import Look, Subject
from ldpcstat.report.tables import FILE_KEYS, TABLES

if TYPE_CHECKING:  # the job that writes tables starts sooner without matplotlib
    from matplotlib.figure import Figure


def write_table(data: Data, subject: Subject, files: Sequence[Path]) -> None:
    _write(TABLES[subject.kind](data, subject), files)


def write_placeholder(subject: Subject, files: Sequence[Path], reason: str) -> None:
    """In place of a table that could not be made."""
    cells, note = {"failure": [reason]}, "This table could not be made."
    _write(
        PrintedTable(title=subject.title, data=pd.DataFrame(cells), cells=cells, note=note), files
    )


def _write(table: PrintedTable, files: Sequence[Path]) -> None:
    for file in files:
        write_text(file, WRITERS[file.suffix](table))


def write_codes(data: Data, subject: Subject, folder: Path) -> None:
    if subject.designs:
        rows = data.about(subject.kind, subject).set_index(FILE_KEYS[subject.kind])
        for *key, name in subject.designs:
            text = rows.text.get(tuple(key), "# This design failed; see failures.parquet.\n")
            write_text(folder / name, text)


def draw_figure(data: Data, subject: Subject, files: Sequence[Path], look: Look) -> "Figure":
    from ldpcstat.report.painters import PAINTERS
    from ldpcstat.report.remarks import remarks
    from ldpcstat.report.style import drawing, write_below

    title = subject.title if look.titles else ""
    data.handed_out.clear()
    with drawing(files, title, width=look.width, font_size=look.font_size, dpi=look.dpi) as figure:
        PAINTERS[subject.kind](figure, data, subject)
        write_below(figure, remarks(data.handed_out))
    return figure


def draw_placeholder(subject: Subject, files: Sequence[Path], look: Look, reason: str) -> "Figure":
    """In place of a figure that could not be drawn."""
    from ldpcstat.report.style import drawing, say_empty

    with drawing(
        files, subject.title, width=look.width, font_size=look.font_size, dpi=look.dpi
    ) as figure:
        say_empty(figure.subplots(), f"This figure could not be drawn. {reason}")
    return figure
