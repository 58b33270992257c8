"""Puncturing and shortening, in thresholds, simulations and sweeps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ldpcstat


@given(
    st.sampled_from(
        ["gallager:4,8", "[[1, 2, 1, 3], [2, 1, 2, 1]]", "mn:1,3,2", "coupled:3,6,8,2"]
    ),
    st.floats(0.001, 0.35),
)
def test_a_punctured_bit_is_an_erased_one(name, share):
    whole = ldpcstat.thresholds(name, "bec")
    found = ldpcstat.thresholds(ldpcstat.parse_code(name, punctured_share=share), "bec")
    assert found.rate == pytest.approx(whole.rate / (1 - share))
    assert found.spinodal == pytest.approx((whole.spinodal - share) / (1 - share), abs=1e-7)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gallager:3,6", {"punctured_share": 0.2}),
        ("[[1,1,1,1,1,1],[2,2,2,2,1,1],[0,0,0,0,1,1]]", {"shortened": "0-1"}),
    ],
)
def test_simulations_follow(name, options):
    code = ldpcstat.parse_code(name, **options)
    threshold = ldpcstat.thresholds(code, "biawgn").spinodal
    below, above = (
        ldpcstat.simulate(code, "biawgn", factor * threshold, 20_000, max_frames=16)
        for factor in (0.93, 1.07)
    )
    assert (below.length, above.fer) == (20_000, 1) and below.ber < 1e-4


def test_a_finite_matrix_sends_what_is_left(forms):
    code = ldpcstat.parse_code("h.alist", "0-11", shortened="118,119", punctured_share=0.1)
    drawn = ldpcstat.sample(code)
    assert drawn.matrix.shape[1] == 118 and drawn.length == ldpcstat.describe(code).length == 95
    assert drawn.punctured[:12] == list(range(12))


def test_in_a_sweep(forms, run):
    run(
        """
        sweeps:
          - name: mine
            codes:
              - {file: h.mat, punctured: 0-5}
              - {file: shifts-for-96.txt, lifting: 24, lifting_rule: floor, shortened: [0]}
            punctured_share: [0, 0.05]
            channel: qam:16
            ebn0: [4, 6.5]
            describe: true
            figures: waterfall
            simulate: {max_frames: 32}
            evolve: {iterations: 3}
          - {name: flash, codes: "gallager:4,36", channel: flash-skewed.csv, symmetrise: true,
             noise: [], figures: []}
        """.replace("\n        ", "\n"),
        publish=True,
    )
    results = ldpcstat.load_results()
    assert results.failures.empty and len(results.simulations) == 8
    rates = results.thresholds.set_index("code").rate
    true_rates = results.matrices.set_index("code").true_rate
    for rows, rate in (
        (results.points, rates),
        (results.simulations, true_rates),
        (results.evolution, rates),
    ):
        assert set(rows.ebn0) == {4, 6.5}
        assert np.allclose(4 * rows.code.map(rate) * rows.noise * 10 ** (rows.ebn0 / 10), 1)
    assert results.matrices["rank"][0] == 59 and results.matrices.length[0] == 114
    flash = results.thresholds.set_index("code").loc["gallager:4,36"]
    assert flash.spinodal == pytest.approx(0.4840, abs=1e-4) and np.isnan(flash.ebn0)
