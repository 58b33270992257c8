"""Small files with the quirks of the public ones."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SAVED_AS

from ldpcstat import InputError, ParityCheck, parse_code, sample, thresholds
from ldpcstat.codes.formats import read_code
from ldpcstat.codes.formats.alist import alist_text
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.summary import summarise

ALIST = "6 3\n3 5\n2 2 3 2 2 2\n4 5 4\n1 2 0\n2 3 0\n1 2 3\n1 3 0\n1 2 0\n2 3 0\n"
ALIST += "1 3 4 5 0\n1 2 3 5 6\n2 3 4 6 0\n"
BASE = [[1, 1, 0, 1], [1, 1, 1, 1]]
FILES = {
    "alist": (ALIST, 1 / 2),
    "unpadded alist": (ALIST.replace(" 0\n", "\n").replace(" ", "\t"), 1 / 2),
    "edge shares": ("lambda: {3: 1.0}\nrho: {6: 0.9995}\n", 1 / 2),
    "node shares": ("variable_nodes: {2: 0.5, 4: 0.5}\ncheck_nodes: {9: 1}\n", 2 / 3),
    "json": ('{"lambda": {"3": 1}, "rho": {"4": 1}}\n', 1 / 4),
    "base": (f"base: {BASE}\npunctured: [0]\n", 2 / 3),
    "chain": ("components: [[[2, 1]], [[1, 2]]]\nlength: 10\n", 9 / 20),
    "multi-edge": (
        "variables:\n- {fraction: 1, degrees: [2, 1]}\n"
        "checks:\n- {fraction: 0.5002, degrees: [4, 2]}\n",
        1 / 2,
    ),
    "qc": ("4 2 7\n0 3 -1 1\n2 0 5 4\n0 1 1 1\n", 2 / 3),
    "qc with tabs": ("4\t2\t7\n0\t3\t-1\t1\n2\t0\t5\t4\n", 1 / 2),
    "bare shifts": ("0 3 -1 1\n2 0 5 4\n", 1 / 2),
    "sent columns": ("2 4\ntransmitted_bits 2 3 4\ndense\n1 1 0 1\n1 1 1 1\n", 2 / 3),
    "5g": (
        "Row index;Column index;Set index;\n;;0;1\n0;0;0;1\n;1;3;2\n;3;1;0\n"
        "1;0;2;2\n;1;0;0\n;2;5;1\n;3;4;1\n",
        1 / 2,
    ),
    "ens": ("2 1\n2 4\n0.333333 0.666667\n6\n1.0\n", 1 / 2),
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
@pytest.mark.parametrize("form", FILES)
def test_every_form_however_it_was_saved(write, form, save):
    text, rate = FILES[form]
    clean = summarise(parse_code(write("code", text)))
    assert clean.rate == pytest.approx(rate, abs=1e-6)
    assert clean.notes[0].startswith("Read as")
    assert summarise(parse_code(write("code", save(text)))) == clean


@pytest.mark.parametrize("form", ["base", "qc", "bare shifts", "sent columns", "5g"])
def test_matrices_become_one_protograph(write, form):
    assert parse_code(write("code", FILES[form][0])).base.tolist() == BASE


def test_an_ambiguous_matrix_needs_an_option(write):
    path = write("m.txt", "1 2 0 1\n1 1 1 1\n")
    with pytest.raises(InputError, match='entries="shifts" or entries="counts"'):
        parse_code(path)
    assert parse_code(path, entries="counts").base.tolist() == [[1, 2, 0, 1], [1] * 4]
    assert parse_code(path, entries="shifts").base.tolist() == [[1] * 4] * 2


def test_rows_drop_the_columns_left_without_an_edge(write):
    path = write("m.txt", "0 1 2 0 -1\n3 1 0 2 -1\n1 -1 -1 -1 0\n")
    code = parse_code(path, punctured=[0], rows=2)
    assert code.base.shape == (2, 4) and code.rate == pytest.approx(2 / 3)


def test_the_end_of_an_accumulator_keeps_the_threshold(write):
    dense = np.hstack([np.zeros((300, 300)), np.eye(300) + np.eye(300, k=-1)])
    for shift in 0, 7, 100, 190:
        dense[(np.arange(300) + shift) % 300, np.arange(300)] = 1
    code = parse_code(write("h.alist", alist_text(ParityCheck(dense.shape, *dense.nonzero()))))
    plain = thresholds("{variable_nodes: {2: 0.5, 4: 0.5}, check_nodes: {6: 1}}", "biawgn")
    assert thresholds(code, "biawgn").spinodal == pytest.approx(plain.spinodal, abs=1e-8)
    assert "degree-1 column" in code.notes[-1]


def test_a_written_alist_reads_back(write):
    drawn = sample("gallager:3,6", 96, seed=4)
    drawn.write_alist("h.alist")
    assert np.array_equal(sample("h.alist").matrix.by_rows(), drawn.matrix.by_rows())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ALIST[:-10], "truncated"),
        (ALIST.replace("2 3 4 6 0", "2 3 5 6 0"), "line 8: column 4 lists row 3"),
        (ALIST.replace("1 3 0", "1 9 0"), "line 8: index 9"),
        (ALIST.replace("6 3\n", "6 3 16\n"), r"line 1: .*GF\(16\)"),
        (ALIST.replace("1 3 0", "1 x 0"), "line 8: 'x'"),
        ("lambda: {3: 0.99}\nrho: {6: 1}", "lambda sum to 0.99"),
        ("lambda: {3: 0.5, 3: 0.5}\nrho: {6: 1}", "stands twice"),
        ("lambda: {3: 1}\nrhoo: {6: 1}", "Did you mean 'rho'"),
        (FILES["multi-edge"][0].replace("[4, 2]", "[4, 3]"), "edge type 1 does not balance"),
        (f"base: {BASE}\npunctured: [4]", "column 4 does not exist"),
        ("0 3 -1 1\n2 0 5\n", "line 2 has 3 entries"),
        ("", "no code in it"),
    ],
)
def test_bad_files_name_the_cause(write, text, cause):
    with pytest.raises(InputError, match=f"^bad: .*{cause}"):
        parse_code(write("bad", text))


@given(st.data())
@pytest.mark.parametrize("form", FILES)
def test_a_damaged_file_never_ends_in_a_traceback(form, data):
    text = FILES[form][0]
    start = data.draw(st.integers(0, len(text)))
    patch = data.draw(st.text("0123456789-. \n,;:[]{}xe", max_size=3))
    damaged = text[:start] + patch + text[start + data.draw(st.integers(0, 6)) :]
    with suppress(InputError):
        assert 0 < read_code(Source("damaged", damaged.encode(), CodeOptions())).rate < 1
