"""Figures of decoding: simulated error rates, and density evolution step by step."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ldpcstat.report.data import Data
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


def _in_decibels(thresholds: pd.DataFrame, ebn0: float, noise: float) -> pd.DataFrame:
    """From one level that is known in both units."""
    levels = thresholds[list(NAMES)].astype(float)
    return ebn0 - 10 * np.log10(levels.where(levels > 0) / noise)


def waterfall(figure: Figure, data: Data, subject: Subject) -> None:
    if (rows := data.about("simulations", subject)).empty:
        return say_empty(figure.subplots())
    all_axes, thresholds = panels(figure, 2), data.about("thresholds", subject)
    if subject.in_decibels:
        thresholds = _in_decibels(thresholds, rows.ebn0.iloc[0], rows.noise.iloc[0])
        rows = rows.assign(noise=rows.ebn0)
    for axes, name, label in zip(all_axes, ("fer", "ber"), ("frame", "bit"), strict=True):
        series = zip(rows.groupby("length"), cycle(COLOURS), cycle(MARKERS))
        for (length, points), colour, marker in series:
            seen, clean = points[points.frame_errors > 0], points[points.frame_errors == 0]
            reach = [seen[name] - seen[f"{name}_low"], seen[f"{name}_high"] - seen[name]]
            axes.errorbar(
                *(seen.noise, seen[name], np.abs(reach)),
                color=colour,
                marker=marker,
                elinewidth=0.6,
                label=f"N = {length:,}",
            )
            if name == "fer":
                axes.plot(
                    clean.noise,
                    clean.fer_high,
                    marker=r"$\downarrow$",
                    linestyle="",
                    color=colour,
                    markersize=6,
                )
        axes.set(yscale="log", ylabel=f"{label} error rate")
        if (lowest := rows[name][rows[name] > 0].min()) > 0:
            axes.set_ylim(bottom=max(axes.get_ylim()[0], min(lowest, rows.fer_high.min()) / 10))
    levels = [*rows.noise, *thresholds.spinodal.dropna()]
    room = 0.05 * (np.ptp(levels) or levels[0] or 1)
    label = "$E_b/N_0$ (dB)" if subject.in_decibels else noise_label(subject.axis)
    all_axes[1].set(xlim=(min(levels) - room, max(levels) + room), xlabel=label)
    figure.align_ylabels()
    mark_thresholds(all_axes, thresholds, subject.axis)
    legend(figure, all_axes[0])


def evolution(figure: Figure, data: Data, subject: Subject) -> None:
    axes, runs = (
        figure.subplots(),
        spread(list(data.about("evolution", subject).groupby("noise")), 9),
    )
    if not runs:
        return say_empty(axes)
    for (noise, rows), colour in zip(runs, shades(len(runs)), strict=True):
        label = f"${subject.axis.latex}$ = {noise:g}"
        axes.plot(rows.iteration, rows.error_probability, color=colour, label=label)
    axes.set(yscale="log", xlabel="iteration", ylabel="error probability")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 1e-12))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure, axes)


def wave(figure: Figure, data: Data, subject: Subject) -> None:
    """Each column's error probability at evenly spaced iterations."""
    if not (runs := spread(list(data.about("evolution", subject).groupby("noise")), 3)):
        return say_empty(figure.subplots())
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
