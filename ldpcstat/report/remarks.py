"""The lines under a figure: what its legend leaves unsaid, and the warnings of its rows."""

import re
import textwrap
from collections.abc import Iterator, Mapping

import pandas as pd

from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.report.footnotes import notes_of, warnings_in
from ldpcstat.report.subject import PREDICTED_FOR, PREDICTING_TABLES

_VERBS = {
    "simulations": "Simulated with",
    "floors": "Sampled with",
    "constructions": "Simulated with",
    "evolution": "Computed for",
    "decoders": "Computed for",
}
"""The tables whose rows name a decoder. A figure speaks of the first that it draws."""
_MAX_WARNINGS = 3
_LONGEST_WARNING = 240


def remarks(drawn: Mapping[str, pd.DataFrame]) -> list[str]:
    """The paragraphs under a figure. `drawn` has its rows, by the name of their table."""
    drawn = {name: rows for name, rows in drawn.items() if len(rows)}
    sentences = list(_about_decoders(drawn))
    if any(name in drawn for name in PREDICTING_TABLES):
        sentences.append(PREDICTED_FOR)
    if not sentences:
        return _warnings(drawn)
    return [" ".join(sentences), *_warnings(drawn)]


def _about_decoders(drawn: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    """Name an unusual decoder or schedule that all rows share: a legend names only what varies."""
    table = next((name for name in _VERBS if name in drawn), None)
    if table is None:
        return
    decoders = set(drawn[table].decoder.fillna(SUM_PRODUCT))
    schedules = set(drawn[table].schedule.fillna(FLOODING))
    shared = []
    if len(decoders) == 1 and SUM_PRODUCT not in decoders:
        shared.append(min(decoders))
    if len(schedules) == 1 and FLOODING not in schedules:
        shared.append(f"the {min(schedules)} schedule")
    if shared:
        yield f"{_VERBS[table]} {' and '.join(shared)}."
    if decoders != {SUM_PRODUCT}:
        if "curves" in drawn:
            yield "The lines are for sum-product."
        elif "thresholds" in drawn:
            yield "Dotted lines are thresholds of sum-product."


def _warnings(drawn: Mapping[str, pd.DataFrame]) -> list[str]:
    """Of those that differ only in their numbers, the first stands for all."""
    warnings = warnings_in(notes for rows in drawn.values() for notes in notes_of(rows))
    by_wording: dict[str, str] = {}
    for warning in warnings:
        by_wording.setdefault(re.sub(r"\d[\d.,e+-]*", "", warning), warning)
    shown = list(by_wording.values())[:_MAX_WARNINGS]
    lines = [textwrap.shorten(warning, _LONGEST_WARNING, placeholder=" …") for warning in shown]
    left_out = len(warnings) - len(shown)
    if left_out:
        lines.append(f"The notes of these rows have {left_out:,} more warning(s).")
    return lines
