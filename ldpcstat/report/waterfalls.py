"""Figures of finite codes: simulated and predicted error rates."""

from collections.abc import Callable
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ldpcstat.decoders.rules import FLOODING, SUM_PRODUCT
from ldpcstat.report.data import DECODER, Data
from ldpcstat.report.decoders import columns_for, series
from ldpcstat.report.style import (
    COLOURS,
    MARKERS,
    legend,
    mark_thresholds,
    noise_label,
    panels,
    say_empty,
)
from ldpcstat.report.subject import Subject
from ldpcstat.solver.records import NAMES

Placing = Callable[[pd.Series], pd.Series]
_LIMIT = {"linestyle": "-.", "linewidth": 0.6}
_LOWEST_PREDICTED = 1e-5


def _placing(subject: Subject, known: pd.Series) -> Placing:
    """From noise levels to the axis. `known` is a row that has one in both units."""

    def placed(levels: pd.Series) -> pd.Series:
        levels = levels.astype(float)
        if not subject.in_decibels:
            return levels
        return known.ebn0 - 10 * np.log10(levels.where(levels > 0) / known.noise)

    return placed


def _axis_label(subject: Subject) -> str:
    return "$E_b/N_0$ (dB)" if subject.in_decibels else noise_label(subject.axis)


def _runs(data: Data, subject: Subject) -> pd.DataFrame:
    """Simulated and predicted rows together. Only the latter have a value under `given`."""
    parts = [data.about("simulations", subject)] if "simulations" in subject.shows else []
    if "predictions" in subject.shows:
        rows = data.about("predictions", subject).rename(columns={"iterations": DECODER[-1]})
        parts.append(rows[rows.given == "waterfall"].assign(decoder=SUM_PRODUCT, schedule=FLOODING))
    rows = pd.concat([part for part in parts if len(part)] or parts)
    return rows.reindex(columns=rows.columns.union(["given"])).sort_values("length", kind="stable")


def waterfall(figure: Figure, data: Data, subject: Subject) -> None:
    if (rows := _runs(data, subject)).empty:
        return say_empty(figure.subplots())
    placed, simulated = _placing(subject, rows.iloc[0]), rows[rows.given.isna()]
    all_axes = panels(figure, 2) if len(simulated) else [figure.subplots()]
    thresholds = data.about("thresholds", subject)[list(NAMES)].apply(placed)
    shown = simulated if len(simulated) else rows[rows.fer > _LOWEST_PREDICTED]
    levels, named = (
        [*placed(shown.noise), *thresholds.spinodal.dropna()],
        series(rows, "length", *DECODER),
    )
    for (label, part), colour, marker in zip(named, cycle(COLOURS), cycle(MARKERS)):
        points, curve = part[part.given.isna()], part[part.given.notna()].sort_values("fer")
        if len(points):
            _draw_rates(
                all_axes,
                points.assign(noise=placed(points.noise)),
                label,
                colour,
                marker,
                len(curve) > 0,
            )
        if len(curve):
            name = None if len(points) else label
            all_axes[0].plot(
                placed(curve.noise), curve.fer, color=colour, linewidth=0.7, label=name
            )
            all_axes[0].plot(placed(curve.limit_noise), curve.fer, color=colour, **_LIMIT)  # type: ignore[arg-type]
            levels += [*placed(curve.limit_noise[curve.fer < 0.1]).dropna()[-1:]]
        if "decoders" in subject.shows:
            known = data.about("decoders", subject).rename(columns={"iterations": DECODER[-1]})
            for level in placed(known.merge(part[DECODER][:1]).spinodal.dropna()):
                levels.append(level)
                for axes in all_axes:
                    axes.axvline(level, color=colour, linewidth=0.7, linestyle="--", zorder=0)
    for axes, name, label in zip(all_axes, ("fer", "ber"), ("frame", "bit"), strict=False):
        axes.set(yscale="log", ylabel=f"{label} error rate")
        if (lowest := shown[name][shown[name] > 0].min()) > 0:
            lowest = min(lowest, shown.get("fer_high", shown.fer).min())
            axes.set_ylim(max(axes.get_ylim()[0], lowest / 10), min(axes.get_ylim()[1], 2))
    if len(simulated) < len(rows):
        all_axes[0].plot([], color="black", linewidth=0.7, label="predicted")
        all_axes[0].plot([], color="black", label="limit of any code", **_LIMIT)  # type: ignore[arg-type]
    room = 0.05 * (np.ptp(levels) or levels[0] or 1)
    all_axes[-1].set(xlim=(min(levels) - room, max(levels) + room), xlabel=_axis_label(subject))
    figure.align_ylabels()
    mark_thresholds(all_axes, thresholds, subject.axis)
    legend(figure, all_axes[0], columns_for(all_axes[0].get_legend_handles_labels()[1]))


def _draw_rates(
    all_axes: list[Axes],
    points: pd.DataFrame,
    label: str,
    colour: str,
    marker: str,
    has_curve: bool,
) -> None:
    seen, clean = points[points.frame_errors > 0], points[points.frame_errors == 0]
    for axes, name in zip(all_axes, ("fer", "ber"), strict=False):
        reach = np.abs([seen[name] - seen[f"{name}_low"], seen[f"{name}_high"] - seen[name]])
        line = "" if has_curve and name == "fer" else "-"
        axes.errorbar(
            *(seen.noise, seen[name], reach),
            fmt=marker + line,
            color=colour,
            elinewidth=0.6,
            label=label,
        )
    all_axes[0].plot(clean.noise, clean.fer_high, marker=r"$\downarrow$", ls="", color=colour, ms=6)


def scaling(figure: Figure, data: Data, subject: Subject) -> None:
    axes, rows = figure.subplots(), data.about("predictions", subject)
    if (rows := rows[rows.given.isin(["scaling", "fer"])].sort_values("length")).empty:
        return say_empty(axes)
    placed, named = _placing(subject, rows.iloc[0]), series(rows, "fer", "iterations")
    for (label, part), colour in zip(named, cycle(COLOURS)):
        axes.plot(
            part.length,
            placed(part.noise),
            "o-",
            color=colour,
            label=label,
            markevery=list(part.given == "fer"),
        )
    for _, part in rows.groupby("fer"):
        axes.plot(part.length, placed(part.limit_noise), color="black", **_LIMIT)  # type: ignore[arg-type]
    axes.lines[-1].set_label("limit of any code")
    axes.axhline(placed(rows.spinodal).iloc[0], color="0.45", linestyle=":", label="BP threshold")
    axes.set(xscale="log", xlabel="length", ylabel=_axis_label(subject))
    legend(figure, axes, columns_for(axes.get_legend_handles_labels()[1]))


def construction(figure: Figure, data: Data, subject: Subject) -> None:
    axes, rows = figure.subplots(), data.about("constructions", subject)
    if rows.empty:
        return say_empty(axes)
    subject = subject._replace(in_decibels=subject.axis.is_variance)
    for row, colour, marker in zip(rows.itertuples(), cycle(COLOURS), cycle(MARKERS)):
        points = pd.DataFrame(
            {"noise": row.ebn0s if subject.in_decibels else row.noises, "fer": row.fers}
        )
        points = points.assign(fer_low=row.fers_low, fer_high=row.fers_high, frame_errors=row.fers)
        _draw_rates(
            [axes], points, f"rate {row.rate:.3g}, N = {row.length:,}", colour, marker, True
        )
        axes.plot(points.noise, row.predicted_fers, color=colour, linewidth=0.7)
    axes.set(yscale="log", xlabel=_axis_label(subject), ylabel="frame error rate")
    legend(figure, axes, 2)
