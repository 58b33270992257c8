"""Rank and cycles, against plain methods."""

from itertools import permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import ldpcstat
from ldpcstat.codes import cycles, rank
from ldpcstat.codes.formats.arrays import parity_check


def plain_rank(dense):
    basis = []
    for row in dense:
        word = int("".join(map(str, row)), 2)
        for other in basis:
            word = min(word, word ^ other)
        basis += [word] * bool(word)
    return len(basis)


def plain_cycles(dense, rows):
    count = 0
    for chosen in permutations(range(len(dense)), rows):
        for columns in permutations(range(dense.shape[1]), rows):
            count += all(
                dense[chosen[i], c] and dense[chosen[i - 1], c] for i, c in enumerate(columns)
            )
    return count // (2 * rows)


def plain_girth(dense):
    """Count the walks that never turn back, until one closes."""
    ones = list(zip(*dense.nonzero(), strict=True))
    step = np.array([[r != s and c != d and dense[s, c] for s, d in ones] for r, c in ones], float)
    walks = np.eye(len(ones))
    for half in range(1, len(ones) + 1):
        walks = (walks @ step).clip(max=1)
        if walks.trace():
            return 2 * half
    return cycles.NO_CYCLE


@given(st.integers(1, 200), st.integers(1, 200), st.floats(0.005, 0.7), st.integers(0, 999))
def test_rank(height, width, density, seed):
    generator = np.random.default_rng(seed)
    dense = (generator.random((height, width)) < density) * 1
    dense[-1] = dense[: height // 2].sum(axis=0) % 2
    assert rank.rank(parity_check(dense)) == plain_rank(dense)


@given(st.integers(1, 5), st.integers(1, 6), st.floats(0.2, 1), st.integers(0, 999))
def test_short_cycles(height, width, density, seed):
    dense = (np.random.default_rng(seed).random((height, width)) < density) * 1
    found = cycles.short_cycles(parity_check(dense))
    assert found == (plain_cycles(dense, 2), plain_cycles(dense, 3))


@given(st.integers(0, 9999), st.integers(2, 14))
def test_girth(seed, size):
    generator = np.random.default_rng(seed)
    shifts = generator.integers(0, size, (2 + seed % 2, 4))
    shifts[0, 0] = shifts[1, 1] = -1
    code = ldpcstat.parse_code(shifts, entries="shifts", lifting=size)
    dense = ldpcstat.sample(code).matrix.to_scipy().toarray()
    assert (ldpcstat.describe(code).girth or 0) == plain_girth(dense)
    dense[generator.random(dense.shape) < 0.15] = 0
    assert cycles.girth(parity_check(dense)) == plain_girth(dense)


def test_tanners_code():
    shifts = np.array([[5**i * 2**j % 31 for j in range(5)] for i in range(3)])
    found = ldpcstat.describe(ldpcstat.parse_code(shifts, entries="shifts", lifting=31))
    assert (found.length, found.dimension, found.girth, found.warnings) == (155, 64, 8, ())


def test_warnings():
    dense = ldpcstat.sample("gallager:3,6", 120).matrix.to_scipy().toarray()
    generator = ldpcstat.GallagerEncoder(dense)
    (warning,) = ldpcstat.describe(generator.encode(np.eye(generator.message_length))).warnings
    assert "generator" in warning
    dense[3], dense[5], dense[:, 7], dense[:, 9] = 0, dense[4], 0, dense[:, 8]
    said = " ".join(ldpcstat.describe(dense).warnings)
    for fault, place in (
        ("empty row", 3),
        ("repeated row", 5),
        ("empty column", 7),
        ("repeated column", 9),
    ):
        assert f"1 {fault}(s), from 0: {place}." in said


def test_past_a_limit_the_rest_is_given(monkeypatch):
    monkeypatch.setattr(rank, "MAX_ROWS_ASIDE", 1)
    found = ldpcstat.describe(ldpcstat.sample("gallager:4,8", 400).matrix)
    assert (found.rank, found.true_rate, found.girth) == (None, None, 4)
    assert "Left out" in found.notes[-1] and "rank" in found.notes[-1]
