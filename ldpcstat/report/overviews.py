"""Figures of a whole sweep on one channel."""

import textwrap
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ldpcstat.report.data import Data
from ldpcstat.report.style import COLOURS, MARKERS, legend, literal, noise_label, panels, say_empty
from ldpcstat.report.subject import Subject, short

_LOOKS: dict[str, tuple[str, dict[str, Any]]] = {
    "spinodal": ("BP", {"marker": "o", "markerfacecolor": "white"}),
    "thermodynamic": ("MAP", {"marker": "s"}),
    "shannon": ("Shannon", {"marker": "|", "markersize": 7}),
}
_MAX_SERIES = 4
_MAX_NAMED = 24


def thresholds(figure: Figure, data: Data, subject: Subject) -> None:
    """Against whatever varies: a chain's length, the degree at a fixed rate, or else the code."""
    if (rows := data.about("thresholds", subject)).empty:
        return say_empty(figure.subplots())
    if rows[list(_LOOKS)].isna().all(axis=None):
        return say_empty(figure.subplots(), "No threshold is known; the table's notes say why.")
    is_mn = rows.L.notna()
    rows = rows.assign(degree=rows.L.where(is_mn, rows.C), rate=rows.rate.round(9))
    chains = rows[rows.width.notna()]
    families = list(rows.groupby([rows.K.where(is_mn, 0), "rate"]))
    if (
        chains.length.nunique() > 1
        and chains[["C", "K"]].notna().all(axis=None)
        and chains.groupby(["C", "K", "width"]).ngroups <= len(COLOURS)
    ):
        _against_length(figure, rows, subject)
    elif (
        rows.degree.notna().all()
        and chains.empty
        and 0 < len(families) <= _MAX_SERIES
        and min(family.degree.nunique() for _, family in families) > 2
    ):
        _against_degree(figure, families, subject)
    elif len(rows) <= _MAX_NAMED:
        _by_name(figure, rows.set_index("code").reindex(subject.codes), subject)
    else:
        _against_rate(figure, rows, subject)


def _against_degree(figure: Figure, families: list, subject: Subject) -> None:
    axes = figure.subplots()
    for ((message_degree, rate), rows), colour in zip(families, COLOURS, strict=False):
        rows = rows.sort_values("degree")
        name = f"MN, K = {message_degree}" if message_degree else "Gallager"
        for column in "spinodal", "thermodynamic":
            word, look = _LOOKS[column]
            word = "spinodal" if word == "BP" and message_degree > 1 else word
            if rows[column].notna().any():
                label = f"{word}: {name}, R = {rate:.3g}"
                axes.plot(rows.degree, rows[column], color=colour, label=label, **look)
    limits = pd.Series([rows.shannon.max() for _, rows in families]).dropna().round(7).unique()
    for index, limit in enumerate(limits):
        label = "Shannon's limit" if index == 0 else ""
        axes.axhline(limit, color="black", linestyle="--", linewidth=0.7, label=label, zorder=1)
    degrees = {"$L$ (MN)" if key[0] else "$C$ (Gallager)" for key, _ in families}
    axes.set(xlabel=f"degree {' or '.join(sorted(degrees))}", ylabel=noise_label(subject.axis))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(figure, axes, 2)


def _against_length(figure: Figure, rows: pd.DataFrame, subject: Subject) -> None:
    above, below = panels(figure, 2)
    plain = rows[rows.width.isna() & rows.L.isna()]
    chains = rows[rows.width.notna()].sort_values("length").groupby(["C", "K", "width"])
    for ((C, K, width), chain), colour, marker in zip(chains, COLOURS, MARKERS, strict=False):
        look: dict[str, Any] = {"color": colour, "marker": marker}
        above.plot(chain.length, chain.spinodal, label=f"BP: ({C},{K}) chain, w = {width}", **look)
        below.plot(chain.length, chain.rate, **look)
        below.axhline(1 - C / K, color="black", linestyle="--", linewidth=0.7, zorder=1)
    for row, colour in zip(plain.dropna(subset="C").itertuples(), cycle(COLOURS[::-1])):
        for column, dashes in ("thermodynamic", "--"), ("spinodal", ":"):
            label = f"{_LOOKS[column][0]}: ({row.C},{row.K}) uncoupled"
            look = {"color": colour, "linestyle": dashes, "linewidth": 0.7}
            if pd.notna(level := getattr(row, column)):
                above.axhline(level, label=label, zorder=1, **look)
    above.set_ylabel(noise_label(subject.axis))
    below.set(xlabel="chain length", ylabel="design rate")
    below.set_xscale("log")
    _plain_ticks(below.xaxis)
    figure.align_ylabels()
    legend(figure, above, 2)


