"""Figures of finite codes: simulated and predicted error rates."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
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
    say_inside,
)
from ldpcstat.report.subject import Subject
from ldpcstat.solver.records import NAMES

_LIMIT: dict[str, Any] = {"linestyle": "-.", "linewidth": 0.6}
_LOWEST_PREDICTED = 1e-5
_RANGE_WITHOUT_ERRORS = (_LOWEST_PREDICTED, 1)
_PREDICTED = "predicted"
_DECIBELS = "$E_b/N_0$ (dB)"


class _NoiseAxis(NamedTuple):
    label: str
    ebn0_at_one: float | None
    """Eb/N0 at σ² = 1, if the axis is in dB."""

    @classmethod
    def of(cls, subject: Subject, rows: pd.DataFrame) -> "_NoiseAxis":
        """In dB if that is wanted, and a row has its level in both units. Noise 0 has not."""
        known = rows[(rows.noise > 0) & np.isfinite(rows.ebn0.astype(float))]
        if not subject.in_decibels or known.empty:
            return cls(label=noise_label(subject.axis), ebn0_at_one=None)
        first = known.iloc[0]
        return cls(label=_DECIBELS, ebn0_at_one=first.ebn0 + 10 * np.log10(first.noise))

    def place(self, levels: pd.Series) -> pd.Series:
        levels = levels.astype(float)
        if self.ebn0_at_one is None:
            return levels
        return self.ebn0_at_one - 10 * np.log10(levels.where(levels > 0))


def _runs(data: Data, subject: Subject) -> pd.DataFrame:
    """Simulated and predicted rows together. Only the latter have a value under `given`."""
    parts = [data.about("simulations", subject)] if "simulations" in subject.shows else []
    if "predictions" in subject.shows:
        rows = data.about("predictions", subject, given=["waterfall"])
        rows = rows.rename(columns={"iterations": "max_iterations"})
        parts.append(rows.assign(decoder=SUM_PRODUCT, schedule=FLOODING))
    rows = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    return rows.reindex(columns=rows.columns.union(["given"])).sort_values("length", kind="stable")


def waterfall(figure: Figure, data: Data, subject: Subject) -> None:
    if (rows := _runs(data, subject)).empty:
        return say_empty(figure.subplots())
    axis, simulated = _NoiseAxis.of(subject, rows), rows[rows.given.isna()]
    all_axes = panels(figure, 2) if len(simulated) else [figure.subplots()]
    thresholds = data.about("thresholds", subject)[list(NAMES)].apply(axis.place)
    shown = simulated if len(simulated) else rows[rows.fer > _LOWEST_PREDICTED]
    levels = [*axis.place(shown.noise), *thresholds.spinodal]
    named = series(rows, "length", *DECODER)
    for (label, part), colour, marker in zip(named, cycle(COLOURS), cycle(MARKERS)):
        points, curve = part[part.given.isna()], part[part.given.notna()].sort_values("fer")
        if len(points):
            points = points.assign(noise=axis.place(points.noise))
            _draw_rates(all_axes, points, label, colour, marker, has_curve=len(curve) > 0)
            label = ""
        elif len(simulated):  # no simulation has this curve's length and decoder
            label = f"{_PREDICTED}: {label}"
        if len(curve):
            limit = axis.place(curve.limit_noise)
            all_axes[0].plot(axis.place(curve.noise), curve.fer, color=colour, lw=0.7, label=label)
            all_axes[0].plot(limit, curve.fer, color=colour, **_LIMIT)
            levels += limit[curve.fer < 0.1].dropna().tolist()[-1:]
        if "decoders" in subject.shows:
            known = data.about("decoders", subject).rename(columns={"iterations": "max_iterations"})
            for level in axis.place(known.merge(part[DECODER].head(1)).spinodal).dropna():
                levels.append(level)
                for axes in all_axes:
                    axes.axvline(level, color=colour, linewidth=0.7, linestyle="--", zorder=0)
    _scale_rates(all_axes[0], "frame", _frame_rates(simulated) if len(simulated) else shown.fer)
    if len(simulated):
        _scale_rates(all_axes[1], "bit", simulated.ber)
        if not (simulated.ber > 0).any():
            say_inside(all_axes[1], "No bit was wrong.")
    if len(simulated) < len(rows):
        if not any(str(line.get_label()).startswith(_PREDICTED) for line in all_axes[0].lines):
            all_axes[0].plot([], color="black", linewidth=0.7, label=_PREDICTED)
        all_axes[0].plot([], color="black", label="limit of any code", **_LIMIT)
    if levels := [level for level in levels if np.isfinite(level)]:
        room = 0.05 * (np.ptp(levels) or abs(levels[0]) or 1)
        all_axes[-1].set_xlim(min(levels) - room, max(levels) + room)
    all_axes[-1].set_xlabel(axis.label)
    figure.align_ylabels()
    mark_thresholds(all_axes, thresholds, subject.axis)
    legend(figure, all_axes[0], columns_for(all_axes[0].get_legend_handles_labels()[1]))


def _frame_rates(points: pd.DataFrame) -> pd.Series:
    """Where each point is drawn: at its upper limit, if no frame failed."""
    return points.fer.where(points.fer > 0, points.fer_high)


def _scale_rates(axes: Axes, unit: str, rates: pd.Series) -> None:
    """A logarithmic axis that shows these rates, and at most a decade below them."""
    has_rates = (rates > 0).any()
    if not has_rates:  # the axis then cannot find a range by itself
        axes.set_ylim(*_RANGE_WITHOUT_ERRORS)
    axes.set(yscale="log", ylabel=f"{unit} error rate")
    if has_rates:
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, rates[rates > 0].min() / 10), min(top, 2))


def _draw_rates(
    all_axes: list[Axes],
    points: pd.DataFrame,
    label: str,
    colour: str,
    marker: str,
    has_curve: bool,
) -> None:
    for axes, name in zip(all_axes, ("fer", "ber"), strict=False):
        seen = points[points[name] > 0]
        reach = np.abs([seen[name] - seen[f"{name}_low"], seen[f"{name}_high"] - seen[name]])
        line = "" if has_curve and name == "fer" else "-"
        axes.errorbar(
            seen.noise,
            seen[name],
            yerr=reach,
            fmt=marker + line,
            color=colour,
            elinewidth=0.6,
            label=label,
        )
    clean = points[points.fer == 0]
    all_axes[0].plot(clean.noise, clean.fer_high, marker=r"$\downarrow$", ls="", color=colour, ms=6)


def scaling(figure: Figure, data: Data, subject: Subject) -> None:
    axes = figure.subplots()
    rows = data.about("predictions", subject, given=["scaling", "fer"]).sort_values("length")
    if rows.empty:
        return say_empty(axes)
    axis, named = _NoiseAxis.of(subject, rows), series(rows, "fer", "iterations")
    for (label, part), colour in zip(named, cycle(COLOURS)):
        asked_for = list(part.given == "fer")
        levels = axis.place(part.noise)
        axes.plot(part.length, levels, "o-", color=colour, label=label, markevery=asked_for)
    for _, part in rows.groupby("fer"):
        axes.plot(part.length, axis.place(part.limit_noise), color="black", **_LIMIT)
    axes.lines[-1].set_label("limit of any code")
    spinodal = axis.place(rows.spinodal).iloc[0]
    axes.axhline(spinodal, color="0.45", linestyle=":", label="BP threshold")
    axes.set(xscale="log", xlabel="length", ylabel=axis.label)
    legend(figure, axes, columns_for(axes.get_legend_handles_labels()[1]))


def construction(figure: Figure, data: Data, subject: Subject) -> None:
    axes, rows = figure.subplots(), data.about("constructions", subject)
    if rows.empty:
        return say_empty(axes)
    in_decibels, rates = subject.axis.is_variance, []
    for row, colour, marker in zip(rows.itertuples(), cycle(COLOURS), cycle(MARKERS)):
        columns = {
            "noise": row.ebn0s if in_decibels else row.noises,
            "fer": row.fers,
            "fer_low": row.fers_low,
            "fer_high": row.fers_high,
            "predicted": row.predicted_fers,
        }
        points = pd.DataFrame(columns, dtype=float)
        label = f"rate {row.rate:.3g}, N = {row.length:,}"
        _draw_rates([axes], points, label, colour, marker, has_curve=True)
        axes.plot(points.noise, points.predicted, color=colour, linewidth=0.7)
        rates += _frame_rates(points).tolist()
    _scale_rates(axes, "frame", pd.Series(rates, dtype=float))
    axes.set_xlabel(_DECIBELS if in_decibels else noise_label(subject.axis))
    legend(figure, axes, 2)
