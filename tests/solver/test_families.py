"""Whole families solve without tuning, and their answers agree with each other."""

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st
from support import CHANNELS, EXAMPLES

from ldpcstat import (
    ConvergenceError,
    Gallager,
    InputError,
    Irregular,
    MacKayNeal,
    Protograph,
    evolve,
    parse_channel,
    parse_code,
    solve,
    thresholds,
)
from ldpcstat.solver.basis import FLAT, FULL, basis
from ldpcstat.solver.branches import Branches
from ldpcstat.solver.model import Model

GALLAGER = [Gallager(C, K) for K in range(3, 41) for C in range(2, K)]
MN = [MacKayNeal(K, C, L) for K in range(1, 5) for C in range(K + 1, 11) for L in range(2, 9)]
channels = st.sampled_from(CHANNELS)


@pytest.mark.parametrize("channel", CHANNELS)
def test_every_regular_code_has_ordered_thresholds(channel):
    for code in GALLAGER + MN:
        found = thresholds(code, channel)
        assert (found.spinodal is None) == (code in MN and code.K >= 3), code
        assert (found.spinodal or 0) - found.error <= found.thermodynamic, code
        assert found.thermodynamic <= found.shannon + found.error, code
        assert found.error <= 1e-8 * max(1, found.shannon), code


@given(st.sampled_from(GALLAGER + 3 * MN), channels, st.floats(0.3, 1.05))
def test_states_follow_the_thresholds(code, channel, share):
    limits = thresholds(code, channel)
    noise = min(share * limits.shannon, 0.999 * parse_channel(channel).highest)
    solutions = solve(code, channel, noise)
    winners = [s for s in solutions if s.state == "stable"]
    rivals = [s for s in solutions if s.state == "metastable"]
    assert all(winners[0].free_energy <= s.free_energy for s in rivals)
    if abs(noise - limits.thermodynamic) > 1e-6:
        assert (winners[0].kind == "ferromagnetic") == (noise < limits.thermodynamic)
    if limits.spinodal and noise < limits.spinodal - 1e-6:
        assert all(s.kind != "suboptimal" for s in winners + rivals)
    overlaps = [s.overlap for s in solutions]
    assert (overlaps == [-m for m in overlaps[::-1]]) == code.has_mirror


@given(
    st.sampled_from(GALLAGER + 5 * MN),
    st.sampled_from(["bsc", "bilc", "quantised:0.3"]),
    st.floats(-1, 2),
)
def test_two_bases_agree(code, channel, offset):
    model = Model(code, parse_channel(channel))
    coordinate = model.shannon + offset
    found = solve(code, channel, model.channel.noise(coordinate))
    try:
        other = Branches(model, basis(32, FULL if model.has_cycles else FLAT)).at(coordinate)
    except ConvergenceError:
        reject()  # one fixed basis need not cope with everything
    found = [s for s in found if s.kind == "suboptimal" and s.overlap > 0]
    for name, slack in ("overlap", 1.5e-4), ("entropy", 1e-8):
        ours, theirs = (sorted(getattr(s, name) for s in side) for side in (found, other))
        assert ours == pytest.approx(theirs, abs=slack)


@pytest.mark.parametrize(
    ("code", "channel"),
    [
        ("gallager:4,8", "bsc"),
        ("mn:1,3,2", "bilc"),
        ("mn:2,4,3,0.6", "biawgn"),
        (EXAMPLES / "codes/ar4ja.yaml", "bec"),
        (EXAMPLES / "codes/multi-edge.yaml", "biawgn"),
        (EXAMPLES / "codes/degree-6-by-nodes.yaml", "rayleigh"),
        (EXAMPLES / "codes/chain.yaml", "bec"),
        ("coupled:4,8,12,2", "biawgn"),
    ],
    ids=str,
)
def test_plain_iteration_brackets_the_spinodal(code, channel):
    spinodal = thresholds(code, channel).spinodal
    below, above = (evolve(code, channel, spinodal * f, target=1e-3) for f in (0.999, 1.001))
    assert below.iterations_needed and not below.stuck
    assert above.stuck and above.iterations_needed is None


