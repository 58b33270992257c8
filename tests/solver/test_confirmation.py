"""Every threshold agrees with plain iteration, whatever becomes of the tracer."""

import json
import math
import re

import numpy as np
import pytest
from crosscheck.draw import Case, draw, near_twins, of_base, of_chain
from crosscheck.judge import faults, spinodal_faults
from scipy.linalg import block_diag
from support import DATA, hard_cases

from ldpcstat import ConvergenceError, Irregular, Laplace, Protograph, evolve, solve, thresholds
from ldpcstat.solver import budget, thermodynamic
from ldpcstat.solver.curve import Tracer
from ldpcstat.solver.model import Model

HARD = hard_cases()
SMALL = [
    c for c in map(draw, range(90)) if c.tables.checks.sum() < (200 if c.channel == "bec" else 45)
]
CHAIN = json.dumps({"components": [[[2, 2]], [[2, 2]]], "length": 10})


@pytest.mark.parametrize("case", HARD, ids=range(len(HARD)))
def test_hard_cases(case):
    found = thresholds(json.dumps(case["code"]), case["channel"])
    assert case["between"][0] <= found.spinodal <= case["between"][1]
    assert found.spinodal < found.thermodynamic <= found.shannon and found.error < 1e-6


@pytest.mark.parametrize("case", SMALL, ids=lambda case: f"{case.seed}-{case.family}")
def test_random_ensembles(case):
    assert not list(faults(case, thresholds(case.code, case.channel)))


@pytest.mark.parametrize(("channel", "factor"), [("bec", 1 + 1e-5), ("bsc", 1.02)])
def test_the_judge_notices_a_wrong_threshold(channel, factor):
    case = Case(0, "", *of_base([[3, 3]]), channel)
    found = thresholds(case.code, channel)
    for wrong in found.spinodal * factor, found.spinodal / factor:
        assert list(spinodal_faults(case, type(found)(**vars(found) | {"spinodal": wrong})))


@pytest.mark.parametrize(
    "ensemble",
    [
        of_chain([[[1, 0]], [[3, 2]], [[0, 1]]], 12),  # its two waves stop at the same noise
        of_base([[1, 0, 0, 0, 0, 0], [0, 2, 3, 0, 0, 0], [0, 0, 0, 1, 2, 2], [0, 0, 0, 2, 0, 0]]),
        of_base([[1, 1, 2, 3, 0, 0, 0, 0], [2, 1, 0, 3, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1, 1, 1]]),
        of_base([[0, 1, 1, 0, 0, 0], [2, 0, 0, 0, 0, 0], [0, 0, 0, 1, 0, 0], [0, 0, 0, 1, 1, 1]]),
        of_chain([[[0, 2, 0]], [[1, 0, 1]], [[1, 3, 3]]], 15, [2]),  # its threshold is 2.6e-7
        draw(1108)[2:4],  # every other column of a chain can stay stuck
        draw(2288)[2:4],  # among many, the best solution is the one next to BP's
        draw(4770)[2:4],  # its threshold, 3e-11, is close to rounding
        of_chain([[[2, 3]], [[0, 1]]], 6, [0]),  # BP ends on a neutral solution
        draw(746)[2:4],  # the solution with the highest entropy has one position decoded
        of_base([[2, 1, 1, 1], [2, 2, 2, 1]], [0]),  # no check can start
    ],
)
def test_odd_ensembles(ensemble):
    case = Case(0, "", *ensemble, "bec")
    assert not list(faults(case, thresholds(case.code, "bec")))


@pytest.mark.parametrize("channel", ["bec", "biawgn"])
@pytest.mark.parametrize("gap", [0.1, 1e-3, 1e-5, 1e-7, 1e-9])
def test_the_worse_of_two_near_twins_sets_both_thresholds(gap, channel):
    found = thresholds(near_twins(gap)[0], channel)
    worse = thresholds(Irregular({3: 1}, {6: 1 - gap, 7: gap}), channel)
    assert found.spinodal == pytest.approx(worse.spinodal, abs=found.error)
    assert found.thermodynamic == pytest.approx(worse.thermodynamic, abs=found.error)


