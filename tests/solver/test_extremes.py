"""High rates, faint biases and very noisy channels."""

import numpy as np
import pytest
from crosscheck.plain import CHECK, VARIABLE, Histograms
from support import CHANNELS, suboptimal

from ldpcstat import Gallager, MacKayNeal, evolve, solve, thresholds
from ldpcstat.solver import model


def decodes(C, K, channel, noise):
    histograms = Histograms(channel, noise)

    def power(side, density, exponent):
        if exponent == 1:
            return density
        half = power(side, histograms.combine(side, density, density), exponent // 2)
        return histograms.combine(side, half, density) if exponent % 2 else half

    state = histograms.channel
    for _ in range(200):
        replies = power(VARIABLE, power(CHECK, state, K - 1), C - 1)
        state = histograms.combine(VARIABLE, histograms.channel, replies)
    return state @ histograms.errors < 1e-9


@pytest.mark.parametrize(("C", "K"), [(3, 1000), (10, 1000), (5, 20000)])
@pytest.mark.parametrize(("channel", "margin"), [("bsc", 0.04), ("biawgn", 0.01)])
def test_high_rates_against_histograms(C, K, channel, margin):
    found = thresholds(Gallager(C, K), channel)
    assert found.spinodal < found.thermodynamic < found.shannon
    assert decodes(C, K, channel, found.spinodal * (1 - margin))
    assert not decodes(C, K, channel, found.spinodal * (1 + margin))
    stuck = suboptimal(solve(Gallager(C, K), channel, found.shannon))
    ended = evolve(Gallager(C, K), channel, found.shannon)
    assert stuck.overlap == pytest.approx(1 - 2 * ended.error_probability[-1], abs=1e-4)


@pytest.mark.parametrize("channel", ["bsc", "biawgn", "bilc"])
@pytest.mark.parametrize("code", ["gallager:3,60", "gallager:6,120"])
def test_moments_agree_with_polynomials(code, channel, monkeypatch):
    def answers(high_degree):
        monkeypatch.setattr(model, "_HIGH_DEGREE", high_degree)
        monkeypatch.setattr(model, "_HIGH_DEGREE_FOR_OVERLAPS", high_degree)
        found = thresholds(code, channel)
        return found, solve(code, channel, found.shannon)

    moments, some = answers(10)
    polynomials, others = answers(1000)
    for name in "spinodal", "thermodynamic":
        assert abs(getattr(moments, name) - getattr(polynomials, name)) < moments.error
    assert [s.overlap for s in some] == pytest.approx([s.overlap for s in others], abs=1e-4)
    assert [s.entropy for s in some] == pytest.approx([s.entropy for s in others], abs=1e-8)


@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize("degrees", [(2, 3, 2), (2, 5, 3), (2, 3, 4)])
def test_the_effect_of_a_faint_bias_vanishes_with_its_square(degrees, channel):
    plain = thresholds(MacKayNeal(*degrees), channel)
    for bias in 1e-6, 3e-6, 3e-5, 1e-4, 5e-4:
        faint = thresholds(MacKayNeal(*degrees, bias), channel)
        for name in "spinodal", "thermodynamic":
            shift = getattr(faint, name) - getattr(plain, name)
            assert -faint.error < shift < faint.error + 30 * bias**2


@pytest.mark.parametrize("code", ["mn:2,3,2,0.3", "mn:2,4,3,1", "mn:3,4,2,0.3", "mn:1,3,2,2"])
@pytest.mark.parametrize("noise", [0.97, 0.999, 1.0])
def test_a_biased_code_far_above_its_threshold(code, noise):
    """With nearly all bits erased, a message bit is little more than its bias."""
    winner = next(s for s in solve(code, "bec", noise) if s.state == "stable")
    floor = np.tanh(float(code.rpartition(",")[2]))
    assert floor - 1e-4 < winner.overlap < floor + 1e-4 + 10 * (1 - noise) ** 2
