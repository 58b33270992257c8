"""What is said about a code is true for the use that it is put to, and its advice works."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat, whosmat

import ldpcstat
from ldpcstat import InputError, parse_code
from ldpcstat._support.notes import LdpcstatWarning
from ldpcstat.codes.cycles import short_cycles
from ldpcstat.codes.shifts import _four_cycles

pytestmark = [
    pytest.mark.usefixtures("forms"),
    pytest.mark.filterwarnings("ignore::ldpcstat._support.notes.LdpcstatWarning"),
]
CIRCULANTS = "shifts-for-96.mod-24.alist"
FEW_FRAMES = "--channel bsc --noise 0.03 --max-frames 32"


def said(cli, line):
    return " ".join(cli(f"{line} --json")["notes"])


def as_text(table):
    return "".join(" ".join(map(str, row)) + "\n" for row in table)


def are_equal(one, other):
    return (one.to_scipy() != other.to_scipy()).nnz == 0


@pytest.mark.parametrize("name", ["h.alist", CIRCULANTS, "shifts.qc", "dvb-table.txt"])
def test_an_exact_matrix_carries_no_remark_on_thresholds(cli, name):
    code = parse_code(name, punctured_share=0.01)
    notes = ldpcstat.sample(code).notes
    assert notes[-1] == "The exact matrix is used."
    assert ldpcstat.sample(code, ldpcstat.sample(code).length).notes == notes
    for text in " ".join(notes), said(cli, f"convert {name} --output x.npz"):
        assert not re.search("(?i)threshold|degree|protograph|warning", text)
    assert "hresholds" in " ".join(code.notes)


def test_another_length_is_not_called_the_exact_matrix():
    notes = ldpcstat.sample(CIRCULANTS, 1200).notes
    assert "exact" not in " ".join(notes) and notes[-1].startswith("Warning: ")
    assert "matrix is new" in ldpcstat.lift("h.alist", 120).code.notes[-1]


def test_the_lifting_size_that_a_warning_names_works_everywhere(cli, run):
    warning = ldpcstat.thresholds(CIRCULANTS, "bec").notes[2]
    assert warning.startswith("Warning: ") and "--lifting 24 " in warning
    assert "Warning" not in said(cli, f"thresholds {CIRCULANTS} --lifting 24 --channel bec")
    plain = cli(f"simulate {CIRCULANTS} {FEW_FRAMES} --json")
    assert cli(f"simulate {CIRCULANTS} --lifting 24 {FEW_FRAMES} --json") == plain
    assert ldpcstat.sample(CIRCULANTS, lifting=24).shifts.lifting == 24
    assert "have the size 24" in cli(f"simulate {CIRCULANTS} --lifting 5 {FEW_FRAMES}", 2)
    run(
        f"sweeps: [{{name: s, codes: {CIRCULANTS}, channel: bsc, noise: 0.03, "
        "simulate: {lifting: 24, max_frames: 32}}]"
    )
    assert ldpcstat.load_results().simulations.ber[0] == plain["ber"] > 0


def test_no_lifting_size_is_advised_where_it_would_be_refused(cli):
    assert "--lifting 24" in said(cli, f"describe {CIRCULANTS} --punctured 0-23")
    assert "--lifting 24" not in said(cli, f"describe {CIRCULANTS} --punctured 0-5")
    assert "--lifting" not in said(cli, "sample shifts.qc --punctured-share 0.1 --output x.alist")
    assert "yaml" not in cli("convert coupled:3,6,8,2 --output x.alist", 2)


def test_the_nearest_lengths_of_a_5g_table_exist(write):
    edges = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 3)]
    lines = [f"{row};{column}" + ";1" * 8 for row, column in edges]
    name = write("nr.csv", "\n".join(["Row index;Column index;Set index", *lines]))
    with pytest.raises(InputError, match="nearest are 128 and 144"):
        ldpcstat.sample(name, 133)
    assert [ldpcstat.sample(name, it).shifts.lifting for it in (128, 144)] == [32, 36]


@pytest.mark.parametrize(
    "line",
    [
        "convert weights-ampersand.txt --lifting 31",
        "sample weights-ampersand.txt --lifting 31",
        "lift [[3,3]] --length 62",
    ],
)
def test_sums_of_circulants_are_written_with_a_warning(cli, line):
    assert re.search(r"Warning: .*AFF3CT.*\.alist", said(cli, f"{line} --output x.qc"))
    assert "&" in Path("x.qc").read_text()
    assert "Warning" not in said(cli, f"{line} --output x.alist")
    assert "Warning" not in said(cli, "convert shifts.qc --output y.qc")


def test_matlab_gets_a_logical_matrix_and_may_give_a_double_one():
    matrix = ldpcstat.sample("h.alist").matrix
    ldpcstat.convert("h.alist", "logical.mat")
    assert whosmat("logical.mat") == [("H", matrix.shape, "logical")]
    savemat("double.mat", {"H": matrix.to_scipy().astype(float)})
    assert all(
        are_equal(ldpcstat.sample(it).matrix, matrix) for it in ("logical.mat", "double.mat")
    )


@pytest.mark.parametrize(("right", "wrong", "scale"), [("mod", "floor", 1), ("floor", "mod", 4)])
def test_the_rule_that_makes_four_cycles_is_warned_of(write, right, wrong, scale):
    table = scale * np.array([[0, 0, 0, 0], [0, 1, 7, 13]])
    name = write("table.txt", "4 2 96\n" + as_text(table))
    with pytest.warns(LdpcstatWarning, match=f'lifting_rule="{right}" gives none.*2/3 A'):
        bad = ldpcstat.describe(parse_code(name, lifting=24, lifting_rule=wrong))
    good = ldpcstat.describe(parse_code(name, lifting=24, lifting_rule=right))
    assert f"gives {bad.four_cycles} 4-cycles" in bad.notes[-1]
    assert good.four_cycles == 0 and "Warning" not in " ".join(good.notes)


@given(seed=st.integers(0, 10**6), size=st.integers(2, 9))
def test_four_cycles_are_counted_from_the_shifts(seed, size):
    generator = np.random.default_rng(seed)
    table = generator.permuted(np.tile(np.arange(size), (3, 5, 1)), axis=2)[..., :2]
    table[generator.random(table.shape) < 0.3] = -1
    matrix = ldpcstat.codes.shifts.Shifts(table[None], size).matrix()
    assert _four_cycles(table, size) == short_cycles(matrix)[0]


@pytest.fixture
def large_table():
    """3,120 blocks of size 5: three in each column, and six in each row."""
    generator, table = np.random.default_rng(0), np.full((520, 1040), -1)
    columns = np.arange(1040)
    for offset in 0, 1 + 10 * (columns // 520), 37 + 60 * (columns // 520):
        table[(columns + offset) % 520, columns] = generator.integers(5, size=1040)
    return table


def test_a_large_table_is_a_finite_matrix(cli, write, large_table):
    columns, rows = (large_table.T >= 0).nonzero()
    fields = {
        "format": "COMPRESSED_SPARSE_COLUMN",
        "n_rows": 520,
        "n_columns": 1040,
        "qc_expansion_factor": 5,
        "colptr": list(range(0, 3121, 3)),
        "rowval": rows.tolist(),
        "nzval": large_table[rows, columns].tolist(),
    }
    name = write("large.qccsc.json", json.dumps(fields))
    blocks = [
        np.kron(large_table == shift, np.roll(np.eye(5, dtype=bool), shift, axis=1))
        for shift in range(5)
    ]
    expected = ldpcstat.sample(np.any(blocks, axis=0)).matrix

    found = ldpcstat.thresholds(name, "bec")
    assert found.spinodal == pytest.approx(0.429440, abs=1e-6)
    assert re.match("Warning: its 3,120 blocks.*degrees alone", found.notes[1])

    cli(f"convert {name} --punctured 0,1 --output large.qc")
    cli(f"convert {name} --output large.alist")
    punctured = parse_code("large.qc")
    described = ldpcstat.describe(punctured)
    assert (described.length, described.circulant_size) == (5190, 5)
    for finite in (
        ldpcstat.sample(punctured),
        ldpcstat.sample(ldpcstat.sample(punctured)),
        ldpcstat.sample(parse_code("large.alist", "0-9", lifting=5)),
        ldpcstat.sample(parse_code(large_table, "0,1"), lifting=5),
        ldpcstat.sample(parse_code(large_table, "0,1"), length=5190),
    ):
        assert are_equal(finite.matrix, expected)
        assert (finite.shifts.lifting, finite.punctured) == (5, list(range(10)))
    assert ldpcstat.simulate(punctured, "bsc", 0.01, max_frames=8).ber < 1e-3
    assert not ldpcstat.Decoder(finite).decode(np.ones(5200)).bits.any()
    assert isinstance(parse_code(name, shortened="0-99"), ldpcstat.Protograph)


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("describe h.alist", "--labels header"),
        ("describe h.alist", "--matrix 1"),
        ("describe h.alist", "--entries addresses"),
        ("describe h.mtx", "--matrix H"),
        ("describe h.npy", "--labels index"),
        ("describe shifts.qc", "--checks columns"),
        ("describe shifts.qc", "--labels both"),
        ("describe shifts.qccsc.json", "--entries shifts"),
        ("describe shortened.yaml", "--checks columns"),
        ("describe shifts.qc", "--lifting-rule floor"),
        ("describe shifts.qc --lifting 31", "--lifting-rule mod"),
        ("thresholds shifts.txt --channel bec", "--lifting-rule floor"),
        ("convert shifts.qc --output x.alist", "--lifting-rule floor"),
        ("sample shifts.qc --output x", "--lifting-rule floor"),
        ("lift shifts.qc --length 310 --output x.qc", "--lifting-rule floor"),
        ("sample shifts.qc --output x", "--seed 4"),
        ("sample h.alist --length 120 --output x", "--seed 4"),
        ("thresholds gallager:3,6 --channel bec", "--symmetrise"),
    ],
)
def test_an_option_without_effect_is_warned_of(cli, line, flag):
    name = flag.split()[0]
    subject = "The seed" if name == "--seed" else name
    assert re.search(f"Warning: {subject} .*no effect", said(cli, f"{line} {flag}"))
    assert "no effect" not in said(cli, line)


@pytest.mark.parametrize(
    "line",
    [
        "describe h.alist --checks rows",
        "describe h.mat --matrix H --checks rows --entries bits",
        "describe dvb-table.txt --entries addresses --shortened 0-8999",
        "describe pandas-no-index.csv --labels header --entries shifts",
        "sample shifts-for-96.txt --lifting 24 --lifting-rule floor --output x",
        "sample h.alist --length 240 --seed 4 --output x",
        "sample h.alist --punctured-share 0.1 --seed 4 --output x",
        f"simulate h.alist --seed 4 {FEW_FRAMES}",
    ],
)
def test_an_option_with_an_effect_is_not(cli, line):
    assert "no effect" not in said(cli, line)


def test_symmetrising_a_named_channel_touches_no_other_use_of_it(run):
    with pytest.warns(LdpcstatWarning, match="symmetric already"):
        noted = ldpcstat.parse_channel("bec", symmetrise=True)
    assert ldpcstat.thresholds("gallager:3,6", noted).notes == noted.notes != ()
    assert ldpcstat.thresholds("gallager:3,6", "bec").notes == ()
    run("sweeps: [{name: s, codes: 'gallager:3,6', channel: bec, symmetrise: true, noise: []}]")
    assert ldpcstat.load_results().thresholds.notes[0] == noted.notes[0]
