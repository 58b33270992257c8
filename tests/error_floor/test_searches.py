"""Distances, stopping sets and trapping sets, against brute force and published counts."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from support import TANNER, staircase_code

import ldpcstat
from ldpcstat import InputError, LdpcstatWarning, parse_code
from ldpcstat.error_floor.automorphisms import symmetry_of
from ldpcstat.error_floor.clusters import CODEWORD, STOPPING_SET
from ldpcstat.error_floor.light_sets import LightSets
from ldpcstat.error_floor.permanents import protograph_bound

WIDTH = 14
SUBSETS = (np.arange(1, 2**WIDTH)[:, None] >> np.arange(WIDTH)) & 1


def tanner():
    return parse_code(TANNER, entries="shifts", lifting=31)


@st.composite
def small_matrices(draw):
    """Random or quasi-cyclic, with 4-cycles, twins, and columns of degree 0 and 1."""
    generator = np.random.default_rng(draw(st.integers(0, 2**30)))
    if draw(st.booleans()):
        size = draw(st.sampled_from([2, 7]))
        firsts = generator.random((14 // size - (size == 2) * 2 - (size == 7), WIDTH)) < 0.3
        firsts[:, 0] = True
        blocks = firsts.reshape(len(firsts), -1, size)
        ones = np.stack([np.roll(blocks, step, axis=2) for step in range(size)], axis=1)
        return ones.reshape(-1, WIDTH).astype(int)
    ones = np.zeros((draw(st.integers(5, 12)), WIDTH), int)
    for column in ones.T:
        degree = generator.choice([0, 1, 2, 3, 4], p=[0.01, 0.06, 0.33, 0.45, 0.15])
        column[generator.choice(len(ones), degree, replace=False)] = 1
    return ones


@settings(max_examples=150)
@given(small_matrices(), st.sets(st.integers(0, WIDTH - 1), max_size=5))
def test_distances_are_those_of_brute_force(ones, punctured):
    code = parse_code(ones, entries="bits", punctured=sorted(punctured))
    found = ldpcstat.distance(code, jobs=1)
    degrees, weights = SUBSETS @ ones.T, np.delete(SUBSETS, list(punctured), axis=1).sum(axis=1)
    for is_one, size, example, count, bound in (
        (
            ~(degrees % 2).any(axis=1),
            found.distance,
            found.word,
            found.multiplicity,
            found.lower_bound,
        ),
        (
            (degrees != 1).all(axis=1),
            found.stopping_size,
            found.stopping_set,
            found.stopping_multiplicity,
            found.stopping_lower_bound,
        ),
    ):
        if not is_one.any():
            assert size is None
            continue
        assert size == bound == weights[is_one].min()
        assert is_one[sum(1 << column for column in example) - 1]
        lightest = 1 + np.flatnonzero(is_one & (weights == size))  # a bit for each column
        if size:
            assert count == sum(((lightest & it) == lightest).sum() == 1 for it in lightest)
    if found.protograph_bound and found.distance:
        assert found.distance <= found.protograph_bound


@settings(max_examples=40)
@given(small_matrices(), st.integers(3, 9), st.integers(0, 5))
def test_trapping_sets_are_those_of_brute_force(ones, max_size, max_unsatisfied):
    degrees, column_degrees = SUBSETS @ ones.T, ones.sum(axis=0)
    unsatisfied_at, satisfied_at = (degrees == 1) @ ones, (degrees == 2) @ ones
    is_small = (SUBSETS.sum(axis=1) <= max_size) & ((degrees == 1).sum(axis=1) <= max_unsatisfied)
    is_leafless = ((satisfied_at >= 2) | (SUBSETS == 0)).all(axis=1)
    sets, absorbing, fully = {}, Counter(), Counter()
    for index in np.flatnonzero(is_small & is_leafless & (degrees <= 2).all(axis=1)):
        columns = np.flatnonzero(SUBSETS[index])
        if connected_components(ones[:, columns].T @ ones[:, columns])[0] == 1:
            key = len(columns), (degrees[index] == 1).sum()
            sets.setdefault(key, []).append(tuple(columns.tolist()))
            is_held = (2 * unsatisfied_at[index] < column_degrees) | (column_degrees == 0)
            absorbing[key] += is_held[columns].all()
            fully[key] += is_held.all()
    found = ldpcstat.trapping_sets(
        parse_code(ones, entries="bits"), max_size, max_unsatisfied, jobs=1
    )
    assert {
        (it.size, it.unsatisfied): (it.count, it.absorbing, it.fully_absorbing)
        for it in found.classes
    } == {key: (len(listed), absorbing[key], fully[key]) for key, listed in sets.items()}
    assert all(found.sets(*key) == sorted(listed) for key, listed in sets.items())


def test_tanners_code_has_the_published_sets():
    """Hashemi and Banihashemi's counts, of all sets and of the fully absorbing ones."""
    found = ldpcstat.trapping_sets(tanner(), 12, 4, jobs=2)
    counts = {(it.size, it.unsatisfied): (it.count, it.fully_absorbing) for it in found.classes}
    assert len(counts) == 12 and found.complete_up_to == 12
    assert (counts[5, 3], counts[8, 2], counts[10, 4]) == ((155, 155), (465, 465), (29295, 17670))
    assert counts[12, 4] == (180885, 115320)


