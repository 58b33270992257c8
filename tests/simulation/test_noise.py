import math

import numba
import numpy as np
import pytest
from scipy import stats

import ldpcstat
from ldpcstat._support.random import STRIDE, mixed
from ldpcstat.simulation import noise as module
from ldpcstat.simulation.noise import FrameNoise, _at_the_edge


def agrees(values, edges, chances):
    counts, _ = np.histogram(values, edges)
    return stats.chisquare(counts, chances / chances.sum() * len(values)).pvalue > 1e-4


def test_gaussian_llrs_are_normal_and_independent():
    llrs = FrameNoise(ldpcstat.Gaussian(), 0.5, seed=3).llrs(range(20_000), 1000)
    normal = (llrs - 4) / math.sqrt(8)
    edges = np.array([-99, *np.linspace(-4.6, 4.6, 185), 99])
    assert agrees(normal.ravel(), edges, np.diff(stats.norm.cdf(edges)))
    for first, second in (normal[1:], normal[:-1]), (normal[:, 1:], normal[:, :-1]):
        assert abs((first * second).mean()) < 4 / math.sqrt(normal.size)


def test_the_ziggurats_layers_have_equal_areas():
    widths, heights = module._ziggurat()
    base = widths[1] * heights[1] + math.sqrt(2 * math.pi) * stats.norm.sf(widths[1])
    areas = [widths[0] * heights[1], *(widths[1:-1] * np.diff(heights[1:]))]
    assert len(areas) == 1024 and areas == pytest.approx([base] * 1024, rel=1e-9)


@numba.njit
def _from_the_base(values, ziggurat):
    state = np.uint64(1)
    for i in range(len(values)):
        state += STRIDE
        values[i] = _at_the_edge(mixed(state) & ~np.uint64(1023), ziggurat)


def test_the_gaussian_tail_is_exact_far_out():
    """Draws from the base layer alone reach a chance of 1e-9."""
    ziggurat, values = module._ziggurat(), np.zeros(20_000_000, np.float32)
    _from_the_base(values, ziggurat)
    start = ziggurat.widths[1]
    tail = abs(values[abs(values) > start])
    edges = np.array([*np.linspace(start, 6.1, 20), 99])
    assert agrees(tail, edges, -np.diff(stats.norm.sf(edges)))
    assert len(tail) / len(values) == pytest.approx(1 - start / ziggurat.widths[0], rel=0.005)


@pytest.mark.parametrize(
    ("channel", "noise", "rare"),
    [("bsc", 0.1, -math.log(9)), ("bec", 0.3, 0), ("bec", 1, 0), ("bec", 0, 0), ("bsc", 0, -1)],
)
def test_discrete_channels_have_their_chances(channel, noise, rare):
    llrs = FrameNoise(ldpcstat.parse_channel(channel), noise, seed=0).llrs(range(1000), 1000)
    assert np.isclose(llrs, rare).mean() == pytest.approx(noise, abs=0.002 * (0 < noise < 1))


@pytest.mark.parametrize("channel", ["biawgn", "bsc", "bec", "bilc"])
def test_a_frame_does_not_depend_on_its_neighbours(channel):
    source = FrameNoise(ldpcstat.parse_channel(channel), 0.3, seed=1)
    assert (source.llrs(range(5, 41), 37) == source.llrs(range(70), 37)[5:41]).all()
