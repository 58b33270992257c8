"""Split rows into the series of a figure, name them, and lay out their legend."""

import math
import textwrap

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

LINE_INCHES = 0.16
"""The height of one line of a legend."""
_LINE_CHARACTERS = 56
_HANDLE_CHARACTERS = 6
"""The room that an entry's line or marker takes."""
_PATTERNS = {
    "code": "{}",
    "channel": "{}",
    "length": "N = {:,}",
    "decoder": "{}",
    "schedule": "{}",
    "iterations": "{} iterations",
    "max_iterations": "{} iterations",
    "fer": "FER {:g}",
    "target": "to {:g}",
}


def series(rows: pd.DataFrame, *keys: str) -> list[tuple[str, pd.DataFrame]]:
    """Split the rows by these columns, and give each part a label.

    The label names only the columns that vary, or the first column if none does.
    """
    shown = [key for key in keys if rows[key].nunique(dropna=False) > 1] or [keys[0]]
    return [
        (", ".join(map(in_words, shown, values)), part)
        for values, part in rows.groupby(shown, sort=False, dropna=False)
    ]


def in_words(column: str, value: object) -> str:
    """One value of a column, as a label says it."""
    if pd.isna(value):
        return "no limit" if "iterations" in column else "–"
    return _PATTERNS[column].format(value)


def columns_for(labels: list[str]) -> int:
    """How many columns of these labels fit under a figure: one to three."""
    longest = max(map(len, labels), default=0)
    fitting = _LINE_CHARACTERS // (longest + _HANDLE_CHARACTERS)
    return min(3, max(1, fitting))


def legend(figure: Figure, axes: Axes, columns: int = 3) -> None:
    """Put the legend of these axes below them, where it hides nothing."""
    handles, labels = axes.get_legend_handles_labels()
    if not handles:
        return
    labels = [textwrap.fill(label, _LINE_CHARACTERS, break_on_hyphens=False) for label in labels]
    lines = math.ceil(len(handles) / columns) + "".join(labels).count("\n")
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)
    figure.set_figheight(figure.get_figheight() + LINE_INCHES * lines)
