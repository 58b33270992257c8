"""Figures of a whole sweep on one channel."""

import math
import textwrap
from itertools import cycle
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis as MatplotlibAxis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ldpcstat.report.data import Data
from ldpcstat.report.legends import legend
from ldpcstat.report.style import COLOURS, MARKERS, literal, noise_label, panels, say_empty
from ldpcstat.report.subject import Axis, Subject, short


class _ThresholdStyle(NamedTuple):
    name: str
    marker: str
    size: float | None = None
    face: str | None = None

    def draw(
        self, axes: Axes, x: pd.Series, y: pd.Series, *, colour: str, label: str, line: str
    ) -> None:
        axes.plot(
            x,
            y,
            color=colour,
            label=label,
            linestyle=line,
            marker=self.marker,
            markersize=self.size,
            markerfacecolor=self.face,
        )


_STYLES = {
    "spinodal": _ThresholdStyle(name="BP", marker="o", face="white"),
    "thermodynamic": _ThresholdStyle(name="MAP", marker="s"),
    "shannon": _ThresholdStyle(name="Shannon", marker="|", size=7),
}
_MAX_FAMILIES = 4
_MAX_NAMED = 24
_MAX_TICKS = 8
_Family = tuple[tuple[int, float], pd.DataFrame]
"""The codes of one rate, and of one K if they are MN codes. Gallager codes have 0 there."""


def thresholds(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw thresholds against what varies: a chain's length, the degree, the code or the rate."""
    rows = data.about("thresholds", subject)
    if rows.empty:
        return say_empty(figure.subplots())
    if rows[list(_STYLES)].isna().all(axis=None):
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
        and 0 < len(families) <= _MAX_FAMILIES
        and min(family.degree.nunique() for _, family in families) > 2
    ):
        _against_degree(figure, families, subject)
    elif len(rows) <= _MAX_NAMED:
        _by_name(figure, rows.set_index("code").reindex(subject.codes), subject)
    else:
        _against_rate(figure, rows, subject)


def _against_degree(figure: Figure, families: list[_Family], subject: Subject) -> None:
    axes = figure.subplots()
    degree_names = set()
    for ((message_degree, rate), rows), colour in zip(families, COLOURS, strict=False):
        rows = rows.sort_values("degree")
        if message_degree:
            family = f"MN, K = {message_degree}"
            degree_names.add("$L$ (MN)")
        else:
            family = "Gallager"
            degree_names.add("$C$ (Gallager)")
        for column in "spinodal", "thermodynamic":
            style = _STYLES[column]
            name = style.name
            if column == "spinodal" and message_degree > 1:  # there BP cannot start by itself
                name = "spinodal"
            if rows[column].notna().any():
                label = f"{name}: {family}, R = {rate:.3g}"
                style.draw(axes, rows.degree, rows[column], colour=colour, label=label, line="-")
    limits = pd.Series([rows.shannon.max() for _, rows in families]).dropna().round(7).unique()
    for index, limit in enumerate(limits):
        label = "Shannon's limit" if index == 0 else ""
        axes.axhline(limit, color="black", linestyle="--", linewidth=0.7, label=label, zorder=1)
    axes.set_xlabel(f"degree {' or '.join(sorted(degree_names))}")
    axes.set_ylabel(noise_label(subject.axis))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(figure, axes, columns=2)


def _against_length(figure: Figure, rows: pd.DataFrame, subject: Subject) -> None:
    above, below = panels(figure, rows=2)
    uncoupled = rows[rows.width.isna() & rows.L.isna()].dropna(subset="C")
    chains = rows[rows.width.notna()].sort_values("length").groupby(["C", "K", "width"])
    for ((C, K, width), chain), colour, marker in zip(chains, COLOURS, MARKERS, strict=False):
        label = f"BP: ({C},{K}) chain, w = {width}"
        above.plot(chain.length, chain.spinodal, color=colour, marker=marker, label=label)
        below.plot(chain.length, chain.rate, color=colour, marker=marker)
        below.axhline(1 - C / K, color="black", linestyle="--", linewidth=0.7, zorder=1)
    for row, colour in zip(uncoupled.itertuples(), cycle(COLOURS[::-1])):
        for column, dashes in ("thermodynamic", "--"), ("spinodal", ":"):
            level = getattr(row, column)
            if pd.notna(level):
                label = f"{_STYLES[column].name}: ({row.C},{row.K}) uncoupled"
                above.axhline(level, color=colour, ls=dashes, linewidth=0.7, label=label, zorder=1)
    above.set_ylabel(noise_label(subject.axis))
    below.set(xlabel="chain length", ylabel="design rate")
    below.set_xscale("log")
    plain_ticks(below.xaxis)
    figure.align_ylabels()
    legend(figure, above, columns=2)


