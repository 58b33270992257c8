"""A picture of a matrix, above its degrees."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ldpcstat._support.arrays import Integers
from ldpcstat.codes import Code, Protograph
from ldpcstat.codes.description import matrix_of
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.summary import summarise
from ldpcstat.report.style import COLOURS, spread

_PIXELS = 700


def draw_code(figure: Figure, code: Code) -> None:
    """An ensemble shows its base matrix if it has one, and otherwise only its degrees."""
    finite, (whole, _), summary = matrix_of(code), without_share(code), summarise(code)
    has_picture = finite or isinstance(whole, Protograph)
    figure.set_size_inches(7, 5.5 if has_picture else 2.2)
    axes = figure.subplot_mosaic(
        "MM;VC" if has_picture else "VC", height_ratios=[2.4, 1] if has_picture else [1]
    )
    if finite:
        matrix = finite.matrix
        _ones(axes["M"], matrix.shape, matrix.rows, matrix.columns)
        _mark_unsent(axes["M"], finite.unsent_runs)
    elif isinstance(whole, Protograph):
        most = whole.base.max()
        image = axes["M"].imshow(whole.base, cmap="Greys", vmin=0, interpolation="none")
        figure.colorbar(image, label="edges", shrink=0.6, ticks=spread(range(most + 1), 6))
        _mark_unsent(axes["M"], [range(column, column + 1) for column in whole.punctured])
    if has_picture:
        axes["M"].set(xlabel="column", ylabel="row")
        for axis in axes["M"].xaxis, axes["M"].yaxis:
            axis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    _degrees(axes["V"], summary.variable_nodes, "variable")
    _degrees(axes["C"], summary.check_nodes, "check")


def _ones(axes: Axes, shape: tuple[int, int], rows: Integers, columns: Integers) -> None:
    """In a large matrix, a pixel is darker the more ones it holds."""
    step = -(-max(shape) // _PIXELS)
    counts = np.zeros([-(-size // step) for size in shape])
    np.add.at(counts, (rows // step, columns // step), 1)
    extent = -0.5, counts.shape[1] * step - 0.5, counts.shape[0] * step - 0.5, -0.5
    aspect = max(1.0, shape[1] / shape[0] / 8)
    darkest = np.quantile(counts[counts > 0], 0.9)
    axes.imshow(
        counts, "Greys", vmin=0, vmax=darkest, extent=extent, aspect=aspect, interpolation="none"
    )


def _mark_unsent(axes: Axes, runs: list[range]) -> None:
    spans = [(run.start - 0.5, len(run)) for run in runs]
    where = axes.get_xaxis_transform()
    if spans:
        axes.broken_barh(spans, (0, 1), color=COLOURS[1], alpha=0.2, lw=0, transform=where)
        axes.set_title("tinted columns are not sent", loc="right", size="small")


def _degrees(axes: Axes, shares: dict[int, float], side: str) -> None:
    axes.bar(range(len(shares)), list(shares.values()), 0.7)
    ticks = spread(list(enumerate(shares)), 14)
    axes.set_xticks([place for place, _ in ticks], [str(degree) for _, degree in ticks])
    axes.set(xlabel=f"{side} degree", ylabel="share of nodes", xlim=(-1, len(shares)))
