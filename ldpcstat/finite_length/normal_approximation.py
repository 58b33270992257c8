"""The best that any code of a length can do: Polyanskiy, Poor and Verdú's normal approximation."""

import math
from collections.abc import Callable

from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from ldpcstat.channels import Channel
from ldpcstat.channels.base import entropy, error_probability
from ldpcstat.solver.model import Model

_LARGEST_RATIO = 700
_FIRST_STEP = 0.1


def information(channel: Channel, noise: float) -> tuple[float, float]:
    """The mean and the standard deviation of a symbol's information: capacity and √dispersion."""
    sizes, weights = channel.atoms(noise)
    sizes = sizes.clip(max=_LARGEST_RATIO)
    lost, wrong = entropy(sizes), error_probability(sizes)
    mean = weights @ lost
    variance = weights @ (wrong * (1 - wrong) * (sizes / math.log(2)) ** 2 + (lost - mean) ** 2)
    return float(1 - mean), math.sqrt(max(float(variance), 1e-300))


def crossing(model: Model, margin: Callable[[float], float], start: float) -> float | None:
    """The noise level nearest the coordinate `start` at which a falling function of it is 0."""

    def at(coordinate: float) -> float:
        return margin(model.channel.noise(coordinate))

    step = _FIRST_STEP if at(start) > 0 else -_FIRST_STEP
    while (other := model.clamp(start + step)) != start:
        if (at(other) > 0) != (step > 0):
            return model.channel.noise(brentq(at, start, other, xtol=1e-12))
        start, step = other, 2 * step
    return None


def _margin(model: Model, length: int, noise: float) -> float:
    capacity, spread = information(model.channel, noise)
    bonus = 0 if model.table.only_erases else math.log2(length) / (2 * length)
    return (capacity + bonus - model.rate) * math.sqrt(length) / spread


def limit_fer(model: Model, length: int, noise: float) -> float:
    return float(ndtr(-_margin(model, length, noise)))


def limit_noise(model: Model, length: int, fer: float) -> float | None:
    if not 0 < fer < 1:
        return None
    return crossing(model, lambda noise: _margin(model, length, noise) + ndtri(fer), model.shannon)
