"""Figures of error floors. A rate that is not confirmed always shows as a lower bound."""

from collections.abc import Iterable
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ldpcstat._support.errors import InputError
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.error_floor.results import PLAIN, SAMPLED, FloorCurve
from ldpcstat.finite_length.theory import Theory
from ldpcstat.report.data import DECODER_COLUMNS, Data
from ldpcstat.report.footnotes import warnings_in
from ldpcstat.report.legends import legend, series
from ldpcstat.report.results import axis_of, new_axes
from ldpcstat.report.style import COLOURS, drawing, literal, noise_label, say_empty, write_below
from ldpcstat.report.subject import Axis, Subject, short
from ldpcstat.report.waterfalls import ebn0_label

_COUNTED, _BOUND = "plain simulation", "lower bound: not confirmed"
_MARKERS = {_COUNTED: ("o", 4), SAMPLED: ("s", 4), _BOUND: (r"$\uparrow$", 9)}
_DIFFERS = 1.3
"""The message gets a line of its own if its rate is off by this factor somewhere."""
_COUNTER = "_ldpcstat_floors"


def floor(figure: Figure, data: Data, subject: Subject) -> None:
    """A sweep's floors, which its simulations lead into."""
    rows = data.about("floors", subject)
    axes = figure.subplots()
    if rows.empty:
        return say_empty(axes)
    if "simulations" in subject.shows:
        plain = data.about("simulations", subject)
        plain = plain[plain.frame_errors > 0].assign(method=PLAIN, confirmed=True)
        rows = pd.concat([rows, plain.merge(rows[["length", *DECODER_COLUMNS]].drop_duplicates())])
    across = _across(rows, subject.in_decibels)
    for (label, part), colour in zip(series(rows, "length", *DECODER_COLUMNS), cycle(COLOURS)):
        draw_floor(axes, part, across, label, colour)
        first = part.iloc[0]
        if "predictions" in subject.shows and (first.decoder, first.schedule) == (
            SUM_PRODUCT,
            FLOODING,
        ):
            predicted = data.about("predictions", subject, given=["waterfall"])
            is_its = (predicted.length == first.length) & (
                predicted.iterations == first.max_iterations
            )
            _draw_prediction(axes, predicted[is_its.fillna(False)], across, colour)
    finish(axes, rows, across, subject.axis)
    legend(figure, axes, columns=2)


def plot_floor(curve: FloorCurve, ax: Axes | None) -> Axes:
    """Each call on the same axes takes the next colour."""
    if not curve:
        raise InputError("this curve has no level to draw")
    axes, rows, first = ax or new_axes(), curve.to_frame(), curve[0]
    number = getattr(axes, _COUNTER, 0)
    setattr(axes, _COUNTER, number + 1)
    across = _across(rows, in_decibels=True)
    label = literal(f"{short(first.code)}: {first.decoder}, {first.schedule}")
    draw_floor(axes, rows, across, label, COLOURS[number % len(COLOURS)])
    finish(axes, rows, across, axis_of(first.channel, has_ebn0=across == "ebn0"))
    axes.legend(fontsize="small")
    return axes


