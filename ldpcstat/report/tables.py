"""What goes into each kind of table."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.report.data import DECODER_COLUMNS, Data
from ldpcstat.report.digits import interval, rounded
from ldpcstat.report.footnotes import notes_of
from ldpcstat.report.markup import PrintedTable
from ldpcstat.report.subject import PREDICTED_FOR, Subject
from ldpcstat.solver.records import NAMES

_NONE = "–"
_UNKNOWN = "unknown"
_DECIBELS_A_NEPER = 4.35
_WHICH_RATE = (
    "Eb/N0 is at the true rate of a given matrix, and at the design rate of any other code."
)
_KEYS = ["code", "channel"]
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
_PAPERS_SUBSCRIPTS = {"spinodal": "s", "thermodynamic": "t", "bifurcation": "b", "shannon": "0"}


def _cells(values: Iterable[object], pattern: str = "", absent: str = _NONE) -> list[str]:
    return [absent if pd.isna(value) else format(value, pattern) for value in values]


def _known_digits(rows: pd.DataFrame, column: str, errors: Iterable[float]) -> list[str]:
    """The cells of a column, each with the digits that its error leaves."""
    undetermined = rows.get("undetermined", pd.Series("", index=rows.index)).fillna("")
    cells = []
    for value, error, unknown_names in zip(rows[column], errors, undetermined, strict=True):
        if pd.isna(error):  # only a failed solve has no estimate
            cells.append("failed")
        elif pd.notna(value):
            cells.append(rounded(value, error, most=9))
        elif column in unknown_names:
            cells.append(_UNKNOWN)
        else:
            cells.append(_NONE)
    return cells


def _levels(rows: pd.DataFrame) -> dict[str, list[str]]:
    cells = {"noise": _cells(rows.noise, ".8g")}
    if rows.ebn0.notna().any():
        cells["Eb/N0 (dB)"] = _cells(rows.ebn0, ".3f")
    return cells


def _thresholds_of(data: Data, subject: Subject) -> pd.DataFrame:
    """A row for each code and channel, whether or not its solve succeeded."""
    pairs = [(code, channel) for channel in subject.channels for code in subject.codes]
    rows = pd.DataFrame(pairs, columns=_KEYS).merge(data["thresholds"], how="left", on=_KEYS)
    return _with_failures(rows, rows.error.isna(), "The solve failed; see failures.parquet.")


def _with_failures(rows: pd.DataFrame, has_failed: pd.Series, note: str) -> pd.DataFrame:
    notes = pd.Series(notes_of(rows), index=rows.index, dtype=object)
    return rows.assign(notes=notes.mask(has_failed, note))


def _has_other_decoders(rows: pd.DataFrame) -> bool:
    """Whether any row is not of sum-product with flooding, which goes without saying."""
    named = rows.dropna(subset="schedule")
    return bool(((named.decoder != SUM_PRODUCT) | (named.schedule != FLOODING)).any())


def _in_decibels(ebn0: float, spinodal: float, error: float) -> str:
    if pd.isna(ebn0) or not spinodal > 0:
        return _NONE
    return rounded(ebn0, _DECIBELS_A_NEPER * error / spinodal, most=4)


def thresholds(data: Data, subject: Subject) -> PrintedTable:
    """Every threshold of each code on each channel."""
    rows = _thresholds_of(data, subject)
    unknown = " ".join(rows.undetermined.fillna("")).split()
    cells = {key: list(rows[key]) for key in _KEYS} | {"rate": _cells(rows.rate, ".6g")}
    for name in NAMES:
        if name in ("spinodal", "thermodynamic", *unknown) or rows[name].notna().any():
            cells[name] = _known_digits(rows, name, rows.error)
    if rows.ebn0.notna().any():
        cells["spinodal, Eb/N0 (dB)"] = list(
            map(_in_decibels, rows.ebn0, rows.spinodal, rows.error)
        )
    cells["error"] = _cells(rows.error, ".0e")
    if rows.group.notna().any():
        cells["group"] = _cells(rows.group)
    units = ", ".join(f"{axis.symbol} on {name}" for name, axis in subject.channels.items())
    note = (
        f"Noise levels: {units}. The spinodal is the BP threshold, and the thermodynamic one the "
        "MAP threshold. A dash means that there is none."
    )
    if rows.ebn0.notna().any():
        note += " Eb/N0 is at the design rate."
    if unknown:
        note += " Where one is unknown, the row's notes say why."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def comparison(data: Data, subject: Subject) -> PrintedTable:
    """The thresholds that the paper prints, beside the computed ones."""
    printed = pd.read_csv(Path(__file__).with_name("printed.csv"), comment="#")
    both = _thresholds_of(data, subject).merge(printed, on=_KEYS, suffixes=("", "_printed"))
    rows = both[_KEYS].copy()
    cells = {key: list(both[key]) for key in _KEYS}
    for name, subscript in _PAPERS_SUBSCRIPTS.items():
        rows[f"{name}_printed"] = both[f"{name}_printed"]
        rows[f"{name}_computed"] = both[name]
        rows[f"{name}_difference"] = both[name] - both[f"{name}_printed"]
        cells[f"{subscript}: paper"] = _cells(both[f"{name}_printed"], ".3f")
        cells[f"{subscript}: ours"] = _known_digits(both, name, both.error.clip(lower=2e-5))
    differences = rows[[f"{name}_difference" for name in _PAPERS_SUBSCRIPTS]]
    rows["largest_difference"] = differences.abs().max(axis=1)
    cells["largest difference"] = _cells(rows.largest_difference, ".4f")
    rows["notes"] = both.notes
    note = (
        "Tanaka and Saad's printed values beside the computed ones. s: spinodal, t: "
        "thermodynamic, b: bifurcation, 0: Shannon's limit; as σ² on biawgn and λ on bilc."
    )
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def simulations(data: Data, subject: Subject) -> PrintedTable:
    """Simulated error rates, with their intervals."""
    rows = data.about("simulations", subject)
    cells = {key: _cells(rows[key]) for key in (*_KEYS, "length")}
    if _has_other_decoders(rows) or len(rows[DECODER_COLUMNS].drop_duplicates()) > 1:
        cells |= {key.replace("_", ". "): _cells(rows[key]) for key in DECODER_COLUMNS}
    cells |= _levels(rows)
    has_rates = "rate" in rows and (rows.rate.notna() & rows.ebn0.notna()).any()
    if has_rates:
        cells["rate"] = _cells(rows.rate, ".6g")
    cells["frames"] = _cells(rows.frames)
    headings = {"fer": "FER", "ber": "BER"}
    has_message = "message_fer" in rows and rows.message_fer.notna().any()
    if has_message:
        headings |= {"message_fer": "message FER", "message_ber": "message BER"}
    for name, heading in headings.items():
        cells[heading] = _cells(rows[name], ".3g")
        intervals = zip(rows[f"{name}_low"], rows[f"{name}_high"], strict=True)
        cells[f"{heading} interval"] = [
            _NONE if pd.isna(ends[0]) else interval(ends) for ends in intervals
        ]
    cells["iterations"] = _cells(rows.mean_iterations, ".1f")
    note = "Frame and bit error rates over all seeds, with intervals at 95% confidence."
    if has_message:
        note += (
            " FER and BER count the sent bits, or an MN code's message. Message FER and message "
            "BER count the message bits."
        )
    if has_rates:
        note += f" {_WHICH_RATE}"
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def decoders(data: Data, subject: Subject) -> PrintedTable:
    """The threshold and the loss of each decoder."""
    rows = data.about("decoders", subject)
    cells = {key: _cells(rows[key]) for key in (*_KEYS, "decoder", "schedule", "iterations")}
    cells |= {
        "target": _cells(rows.target, "g"),
        "spinodal": _known_digits(rows, "spinodal", rows.error),
    }
    if rows.ebn0.notna().any():
        cells |= {"Eb/N0 (dB)": _cells(rows.ebn0, ".3f"), "loss (dB)": _cells(rows.loss_db, ".3f")}
    if rows.ebn0.isna().any():
        cells["loss"] = _known_digits(rows, "loss", rows.error)
    cells["floor"] = _cells(rows.floor, ".1e")
    note = (
        "The highest noise at which each decoder reaches the target bit error rate, and its loss "
        "against unlimited sum-product."
    )
    if rows.ebn0.notna().any():
        note += " Eb/N0 is at the design rate."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def predictions(data: Data, subject: Subject) -> PrintedTable:
    """The predictions that the config asked for, without those that only fill in a figure."""
    rows = data.about("predictions", subject, given=["noise", "fer"])
    rows = rows.sort_values([*_KEYS, "length"], kind="stable")
    cells = {key: _cells(rows[key]) for key in (*_KEYS, "length", "iterations")}
    cells |= {"noise": _cells(rows.noise, ".4g"), "FER": _cells(rows.fer, ".2g")}
    cells |= {"alpha": _cells(rows.alpha, ".5g"), "limit": _cells(rows.limit_noise, ".4g")}
    if rows.ebn0.notna().any():
        cells |= {"Eb/N0 (dB)": _cells(rows.ebn0, ".2f"), "gap (dB)": _cells(rows.gap_db, ".2f")}
    note = (
        f"{PREDICTED_FOR} The limit is the noise up to which the best code of that length has "
        "that frame error rate."
    )
    if rows.ebn0.notna().any():
        note += f" {_WHICH_RATE}"
    if "floor" in rows and rows["floor"].notna().any():
        cells["floor"] = _cells(rows["floor"], ".2g")
        note += (
            " FER includes the floor, which is what cycles of degree-2 bits alone give, but no "
            "other error floor."
        )
    else:
        note += " FER is that of the waterfall, without any error floor."
    if "accuracy_db" in rows and rows["accuracy_db"].notna().any():
        cells["accuracy (dB)"] = _cells(rows["accuracy_db"], ".2g")
        note += " A simulation should reach that FER within the accuracy, on the scale of Eb/N0."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def population(data: Data, subject: Subject) -> PrintedTable:
    """The overlap and the entropy that population dynamics found."""
    rows = data.about("population", subject)
    cells = {key: _cells(rows[key]) for key in _KEYS} | _levels(rows)
    cells["seeds"] = _cells(rows.seeds)
    for name in "overlap", "entropy":
        cells[name] = _known_digits(rows, name, rows[f"{name}_error"].clip(lower=1e-6) / 10)
        cells[f"{name} error"] = _cells(rows[f"{name}_error"], ".2g")
    note = "Means over all seeds, with standard errors. The entropy is in bits per sent bit."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def _with_files(data: Data, subject: Subject) -> pd.DataFrame:
    """A row for each planned design, with its file's name, whether or not it succeeded."""
    planned = pd.DataFrame(subject.designs, columns=[*FILE_KEYS[subject.kind], "file"])
    rows = planned.merge(data.about(subject.kind, subject), how="left")
    has_failed = rows.pop("text").isna()
    return _with_failures(rows, has_failed, "This design failed; see failures.parquet.")


