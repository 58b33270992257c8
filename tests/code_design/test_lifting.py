"""Lifts, against a plain search for cycles."""

import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.sparse import block_array
from scipy.sparse.csgraph import shortest_path

import ldpcstat
from ldpcstat import ConvergenceError, InputError, Protograph, lift
from ldpcstat.code_design.girth_bounds import circulant_ceiling, smallest_lifting


def plain_girth(matrix):
    """A cycle of 2d closes where a node at distance d has two neighbours that are nearer."""
    ones = matrix.to_scipy()
    graph = block_array([[None, ones], [ones.T, None]]).tocsr()
    distances = shortest_path(graph, unweighted=True)
    for depth in range(2, int(distances[np.isfinite(distances)].max()) + 1):
        if (((distances == depth - 1) @ graph > 1) & (distances == depth)).any():
            return 2 * depth
    return None


@pytest.mark.parametrize(
    ("width", "size", "girth"),
    [(4, 10, 8), (5, 14, 8), (7, 24, 8), (10, 40, 8), (12, 48, 8), (4, 42, 10), (5, 70, 10)],
)
def test_ones_reach_their_girth_near_the_published_sizes(width, size, girth):
    found = lift(Protograph(np.ones((3, width))), width * size, girth)
    assert plain_girth(found.code.matrix) == found.girth >= girth


@given(seed=st.integers(0, 10**6), size=st.sampled_from([3, 7, 12, 16, 30]), unsent=st.booleans())
def test_a_lift_covers_its_protograph(seed, size, unsent):
    base = np.random.default_rng(seed).choice([0, 1, 1, 2, 3], (2, 5))
    assume(base.any(axis=0).all() and base.any(axis=1).all())
    found = lift(Protograph(base, [1] * unsent), (5 - unsent) * size, seed=seed, effort=0.01)
    dense = found.code.matrix.to_scipy().toarray().reshape(2, size, 5, size)
    assert (dense.sum(axis=3) == base[:, None]).all() and dense.max() == 1
    assert (dense.sum(axis=1) == base[..., None]).all()
    assert found.code.punctured == list(range(size, 2 * size)) * unsent
    assert found.girth == plain_girth(found.code.matrix)


@given(
    C=st.integers(2, 5), more=st.integers(1, 6), copies=st.integers(4, 25), seed=st.integers(0, 99)
)
def test_growth_keeps_the_degrees(C, more, copies, seed):
    found = lift(f"gallager:{C},{C + more}", (C + more) * copies, seed=seed)
    matrix = found.code.matrix
    assert set(matrix.column_degrees) == {C} and set(matrix.row_degrees) == {C + more}
    assert len({*zip(matrix.rows, matrix.columns, strict=True)}) == len(matrix.rows)
    assert found.girth == plain_girth(matrix)


def test_growth_beats_a_random_draw():
    assert lift("gallager:3,6", 1008, 8).girth >= 8
    code = "{lambda: {2: 0.3, 3: 0.3, 8: 0.4}, rho: {6: 0.5, 7: 0.5}}"
    grown, drawn = lift(code, 1000, 6).code, ldpcstat.sample(code, 1000)
    assert Counter(grown.matrix.column_degrees) == Counter(drawn.matrix.column_degrees)
    llrs = ldpcstat.Gaussian().sample(0.55, 3000 * 1000, np.random.default_rng(0)).reshape(-1, 1000)
    ours, theirs = (
        ldpcstat.Decoder(it).decode(llrs, 50).bits.any(axis=1).sum() for it in (grown, drawn)
    )
    assert 10 * ours < theirs


def test_a_girth_out_of_reach_says_what_was_reached(cli, tmp_path):
    said = cli("lift gallager:3,6 --length 54 --girth 8 --effort 0.01 --output H.qc", status=3)
    assert "the best was girth 6" in said and not (tmp_path / "H.qc").exists()
    with pytest.raises(ConvergenceError, match="best was girth"):
        lift("gallager:3,6", 100, 8)


@pytest.mark.parametrize(
    ("code", "length", "girth", "obstacle"),
    [
        ("[[3,3]]", 1006, 8, "503 is prime.*three parallel edges"),
        ("[[2,2,1],[1,1,2]]", 3 * 211, 10, "211 is prime.*two double edges"),
        ("[[1,1,1,1],[1,1,1,1],[1,1,1,1]]", 24, 8, "below length 28 .the Moore bound"),
        ("gallager:3,6", 60, 8, "below length 66 .the Moore bound"),
    ],
)
def test_the_obstacle_is_named_with_a_length_that_works(code, length, girth, obstacle):
    with pytest.raises(ConvergenceError, match=obstacle) as failure:
        lift(code, length, girth)
    assert "effort" not in str(failure.value)
    advised = int(re.search(r"length=(\d+)", str(failure.value))[1])
    assert plain_girth(lift(code, advised, girth).code.matrix) >= girth


def test_no_length_is_advised_for_a_girth_that_circulants_never_have():
    with pytest.raises(ConvergenceError, match=r"at any length.*at most 12. girth=12 works"):
        lift("[[1,1,1],[1,1,1]]", 300, 14)
    assert lift("[[1,1,1],[1,1,1]]", 300, 12).girth == 12


@pytest.mark.parametrize(
    ("base", "girth"),
    [([[3, 1]], 6), ([[2, 2]], 8), ([[2, 1, 1], [1, 1, 0]], 10), ([[1, 1, 1], [1, 1, 1]], 12)],
)
def test_the_ceilings_on_the_girth_are_reached(base, girth):
    found = lift(Protograph(base), 101 * len(base[0]), girth)  # prime, so there is no first lift
    assert plain_girth(found.code.matrix) == circulant_ceiling(np.array(base)).girth == girth


def test_the_moore_bound_is_met_by_the_known_cages():
    """The Heawood graph has 14 nodes and girth 6, and the Tutte–Coxeter graph 30 and girth 8."""
    assert [2 * smallest_lifting(np.array([[3]]), girth) for girth in (6, 8)] == [14, 30]


@pytest.mark.parametrize("ending", ["qc", "alist", "npz", "mat", "mtx"])
def test_the_file_is_the_lift(cli, ending):
    base = "[[1,2,0,0,0],[0,3,1,1,1],[0,1,2,1,2]] --punctured 1"
    said = cli(f"lift {base} --length 512 --girth 6 --output H.{ending} --json")
    read = cli(f"describe H.{ending} --json")
    assert read["girth"] == said["girth"] >= 6 and read["edges"] == 15 * 128
    assert read["length"] == (512 if ending == "qc" else 640) and "two steps" in str(said["notes"])


@pytest.mark.parametrize(
    ("code", "length", "girth", "cause"),
    [
        ("[[1,1,1],[1,1,1]]", 100, 6, "nearest are 99 and 102"),
        ("[[3,3]]", 4, 4, "length of 6"),
        ("gallager:3,6", 600, 7, "even"),
        ("gallager:3,6", 6, 4, "too short"),
        ("gallager:3,6", 10**6, 6, "limited"),
        ("mn:1,3,2", 600, 6, "sample"),
    ],
)
def test_refusals(code, length, girth, cause):
    with pytest.raises(InputError, match=cause):
        lift(code, length, girth)
