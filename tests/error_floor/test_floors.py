"""Sampled error rates, against closed forms and plain simulation."""

import math

import numpy as np
import pytest
from differential.floors import WithoutPlainFrames
from scipy.stats import binom, norm
from support import TANNER

import ldpcstat
from ldpcstat import InputError, parse_code
from ldpcstat.error_floor.confirmation import Rate, WeighedFailures, judged
from ldpcstat.error_floor.descent import Descent
from ldpcstat.error_floor.floor_run import FloorRun
from ldpcstat.error_floor.options import FloorOptions
from ldpcstat.error_floor.set_list import SetList
from ldpcstat.error_floor.trial import Trial

REPETITION = np.eye(4, 5, dtype=int) + np.eye(4, 5, 1, dtype=int)


def tanner():
    return parse_code(TANNER, entries="shifts", lifting=31)


@pytest.mark.parametrize(
    ("channel", "noise", "decoder", "rate"),
    [
        ("biawgn", 0.1, "sum-product:saturation=80", norm.sf(math.sqrt(5 / 0.1))),
        ("bsc", 1e-4, "min-sum", binom.sf(2, 5, 1e-4)),
        ("bec", 1e-3, "sum-product", 1e-15),
    ],
)
def test_a_repetition_code(channel, noise, decoder, rate):
    found = ldpcstat.floor(REPETITION, channel, noise, decoder=decoder, iterations=8, budget=0.3)
    assert found.confirmed and found.fer == pytest.approx(rate, rel=0.2, abs=0)
    assert found.fer_interval[0] < found.fer < found.fer_interval[1] < 2 * rate


def test_erasures_stick_on_the_smallest_stopping_sets():
    found = ldpcstat.floor(tanner(), "bec", 0.01, iterations=30, budget=3)
    assert found.confirmed and found.fer == pytest.approx(465 * 0.01**18, rel=0.25, abs=0)
    assert (found.sets[0].size, found.sets[0].count) == (18, 465)


def test_gallagers_decoder_fails_on_155_patterns_of_three_bits():
    found = ldpcstat.floor(tanner(), "bsc", 1e-4, decoder="gallager-a", iterations=30, budget=1.5)
    assert found.confirmed and found.fer == pytest.approx(155e-12, rel=0.15, abs=0)


@pytest.mark.parametrize(
    ("code", "channel", "noise", "decoder", "schedule"),
    [
        ("nr:60,120", "biawgn", 0.4, "min-sum:bits=4,gain=1,posterior_bits=6", "layered"),
        ("nr:60,120", "bilc", 0.4, "sum-product:saturation=6", "flooding"),
    ],
)
def test_sampling_agrees_with_counting(code, channel, noise, decoder, schedule):
    options = {"decoder": decoder, "schedule": schedule, "iterations": 12}
    plain = ldpcstat.simulate(code, channel, noise, max_frames=10**6, max_errors=400, **options)
    (found,) = WithoutPlainFrames(FloorOptions(code, channel, noise, budget=2, **options)).run()
    assert found.confirmed and 50 < plain.message_frame_errors < 5000
    assert found.fer == pytest.approx(plain.fer, rel=0.3)
    assert found.message_fer == pytest.approx(plain.message_fer, rel=0.35)


def test_the_one_bad_set_of_a_random_code_is_found():
    """It carries half of the floor. Of 16 million plain frames, 41 failed."""
    found = ldpcstat.floor("gallager:3,6", "biawgn", ebn0=3, length=2000, iterations=50, budget=16)
    assert (found.sets[0].size, found.sets[0].unsatisfied) == (6, 2) and found.confirmed
    assert found.fer == pytest.approx(41 / 16e6, rel=0.35)


def test_a_list_that_lacks_its_sets_is_never_confirmed_too_low(monkeypatch):
    """Here both searches are blind to the small sets, which set the floor."""
    add = SetList.add
    monkeypatch.setattr(
        SetList,
        "add",
        lambda self, sets, most=4000: add(self, (s for s in sets if len(s) > 24), most),
    )
    found = ldpcstat.floor(tanner(), "bsc", 1e-3, decoder="gallager-a", iterations=30, budget=1)
    assert not found.confirmed or found.fer > 1.5e-7 / 1.5
    assert found.fer < 1.5e-7 * 1.5


def test_a_lower_bound_shows_as_one(cli):
    line = "floor gallager:4,8 --length 600 --channel biawgn --ebn0 5 --iterations 10 --budget 0.05"
    assert "≥" in cli(f"{line} --output rows.csv --plot floor.png")
    found = cli(f"{line} --json")
    assert not found["confirmed"] and found["fer_interval"][1] == 1
    assert "only a lower bound" in found["notes"][0]


