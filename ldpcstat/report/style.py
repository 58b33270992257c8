"""The look that all figures share."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.rcsetup import cycler

from ldpcstat._support.files.writing import atomic
from ldpcstat._support.notes import WARNING
from ldpcstat.report.subject import Axis

Item = TypeVar("Item")

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's, which readers with colour blindness can tell apart."""
MARKERS = "os^Dv<>"
_SUBSCRIPTS = {
    "spinodal": "s",
    "bifurcation": "b",
    "thermodynamic": "t",
    "stability": "stab",
    "shannon": "0",
}
_ROOM = (0, 0, 0.985, 1)
"""The layout can overlook a tick label that lies right on the edge."""
_WARNING_COLOUR = "#A00000"
_REMARK_SIZE = 0.8
"""Relative to the font's size."""
_LINE_SPACING = 1.25
_CHARACTERS_AN_INCH = 140
"""At a font size of 1 pt, with room for wide letters."""
_NO_DATE = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


@contextmanager
def drawing(
    paths: Sequence[Path],
    title: str = "",
    width: float = 3.5,
    font_size: float = 9,
    dpi: int = 300,
) -> Iterator[Figure]:
    """A figure one journal column wide, which is saved to each path at the end."""
    settings = {
        "font.family": ["STIXGeneral", "DejaVu Sans"],
        "mathtext.fontset": "stix",
        "font.size": font_size,
        "axes.titlesize": "medium",
        "axes.linewidth": 0.6,
        "axes.formatter.useoffset": False,
        "axes.prop_cycle": cycler(color=COLOURS),
        "lines.linewidth": 1,
        "lines.markersize": 3.5,
        "legend.fontsize": "small",
        "legend.frameon": False,
        "legend.columnspacing": 1.2,
        "legend.labelspacing": 0.3,
        "xtick.direction": "in",
        "ytick.direction": "in",
        "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    }
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()  # a matplotlibrc in the folder must not change a figure
        mpl.rcParams.update(settings)  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width, 0.8 * width), layout=ConstrainedLayoutEngine(rect=_ROOM))
        yield figure
        if title:
            lines = textwrap.fill(title, _characters(figure, font_size), max_lines=3)
            figure.suptitle(lines, size="medium", parse_math=False)
        for path in paths:
            with atomic(path) as scratch:
                figure.savefig(scratch, dpi=dpi, metadata=_NO_DATE.get(path.suffix))
            figure.set_layout_engine("none")  # once is enough, and it is half of the time


def _characters(figure: Figure, font_size: float) -> int:
    """How many characters fit on a line."""
    return max(int(figure.get_figwidth() * _CHARACTERS_AN_INCH / font_size), 10)


def write_below(figure: Figure, paragraphs: list[str]) -> None:
    """Write in a strip that is added under all else, so that the axes keep their size."""
    if not paragraphs:
        return
    size = _REMARK_SIZE * mpl.rcParams["font.size"]
    lines = [
        (line, _WARNING_COLOUR if paragraph.startswith(WARNING) else "0.25")
        for paragraph in paragraphs
        for line in textwrap.wrap(
            paragraph.replace("`", ""), _characters(figure, size), break_on_hyphens=False
        )
    ]
    line_inches = _LINE_SPACING * size / 72
    figure.set_figheight(figure.get_figheight() + (len(lines) + 0.5) * line_inches)
    step = line_inches / figure.get_figheight()
    for index, (line, colour) in enumerate(lines):
        baseline = (len(lines) - index - 0.5) * step
        figure.text(0.02, baseline, line, size=size, color=colour, parse_math=False)
    taken = (len(lines) + 0.5) * step
    for legend in figure.legends:  # the layout no longer makes room for one that has been moved
        legend.set_bbox_to_anchor((0, taken, 1, 1 - taken))
        taken = legend.get_window_extent().y1 / figure.bbox.height
    left, _, width, height = _ROOM
    figure.set_layout_engine(ConstrainedLayoutEngine(rect=(left, taken, width, height - taken)))


def panels(figure: Figure, rows: int, columns: int = 1, share_x: bool = True) -> list[Axes]:
    """Resize the figure for a grid of axes, and return them row by row.

    Several columns take the width of a page.
    """
    width = figure.get_figwidth()
    figure.set_size_inches(width * min(columns, 2), width * (0.3 + 0.45 * rows))
    return list(figure.subplots(rows, columns, sharex=share_x, squeeze=False).flat)


def literal(text: str) -> str:
    """A user's text, which must not be read as mathematics."""
    return text.replace("$", r"\$")


def noise_label(axis: Axis) -> str:
    return f"noise level ${axis.latex}$"


class _Mark(NamedTuple):
    level: float
    symbol: str


def mark_thresholds(all_axes: Sequence[Axes], thresholds: pd.DataFrame, axis: Axis) -> None:
    """Draw a dotted line at each threshold in view, and name it above the first axes.

    Names that would collide are joined.
    """
    if thresholds.empty:
        return
    low, high = all_axes[0].get_xlim()
    levels = thresholds.iloc[0]
    marks = [
        _Mark(level=levels[name], symbol=rf"{axis.latex}_\mathrm{{{subscript}}}")
        for name, subscript in _SUBSCRIPTS.items()
        if low <= levels.get(name, np.nan) <= high
    ]
    clusters: list[list[_Mark]] = []
    for mark in sorted(marks, key=lambda mark: round(mark.level, 7)):
        for axes in all_axes:
            axes.axvline(mark.level, color="0.45", linewidth=0.6, linestyle=":", zorder=0)
        clusters.append([mark])
        while len(clusters) > 1 and _collide(clusters[-2], clusters[-1], width=high - low):
            last = clusters.pop()
            clusters[-1] += last
    for cluster in clusters:
        all_axes[0].annotate(
            "$" + r",\,".join(mark.symbol for mark in cluster) + "$",
            xy=(_middle(cluster), 1),
            xytext=(0, 2),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            ha="center",
            va="bottom",
        )


def _middle(cluster: list[_Mark]) -> float:
    return (cluster[0].level + cluster[-1].level) / 2


def _collide(left: list[_Mark], right: list[_Mark], width: float) -> bool:
    share_needed = sum(0.05 if "stab" in mark.symbol else 0.033 for mark in left + right)
    return _middle(right) - _middle(left) < share_needed * width


def say_empty(axes: Axes, reason: str = "Every point failed; see failures.parquet.") -> None:
    """Replace the axes with the reason that there is nothing to draw."""
    say_inside(axes, reason)
    axes.set_axis_off()


def say_inside(axes: Axes, text: str) -> None:
    """Write in the middle of the axes."""
    assert isinstance(axes.figure, Figure)
    lines = textwrap.fill(text, _characters(axes.figure, mpl.rcParams["font.size"]))
    axes.text(0.5, 0.5, lines, ha="center", va="center", transform=axes.transAxes, parse_math=False)


def shades(count: int) -> list[str]:
    """Colours for series that have an order."""
    return [to_hex(colour) for colour in mpl.colormaps["viridis"](np.linspace(0, 0.85, count))]


def spread(items: Sequence[Item], maximum: int) -> list[Item]:
    """Pick at most this many items, evenly spaced from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(maximum, len(items))).round().astype(int)
    return [items[place] for place in places]
