"""Write one table, with any code files that go with it, or one figure."""

from collections.abc import Sequence
from pathlib import Path

from ldpcstat.files.writing import write_text
from ldpcstat.report.data import Data
from ldpcstat.report.markup import WRITERS
from ldpcstat.report.subject import Look, Subject
from ldpcstat.report.tables import FILE_KEYS, TABLES


def write_table(data: Data, subject: Subject, files: Sequence[Path], folder: Path) -> None:
    table = TABLES[subject.kind](data, subject)
    for file in files:
        write_text(file, WRITERS[file.suffix](table))
    if subject.designs:
        rows = data.about(subject.kind, subject).set_index(FILE_KEYS[subject.kind])
        for *key, name in subject.designs:
            text = rows.text.get(tuple(key), "# This design failed; see failures.parquet.\n")
            write_text(folder / name, text)


def draw_figure(data: Data, subject: Subject, files: Sequence[Path], look: Look) -> None:
    from ldpcstat.report import decoders, decoding, densities, diagrams, overviews, waterfalls
    from ldpcstat.report.style import drawing

    painters = {
        painter.__name__: painter
        for painter in (
            *(diagrams.overlap, diagrams.free_energy, densities.fields, densities.densities),
            *(overviews.thresholds, overviews.gap, overviews.design),
            *(waterfalls.waterfall, waterfalls.scaling, waterfalls.construction),
            *(decoding.evolution, decoding.wave, decoders.loss),
        )
    }
    with drawing(
        files, subject.title * look.titles, look.width, look.font_size, look.dpi
    ) as figure:
        painters[subject.kind](figure, data, subject)
