"""The best that any code of a length can do: Polyanskiy, Poor and Verdú's normal approximation."""

import math
from collections.abc import Callable
from typing import NamedTuple

from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from ldpcstat.channels import Channel
from ldpcstat.channels.base import entropy, error_probability
from ldpcstat.solver.model import Model

_LARGEST_LLR = 700
_FIRST_STEP = 0.1


class SymbolInformation(NamedTuple):
    """The information, in bits, that one received symbol carries."""

    capacity: float
    """Its mean, C."""
    spread: float
    """Its standard deviation, √V, where V is the channel's dispersion."""


def information(channel: Channel, noise: float) -> SymbolInformation:
    """The two numbers that decide how well any code of a finite length can do on a channel."""
    sizes, weights = channel.atoms(noise)
    sizes = sizes.clip(max=_LARGEST_LLR)
    lost = entropy(sizes)
    wrong = error_probability(sizes)
    mean = weights @ lost
    variance = weights @ (wrong * (1 - wrong) * (sizes / math.log(2)) ** 2 + (lost - mean) ** 2)
    return SymbolInformation(
        capacity=float(1 - mean), spread=math.sqrt(max(float(variance), 1e-300))
    )


def crossing(model: Model, margin: Callable[[float], float], start: float) -> float | None:
    """The noise level at which `margin`, a falling function of it, is 0; None if there is none.

    The search goes out from the coordinate `start` in steps that double.
    """

    def margin_at(coordinate: float) -> float:
        return margin(model.channel.noise(coordinate))

    step = _FIRST_STEP if margin_at(start) > 0 else -_FIRST_STEP
    while True:
        end = model.clamp(start + step)
        if end == start:
            return None
        if (margin_at(end) > 0) != (step > 0):
            return model.channel.noise(brentq(margin_at, start, end, xtol=1e-12))
        start = end
        step *= 2


def _margin(model: Model, length: int, noise: float, rate: float) -> float:
    """How far the rate R lies below what a frame carries, in standard deviations.

    It is (C + log₂(n)/2n − R) √(n/V). The erasure channel has no logarithmic term.
    """
    capacity, spread = information(model.channel, noise)
    log_term = 0 if model.table.only_erases else math.log2(length) / (2 * length)
    return (capacity + log_term - rate) * math.sqrt(length) / spread


def limit_fer(model: Model, length: int, noise: float, rate: float) -> float:
    """The frame error rate of the best code of this length and rate: Q(margin)."""
    return float(ndtr(-_margin(model, length, noise, rate)))


def limit_noise(model: Model, length: int, fer: float, rate: float | None = None) -> float | None:
    """The noise level up to which the best code of this length and rate reaches `fer`.

    By default the rate is the model's design rate.
    """
    if not 0 < fer < 1:
        return None

    def surplus(noise: float) -> float:
        return float(_margin(model, length, noise, rate or model.rate) + ndtri(fer))

    return crossing(model, surplus, start=model.shannon)
