"""Every branch of solutions of one code on one channel, against the noise."""

from collections.abc import Iterator
from itertools import cycle, groupby, product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ldpcstat.report.data import DECODER_COLUMNS, Data
from ldpcstat.report.legends import columns_for, legend, series
from ldpcstat.report.style import (
    COLOURS,
    MARKERS,
    mark_thresholds,
    noise_label,
    panels,
    say_empty,
)
from ldpcstat.report.subject import Subject

_LINES = {"stable": (2.2, "-"), "metastable": (0.8, "-"), "unstable": (0.8, (0, (4, 2.5)))}
"""The width and the dashes of each state's line."""
_FACES = {"stable": "black", "metastable": "0.6", "unstable": "white"}
_STANDARD_ERRORS = 1.96
"""The half-width of a 95% interval."""
_Points = list[tuple[float, float]]


def overlap(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw the overlap of every branch, with the points of any simulations on top."""
    axes = figure.subplots()
    curves = data.about("curves", subject)
    _draw_branches(axes, curves, "overlap")
    styles = zip(cycle(COLOURS[:-1]), cycle(MARKERS))
    population = data.about("population", subject)
    if len(population):
        colour, marker = next(styles)
        error = _STANDARD_ERRORS * population.overlap_error
        _draw_points(axes, population, error, "population dynamics", colour, marker)
    named = series(data.about("simulations", subject), "length", *DECODER_COLUMNS)
    for (label, rows), (colour, marker) in zip(named, styles, strict=False):
        errors = [rows.overlap - rows.overlap_low, rows.overlap_high - rows.overlap]
        _draw_points(axes, rows, errors, label, colour, marker)
    if not axes.has_data():
        return say_empty(axes)
    axes.set(xlabel=noise_label(subject.axis), ylabel="overlap $m$")
    if len(curves):  # a wide error bar must not flatten the diagram
        lowest = min(curves.overlap.min(), 0.99)
        room = 0.06 * (1 - lowest)
        axes.set_ylim(lowest - room, 1 + room)
    mark_thresholds([axes], data.about("thresholds", subject), subject.axis)
    legend(figure, axes, columns_for([label for label, _ in named]))


def free_energy(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw the free energy of every branch, and below it their excess over the ferromagnet's."""
    curves = data.about("curves", subject)
    curves = curves[curves.overlap >= 0]
    if curves.empty:
        return say_empty(figure.subplots())
    ferromagnet = curves[curves.kind == "ferromagnetic"].groupby("noise").free_energy.min()
    all_axes = panels(figure, rows=2 if len(ferromagnet) else 1)
    _draw_branches(all_axes[0], curves, "free_energy")
    all_axes[0].set_ylabel("free energy $f$ (nats)")
    if len(ferromagnet):  # the branches are close, and only this shows how they cross
        curves = curves.assign(excess=curves.free_energy - curves.noise.map(ferromagnet))
        _draw_branches(all_axes[1], curves, "excess")
        all_axes[1].set_ylabel(r"$f - f_\mathrm{ferro}$ (nats)")
    all_axes[-1].set_xlabel(noise_label(subject.axis))
    figure.align_ylabels()
    mark_thresholds(all_axes, data.about("thresholds", subject), subject.axis)
    legend(figure, all_axes[0])


def _draw_points(
    axes: Axes, rows: pd.DataFrame, errors: ArrayLike, label: str, colour: str, marker: str
) -> None:
    axes.errorbar(
        rows.noise,
        rows.overlap,
        yerr=np.abs(errors),
        fmt=marker,
        color=colour,
        label=label,
        markerfacecolor="white",
        elinewidth=0.7,
        capsize=1.5,
        zorder=3,
    )


def _draw_branches(axes: Axes, curves: pd.DataFrame, column: str) -> None:
    """Each state gets one line, with gaps between its stretches, and so one legend entry."""
    by_state: dict[str, _Points] = {state: [] for state in _LINES}
    for state, points in stretches_of(curves, column):
        by_state[state] += [*points, (np.nan, np.nan)]
    for state, points in by_state.items():
        if points:
            width, dashes = _LINES[state]
            noises, values = np.transpose(points)
            axes.plot(
                noises,
                values,
                color="black",
                label=state,
                linewidth=width,
                linestyle=dashes,
                solid_capstyle="butt",
            )
    if curves.noise.nunique() > 1:
        axes.set_xlim(curves.noise.min(), curves.noise.max())
    elif len(curves):  # a channel that is known at one level has no lines
        for state, rows in curves.groupby("state"):
            axes.plot(rows.noise, rows[column], "o", color="black", mfc=_FACES[state], label=state)


def stretches_of(curves: pd.DataFrame, column: str) -> Iterator[tuple[str, _Points]]:
    """The lines to draw, each in one state. Those of one curve share their ends."""
    noise_range = curves.noise.max() - curves.noise.min()
    for _, side in curves.groupby(curves.overlap < 0):
        previous_ends = None
        for _, rows in side.sort_values("noise").groupby("branch"):
            points = rows[["noise", column]].to_numpy()
            first = 0
            for state, run in groupby(rows.state.to_numpy()[:-1]):
                last = first + len(list(run))
                yield state, points[first : last + 1].tolist()
                first = last
            ends = rows.iloc[[0, -1]]
            if previous_ends is not None and previous_ends.kind.iloc[0] == "suboptimal":
                bridge = _bridge(previous_ends, ends, column, noise_range)
                if bridge:
                    yield "unstable", bridge
            previous_ends = ends


def _bridge(
    ends: pd.DataFrame, other_ends: pd.DataFrame, column: str, noise_range: float
) -> _Points:
    """The line between two branches, if they nearly meet.

    The folds of a chain are closer together than any two noise levels that were solved.
    """
    one, other = min(
        product(ends.itertuples(), other_ends.itertuples()),
        key=lambda pair: abs(pair[0].overlap - pair[1].overlap),
    )
    is_near_in_noise = abs(one.noise - other.noise) < 2e-3 * noise_range
    if is_near_in_noise and abs(one.overlap - other.overlap) < 0.05:
        return [(end.noise, getattr(end, column)) for end in (one, other)]
    return []
