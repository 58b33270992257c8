import csv
import shutil
import subprocess
from pathlib import Path

import matplotlib.image
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ldpcstat
from ldpcstat.pipeline.placeholders import placeholders
from ldpcstat.pipeline.sweeps.registry import stages
from ldpcstat.report.diagrams import stretches_of
from ldpcstat.report.digits import rounded
from ldpcstat.report.markup import PrintedTable, as_csv, as_html, as_latex, as_markdown

FIGURES = [kind for stage in stages() for kind in stage.figures + stage.optional_figures]

NASTY = ["=1+1", r"[a] \input{x} $_^~#%& <b>|", "*σ é Þ 中 😀", "-1e-09"]
EVERYTHING = """
figures: {formats: png, dpi: 60}
sweeps:
  - {name: grid, code: gallager, C: [2, 3, 4], K: {start: 5, stop: 14}, channel: bec, noise: []}
  - {name: degree, codes: ["gallager:3,6", "gallager:4,8", "gallager:5,10"],
     channel: bec, diagrams: none}
  - {name: chain, code: coupled, C: 3, K: 6, length: [6, 9], width: 2, codes: "gallager:3,6",
     channel: bec, noise: [], diagrams: "coupled:3,6,6,2", evolve: {noise: 0.45}}
  - {name: no threshold, code: mn, K: [3, 4, 5], C: [6, 7, 8], L: 2,
     channel: bec, noise: [], diagrams: none}
  - {name: fields, codes: "[[3, 3]]", channel: [bec, bilc, "additive:logistic", bsc],
     noise: [], figures: fields}
  - name: $x_^{ \\oops
    codes: "mn:1,2,3"
    channel: biawgn
    simulate: {noise: [0.3, 0.9], length: 300, max_frames: 20}
    predict: {}
    population: {noise: 0.9, size: 2000, seed: [1, 2]}
  - {name: chips, codes: "gallager:3,6", channel: bsc, noise: [], figures: loss,
     decoder: [gallager-a, "min-sum:bits=3"]}
  - {name: wifi, code: wifi, N: [648, 1944], rate: 1/2, channel: bec, noise: [], figures: needed,
     predict: {}}
  - {name: deep, codes: "gallager:3,6", channel: bec, noise: [], figures: floor,
     floor: {length: 96, noise: [0.4, 0.5]}}
  - {name: built, channel: biawgn, construct: {rate: 0.5, length: 384, effort: 0.01}}
  - {name: best, channel: bec, design: {rate: 0.5, max_degree: [3, 4]}}
"""


def table_of(cells):
    return PrintedTable(
        cells[1], pd.DataFrame({"code": cells, "x": -1.5}), {"code": cells}, cells[1]
    )


def test_users_text_stays_text():
    table = table_of(NASTY)
    rows = list(csv.reader(as_csv(table).splitlines()))
    assert rows[1] == ["'=1+1", "-1.5"] and rows[2][0] == NASTY[1]
    assert "<b>" not in as_html(table) and "<b>" not in as_markdown(table)
    lines = [line for line in as_markdown(table).splitlines() if line.startswith("|")]
    assert [line.replace(r"\|", "").count("|") for line in lines] == [2] * 6


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_alone_and_as_input(write):
    write("table.tex", as_latex(table_of(NASTY * 20)))
    write(
        "paper.tex",
        r"\documentclass{article}\begin{document}\input{table}\typeout{AFTER}\end{document}",
    )
    for name in "table", "paper":
        done = subprocess.run(["pdflatex", "-halt-on-error", name], capture_output=True, input=b"")
        assert done.returncode == 0, done.stdout
    assert b"AFTER" in done.stdout


@given(st.floats(0, 100), st.floats(1e-9, 0.1))
def test_rounding_shows_no_digit_far_below_the_error(value, error):
    text = rounded(value, error)
    unit = 10.0 ** -len(text.partition(".")[2])
    assert error / 3.001 < unit < 3.34 * error and abs(float(text) - value) <= unit * 0.5001


def test_every_kind_of_table_and_figure(run):
    run(EVERYTHING, publish=True)
    results, figures = ldpcstat.load_results(), list(Path("results/figures").iterdir())
    assert results.failures.empty and not placeholders(Path("results"))
    for kind in (*FIGURES, "wave"):
        assert any(f"_{kind}" in figure.name for figure in figures), kind
    assert all(matplotlib.image.imread(figure)[..., :3].std() > 0.02 for figure in figures)
    assert results.population.seeds.tolist() == [2]
    for row in pd.read_csv("results/tables/best.csv").itertuples():
        found = ldpcstat.thresholds(f"results/{row.file}", "bec")
        assert found.spinodal == pytest.approx(row.spinodal, abs=1e-11)


@pytest.mark.parametrize("code", ["gallager:3,6", "mn:2,3,2", "mn:2,4,2", "coupled:3,6,30,3"])
def test_diagrams_have_no_gap(run, code):
    """Each line ends at the edge of the diagram or on another line."""
    run(f"sweeps: [{{name: a, codes: '{code}', channel: biawgn, noise: []}}]")
    curves = ldpcstat.load_results().curves
    scale = np.array([np.ptp(curves.noise), 1])
    lines = [np.array(points) / scale for _, points in stretches_of(curves, "overlap")]
    edges = np.array([curves.noise.min(), curves.noise.max()]) / scale[0]
    for index, line in enumerate(lines):
        others = np.vstack(lines[:index] + lines[index + 1 :])
        for end in line[0], line[-1]:
            assert abs(end[0] - edges).min() < 1e-9 or abs(others - end).max(axis=1).min() < 0.015
    assert (curves.overlap.min() == -1) == code.startswith("mn")
