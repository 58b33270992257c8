"""How decoders are named in a legend, and the figure of their losses."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ldpcstat.report.data import Data
from ldpcstat.report.style import COLOURS, MARKERS, say_empty
from ldpcstat.report.subject import Subject

_WORDS = {
    "length": "N = {:,}",
    "decoder": "{}",
    "schedule": "{}",
    "iterations": "{} iterations",
    "max_iterations": "{} iterations",
    "fer": "FER {:g}",
    "target": "to {:g}",
}


def series(rows: pd.DataFrame, *keys: str) -> list[tuple[str, pd.DataFrame]]:
    """The rows for each value of these columns, named by those that vary, or else the first."""
    shown = [key for key in keys if rows[key].nunique(dropna=False) > 1] or [keys[0]]
    return [
        (", ".join(map(_word, shown, values)), part)
        for values, part in rows.groupby(shown, sort=False, dropna=False)
    ]


def _word(key: str, value: object) -> str:
    if pd.isna(value):
        return "no limit" if "iterations" in key else "–"
    return _WORDS[key].format(value)


def columns_for(labels: list[str]) -> int:
    return min(3, max(1, 56 // (max(map(len, labels), default=0) + 6)))


def loss(figure: Figure, data: Data, subject: Subject) -> None:
    """Against the iterations, and beside that against the bits, where each varies."""
    rows = data.about("decoders", subject).dropna(subset="spinodal")
    lost = rows.loss_db if subject.axis.is_variance else rows.loss
    is_yardstick = rows.target.isna() & lost.isna()  # unlimited sum-product
    rows = rows.assign(lost=lost.mask(is_yardstick, 0.0))
    rows = rows[np.isfinite(rows.lost)]
    if rows.empty:
        return say_empty(figure.subplots(), "No decoder has a threshold to compare.")
    label = "loss (dB)" if subject.axis.is_variance else f"loss in ${subject.axis.latex}$"
    views = [key for key in ("bits", "iterations") if rows[key].nunique() > 1]
    if not views:
        axes, named = figure.subplots(), series(rows, "decoder", "schedule", "iterations", "target")
        bars = axes.barh([name for name, _ in named], [part.lost.iloc[0] for _, part in named])
        axes.bar_label(bars, fmt="%.3g", padding=2, size="small")  # a loss of 0 has no bar to see
        axes.margins(x=0.1)
        figure.set_size_inches(2 * figure.get_figwidth(), 1 + 0.25 * len(named))
        axes.set_xlabel(label)
        return axes.invert_yaxis()
    figure.set_figwidth(figure.get_figwidth() * len(views))
    tallest = 0
    for key, axes in zip(views, figure.subplots(1, len(views), squeeze=False).flat, strict=True):
        other = "iterations" if key == "bits" else "decoder"
        named = series(rows.dropna(subset=key), other, "schedule", "target")
        for (name, part), colour, marker in zip(named, cycle(COLOURS), cycle(MARKERS)):
            best = part.groupby(key).lost.min()  # of the decoders with as many bits
            axes.plot(best.index, best.to_numpy(float), color=colour, marker=marker, label=name)
        axes.set(xlabel=key, ylabel=label, ylim=(min(0, rows.lost.min()), None))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        columns = columns_for([name for name, _ in named])
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=columns)
        tallest = max(tallest, -(-len(named) // columns))
    figure.set_figheight(figure.get_figheight() + 0.16 * tallest)