def test_evolution_on_the_erasure_channel():
    x, expected = 0.4, [0.2]
    while expected[-1] > 1e-9:
        y = 1 - (1 - x) ** 5
        x = 0.4 * y**2
        expected.append(0.4 * y**3 / 2)
    found = evolve("gallager:3,6", "bec", 0.4, target=1e-9)
    assert found.error_probability == pytest.approx(expected, rel=1e-6, abs=1e-14)
    assert found.iterations_needed == len(expected) - 1


def test_a_chain_decodes_from_both_ends():
    columns = evolve("coupled:3,6,30,3", "bec", 0.47, iterations=40).columns
    assert columns.shape == (41, 30)
    assert np.array_equal(columns, columns[:, ::-1])
    assert (np.diff(columns[-1, :15]) >= 0).all() and columns[-1, 0] < 1e-3 < columns[-1, 14]


@pytest.mark.parametrize("channel", ["bec", "biawgn"])
def test_a_long_chain_reaches_the_map_threshold(channel):
    """Its curve is level to within rounding."""
    chain, plain = (thresholds(code, channel) for code in ("coupled:3,6,64,4", "gallager:3,6"))
    assert chain.spinodal == pytest.approx(plain.thermodynamic, abs=1e-8)


def test_a_chain_whose_wave_is_pinned_at_every_position():
    code = "coupled:6,10,63,2"
    spinodal = thresholds(code, "biawgn").spinodal
    assert evolve(code, "biawgn", 0.98 * spinodal).iterations_needed
    assert evolve(code, "biawgn", 1.01 * spinodal).stuck


@pytest.mark.parametrize("text", ["[[3, 3]]", str([[1] * 6] * 3), "coupled:3,6,5,1"])
def test_other_spellings_of_the_regular_code(text):
    found, plain = thresholds(text, "biawgn"), thresholds("gallager:3,6", "biawgn")
    assert found.spinodal == pytest.approx(plain.spinodal, abs=1e-9)
    assert found.thermodynamic == pytest.approx(plain.thermodynamic, abs=1e-9)


def test_degree_one_variables_can_leave_no_threshold():
    found = thresholds(Irregular({1: 0.05, 3: 0.95}, {6: 1}), "biawgn")
    assert found.spinodal is None and "no threshold" in " ".join(found.notes)


def test_punctured_bits_that_no_check_reaches_leave_no_threshold():
    base = [[0, 3, 0, 3, 2, 1, 3, 1, 1], [0, 3, 3, 3, 1, 3, 1, 2, 0], [3, 0, 2, 1, 0, 1, 0, 1, 1]]
    base += [[0, 1, 1, 0, 0, 3, 1, 0, 1], [2, 0, 0, 2, 0, 1, 1, 1, 3]]
    code = Protograph(base, punctured=[0])
    assert thresholds(code, "bsc").spinodal is None
    assert evolve(code, "bec", 0.01, iterations=50, target=1e-12).columns[-1, 0] == 0.5


def test_a_threshold_fed_back_lands_on_its_fold():
    solutions = solve("gallager:3,6", "bsc", thresholds("gallager:3,6", "bsc").spinodal)
    assert len(solutions) == 3
    assert solutions[1].overlap == pytest.approx(solutions[2].overlap, abs=2e-4)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("gallager:6,3", "rate"),
        ("gallager:3", "gallager:C,K"),
        ("galager:3,6", "Did you mean 'gallager'"),
        ("mn:2,4,2,1e-9", "the bias must be 0, or"),
        ("mn:2,3,1", "L must be at least 2"),
        ("gallager:3,999999", "limit of 20000"),
        ("coupled:3,6,5000,3", "limit of 1000"),
    ],
)
def test_bad_codes(code, cause):
    with pytest.raises(InputError, match=cause):
        parse_code(code)
