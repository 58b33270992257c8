"""Made-up results with the columns of real ones. No two columns share a value, so a swap shows."""

import math
from itertools import product

import numpy as np
import pyarrow as pa

from ldpcstat._support.files.parquet import schema_of
from ldpcstat.channels import parse_channel
from ldpcstat.pipeline.sweeps.registry import tables
from ldpcstat.report.built_tables import FILE_KEYS
from ldpcstat.report.data import Data
from ldpcstat.report.publish import draw_figure
from ldpcstat.report.subject import Axis, Look, Subject

CODE, CHANNEL = "gallager:3,6", "biawgn"
FIXED_POINT = "min-sum:bits=4,gain=2"
LOOK = Look(dpi=30, width=3.5, font_size=9, titles=True)
LEVELS = [0.5, 0.625, 0.8]
SPINODAL, THERMODYNAMIC, SHANNON = 0.776, 0.899, 0.958
USUAL = {"decoder": "sum-product", "schedule": "flooding"}
FLOOR_LISTS = {
    "floor_noises": [0.4, 0.3],
    "floor_fers": [1e-6, 4e-9],
    "floor_confirmed": [True, False],
}
DRAWN_FROM = {
    "overlap": ["curves", "simulations", "population", "thresholds"],
    "free_energy": ["curves", "thresholds"],
    "densities": ["densities", "population"],
    "thresholds": ["thresholds"],
    "gap": ["thresholds"],
    "design": ["designs"],
    "waterfall": ["simulations", "predictions", "decoders", "thresholds"],
    "scaling": ["predictions"],
    "needed": ["predictions"],
    "floor": ["floors", "simulations", "predictions"],
    "construction": ["constructions"],
    "evolution": ["evolution"],
    "wave": ["evolution"],
    "loss": ["decoders"],
    "fields": [],
}


def decibels(variance):
    """Eb/N0 at rate 1/2."""
    return -10 * np.log10(variance)


def at(noise):
    return {"noise": noise, "ebn0": decibels(noise)}


def threshold_row(C=3, K=6, **changes):
    lower = 0.05 * (C - 3) + 0.01 * (K - 2 * C)
    row = {"code": f"gallager:{C},{K}", "C": C, "K": K, "rate": 1 - C / K, "error": 1e-9}
    row |= {"spinodal": SPINODAL - lower, "thermodynamic": THERMODYNAMIC + lower / 4}
    row |= {"shannon": SHANNON, "gap_bits": C / 100 + K / 1000, "undetermined": ""}
    return row | {"ebn0": decibels(row["spinodal"])} | changes


def simulation_row(noise, errors, length=1000, **changes):
    fer = errors / 1000
    row = {"length": length, "frames": 1000, "frame_errors": errors, "mean_iterations": 7.5}
    row |= {"fer": fer, "fer_low": 0.7 * fer, "fer_high": min(1, 1.2 * fer + 0.004)}
    row |= {"ber": fer / 20, "ber_low": fer / 50, "ber_high": fer / 15 + 0.003}
    row |= {"overlap": 1 - fer / 10, "overlap_low": 0.99 - fer / 7, "overlap_high": 1 - fer / 25}
    return row | at(noise) | USUAL | {"max_iterations": 20} | changes


def floor_row(noise, fer, confirmed=True):
    row = {"length": 1000, "max_iterations": 20, "method": "importance sampling", "frames": 900}
    for name, rate in ("fer", fer), ("message_fer", fer / 7):
        row |= {name: rate, f"{name}_error": rate / 9, f"{name}_low": 0.8 * rate}
        row[f"{name}_high"] = 1.3 * rate if confirmed else 1.0
    return row | at(noise) | USUAL | {"confirmed": confirmed, "heaviest_sets": "(5,3) 80%"}


def prediction_row(given, length, fer):
    noise = SPINODAL + math.log10(fer / 2) * 2 / math.sqrt(length)
    row = {"given": given, "length": length, "iterations": 20, "fer": fer, "alpha": 2.18}
    return row | at(noise) | {"spinodal": SPINODAL, "limit_noise": noise + 0.15, "gap_db": 0.9}


def decoder_row(bits, iterations, **changes):
    spinodal = SPINODAL - 0.3 / bits - 0.5 / iterations
    row = {"decoder": f"min-sum:bits={bits}", "schedule": "flooding", "iterations": iterations}
    row |= {"bits": bits, "target": 1e-5, "spinodal": spinodal, "ebn0": decibels(spinodal)}
    row |= {"loss": SPINODAL - spinodal, "loss_db": decibels(spinodal / SPINODAL), "error": 1e-5}
    return row | changes


def curve_rows():
    for noise in 0.7, 0.8, 1.0:
        state = "stable" if noise < 0.8 else "metastable"
        row = {"kind": "ferromagnetic", "state": state, "branch": 0, "overlap": 1.0}
        yield row | at(noise) | {"free_energy": noise}
    for noise, (branch, state) in product([0.8, 1.0], [(1, "stable"), (2, "unstable")]):
        row = {"kind": "suboptimal", "state": state, "branch": branch}
        yield (
            row | at(noise) | {"overlap": branch / 5 + noise / 2, "free_energy": branch * noise**2}
        )


