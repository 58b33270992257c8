"""A few cases of `make test-differential`, and that its judges can fail."""

from dataclasses import replace

import pytest
from differential import theory
from differential.batch import CHECKS, judge
from differential.draw import Case
from differential.floors import CONFIRMED
from differential.refusals import Unmended, following_remedies

import ldpcstat

CASE = Case(0, "gallager:3,6", "biawgn", "min-sum:bits=4,gain=2", "flooding", 4, 5e-3, 600)


def test_one_answer_however_it_is_asked():
    verdicts = judge(range(140, 152), cores=2, checks=set(CHECKS) - {"floors"})
    assert [fault for verdict in verdicts.values() for fault in verdict.faults] == []


def test_a_sampled_floor_is_what_plain_frames_give():
    verdicts = judge(range(140, 143), cores=1, checks=["floors"]).values()
    assert [fault for verdict in verdicts for fault in verdict.faults] == []
    assert any(CONFIRMED in verdict.refused for verdict in verdicts)


def test_a_threshold_that_is_a_tenth_of_a_decibel_off_is_found():
    found = ldpcstat.thresholds(CASE.code, CASE.channel, **CASE.decoding, iterations=4, target=5e-3)
    wrong = replace(found, spinodal=found.spinodal * 10**0.01)
    assert not list(theory.faults(CASE, found, 0.5, set()))
    assert list(theory.faults(CASE, wrong, 0.5, set()))


def test_a_remedy_that_does_not_work_is_found():
    def refuse(case):
        raise ldpcstat.InputError("the nearest is 602")

    with pytest.raises(Unmended, match="refused again"):
        following_remedies(refuse, CASE, set())
