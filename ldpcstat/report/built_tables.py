"""Tables of the codes that were designed, lifted or constructed, with their files."""

import numpy as np
import pandas as pd

from ldpcstat.report.data import Data
from ldpcstat.report.markup import PrintedTable
from ldpcstat.report.subject import PREDICTED_FOR, Subject
from ldpcstat.report.table_cells import (
    NONE,
    as_cells,
    has_other_decoders,
    known_digits,
    with_failures,
)

FILE_KEYS = {
    "designs": ["channel", "rate", "max_degree"],
    "protographs": ["channel", "rate", "shape"],
    "constructions": ["channel", "wanted_rate", "length"],
    "lifts": ["channel", "code", "length"],
}
"""What tells the code files of a table apart."""
_CURVE_LISTS = [
    "noises",
    "ebn0s",
    "fers",
    "fers_low",
    "fers_high",
    "predicted_fers",
    "floor_noises",
    "floor_ebn0s",
    "floor_fers",
    "floor_confirmed",
    "against_fers",
    "against_confirmed",
]
"""They stay in the parquet files."""
_ABOUT_FLOORS = (
    "A distance is that of the lightest word found. A floor is the frame error rate at the lowest "
    "noise that was sampled."
)


def _with_files(data: Data, subject: Subject) -> pd.DataFrame:
    """A row for each planned design, with its file's name, whether or not it succeeded."""
    planned = pd.DataFrame(subject.designs, columns=[*FILE_KEYS[subject.kind], "file"])
    rows = planned.merge(data.about(subject.kind, subject), how="left")
    has_failed = rows.pop("text").isna()
    return with_failures(rows, has_failed, "This design failed; see failures.parquet.")


def constructions(data: Data, subject: Subject) -> PrintedTable:
    """The codes that `construct` built, with their predicted waterfalls."""
    rows = _with_files(data, subject)
    floors, theirs = _lowest_floors(rows), _lowest_floors(rows, whose="against")
    rows = rows.drop(columns=_CURVE_LISTS, errors="ignore")
    cells = {key: as_cells(rows[key]) for key in ("channel", "length")}
    cells["rate"] = as_cells(rows.rate.fillna(rows.wanted_rate), ".4g")
    cells["dimension"] = as_cells(rows.dimension, ".0f", absent="failed")
    cells |= {key: as_cells(rows[key], ".0f") for key in ("edges", "girth", "distance")}
    if has_other_decoders(rows):
        cells |= {key: as_cells(rows[key]) for key in ("decoder", "schedule")}
    cells["spinodal"] = as_cells(rows.spinodal, ".4g")
    cells["predicted"] = as_cells(rows.predicted_noise, ".4g")
    cells["limit"] = as_cells(rows.limit_noise, ".4g")
    cells["gap (dB)"] = as_cells(rows.gap_db, ".2f")
    cells |= {"reached": as_cells(rows.reached_noise, ".4g"), "floor": floors}
    if rows.against.notna().any():
        cells |= {
            "against": as_cells(rows.against),
            "its distance": as_cells(rows.against_distance, ".0f"),
        }
        cells["its floor"] = theirs
    if has_other_decoders(rows) and "simulated_gap_db" in rows:
        cells["simulated gap (dB)"] = as_cells(rows.simulated_gap_db, ".2f")
    note = (
        "The predicted noise at the wanted frame error rate, and the limit for any code of that "
        f"length. {PREDICTED_FOR} The spinodal and the gap are sum-product's too. "
        f"The code's own decoder reaches that rate at the level under reached. {_ABOUT_FLOORS}"
    )
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def lifts(data: Data, subject: Subject) -> PrintedTable:
    """The matrices that `lift` built."""
    rows = _with_files(data, subject)
    cells = {key: as_cells(rows[key]) for key in ("code", "length")}
    cells["edges"] = as_cells(rows.edges, ".0f", absent="failed")
    cells |= {key: as_cells(rows[key], ".0f") for key in ("girth", "lifting")}
    note = "A matrix without a lifting size was built by edge growth."
    if rows.distance.notna().any():
        cells |= {"channel": as_cells(rows.channel), "distance": as_cells(rows.distance, ".0f")}
        cells["floor"], note = _lowest_floors(rows), _ABOUT_FLOORS
    rows = rows.drop(columns=_CURVE_LISTS, errors="ignore")
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def _lowest_floors(rows: pd.DataFrame, whose: str = "floor") -> list[str]:
    """Each row's rate at its last level, as in 2e-09 at 0.47."""
    cells = []
    for noises, rates, confirmed in rows[
        ["floor_noises", f"{whose}_fers", f"{whose}_confirmed"]
    ].to_numpy():
        if isinstance(rates, np.ndarray) and len(rates):
            rate = f"{'' if confirmed[-1] else '≥ '}{rates[-1]:.1e}"
            cells.append(f"{rate} at {noises[-1]:.3g}" if whose == "floor" else rate)
        else:
            cells.append(NONE)
    return cells


def designs(data: Data, subject: Subject) -> PrintedTable:
    """Designed degree distributions or protographs, with their gaps to capacity."""
    rows = _with_files(data, subject)
    key = FILE_KEYS[subject.kind][-1]
    cells = {"channel": list(rows.channel), "rate": as_cells(rows.rate, ".6g")}
    cells[key.replace("_", ". ")] = as_cells(rows[key])
    cells |= {name: known_digits(rows, name, rows.error) for name in ("spinodal", "shannon")}
    cells |= {
        "gap (bits)": as_cells(rows.gap_bits, ".6f"),
        "gap (dB)": as_cells(rows.gap_db, ".5f"),
    }
    note = "The BP threshold of each design, and its gap to capacity."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)
