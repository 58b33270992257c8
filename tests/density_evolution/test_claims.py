"""A threshold is a claim about what `simulate` will show with the same words."""

import re

import numpy as np
import pytest
from support import DATA, EXAMPLES

import ldpcstat
from ldpcstat import InputError, evolve, parse_code, simulate, thresholds, tune

WIFI_LIKE = str(EXAMPLES / "codes" / "rate-half-648.qc")
PUNCTURED = str(EXAMPLES / "codes" / "ar4ja.yaml")


def said(result):
    return " ".join(result.notes)


@pytest.mark.parametrize("decoder", ["min-sum", "min-sum:scale=0.5", "min-sum:offset=1"])
@pytest.mark.parametrize("code", ["gallager:3,6", WIFI_LIKE])
def test_on_erasures_min_sum_is_bp(code, decoder):
    bp = thresholds(code, "bec").spinodal
    assert thresholds(code, "bec", decoder=decoder).spinodal == pytest.approx(bp, abs=1e-4)
    ours, plain = (evolve(code, "bec", 0.4, 8, decoder=name) for name in (decoder, None))
    assert ours.error_probability == pytest.approx(plain.error_probability, rel=1e-9)


def test_a_small_scale_does_not_wear_certainty_down():
    runs = [
        simulate("coupled:3,6,30,3", "bec", 0.46, 18_000, max_frames=4, decoder=name)
        for name in ("min-sum:scale=0.1", "sum-product")
    ]
    assert runs[0].ber == runs[1].ber and runs[0].mean_iterations > 50


@pytest.mark.parametrize(
    ("code", "channel"),
    [
        (parse_code("gallager:3,6", punctured_share=0.2), "bsc"),
        ("gallager:4,8", "quantised:0.4"),
        ("[[1, 2, 1, 1], [2, 1, 2, 2]]", "bec"),
    ],
)
def test_decoder_b_knows_of_erased_bits(code, channel):
    level = thresholds(code, channel, decoder="gallager-b").spinodal
    below, above = (
        simulate(code, channel, level * factor, 48_000, max_frames=32, decoder="gallager-b")
        for factor in (0.8, 1.15)
    )
    assert below.fer < 0.1 and above.fer > 0.9


def test_decoder_b_takes_erasures_from_the_frames_that_it_is_given():
    code, random = ldpcstat.sample("gallager:3,6", 24_000), np.random.default_rng(0)
    llrs = ldpcstat.BinarySymmetric().sample(0.004, 4 * 24_000, random).reshape(4, -1)
    llrs[:, ::5] = 0
    assert (ldpcstat.Decoder(code.matrix, decoder="gallager-b").decode(llrs).signs == 1).all()


def test_saturation_that_does_harm_is_refused_with_a_width_that_works():
    question = {"iterations": 10, "schedule": "layered", "target": 1e-4}
    with pytest.raises(InputError, match="does not hold") as refusal:
        tune(WIFI_LIKE, "biawgn", 5, posterior_bits=5, **question)
    bits = int(re.search(r"Use posterior_bits=(\d+)", str(refusal.value))[1])
    found = tune(WIFI_LIKE, "biawgn", 5, posterior_bits=bits, **question)
    long = ldpcstat.Protograph(parse_code(WIFI_LIKE).base)
    seen = simulate(
        long, "biawgn", found.spinodal, 95_994, 0, 32, None, 10, decoder=found.decoder,
        schedule="layered",
    )  # fmt: skip
    assert 0.5e-4 < seen.ber < 3e-4  # short cycles add a little
    with pytest.raises(InputError, match="Use posterior_bits"):
        evolve(
            WIFI_LIKE,
            "biawgn",
            0.6,
            20,
            decoder="min-sum:bits=5,posterior_bits=5",
            schedule="layered",
        )


