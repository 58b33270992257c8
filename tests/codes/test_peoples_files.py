"""A few codes in the forms that people use. The thresholds are from a separate program."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from support import DATA

import ldpcstat
from ldpcstat import InputError

pytestmark = pytest.mark.usefixtures("forms")
SHIFTS = [
    *("blank-cells.csv --entries shifts", "blank-cells.csv", "pandas-named.csv", "shifts.txt"),
    *("pandas-default.csv", "pandas-no-index.csv --labels header", "python-list.txt", "matlab.m"),
    *("numpy-print.txt", "numpy-repr.txt", "matlab-one-line.txt", "c-array.h", "c-flat.h"),
    *("latex.tex", "dashes.txt", "shifts.npy", "shifts.qccsc.json"),
]
BITS = ["npy", "npz", "mat", "mtx", "alist.gz", "pchk", "bincsc.json"]


def dense(code, **options):
    return ldpcstat.sample(code, **options).matrix.to_scipy().toarray()


def spinodal(cli, line):
    return pytest.approx(cli(f"thresholds {line} --channel bec --json")["spinodal"], abs=1e-6)


@pytest.mark.parametrize("line", SHIFTS)
def test_shifts_in_any_form(cli, line):
    assert spinodal(cli, line) == 0.354289
    cli(f"sample {line} --lifting 31 --output lifted")
    assert (dense("lifted") == dense("shifts.qc")).all()


@pytest.mark.parametrize("name", [*(f"h.{ending}" for ending in BITS), "h-struct.mat"])
def test_a_finite_matrix_in_any_form(cli, write, name):
    assert spinodal(cli, name) == 0.403160
    nameless = write(
        "x", Path(name).read_bytes() if "gz" in name else gzip.compress(Path(name).read_bytes())
    )
    assert (dense(nameless) == dense("h.alist")).all()


@pytest.mark.parametrize(
    ("line", "threshold", "facts"),
    [
        ("shifts.qc", 0.354289, {"rate": 0.6, "length": 310, "rank": 124, "girth": 4}),
        ("h.alist", 0.403160, {"length": 120, "rank": 59, "dimension": 61, "true_rate": 61 / 120}),
        ("python-list-full.txt --entries shifts --lifting 31", 0.429440, {"rank": 91, "girth": 6}),
        ("weights-ampersand.txt --lifting 31", 0.445100, {"length": 186, "rank": 92, "girth": 4}),
        ("weights-comma.txt --lifting 31", 0.445100, {"length": 186, "rank": 92, "girth": 4}),
        ("matlab-one-line-counts.txt --entries counts", 0.457799, {"rate": 0.4}),
        ("dense-large.txt.gz", 0.429430, {"rank": 512}),
        ("protograph-sparse.txt", 0.381243, {"rate": 0.5}),
        ("polynomials.txt", 0.426372, {"variable_edges": {"2": 0.3, "3": 0.7}}),
        ("coefficient-vectors.yaml", 0.479677, {}),
        ("shortened.yaml", 0.517570, {"rate": 0.4}),
        ("'[[1,1,1,1,1,1],[1,1,1,1,1,1],[1,1,1,1,1,1]]' --shortened 0", 0.517570, {"rate": 0.4}),
        ("gallager:3,6 --punctured-share 0.1", 0.366044, {"rate": 5 / 9}),
        ("'[[3, 3]]'", 0.429440, {"rate": 0.5, "length": None}),
        ("h.alist --punctured 0-11", None, {"length": 108, "rate": 60 / 108}),
        ("dvb-table.txt", None, {"length": 16200, "rate": 5 / 9, "check_nodes": {"7": 1}}),
        ("dvb-table.txt", None, {"variable_nodes": {"2": 4 / 9, "3": 4 / 9, "8": 1 / 9}}),
    ],
)
def test_what_a_file_is(cli, line, threshold, facts):
    found = cli(f"describe {line} --json")
    for name, value in facts.items():
        assert found[name] == pytest.approx(value, abs=1e-9), name
    assert threshold is None or spinodal(cli, line) == threshold


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("describe pandas-no-index.csv", "header"),
        ("describe python-list-full.txt", "--entries shifts"),
        ("describe numpy-elided.txt", "truncated"),
        ("describe two-matrices.txt", "two matrices"),
        ("describe list-of-matrices.npy", "pickle"),
        ("describe peg.deg", "neither the checks nor the rate"),
        ("describe h.alist --punctured 120", "column 120 does not exist"),
        ("describe h.alist --plot h.docx", "ending"),
        ("describe h.alist --punctured-share 0.6", "rate"),
        ("simulate shifts.txt --length 311 --channel bsc --noise 0.01", "multiple of 10"),
        ("simulate h.alist --channel bsc --ebn0 1", "σ²"),
        ("simulate h.alist --channel biawgn --ebn0 1 --noise 1", "not both"),
        ("thresholds gallager:4,36 --channel flash-skewed.csv", "--symmetrise"),
        ("convert h.alist --output h.qc", "circulants"),
        ("convert h.alist --output h.alist", "also the input"),
        ("convert shifts.txt --output s.alist", "--lifting"),
        ("convert gallager:3,6 --output s.alist", "ldpcstat sample"),
    ],
)
def test_refusals_name_the_cause(cli, line, cause):
    assert cause in cli(line, 2)


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("describe pandas-named.csv", "index"),
        ("thresholds coefficient-vectors.yaml --channel bec", "counted from 1"),
        ("thresholds exponents-as-keys.yaml --channel bec", "powers of x"),
        ("thresholds stability-limited.yaml --channel bsc", "Stability sets"),
        ("simulate shifts-for-96.txt --lifting 24 --channel bsc --noise 0.01", "rule mod"),
        ("sample shifts-for-96.txt --lifting 24 --output x", "rule mod"),
        ("simulate shifts.qc --length 620 --channel bsc --noise 0.01", "lifting size 62"),
        ("evolve pandas-named.csv --channel bec --noise 0.1", "header"),
        ("describe shifts-for-96.mod-24.alist", "circulants of size 24"),
        ("convert shifts.qc --punctured 0 --output x.mtx", "add --punctured 0-30"),
    ],
)
def test_what_is_inferred_is_said(cli, line, note):
    assert note in cli(line) and note in " ".join(cli(f"{line} --json")["notes"])


def test_a_length_gives_the_lifting_size():
    assert (dense("shifts.txt", length=310) == dense("shifts.qc")).all()
    assert (dense("shifts.qc", length=620) == dense("shifts.txt", lifting=62)).all()


@pytest.mark.parametrize("rule", ["mod", "floor"])
def test_lifting_rules(cli, rule):
    cli(f"sample shifts-for-96.txt --lifting 24 --lifting-rule {rule} --output x")
    assert (dense("x") == dense(f"shifts-for-96.{rule}-24.alist")).all()


@pytest.mark.parametrize("ending", ["alist", "mtx", "npz", "MAT", "qc"])
@pytest.mark.parametrize("line", ["shifts.qc", "weights-ampersand.txt --lifting 31"])
def test_converted_there_and_back(cli, line, ending):
    cli(f"convert {line} --output first.qc")
    cli(f"convert first.qc --output x.{ending}")
    cli(f"convert x.{ending} --output back.qc")
    assert Path("back.qc").read_text() == Path("first.qc").read_text()
    assert (dense(f"x.{ending}") == dense("first.qc")).all()


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("shifts.qc --punctured 1", "qc"),
        ("shifts.qc --punctured 1 --shortened 0", "yaml"),
        ("h.alist --punctured 0-5", "yaml"),
        ("h.alist --punctured-share 0.1", "yaml"),
        ("gallager:3,6", "yaml"),
    ],
)
def test_a_converted_code_keeps_its_threshold(cli, line, ending):
    cli(f"convert {line} --output x.{ending}")
    assert cli(f"thresholds x.{ending} --channel bec --json")["spinodal"] == spinodal(cli, line)


@pytest.mark.parametrize("kind", [np.array, np.matrix, sparse.csr_array, sparse.coo_matrix])
@pytest.mark.parametrize("dtype", [bool, np.uint8, float])
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_matrix_is_a_code_in_python(kind, dtype):
    matrix = kind(dense("h.alist").astype(dtype))
    assert ldpcstat.thresholds(matrix, "bec").spinodal == pytest.approx(0.403160, abs=1e-6)
    mine, filed = (ldpcstat.simulate(code, "bsc", 0.05) for code in (matrix, "h.alist"))
    assert (mine.frames, mine.ber) == (filed.frames, filed.ber)
    assert ldpcstat.GallagerEncoder(matrix).rank == ldpcstat.describe(matrix).rank == 59


@pytest.mark.parametrize("name", ["h.alist", "h-struct.mat", *(f"h.{ending}" for ending in BITS)])
def test_a_truncated_file_is_refused(write, name):
    whole = (DATA / "forms" / name).read_bytes()
    for length in np.linspace(0, len(whole) - 9, 30).astype(int):
        with pytest.raises(InputError):
            ldpcstat.parse_code(write("cut", whole[:length]))


def test_eb_n0_in_place_of_noise(cli):
    found = cli("simulate shifts.qc --channel biawgn --ebn0 1.5 --max-frames 5 --json")
    assert (found["noise"], found["ebn0"]) == (pytest.approx(1 / (1.2 * 10**0.15)), 1.5)
    (found,) = cli("solve gallager:3,6 --channel qam:16 --ebn0 10 --json")
    assert found["noise"] == pytest.approx(0.05)


def test_a_skewed_table_can_be_symmetrised(cli):
    found = cli("thresholds gallager:4,36 --channel flash-skewed.csv --symmetrise --json")
    assert found["spinodal"] == pytest.approx(0.4840, abs=1e-4)


@pytest.mark.parametrize("line", ["h.alist --punctured 3", "shifts.txt", "gallager:3,6"])
def test_a_picture(cli, line):
    cli(f"describe {line} --plot code.png")
    assert Path("code.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("place", "byte"), [(176, 245), (176, 14), (145, 8), (180, 42)])
def test_a_damaged_matlab_file_crashes_nothing(write, place, byte):
    data = bytearray(Path("h.mat").read_bytes())
    data[place] = byte
    with pytest.raises(InputError, match="damaged"):
        ldpcstat.parse_code(write("bad.mat", bytes(data)))
