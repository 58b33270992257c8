import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import ldpcstat
from ldpcstat.channels.base import entropy, error_probability
from ldpcstat.channels.qam import ORDERS


@pytest.mark.parametrize(
    ("order", "spinodal"),
    [(4, 0.7760030943), (16, 0.2286354168), (64, 0.0830013218), (256, 0.0321784379)],
)
def test_thresholds(order, spinodal):
    found = ldpcstat.thresholds("gallager:3,6", f"qam:{order}")
    assert found.spinodal == pytest.approx(spinodal, abs=2e-9)
    assert found.ebn0 == pytest.approx(-10 * np.log10(spinodal * np.log2(order) / 2), abs=1e-6)


@pytest.mark.parametrize("noise", [0.02, 0.3, 1.0, 40.0])
def test_four_points_are_the_gaussian_channel(noise):
    qam, plain = ldpcstat.QAM(4), ldpcstat.Gaussian()
    assert qam.capacity(noise) == pytest.approx(plain.capacity(noise), abs=1e-13)
    assert qam.output_entropy(noise) == pytest.approx(plain.output_entropy(noise), abs=1e-12)


@pytest.mark.parametrize("noise", [1e-4, 9e-4, 1.2e-3, 0.02, 3.0])
def test_capacity_against_adaptive_quadrature(noise):
    index = np.arange(32)
    points, gray = (2 * index - 31) / np.sqrt(341), index ^ index >> 1

    def doubt(y):
        chances = norm.pdf(y, points, noise**0.5) / 32 + 1e-300
        halves = np.array([[chances[gray >> i & 1 == b].sum() for b in (0, 1)] for i in range(5)])
        return -(halves * np.log2(halves / chances.sum())).sum() / 5

    end = 2 + 9 * noise**0.5
    lost = 2 * quad(doubt, 0, end, points=np.arange(32) / np.sqrt(341), limit=400, epsabs=1e-13)[0]
    assert ldpcstat.QAM(1024).capacity(noise) == pytest.approx(1 - lost, abs=1e-11)


@pytest.mark.parametrize("order", ORDERS)
def test_drawn_symbols_have_exact_ratios(order):
    channel, noise = ldpcstat.QAM(order), 3 / order
    ratios = channel.sample(noise, 200_000, np.random.default_rng(1))
    assert 1 - entropy(abs(ratios)).mean() == pytest.approx(channel.capacity(noise), abs=4e-3)
    assert (ratios < 0).mean() == pytest.approx(error_probability(abs(ratios)).mean(), abs=3e-3)