def evolution_rows():
    for noise, iteration in product(LEVELS[:2], range(3)):
        rate = noise / 5 ** (iteration + 1)
        row = {"iteration": iteration, "error_probability": rate, "error": 1e-9}
        yield row | at(noise) | USUAL | {"columns": [rate / 2, 2 * rate, rate / 3]}


def design_row(**keys):
    row = {"rate": 0.5, "spinodal": 0.9, "shannon": SHANNON, "error": 1e-7, "text": "a code"}
    degree = keys.get("max_degree", 1)
    return row | {"gap_db": 2 / degree, "gap_bits": 0.1 / degree} | keys


def construction_row(**changes):
    row = {"length": 960, "dimension": 480, "rate": 0.5, "wanted_rate": 0.5, "edges": 3000}
    row |= {"girth": 6, "iterations": 50, "spinodal": 0.9, "gap_db": 0.8, "text": "a code"}
    row |= {"noises": LEVELS, "ebn0s": list(decibels(LEVELS)), "fers": [0, 0.02, 0.4]}
    row |= {"fers_low": [0, 0.01, 0.3], "fers_high": [0.002, 0.03, 0.6]}
    row |= {"distance": 19, "reached_noise": 0.61} | FLOOR_LISTS | {"floor_ebn0s": [4.0, 5.2]}
    row |= {"against": "other", "against_fers": [3e-6, 2e-8], "against_confirmed": [True, True]}
    return row | {"predicted_fers": [0.001, 0.025, 0.5]} | USUAL | changes


def sound_results():
    """The rows of each table, as dictionaries."""
    return {
        "thresholds": [threshold_row()],
        "curves": list(curve_rows()),
        "simulations": [simulation_row(*it) for it in zip(LEVELS, (0, 30, 600), strict=True)],
        "predictions": [
            *(prediction_row("waterfall", 1000, fer) for fer in (1e-4, 1e-2, 0.5)),
            *(prediction_row("scaling", length, 1e-2) for length in (400, 40_000)),
            prediction_row("fer", 1000, 1e-2),
        ],
        "floors": [floor_row(0.3, 1e-12, False), floor_row(0.35, 1e-9), floor_row(0.4, 1e-7)],
        "decoders": [decoder_row(*it) for it in product((4, 6), (10, 20))],
        "evolution": list(evolution_rows()),
        "population": [
            at(noise)
            | {"seeds": 2, "overlap": 1.5 - noise, "overlap_error": 0.01}
            | {"entropy": noise / 9, "entropy_error": 0.002}
            for noise in (0.85, 0.95)
        ],
        "densities": [
            at(0.85) | {"density": name, "x": x, "value": height * (x + 1)}
            for (name, height), x in product([("pi", 1), ("P", 3)], [-0.5, 0.5])
        ],
        "designs": [design_row(max_degree=degree) for degree in (8, 4)],
        "protographs": [design_row(shape="2x4")],
        "constructions": [construction_row()],
        "distances": [
            {"length": 96, "distance": 4, "word": [1, 5, 7, 9], "multiplicity": 2, "exact": False}
            | {"lower_bound": 3, "count_is_exact": False, "stopping_set": [1, 5, 9]}
        ],
        "trapping_sets": [
            {"length": 96, "size": 5, "unsatisfied": 3, "count": 9, "absorbing": 8}
            | {"fully_absorbing": 7, "complete": True, "complete_up_to": 6}
        ],
        "lifts": [{"length": 96, "edges": 288, "distance": 8, "text": "a code"} | FLOOR_LISTS],
        "matrices": [{"rate": 0.5, "length": 648, "edges": 2376, "rank": 324, "girth": 6}],
    }


def data_of(results, channel=CHANNEL):
    """Through Arrow, so that types and gaps are those of a parquet file. Any table has notes."""

    def load(name):
        schema = schema_of(tables()[name].columns | more_columns(name))
        common = {"sweep": "s", "code": CODE, "channel": channel}
        rows = [common | row for row in results.get(name, [])]
        return pa.Table.from_pylist(rows, schema).to_pandas()

    def more_columns(name):
        numbers = {"floor": float, "accuracy_db": float} if name == "predictions" else {}
        return numbers | {"notes": str}

    return Data(load)


def subject_of(kind, results, channel=CHANNEL, **changes):
    codes = [row.get("code", CODE) for row in results.get("thresholds", [])]
    designs = ()
    if kind in FILE_KEYS:
        rows = [{"code": CODE} | row for row in sound_results()[kind]]
        keys = [[row[key] for key in FILE_KEYS[kind][1:]] for row in rows]
        designs = tuple((channel, *key, f"codes/{index}") for index, key in enumerate(keys))
    return Subject(
        kind=kind,
        sweep="s",
        title="A title",
        codes=list(dict.fromkeys([*codes, CODE])),
        channels={channel: Axis.of(parse_channel(channel))},
        designs=designs,
        shows=("simulations", "thresholds", "predictions", "decoders"),
    )._replace(**changes)


def drawn(kind, results=None, channel=CHANNEL, files=(), **changes):
    """The figure of the sound results, or of those given."""
    results = sound_results() if results is None else results
    subject = subject_of(kind, results, channel, **changes)
    return draw_figure(data_of(results, channel), subject, files, LOOK)


def said_below(figure):
    return " ".join(text.get_text() for text in figure.texts if text.get_text() != "A title")
