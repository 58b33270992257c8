"""Draw the results of `thresholds`, `evolve`, `predict` and `simulate` on a user's axes.

Each result becomes rows like a sweep's, and the functions that draw a sweep's figures draw them.
The axes remember their rows, and each new result draws all of them again. That is how separate
calls come to share their colours, their ranges and one legend.
"""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.container import Container

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat._support.results import PlottedResult, cells_of, fields_of
from ldpcstat.channels import Additive, Gaussian, Measured, parse_channel
from ldpcstat.decoding.specification import FLOODING, SUM_PRODUCT
from ldpcstat.finite_length.result import Prediction
from ldpcstat.finite_length.theory import Theory
from ldpcstat.report import waterfalls
from ldpcstat.report.evolution import draw_iterations
from ldpcstat.report.legends import in_words, series
from ldpcstat.report.overviews import draw_threshold_rows
from ldpcstat.report.style import COLOURS, MARKERS, literal, noise_label
from ldpcstat.report.subject import Axis, short
from ldpcstat.simulation.result import Simulation
from ldpcstat.solver.records import Thresholds

_MEMORY = "_ldpcstat_drawing"
"""The attribute of the axes that holds their `_Drawing`."""
_PLAIN_CHANNELS = ("bsc", "bec", "biawgn", "bilc", "rayleigh")
_USUAL = {"decoder": SUM_PRODUCT, "schedule": FLOODING}
_LONGEST_NAME = 40
_PREDICTED_POINT, _PREDICTED_CURVE = "point", "waterfall"
"""Under `given`: the point that was asked for, and those that fill in its curve."""

_Draw = Callable[[Axes, pd.DataFrame, Axis], None]


@dataclass
class _Drawing:
    """What earlier calls have put on some axes."""

    draw: _Draw
    axis: Axis
    rows: pd.DataFrame
    """Their column `curve` numbers the results, since two codes may have one name."""
    artists: list[Artist]
    containers: list[Container]


def plot(result: PlottedResult, ax: Axes | None = None) -> Axes:
    """Add a result to these axes, or to those of a new figure, and return them."""
    draw, rows = _as_rows(result)
    return _add_rows(draw, rows, ax, type(result).__name__)


def plot_waterfall_rows(rows: pd.DataFrame, ax: Axes | None) -> Axes:
    """The same for the rows of `curve_rows`."""
    return _add_rows(_draw_waterfalls, rows, ax, "curve")


def curve_rows(curve: Sequence[Simulation], theory: Theory) -> pd.DataFrame:
    """A row for each simulated level, with the threshold, and one for each predicted point."""
    first = curve[0]
    about = {"given": None, "threshold": theory.threshold}
    rows = [cells_of(fields_of(run)) | about for run in curve]
    for point in theory.waterfall:
        # The names and the rate are the simulation's, so that both are one series on one axis.
        row = _predicted_row(point, _PREDICTED_CURVE)
        row |= {name: getattr(first, name) for name in ("code", "channel", "rate", "rate_kind")}
        if first.ebn0 is not None and point.ebn0 is not None:
            row["ebn0"] = first.ebn0 + 10 * np.log10(first.noise / point.noise)
        rows.append(row)
    return _table(rows)


def _add_rows(draw: _Draw, rows: pd.DataFrame, ax: Axes | None, name: str) -> Axes:
    axis = axis_of(rows.channel.iloc[0], has_ebn0=rows.ebn0.notna().any())
    axes = new_axes() if ax is None else ax
    earlier = _drawing_on(axes)
    if earlier:
        _check_fits(earlier, draw, axis, name)
        _erase(axes, earlier)
        rows = rows.assign(curve=earlier.rows.curve.max() + 1)
        rows = pd.concat([earlier.rows, rows], ignore_index=True)
    else:
        rows = rows.assign(curve=0)

    users_own = {id(item) for item in (*axes.get_children(), *axes.containers)}
    draw(axes, _with_short_names(rows), axis)
    drawing = _Drawing(
        draw=draw,
        axis=axis,
        rows=rows,
        artists=[artist for artist in axes.get_children() if id(artist) not in users_own],
        containers=[bars for bars in axes.containers if id(bars) not in users_own],
    )
    setattr(axes, _MEMORY, drawing)
    return axes


