"""One scale for every channel: a level counts as the Gaussian channel of the same capacity."""

import math

from scipy.optimize import brentq

from ldpcstat.channels import Channel, Gaussian
from ldpcstat.finite_length.normal_approximation import information

_LOWEST_DB = -40.0
_HIGHEST_DB = 17.0
"""Beyond these signal-to-noise ratios, a capacity is 0 or 1 but for rounding."""


def equivalent_decibels(channel: Channel, noise: float) -> float:
    """A noise level in dB, so that an accuracy means the same on every channel.

    It is −10 log₁₀ σ², where σ² gives the Gaussian channel the same capacity.
    """
    if isinstance(channel, Gaussian):
        return -10 * math.log10(noise)
    capacity = information(channel, noise).capacity

    def excess(decibels: float) -> float:
        return information(Gaussian(), 10 ** (-decibels / 10)).capacity - capacity

    if excess(_LOWEST_DB) >= 0:
        return _LOWEST_DB
    if excess(_HIGHEST_DB) <= 0:
        return _HIGHEST_DB
    return float(brentq(excess, _LOWEST_DB, _HIGHEST_DB, xtol=1e-7))
