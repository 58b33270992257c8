"""The law's constants and its stated accuracy, and the check that holds it to that."""

from dataclasses import replace

import pytest
from waterfalls import cases, training
from waterfalls.check import STANDARD_ERRORS, gap
from waterfalls.fit import fit, point, points_in_range, typical_gap

from ldpcstat import parse_code, predict
from ldpcstat.finite_length.scaling_law import Constants


def test_the_constants_fit_the_stored_simulations_nearly_as_well_as_any():
    points = points_in_range()
    allowed = 1.2 * typical_gap(points, fit(points).constants)
    assert typical_gap(points, Constants()) < allowed < 0.03
    assert typical_gap(points, Constants(shift=0.8)) > allowed


def test_the_stored_simulations_are_those_of_the_training_cases():
    assert {count[:4] for count in training.read_counts()} == set(training.CASES)
    named = cases.IRREGULAR | cases.PROTOGRAPH | cases.WITH_FLOORS
    tested = {named.get(name, name) for name, *_ in cases.CASES + cases.FLOORS}
    assert not tested & {training.CODES.get(name, name) for name, *_ in training.CASES}


def test_the_stored_simulations_lie_within_the_stated_accuracy():
    for count in training.read_counts():
        code, seen = training.CODES.get(count.code, count.code), point(count)
        found = predict(code, count.channel, count.length, count.iterations, noise=count.noise)
        allowed = found.accuracy_db + STANDARD_ERRORS * seen.error_db
        assert abs(seen.gap_db(Constants())) < allowed, count


def test_the_output_says_where_the_law_is_less_accurate():
    usual = predict("gallager:3,6", "biawgn", 4000, 50)
    assert usual.accuracy_db == 0.05 and "within 0.05 dB" in usual.notes[-1]
    for given, cause in [
        ({"length": 600}, "short"),
        ({"length": 4000, "iterations": 5}, "few iterations"),
        ({"length": 4000, "fer": 1e-6}, "extrapolated"),
    ]:
        found = predict("gallager:3,6", "biawgn", **given)
        (note,) = (it for it in found.notes if f"within {found.accuracy_db:.2f} dB" in it)
        assert found.accuracy_db > 0.05 and cause in note
        assert note.startswith("Warning: ") == (cause == "few iterations")


@pytest.mark.parametrize("shift_db", [-0.12, 0, 0.12])
def test_the_check_fails_for_a_shifted_law(shift_db):
    def shifted(*arguments, **keywords):
        found = predict(*arguments, **keywords)
        return replace(found, noise=found.noise * 10 ** (shift_db / 10))

    found = gap(parse_code("gallager:3,7"), "biawgn", 2100, 30, 0.1, 150, predict=shifted)
    assert found.found == pytest.approx(shift_db, abs=0.045)
    assert found.holds == (shift_db == 0)
