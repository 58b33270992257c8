import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm
from support import DATA, code_of, rows_of

import ldpcstat
from ldpcstat import InputError, predict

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
        ("gallager:3,6", {}, "needs a --length"),
    ],
)
def test_a_reason_and_no_number(code, given, reason):
    with pytest.raises(InputError, match=reason):
        predict(code, "bec", **given)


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
    assert rows.fer.tolist() == pytest.approx([alone.fer], rel=0.05)
    assert results.failures.reason.str.contains("stability").tolist() == [True, True]
