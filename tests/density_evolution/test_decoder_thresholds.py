"""Density evolution of decoders: against references, a second method and finite decoders."""

import numpy as np
import pytest
from support import DATA, code_of, rows_of

import ldpcstat
from ldpcstat import InputError, evolve, simulate, thresholds


@pytest.mark.parametrize("row", rows_of(DATA / "decoders.csv"), ids=lambda row: row["decoder"])
def test_reference_rows(row):
    found = thresholds(
        *(code_of(row["code"], row["options"]), row["channel"]),
        decoder=row["decoder"],
        schedule=row["schedule"],
        iterations=int(row["iterations"]) if row["iterations"] else None,
        target=float(row["target"]) if row["target"] else None,
    )
    assert found.spinodal == pytest.approx(float(row["spinodal"]), abs=float(row["tolerance"]))
    assert found.loss > 0 and found.error < 1e-3


def plain_min_sum_decodes(flipped, limit=20):
    """(3,6) on the multiples of the channel's ratio."""
    replies = np.eye(2 * limit + 1)[limit]
    for _ in range(3000):
        sent = np.convolve(np.convolve(replies, replies), [flipped, 1e-9, 1 - flipped - 1e-9])
        zero = len(sent) // 2
        if sent[: zero + 1].sum() < 1e-10:
            return True
        right, wrong = (it.cumsum()[zero - 1 : zero - limit - 1 : -1] for it in (sent[::-1], sent))
        total, signed = (right + wrong) ** 5, (right - wrong) ** 5
        up, down = (-np.diff(total + sign * signed, append=0) / 2 for sign in (1, -1))
        replies = np.concatenate([down[::-1], [1 - total[0]], up]).clip(0)
        replies /= replies.sum()
    return False


def test_plain_min_sum_on_the_bsc_against_plain_iteration():
    found = thresholds("gallager:3,6", "bsc", decoder="min-sum").spinodal
    assert plain_min_sum_decodes(found - 1e-5) and not plain_min_sum_decodes(found + 1e-5)


@pytest.mark.parametrize(
    ("channel", "decoder", "schedule"),
    [
        ("biawgn", "sum-product", "layered"),
        ("biawgn", "min-sum:scale=0.8", "flooding"),
        ("biawgn", "min-sum:offset=0.4", "layered"),
        ("biawgn", "min-sum:bits=4,gain=2", "flooding"),
        ("biawgn", "min-sum:bits=6,gain=2,offset=1", "layered"),
        ("bsc", "gallager-a", "flooding"),
        ("bsc", "gallager-b", "flooding"),
    ],
)
def test_long_frames_decode_just_below_the_threshold_and_not_above(channel, decoder, schedule):
    chosen = {"decoder": decoder, "schedule": schedule}
    code = "gallager:3,6"
    level = thresholds(code, channel, **chosen).spinodal
    below, above = (
        simulate(code, channel, level * factor, 100_000, max_frames=16, iterations=100, **chosen)
        for factor in (0.97, 1.03)
    )
    # At this length, 3% is two standard deviations of the number of flipped bits.
    slack = 2 * (channel == "bsc")
    assert below.frame_errors <= slack and above.frame_errors >= 16 - slack


def test_decoder_b_lowers_its_margin_in_time_for_most_frames():
    run = {"noise": 0.049, "length": 100_000, "max_frames": 32, "iterations": 100}
    a, b = (simulate("gallager:4,8", "bsc", decoder=f"gallager-{it}", **run) for it in "ab")
    assert a.fer > 0.5 and b.fer < 0.1  # the noise lies between their thresholds


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize("decoder", ["sum-product", "min-sum:bits=4,gain=1.5,scale=0.75"])
@pytest.mark.parametrize("channel", ["biawgn", "bilc"])
def test_evolution_is_the_error_rate_of_a_long_code(channel, decoder, schedule):
    code, chosen = (
        "[[1,1,1,0,1],[1,1,0,1,1],[0,1,1,1,1]]",
        {"decoder": decoder, "schedule": schedule},
    )
    predicted = evolve(code, channel, 0.8, 3, **chosen).error_probability[-1]
    seen = simulate(code, channel, 0.8, 20_000, max_frames=32, iterations=3, **chosen).ber
    assert seen == pytest.approx(predicted, rel=0.04)


