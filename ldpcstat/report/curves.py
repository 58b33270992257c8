"""Draw a simulated curve with its threshold and its predicted waterfall."""

from pathlib import Path

from matplotlib.axes import Axes

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING, warned
from ldpcstat.finite_length.theory import SimulatedSetup, Theory, TheorySearch
from ldpcstat.report import waterfalls
from ldpcstat.report.footnotes import warnings_in
from ldpcstat.report.legends import legend
from ldpcstat.report.results import curve_rows, plot_waterfall_rows
from ldpcstat.report.style import COLOURS, MARKERS, drawing, panels, write_below
from ldpcstat.report.subject import short
from ldpcstat.simulation.curve import SimulatedCurve

_WIDTH_INCHES, _FONT_SIZE, _DPI = 4.8, 10, 200


def plot_curve(curve: SimulatedCurve, ax: Axes | None, with_theory: bool) -> Axes:
    """Add the frame error rates to these axes, or to those of a new figure."""
    if not curve:
        raise InputError("this curve has no level to draw")
    theory = Theory()
    if with_theory and curve.inputs:
        code, channel = curve.inputs
        setup = SimulatedSetup(
            code=code,
            channel=channel,
            length=curve[0].length,
            decoder=curve[0].decoder,
            schedule=curve[0].schedule,
            iterations=curve[0].max_iterations,
            noises=[run.noise for run in curve],
        )
        with TheorySearch(setup) as search:
            theory = search.result()
        for note in theory.notes:
            warned(note)
    return plot_waterfall_rows(curve_rows(curve, theory), ax)


def save_curve(curve: SimulatedCurve, theory: Theory, path: Path) -> None:
    """Write a figure with the frame error rates, and below them the bit error rates."""
    first = curve[0]
    title = (
        f"{short(first.code)} on {short(first.channel)}: {first.decoder}, {first.schedule}, "
        f"at most {first.max_iterations} iterations"
    )
    rows = curve_rows(curve, theory)
    with drawing([path], title, width=_WIDTH_INCHES, font_size=_FONT_SIZE, dpi=_DPI) as figure:
        frame_axes, bit_axes = panels(figure, rows=2)
        plot_waterfall_rows(rows, frame_axes)
        if inner_legend := frame_axes.get_legend():
            inner_legend.remove()

        points = rows[rows.given.isna()]
        bit_axes.set_xlabel(frame_axes.get_xlabel())
        frame_axes.set_xlabel("")
        if points.ebn0.notna().all():
            bit_axes.set_xlabel(waterfalls.ebn0_label(points))
            points = points.assign(noise=points.ebn0)
        points = points.sort_values("noise")
        waterfalls.draw_rate(bit_axes, points, "ber", "", COLOURS[0], MARKERS[0])
        waterfalls.scale_bit_rates(bit_axes, points)
        figure.align_ylabels()
        legend(figure, frame_axes, columns=2)
        write_below(figure, _remarks(curve, theory))


def _remarks(curve: SimulatedCurve, theory: Theory) -> list[str]:
    sentences = ["Bars are 95% intervals."]
    if theory.threshold:
        sentences.append("The threshold is for infinite length and unlimited iterations.")
    if theory.waterfall:
        middle = min(theory.waterfall, key=lambda point: abs(point.fer - 0.01))
        sentences.append(
            f"The prediction is for the filled points, and good to {middle.accuracy_db:.2g} dB at "
            f"a frame error rate of {middle.fer:.1g}."
        )
    sentences += [note for note in curve.notes if not note.startswith(WARNING)]
    warnings = warnings_in([" ".join((*curve[0].notes, *curve.notes))])
    return [" ".join([*sentences, *theory.notes]), *warnings]