def new_axes() -> Axes:
    # Through pyplot, so that a notebook or `plt.show()` shows the figure.
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()


def _drawing_on(axes: Axes) -> _Drawing | None:
    """None if nothing was drawn here, or if the user has cleared the axes since."""
    drawing: _Drawing | None = getattr(axes, _MEMORY, None)
    if drawing and set(drawing.artists) & set(axes.lines):
        return drawing
    return None


def _check_fits(earlier: _Drawing, draw: _Draw, axis: Axis, name: str) -> None:
    if draw is not earlier.draw:
        raise InputError(
            f"ax shows another kind of result, in other units, so this {name} needs its own axes"
        )
    if axis != earlier.axis:
        raise InputError(
            f"ax shows a channel whose noise level is {earlier.axis.symbol}, and this one's is "
            f"{axis.symbol}, so it needs its own axes"
        )


def _erase(axes: Axes, drawing: _Drawing) -> None:
    """Whatever the user has drawn stays."""
    for artist in set(drawing.artists) & set(axes.get_children()):
        artist.remove()
    ours = {id(bars) for bars in drawing.containers}
    axes.containers[:] = [bars for bars in axes.containers if id(bars) not in ours]
    axes.set_yscale("linear")
    axes.relim()
    axes.set_autoscale_on(True)


def axis_of(channel: str, has_ebn0: bool) -> Axis:
    """A result has only its channel's name, and a file of that name may be gone by now."""
    family = channel.partition(":")[0]
    if channel in _PLAIN_CHANNELS:
        return Axis.of(parse_channel(channel))
    if has_ebn0 or family in ("qam", "quantised"):
        return Axis.of(Gaussian)
    if family == "additive":
        return Axis.of(Additive)
    return Axis.of(Measured)  # its symbol stands for any noise level


def _as_rows(result: PlottedResult) -> tuple[_Draw, pd.DataFrame]:
    """The function that draws this kind of result, and the rows that it takes."""
    cells = cells_of(fields_of(result))
    if isinstance(result, Thresholds):
        return _draw_thresholds, _table([cells])
    if isinstance(result, Simulation):
        return _draw_waterfalls, _table([cells | {"given": None}])
    if isinstance(result, Prediction):
        from ldpcstat.finite_length.predict import waterfall_around

        rows = [_predicted_row(result, _PREDICTED_POINT)]
        rows += [_predicted_row(point, _PREDICTED_CURVE) for point in waterfall_around(result)]
        return _draw_waterfalls, _table(rows)
    names = ("code", "channel", "noise", "ebn0", "decoder", "schedule", "notes")
    steps = pd.DataFrame({name: cells[name] for name in (*names, "error_probability")})
    return _draw_evolution, steps.assign(iteration=steps.index)


def _predicted_row(prediction: Prediction, given: str) -> dict[str, object]:
    row = cells_of(fields_of(prediction))
    row |= {"given": given, "max_iterations": prediction.iterations, **_USUAL}
    if given == _PREDICTED_CURVE:  # the user has no way to read these
        row["notes"] = ""
    return row


def _table(rows: list[dict[str, object]]) -> pd.DataFrame:
    """With NaN for a number that is absent, whatever the other rows have."""
    table = pd.DataFrame(rows)
    for column in table:
        if column in ("iterations", "max_iterations"):
            table[column] = table[column].astype("Int64")
        elif column in ("given", "group"):
            table[column] = table[column].astype(object)
        elif table[column].isna().all():
            table[column] = np.nan
    return table


def _with_short_names(rows: pd.DataFrame) -> pd.DataFrame:
    """Shorten the names of codes and channels for labels, but never so that two become one."""
    for column in "code", "channel":
        names = rows[column]
        shortened = names.map(_short_name)
        if shortened.nunique() == names.nunique():
            names = shortened
        rows = rows.assign(**{column: names.map(literal)})
    return rows


