"""Every branch of solutions of one code on one channel, against the noise."""

from collections.abc import Iterator
from itertools import cycle, groupby, product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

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


def overlap(figure: Figure, data: Data, subject: Subject) -> None:
    axes, curves = figure.subplots(), data.about("curves", subject)
    _draw_branches(axes, curves, "overlap")
    looks = zip(cycle(COLOURS[:-1]), cycle(MARKERS))
    if len(rows := data.about("population", subject)):
        points = rows.noise, rows.overlap, 1.96 * rows.overlap_error
        _draw_points(axes, *points, "population dynamics", *next(looks))
    named = series(data.about("simulations", subject), "length", *DECODER_COLUMNS)
    for label, rows in named:
        reach = [rows.overlap - rows.overlap_low, rows.overlap_high - rows.overlap]
        _draw_points(axes, rows.noise, rows.overlap, reach, label, *next(looks))
    if not axes.has_data():
        return say_empty(axes)
    axes.set(xlabel=noise_label(subject.axis), ylabel="overlap $m$")
    if len(curves):  # a wide error bar must not flatten the diagram
        lowest = min(curves.overlap.min(), 0.99)
        axes.set_ylim(lowest - 0.06 * (1 - lowest), 1 + 0.06 * (1 - lowest))
    mark_thresholds([axes], data.about("thresholds", subject), subject.axis)
    legend(figure, axes, columns_for([label for label, _ in named]))


def free_energy(figure: Figure, data: Data, subject: Subject) -> None:
    curves = data.about("curves", subject)
    curves = curves[curves.overlap >= 0]
    if curves.empty:
        return say_empty(figure.subplots())
    ferromagnet = curves[curves.kind == "ferromagnetic"].groupby("noise").free_energy.min()
    all_axes = panels(figure, 2 if len(ferromagnet) else 1)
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
    axes: Axes, x: pd.Series, y: pd.Series, reach: object, label: str, colour: str, marker: str
) -> None:
    style = {"markerfacecolor": "white", "elinewidth": 0.7, "capsize": 1.5, "zorder": 3}
    axes.errorbar(x, y, np.abs(reach), fmt=marker, color=colour, label=label, **style)  # type: ignore


def _draw_branches(axes: Axes, curves: pd.DataFrame, column: str) -> None:
    stretches: dict[str, list[tuple[float, float]]] = {state: [] for state in _LINES}
    for state, points in stretches_of(curves, column):
        stretches[state] += [*points, (np.nan, np.nan)]
    for state, points in stretches.items():
        if points:
            width, dashes = _LINES[state]
            look = {"linewidth": width, "linestyle": dashes, "solid_capstyle": "butt"}
            axes.plot(*np.transpose(points), color="black", label=state, **look)  # type: ignore
    if curves.noise.nunique() > 1:
        axes.set_xlim(curves.noise.min(), curves.noise.max())
    elif len(curves):  # a channel that is known at one level has no lines
        for state, rows in curves.groupby("state"):
            face = {"stable": "black", "metastable": "0.6", "unstable": "white"}[state]
            axes.plot(rows.noise, rows[column], "o", color="black", mfc=face, label=state)


def stretches_of(curves: pd.DataFrame, column: str) -> Iterator[tuple[str, list]]:
    """The lines to draw, each in one state. Those of one curve share their ends."""
    width = curves.noise.max() - curves.noise.min()
    for _, side in curves.groupby(curves.overlap < 0):
        before = None
        for _, rows in side.sort_values("noise").groupby("branch"):
            points, states = rows[["noise", column]].to_numpy(), rows.state.to_numpy()
            for state, run in groupby(range(len(rows) - 1), states.__getitem__):
                steps = list(run)
                yield state, points[steps[0] : steps[-1] + 2].tolist()
            # The folds of a chain are closer together than any two noise levels that were solved.
            ends = rows.iloc[[0, -1]]
            if before is not None and before.kind.iloc[0] == "suboptimal":
                one, other = min(
                    product(before.itertuples(), ends.itertuples()),
                    key=lambda pair: abs(pair[0].overlap - pair[1].overlap),
                )
                if (
                    abs(one.noise - other.noise) < 2e-3 * width
                    and abs(one.overlap - other.overlap) < 0.05
                ):
                    yield "unstable", [(end.noise, getattr(end, column)) for end in (one, other)]
            before = ends
