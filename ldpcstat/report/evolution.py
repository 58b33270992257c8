"""Figures of density evolution, step by step."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ldpcstat.report.data import Data
from ldpcstat.report.legends import columns_for, legend, series
from ldpcstat.report.style import panels, say_empty, shades, spread
from ldpcstat.report.subject import Axis, Subject

_LOWEST_SHOWN = 1e-12
_RANGE_WITHOUT_ERRORS = (-0.05, 1)
"""Without a fixed range, the axis would magnify what is only rounding."""
_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
_MAX_LEVELS = 9
_MAX_WAVE_PANELS = 3
_MAX_WAVE_STEPS = 7


def evolution(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw the error probability against the iteration, at some of the sweep's noise levels."""
    axes = figure.subplots()
    rows = data.about("evolution", subject)
    if rows.empty:
        return say_empty(axes)
    levels = spread(sorted(set(rows.noise)), _MAX_LEVELS)
    decoders = series(rows, "decoder", "schedule")
    draw_iterations(axes, decoders, levels, subject.axis)
    legend(figure, axes, columns_for([name for name, _ in decoders]))


def draw_iterations(
    axes: Axes, named: list[tuple[str, pd.DataFrame]], levels: list[float], axis: Axis
) -> None:
    """Each noise level gets a colour, and each named series a pattern of dashes."""
    for noise, colour in zip(levels, shades(len(levels)), strict=True):
        axes.plot([], color=colour, label=f"${axis.latex}$ = {noise:g}")
        for (_, part), dashes in zip(named, cycle(_DASHES)):
            rows = part[part.noise == noise]
            marker = "o" if len(rows) == 1 else ""  # one point makes no line
            axes.plot(
                rows.iteration, rows.error_probability, color=colour, ls=dashes, marker=marker
            )
    if len(named) > 1:
        for (name, _), dashes in zip(named, cycle(_DASHES)):
            axes.plot([], color="black", linestyle=dashes, label=name)
    axes.set(xlabel="iteration", ylabel="error probability")
    if any(_has_errors(part) for _, part in named):
        axes.set_yscale("log")
        axes.set_ylim(bottom=max(axes.get_ylim()[0], _LOWEST_SHOWN))
    else:
        axes.set_ylim(*_RANGE_WITHOUT_ERRORS)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def _has_errors(rows: pd.DataFrame) -> bool:
    return bool((rows.error_probability > _LOWEST_SHOWN).any())


def wave(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw each column's error probability at evenly spaced iterations, for the first decoder."""
    table = data.about("evolution", subject)
    if table.empty:
        return say_empty(figure.subplots())
    decoders = series(table, "decoder", "schedule")
    decoder, its_rows = decoders[0]
    runs = spread(list(its_rows.groupby("noise")), _MAX_WAVE_PANELS)
    all_axes = panels(figure, rows=len(runs))
    for axes, (noise, rows) in zip(all_axes, runs, strict=True):
        steps = spread(list(zip(rows.iteration, rows["columns"], strict=True)), _MAX_WAVE_STEPS)
        for (iteration, columns), colour in zip(steps, shades(len(steps)), strict=True):
            marker = "o" if len(columns) < 30 else ""
            axes.plot(columns, color=colour, marker=marker, markersize=2, label=str(iteration))
        title = f"${subject.axis.latex}$ = {noise:g}"
        if len(decoders) > 1:
            title += f", {decoder}"
        axes.set(title=title, ylabel="error probability")
        axes.legend(
            title="iteration",
            title_fontsize="small",
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            handlelength=1,
        )
        if not _has_errors(rows):
            axes.set_ylim(*_RANGE_WITHOUT_ERRORS)
    all_axes[-1].set_xlabel("column, or position in the chain")
    all_axes[-1].xaxis.set_major_locator(MaxNLocator(6, integer=True))
