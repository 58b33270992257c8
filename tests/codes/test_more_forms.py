"""Lists of ones, markers, address tables, generators and old files, each in many spellings."""

import io
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array
from support import SAVED_AS

import ldpcstat
from ldpcstat import InputError, parse_code
from ldpcstat.codes.formats.alist import alist_text
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.pipeline.sweeps.settings import CodeEntry

MORE = Path(__file__).parent.parent / "data" / "forms" / "more"
RAPTOR = np.loadtxt(MORE / "raptor.qc", skiprows=1, dtype=int)


def dense(code):
    return code.matrix.to_scipy().toarray()


def following_remedies(path):
    """The code, after taking the first flag that each refusal names."""
    options = {}
    for _ in range(3):
        try:
            return parse_code(path, **options)
        except InputError as error:
            flag = re.search(r"(?:say|with) --([a-z-]+) (\w+)", error.for_command_line)
            assert flag, error
            options[flag[1].replace("-", "_")] = flag[2]
    raise AssertionError(f"{options} did not help")


def random_matrix(seed, height=14, width=30):
    rng = np.random.default_rng(seed)
    matrix = np.zeros((height, width), int)
    for column in range(width):
        matrix[rng.choice(height, rng.integers(2, 5), replace=False), column] = 1
        matrix[column % height, column] = 1
    return matrix


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def c_array(rows):
    return "const int T[][9] = {\n" + "".join(f"  {{{str(row)[1:-1]}}},\n" for row in rows) + "};"


def padded(rows, padding):
    return [row + [padding] * (max(map(len, rows)) - len(row)) for row in rows]


LAYOUTS = [
    lines,
    lambda rows: "The (30,16) code.\nIts 3 sizes follow.\n\n" + lines(rows, ",") + "\nthe end\n",
    lambda rows: lines(rows, "\t"),
    lambda rows: lines(rows, ";"),
    c_array,
    str,
]


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
@pytest.mark.parametrize("name", ["rows-of-each-column.txt", "pairs.txt", "octave-sparse.mat"])
def test_one_matrix_in_three_forms(write, name, save):
    expected = np.zeros((12, 24), int)
    expected[*(np.loadtxt(MORE / "pairs.txt", dtype=int) - 1).T] = 1
    assert np.array_equal(dense(parse_code(write("h", save((MORE / name).read_text())))), expected)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("padding", [None, 0, -1, 255, "counted"])
def test_lists_of_indices(write, first, padding):
    for seed, (layout, by_column, is_sorted) in enumerate(product(LAYOUTS, *[(True, False)] * 2)):
        matrix = random_matrix(seed)
        rows = [(np.flatnonzero(it) + first).tolist() for it in (matrix.T if by_column else matrix)]
        if not is_sorted and (first, padding) != (0, 0):
            rows = [np.random.default_rng(seed).permutation(row).tolist() for row in rows]
        if padding == "counted":
            rows = padded([[len(row), *row] for row in rows], 0)
        elif padding is not None:
            rows = padded(rows, padding)
        assert np.array_equal(dense(following_remedies(write("h", layout(rows)))), matrix), seed


def test_lists_with_sizes_or_numbers(write):
    matrix = random_matrix(1)
    rows = [(np.flatnonzero(row) + 1).tolist() for row in matrix]
    texts = [
        "30 14\n" + lines(rows),
        f"30\n14\n{max(map(len, rows))}\n" + lines(padded(rows, 0)),
        lines([[f"{number}:", *row] for number, row in enumerate(rows)]),
        lines([[number, *row] for number, row in enumerate(rows, 1)]),
    ]
    for text in texts:
        assert np.array_equal(dense(following_remedies(write("h", text))), matrix), text


def test_square_lists_need_their_direction(write):
    matrix = sum(np.roll(np.eye(9, dtype=int), shift, axis=1) for shift in (0, 1, 3))
    path = write("h", lines(np.flatnonzero(row) + 1 for row in matrix))
    with pytest.raises(InputError, match="square"):
        parse_code(path)
    assert np.array_equal(dense(parse_code(path, checks="rows")), matrix)
    assert np.array_equal(dense(parse_code(path, checks="columns")), matrix.T)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("is_swapped", [False, True])
def test_pairs(write, first, is_swapped):
    matrix = random_matrix(first)
    places = (np.argwhere(matrix.T if is_swapped else matrix) + first).tolist()
    triplets = [[*place, 1] for place in places]
    texts = [layout(rows) for layout in LAYOUTS for rows in (places, triplets)]
    texts += [
        "row,column\n" + lines(places, ","),
        "14 30\n" + lines(places),
        f"14 30 {len(places)}\n" + lines(triplets),
        "".join(f"({row}, {column})\n" for row, column in places),
        "".join(f"   ({row},{column})\t1\n" for row, column in places),
    ]
    for text in texts:
        assert np.array_equal(dense(parse_code(write("h", text))), matrix), text


