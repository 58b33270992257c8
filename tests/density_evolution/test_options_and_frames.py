"""The options of the four operations, and the names and data frames of their results."""

import pickle

import pytest

from ldpcstat import InputError, evolve, solve, thresholds, tune

CODE = "gallager:3,6"


@pytest.mark.parametrize(
    ("operation", "arguments", "name"),
    [
        (thresholds, {"tolerance": 0}, "tolerance"),
        (thresholds, {"tolerance": "tight"}, "tolerance"),
        (thresholds, {"target": 0.5}, "target"),
        (thresholds, {"iterations": 2.5}, "iterations"),
        (thresholds, {"schedule": "serial"}, "schedule"),
        (solve, {}, "noise"),
        (solve, {"noise": "low"}, "noise"),
        (evolve, {"noise": 0.1, "target": float("nan")}, "target"),
        (evolve, {"noise": 0.1, "iterations": -1}, "iterations"),
        (tune, {"bits": 11}, "bits"),
        (tune, {"bits": 4, "channel_bits": 1}, "channel_bits"),
    ],
)
def test_an_error_names_the_argument(operation, arguments, name):
    with pytest.raises(InputError, match=name) as refusal:
        operation(CODE, "bsc", **arguments)
    assert "--" not in str(refusal.value)


def test_thresholds_have_both_names():
    result = thresholds(CODE, "biawgn")
    (row,) = result.to_frame().itertuples()
    for names in result, row:
        assert names.bp_threshold == names.spinodal == pytest.approx(0.776003, abs=1e-6)
        assert names.map_threshold == names.thermodynamic > names.bp_threshold
        assert names.bp_threshold_error == names.map_threshold_error == names.error
        assert names.bp_threshold_ebn0 == names.ebn0 == pytest.approx(1.101365, abs=1e-6)


def test_a_decoder_has_its_own_threshold_and_no_map_threshold():
    result = thresholds(CODE, "bsc", decoder="gallager-a")
    assert result.bp_threshold == result.spinodal < result.sum_product
    assert result.map_threshold is None and result.map_threshold_error is None


def test_an_mn_code_may_have_only_a_map_threshold():
    result = thresholds("mn:3,6,3", "bec")
    assert result.bp_threshold is None and result.bp_threshold_error is None
    assert result.map_threshold == pytest.approx(0.5, abs=result.map_threshold_error)


def test_solutions_are_still_a_list():
    solutions = solve(CODE, "biawgn", ebn0=0.7)
    assert isinstance(solutions, list) and solutions == list(solutions)
    frame = pickle.loads(pickle.dumps(solutions)).to_frame()
    assert frame.overlap.tolist() == [solution.overlap for solution in solutions]
    assert set(frame.ebn0) == {0.7} and set(frame.code) == {CODE}
    assert solutions[0].to_frame().kind.tolist() == ["ferromagnetic"]


def test_an_evolution_has_a_row_for_each_iteration():
    evolution = evolve("[[2, 1, 1], [1, 2, 1]]", "bec", 0.3, iterations=3)
    frame = evolution.to_frame()
    assert frame.iteration.tolist() == [0, 1, 2, 3]
    assert frame.error_probability.tolist() == evolution.error_probability.tolist()
    assert frame["columns"].tolist() == evolution.columns.tolist()