def test_saturation_that_does_no_harm_is_said_to_be_checked():
    name = "min-sum:bits=6,gain=2,offset=1"
    narrow, wide = (
        thresholds(WIFI_LIKE, "biawgn", decoder=it, schedule="layered", iterations=10, target=1e-4)
        for it in (f"{name},posterior_bits=8", name)
    )
    assert narrow.spinodal == wide.spinodal
    assert "did no harm" in said(narrow) and "not exact" not in said(wide)


@pytest.mark.parametrize("code", ["coupled:3,6,10,3", "[[3, 3]]", "{lambda: {3: 1}, rho: {6: 1}}"])
def test_layers_whose_rows_share_variables(code):
    question = {"schedule": "layered", "iterations": 5}
    level = thresholds(code, "biawgn", target=2e-3, **question).spinodal
    seen = simulate(code, "biawgn", level, 300_000, max_frames=32, **question)
    assert seen.ber == pytest.approx(2e-3, rel=0.2)


def test_gallagers_layers_name_the_threshold_of_the_rows_that_simulate_draws():
    question = {"schedule": "layered", "iterations": 3, "target": 1e-3}
    shuffled = thresholds("[[3, 3]]", "biawgn", **question).spinodal
    warned = re.search(r"σ² = ([\d.]+\d)", said(thresholds("gallager:3,6", "biawgn", **question)))
    assert float(warned[1]) == pytest.approx(shuffled, abs=3e-4)


@pytest.mark.parametrize(
    ("code", "channel", "decoder"),
    [
        ("gallager:4,80", "bsc", "min-sum:offset=0.5"),
        ("gallager:2,6", "quantised:0,0.6", "gallager-a"),
    ],
)
def test_the_last_iteration_counts(code, channel, decoder):
    level = thresholds(code, channel, decoder=decoder, iterations=4, target=1e-3).spinodal
    rates = evolve(code, channel, level, 4, 1e-12, decoder=decoder).error_probability
    assert rates[4] == pytest.approx(1e-3, rel=0.15) and rates[0] < 7e-4


def test_a_loss_is_against_sum_product_at_the_same_target():
    found = thresholds("gallager:2,4", "bec", decoder="min-sum:bits=3", target=1e-3)
    alike = thresholds("gallager:2,4", "bec", target=1e-3).spinodal
    assert found.sum_product == pytest.approx(alike, abs=2e-4) and alike > 1 / 3 + 0.005
    assert found.loss >= -found.loss_error and "Without a target" in said(found)


@pytest.mark.parametrize("code", [PUNCTURED, parse_code("gallager:3,6", punctured_share=0.2)])
def test_evolve_counts_the_bits_that_simulate_counts(code):
    plain, named = (evolve(code, "biawgn", 0.6, 3, decoder=name) for name in (None, "sum-product"))
    assert (plain.error_probability == named.error_probability).all()
    for decoder in "sum-product", "min-sum:bits=5,gain=2":
        predicted = evolve(code, "biawgn", 0.6, 3, decoder=decoder).error_probability[-1]
        seen = simulate(code, "biawgn", 0.6, 24_000, max_frames=32, iterations=3, decoder=decoder)
        assert seen.ber == pytest.approx(predicted, rel=0.05)


def test_the_overlap_counts_bits_that_are_punctured_at_random():
    code = parse_code("gallager:3,6", punctured_share=0.2)
    theory = min(solution.overlap for solution in ldpcstat.solve(code, "biawgn", 0.7))
    assert simulate(code, "biawgn", 0.7, 24_000, max_frames=16).overlap == pytest.approx(
        theory, abs=0.01
    )
    found = ldpcstat.population(code, "biawgn", 0.7, size=5000, sweeps=100)
    assert found.overlap == pytest.approx(theory, abs=0.01)


def test_naming_the_default_decoder_changes_no_threshold():
    code = str(DATA / "forms" / "degree-one-floor.yaml")
    plain, named = (
        thresholds(code, "biawgn", target=1e-4, decoder=it) for it in (None, "sum-product")
    )
    assert plain == named