def test_two_rows_of_each_column_are_not_taken_for_pairs(write):
    ends = [(a, b) for a in range(1, 7) for b in range(a + 1, 7)]
    path = write("h", lines(end[:: 1 if sum(end) % 2 else -1] for end in ends))
    with pytest.raises(InputError, match="Say which"):
        parse_code(path)
    assert dense(parse_code(path, entries="indices")).sum(axis=1).tolist() == [5] * 6


def test_shifts_with_one_block_a_line(write):
    rows = [[row, column, RAPTOR[row, column]] for row, column in np.argwhere(RAPTOR >= 0)]
    assert np.array_equal(parse_code(write("h", lines(rows))).shifts.tables[0, ..., 0], RAPTOR)


@pytest.mark.parametrize("marker", [99, 255, 500, 9999, 65535, -999, "NaN", "NO_CNCT", "0xFFFF"])
def test_markers_for_no_edge(write, marker):
    rows = [[marker if shift < 0 else shift for shift in row] for row in RAPTOR.tolist()]
    for text in lines(rows), "10 6 32\n" + lines(rows), c_array(rows).replace("'", ""):
        try:
            code = parse_code(write("h", text), lifting=32)
        except InputError as error:
            assert f"--no-edge {marker}" in error.for_command_line
            code = parse_code("h", lifting=32, no_edge=marker)
        assert np.array_equal(code.shifts.tables[0, ..., 0], RAPTOR)


def test_a_large_shift_is_no_marker(write):
    path = write("h", "0 0 0 0\n0 255 17 40\n")
    assert parse_code(path, entries="shifts", lifting=256).base.all()
    with pytest.raises(InputError, match=r'no_edge=255.*no_edge="none"'):
        parse_code(path, entries="shifts")
    assert parse_code(path, entries="shifts", no_edge="none").base.all()
    assert parse_code("[[3, 255]]").base.tolist() == [[3, 255]]


def test_no_edge_in_a_config():
    assert CodeEntry.read({"file": "h", "no_edge": 255}).options.checked().no_edge == "255"
    assert "no_edge" not in repr(CodeOptions(rows=2)) and "'0'" in repr(CodeOptions(no_edge="0"))


@pytest.mark.parametrize("name", ["no-edge-65535.txt", "remark-below.qc"])
def test_other_files_of_one_code(name):
    assert np.array_equal(parse_code(MORE / name, lifting=32).shifts.tables[0, ..., 0], RAPTOR)


def test_a_damaged_last_row_is_no_remark(write):
    with pytest.raises(InputError, match=r"line 3.*not a row of numbers"):
        parse_code(write("h", "0 1 -1 2\n3 -1 0 0\n1 two x y\n"))


def test_two_shifts_in_each_block(write):
    text = (MORE / "two-shifts.h").read_text()
    table = np.array(re.findall(r"\d+", text)[3:], int).reshape(2, 6, 2)
    for code in MORE / "two-shifts.h", table.tolist(), table:
        assert np.array_equal(parse_code(code, lifting=31).shifts.tables[0], table)
    assert parse_code("[[[1, 5], [], [2]], [[0], [3, -1], 4]]").base.tolist() == [
        [2, 0, 1],
        [1] * 3,
    ]
    with pytest.raises(InputError, match="column and shift"):
        parse_code("[[[0, 9], [1, 4], [3, 7]], [[1, 8], [2, 0], [3, 5]]]")
    with pytest.raises(InputError, match="two matrices"):
        parse_code("[[[0, 9, -1], [1, 4, 2]], [[1, 8, -1], [2, 0, 3]]]")


