import numpy as np
import pytest
from ldpc import BpDecoder
from scipy.sparse import csr_matrix
from scipy.stats import binomtest
from support import DATA, EXAMPLES, label, rows_of, suboptimal

from ldpcstat import InputError, population, sample, simulate, solve, thresholds
from ldpcstat.simulation.counts import Counts, rates

STABLE = [row for row in rows_of(DATA / "points.csv") if row["locally_stable"] == "yes"]


@pytest.mark.parametrize(("code", "channel"), [("gallager:3,6", "biawgn"), ("mn:1,2,4", "bilc")])
def test_long_codes_switch_at_the_spinodal(code, channel):
    def run(factor, iterations):
        noise = factor * thresholds(code, channel).spinodal
        return noise, simulate(code, channel, noise, 100_000, 1, 16, iterations=iterations)

    assert run(0.97, 200)[1].frame_errors == 0
    assert run(1.03, 100)[1].frame_errors == 16
    noise, found = run(0.85 / 0.7760030943, 40)
    assert found.overlap == pytest.approx(
        suboptimal(solve(code, channel, noise)).overlap, abs=0.005
    )


@pytest.mark.parametrize("row", STABLE, ids=label)
def test_population_dynamics_finds_the_reference_points(row):
    found = population(row["code"], row["channel"], float(row["noise"]), seed=1)
    assert abs(found.overlap - float(row["overlap"])) < 4 * found.overlap_error < 0.02
    assert abs(found.entropy - float(row["entropy"])) < 4 * found.entropy_error < 0.005
    names = {"pi", "pi_hat", "P"} | ({"rho", "rho_hat"} if "mn" in row["code"] else set())
    assert set(found.densities) == names
    assert all(density.mean() == pytest.approx(0.5) for density in found.densities.values())


@pytest.mark.parametrize(
    ("code", "channel", "noise"),
    [(EXAMPLES / "codes/ar4ja.yaml", "rayleigh", 0.7), ("coupled:3,6,6,2", "bsc", 0.13)],
    ids=str,
)
def test_population_dynamics_agrees_on_other_ensembles(code, channel, noise):
    found = population(code, channel, noise, size=10_000, sweeps=200)
    expected = suboptimal(solve(code, channel, noise))
    assert abs(found.overlap - expected.overlap) < 4 * found.overlap_error
    assert abs(found.entropy - expected.entropy) < 4 * found.entropy_error


def test_the_frame_error_rate_agrees_with_the_ldpc_package():
    matrix = sample("gallager:3,6", 400, seed=5).matrix
    ones = csr_matrix((np.ones(1200, np.uint8), (matrix.rows, matrix.columns)))
    peer = BpDecoder(ones, error_rate=0.065, max_iter=30, bp_method="product_sum")
    flips = (np.random.default_rng(5).random((1000, 400)) < 0.065).astype(np.uint8)
    failures = sum(bool((peer.decode(ones @ flip % 2) != flip).any()) for flip in flips)
    theirs = binomtest(failures, 1000).proportion_ci()
    ours = simulate("gallager:3,6", "bsc", 0.065, 400, 5, 10_000, None, 30)
    assert 0.05 < ours.fer < 0.6
    assert theirs.low < ours.fer_interval[1] and ours.fer_interval[0] < theirs.high


def test_undecided_bits_are_half_an_error():
    found = simulate("gallager:3,6", "bec", 1.0, 200, max_frames=5)
    assert (found.fer, found.ber, found.overlap) == (1, 0.5, 0)


def test_it_stops_at_the_frame_that_brings_the_last_error():
    found = simulate("gallager:3,6", "bsc", 0.07, 200, max_errors=7)
    before = simulate("gallager:3,6", "bsc", 0.07, 200, max_frames=found.frames - 1)
    assert (found.frame_errors, before.frame_errors) == (7, 6)


def test_an_unbiased_mn_code_needs_revealed_bits():
    with pytest.raises(InputError, match=r"cannot start.*reveal="):
        simulate("mn:2,4,2", "biawgn", 0.5, 2000)
    assert simulate("mn:2,4,3", "biawgn", 0.4, 4000, max_frames=16, reveal=0.05).fer == 0


@pytest.mark.parametrize("errors", [0, 3, 40, 100])
def test_the_frame_interval_is_clopper_pearsons(errors):
    found = rates(Counts(100, errors, 20 * errors, 400 * errors, 0), 50)
    assert found.fer_interval == pytest.approx(tuple(binomtest(errors, 100).proportion_ci()))
    assert found.ber_interval[0] <= found.ber == pytest.approx(errors / 500)