def _short_name(name: str) -> str:
    name = short(name)
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _add_legend(axes: Axes, rows: pd.DataFrame, shared: tuple[str, ...], units: str = "") -> None:
    """Its title says what all the rows have in common, since a label names only what varies."""
    common = [
        in_words(column, rows[column].iloc[0])
        for column in shared
        if rows[column].nunique(dropna=False) == 1
        and pd.notna(rows[column].iloc[0])
        and rows[column].iloc[0] != _USUAL.get(column, "")
    ]
    lines = textwrap.wrap(", ".join(common), _LONGEST_NAME + 10, break_on_hyphens=False)
    if units:
        lines.append(units)
    if rows.notes.str.contains(WARNING, regex=False).any():
        lines.append("See the warnings in the notes.")
    # Matplotlib lists error bars last, but the series should come before the key to their lines.
    handles, labels = axes.get_legend_handles_labels()
    order = sorted(range(len(handles)), key=lambda index: not isinstance(handles[index], Container))
    axes.legend(
        [handles[index] for index in order],
        [labels[index] for index in order],
        title="\n".join(lines),
        fontsize="small",
        title_fontsize="small",
    )


def _draw_thresholds(axes: Axes, rows: pd.DataFrame, axis: Axis) -> None:
    keys = ("code", "channel", "decoder", "schedule", "iterations", "target")
    labels = []
    parts = []
    for name, part in series(rows, *keys):
        # Two codes may have one name, so only a true repeat is left out.
        parts.append(part.drop_duplicates(["spinodal", "shannon"]))
        name = name.removesuffix(f", {in_words('target', None)}")
        labels += [textwrap.fill(name, _LONGEST_NAME, break_on_hyphens=False)] * len(parts[-1])
    rows = pd.concat(parts, ignore_index=True)
    axes.set_xscale("linear")  # earlier rows may have allowed a scale that would hide a 0
    first_line = len(axes.lines)
    draw_threshold_rows(axes, rows, labels, axis)

    bp_line, *other_lines = axes.lines[first_line:]
    if rows.target.notna().any():  # some are not the thresholds of unlimited sum-product
        bp_line.set_label("decoder's threshold")
    for line in bp_line, *other_lines:
        if np.isnan(line.get_xdata()).all():
            line.set_label("")
    for place, row in enumerate(rows.itertuples()):
        if pd.isna(row.spinodal):
            text = _why_no_threshold(row.undetermined, row.always_succeeds)
            where = axes.get_yaxis_transform()
            axes.text(0.02, place - 0.05, text, va="bottom", size="small", transform=where)
    if rows[["spinodal", "thermodynamic", "shannon"]].notna().any(axis=None):
        is_named_by_code = all(rows[key].nunique(dropna=False) == 1 for key in keys)
        _add_legend(axes, rows, shared=keys[1:] if is_named_by_code else keys)


def _why_no_threshold(undetermined: str, always_succeeds: bool) -> str:
    if always_succeeds:
        return "decodes at every noise level"
    if "spinodal" in undetermined:
        return "the BP threshold is unknown"
    return "no BP threshold"


def _draw_evolution(axes: Axes, rows: pd.DataFrame, axis: Axis) -> None:
    keys = ("code", "channel", "decoder", "schedule")
    named = [(label, _with_gaps_between_runs(part)) for label, part in series(rows, *keys)]
    draw_iterations(axes, named, sorted(set(rows.noise)), axis)
    _add_legend(axes, rows, shared=keys)


def _with_gaps_between_runs(rows: pd.DataFrame) -> pd.DataFrame:
    """So that no line leads from the end of one run to the start of another at the same noise."""
    starts_again = (rows.iteration == 0) & rows.duplicated(["noise", "iteration"])
    gaps = rows[starts_again].assign(error_probability=np.nan)
    return pd.concat([gaps, rows]).sort_index(kind="stable")


