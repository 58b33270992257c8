"""Figures of density evolution, step by step."""

from itertools import cycle

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ldpcstat.report.data import Data
from ldpcstat.report.decoders import columns_for, series
from ldpcstat.report.style import (
    legend,
    panels,
    say_empty,
    shades,
    spread,
)
from ldpcstat.report.subject import Subject

_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))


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
