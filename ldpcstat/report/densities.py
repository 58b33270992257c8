"""Probability densities: a channel's fields, and the messages of population dynamics."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ldpcstat._support.arrays import Floats
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.channels.base import error_probability
from ldpcstat.report.data import Data
from ldpcstat.report.legends import legend
from ldpcstat.report.style import (
    COLOURS,
    drawing,
    literal,
    panels,
    say_empty,
    shades,
    spread,
)
from ldpcstat.report.subject import Axis, Subject, short

_LABELS = {
    "pi": ("u", r"\pi"),
    "pi_hat": (r"\hat u", r"\hat\pi"),
    "rho": ("v", r"\rho"),
    "rho_hat": (r"\hat v", r"\hat\rho"),
    "P": ("z", "P"),
}
"""The argument and the symbol of each density, as the paper writes them."""
_MAX_ARROWS = 40
_MAX_LEVELS = 6


def densities(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw the densities of the messages that population dynamics found."""
    data.about("population", subject)  # the notes on these runs are in that table
    _draw_densities(figure, data.about("densities", subject), subject.axis)


def save_densities(rows: pd.DataFrame, channel: Channel, folder: Path) -> None:
    """Save that figure for one run, as PDF and PNG."""
    paths = [folder / "densities.pdf", folder / "densities.png"]
    with drawing(paths, title=f"{short(rows.code[0])} on {short(channel.name)}") as figure:
        _draw_densities(figure, rows, Axis.of(channel))


def _draw_densities(figure: Figure, rows: pd.DataFrame, axis: Axis) -> None:
    names = [name for name in _LABELS if (rows.density == name).any()]
    if not names:
        return say_empty(figure.subplots())
    all_axes = panels(figure, rows=math.ceil(len(names) / 3), columns=3, share_x=False)
    runs = spread(list(rows.groupby("noise")), _MAX_LEVELS)
    for axes, name in zip(all_axes, names, strict=False):
        for (noise, run), colour in zip(runs, shades(len(runs)), strict=True):
            bins = run[run.density == name]
            edges = np.linspace(-1, 1, len(bins) + 1)
            axes.stairs(bins.value, edges, color=colour, label=f"${axis.latex}$ = {noise:g}")
        variable, symbol = _LABELS[name]
        axes.set(xlabel=f"${variable}$", ylabel=f"${symbol}({variable})$", xticks=(-1, 0, 1))
        axes.set_ylim(1e-3, 80)  # first, or the scale would look for a positive value
        axes.set_yscale("log")
    for axes in all_axes[len(names) :]:
        axes.set_axis_off()
    legend(figure, all_axes[0], columns=_MAX_LEVELS)


def fields(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw the paper's p(h), the density of half the LLR, where each channel has capacity 1/2."""
    count = len(subject.channels)
    all_axes = panels(figure, rows=math.ceil(count / 3), columns=min(count, 3), share_x=False)
    for axes, name in zip(all_axes, subject.channels, strict=False):
        channel = parse_channel(name)
        noise = _noise_at_half_capacity(channel)
        _draw_field(axes, channel, noise)
        axes.set(xlabel="field $h$", ylabel="$p(h)$", ylim=(0, 1.12 * axes.get_ylim()[1]))
        axes.set_title(f"{literal(short(name))}, ${channel.latex}$ = {noise:.3g}")
    for axes in all_axes[count:]:
        axes.set_axis_off()


def _noise_at_half_capacity(channel: Channel) -> float:
    """By bisection in the channel's coordinate, within its known levels."""
    lowest, highest = channel.known_range
    low = channel.coordinate(lowest) if lowest > 0 else -8.0
    high = channel.coordinate(highest) if highest < np.inf else 8.0
    for _ in range(20):
        middle = (low + high) / 2
        if channel.capacity(channel.noise(middle)) > 0.5:
            low = middle
        else:
            high = middle
    return channel.noise(low)


def _draw_field(axes: Axes, channel: Channel, noise: float) -> None:
    """Draw a density for the continuous part, and an arrow for each atom.

    A channel gives its continuous part as many light atoms. Without a closed form for the
    density, those are smoothed.
    """
    magnitudes, weights = channel.atoms(noise)
    sizes, size_index = np.unique(magnitudes.round(9), return_inverse=True)
    weights = np.bincount(size_index, weights).astype(float)
    wrong = error_probability(sizes)
    is_continuous = len(sizes) > _MAX_ARROWS or channel.density(noise, np.zeros(1)) is not None
    is_atom = np.tile(weights > (0.25 if is_continuous else 0), 2)
    signed = np.append(sizes, 0 - sizes) / 2
    masses = np.append(weights * (1 - wrong), weights * wrong)
    visible = signed[np.isfinite(signed) & (masses > 1e-4)]
    grid: Floats = np.linspace(visible.min(initial=0) - 0.6, visible.max(initial=0) + 0.6, 601)

    density = channel.density(noise, 2 * grid)
    if density is None and is_continuous:
        grid = grid[::5]
        density = _smoothed(signed[~is_atom], masses[~is_atom], grid)
    if density is not None:
        axes.plot(grid, 2 * density)
        axes.fill_between(grid, 2 * density, alpha=0.2, linewidth=0)

    has_arrow = is_atom & (masses > 0)
    places, place_index = np.unique(signed[has_arrow].clip(max=grid[-1] - 0.1), return_inverse=True)
    heights = np.bincount(place_index, masses[has_arrow])
    axes.vlines(places, 0, heights, color=COLOURS[1])
    axes.plot(places, heights, "^", color=COLOURS[1])
    if np.isinf(signed[has_arrow]).any():
        axes.annotate(r"at $\infty$  ", (places[-1], heights[-1]), ha="right")
    axes.set_xlim(grid[0], grid[-1])


def _smoothed(positions: Floats, masses: Floats, grid: Floats) -> Floats:
    """The density of the LLR 2h on a grid of h, as the slope of the atoms' distribution."""
    order = positions.argsort()
    steps = masses[order]
    cumulative = np.interp(grid, positions[order].clip(-1e6, 1e6), steps.cumsum() - steps / 2)
    return np.asarray(np.gradient(cumulative, 2 * grid))
