"""What a Python user meets: reprs, data frames, and messages that name arguments."""

import inspect
from dataclasses import fields

import numpy as np
import pytest

import ldpcstat
from ldpcstat import InputError, LdpcstatWarning, NodeType, parse_code
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.pipeline.stages.describe import Describe, DescriptionRow
from ldpcstat.pipeline.sweeps.references import CodeRef


@pytest.mark.parametrize(
    ("code", "options", "shown"),
    [
        ("coupled:3,6,8,2", {}, "Coupled(C=3, K=6, length=8, width=2)"),
        ("h.alist", {}, "<Matrix 'h.alist': rate 0.5, 60 × 120, 464 ones>"),
        ("h.alist", {"punctured": "0-11"}, "12 punctured columns>"),
        ("h.alist", {"punctured_share": 0.1}, "<PartlySent: <Matrix "),
        ("shifts.qc", {}, "lifting size 31>"),
        (str([[2] * 400] * 3), {}, "3 × 400 base matrix>"),
    ],
    ids=range(6),
)
def test_a_repr_is_one_short_line(forms, code, options, shown):
    parsed = parse_code(code, **options)
    assert shown in repr(parsed) and len(repr(parsed)) < 140 and "\n" not in repr(parsed)
    assert str(parsed) == parsed.name


def test_a_matrix_without_an_ensemble_has_a_repr():
    with_empty_column = np.array([[1, 1, 0, 0], [0, 1, 1, 0]])
    assert "2 × 4, 4 ones" in repr(parse_code(with_empty_column, entries="bits"))


def test_a_node_type_shows_only_its_first_degrees():
    shown = repr(NodeType(0.5, np.ones(3000, int)))
    assert "1, 1, ...]" in shown and len(shown) < 100


def test_a_task_is_not_named_after_the_repr_of_its_code(monkeypatch):
    task = Describe(CodeRef("[[3, 3]]"))
    before = task.id
    monkeypatch.setattr(ldpcstat.Code, "__repr__", lambda code: "other")
    assert task.id == before


def test_a_description_is_one_row(forms):
    result = ldpcstat.describe("h.alist")
    (row,) = result.to_frame().to_dict("records")
    assert (row["length"], row["rank"], row["girth"]) == (120, result.rank, result.girth)
    assert row["notes"] == " ".join(result.notes)
    assert set(DescriptionRow._fields) <= set(row)


def test_the_sweep_keeps_its_columns():
    columns = "code rate length edges rank dimension true_rate girth four_cycles six_cycles notes"
    assert DescriptionRow._fields == tuple(columns.split())


def test_a_sweep_has_the_warnings_among_its_notes(tmp_path):
    repeated_column = CodeRef("[[1, 1, 0, 1], [1, 1, 1, 0]]", options=CodeOptions(entries="bits"))
    (row,) = Describe(repeated_column).run(tmp_path)
    assert (row.length, row.rank, row.girth, row.four_cycles) == (4, 2, 4, 1)
    assert row.notes.endswith("Warning: It has 1 repeated column(s), from 0: 1.")


def test_every_reading_option_and_attribute_is_documented():
    assert set(CodeOptions._fields) <= set(inspect.getdoc(parse_code).splitlines())
    words = inspect.getdoc(ldpcstat.Description).replace(",", " ").split()
    assert {field.name for field in fields(ldpcstat.Description)} <= set(words)


@pytest.mark.parametrize(
    ("text", "argument", "flag"),
    [
        ("1 2 0 1\n1 1 1 1\n", 'entries="shifts"', "--entries shifts"),
        ("0 1 2 3 4\n7 -1 2 0 5\n", 'labels="header"', "--labels header"),
        ("0 1\n1 -1\n2 3\n4 4\n", 'checks="columns"', "--checks columns"),
        ("A\n0 4 -1 2\n1 0 3 3\nB\n0 5 -1 2\n1 0 3 4\n", "matrix=1", "--matrix 1, or"),
    ],
)
def test_an_error_has_a_spelling_for_python_and_one_for_the_command(write, text, argument, flag):
    with pytest.raises(InputError) as caught:
        parse_code(write("code.txt", text))
    assert argument in str(caught.value) and "--" not in str(caught.value)
    assert flag in caught.value.for_command_line


def test_a_warning_names_the_argument_and_its_note_the_flag(forms):
    with pytest.warns(LdpcstatWarning, match="^`labels` has no effect"):
        code = parse_code("h.alist", labels="header")
    assert "--labels has no effect" in code.notes[-1]
