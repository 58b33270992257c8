"""Figures of finite codes: simulated and predicted error rates."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.report.data import DECODER_COLUMNS, Data
from ldpcstat.report.legends import columns_for, legend, series
from ldpcstat.report.style import (
    COLOURS,
    MARKERS,
    literal,
    mark_thresholds,
    noise_label,
    panels,
    say_empty,
    say_inside,
)
from ldpcstat.report.subject import Subject, short
from ldpcstat.solver.records import NAMES

EBN0_LABEL = "$E_b/N_0$ (dB)"
PREDICTED = "predicted"
UPPER_LIMIT_MARKER = r"$\downarrow$"
_LIMIT_LABEL = "limit of any code"
_LIMIT_LINE = {"linestyle": "-.", "linewidth": 0.6}
_MESSAGE_STYLE: dict[str, Any] = {"fillstyle": "none", "markersize": 6.5, "markeredgewidth": 0.6}
"""Open and larger, since the message's point often lies on that of the sent bits."""
_LOWEST_PREDICTED = 1e-5
_RANGE_WITHOUT_ERRORS = (_LOWEST_PREDICTED, 1)


class _NoiseAxis(NamedTuple):
    """The axis of one code's noise levels, in the channel's own parameter or in dB."""

    label: str
    ebn0_at_one: dict[int, float]
    """For each length, Eb/N0 at σ² = 1. It is empty unless the axis is in dB.

    A matrix with dependent rows has a higher rate than a code of another length with its degrees.
    """

    @classmethod
    def of(cls, subject: Subject, rows: pd.DataFrame) -> "_NoiseAxis":
        """It is in dB if that is wanted, and if a row has its level in both units."""
        known = rows[(rows.noise > 0) & np.isfinite(rows.ebn0.astype(float))]
        if not subject.in_decibels or known.empty:
            return cls(label=noise_label(subject.axis), ebn0_at_one={})
        firsts = known.drop_duplicates("length")
        at_one = firsts.ebn0 + 10 * np.log10(firsts.noise)
        return cls(ebn0_label(known), ebn0_at_one=dict(zip(firsts.length, at_one, strict=True)))

    def place(self, levels: pd.Series, lengths: pd.Series | int) -> pd.Series:
        """Where these noise levels lie on the axis, for codes of these lengths."""
        levels = levels.astype(float)
        if not self.ebn0_at_one:
            return levels
        at_one = pd.Series(lengths, index=levels.index).map(self.ebn0_at_one).astype(float)
        return at_one - 10 * np.log10(levels.where(levels > 0))


def shared_rate(rows: pd.DataFrame) -> str:
    """The rate of these rows' Eb/N0, as in "true rate 0.5". It is empty unless they name one."""
    named = rows.reindex(columns=["rate_kind", "rate"]).dropna()
    names = {f"{kind} {rate:.4g}" for kind, rate in named.itertuples(index=False)}
    return names.pop() if len(names) == 1 else ""


def ebn0_label(rows: pd.DataFrame) -> str:
    rate = shared_rate(rows)
    return f"{EBN0_LABEL} at the {rate}" if rate else EBN0_LABEL


def _simulated_and_predicted(data: Data, subject: Subject) -> pd.DataFrame:
    """Both kinds of row in one table. Only predicted ones have a value under `given`."""
    parts = []
    if "simulations" in subject.shows:
        parts.append(data.about("simulations", subject))
    if "predictions" in subject.shows:
        rows = data.about("predictions", subject, given=["waterfall"])
        rows = rows.rename(columns={"iterations": "max_iterations"})
        parts.append(rows.assign(decoder=SUM_PRODUCT, schedule=FLOODING, curve=0))
    rows = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
    return rows.reindex(columns=rows.columns.union(["given", "curve"])).sort_values(
        "length", kind="stable"
    )