def test_rounding_does_not_break_ties_towards_the_zero_word():
    """After one iteration, a message bit whose two checks disagree is exactly undecided."""
    wrong = (1 - (1 - 2 * 0.002) ** 3) / 2
    seen = simulate("mn:1,2,3", "bsc", 0.002, 60_000, max_frames=32, iterations=1)
    assert seen.ber == pytest.approx(wrong, rel=0.08)


def test_min_sum_on_odd_multiples_names_the_level_that_is_sure():
    sure = re.search(
        r"only up to p = ([\d.]+\d)", said(thresholds("gallager:3,6", "bsc", decoder="min-sum"))
    )
    exact = thresholds("gallager:3,6", "bsc", decoder="min-sum:bits=8").spinodal
    assert float(sure[1]) == pytest.approx(exact, abs=1e-4)


def test_a_structured_matrix_is_not_taken_for_its_degrees(write):
    shifts = str(DATA / "raptor.qc")
    ldpcstat.convert(shifts, "H.alist")
    assert thresholds("H.alist", "biawgn").spinodal == pytest.approx(1.1258, abs=1e-4)
    question = {"decoder": "min-sum:bits=5,gain=2", "iterations": 10, "target": 1e-3}
    matrix, table = (thresholds(it, "biawgn", **question) for it in ("H.alist", shifts))
    assert matrix.spinodal == table.spinodal
    ldpcstat.convert(WIFI_LIKE, "W.alist")
    assert f"{thresholds(WIFI_LIKE, 'bec').spinodal:.6g}" in said(thresholds("W.alist", "bec"))


@pytest.mark.parametrize("settings", ["gain=64,scale=0.75", "gain=300,offset=100", "gain=4"])
def test_many_levels_on_a_grid_agree_with_exact_ones(settings, monkeypatch):
    question = {"decoder": f"min-sum:bits=11,{settings}", "iterations": 3, "target": 1e-4}
    exact = thresholds("gallager:3,6", "biawgn", **question)
    monkeypatch.setattr("ldpcstat.density_evolution.resolutions._EXACT_WORK", 0)
    coarse = thresholds("gallager:3,6", "biawgn", **question)
    assert abs(coarse.spinodal - exact.spinodal) <= coarse.error + exact.error < 2e-3


def test_sixteen_bits_are_floating_point_in_all_but_name():
    fixed, floating = (
        thresholds("gallager:3,6", "biawgn", decoder=f"min-sum:{bits}scale=0.75", iterations=5)
        for bits in ("bits=16,gain=1000,", "")
    )
    assert fixed.spinodal == pytest.approx(floating.spinodal, abs=2e-4)


def test_a_target_that_is_always_met_is_not_called_no_threshold(cli):
    line = "thresholds mn:1,3,3,2 --channel bec --target 0.1"
    assert "any noise" in cli(line) and "no threshold" not in cli(line)


def test_tuning_on_one_level_names_the_cause(write):
    with pytest.raises(InputError, match="only one noise level"):
        tune("gallager:3,6", write("c.csv", "p0,p1\n0.98,0.02\n0.02,0.98\n"), 4)


def test_a_drawn_code_has_its_rows_in_the_order_that_layers_assume():
    code = "{lambda: {3: 0.5, 4: 0.2, 9: 0.3}, rho: {7: 0.4, 8: 0.6}}"
    for length in range(600, 620):
        assert (np.diff(ldpcstat.sample(code, length).matrix.row_degrees) >= 0).all()


def test_a_recovery_from_rare_messages_gets_a_warning():
    question = {"schedule": "layered", "iterations": 10, "target": 2e-3}
    plain, damped = (
        thresholds("[[4, 4, 4, 4]]", "bsc", decoder=f"min-sum:bits=8,gain=25.6,{it}", **question)
        for it in ("scale=1", "scale=0.5")
    )
    assert "only for unbounded length" in said(plain) and "Warning" not in said(damped)
