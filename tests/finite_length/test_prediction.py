import math
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm
from support import DATA, code_of, rows_of

import ldpcstat
from ldpcstat import InputError, predict
from ldpcstat.pipeline.stages.predict import STAGE

STANDARDS = [
    ("N1944_R12.qc", "", 2.6331),
    ("N648_R12.qc", "", 2.6975),
    ("N1944_R34.qc", "", 1.0891),
    ("5G_bg2.csv", "--punctured 0,1 --rows 12", 2.8043),
]


@pytest.mark.parametrize("row", rows_of(DATA / "scaling.csv"), ids=str)
def test_alpha(row):
    found = predict(code_of(row["code"]), row["channel"], 10_000)
    assert found.alpha == pytest.approx(float(row["alpha"]), rel=1e-5)
    assert found.spinodal == pytest.approx(float(row["spinodal"]), abs=2e-6)


@pytest.mark.parametrize(("name", "options", "alpha"), STANDARDS)
def test_alpha_of_base_graphs(name, options, alpha):
    assert predict(code_of(name, options), "biawgn", 2000).alpha == pytest.approx(alpha, abs=1e-4)


@given(C=st.integers(3, 8), more=st.integers(1, 60))
def test_alpha_on_erasures_has_a_closed_form(C, more):
    """Amraoui, Montanari, Richardson and Urbanke's."""
    K = C + more
    found = predict(f"gallager:{C},{K}", "bec", 10**5)
    erased = np.linspace(1e-4, 1, 400_001)
    unknown = 1 - (1 - erased) ** (K - 1)
    best = (erased / unknown ** (C - 1)).argmin()
    variance = found.spinodal**2 * (C - 1) / C * (1 / erased[best] - 1 / unknown[best])
    assert found.alpha == pytest.approx(math.sqrt(variance), rel=2e-4)


def test_one_ensemble_in_two_forms():
    first, second = (
        predict(it, "bilc", 3000, 30) for it in ("gallager:3,6", "[[1,2,2,1],[2,1,1,2]]")
    )
    assert (first.noise, first.alpha) == pytest.approx((second.noise, second.alpha), rel=1e-4)


@given(
    code=st.sampled_from(["gallager:3,6", "gallager:4,40", "mn:1,3,2", "[[1,2,3],[3,1,0]]"]),
    channel=st.sampled_from(["biawgn", "bsc", "bec", "rayleigh"]),
    length=st.integers(2000, 10**6),
    iterations=st.sampled_from([None, 60, 1000]),
    fer=st.floats(1e-6, 0.1),
)
def test_the_three_questions_agree(code, channel, length, iterations, fer):
    found = predict(code, channel, length, iterations, fer=fer)
    assert found.noise < found.spinodal and found.gap > 0 and found.limit_fer < fer
    again = predict(code, channel, length, iterations, noise=found.noise)
    assert again.fer == pytest.approx(fer, rel=1e-6)
    if iterations is None:
        assert abs(predict(code, channel, noise=found.noise, fer=fer).length - length) <= 1


def test_the_limit_has_a_closed_form_on_the_bsc():
    p, n = 0.08, 1000
    capacity = 1 + p * math.log2(p) + (1 - p) * math.log2(1 - p)
    spread = math.sqrt(n * p * (1 - p)) * math.log2((1 - p) / p)
    expected = norm.sf((n * (capacity - 0.5) + math.log2(n) / 2) / spread)
    assert predict("gallager:3,6", "bsc", n, noise=p).limit_fer == pytest.approx(expected)


@pytest.mark.parametrize(("channel", "iterations"), [("biawgn", 20), ("bec", 100), ("bsc", 50)])
def test_against_a_simulation(channel, iterations):
    noise = predict("gallager:4,7", channel, 2100, iterations, fer=0.03).noise
    seen = ldpcstat.simulate("gallager:4,7", channel, noise, 2100, 1, 4000, None, iterations).fer
    assert 0.018 < seen < 0.05


@pytest.mark.parametrize(
    ("code", "given", "reason"),
    [
        ("gallager:2,4", {"length": 5000}, "stability"),
        ("coupled:3,6,20,3", {"length": 5000}, "chain"),
        ("{components: [[[1, 1]], [[1, 1]], [[1, 1]]], length: 8}", {"length": 5000}, "chain"),
        ("mn:3,6,3", {"length": 5000}, "no BP threshold"),
        ("gallager:3,6", {"length": 60}, "too short"),
        ("gallager:3,6", {"length": 5000, "iterations": 0, "fer": 0.0}, "fer is 0"),
        ("gallager:3,6", {"noise": 0.45, "fer": 0.01}, "above its threshold"),
        ("gallager:3,6", {"noise": 0.42, "fer": 0.01, "iterations": 15}, "few iterations"),
        ("gallager:3,6", {"noise": 0.4, "fer": 0.01, "length": 5000}, "only two"),
        ("gallager:3,6", {}, "needs a `length`"),
    ],
)
def test_a_reason_and_no_number(code, given, reason):
    with pytest.raises(InputError, match=reason):
        predict(code, "bec", **given)


@pytest.mark.parametrize("channel", ["bec", "bsc"])
def test_the_ends_of_a_channel(channel):
    top = ldpcstat.parse_channel(channel).highest
    rates = [predict("gallager:3,6", channel, 2000, 50, noise=noise).fer for noise in (0, top)]
    assert rates == pytest.approx([0, 1], abs=1e-100)
    for noise, reason in (0, "128 bits will do"), (top, "above its threshold"):
        with pytest.raises(InputError, match=reason):
            predict("gallager:3,6", channel, noise=noise, fer=1e-3)


