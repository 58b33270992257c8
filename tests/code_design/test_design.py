import math

import pytest

from ldpcstat import InputError, design, load_results, parse_code, population, thresholds
from ldpcstat._support.notes import LdpcstatWarning
from ldpcstat.codes.summary import summarise


@pytest.mark.parametrize(
    ("degree", "sigma"),
    [
        (4, 0.9154),
        (8, 0.9503),
        (15, 0.9629),
        (20, 0.9669),
        (50, 0.9738),
        (100, 0.97593),
        (200, 0.97705),
    ],
)
def test_designs_pass_the_published_ones(degree, sigma):
    found = design("biawgn", 0.5, degree)
    assert math.sqrt(found.spinodal) >= sigma
    assert found.rate == pytest.approx(0.5, abs=1e-6) and max(found.code.variable_shares) <= degree


def test_the_file_has_the_threshold_that_is_reported(tmp_path):
    found = design("bsc", 0.8, 26)
    found.write(tmp_path / "code.yaml")
    assert (
        thresholds(parse_code(tmp_path / "code.yaml"), "bsc").spinodal == found.spinodal > 0.02984
    )


def test_population_dynamics_confirms_a_design():
    found = design("biawgn", 0.5, 8)
    below, above = (
        population(found.code, "biawgn", found.spinodal * factor, size=20_000)
        for factor in (0.98, 1.02)
    )
    assert below.overlap > 0.9999 and above.overlap < 0.85
    assert design("biawgn", 0.5, 8).text == found.text


@pytest.mark.parametrize(("channel", "rate"), [("bec", 0.1), ("bilc", 0.95), ("rayleigh", 0.3)])
def test_other_rates_and_channels(channel, rate):
    found = design(channel, rate, 12)
    assert found.rate == pytest.approx(rate, abs=1e-6) and 0 < found.gap_bits < 0.012


def test_constraints_hold():
    def shares(**constraints):
        return summarise(design("biawgn", 0.5, 12, **constraints).code)

    assert set(shares(degrees=[2, 5, 9]).variable_nodes) <= {2, 5, 9}
    assert max(shares(max_check_degree=6).check_nodes) == 6
    assert 0.19 < shares(max_degree_two_share=0.2).variable_nodes[2] <= 0.2
    heavy = shares(min_degree=3)
    assert min(heavy.variable_nodes) == 3 and max(heavy.check_nodes) < 20


def test_the_stability_margin_holds():
    found = design("biawgn", 0.5, 12, stability_margin=0.3)
    checks = sum((degree - 1) * share for degree, share in found.code.check_shares.items())
    assert 0.69 < found.code.variable_shares[2] * checks * math.exp(-0.5 / found.spinodal) <= 0.7


@pytest.mark.parametrize(
    ("constraints", "cause"),
    [
        ({"min_degree": 3, "max_check_degree": 5}, "maximum check degree 5.*minimum degree 3"),
        ({"degrees": [2], "min_degree": 3}, "no variable degrees"),
        ({"max_check_degree": 5, "stability_margin": 0.5}, "stability margin 0.5 cannot be met"),
    ],
)
def test_constraints_that_cannot_be_met_are_named(constraints, cause):
    with pytest.raises(InputError, match=cause):
        design("biawgn", 0.5, 12, **constraints)


def measured_bsc(*flips):
    return "noise,p0,p1\n" + "".join(f"{p},{1 - p},{p}\n{p},{p},{1 - p}\n" for p in flips)


@pytest.mark.parametrize("flips", [(0.05,), (0.01, 0.05), (0.2, 0.3)])
@pytest.mark.parametrize("target", [{"rate": 0.5, "max_degree": 4}, {"shape": "2x4"}])
def test_levels_that_miss_the_rate_are_refused_before_the_search(write, monkeypatch, flips, target):
    for search in "best_degree_distribution", "best_protograph":
        monkeypatch.delattr(f"ldpcstat.code_design.design.{search}")
    with pytest.raises(InputError, match="from a capacity well above the rate"):
        design(write("levels.csv", measured_bsc(*flips)), **target)


def test_levels_around_the_rate_will_do(write):
    found = design(write("levels.csv", measured_bsc(0.05, 0.08, 0.1, 0.12)), 0.5, 4)
    assert found.spinodal == pytest.approx(design("bsc", 0.5, 4).spinodal, abs=found.error)
    assert "4 noise level" in found.notes[0]


@pytest.mark.parametrize(
    "line",
    [
        "--shape 2x4 --min-degree 3",
        "--shape 2x4 --degrees 2,3",
        "--rate 0.5 --max-degree 4 --unsent 1",
        "--rate 0.5 --max-degree 4 --max-edges 9",
    ],
)
def test_a_flag_of_the_other_kind_of_design_is_named(cli, line):
    assert cli(f"design --channel bec {line}", 2).endswith(f"leave out {line.split()[-2]}\n")


def test_options_without_effect_are_warned_of(cli, run):
    line = "design --channel bec --rate 0.5 --degrees 2,3"
    assert "Warning: The seed has no effect" in cli(f"{line} --seed 1")
    assert cli(f"{line} --json")["notes"] == []
    with pytest.warns(LdpcstatWarning, match="in degrees"):
        run(
            "sweeps: [{name: s, channel: bec, design: {rate: 0.5, degrees: [2, 3], min_degree: 3}}]"
        )
    (row,) = load_results().designs.itertuples()
    assert row.max_degree == 3 and row.notes.startswith("Warning: 2 in degrees")
