"""The flags `--output` and `--plot` of a command that gives a curve."""

from pathlib import Path
from typing import Annotated

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.writing import write_bytes, write_text
from ldpcstat.cli.command import output_file
from ldpcstat.cli.output import json_text
from ldpcstat.codes.conversion import form_of
from ldpcstat.error_floor.results import FloorCurve
from ldpcstat.simulation.curve import SimulatedCurve

TABLE_FORMS = (".csv", ".parquet", ".json")
PLOT_FORMS = (".png", ".pdf", ".svg")

TableFile = Annotated[
    Path | None, output_file("Save a row for each level in this .csv, .parquet or .json file.")
]
PlotFile = Annotated[
    Path | None,
    output_file(
        "Draw the error rates, the threshold and any predicted waterfall in this .png, .pdf or "
        ".svg file."
    ),
]


def check_files(output: Path | None, plot: Path | None, vectors: str | Path | None = None) -> None:
    """Refuse a wrong name before any work is done."""
    if plot:
        form_of(plot, PLOT_FORMS)
    if output:
        form_of(output, TABLE_FORMS)
        if vectors and output.resolve() == Path(vectors).resolve():
            raise InputError(f"{output} is named by both --output and --vectors; name two files")


def write_curve(curve: SimulatedCurve | FloorCurve, path: Path) -> None:
    form = form_of(path, TABLE_FORMS)
    if form == ".json":
        write_text(path, json_text(curve.records()) + "\n")
    elif form == ".parquet":
        write_bytes(path, curve.to_frame().to_parquet(index=False))
    else:
        write_text(path, curve.to_frame().to_csv(index=False))