def test_a_seed_gives_one_answer_on_any_cores_and_in_a_sweep(cli, run):
    words = (
        "floor gallager:3,6 --length 96 --channel bsc --noise 0.05,0.001 --iterations 9 --budget 1"
    )
    one, two = (cli(f"{words} --jobs {jobs} --json") for jobs in (1, 2))
    assert one == two and [it["method"] for it in one] == ["simulation", "importance sampling"]
    run(
        """sweeps: [{name: a, codes: "gallager:3,6", channel: bsc, noise: [], figures: floor,
        floor: {length: 96, noise: [0.05, 0.001], iterations: 9, budget: 1},
        simulate: {length: 96, noise: 0.08, iterations: 9}, distance: {length: 96},
        trapping_sets: {length: 96, max_size: 4, max_unsatisfied: 2}}]""",
        publish=True,
    )
    results = ldpcstat.load_results()
    assert results.floors.fer.tolist() == [it["fer"] for it in reversed(one)]
    assert tuple(results.distances.word[0]) == ldpcstat.distance("gallager:3,6", length=96).word
    classes = ldpcstat.trapping_sets("gallager:3,6", 4, 2, length=96).classes
    assert results.trapping_sets["count"].tolist() == [it.count for it in classes]


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"noise": 0.001}, "more noise"), ({"noise": 0.4, "iterations": 10**6}, "iterations=")],
)
def test_a_request_that_cannot_finish_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        ldpcstat.floor("gallager:3,6", "biawgn", length=2000, **options)


@pytest.mark.parametrize("saturation", [3, 16.5, 40, 80])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_sum_product_saturates_where_it_is_told_to(saturation, schedule):
    ones = ldpcstat.sample("gallager:3,6", 24).matrix.to_scipy().toarray()
    llrs = np.random.default_rng(0).normal(0, 1, (6, 24)) * [[0.1], [1], [3], [10], [30], [90]]
    decoder = ldpcstat.Decoder(
        ones, decoder=f"sum-product:saturation={saturation}", schedule=schedule
    )
    found = decoder.decode(llrs, 2)
    for frame, posteriors, iterations in zip(llrs, found.posteriors, found.iterations, strict=True):
        replies = np.zeros(ones.shape)
        for _ in range(iterations):
            before = replies.copy() if schedule == "flooding" else replies
            for row, columns in enumerate(map(np.flatnonzero, ones)):
                messages = (frame + before.sum(axis=0) - before[row])[columns]
                for place, column in enumerate(columns):
                    reply, *others = np.delete(messages, place)
                    for other in others:
                        reply = np.logaddexp(0, reply + other) - np.logaddexp(reply, other)
                    replies[row, column] = np.clip(reply, -saturation, saturation)
        assert posteriors == pytest.approx(frame + replies.sum(axis=0), abs=0.02, rel=1e-4)


def test_density_evolution_refuses_a_low_saturation():
    with pytest.raises(InputError, match="without saturation"):
        ldpcstat.thresholds("gallager:3,6", "biawgn", decoder="sum-product:saturation=5")
    assert (
        ldpcstat.Decoder([[1, 1]], decoder="sum-product:saturation=16.6").rule.name == "sum-product"
    )


def test_a_bit_of_degree_one_fails_alone_once_its_check_saturates():
    star = np.column_stack([np.ones(60, int), np.eye(60, dtype=int)])
    found = ldpcstat.floor(star, "biawgn", 0.44, iterations=3, budget=0.3)
    mean = 2 / 0.44
    alone = 60 * norm.sf((16.6 + mean) / math.sqrt(2 * mean))
    assert found.fer == pytest.approx(alone, rel=0.4, abs=0) and found.sets[0].size == 1


def test_a_second_search_that_finds_nothing_confirms_nothing():
    seen, none = Rate(1e-9, 1e-11), Rate(0, 0)
    assert judged(WeighedFailures(1, seen, none, by_both=0, by_one=(1e-9, 0)), none).doubt
    assert not judged(WeighedFailures(1, seen, none, by_both=8e-10, by_one=(2e-10, 0)), none).doubt


def test_a_descent_knows_when_more_noise_can_mend_a_frame():
    """This decoder fails on scattered patterns of flips, most of which one more flip mends."""
    options = {"decoder": "min-sum:scale=0.8", "schedule": "layered", "iterations": 12}
    setting = FloorRun(FloorOptions("nr:24,130", "bsc", 0.07, **options)).setting
    descent, trial = Descent(setting, 4096, np.random.default_rng(1), jobs=1), Trial(setting, 0.07)
    while descent.trial is not trial:
        descent.step_towards(trial)
    plain = ldpcstat.simulate("nr:24,130", "bsc", 0.07, max_frames=10**6, **options).fer
    assert abs(math.log(descent.rate / plain)) < 3 * (descent.relative_error + descent.doubt)
