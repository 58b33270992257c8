"""The lines under a figure: what its legend leaves unsaid, and the warnings of its rows."""

import re
import textwrap
from collections.abc import Iterator, Mapping

import pandas as pd

from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.report.footnotes import notes_of, warnings_in
from ldpcstat.report.subject import PREDICTED_FOR, PREDICTING_TABLES

_USUAL = {"decoder": SUM_PRODUCT, "schedule": FLOODING}
_WORDS = {"decoder": "{}", "schedule": "the {} schedule"}
_VERBS = {
    "simulations": "Simulated with",
    "constructions": "Simulated with",
    "evolution": "Computed for",
    "decoders": "Computed for",
}
"""The tables whose rows name a decoder. A figure speaks of the first that it draws."""
_MOST_WARNINGS = 3
_LONGEST_WARNING = 240


def remarks(drawn: Mapping[str, pd.DataFrame]) -> list[str]:
    """`drawn` has the figure's rows, by the name of their table."""
    drawn = {name: rows for name, rows in drawn.items() if len(rows)}
    scope = " ".join(_scope(drawn))
    return [scope, *_warnings(drawn)] if scope else _warnings(drawn)


def _scope(drawn: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    if name := next((name for name in _VERBS if name in drawn), None):
        # A legend names only what varies.
        values = {key: set(drawn[name][key].fillna(usual)) for key, usual in _USUAL.items()}
        shared = [
            _WORDS[key].format(value)
            for key, usual in _USUAL.items()
            for value in values[key]
            if len(values[key]) == 1 and value != usual
        ]
        if shared:
            yield f"{_VERBS[name]} {' and '.join(shared)}."
        if values["decoder"] != {SUM_PRODUCT}:
            if "curves" in drawn:
                yield "The lines are for sum-product."
            elif "thresholds" in drawn:
                yield "Dotted lines are thresholds of sum-product."
    if any(name in drawn for name in PREDICTING_TABLES):
        yield PREDICTED_FOR


def _warnings(drawn: Mapping[str, pd.DataFrame]) -> list[str]:
    """Of those that differ only in their numbers, the first stands for all."""
    found = warnings_in(notes for rows in drawn.values() for notes in notes_of(rows))
    kinds: dict[str, str] = {}
    for warning in found:
        kinds.setdefault(re.sub(r"\d[\d.,e+-]*", "", warning), warning)
    shown = list(kinds.values())[:_MOST_WARNINGS]
    lines = [textwrap.shorten(it, _LONGEST_WARNING, placeholder=" …") for it in shown]
    if len(found) > len(shown):
        lines.append(f"The notes of these rows have {len(found) - len(shown):,} more warning(s).")
    return lines
