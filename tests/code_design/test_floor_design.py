"""Codes that are built with their floors in view, judged by methods that had no part in that."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import ldpcstat
from ldpcstat import InputError
from ldpcstat.code_design.annealing import has_degree_two_cycle
from ldpcstat.code_design.base_matrices import base_shapes
from ldpcstat.code_design.evidence import KnownRate, about_floor, crossing
from ldpcstat.code_design.floor_trials import FloorTrials
from ldpcstat.code_design.shift_tuning import ShiftTuner, Tuned
from ldpcstat.decoding.specification import parse_decoder


def test_moving_shifts_removes_light_words_and_keeps_the_fixed_ones():
    shifts = [[0, 0, 0, 0, 0], [0, 1, 2, 3, 4], [0, 2, 4, 6, 8]]  # an array code, of distance 6
    family = ldpcstat.parse_code(shifts, entries="shifts", lifting=23)
    code, channel = ldpcstat.sample(family), ldpcstat.parse_channel("biawgn")
    trials = FloorTrials(channel, parse_decoder(None), "flooding", 10, seed=0, effort=0.04)
    free = np.array(shifts) > 0
    level = channel.coordinate(0.45)
    start = Tuned(code, trials.survey(code, level, purpose=(0,)))
    tuned = ShiftTuner(trials, level, girth=6, free=free).tune(start, jobs=2)
    assert not tuned.code.shifts.tables[0][~free].any() and ldpcstat.describe(tuned.code).girth >= 6
    before, after = (
        ldpcstat.simulate(it, "biawgn", 0.45, iterations=10, max_frames=200_000).fer
        for it in (code, tuned.code)
    )
    assert after < before / 3
    assert ldpcstat.distance(code).distance == 6 < ldpcstat.distance(tuned.code).lower_bound


def test_a_tuned_lift_keeps_its_protograph_and_its_girth(cli):
    line = 'lift "[[2,1,1,0],[1,1,2,2]]" --punctured 0 --length 111 --girth 6 --iterations 10'
    found = cli(f"{line} --effort 0.04 --output H.qc --json")
    read = ldpcstat.parse_code("H.qc")
    assert read.base.tolist() == [[2, 1, 1, 0], [1, 1, 2, 2]] and read.punctured == (0,)
    assert ldpcstat.describe(read).girth == found["girth"] >= 6
    assert ldpcstat.distance(read, budget=1).distance == found["distance"]
    assert found["floors"][0]["max_iterations"] == 10
    assert "--tune --channel biawgn" in Path("H.qc").read_text()


@pytest.mark.parametrize(
    ("code", "length", "cause"),
    [
        ("{lambda: {3: 1}, rho: {6: 1}}", 96, "no shifts to tune"),
        ("gallager:3,6", 60_000, "20,000"),
    ],
)
def test_what_cannot_be_tuned_is_refused(code, length, cause):
    with pytest.raises(InputError, match=cause):
        ldpcstat.lift(code, length, tune=True)


def test_a_low_rate_is_reached_with_the_floor_included():
    built = ldpcstat.construct("biawgn", 0.5, 192, iterations=10, fer=3e-5, effort=0.05)
    plain = ldpcstat.simulate(
        built.code, "biawgn", built.reached_noise, iterations=10, max_frames=10**7, max_errors=50
    )
    assert plain.fer == pytest.approx(3e-5, rel=0.6)


def test_a_rate_that_is_out_of_reach_is_not_claimed():
    chip = {"decoder": "min-sum:bits=2,gain=8", "iterations": 5}
    built = ldpcstat.construct("additive:cauchy", 0.75, 240, fer=1e-12, effort=0.01, **chip)
    assert built.reached_noise is None and "The lowest rate that is known" in built.notes[-1]


def test_another_code_stands_beside_it_at_the_same_ebn0(cli):
    line = "construct --channel biawgn --rate 0.5 --length 192 --iterations 8 --effort 0.01"
    found = cli(f"{line} --against gallager:3,12 --output H.qc --plot both.png --json")
    ours, theirs = found["floors"], found["against"]["floors"]
    assert [it["ebn0"] for it in ours] == pytest.approx([it["ebn0"] for it in theirs])
    plain = ldpcstat.simulate(
        "gallager:3,12", "biawgn", length=192, ebn0=ours[1]["ebn0"], iterations=8
    )
    assert theirs[1]["fer"] == pytest.approx(plain.fer, rel=0.35) and Path("both.png").exists()
    with pytest.raises(InputError, match="against"):
        ldpcstat.construct("biawgn", 0.5, 192, against="wifi:1000,1/2")


def test_bits_of_degree_one_are_named_where_they_set_the_floor():
    def notes(ebn0):
        found = ldpcstat.floor(code, "biawgn", ebn0=[ebn0], iterations=10, budget=1)
        return " ".join(about_floor(found))

    base = [[1, 1, 1, 1, 1, 1, 0]] * 3 + [[1, 1, 0, 0, 1, 0, 1]]
    code = ldpcstat.lift(ldpcstat.parse_code(base, entries="counts"), length=7 * 31).code
    assert "degree 1" in notes(10) and "degree 1" not in notes(3)


def test_a_high_rate_gets_no_bits_of_degree_one():
    built = ldpcstat.construct("bec", 0.625, 192, iterations=8, effort=0.01)
    assert built.protograph.base.sum(axis=0).min() == 2


def test_a_crossing_is_read_off_between_points_and_not_far_beyond():
    points = [KnownRate(-1, 1e-4), KnownRate(-2, 1e-8)]
    assert crossing(points, 1e-5) == pytest.approx(-1.25)
    assert crossing(points, 1e-9) is crossing(points[:1], 1e-4) is None


@given(arrays(np.int64, (4, 6), elements=st.sampled_from([0, 0, 0, 1, 1, 2])))
def test_a_cycle_is_a_set_of_degree_two_columns_that_sums_to_even(base):
    columns = [column for column in base.T if column.sum() == 2]
    sets = (it for size in range(1, 7) for it in combinations(columns, size))
    assert has_degree_two_cycle(base) == any(not (sum(it) % 2).any() for it in sets)


def test_a_design_names_its_cycle_of_degree_two_or_does_without(cli):
    line = "design --channel bec --shape 2x4 --max-entry 3 --output code.yaml"
    assert "--no-degree-two-cycles" in cli(line)
    assert "cycle" not in cli(f"{line} --no-degree-two-cycles")
    assert not has_degree_two_cycle(np.array(ldpcstat.parse_code("code.yaml").base, np.int64))


@pytest.mark.parametrize("ending", [".qc", ".mtx", ".npz", ".mat", ".alist"])
def test_a_file_with_its_origin_is_the_same_code(ending, tmp_path):
    lifted = ldpcstat.lift("[[1, 1, 1],\n [1, 1, 1]]", 21, seed=4)
    notes = lifted.write(path := tmp_path / f"H{ending}")
    assert (ldpcstat.sample(path).matrix.to_scipy() != lifted.code.matrix.to_scipy()).nnz == 0
    if ending == ".mat":
        from scipy.io import loadmat

        assert loadmat(path)["comment"][0] == lifted.origin
    else:
        assert b"--seed 4" in (
            " ".join(notes).encode() if ending == ".alist" else path.read_bytes()
        )


def test_a_length_that_cannot_be_built_names_the_rule_and_a_rate_that_can():
    with pytest.raises(InputError, match="equal circulants") as refusal:
        base_shapes(221, 0.72)
    rates = str(refusal.value).partition("the rate ")[2].rpartition("the rate ")[2]
    assert all(base_shapes(221, float(it)) for it in rates.partition(". ")[0].split(" or "))