def _by_name(figure: Figure, rows: pd.DataFrame, subject: Subject) -> None:
    axes = figure.subplots()
    names = rows.index.map(short)
    if not names.is_unique:
        names = rows.index
    labels = [literal(textwrap.fill(name, 26, max_lines=2, placeholder="…")) for name in names]
    draw_threshold_rows(axes, rows, labels, subject.axis)
    row_inches = 0.3 if "\n" in "".join(labels) else 0.19
    figure.set_figheight(1 + row_inches * len(rows))
    legend(figure, axes)


def draw_threshold_rows(axes: Axes, rows: pd.DataFrame, labels: list[str], axis: Axis) -> None:
    """Give each row a labelled line, with its BP and MAP thresholds and Shannon's limit on it."""
    places = np.arange(len(rows))
    colours = (*COLOURS[:2], "black")
    for (column, style), colour in zip(_STYLES.items(), colours, strict=True):
        style.draw(axes, rows[column], places, colour=colour, label=style.name, line="")
    for place in places[rows.rate.isna()]:
        axes.text(0.02, place, "failed", va="center", transform=axes.get_yaxis_transform())
    axes.set_yticks(places, labels, linespacing=0.9)
    if _needs_log_scale(rows, ratio=5):
        axes.set_xscale("log")
    axes.set(xlabel=noise_label(axis), ylim=(len(rows) - 0.4, -0.6))
    axes.grid(axis="y", color="0.9", linewidth=0.6)


def _against_rate(figure: Figure, rows: pd.DataFrame, subject: Subject) -> None:
    axes = figure.subplots()
    rows = rows.sort_values("rate")
    for column, colour in zip(("spinodal", "thermodynamic"), COLOURS, strict=False):
        axes.plot(
            rows.rate,
            rows[column],
            ".",
            color=colour,
            label=_STYLES[column].name,
            markersize=3,
            markeredgewidth=0,
        )
    axes.plot(rows.rate, rows.shannon, color="black", linewidth=0.6, label="Shannon's limit")
    axes.set(xlabel="rate", ylabel=noise_label(subject.axis))
    if _needs_log_scale(rows, ratio=20):
        axes.set_yscale("log")
    legend(figure, axes)


def _needs_log_scale(rows: pd.DataFrame, ratio: float) -> bool:
    """Whether Shannon's limits differ by this ratio, and no threshold of 0 would be lost."""
    has_zero = (rows[list(_STYLES)] <= 0).any(axis=None)
    return not has_zero and rows.shannon.max() > ratio * rows.shannon.min()


def gap(figure: Figure, data: Data, subject: Subject) -> None:
    """Map the gap to capacity over the two parameters with the most values.

    Where other parameters vary too, a cell shows its best code.
    """
    axes = figure.subplots()
    rows = data.about("thresholds", subject).dropna(subset="gap_bits")
    counts = rows[["K", "C", "L", "length", "width", "bias"]].nunique()
    across, up = [key for key in counts.index if key in counts.nlargest(2).index]
    table = rows.pivot_table(values="gap_bits", index=up, columns=across, aggfunc="min")
    if table.empty:
        return say_empty(axes, "No code here has a BP threshold.")
    mesh = axes.pcolormesh(table.to_numpy(float), cmap="viridis", rasterized=True)
    for axis, values in (axes.xaxis, table.columns), (axes.yaxis, table.index):
        places = np.arange(0, len(values), math.ceil(len(values) / _MAX_TICKS))
        axis.set_ticks(places + 0.5, [f"{value:g}" for value in values[places]])
    axes.set(xlabel=across, ylabel=up)
    label = "gap to capacity of BP (bits)"
    if rows.duplicated([across, up]).any():
        label = f"smallest {label}"
    figure.colorbar(mesh, label=label)


def design(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw each design's gap to capacity against its maximum degree."""
    axes = figure.subplots()
    rows = data.about("designs", subject).sort_values("max_degree")
    unit = "dB" if subject.axis.is_variance else "bits"
    column = f"gap_{unit.lower()}"
    if rows.empty:
        return say_empty(axes, "Every design failed.")
    if rows[column].isna().all():
        return say_empty(axes, "No design has a known gap to capacity.")
    for (rate, part), marker in zip(rows.groupby("rate"), cycle(MARKERS)):
        axes.plot(part.max_degree, part[column], marker=marker, label=f"R = {rate:g}")
    axes.set(xlabel="maximum variable degree", ylabel=f"gap to capacity ({unit})")
    axes.set_xscale("log")
    plain_ticks(axes.xaxis)
    if rows[column].min() > 0:
        axes.set_yscale("log")
        plain_ticks(axes.yaxis)
    legend(figure, axes)


def plain_ticks(logarithmic: MatplotlibAxis) -> None:
    """Label it 1, 2, 5, 10 and so on, and not with powers of ten."""
    logarithmic.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=20))
    logarithmic.set_major_formatter("{x:g}")
    logarithmic.set_minor_formatter(NullFormatter())