@pytest.mark.parametrize(
    ("length", "groups"), [(16_200, 20), (32_400, 18), (32_400, 30), (64_800, 40)]
)
def test_address_tables(write, length, groups):
    rng = np.random.default_rng(groups)
    checks = length - 360 * groups
    table = [rng.choice(checks, 8 if it < 6 else 3, replace=False).tolist() for it in range(groups)]
    table[7][-1] = 0
    expected = {
        ((address + bit * checks // 360) % checks, 360 * group + bit)
        for group, row in enumerate(table)
        for address in row
        for bit in (0, 359)
    }
    counted = [[len(row), *row] for row in table]
    for rows in table, padded(table, 0), padded(table, -1), counted, padded(counted, 0):
        for layout in lines, c_array:
            matrix = following_remedies(write("h", layout(rows))).matrix
            is_looked_at = np.isin(matrix.columns % 360, (0, 359)) & (matrix.columns < 360 * groups)
            ones = zip(matrix.rows[is_looked_at], matrix.columns[is_looked_at], strict=True)
            assert matrix.shape == (checks, length) and set(ones) == expected


def test_the_address_files():
    assert parse_code(MORE / "addresses-32400.txt").matrix.shape == (25_920, 32_400)
    counted = parse_code(MORE / "addresses-counted.c").matrix
    assert counted.shape == (9000, 16_200) and counted.column_degrees[[0, 7199]].tolist() == [6, 3]


@pytest.mark.parametrize("seed", range(8))
def test_a_generator_keeps_its_codewords(seed):
    rng = np.random.default_rng(seed)
    generator = rng.integers(2, size=(5, 11))
    if seed % 2:
        generator[:, rng.permutation(11)[:5]] = np.eye(5)
    else:
        generator[0] = generator[1] ^ generator[2]
    code = parse_code(generator, entries="generator")
    words = np.array(list(product((0, 1), repeat=11)))
    checked = words[~(words @ dense(code).T % 2).any(axis=1)]
    assert np.array_equal(checked, np.unique(words[:32, 6:] @ generator % 2, axis=0))
    if seed % 2:
        assert np.array_equal(generator[:, code.information_columns], np.eye(5))


def test_a_likely_generator_gets_a_warning():
    path = MORE / "generator.txt"
    with pytest.raises(InputError, match="may be a generator"):
        parse_code(path)
    for entries in "bits", "counts":
        notes = parse_code(path, entries=entries).reading_notes
        assert any(it.startswith("Warning") and "--entries generator" in it for it in notes)
    code = parse_code(path, entries="generator")
    assert not (np.loadtxt(path) @ dense(code).T % 2).any()
    assert ldpcstat.describe(code).dimension == 20 and "Warning" not in " ".join(code.notes)
    assert "generator" not in " ".join(parse_code(random_matrix(0), entries="bits").notes)


def test_short_and_long_alists(write):
    matrix = random_matrix(2)
    whole = alist_text(ParityCheck(matrix.shape, *matrix.nonzero())).splitlines(keepends=True)
    from_zero = lines(np.flatnonzero(column) for column in matrix.T)
    texts = [whole, whole[:34], whole[:3] + whole[4:34], [whole[0], whole[2], from_zero]]
    information = list(range(29, 13, -1))
    for text in map("".join, texts):
        assert np.array_equal(dense(parse_code(write("h", text + "made by PEG\n"))), matrix)
        assert parse_code("h").information_columns is None
        for heading in "# Positions of the information bits in the codewords:\n", "":
            code = parse_code(write("h", text + heading + lines([[16], information])))
            assert np.array_equal(dense(code), matrix)
            assert code.information_columns == tuple(information)
    assert parse_code("h", shortened=[0, 28]).information_columns == tuple(range(27, 12, -1))
    with pytest.raises(InputError, match="different columns"):
        parse_code(write("h", "".join(whole) + "2\n3 30\n"))


@pytest.mark.parametrize("kind", [np.array, csc_array])
def test_other_mat_files(write, kind):
    matrix = random_matrix(3, width=70)
    for version, start in ("4", b""), ("5", b"Written by my own tool"), ("5", bytes(116)):
        stream = io.BytesIO()
        savemat(stream, {"n": 70, "H": kind(matrix.astype(float))}, format=version)
        data = start + stream.getvalue()[len(start) :]
        assert np.array_equal(dense(parse_code(write("h", data))), matrix)
        with pytest.raises(InputError, match="truncated"):
            parse_code(write("h", data[:-20]))


def test_octave_files(write):
    size = "# name: Z\n# type: scalar\n32\n\n\n"
    by_row = "# name: B\n# type: matrix\n# rows: 6\n# columns: 10\n" + lines(RAPTOR)
    by_column = "# name: B\n# type: int32 matrix\n# ndims: 2\n 6 10\n" + lines(RAPTOR.T, "\n")
    for text in by_row, by_column:
        shifts = parse_code(write("h", size + text)).shifts
        assert shifts.lifting == 32 and np.array_equal(shifts.tables[0, ..., 0], RAPTOR)
    for text in by_row, by_column, (MORE / "octave-sparse.mat").read_text():
        with pytest.raises(InputError, match="truncated"):
            parse_code(write("h", text.rstrip().rpartition("\n")[0]))