def test_tanners_code_has_the_published_distances(cli, write):
    """Rosnes and Ytrehus's, from an alist whose rows and columns are shuffled."""
    generator, ones = (
        np.random.default_rng(0),
        ldpcstat.sample(tanner()).matrix.to_scipy().toarray(),
    )
    ones = ones[generator.permutation(93)][:, generator.permutation(155)]
    ldpcstat.convert(parse_code(ones), "H.alist")
    found = cli("distance H.alist --json")
    assert (found["distance"], found["multiplicity"], found["lower_bound"]) == (20, 1023, 20)
    assert (found["stopping_size"], found["stopping_multiplicity"], found["exact"]) == (
        18,
        465,
        True,
    )
    assert (
        not (ones[:, found["word"]].sum(axis=1) % 2).any()
        and "465 symmetries" in found["notes"][-1]
    )


@pytest.mark.parametrize(
    ("kind", "weight", "count"), [(CODEWORD, 20, 1023), (STOPPING_SET, 18, 465)]
)
def test_the_random_search_finds_them_too(kind, weight, count):
    code = ldpcstat.sample(tanner())
    light = LightSets(code.matrix, code.copies, symmetry_of(code.matrix, code.copies), kind, seed=0)
    light.search(0.4, jobs=1)
    assert (light.weight, light.multiplicity) == (weight, count)


def test_a_small_budget_says_what_is_not_proved_on_any_number_of_cores():
    one, two = (ldpcstat.distance("gallager:3,6", length=400, budget=0.3, jobs=n) for n in (1, 2))
    assert one == two and one.lower_bound <= one.distance == len(one.word)
    assert one.exact == ("is exactly" in one.notes[0])
    with pytest.warns(LdpcstatWarning, match="budget ended"):
        one, two = (ldpcstat.trapping_sets(tanner(), 12, 4, budget=0.3, jobs=n) for n in (1, 2))
    assert one == two and 8 <= one.complete_up_to < 12
    assert all(it.complete == (it.size <= one.complete_up_to) for it in one.classes)


def test_a_hopeless_range_is_refused_with_one_that_fits():
    with pytest.raises(InputError, match="max_size=") as raised:
        ldpcstat.trapping_sets(tanner(), 30, 4, budget=1)
    fitting = int(str(raised.value).partition("max_size=")[2].split()[0])
    assert ldpcstat.trapping_sets(tanner(), fitting, 4, budget=1).complete_up_to == fitting


def test_the_sets_are_written_and_drawn(cli, write):
    write("t.qc", "5 3 31\n" + "\n".join(" ".join(map(str, row)) for row in TANNER))
    cli("trapping-sets t.qc --max-size 8 --max-unsatisfied 2 --output sets.csv --plot set.png")
    with open("sets.csv") as file:
        assert len(set(file)) == 1 + 465
    line = "trapping-sets t.qc --max-size 8 --max-unsatisfied 2 --plot set.png --draw 8"
    assert "--draw takes" in cli(line, status=2)


def permanent(table):
    orders = itertools.permutations(range(len(table)))
    return sum(math.prod(table[range(len(table)), order]) for order in orders)


@given(st.integers(0, 2**30))
def test_the_bound_is_a_sum_of_permanents_and_holds_for_a_lift(seed):
    generator = np.random.default_rng(seed)
    base = generator.integers(1, 3, (int(generator.integers(1, 4)), 5))
    sums = [
        sum(permanent(np.delete(base[:, columns], place, axis=1)) for place in range(len(columns)))
        for columns in itertools.combinations(range(5), len(base) + 1)
    ]
    assert protograph_bound(base) == min(sums)
    shifts = np.where(generator.random((3, 6)) < 0.75, generator.integers(11, size=(3, 6)), -1)
    shifts[generator.integers(3, size=6), range(6)] = shifts[:, 0] = 1
    found = ldpcstat.distance(parse_code(shifts, entries="shifts", lifting=11), jobs=1)
    assert found.exact and found.distance <= found.protograph_bound


def test_published_bounds():
    """MacKay and Davey's (C + 1)!, and Butler and Siegel's for AR4JA."""
    assert ldpcstat.distance("gallager:4,8").protograph_bound == 120
    ar4ja = parse_code([[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]], punctured=[1])
    assert ldpcstat.distance(ar4ja).protograph_bound == 10


def test_puncturing_breaks_a_symmetry():
    matrix = staircase_code(9, top=1, middle=0)
    weights = np.ones(matrix.shape[1], int)
    assert symmetry_of(matrix, weights).order == 9
    weights[0] = 0
    assert symmetry_of(matrix, weights).order == 1