def test_plain_evolution_needs_no_variable_of_degree_two():
    lost = 0.3 * (1 - 0.7**2)  # a bit of one parity check is erased, and so is another
    found = evolve("[[1, 1, 1]]", "bec", 0.3, 3)
    assert found.error_probability[-1] == pytest.approx(lost / 2)


def test_a_floor_is_reported(cli):
    line = "thresholds [[1,1,1,1,0,1],[1,1,1,0,1,1],[1,1,0,1,1,0]] --channel biawgn"
    said = cli(f"{line} --decoder min-sum:bits=3,gain=2")
    assert "Clipping sets an error floor" in said and "min-sum:bits=3,gain=2" in said


def test_a_target_alone(cli, forms):
    found = cli("thresholds stability-limited.yaml --channel bsc --target 1e-6 --json")
    assert 0.0392 < found["spinodal"] < 0.0394
    assert "--target" in cli("thresholds degree-one-floor.yaml --channel biawgn")
    level = thresholds("degree-one-floor.yaml", "biawgn", target=1e-6).spinodal
    below, above = (evolve("degree-one-floor.yaml", "biawgn", level * f) for f in (0.999, 1.001))
    assert below.iterations_needed and not above.iterations_needed


def test_tuning_beats_a_grid_and_names_its_decoder(cli):
    common = "gallager:3,6 --channel biawgn --iterations 10 --schedule layered --json"
    tuned = cli(f"tune {common} --bits 4")
    assert cli(f"thresholds {common} --decoder {tuned['decoder']}")["spinodal"] == tuned["spinodal"]
    for gain in 0.7, 1, 1.4, 2:
        for rest in "offset=0", "offset=1", "scale=0.875":
            rival = cli(f"thresholds {common} --decoder min-sum:bits=4,gain={gain},{rest}")
            assert (rival["spinodal"] or 0) <= tuned["spinodal"] + 5e-4


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("minsun", "min-sum"),
        ("min-sum:bit=4", "bits"),
        ("min-sum:bits=4,scale=0.8", "1/32"),
        ("min-sum:bits=4,offset=0.5", "whole"),
        ("min-sum:bits=8,posterior_bits=6", "posterior_bits"),
        ("min-sum:bits=nan", "bits"),
        ("min-sum:gain=inf", "gain"),
        ("gallager-a:bits=2", "no settings"),
    ],
)
def test_bad_names(name, cause):
    with pytest.raises(InputError, match=cause):
        thresholds("gallager:3,6", "bsc", decoder=name)


def test_a_sweep_of_decoders(run):
    run(
        """sweeps: [{name: s, codes: 'gallager:3,6', channel: biawgn, noise: [0.6],
        decoder: [sum-product, min-sum:bits=4,gain=2, 'min-sum:bits=5'], schedule: layered,
        iterations: [5, 10], figures: [loss, waterfall, evolution],
        evolve: {}, simulate: {length: 600, max_frames: 32, iterations: 10}}]""",
        publish=True,
    )
    results, name = ldpcstat.load_results(), "min-sum:bits=4,gain=2"
    chosen = {"decoder": name, "schedule": "layered", "iterations": 10}
    row = results.decoders.set_index(["decoder", "iterations"]).loc[name, 10]
    assert len(results.decoders) == 6 and len(results.simulations) == 3
    assert row.spinodal == thresholds("gallager:3,6", "biawgn", **chosen).spinodal
    alone = simulate("gallager:3,6", "biawgn", 0.6, 600, max_frames=32, **chosen)
    assert results.simulations.set_index("decoder").mean_iterations[name] == alone.mean_iterations
    assert set(results.evolution.decoder) == set(results.decoders.decoder)
