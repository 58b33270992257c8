"""The noise that a family of finite codes survives, against their rate and their length."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ldpcstat.report.data import Data
from ldpcstat.report.overviews import plain_ticks
from ldpcstat.report.style import COLOURS, MARKERS, noise_label, say_empty
from ldpcstat.report.subject import Subject
from ldpcstat.report.waterfalls import EBN0_LABEL


def needed(figure: Figure, data: Data, subject: Subject) -> None:
    """Only the lowest frame error rate and the most iterations of the sweep are drawn."""
    rows = data.about("predictions", subject, given=["fer"])
    if rows.empty:
        return say_empty(figure.subplots())
    limits = rows.iterations.astype(float).fillna(float("inf"))
    rows = rows[limits == limits.max()]
    rows = rows.sort_values("fer").drop_duplicates("code")
    in_decibels = subject.axis.is_variance
    rows = rows.assign(
        level=rows.ebn0 if in_decibels else rows.noise,
        limit=rows.limit_ebn0 if in_decibels else rows.limit_noise,
        K=(rows.rate * rows.length).astype(float).round(),
        N=rows.length.astype(float),
        R=rows.rate.round(2),
    )
    size = "K" if rows.K.nunique() <= rows.N.nunique() else "N"
    figure.set_figheight(1.25 * figure.get_figwidth())
    by_rate, by_size = figure.subplots(2)
    _draw_lines(by_rate, rows, across="rate", each=size)
    _draw_lines(by_size, rows, across=size, each="R")
    by_rate.set_xlabel("rate R")
    by_size.set(xscale="log", xlabel="message bits K" if size == "K" else "length N")
    plain_ticks(by_size.xaxis)
    level = EBN0_LABEL if in_decibels else noise_label(subject.axis)
    for axes in by_rate, by_size:
        axes.set_ylabel(f"{level} at FER {rows.fer.min():g}")
        axes.plot([], color="black", linestyle="-.", linewidth=0.6, label="limit")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def _draw_lines(axes: Axes, rows: pd.DataFrame, across: str, each: str) -> None:
    lines = rows.sort_values(across).groupby(each)
    for (value, part), colour, marker in zip(lines, cycle(COLOURS), cycle(MARKERS)):
        axes.plot(
            part[across], part.level, color=colour, marker=marker, label=f"{each} = {value:g}"
        )
        axes.plot(part[across], part.limit, color=colour, linestyle="-.", linewidth=0.6)
