"""Notes travel with their rows into every format of every table."""

import html
import re
import shutil
import subprocess

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from report.made_up import FIXED_POINT, data_of, sound_results, subject_of

from ldpcstat.report.footnotes import footnotes, warnings_in
from ldpcstat.report.markup import WRITERS, PrintedTable, as_html, as_latex, as_markdown
from ldpcstat.report.tables import TABLES

SYMBOLS = "Warning: at σ² = 2 × 10⁻³, ⌊m⌋ − 1 ≤ λ ± ε…; use `--lifting 27` or `a_b<c>`."
SENTENCES = ["It is exact.", "It is 0.5 dB off.", "Warning: it fails.", "Use `--fer`.", "Why?"]


def table_of(kind, results):
    return TABLES[kind](data_of(results), subject_of(kind, results))


def with_notes(notes):
    data = pd.DataFrame({"notes": notes})
    return PrintedTable(title="T", data=data, cells={"code": ["c"] * len(notes)}, note="N.")


@pytest.mark.parametrize("kind", TABLES)
def test_every_table_has_its_rows_notes_in_every_format(kind):
    results = sound_results()
    for rows in results.values():
        rows[-1]["notes"] = "It is rough. Warning: do not trust it."
    table = table_of(kind, results)
    for ending, write in WRITERS.items():
        assert write(table).count("It is rough.") == 1, ending
        assert write(table).count("Warning: do not trust it.") == 1, ending
    rows = [line for line in as_markdown(table).splitlines() if line.startswith("|")][2:]
    assert [row.endswith("| 1, 2! |") for row in rows] == [False] * (len(rows) - 1) + [True]
    assert "\n(2!) Warning: do not trust it.\n" in as_markdown(table)


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_without_notes_has_no_column_for_them(kind):
    assert "<th>notes</th>" not in as_html(table_of(kind, sound_results()))


@pytest.mark.parametrize("kind", ["thresholds", "comparison", "designs", "constructions"])
def test_a_failed_row_says_where_its_reason_is(kind):
    assert "failed; see failures.parquet." in as_markdown(table_of(kind, {}))


@given(st.lists(st.lists(st.sampled_from(SENTENCES), unique=True).map(" ".join)))
def test_a_rows_footnotes_spell_its_notes(notes):
    found = footnotes(notes)
    for text, marks in zip(notes, found.marks, strict=True):
        assert " ".join(found.texts[mark] for mark in marks.split(", ") if mark) == text
    for sentence in SENTENCES:
        assert " ".join(found.texts.values()).count(sentence) <= 1
    assert all(("Warning" in text) == mark.endswith("!") for mark, text in found.texts.items())


def test_thousands_of_rows_share_what_they_have_in_common():
    notes = [f"A long note. It goes on. Warning: the floor is {n % 50}." for n in range(5000)]
    text = as_markdown(with_notes(notes))
    assert text.count("(1) A long note. It goes on.") == 1 and text.count("Warning: ") == 50
    assert text.count("| 1, 51! |") == 100


def test_a_figure_gets_the_opening_of_each_warning():
    long = f"Warning: {'very ' * 20}wrong."
    notes = [f"Mild. {long} More. Warning: wrong. That is why. More.", f"no stop {long}"]
    assert warnings_in(notes) == [long, "Warning: wrong. That is why."]


def test_notes_stay_text():
    note = "Read <script>x</script> & *a* [b](c) ` from\n\n# d | e."
    page = as_html(with_notes([note]))
    assert html.unescape(re.findall("<p>([^<]*)</p>", page)[-1]) == "(1) " + " ".join(note.split())
    last = as_markdown(with_notes([note])).splitlines()[-1]
    assert last.replace("\\", "") == "(1) " + " ".join(note.split())
    assert not re.search(r"(?<!\\)[<>*\[\]`#|&]", last)


def test_commands_are_set_as_code():
    table = with_notes([SYMBOLS])
    assert "use `--lifting 27` or `a_b<c>`." in as_markdown(table)
    assert "<code>--lifting 27</code> or <code>a_b&lt;c&gt;</code>" in as_html(table)
    assert r"\texttt{-{}-lifting 27}" in as_latex(table)
    assert as_latex(table).isascii() and "U+" not in as_latex(table)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_latex_prints_the_marks_of_a_wide_table_and_every_footnote(write):
    notes = [SYMBOLS, r"A \input{x} $_^~#%& {` 中 «» !` end."]
    notes += [f"Row {n} is odd." for n in range(150)]
    table = with_notes(notes)._replace(cells={name: ["min-sum" * 5] * 152 for name in "abcdef"})
    write("table.tex", as_latex(table))
    write("paper.tex", r"\documentclass{article}\begin{document}\input{table}\end{document}")
    for name in "paper", "table":
        done = subprocess.run(["pdflatex", "-halt-on-error", name], capture_output=True, input=b"")
        assert done.returncode == 0, done.stdout
    text = subprocess.check_output(["pdftotext", "-layout", "table.pdf", "-"], text=True)
    assert "--lifting 27" in text and "(152) Row 149 is odd." in text and "¡" not in text
    assert re.search(r"min-sum +152\n", text)


def test_predictions_say_what_they_are_for_and_how_good_they_are():
    results = sound_results()
    assert "floor" not in table_of("predictions", results).cells
    results["predictions"][-1] |= {"floor": 0.43, "accuracy_db": 0.07}
    table = table_of("predictions", results)
    assert (table.cells["floor"], table.cells["accuracy (dB)"]) == (["0.43"], ["0.07"])
    assert "sum-product with flooding" in table.note
    assert "sum-product with flooding" in table_of("constructions", results).note


@pytest.mark.parametrize("kind", ["simulations", "constructions"])
@pytest.mark.parametrize(("key", "value"), [("schedule", "layered"), ("decoder", FIXED_POINT)])
def test_a_table_names_an_unusual_decoder(kind, key, value):
    results = sound_results()
    assert key not in table_of(kind, results).cells
    results[kind] = [row | {key: value} for row in results[kind]]
    assert set(table_of(kind, results).cells[key]) == {value}


def test_captions_say_what_predictions_are_for(plan):
    planned = plan(
        """sweeps: [{name: s, codes: 'gallager:3,6', channel: bec, noise: 0.3, schedule: layered,
        figures: [waterfall, scaling, overlap], simulate: {length: 600}, predict: {}}]"""
    )
    captions = planned.publications["figures"].captions.values()
    assert sorted("with flooding" in caption for caption in captions) == [False, True, True]
