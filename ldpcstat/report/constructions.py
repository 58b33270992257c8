"""A constructed code's error rates from the waterfall to the floor, beside another code's."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from ldpcstat.code_design.results import Construction
from ldpcstat.error_floor.results import PLAIN, FloorCurve
from ldpcstat.report.floors import draw_floor, finish
from ldpcstat.report.legends import legend
from ldpcstat.report.results import axis_of, new_axes
from ldpcstat.report.style import COLOURS, drawing, literal, write_below
from ldpcstat.report.subject import short


def plot_construction(result: Construction, ax: Axes | None) -> Axes:
    axes = ax or new_axes()
    _draw(result, axes)
    axes.legend(fontsize="small")
    return axes


def save_construction(result: Construction, path: Path) -> None:
    title = (
        f"Length {result.length} and rate {result.rate:.3g} on {short(result.channel)}: "
        f"{result.decoder}, {result.schedule}, at most {result.iterations} iterations"
    )
    with drawing([path], title, width=4.8, font_size=10, dpi=200) as figure:
        figure.set_figheight(4.8)
        axes = figure.subplots()
        _draw(result, axes)
        legend(figure, axes, columns=2)
        write_below(figure, ["Bars are 95% intervals."])


def _draw(result: Construction, axes: Axes) -> None:
    sampled = {point.noise for point in result.floors}
    simulated = [
        {"noise": it.noise, "ebn0": it.ebn0, "fer": it.fer, "message_fer": float("nan")}
        | dict(zip(("fer_low", "fer_high"), it.fer_interval, strict=True))
        | {"method": PLAIN, "confirmed": True, "rate": result.rate, "rate_kind": "true rate"}
        for it in result.waterfall
        if it.frame_errors and it.noise not in sampled
    ]
    rows = pd.DataFrame(simulated + FloorCurve(result.floors).to_frame().to_dict("records"))
    across = "noise" if result.waterfall[0].ebn0 is None else "ebn0"
    tables = {"constructed": rows}
    if result.against and result.against.floors:
        tables[literal(short(result.against.code))] = FloorCurve(result.against.floors).to_frame()
    for (label, table), colour in zip(tables.items(), COLOURS, strict=False):
        draw_floor(axes, table, across, label, colour)
    axis = axis_of(result.channel, has_ebn0=across == "ebn0")
    finish(axes, pd.concat(tables.values()), across, axis)