def waterfall(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw frame error rates, and below them the bit error rates of any simulations."""
    rows = _simulated_and_predicted(data, subject)
    if rows.empty:
        return say_empty(figure.subplots())
    axis = _NoiseAxis.of(subject, rows)
    rows = rows.assign(noise=axis.place(rows.noise, rows.length))
    if "limit_noise" in rows:
        rows = rows.assign(limit_noise=axis.place(rows.limit_noise, rows.length))
    simulated = rows[rows.given.isna()]
    all_axes = panels(figure, rows=2) if len(simulated) else [figure.subplots()]
    frame_axes = all_axes[0]
    known_thresholds = data.about("thresholds", subject)[list(NAMES)]
    thresholds = known_thresholds.apply(axis.place, lengths=rows.length.max())
    shown = simulated if len(simulated) else rows[rows.fer > _LOWEST_PREDICTED]
    levels_in_view = [*shown.noise, *thresholds.spinodal]

    named = series(rows, "length", *DECODER_COLUMNS)
    for (label, part), colour, marker in zip(named, cycle(COLOURS), cycle(MARKERS)):
        draw_series(all_axes, part, label, colour, marker, beside_simulations=len(simulated) > 0)
        curve = part[part.given.notna()].sort_values("fer")
        if len(curve):  # the top of the limit's curve is enough to show the gap
            levels_in_view += curve.limit_noise[curve.fer < 0.1].dropna().tolist()[-1:]
        length = part.length.iloc[0]
        for level in axis.place(known_thresholds.spinodal, length).dropna():
            if not np.isclose(level, thresholds.spinodal).any():  # this length has another rate
                levels_in_view.append(level)
                for axes in all_axes:
                    axes.axvline(level, color=colour, linewidth=0.7, linestyle=":", zorder=0)
        if "decoders" in subject.shows:
            for level in axis.place(_decoder_thresholds(data, subject, part), length).dropna():
                levels_in_view.append(level)
                for axes in all_axes:
                    axes.axvline(level, color=colour, linewidth=0.7, linestyle="--", zorder=0)

    if len(simulated):
        scale_rates(frame_axes, "frame", drawn_frame_rates(simulated))
        scale_bit_rates(all_axes[1], simulated)
        name_message_points(frame_axes, simulated)
    else:
        scale_rates(frame_axes, "frame", shown.fer)
    if len(simulated) < len(rows):
        name_predicted_lines(frame_axes)
    bring_into_view(all_axes[-1], levels_in_view)
    all_axes[-1].set_xlabel(axis.label)
    figure.align_ylabels()
    mark_thresholds(all_axes, thresholds, subject.axis)
    legend(figure, frame_axes, columns_for(frame_axes.get_legend_handles_labels()[1]))


def _decoder_thresholds(data: Data, subject: Subject, part: pd.DataFrame) -> pd.Series:
    """The thresholds of the decoder that this series has."""
    known = data.about("decoders", subject).rename(columns={"iterations": "max_iterations"})
    return known.merge(part[DECODER_COLUMNS].head(1)).spinodal


def draw_series(
    all_axes: list[Axes],
    rows: pd.DataFrame,
    label: str,
    colour: str,
    marker: str,
    *,
    beside_simulations: bool,
) -> None:
    """Draw one code and decoder: its simulated points, its predicted curve, and the limit.

    Predicted rows are those with a value under `given`, and those with one number under `curve`
    make one line. The columns `noise` and `limit_noise` are in the units of the axis. The series
    gets one entry in the legend.
    """
    points = rows[rows.given.isna()]
    predicted = rows[rows.given.notna()].sort_values("fer")
    if len(points):
        _draw_points(all_axes, points, label, colour, marker, has_curve=len(predicted) > 0)
        label = ""
    elif beside_simulations:  # no simulation has this curve's length and decoder
        label = f"{PREDICTED}: {label}"
    for _, curve in predicted.groupby("curve"):
        all_axes[0].plot(curve.noise, curve.fer, color=colour, linewidth=0.7, label=label)
        _draw_limit(all_axes[0], curve.limit_noise, curve.fer, colour=colour)
        label = ""


def _draw_limit(axes: Axes, x: ArrayLike, y: ArrayLike, colour: str, label: str = "") -> None:
    (line,) = axes.plot(x, y, color=colour, label=label)
    line.set(**_LIMIT_LINE)


def name_predicted_lines(axes: Axes, label: str = PREDICTED) -> None:
    """Add the legend's entries for the two kinds of line that a prediction has."""
    is_named = any(str(line.get_label()).startswith(label) for line in axes.lines)
    if not is_named:
        axes.plot([], color="black", linewidth=0.7, label=label)
    _draw_limit(axes, [], [], colour="black", label=_LIMIT_LABEL)


def name_message_points(axes: Axes, points: pd.DataFrame) -> None:
    """Add the legend's entries that tell the two kinds of point apart, if both are drawn."""
    if len(_message_rates(points, "fer")):
        axes.plot([], "o", color="black", label="sent bits")
        axes.plot([], "o", color="black", label="message bits", **_MESSAGE_STYLE)


def _message_rates(points: pd.DataFrame, rate: str) -> pd.Series:
    """Those that can be drawn. Results from before the message was counted have none."""
    rates = points.get(f"message_{rate}", pd.Series(index=points.index)).astype(float)
    return rates[rates > 0]


def bring_into_view(axes: Axes, levels: list[float]) -> None:
    """Set the horizontal range to these levels, with a little room on each side."""
    levels = [level for level in levels if np.isfinite(level)]
    if levels:
        room = 0.05 * (np.ptp(levels) or abs(levels[0]) or 1)
        axes.set_xlim(min(levels) - room, max(levels) + room)


def drawn_frame_rates(points: pd.DataFrame) -> pd.Series:
    """Where the points are drawn: at the upper limit, if no frame failed."""
    rates = points.fer.where(points.fer > 0, points.fer_high)
    return pd.Series([*rates, *_message_rates(points, "fer")], dtype=float)


def scale_bit_rates(axes: Axes, points: pd.DataFrame) -> None:
    rates = pd.Series([*points.ber, *_message_rates(points, "ber")], dtype=float)
    scale_rates(axes, "bit", rates)
    if not (rates > 0).any():
        say_inside(axes, "No bit was wrong.")


def scale_rates(axes: Axes, unit: str, rates: pd.Series) -> None:
    """Make a logarithmic axis that shows these rates, and at most a decade below them."""
    has_rates = (rates > 0).any()
    if not has_rates:  # the axis then cannot find a range by itself
        axes.set_ylim(*_RANGE_WITHOUT_ERRORS)
    axes.set(yscale="log", ylabel=f"{unit} error rate")
    if has_rates:
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, rates[rates > 0].min() / 10), min(top, 2))


