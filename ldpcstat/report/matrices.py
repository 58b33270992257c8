"""A picture of a matrix, above its degrees."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ldpcstat.codes import Code, Protograph
from ldpcstat.codes.description import matrix_of
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.summary import summarise
from ldpcstat.report.style import COLOURS, spread

_PIXELS = 700


def draw_code(figure: Figure, code: Code) -> None:
    """An ensemble shows its base matrix if it has one, and otherwise only its degrees."""
    finite = matrix_of(code)
    whole, _ = without_share(code)
    if finite or isinstance(whole, Protograph):
        figure.set_size_inches(7, 5.5)
        axes = figure.subplot_mosaic(
            [["matrix", "matrix"], ["variable", "check"]], height_ratios=[2.4, 1]
        )
        if finite:
            _draw_ones(axes["matrix"], finite.matrix)
            _mark_unsent(axes["matrix"], finite.unsent_runs)
        elif isinstance(whole, Protograph):
            _draw_base(figure, axes["matrix"], whole)
        axes["matrix"].set(xlabel="column", ylabel="row")
        for axis in axes["matrix"].xaxis, axes["matrix"].yaxis:
            axis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    else:
        figure.set_size_inches(7, 2.2)
        axes = figure.subplot_mosaic([["variable", "check"]])
    summary = summarise(code)
    _draw_degrees(axes["variable"], summary.variable_nodes, side="variable")
    _draw_degrees(axes["check"], summary.check_nodes, side="check")


def _draw_base(figure: Figure, axes: Axes, protograph: Protograph) -> None:
    image = axes.imshow(protograph.base, cmap="Greys", vmin=0, interpolation="none")
    edge_counts = range(protograph.base.max() + 1)
    figure.colorbar(image, label="edges", shrink=0.6, ticks=spread(edge_counts, 6))
    _mark_unsent(axes, [range(column, column + 1) for column in protograph.punctured])


def _draw_ones(axes: Axes, matrix: ParityCheck) -> None:
    """In a large matrix, a pixel is darker the more ones it holds."""
    height, width = matrix.shape
    pixel = math.ceil(max(height, width) / _PIXELS)
    counts = np.zeros((math.ceil(height / pixel), math.ceil(width / pixel)))
    np.add.at(counts, (matrix.rows // pixel, matrix.columns // pixel), 1)
    axes.imshow(
        counts,
        cmap="Greys",
        vmin=0,
        vmax=np.quantile(counts[counts > 0], 0.9),
        extent=(-0.5, counts.shape[1] * pixel - 0.5, counts.shape[0] * pixel - 0.5, -0.5),
        aspect=max(1.0, width / height / 8),
        interpolation="none",
    )


def _mark_unsent(axes: Axes, runs: list[range]) -> None:
    if not runs:
        return
    spans = [(run.start - 0.5, len(run)) for run in runs]
    full_height = axes.get_xaxis_transform()
    axes.broken_barh(spans, (0, 1), color=COLOURS[1], alpha=0.2, lw=0, transform=full_height)
    axes.set_title("tinted columns are not sent", loc="right", size="small")


def _draw_degrees(axes: Axes, shares: dict[int, float], side: str) -> None:
    axes.bar(range(len(shares)), list(shares.values()), width=0.7)
    ticks = spread(list(enumerate(shares)), 14)
    axes.set_xticks([place for place, _ in ticks], [str(degree) for _, degree in ticks])
    axes.set(xlabel=f"{side} degree", ylabel="share of nodes", xlim=(-1, len(shares)))
