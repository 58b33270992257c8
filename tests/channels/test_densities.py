"""Channels that are integrated numerically, against adaptive quadrature and their own samples."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from ldpcstat import Additive, LogDensity, parse_channel, thresholds


def entropy_by_quad(density, kinks, scale):
    gap = 2 / scale

    def loss(z):
        right, wrong = density(z), density(z + gap)
        return right * math.log2(1 + wrong / right) if right and wrong else 0.0

    marks = sorted(
        {side * kink - shift for kink in kinks for side in (-1, 1) for shift in (0, gap)}
    )
    return sum(quad(loss, *ends, epsabs=1e-14, epsrel=1e-13)[0] for ends in pairwise(marks))


def trapezoid(z):
    return np.clip(1.3 - abs(z), 0, 0.6) / 1.2


def step(z):
    return np.where(abs(z) < 0.37, 0.4, 0.0) + np.where(abs(z) < 1.76, 0.2, 0.0)


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
@pytest.mark.parametrize(
    ("channel", "density", "kinks"),
    [
        ("additive:cosine", stats.cosine.pdf, [math.pi]),
        (Additive(lambda z: np.log(trapezoid(z)), reach=1.3), trapezoid, [0.7, 1.3]),
        (Additive(lambda z: np.log(step(z))), step, [0.37, 1.76]),
    ],
    ids=["cosine", "trapezoid", "step"],
)
def test_the_error_covers_shannons_limit(channel, density, kinks):
    for code in "gallager:4,5", "gallager:3,6", "gallager:3,30":
        found = thresholds(code, channel, 1e-10)
        assert found.error < 1e-8
        low, high = (
            entropy_by_quad(density, kinks, found.shannon + s * found.error) for s in (-1, 1)
        )
        assert low - 1e-14 <= 1 - found.rate <= high + 1e-14


@pytest.mark.parametrize(
    ("channel", "noise"),
    [
        (parse_channel("additive:norm"), 0.8),
        (LogDensity(lambda y, x, noise: -((y - x) ** 2) / (2 * noise), (0.1, 10)), 0.64),
    ],
    ids=["additive", "custom"],
)
def test_samples_come_from_the_density_itself(channel, noise):
    ratios = channel.sample(noise, 200_000, np.random.default_rng(4))
    assert len(np.unique(ratios)) == len(ratios)
    assert stats.kstest(ratios, stats.norm(2 / 0.64, 2 / 0.8).cdf).pvalue > 0.01


@pytest.mark.parametrize("name", ["cauchy", "cosine", "semicircular"])
def test_samples_of_heavy_tailed_and_bounded_noise(name):
    law, generator = getattr(stats, name), np.random.default_rng(5)
    z = law.rvs(size=50_000, random_state=generator)
    direct = law.logpdf(z) - law.logpdf(z + 2 / 1.5)
    drawn = parse_channel(f"additive:{name}").sample(1.5, len(z), generator)
    assert stats.ks_2samp(drawn, direct).pvalue > 0.01
