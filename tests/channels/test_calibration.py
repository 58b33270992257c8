"""Ratios as receivers really give them."""

import re

import numpy as np
import pytest

from ldpcstat import Gaussian, InputError, Measured, thresholds
from ldpcstat.channels import from_ratios
from ldpcstat.channels.base import entropy

TRUTH = 0.776003
LEVELS = (0.6, 0.7, 0.8, 0.9, 1.0)


def measured(receiver, seed=0, size=20_000):
    generator = np.random.default_rng(seed)
    drawn = {noise: Gaussian().sample(noise, size, generator) for noise in LEVELS}
    return Measured({noise: from_ratios(receiver(L, noise)) for noise, L in drawn.items()})


@pytest.mark.parametrize(
    ("receiver", "sign", "scales"),
    [
        (lambda L, _: 1.15 * L, "usual", [1.15]),
        (lambda L, _: 0.5 * L, "usual", [0.5]),
        (lambda L, _: -L, "opposite", [1]),
        (lambda L, _: np.round(-8 * L).clip(-128, 127), "opposite", [8]),
        (lambda L, noise: L * noise / 2, "usual", [0.3, 0.5]),  # the outputs, not their ratios
    ],
)
def test_scale_and_sign_are_found(receiver, sign, scales):
    found = thresholds("gallager:3,6", measured(receiver))
    assert abs(found.spinodal - TRUTH) < found.error < 0.08
    said = re.search(rf"the {sign} sign and a scale of (.*?)\. The answer", found.notes[-1])[1]
    assert list(map(float, said.split(" to "))) == pytest.approx(scales, rel=0.04)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("scale", "size"), [(1.0, 20_000), (1.015, 20_000), (1.05, 2000)])
def test_the_error_allows_for_a_scale_that_goes_unnoticed(scale, size, seed):
    found = thresholds("gallager:3,6", measured(lambda L, _: scale * L, seed, size))
    assert abs(found.spinodal - TRUTH) < found.error < 0.08 * (20_000 / size) ** 0.5


def test_true_ratios_are_left_as_they_are():
    ratios = Gaussian().sample(0.8, 20_000, np.random.default_rng(1))
    channel = Measured({1: from_ratios(ratios)})
    assert 1 - channel.capacity(1) == pytest.approx(entropy(abs(ratios)).mean(), abs=1e-5)
    assert "agree with a scale of 1" in channel.notes[-1]


def test_hard_decisions_are_a_binary_symmetric_channel():
    channel = Measured({1: from_ratios([1] * 900 + [-1] * 100)})
    assert channel.atoms(1).magnitudes == pytest.approx([np.log(9)])


def test_ratios_that_no_scale_mends():
    found = thresholds("gallager:3,6", measured(lambda L, _: L**3, seed=1))
    assert abs(found.spinodal - TRUTH) < found.error < 0.08 and "no one scale" in found.notes[-1]


@pytest.mark.parametrize("ones", [0.5, 0.05])
def test_a_missing_bit_column_is_not_taken_for_noise(ones):
    generator = np.random.default_rng(2)
    bits = generator.random(20_000) < ones
    ratios = Gaussian().sample(0.7, len(bits), generator) * (1 - 2 * bits)
    assert from_ratios(ratios, bits).asymmetry < 0.01
    with pytest.raises(InputError, match="`bit` column"):
        from_ratios(ratios)