def _by_name(figure: Figure, rows: pd.DataFrame, subject: Subject) -> None:
    axes, places = figure.subplots(), np.arange(len(rows))
    for (column, (word, look)), colour in zip(_LOOKS.items(), (*COLOURS[:2], "black"), strict=True):
        axes.plot(rows[column], places, linestyle="", color=colour, label=word, **look)
    names = [*map(short, rows.index)] if rows.index.map(short).is_unique else rows.index
    labels = [literal(textwrap.fill(name, 26, max_lines=2, placeholder="…")) for name in names]
    for place in places[rows.rate.isna()]:
        axes.text(0.02, place, "failed", va="center", transform=axes.get_yaxis_transform())
    axes.set_yticks(places, labels, linespacing=0.9)
    if _needs_log_scale(rows, ratio=5):
        axes.set_xscale("log")
    axes.set(xlabel=noise_label(subject.axis), ylim=(len(rows) - 0.4, -0.6))
    axes.grid(axis="y", color="0.9", linewidth=0.6)
    figure.set_figheight(1 + (0.3 if "\n" in "".join(labels) else 0.19) * len(rows))
    legend(figure, axes)


def _against_rate(figure: Figure, rows: pd.DataFrame, subject: Subject) -> None:
    axes, rows = figure.subplots(), rows.sort_values("rate")
    for column, colour in zip(("spinodal", "thermodynamic"), COLOURS, strict=False):
        look: dict[str, Any] = {"markersize": 3, "markeredgewidth": 0}
        axes.plot(rows.rate, rows[column], ".", color=colour, label=_LOOKS[column][0], **look)
    axes.plot(rows.rate, rows.shannon, color="black", linewidth=0.6, label="Shannon's limit")
    axes.set(xlabel="rate", ylabel=noise_label(subject.axis))
    if _needs_log_scale(rows, ratio=20):
        axes.set_yscale("log")
    legend(figure, axes)


def _needs_log_scale(rows: pd.DataFrame, ratio: float) -> bool:
    """Whether Shannon's limits differ by this ratio, and no threshold of 0 would be lost."""
    has_zero = (rows[list(_LOOKS)] <= 0).any(axis=None)
    return not has_zero and rows.shannon.max() > ratio * rows.shannon.min()


def gap(figure: Figure, data: Data, subject: Subject) -> None:
    """Over the two parameters with the most values; the best code counts where others vary."""
    axes, rows = figure.subplots(), data.about("thresholds", subject).dropna(subset="gap_bits")
    counts = rows[["K", "C", "L", "length", "width", "bias"]].nunique()
    across, up = [key for key in counts.index if key in counts.nlargest(2).index]
    table = rows.pivot_table("gap_bits", up, across, aggfunc="min")
    if table.empty:
        return say_empty(axes, "No code here has a BP threshold.")
    mesh = axes.pcolormesh(table.to_numpy(float), cmap="viridis", rasterized=True)
    for axis, values in (axes.xaxis, table.columns), (axes.yaxis, table.index):
        places = np.arange(0, len(values), -(-len(values) // 8))
        axis.set_ticks(places + 0.5, [f"{value:g}" for value in values[places]])
    axes.set(xlabel=across, ylabel=up)
    best = "smallest " if rows.duplicated([across, up]).any() else ""
    figure.colorbar(mesh, label=f"{best}gap to capacity of BP (bits)")


def design(figure: Figure, data: Data, subject: Subject) -> None:
    axes, rows = figure.subplots(), data.about("designs", subject).sort_values("max_degree")
    column, unit = ("gap_db", "dB") if subject.axis.is_variance else ("gap_bits", "bits")
    if rows.empty:
        return say_empty(axes, "Every design failed.")
    if rows[column].isna().all():
        return say_empty(axes, "No design has a known gap to capacity.")
    for (rate, series), marker in zip(rows.groupby("rate"), cycle(MARKERS)):
        axes.plot(series.max_degree, series[column], marker=marker, label=f"R = {rate:g}")
    axes.set(xlabel="maximum variable degree", ylabel=f"gap to capacity ({unit})")
    axes.set_xscale("log")
    _plain_ticks(axes.xaxis)
    if rows[column].min() > 0:
        axes.set_yscale("log")
        _plain_ticks(axes.yaxis)
    legend(figure, axes)


def _plain_ticks(logarithmic: Axis) -> None:
    logarithmic.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=20))
    logarithmic.set_major_formatter("{x:g}")
    logarithmic.set_minor_formatter(NullFormatter())