def save_floors(curves: list[FloorCurve], theory: Theory, path: Path) -> None:
    """The threshold and the prediction are those of the first curve."""
    first = curves[0][0]
    title = (
        f"{' and '.join(short(curve[0].code) for curve in curves)} on {short(first.channel)}: "
        f"{first.decoder}, {first.schedule}, at most {first.max_iterations} iterations"
    )
    with drawing([path], title, width=4.8, font_size=10, dpi=200) as figure:
        figure.set_figheight(4.8)
        axes = figure.subplots()
        tables = [curve.to_frame() for curve in curves]
        rows = pd.concat(tables)
        across = _across(rows, in_decibels=True)
        for table, colour in zip(tables, cycle(COLOURS)):
            draw_floor(axes, table, across, literal(short(table.code[0])), colour)

        def placed(noises: Iterable[float]) -> np.ndarray:
            levels = np.array(list(noises))
            return (
                (first.ebn0 or 0) + 10 * np.log10(first.noise / levels)
                if across == "ebn0"
                else levels
            )

        axes.set_yscale("log")
        view = axes.get_xlim(), axes.get_ylim()
        predicted = pd.DataFrame(
            {
                across: placed(point.noise for point in theory.waterfall),
                "fer": [max(point.fer - (point.floor or 0), 0) for point in theory.waterfall],
            }
        )
        _draw_prediction(axes, predicted, across, COLOURS[0])
        axes.set(xlim=view[0], ylim=view[1])
        if theory.threshold:
            (level,) = placed([theory.threshold])
            axes.axvline(level, color="0.4", linestyle=":", linewidth=0.7, label="threshold")
        finish(axes, rows, across, axis_of(first.channel, has_ebn0=across == "ebn0"))
        legend(figure, axes, columns=2)
        others = [it for it in warnings_in(rows.notes) if "only a lower bound" not in it]
        write_below(figure, [" ".join(["Bars are 95% intervals.", *theory.notes]), *others[:2]])


def _across(rows: pd.DataFrame, in_decibels: bool) -> str:
    return "ebn0" if in_decibels and rows.ebn0.notna().all() else "noise"


def draw_floor(axes: Axes, rows: pd.DataFrame, across: str, label: str, colour: str) -> None:
    """A line joins the rates that are known. A lower bound stands alone."""
    rows = rows.sort_values(across)
    known = rows[rows.confirmed.astype(bool)]
    ratios = (rows.fer / rows.message_fer).dropna()
    has_message = ((ratios > _DIFFERS) | (ratios < 1 / _DIFFERS)).any()
    axes.plot(known[across], known.fer, color=colour, label=label)
    if has_message:
        positive = known[known.message_fer > 0]
        axes.plot(positive[across], positive.message_fer, color=colour, linestyle="--")
        _name_once(axes, linestyle="--", label="message bits")
    kinds = np.where(rows.method == PLAIN, _COUNTED, SAMPLED)
    kinds = np.where(rows.confirmed.astype(bool), kinds, _BOUND)
    for kind, part in rows.groupby(kinds):
        marker, size = _MARKERS[kind]
        for rate in ("fer", "message_fer") if has_message and kind != _BOUND else ("fer",):
            shown = part[part[rate] > 0]
            bars = abs(shown[[f"{rate}_low", f"{rate}_high"]].T - shown[rate])
            axes.errorbar(
                shown[across],
                shown[rate],
                yerr=None if kind == _BOUND else bars.to_numpy(float),
                linestyle="",
                color=colour,
                elinewidth=0.6,
                fillstyle="full" if rate == "fer" else "none",
                marker=marker,
                markersize=size,
            )
        _name_once(axes, linestyle="", marker=marker, markersize=size, label=kind)


def _draw_prediction(axes: Axes, rows: pd.DataFrame, across: str, colour: str) -> None:
    rows = rows[rows.fer > 0].sort_values(across)
    if len(rows):
        axes.plot(rows[across], rows.fer, color=colour, linestyle="-.", linewidth=0.7)
        _name_once(axes, linestyle="-.", linewidth=0.7, label="predicted waterfall")


def _name_once(axes: Axes, **style: object) -> None:
    if style["label"] not in axes.get_legend_handles_labels()[1]:
        axes.plot([], color="black", **style)  # type: ignore[arg-type]


def finish(axes: Axes, rows: pd.DataFrame, across: str, axis: Axis) -> None:
    if not (rows.fer > 0).any():  # the axis then cannot find a range by itself
        axes.set_ylim(1e-12, 1)
    axes.set(yscale="log", ylabel="frame error rate")
    axes.set_xlabel(ebn0_label(rows) if across == "ebn0" else noise_label(axis))
    if across == "noise" and rows.noise.max() > 10 * rows.noise.min() > 0:
        axes.set_xscale("log")
    axes.grid(color="0.92", linewidth=0.5)
