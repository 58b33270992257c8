"""The picture of one trapping set."""

import numpy as np
from matplotlib.axes import Axes
from scipy.sparse.csgraph import shortest_path

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import InputError
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.error_floor.results import TrappingSets
from ldpcstat.report.results import new_axes
from ldpcstat.report.style import COLOURS

_STARTS, _STEPS = 12, 200


def plot_set(
    found: TrappingSets,
    matrix: ParityCheck,
    ax: Axes | None,
    size: int | None,
    unsatisfied: int | None,
) -> Axes:
    classes = [
        (it.unsatisfied, it.size)
        for it in found.classes
        if size in (None, it.size) and unsatisfied in (None, it.unsatisfied)
    ]
    if not classes:
        raise InputError("there is no such trapping set in this range, and so none to draw")
    unsatisfied, size = min(classes)
    columns = found.sets(size, unsatisfied)[0]
    ones = matrix.to_scipy()[:, list(columns)].toarray()
    ones = ones[ones.any(axis=1)]
    places = _layout(
        np.block([[np.zeros((size, size)), ones.T], [ones, np.zeros((len(ones),) * 2)]])
    )
    bits, checks = places[:size], places[size:]

    axes = ax or new_axes()
    for check, bit in np.argwhere(ones):
        axes.plot(*np.transpose([checks[check], bits[bit]]), color="0.5", linewidth=0.8, zorder=1)
    is_odd = ones.sum(axis=1) == 1
    for which, colour, name in (~is_odd, "white", "satisfied"), (is_odd, COLOURS[1], "unsatisfied"):
        x, y = checks[which].T
        axes.scatter(
            x, y, s=45, c=colour, marker="s", edgecolors="k", linewidths=0.7, label=f"{name} check"
        )
    for column, (x, y) in zip(columns, bits, strict=True):
        circle = {"boxstyle": "circle", "facecolor": "#DCEBF5", "edgecolor": COLOURS[0]}
        axes.text(x, y, str(column), ha="center", va="center", size="small", bbox=circle)
    axes.set(title=f"one set of class ({size},{unsatisfied}), with its columns", aspect="equal")
    axes.margins(0.1)
    axes.set_axis_off()
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return axes


def _layout(adjacency: Floats) -> Floats:
    """Places whose distances are near those in the graph, by stress majorisation."""
    wanted = shortest_path(adjacency, unweighted=True)
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    layouts = []
    for seed in range(_STARTS):
        places = np.random.default_rng(seed).normal(size=(len(wanted), 2))
        for _ in range(_STEPS):
            apart = places[:, None] - places
            distances = np.linalg.norm(apart, axis=2).clip(min=1e-9)
            aims = places + (wanted / distances)[..., None] * apart
            places = (weights[..., None] * aims).sum(axis=1) / weights.sum(axis=1, keepdims=True)
        layouts.append(((weights * (distances - wanted) ** 2).sum(), places))
    return min(layouts, key=lambda layout: layout[0])[1]
