"""One scale for every channel: a level counts as the Gaussian channel of the same capacity."""

import math

from scipy.optimize import brentq

from ldpcstat.channels import Channel, Gaussian
from ldpcstat.finite_length.normal_approximation import information

_RANGE = -40.0, 17.0
"""Beyond these signal-to-noise ratios, a capacity is 0 or 1 but for rounding."""


def equivalent_decibels(channel: Channel, noise: float) -> float:
    """−10 log₁₀ σ² of that Gaussian channel."""
    if isinstance(channel, Gaussian):
        return -10 * math.log10(noise)
    capacity, _ = information(channel, noise)

    def excess(decibels: float) -> float:
        return information(Gaussian(), 10 ** (-decibels / 10))[0] - capacity

    if excess(_RANGE[0]) >= 0:
        return _RANGE[0]
    if excess(_RANGE[1]) <= 0:
        return _RANGE[1]
    return float(brentq(excess, *_RANGE, xtol=1e-7))
