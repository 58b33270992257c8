"""The figure of what each decoder loses against unlimited sum-product."""

import math
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ldpcstat.report.data import Data
from ldpcstat.report.legends import LINE_INCHES, columns_for, series
from ldpcstat.report.style import COLOURS, MARKERS, say_empty
from ldpcstat.report.subject import Subject


def loss(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw the loss against the word length and against the iterations, where each varies.

    If neither does, each decoder gets a bar.
    """
    rows = data.about("decoders", subject).dropna(subset="spinodal")
    if subject.axis.is_variance:
        losses, label = rows.loss_db, "loss (dB)"
    else:
        losses, label = rows.loss, f"loss in ${subject.axis.latex}$"
    is_unlimited_sum_product = rows.target.isna() & losses.isna()
    rows = rows.assign(shown_loss=losses.mask(is_unlimited_sum_product, 0.0))
    rows = rows[np.isfinite(rows.shown_loss)]
    if rows.empty:
        return say_empty(figure.subplots(), "No decoder has a threshold to compare.")
    varying = [column for column in ("bits", "iterations") if rows[column].nunique() > 1]
    if not varying:
        return _draw_bars(figure, rows, label)
    figure.set_figwidth(figure.get_figwidth() * len(varying))
    all_axes = figure.subplots(1, len(varying), squeeze=False).flat
    legend_lines = [
        _draw_against(axes, rows, column, label)
        for column, axes in zip(varying, all_axes, strict=True)
    ]
    figure.set_figheight(figure.get_figheight() + LINE_INCHES * max(legend_lines))


def _draw_bars(figure: Figure, rows: pd.DataFrame, label: str) -> None:
    axes = figure.subplots()
    named = series(rows, "decoder", "schedule", "iterations", "target")
    bars = axes.barh([name for name, _ in named], [part.shown_loss.iloc[0] for _, part in named])
    axes.bar_label(bars, fmt="%.3g", padding=2, size="small")  # a loss of 0 has no bar to see
    axes.margins(x=0.1)
    figure.set_size_inches(2 * figure.get_figwidth(), 1 + 0.25 * len(named))
    axes.set_xlabel(label)
    axes.invert_yaxis()


def _draw_against(axes: Axes, rows: pd.DataFrame, column: str, label: str) -> int:
    """Draw the loss against `bits` or `iterations`, and return the lines that its legend takes."""
    other = "iterations" if column == "bits" else "decoder"
    named = series(rows.dropna(subset=column), other, "schedule", "target")
    for (name, part), colour, marker in zip(named, cycle(COLOURS), cycle(MARKERS)):
        best = part.groupby(column).shown_loss.min()  # of the decoders with as many bits
        axes.plot(best.index, best.to_numpy(float), color=colour, marker=marker, label=name)
    axes.set(xlabel=column, ylabel=label, ylim=(min(0, rows.shown_loss.min()), None))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    columns = columns_for([name for name, _ in named])
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=columns)
    return math.ceil(len(named) / columns)
