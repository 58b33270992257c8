"""What goes into each kind of table."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ldpcstat.report.built_tables import constructions, designs, lifts
from ldpcstat.report.data import DECODER_COLUMNS, Data
from ldpcstat.report.digits import interval, rounded
from ldpcstat.report.floor_tables import distances, floors, trapping_sets
from ldpcstat.report.markup import PrintedTable
from ldpcstat.report.subject import PREDICTED_FOR, Subject
from ldpcstat.report.table_cells import (
    KEYS,
    NONE,
    WHICH_RATE,
    as_cells,
    has_other_decoders,
    known_digits,
    level_cells,
    with_failures,
)
from ldpcstat.solver.records import NAMES

_DECIBELS_A_NEPER = 4.35
_PAPERS_SUBSCRIPTS = {"spinodal": "s", "thermodynamic": "t", "bifurcation": "b", "shannon": "0"}


def _thresholds_of(data: Data, subject: Subject) -> pd.DataFrame:
    """A row for each code and channel, whether or not its solve succeeded."""
    pairs = [(code, channel) for channel in subject.channels for code in subject.codes]
    rows = pd.DataFrame(pairs, columns=KEYS).merge(data["thresholds"], how="left", on=KEYS)
    return with_failures(rows, rows.error.isna(), "The solve failed; see failures.parquet.")


def _in_decibels(ebn0: float, spinodal: float, error: float) -> str:
    if pd.isna(ebn0) or not spinodal > 0:
        return NONE
    return rounded(ebn0, _DECIBELS_A_NEPER * error / spinodal, most=4)


def thresholds(data: Data, subject: Subject) -> PrintedTable:
    """Every threshold of each code on each channel."""
    rows = _thresholds_of(data, subject)
    unknown = " ".join(rows.undetermined.fillna("")).split()
    cells = {key: list(rows[key]) for key in KEYS} | {"rate": as_cells(rows.rate, ".6g")}
    for name in NAMES:
        if name in ("spinodal", "thermodynamic", *unknown) or rows[name].notna().any():
            cells[name] = known_digits(rows, name, rows.error)
    if rows.ebn0.notna().any():
        cells["spinodal, Eb/N0 (dB)"] = list(
            map(_in_decibels, rows.ebn0, rows.spinodal, rows.error)
        )
    cells["error"] = as_cells(rows.error, ".0e")
    if rows.group.notna().any():
        cells["group"] = as_cells(rows.group)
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
    both = _thresholds_of(data, subject).merge(printed, on=KEYS, suffixes=("", "_printed"))
    rows = both[KEYS].copy()
    cells = {key: list(both[key]) for key in KEYS}
    for name, subscript in _PAPERS_SUBSCRIPTS.items():
        rows[f"{name}_printed"] = both[f"{name}_printed"]
        rows[f"{name}_computed"] = both[name]
        rows[f"{name}_difference"] = both[name] - both[f"{name}_printed"]
        cells[f"{subscript}: paper"] = as_cells(both[f"{name}_printed"], ".3f")
        cells[f"{subscript}: ours"] = known_digits(both, name, both.error.clip(lower=2e-5))
    differences = rows[[f"{name}_difference" for name in _PAPERS_SUBSCRIPTS]]
    rows["largest_difference"] = differences.abs().max(axis=1)
    cells["largest difference"] = as_cells(rows.largest_difference, ".4f")
    rows["notes"] = both.notes
    note = (
        "Tanaka and Saad's printed values beside the computed ones. s: spinodal, t: "
        "thermodynamic, b: bifurcation, 0: Shannon's limit; as σ² on biawgn and λ on bilc."
    )
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def simulations(data: Data, subject: Subject) -> PrintedTable:
    """Simulated error rates, with their intervals."""
    rows = data.about("simulations", subject)
    cells = {key: as_cells(rows[key]) for key in (*KEYS, "length")}
    if has_other_decoders(rows) or len(rows[DECODER_COLUMNS].drop_duplicates()) > 1:
        cells |= {key.replace("_", ". "): as_cells(rows[key]) for key in DECODER_COLUMNS}
    cells |= level_cells(rows)
    has_rates = "rate" in rows and (rows.rate.notna() & rows.ebn0.notna()).any()
    if has_rates:
        cells["rate"] = as_cells(rows.rate, ".6g")
    cells["frames"] = as_cells(rows.frames)
    headings = {"fer": "FER", "ber": "BER"}
    has_message = "message_fer" in rows and rows.message_fer.notna().any()
    if has_message:
        headings |= {"message_fer": "message FER", "message_ber": "message BER"}
    for name, heading in headings.items():
        cells[heading] = as_cells(rows[name], ".3g")
        intervals = zip(rows[f"{name}_low"], rows[f"{name}_high"], strict=True)
        cells[f"{heading} interval"] = [
            NONE if pd.isna(ends[0]) else interval(ends) for ends in intervals
        ]
    cells["iterations"] = as_cells(rows.mean_iterations, ".1f")
    note = "Frame and bit error rates over all seeds, with intervals at 95% confidence."
    if has_message:
        note += (
            " FER and BER count the sent bits, or an MN code's message. Message FER and message "
            "BER count the message bits."
        )
    if has_rates:
        note += f" {WHICH_RATE}"
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def decoders(data: Data, subject: Subject) -> PrintedTable:
    """The threshold and the loss of each decoder."""
    rows = data.about("decoders", subject)
    cells = {key: as_cells(rows[key]) for key in (*KEYS, "decoder", "schedule", "iterations")}
    cells |= {
        "target": as_cells(rows.target, "g"),
        "spinodal": known_digits(rows, "spinodal", rows.error),
    }
    if rows.ebn0.notna().any():
        cells |= {
            "Eb/N0 (dB)": as_cells(rows.ebn0, ".3f"),
            "loss (dB)": as_cells(rows.loss_db, ".3f"),
        }
    if rows.ebn0.isna().any():
        cells["loss"] = known_digits(rows, "loss", rows.error)
    cells["floor"] = as_cells(rows.floor, ".1e")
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
    rows = rows.sort_values([*KEYS, "length"], kind="stable")
    cells = {key: as_cells(rows[key]) for key in (*KEYS, "length", "iterations")}
    cells |= {"noise": as_cells(rows.noise, ".4g"), "FER": as_cells(rows.fer, ".2g")}
    cells |= {"alpha": as_cells(rows.alpha, ".5g"), "limit": as_cells(rows.limit_noise, ".4g")}
    if rows.ebn0.notna().any():
        cells |= {
            "Eb/N0 (dB)": as_cells(rows.ebn0, ".2f"),
            "gap (dB)": as_cells(rows.gap_db, ".2f"),
        }
    note = (
        f"{PREDICTED_FOR} The limit is the noise up to which the best code of that length has "
        "that frame error rate."
    )
    if rows.ebn0.notna().any():
        note += f" {WHICH_RATE}"
    if "floor" in rows and rows["floor"].notna().any():
        cells["floor"] = as_cells(rows["floor"], ".2g")
        note += (
            " FER includes the floor, which is what cycles of degree-2 bits alone give, but no "
            "other error floor."
        )
    else:
        note += " FER is that of the waterfall, without any error floor."
    if "accuracy_db" in rows and rows["accuracy_db"].notna().any():
        cells["accuracy (dB)"] = as_cells(rows["accuracy_db"], ".2g")
        note += " A simulation should reach that FER within the accuracy, on the scale of Eb/N0."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def population(data: Data, subject: Subject) -> PrintedTable:
    """The overlap and the entropy that population dynamics found."""
    rows = data.about("population", subject)
    cells = {key: as_cells(rows[key]) for key in KEYS} | level_cells(rows)
    cells["seeds"] = as_cells(rows.seeds)
    for name in "overlap", "entropy":
        cells[name] = known_digits(rows, name, rows[f"{name}_error"].clip(lower=1e-6) / 10)
        cells[f"{name} error"] = as_cells(rows[f"{name}_error"], ".2g")
    note = "Means over all seeds, with standard errors. The entropy is in bits per sent bit."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


def matrices(data: Data, subject: Subject) -> PrintedTable:
    """The size, rank and cycles of each given matrix."""
    rows = data.about("matrices", subject)
    cells = {
        name.replace("_", " "): as_cells(rows[name], ".6g" if name.endswith("rate") else "")
        for name in rows.columns.drop("notes")
    }
    note = "The notes say how each was read. An ensemble has only its rate."
    return PrintedTable(title=subject.title, data=rows, cells=cells, note=note)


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