def draw_rate(
    axes: Axes,
    points: pd.DataFrame,
    rate: str,
    label: str,
    colour: str,
    marker: str,
    *,
    is_joined: bool = True,
) -> None:
    """Draw "fer" or "ber": that of the sent bits with filled markers, the message's with open."""

    def draw(column: str, line: str, **style: Any) -> None:
        failed = points[points[column] > 0]
        below = failed[column] - failed[f"{column}_low"]
        above = failed[f"{column}_high"] - failed[column]
        axes.errorbar(
            failed.noise,
            failed[column],
            yerr=np.abs([below, above]),
            fmt=marker + (line if is_joined else ""),
            color=colour,
            elinewidth=0.6,
            **style,
        )

    draw(rate, "-", label=label)
    if len(_message_rates(points, rate)):
        draw(f"message_{rate}", "--", linewidth=0.6, **_MESSAGE_STYLE)


def _draw_points(
    all_axes: list[Axes],
    points: pd.DataFrame,
    label: str,
    colour: str,
    marker: str,
    *,
    has_curve: bool,
) -> None:
    """Frame error rates go on the first axes, and bit error rates on the second if there is one."""
    for axes, rate in zip(all_axes, ("fer", "ber"), strict=False):
        is_joined = not (has_curve and rate == "fer")
        draw_rate(axes, points, rate, label, colour, marker, is_joined=is_joined)
    clean = points[points.fer == 0]
    all_axes[0].plot(
        clean.noise,
        clean.fer_high,
        marker=UPPER_LIMIT_MARKER,
        markersize=6,
        linestyle="",
        color=colour,
    )


def scaling(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw the noise at which each frame error rate is reached, against the length."""
    axes = figure.subplots()
    rows = data.about("predictions", subject, given=["scaling", "fer"]).sort_values("length")
    if rows.empty:
        return say_empty(axes)
    axis = _NoiseAxis.of(subject, rows)
    for (label, part), colour in zip(series(rows, "fer", "iterations"), cycle(COLOURS)):
        is_asked_for = list(part.given == "fer")
        levels = axis.place(part.noise, part.length)
        axes.plot(part.length, levels, "o-", color=colour, label=label, markevery=is_asked_for)
    for _, part in rows.groupby("fer"):
        _draw_limit(axes, part.length, axis.place(part.limit_noise, part.length), colour="black")
    axes.lines[-1].set_label(_LIMIT_LABEL)
    bp_threshold = axis.place(rows.spinodal, rows.length).iloc[-1]
    axes.axhline(bp_threshold, color="0.45", linestyle=":", label="BP threshold")
    axes.set(xscale="log", xlabel="length", ylabel=axis.label)
    legend(figure, axes, columns_for(axes.get_legend_handles_labels()[1]))


def construction(figure: Figure, data: Data, subject: Subject) -> None:
    """Draw the simulated and the predicted waterfall of each code that `construct` built."""
    axes = figure.subplots()
    rows = data.about("constructions", subject)
    if rows.empty:
        return say_empty(axes)
    in_decibels = subject.axis.is_variance
    rates = []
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
        _draw_points([axes], points, label, colour, marker, has_curve=True)
        axes.plot(points.noise, points.predicted, color=colour, linewidth=0.7)
        rates += drawn_frame_rates(points).tolist()
        levels = row.floor_ebn0s if in_decibels else row.floor_noises
        rates += _draw_sampled(axes, levels, row.floor_fers, row.floor_confirmed, colour, "")
        if isinstance(row.against, str):
            name = literal(short(row.against))
            rates += _draw_sampled(
                axes, levels, row.against_fers, row.against_confirmed, colour, name
            )
    scale_rates(axes, "frame", pd.Series(rates, dtype=float))
    axes.set_xlabel(EBN0_LABEL if in_decibels else noise_label(subject.axis))
    legend(figure, axes, columns=2)


def _draw_sampled(
    axes: Axes, levels: object, fers: object, confirmed: object, colour: str, rival: str
) -> list[float]:
    """A construction's floor, or in open squares the curve of its `rival`. Returns the rates."""
    if not isinstance(fers, np.ndarray) or not len(fers):
        return []
    points = pd.DataFrame({"level": levels, "fer": fers, "confirmed": confirmed}).query("fer > 0")
    known, bounds = points[points.confirmed], points[~points.confirmed]
    look = {"fillstyle": "none", "linestyle": ":", "label": rival} if rival else {"linestyle": ""}
    axes.plot(known.level, known.fer, color=colour, marker="s")[0].set(**look)
    axes.plot(bounds.level, bounds.fer, color=colour, linestyle="", marker=r"$\uparrow$")
    return list(points.fer)
