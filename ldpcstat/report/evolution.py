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

_LOWEST_SHOWN = 1e-12
_RANGE_WITHOUT_ERRORS = (-0.05, 1)
"""Or the axis would magnify what is only rounding."""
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
            marker = "o" if len(rows) == 1 else ""  # one point makes no line
            axes.plot(
                rows.iteration, rows.error_probability, color=colour, ls=dashes, marker=marker
            )
    if len(decoders) > 1:
        for (name, _), dashes in zip(decoders, cycle(_DASHES)):
            axes.plot([], color="black", linestyle=dashes, label=name)
    axes.set(xlabel="iteration", ylabel="error probability")
    if (table.error_probability > _LOWEST_SHOWN).any():
        axes.set_yscale("log")
        axes.set_ylim(bottom=max(axes.get_ylim()[0], _LOWEST_SHOWN))
    else:
        axes.set_ylim(*_RANGE_WITHOUT_ERRORS)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    legend(figure, axes, columns_for([name for name, _ in decoders]))


def wave(figure: Figure, data: Data, subject: Subject) -> None:
    """Each column's error probability at evenly spaced iterations, for the first decoder."""
    if (table := data.about("evolution", subject)).empty:
        return say_empty(figure.subplots())
    (decoder, first), *others = series(table, "decoder", "schedule")
    runs = spread(list(first.groupby("noise")), 3)
    all_axes = panels(figure, len(runs))
    for axes, (noise, rows) in zip(all_axes, runs, strict=True):
        steps = spread(list(zip(rows.iteration, rows["columns"], strict=True)), 7)
        for (iteration, columns), colour in zip(steps, shades(len(steps)), strict=True):
            marker = "o" if len(columns) < 30 else ""
            axes.plot(columns, color=colour, marker=marker, markersize=2, label=str(iteration))
        level = f"${subject.axis.latex}$ = {noise:g}"
        axes.set(title=f"{level}, {decoder}" if others else level, ylabel="error probability")
        axes.legend(
            title="iteration",
            title_fontsize="small",
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            handlelength=1,
        )
        if not (rows.error_probability > _LOWEST_SHOWN).any():
            axes.set_ylim(*_RANGE_WITHOUT_ERRORS)
    all_axes[-1].set_xlabel("column, or position in the chain")
    all_axes[-1].xaxis.set_major_locator(MaxNLocator(6, integer=True))