def _draw_waterfalls(axes: Axes, rows: pd.DataFrame, axis: Axis) -> None:
    optional = ["limit_noise", "limit_ebn0", "spinodal", "threshold"]
    rows = rows.reindex(columns=rows.columns.union(optional))
    x_label = noise_label(axis)
    units = ""
    if rows.ebn0.notna().all():
        x_label = waterfalls.EBN0_LABEL
        if rate := waterfalls.shared_rate(rows):
            units = f"$E_b/N_0$ at the {rate}"
        rows = rows.assign(
            threshold=rows.ebn0 + 10 * np.log10(rows.noise / rows.threshold),
            spinodal=rows.ebn0 + 10 * np.log10(rows.noise / rows.spinodal),
            noise=rows.ebn0,
            limit_noise=rows.limit_ebn0,
        )
    simulated = rows[rows.given.isna()]
    predicted = rows[rows.given.notna()]

    keys = ["length", "code", "channel", "decoder", "schedule", "max_iterations"]
    predicted_label = waterfalls.PREDICTED
    if simulated.max_iterations.nunique() == 1 and predicted.max_iterations.isna().all():
        # By default `simulate` has a limit and `predict` has none. They are still one series.
        rows = rows.assign(max_iterations=simulated.max_iterations.iloc[0])
        predicted_label += ", unlimited iterations"
    named = series(rows, *keys)
    for (label, part), colour, marker in zip(named, cycle(COLOURS), cycle(MARKERS)):
        part = part.sort_values("noise", kind="stable")
        waterfalls.draw_series(
            [axes], part, label, colour, marker, beside_simulations=len(simulated) > 0
        )
        _mark_predicted_points(axes, part, colour)
        for level in part.threshold.dropna().round(9).unique():
            axes.axvline(level, color=colour, linestyle=":", linewidth=0.7, zorder=0)
    waterfalls.name_message_points(axes, simulated)
    if len(predicted):
        waterfalls.name_predicted_lines(axes, predicted_label)
    marked = rows[rows.threshold.notna() | (rows.given == _PREDICTED_POINT)]
    if len(marked):
        label = "BP threshold" if (marked.decoder == SUM_PRODUCT).all() else "decoder's threshold"
        axes.plot([], color="black", linestyle=":", linewidth=0.7, label=label)
    if (simulated.fer == 0).any():
        label = "upper limit: no frame failed"
        axes.plot(
            [], color="black", linestyle="", marker=waterfalls.UPPER_LIMIT_MARKER, label=label
        )

    _set_ranges(axes, simulated, predicted)
    axes.set_xlabel(x_label)
    is_named_by_length = all(rows[key].nunique(dropna=False) == 1 for key in keys)
    _add_legend(axes, rows, shared=tuple(keys[1:] if is_named_by_length else keys), units=units)


def _mark_predicted_points(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    """Put a cross on each point that was asked for, and a dotted line at the BP threshold."""
    points = rows[rows.given == _PREDICTED_POINT]
    if points.empty:
        return
    axes.plot(points.noise, points.fer.where(points.fer > 0), "+", color=colour, markersize=8)
    for level in points.spinodal.round(9).unique():
        axes.axvline(level, color=colour, linestyle=":", linewidth=0.7, zorder=0)


def _set_ranges(axes: Axes, simulated: pd.DataFrame, predicted: pd.DataFrame) -> None:
    """Show every point, and the predicted curves to two decades below the lowest one asked for."""
    asked_for = predicted[predicted.given == _PREDICTED_POINT]
    rates = (asked_for.fer / 10).tolist()
    if len(simulated):
        rates += waterfalls.drawn_frame_rates(simulated).tolist()
    waterfalls.scale_rates(axes, "frame", pd.Series(rates, dtype=float))
    in_view = predicted[predicted.fer >= axes.get_ylim()[0]]
    levels = [*simulated.noise, *asked_for.noise, *asked_for.spinodal, *in_view.noise]
    levels += simulated.threshold.tolist()
    levels += in_view.limit_noise[in_view.fer < 0.5].tolist()
    waterfalls.bring_into_view(axes, levels)