def test_whole_numbers_may_be_floats():
    found = predict("gallager:3,6", "bec", 2e3, 5e1)
    assert repr(found) == repr(predict("gallager:3,6", "bec", 2000, 50))


def test_a_square_matrix_is_referred_to_simulate():
    square = sum(np.roll(np.eye(21, dtype=int), shift, axis=1) for shift in (0, 1, 4, 14, 16))
    with pytest.raises(InputError, match=r"redundant.*simulate"):
        predict(ldpcstat.parse_code(square, entries="bits"), "biawgn")


def test_a_channel_with_one_level_is_referred_to_simulate(write):
    channel = write("one.csv", "noise,output,p0,p1\n1,a,0.93,0.07\n1,b,0.07,0.93\n")
    with pytest.raises(InputError, match=r"known only at 1.*simulate"):
        predict("gallager:3,6", channel, 2000, noise=1)
    assert ldpcstat.simulate("gallager:3,6", channel, length=200, max_frames=8).frames == 8


def test_a_structured_matrix_has_the_waterfall_of_its_protograph(cli):
    shutil.copy(DATA / "raptor.qc", ".")
    ldpcstat.convert("raptor.qc", "raptor.alist")
    matrix, shifts = (predict(f"raptor.{it}", "biawgn") for it in ("alist", "qc"))
    assert matrix.spinodal == pytest.approx(1.1258, abs=1e-4)
    assert (matrix.length, matrix.noise) == (shifts.length, shifts.noise)
    longer = "predict raptor.alist --channel biawgn --length 5000"
    assert "--lifting 32" in cli(longer, status=2)
    assert cli(f"{longer} --lifting 32 --json")["spinodal"] == matrix.spinodal


def test_at_another_length_a_matrix_stands_for_its_degrees_as_in_simulate():
    matrix = ldpcstat.sample("[[3,1,4,0],[0,2,4,4]]", 1200).as_code()
    degrees = ldpcstat.Irregular(matrix.variable_shares, matrix.check_shares)
    own, other = (predict(matrix, "bec", length) for length in (1200, 2400))
    assert other.noise == pytest.approx(predict(degrees, "bec", 2400).noise)
    assert abs(own.spinodal - other.spinodal) > 1e-3


def test_the_command(cli, forms):
    said = cli("predict gallager:3,6 --channel biawgn --ebn0 1.5 --fer 1e-4 --iterations 50")
    assert "error floor" in said and "extrapolation" in said and "finite-length limit" in said
    found = cli("predict shifts.txt --lifting 200 --channel bsc --json")
    assert found["length"] == ldpcstat.sample(ldpcstat.parse_code("shifts.txt", lifting=200)).length


def test_a_sweep(run):
    run(
        """sweeps: [{name: s, codes: ['gallager:3,6', 'gallager:2,4'], channel: biawgn, ebn0: [2],
        figures: [waterfall, scaling],
        predict: {length: [1000, 4000], iterations: [20, unlimited]}}]""",
        publish=True,
    )
    results = ldpcstat.load_results()
    rows = results.predictions.query("given == 'noise' and iterations == 20 and length == 4000")
    alone = predict("gallager:3,6", "biawgn", 4000, 20, ebn0=2)
    assert rows.fer.tolist() == [alone.fer]
    assert results.failures.reason.str.contains("stability").tolist() == [True, True]


def test_a_sweep_gives_the_numbers_and_notes_of_python(run):
    matrix = ldpcstat.sample("[[2,1,3,3],[0,2,1,3]]", 1000)
    matrix.write_alist("lift.alist")
    run(
        """sweeps: [{name: s, codes: [lift.alist, 'gallager:4,8'], channel: bsc, noise: [0, 0.05],
        predict: {length: [1000, 1500], iterations: 30, fer: [0.9999, 1e-3]}}]"""
    )
    rows = ldpcstat.load_results().predictions.query("given in ('noise', 'fer')")
    assert len(rows) == 16 and rows.floor.max() > 0
    for row in rows.itertuples():
        alone = predict(row.code, "bsc", row.length, 30, **{row.given: getattr(row, row.given)})
        for name in "noise", "fer", "floor", "accuracy_db":
            assert getattr(row, name) == getattr(alone, name)
        assert row.notes == " ".join(alone.notes)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ("simulate: {length: 1000, max_frames: 1, schedule: layered}", "the layered schedule"),
        ("simulate: {length: 1000, max_frames: 1, algorithm: min-sum}", "min-sum"),
        ("decoder: gallager-b", "gallager-b"),
        ("simulate: {length: 1000, max_frames: 1, decoder: sum-product}", None),
    ],
)
def test_a_sweep_warns_of_the_decoders_that_are_not_predicted(plan, tmp_path, keys, named):
    planned = plan(
        f"""sweeps: [{{name: s, codes: ['gallager:3,6'], channel: bsc, noise: [0.05], {keys},
        predict: {{length: 1000}}}}]"""
    )
    ((_, ((task, _),)),) = STAGE.plan(planned.grids)
    for row in task.run(tmp_path):
        assert row.notes.startswith("Warning: this prediction") == bool(named)
        assert not named or f"does not hold for {named}" in row.notes
