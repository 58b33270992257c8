"""Results at the edge of what can be drawn. `DRAWS=50` tries more mixtures of them."""

import math
import os
import random
from itertools import product

import pytest
from report.made_up import DRAWN_FROM, data_of, drawn, sound_results, subject_of, threshold_row

from ldpcstat.report.markup import WRITERS
from ldpcstat.report.painters import PAINTERS
from ldpcstat.report.tables import TABLES

pytestmark = pytest.mark.filterwarnings("error")  # matplotlib warns of an axis that it cannot scale

DRAWS = int(os.environ.get("DRAWS", 1))
FROM_RESULTS = sorted(PAINTERS.keys() - {"fields"})
THRESHOLDS = "spinodal thermodynamic shannon gap_bits sum_product predicted_noise"
DECIBELS = "ebn0 ebn0s loss_db gap_db"


def setting(names, value, every=1):
    """Give these columns that value, in all rows or only in some."""

    def changed(old):
        return [value] * len(old) if isinstance(old, list) else value

    def spoil(rows):
        return [
            row | {name: changed(row[name]) for name in names.split() if name in row}
            if index % every == 0
            else row
            for index, row in enumerate(rows)
        ]

    return spoil


def both(first, second):
    return lambda rows: second(first(rows))


EDGES = {
    "every point failed": lambda rows: [],
    "one row": lambda rows: rows[:1],
    "the last row": lambda rows: rows[-1:],
    "one level": lambda rows: [row for row in rows if row.get("noise") == rows[0].get("noise")],
    "no errors": setting(
        "frame_errors fer fer_low ber ber_low fers fers_low predicted_fers "
        "error_probability columns value overlap_error",
        0,
    ),
    "no wrong bit in the failed frames": setting("ber ber_low", 0),
    "all errors": setting("fer fer_low fer_high fers fers_low fers_high predicted_fers", 1),
    "noise 0": both(setting("noise noises", 0), setting(DECIBELS, None)),
    "noise 0 first": both(setting("noise", 0, every=3), setting("ebn0", math.inf, every=3)),
    "no threshold": setting(f"{THRESHOLDS} loss loss_db", None),
    "some thresholds": setting(f"{THRESHOLDS} loss loss_db", math.nan, every=2),
    "a threshold of 0": both(setting("spinodal shannon", 0), setting("loss_db", math.inf, every=2)),
    "no decibels": setting(DECIBELS, None),
    "no loss": setting("loss loss_db gap_db gap_bits", 0),
    "a gain": setting("loss loss_db gap_db gap_bits", -1e-9),
    "no prediction": setting("predicted_fers limit_noise", None),
    "no limit on iterations": setting("iterations max_iterations target bits", None),
    "no decoder's name": setting("decoder", None),
    "no degrees": setting("C K girth rank", None),
    "exact": setting("error overlap_error entropy_error", 0),
    "an unknown error": setting("error overlap_error entropy_error", math.inf, every=2),
    "no ferromagnet": lambda rows: [row for row in rows if row.get("kind") != "ferromagnetic"],
}
CODES = [
    [threshold_row()],
    [threshold_row(C, 2 * C) for C in (3, 4, 5)],
    [threshold_row(*it, shannon=it[0] ** 4 / it[1]) for it in product((3, 4, 5), range(6, 16))],
    [threshold_row(), *(threshold_row(code=f"chain {n}", length=n, width=3) for n in (8, 16))],
]
"""One list for each layout of the figure of thresholds."""


def show(kind, results, files=(), **options):
    """Draw it, and check that no axis is upside down or without ends."""
    for axes in drawn(kind, results, files=files, **options).axes:
        assert all(map(math.isfinite, axes.viewLim.extents))
        assert not axes.xaxis_inverted()
        assert not axes.yaxis_inverted() or kind in ("loss", "thresholds")  # lists of names


def tabulate(results):
    for kind, make in TABLES.items():
        table = make(data_of(results), subject_of(kind, results))
        written = {ending: write(table) for ending, write in WRITERS.items()}
        assert written[".html"].count("<tr>") == 1 + len(table.data)
        assert not {"nan", "None", "<NA>"} & {it for each in table.cells.values() for it in each}


@pytest.mark.parametrize("edge", EDGES)
def test_one_edge(edge):
    sound = sound_results() | {"thresholds": CODES[1]}
    results = {name: EDGES[edge](rows) for name, rows in sound.items()}
    tabulate(results)
    for kind, names in DRAWN_FROM.items():
        if any(results[name] != sound[name] for name in names):
            show(kind, results, in_decibels=True)


@pytest.mark.parametrize("seed", range(DRAWS))
def test_mixtures_of_edges(seed, tmp_path):
    draw = random.Random(seed)
    results = sound_results() | {"thresholds": draw.choice(CODES)}
    for name, _ in product(list(results), range(2)):
        results[name] = EDGES[draw.choice(list(EDGES))](results[name])
    tabulate(results)
    for kind in FROM_RESULTS:
        shows = draw.choice([["simulations"], ["predictions"], list(results)])
        channel, in_decibels = draw.choice([("biawgn", True), ("biawgn", False), ("bec", False)])
        options = {"channel": channel, "in_decibels": in_decibels, "shows": shows}
        show(kind, results, files=[tmp_path / "figure.png"], **options)


@pytest.mark.parametrize("kind", FROM_RESULTS)
def test_a_figure_without_rows_says_so(kind):
    (axes,) = drawn(kind, {}).axes
    assert not axes.axison and len(axes.texts) == 1


@pytest.mark.parametrize("outputs", ["0.9,0.1\n0.1,0.9", "1,0\n0,1", "0.5,0\n0.5,0.5\n0,0.5"])
def test_the_fields_of_a_channel_with_one_level(write, outputs):
    channel = write("one.csv", f"p0,p1\n{outputs}\n")
    (axes,) = drawn("fields", channel=channel).axes
    assert sum(axes.lines[0].get_ydata()) == pytest.approx(1)