def constructions(data: Data, subject: Subject) -> PrintedTable:
    """The codes that `construct` built, with their predicted waterfalls."""
    rows = _with_files(data, subject)
    floors, theirs = _lowest_floors(rows), _lowest_floors(rows, whose="against")
    rows = rows.drop(columns=_CURVE_LISTS, errors="ignore")
    cells = {key: _cells(rows[key]) for key in ("channel", "length")}
    cells["rate"] = _cells(rows.rate.fillna(rows.wanted_rate), ".4g")
    cells["dimension"] = _cells(rows.dimension, ".0f", absent="failed")
    cells |= {key: _cells(rows[key], ".0f") for key in ("edges", "girth", "distance")}
    if _has_other_decoders(rows):
        cells |= {key: _cells(rows[key]) for key in ("decoder", "schedule")}
    cells["spinodal"] = _cells(rows.spinodal, ".4g")
    cells["predicted"] = _cells(rows.predicted_noise, ".4g")
    cells["limit"] = _cells(rows.limit_noise, ".4g")
    cells["gap (dB)"] = _cells(rows.gap_db, ".2f")
    cells |= {"reached": _cells(rows.reached_noise, ".4g"), "floor": floors}
    if rows.against.notna().any():
        cells |= {
            "against": _cells(rows.against),
            "its distance": _cells(rows.against_distance, ".0f"),
        }
        cells["its floor"] = theirs
    if _has_other_decoders(rows) and "simulated_gap_db" in rows:
        cells["simulated gap (dB)"] = _cells(rows.simulated_gap_db, ".2f")
    note = (
        "The predicted noise at the wanted frame error rate, and the limit for any code of that "
        f"length. {PREDICTED_FOR} The spinodal and the gap are sum-product's too. "
        f"The code's own decoder reaches that rate at the level under reached. {_ABOUT_FLOORS}"
    )
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def lifts(data: Data, subject: Subject) -> PrintedTable:
    """The matrices that `lift` built."""
    rows = _with_files(data, subject)
    cells = {key: _cells(rows[key]) for key in ("code", "length")}
    cells["edges"] = _cells(rows.edges, ".0f", absent="failed")
    cells |= {key: _cells(rows[key], ".0f") for key in ("girth", "lifting")}
    note = "A matrix without a lifting size was built by edge growth."
    if rows.distance.notna().any():
        cells |= {"channel": _cells(rows.channel), "distance": _cells(rows.distance, ".0f")}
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
            cells.append(_NONE)
    return cells


