"""Write one table, the code files that go with it, or one figure."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ldpcstat._support.files.writing import write_text
from ldpcstat.report.built_tables import FILE_KEYS
from ldpcstat.report.data import Data
from ldpcstat.report.markup import WRITERS, PrintedTable
from ldpcstat.report.subject import Look, Subject
from ldpcstat.report.tables import TABLES

if TYPE_CHECKING:  # the job that writes tables starts sooner without matplotlib
    from matplotlib.figure import Figure


def write_table(data: Data, subject: Subject, files: Sequence[Path]) -> None:
    """Write the subject's table to each file, in the format that its suffix names."""
    _write(TABLES[subject.kind](data, subject), files)


def write_placeholder(subject: Subject, files: Sequence[Path], reason: str) -> None:
    """Write the reason in place of a table that could not be made."""
    cells = {"failure": [reason]}
    note = "This table could not be made."
    table = PrintedTable(title=subject.title, data=pd.DataFrame(cells), cells=cells, note=note)
    _write(table, files)


def _write(table: PrintedTable, files: Sequence[Path]) -> None:
    for file in files:
        write_text(file, WRITERS[file.suffix](table))


def write_codes(data: Data, subject: Subject, folder: Path) -> None:
    """Write a file for each code that the subject's sweep designed or built."""
    if subject.designs:
        rows = data.about(subject.kind, subject).set_index(FILE_KEYS[subject.kind])
        for *key, name in subject.designs:
            text = rows.text.get(tuple(key), "# This design failed; see failures.parquet.\n")
            write_text(folder / name, text)


def draw_figure(data: Data, subject: Subject, files: Sequence[Path], look: Look) -> "Figure":
    """Draw the subject's figure with its remarks, and save it to each file."""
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
    """Draw the reason in place of a figure that could not be drawn."""
    from ldpcstat.report.style import drawing, say_empty

    with drawing(
        files, subject.title, width=look.width, font_size=look.font_size, dpi=look.dpi
    ) as figure:
        say_empty(figure.subplots(), f"This figure could not be drawn. {reason}")
    return figure
