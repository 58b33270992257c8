"""Probability densities: a channel's fields, and the messages of population dynamics."""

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
_MAX_ARROWS = 40


def densities(figure: Figure, data: Data, subject: Subject) -> None:
    data.about("population", subject)  # the notes on these runs are in that table
    _draw_densities(figure, data.about("densities", subject), subject.axis)


def save_densities(rows: pd.DataFrame, channel: Channel, folder: Path) -> None:
    paths = [folder / "densities.pdf", folder / "densities.png"]
    with drawing(paths, f"{short(rows.code[0])} on {short(channel.name)}") as figure:
        _draw_densities(figure, rows, Axis.of(channel))


def _draw_densities(figure: Figure, rows: pd.DataFrame, axis: Axis) -> None:
    if not (names := [name for name in _LABELS if (rows.density == name).any()]):
        return say_empty(figure.subplots())
    all_axes = panels(figure, -(-len(names) // 3), 3, share_x=False)
    runs = spread(list(rows.groupby("noise")), 6)
    for axes, name in zip(all_axes, names, strict=False):
        for (noise, run), colour in zip(runs, shades(len(runs)), strict=True):
            bins, label = run[run.density == name], f"${axis.latex}$ = {noise:g}"
            axes.stairs(bins.value, np.linspace(-1, 1, len(bins) + 1), color=colour, label=label)
        variable, symbol = _LABELS[name]
        axes.set(xlabel=f"${variable}$", ylabel=f"${symbol}({variable})$", xticks=(-1, 0, 1))
        axes.set_ylim(1e-3, 80)  # first, or the scale would look for a positive value
        axes.set_yscale("log")
    for axes in all_axes[len(names) :]:
        axes.set_axis_off()
    legend(figure, all_axes[0], 6)


def fields(figure: Figure, data: Data, subject: Subject) -> None:
    """The paper's p(h), with h = L/2, where each channel has capacity 1/2."""
    count = len(subject.channels)
    all_axes = panels(figure, -(-count // 3), min(count, 3), share_x=False)
    for axes, name in zip(all_axes, subject.channels, strict=False):
        channel = parse_channel(name)
        noise = _half_capacity(channel)
        _draw_field(axes, channel, noise)
        axes.set(xlabel="field $h$", ylabel="$p(h)$", ylim=(0, 1.12 * axes.get_ylim()[1]))
        axes.set_title(f"{literal(short(name))}, ${channel.latex}$ = {noise:.3g}")
    for axes in all_axes[count:]:
        axes.set_axis_off()


def _half_capacity(channel: Channel) -> float:
    low, high = (
        channel.coordinate(end) if 0 < end < np.inf else None for end in channel.known_range
    )
    low, high = -8.0 if low is None else low, 8.0 if high is None else high
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if channel.capacity(channel.noise(middle)) > 0.5 else (low, middle)
        )
    return channel.noise(low)


def _draw_field(axes: Axes, channel: Channel, noise: float) -> None:
    """A continuous part comes as many light atoms; without a closed form, they are smoothed."""
    magnitudes, weights = channel.atoms(noise)
    sizes, which = np.unique(magnitudes.round(9), return_inverse=True)
    weights, wrong = np.bincount(which, weights).astype(float), error_probability(sizes)
    is_continuous = len(sizes) > _MAX_ARROWS or channel.density(noise, np.zeros(1)) is not None
    is_atom = np.tile(weights > (0.25 if is_continuous else 0), 2)
    signed = np.append(sizes, 0 - sizes) / 2
    masses = np.append(weights * (1 - wrong), weights * wrong)
    seen = signed[np.isfinite(signed) & (masses > 1e-4)]
    grid: Floats = np.linspace(seen.min(initial=0) - 0.6, seen.max(initial=0) + 0.6, 601)

    density = channel.density(noise, 2 * grid)
    if density is None and is_continuous:
        order = signed[~is_atom].argsort()
        sorted_fields, steps = signed[~is_atom][order].clip(-1e6, 1e6), masses[~is_atom][order]
        grid = grid[::5]
        density = np.gradient(np.interp(grid, sorted_fields, steps.cumsum() - steps / 2), 2 * grid)
    if density is not None:
        axes.plot(grid, 2 * density)
        axes.fill_between(grid, 2 * density, alpha=0.2, linewidth=0)

    shown = is_atom & (masses > 0)
    places, same = np.unique(signed[shown].clip(max=grid[-1] - 0.1), return_inverse=True)
    heights = np.bincount(same, masses[shown])
    axes.vlines(places, 0, heights, color=COLOURS[1])
    axes.plot(places, heights, "^", color=COLOURS[1])
    if np.isinf(signed[shown]).any():
        axes.annotate(r"at $\infty$  ", (places[-1], heights[-1]), ha="right")
    axes.set_xlim(grid[0], grid[-1])
