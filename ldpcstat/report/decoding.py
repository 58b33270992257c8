"""Figures of decoding: simulated error rates, and density evolution step by step."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ldpcstat.report.data import Data
from ldpcstat.report.decoders import DECODER, columns_for, series
from ldpcstat.report.style import (
    COLOURS,
    MARKERS,
    legend,
    mark_thresholds,
    noise_label,
    panels,
    say_empty,
    shades,
    spread,
)
from ldpcstat.report.subject import Subject
from ldpcstat.solver.records import NAMES

_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))


def waterfall(figure: Figure, data: Data, subject: Subject) -> None:
    if (rows := data.about("simulations", subject)).empty:
        return say_empty(figure.subplots())
    all_axes, first = panels(figure, 2), rows.iloc[0]

    def placed(noise: pd.DataFrame) -> pd.DataFrame:
        """In dB, from one level that is known in both units."""
        noise = noise.astype(float)
        in_decibels = subject.in_decibels
        return (
            first.ebn0 - 10 * np.log10(noise.where(noise > 0) / first.noise)
            if in_decibels
            else noise
        )

    thresholds = placed(data.about("thresholds", subject)[list(NAMES)])
    rows, marks = rows.assign(noise=placed(rows.noise)), [*thresholds.spinodal.dropna()]
    named = series(rows.sort_values("length", kind="stable"), "length", *DECODER)
    for (label, points), colour, marker in zip(named, cycle(COLOURS), cycle(MARKERS)):
        _draw_rates(all_axes, points, label, colour, marker)
        if "decoders" in subject.beside:
            known = data.about("decoders", subject).rename(columns={"iterations": DECODER[-1]})
            for level in placed(known.merge(points[DECODER][:1]).spinodal.dropna()):
                marks.append(level)
                for axes in all_axes:
                    axes.axvline(level, color=colour, linewidth=0.7, linestyle="--", zorder=0)
    for axes, name, label in zip(all_axes, ("fer", "ber"), ("frame", "bit"), strict=True):
        axes.set(yscale="log", ylabel=f"{label} error rate")
        if (lowest := rows[name][rows[name] > 0].min()) > 0:
            axes.set_ylim(bottom=max(axes.get_ylim()[0], min(lowest, rows.fer_high.min()) / 10))
    levels = [*rows.noise, *marks]
    room = 0.05 * (np.ptp(levels) or levels[0] or 1)
    label = "$E_b/N_0$ (dB)" if subject.in_decibels else noise_label(subject.axis)
    all_axes[1].set(xlim=(min(levels) - room, max(levels) + room), xlabel=label)
    figure.align_ylabels()
    mark_thresholds(all_axes, thresholds, subject.axis)
    legend(figure, all_axes[0], columns_for([name for name, _ in named]))


def _draw_rates(
    all_axes: list[Axes], points: pd.DataFrame, label: str, colour: str, marker: str
) -> None:
    seen, clean = points[points.frame_errors > 0], points[points.frame_errors == 0]
    for axes, name in zip(all_axes, ("fer", "ber"), strict=True):
        reach = np.abs([seen[name] - seen[f"{name}_low"], seen[f"{name}_high"] - seen[name]])
        axes.errorbar(
            seen.noise, seen[name], reach, color=colour, marker=marker, elinewidth=0.6, label=label
        )
    all_axes[0].plot(
        clean.noise, clean.fer_high, marker=r"$\downarrow$", linestyle="", color=colour, ms=6
    )


def evolution(figure: Figure, data: Data, subject: Subject) -> None:
    axes, table = figure.subplots(), data.about("evolution", subject)
    if table.empty:
        return say_empty(axes)
    levels, decoders = spread(sorted(set(table.noise)), 9), series(table, "decoder", "schedule")
    for noise, colour in zip(levels, shades(len(levels)), strict=True):
        axes.plot([], color=colour, label=f"${subject.axis.latex}$ = {noise:g}")
        for (_, part), dashes in zip(decoders, cycle(_DASHES)):
            rows = part[part.noise == noise]
            axes.plot(rows.iteration, rows.error_probability, color=colour, linestyle=dashes)
    for (name, _), dashes in zip(decoders * (len(decoders) > 1), cycle(_DASHES)):
        axes.plot([], color="black", linestyle=dashes, label=name)
    axes.set(yscale="log", xlabel="iteration", ylabel="error probability")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 1e-12))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure, axes, columns_for([name for name, _ in decoders]))


def wave(figure: Figure, data: Data, subject: Subject) -> None:
    """Each column's error probability at evenly spaced iterations, for the first decoder."""
    if (table := data.about("evolution", subject)).empty:
        return say_empty(figure.subplots())
    runs = spread(list(series(table, "decoder", "schedule")[0][1].groupby("noise")), 3)
    all_axes = panels(figure, len(runs))
    for axes, (noise, rows) in zip(all_axes, runs, strict=True):
        steps = spread(list(zip(rows.iteration, rows["columns"], strict=True)), 7)
        for (iteration, columns), colour in zip(steps, shades(len(steps)), strict=True):
            marker = "o" if len(columns) < 30 else ""
            axes.plot(columns, color=colour, marker=marker, markersize=2, label=str(iteration))
        axes.set(title=f"${subject.axis.latex}$ = {noise:g}", ylabel="error probability")
        axes.legend(
            title="iteration",
            title_fontsize="small",
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            handlelength=1,
        )
    all_axes[-1].set_xlabel("column, or position in the chain")
    all_axes[-1].xaxis.set_major_locator(MaxNLocator(6, integer=True))