def designs(data: Data, subject: Subject) -> PrintedTable:
    """Designed degree distributions or protographs, with their gaps to capacity."""
    rows = _with_files(data, subject)
    key = FILE_KEYS[subject.kind][-1]
    cells = {"channel": list(rows.channel), "rate": _cells(rows.rate, ".6g")}
    cells[key.replace("_", ". ")] = _cells(rows[key])
    cells |= {name: _known_digits(rows, name, rows.error) for name in ("spinodal", "shannon")}
    cells |= {"gap (bits)": _cells(rows.gap_bits, ".6f"), "gap (dB)": _cells(rows.gap_db, ".5f")}
    note = "The BP threshold of each design, and its gap to capacity."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def matrices(data: Data, subject: Subject) -> PrintedTable:
    """The size, rank and cycles of each given matrix."""
    rows = data.about("matrices", subject)
    cells = {
        name.replace("_", " "): _cells(rows[name], ".6g" if name.endswith("rate") else "")
        for name in rows.columns.drop("notes")
    }
    note = "The notes say how each was read. An ensemble has only its rate."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def distances(data: Data, subject: Subject) -> PrintedTable:
    """The lightest codewords and stopping sets of each matrix."""
    rows = data.about("distances", subject)
    for column in "word", "stopping_set":
        rows = rows.assign(**{column: [" ".join(map(str, columns)) for columns in rows[column]]})
    names = rows.columns.drop(["word", "stopping_set", "exact", "count_is_exact", "notes"])
    cells = {name.replace("_", " "): _cells(rows[name]) for name in names}
    note = (
        "A distance is that of the lightest word found. It is exact if it equals its lower bound."
    )
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def trapping_sets(data: Data, subject: Subject) -> PrintedTable:
    """The number of trapping sets in each class."""
    rows = data.about("trapping_sets", subject)
    cells = {name: _cells(rows[name]) for name in ("code", "length", "size", "unsatisfied")}
    for name in "count", "absorbing", "fully_absorbing":
        cells[name.replace("_", " ")] = _bounded(_cells(rows[name]), rows.complete)
    cells["complete up to size"] = _cells(rows.complete_up_to)
    note = "Leafless elementary trapping sets, by their bits and their unsatisfied checks."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def floors(data: Data, subject: Subject) -> PrintedTable:
    """Sampled error rates, of which those that are not confirmed are lower bounds."""
    rows = data.about("floors", subject)
    cells = {
        key.replace("_", ". "): _cells(rows[key]) for key in (*_KEYS, "length", *DECODER_COLUMNS)
    }
    cells |= _levels(rows)
    for name, heading in ("fer", "FER"), ("message_fer", "message FER"):
        cells[heading] = _bounded(_cells(rows[name], ".2e"), rows.confirmed)
        cells[f"{heading} error"] = _cells(rows[f"{name}_error"].where(rows.confirmed), ".1e")
    cells |= {"method": _cells(rows.method), "heaviest sets": _cells(rows.heaviest_sets)}
    note = (
        "Errors are standard errors. A rate that is not confirmed is only a lower bound. A set "
        f"(a,b) has a bits and leaves b checks unsatisfied. {_WHICH_RATE}"
    )
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def _bounded(cells: list[str], is_known: Iterable[bool]) -> list[str]:
    return [
        cell if known else f"at least {cell}" for cell, known in zip(cells, is_known, strict=True)
    ]


TABLES: dict[str, Callable[[Data, Subject], PrintedTable]] = {
    "thresholds": thresholds,
    "comparison": comparison,
    "decoders": decoders,
    "simulations": simulations,
    "predictions": predictions,
    "population": population,
    "designs": designs,
    "constructions": constructions,
    "lifts": lifts,
    "matrices": matrices,
    "protographs": designs,
    "distances": distances,
    "trapping_sets": trapping_sets,
    "floors": floors,
}
