"""The floor from cycles of degree-2 bits."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import binom, norm

import ldpcstat
from ldpcstat import parse_channel, parse_code, predict
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.finite_length import degree_two_cycles as cycles
from ldpcstat.finite_length.degree_two_cycles import (
    MAX_WEIGHT,
    counted_cycles,
    expected_cycles,
    twins_per_bit,
)
from ldpcstat.finite_length.error_floor import codeword_failures

ENSEMBLE = "{lambda: {2: 0.25, 3: 0.25, 8: 0.5}, rho: {7: 1}}"
BRANCHING = 0.25 * 6
"""λ₂ ρ'(1)"""
WEIGHTS = np.array([1, 2, 3, 4, 7, 20, MAX_WEIGHT])
NONE_EXPECTED = np.zeros(MAX_WEIGHT + 1)


@pytest.mark.parametrize(
    ("channel", "noise", "share", "expected"),
    [
        ("bec", 0.4, 0, 0.4**WEIGHTS),
        ("bec", 0.4, 0.5, 0.7**WEIGHTS),
        ("bsc", 0, 0.1, 0.1**WEIGHTS),
        ("bsc", 0.1, 0, binom.sf((WEIGHTS - 1) // 2, WEIGHTS, 0.1)),
        ("bsc", 1e-4, 0, binom.sf((WEIGHTS - 1) // 2, WEIGHTS, 1e-4)),
        ("biawgn", 0.5, 0, norm.sf(np.sqrt(WEIGHTS / 0.5))),
    ],
)
def test_a_codeword_fails_as_its_closed_form_says(channel, noise, share, expected):
    found = codeword_failures(parse_channel(channel), noise, share)[WEIGHTS]
    assert found == pytest.approx(expected, rel=0.01, abs=0)


def test_the_floor_on_erasures_has_a_closed_form():
    growth = BRANCHING * 0.35
    expected = 1 - math.sqrt(1 - growth) * math.exp(growth / 2)
    assert predict(ENSEMBLE, "bec", 5000, noise=0.35).floor == pytest.approx(expected)


@pytest.mark.parametrize(
    "code",
    [
        ENSEMBLE,
        "[[1,1,0,2,3],[1,0,1,1,3],[0,1,1,3,0]]",
        "{base: [[2,1,3,1,0,0],[0,1,1,3,2,0],[1,0,1,1,0,1]], punctured: [1]}",
    ],
)
def test_drawn_codes_have_the_expected_cycles(code, monkeypatch):
    monkeypatch.setattr(cycles, "MAX_WEIGHT", 6)
    expected = expected_cycles(parse_code(code).ensemble())
    drawn = [counted_cycles(ldpcstat.sample(code, 3000, seed), 0 * expected) for seed in range(50)]
    assert expected.sum() > 0.4
    assert (abs(np.mean(drawn, axis=0) - expected) <= 4 * np.sqrt(expected / len(drawn))).all()


def test_the_cycles_of_a_matrix_are_its_minimal_codewords():
    """A complete graph on four checks with one edge doubled, and two bits of degree 1."""
    columns = [*combinations(range(4), 2), (0, 1), (2, 3, 4), (4,), (4,)]
    dense = np.array([[row in column for column in columns] for row in range(5)])
    code = FiniteCode.sending(ParityCheck(dense.shape, *dense.nonzero()), np.ones(10, bool))
    # The last column gives the same words as its twin, and one more of weight 2 with it.
    words = [
        set(word)
        for size in range(1, 10)
        for word in combinations(range(9), size)
        if not (dense[:, word].sum(axis=1) % 2).any()
    ]
    weights = [len(word) for word in words if not any(other < word for other in words)]
    expected = np.bincount([*weights, 2], minlength=MAX_WEIGHT + 1)
    assert counted_cycles(code, NONE_EXPECTED).tolist() == expected.tolist()


def test_a_search_that_is_cut_short_still_has_every_light_cycle(monkeypatch):
    code, marked = ldpcstat.sample(ENSEMBLE, 2000), np.full(MAX_WEIGHT + 1, 1e9)
    thorough = counted_cycles(code, marked)
    monkeypatch.setattr(cycles, "_SEARCH_BUDGET", 100_000)
    hasty = counted_cycles(code, marked)
    searched = np.count_nonzero(hasty < 1e9)
    assert 4 < searched < np.count_nonzero(thorough < 1e9)
    assert hasty[:searched].tolist() == thorough[:searched].tolist()


def test_shifts_count_their_own_cycles_at_any_length(write):
    """The first two columns close a cycle of two bits on each pair of checks, or one long one."""
    short, long = (
        write(f"{shift}.qc", f"5 2 400\n0 0 1&7 3&20 9&50&77\n0 {shift} 11&40 5&90 2&31&66\n")
        for shift in (0, 1)
    )
    assert predict(short, "bec", noise=0.02).floor == pytest.approx(1 - math.exp(-400 * 0.02**2))
    assert predict(long, "bec", 3001, noise=0.3).floor == 0
    assert predict(long, "bec", noise=0.3, fer=1e-4).fer == 1e-4


def test_two_bits_of_degree_1_on_a_check_are_a_codeword():
    assert twins_per_bit(parse_code("[[3,3,0,0],[1,1,1,1]]").ensemble()) == 1 / 4


@pytest.mark.parametrize("code", ["gallager:3,6", "mn:1,3,2", "[[1,2,3],[1,1,3]]"])
def test_no_cycle_that_counts_means_no_floor(code):
    assert not expected_cycles(parse_code(code).ensemble()).any()


@pytest.mark.parametrize(("channel", "noise"), [("bec", 0.35), ("bsc", 0.05), ("biawgn", 0.6)])
def test_a_matrix_has_the_floor_that_is_simulated(channel, noise):
    matrix = ldpcstat.sample(ENSEMBLE, 2000, seed=2)
    found = predict(matrix, channel, iterations=50, noise=noise)
    seen = ldpcstat.simulate(matrix, channel, noise, max_frames=20_000, iterations=50)
    assert found.floor == pytest.approx(seen.fer, rel=0.35)
    assert found.fer == pytest.approx(found.floor, rel=0.01)
    assert found.notes[0].startswith("Warning: ") and "hides the waterfall" in found.notes[0]


def test_the_noise_for_a_rate_allows_for_the_floor():
    found = predict(ENSEMBLE, "bec", 2000, fer=0.01)
    assert found.floor == pytest.approx(0.01) and found.noise < found.spinodal / 2
    assert "The waterfall alone would reach 0.01" in found.notes[0] and found.accuracy_db > 1


def test_no_length_gets_below_a_floor():
    found = predict(ENSEMBLE, "bec", noise=0.4, fer=1e-3)
    assert found.fer > found.floor > 0.1 and "0.001 is not reached" in found.notes[0]
    longer = predict(ENSEMBLE, "bec", noise=0.4, fer=0.2)
    assert longer.fer == 0.2
    assert predict(ENSEMBLE, "bec", longer.length, noise=0.4).fer == pytest.approx(0.2, rel=0.01)
