"""A channel's repr is short, and is the call that builds it wherever there is one."""

import numpy as np
import pytest

import ldpcstat
from ldpcstat import Gaussian, Measured, QuantisedGaussian, parse_channel
from ldpcstat.channels import from_ratios, from_transitions


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bsc", "BinarySymmetric()"),
        ("bec", "BinaryErasure()"),
        ("biawgn", "Gaussian()"),
        ("bilc", "Laplace()"),
        ("rayleigh", "Rayleigh()"),
        ("qam:16", "QAM(16)"),
        ("quantised:0,0.5,1", "QuantisedGaussian([0, 0.5, 1])"),
    ],
)
def test_the_repr_builds_the_same_channel(name, expected):
    channel = parse_channel(name)
    assert repr(channel) == expected
    assert eval(expected, {type(channel).__name__: type(channel)}) == channel
    assert str(channel) == name


def test_a_density_is_shown_by_its_name():
    assert repr(parse_channel("additive:t,3")) == "<Additive 'additive:t,3'>"


def test_large_channels_have_short_reprs():
    assert repr(QuantisedGaussian(range(4000))) == "QuantisedGaussian([0, 1, ..., 3999])"
    levels = {p: from_transitions([1 - p, p], [p, 1 - p]) for p in np.linspace(0.01, 0.4, 200)}
    assert repr(Measured(levels)) == "<Measured 'measured', 200 levels, noise 0.01 to 0.4>"
    llrs = Gaussian().sample(0.8, 5000, np.random.default_rng(0))
    channel = Measured({0.8: from_ratios(llrs)}, name="receiver")
    assert repr(channel) == "<Measured 'receiver', 1 level, noise 0.8>"


def test_a_users_channel_has_a_repr_with_or_without_a_name():
    class Own(ldpcstat.Channel):
        atoms = Gaussian.atoms
        output_entropy = Gaussian.output_entropy

    channel = Own()
    assert repr(channel) == "<Own>"
    channel.name = "mine"
    assert repr(channel) == "<Own 'mine'>"