@pytest.mark.parametrize("channel", ["bec", "bsc", "biawgn"])
def test_one_part_sets_the_bp_threshold_and_another_the_map_threshold(channel):
    """BP never stops where only the second part is stuck, so no curve from the top leads there."""
    parts = [[6, 6]], [[3, 3]]
    found = thresholds(Protograph(block_diag(*parts)), channel)
    dense, sparse = (thresholds(Protograph(part), channel) for part in parts)
    assert found.spinodal == pytest.approx(dense.spinodal, abs=1e-8)
    assert found.thermodynamic == pytest.approx(sparse.thermodynamic, abs=1e-8)
    between = (sparse.thermodynamic + dense.thermodynamic) / 2
    (winner,) = [
        s for s in solve(Protograph(block_diag(*parts)), channel, between) if s.state == "stable"
    ]
    assert winner.entropy == pytest.approx(solve("[[3, 3]]", channel, between)[-1].entropy / 2)


@pytest.mark.parametrize("code", ["gallager:3,6", "mn:1,3,2", CHAIN])
@pytest.mark.parametrize("channel", ["bec", "biawgn"])
def test_decoding_finds_the_thresholds_without_the_tracer(code, channel, monkeypatch):
    traced = thresholds(code, channel)
    monkeypatch.setattr(Tracer, "trace", lambda self: [])
    found = thresholds(code, channel)
    assert found.spinodal == pytest.approx(traced.spinodal, abs=1e-8)
    assert found.thermodynamic == pytest.approx(traced.thermodynamic, abs=1e-8)


@pytest.mark.parametrize("case", [HARD[0], HARD[8], HARD[10], HARD[13]], ids=range(4))
@pytest.mark.parametrize("factor", [1.002, 1.05, 1.5])
def test_solve_lists_where_evolve_ends(case, factor):
    code, channel, noise = json.dumps(case["code"]), case["channel"], case["between"][1] * factor
    ended, solutions = evolve(code, channel, noise), solve(code, channel, noise)
    assert ended.stuck and all(0 <= s.overlap <= 1 for s in solutions)
    overlaps = np.array([s.overlap for s in solutions if s.state != "unstable"])
    assert abs(overlaps - (1 - 2 * ended.error_probability[-1])).min() < 2e-4


def test_the_search_for_an_unstable_solution_keeps_to_the_budget():
    """No check of this chain can start, so iteration never tells on which side a state lies."""
    model = Model(of_chain([[[2, 3]], [[0, 1]]], 26, [0])[0], Laplace())
    Tracer(model, next(model.bases([16])), whole=True).trace()
    assert model.budget.spent[0] < 4 * budget.SECOND


def test_past_its_budget_a_solve_gives_the_known_bracket(monkeypatch):
    monkeypatch.setattr(budget, "_BASE", budget.SECOND // 200)
    monkeypatch.setattr(budget, "_PER_SWEEP", 0)
    with pytest.raises(ConvergenceError, match="budget of work") as failure:
        thresholds(CHAIN, "biawgn")
    low, high = map(float, re.search(r"between (\S+) and (\S+)", str(failure.value)).groups())
    monkeypatch.undo()
    assert low < thresholds(CHAIN, "biawgn").spinodal < high < math.inf


def test_a_sure_spinodal_is_given_without_the_thermodynamic_threshold(monkeypatch):
    def fail(decoding, *_):
        raise decoding.model.failure("lost")

    monkeypatch.setattr(thermodynamic, "_add_rivals", fail)
    found = thresholds(CHAIN, "bec")
    assert found.spinodal == pytest.approx(0.491181, abs=1e-6)
    assert (found.thermodynamic, found.undetermined) == (None, ("thermodynamic",))
    assert "lies between 0.49118" in found.notes[-1] and "not determined" in found.notes[-1]


def test_a_note_says_when_stability_sets_the_threshold():
    limited = thresholds(DATA / "rsu-4.yaml", "biawgn")
    assert limited.spinodal == limited.stability and "Stability sets" in limited.notes[-1]
    assert not thresholds("mn:1,3,2", "biawgn").notes
