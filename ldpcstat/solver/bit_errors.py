"""The error probability of each posterior, from which the overlap follows.

It is E (1 − tanh(|L|/2))/2, which has a kink at L = 0. A truncated Chebyshev series of it is
accurate when the posterior is smooth there, and the posterior's own series shows whether it is.
If it is not (atoms, or weight crowded near zero), the last rounds are run again on particles.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.channels import Channel
from ldpcstat.channels.base import bhattacharyya, error_probability
from ldpcstat.codes import Gallager
from ldpcstat.solver.basis import Basis, Polynomials
from ldpcstat.solver.model import Model
from ldpcstat.solver.particles import Cloud, advance, empty_cloud, gauss_atoms, kink_error, place
from ldpcstat.solver.system import System
from ldpcstat.solver.tape import BIAS, CERTAIN, CHANNEL, STATE, USELESS, record

_TAIL_TERMS = 5
_LATTICE_ERROR = 3e-3
_MAX_ROUNDS = 60
_FINENESS = (1, 2, 3, 4, 5, 6)
_MAGNITUDES = np.linspace(0, 22, 221)
_POWERS = np.arange(1, 5)[:, None]
_SOFT_BITS = np.geomspace(1e-5, 1, 120)
_SOFT_POWERS = _SOFT_BITS[:-1] ** (2 * _POWERS)


@cache
def error_series(basis: Basis) -> Floats:
    """Column 0 turns weights into the error probability; the others bound what it leaves out."""
    if not isinstance(basis, Polynomials):
        return _fit_error_series(basis)
    power = 3  # taking out a factor t³ keeps small probabilities accurate
    terms = basis.size - 1 - power + basis.family
    angles = (np.arange(8192) + 0.5) * np.pi / 8192
    t = np.cos(angles / 2) ** 2
    ratio = t ** (4 - power) / (2 + 2 * np.sqrt(1 - t**4))
    coefficients = np.cos(np.outer(np.arange(terms), angles)) @ ratio / 4096
    coefficients[0] /= 2
    modes = np.polynomial.chebyshev.chebvander(2 * basis.nodes - 1, terms - 1)
    modes *= basis.nodes[:, None] ** power
    remainder = abs(coefficients[-1]) * terms
    return np.column_stack([modes @ coefficients, remainder * modes[:, -_TAIL_TERMS:]])


def _fit_error_series(basis: Basis) -> Floats:
    """`error_series` by least squares, relative to the variance. The worst misfit bounds it."""
    variances = bhattacharyya(_MAGNITUDES) ** 2
    rows = basis.rows(_MAGNITUDES) / variances[:, None]
    targets = error_probability(_MAGNITUDES) / variances
    scaled = rows[:, 1:] * basis.variance[1:]
    fitted = np.linalg.lstsq(scaled, targets)[0]
    misfit = abs(scaled @ fitted - targets).max()
    return (
        np.column_stack([np.append(0, fitted), np.full(basis.size, misfit)])
        * basis.variance[:, None]
    )


def _positive_atoms(basis: Basis, weights: Floats) -> tuple[Floats, Floats]:
    """Values s = tanh(|L|/2) and weights, with about the same means as these signed weights."""
    if isinstance(basis, Polynomials):
        return gauss_atoms(basis.nodes, weights, basis.family)
    from scipy.optimize import nnls

    magnitudes = np.append(_MAGNITUDES, basis.magnitudes[:2])
    # Each node is weighed by what it means for the entropy.
    scale = np.sqrt(basis.variance).clip(1e-6)
    masses = nnls((basis.rows(magnitudes) * scale).T, weights * scale, maxiter=100 * basis.size)[0]
    return np.tanh(magnitudes[masses > 0] / 2), masses[masses > 0] / masses.sum()


def series_errors(model: Model, system: System, basis: Basis) -> tuple[Floats, Floats]:
    """The error probabilities of the posteriors in the registers, and how far each may be off."""
    posteriors = system.values[model.tape.posteriors]
    if model.is_exact:
        return posteriors[:, -1] / 2, np.zeros(len(posteriors))
    sums = posteriors @ error_series(basis)
    doubts = abs(sums[:, 1:]).max(axis=1)
    if _may_be_lattice(model, system, basis):
        doubts = np.maximum(doubts, _LATTICE_ERROR)
    return sums[:, 0], doubts


def _may_be_lattice(model: Model, system: System, basis: Basis) -> bool:
    """Whether the posterior may be a fine lattice of atoms, which the series cannot notice.

    Small atoms, summed, lie closer than the basis resolves, and so pass for a smooth density.
    """
    messages = (system.values[model.tape.to_variables] @ _moments(basis)).tolist()
    if not any(second > 1e-6 and fourth < 0.15 * second for second, fourth in messages):
        return False
    channel_tail = abs(system.values[CHANNEL] @ error_series(basis)[:, 1:]).max()
    return bool(model.ensemble.bias or channel_tail > 1e-5)


@cache
def _moments(basis: Basis) -> Floats:
    """s² and s⁴, with s = tanh(|L|/2), and with no weight on certainty."""
    return (basis.variance * (1 - basis.variance) ** _POWERS[:2]).T


class _SoftChannel(NamedTuple):
    """A channel's atoms, as values s = tanh(|L|/2)."""

    values: Floats
    weights: Floats
    least_gain: float
    multiples: Floats
    """A message of size s adds to the overlap at most `least_gain` and each times s², s⁴, …."""


@lru_cache(maxsize=256)
def _soft_channel(channel: Channel, noise: float) -> _SoftChannel:
    """The channel's atoms, with bounds on what a message can add to their overlap.

    Two soft bits together have the overlap of the surer one.
    """
    magnitudes, weights = channel.atoms(noise)
    values = np.tanh(magnitudes / 2)
    gains = np.maximum(_SOFT_BITS[:, None] - values, 0) @ weights
    return _SoftChannel(
        values=values,
        weights=weights,
        least_gain=gains[0],
        multiples=(gains[1:] / _SOFT_POWERS).max(axis=1),
    )


def _channel_at(model: Model, basis: Basis, point: Floats) -> _SoftChannel:
    coordinate = model.clamp(point[-basis.size])
    return _soft_channel(model.channel, model.channel.noise(coordinate))


class Particles:
    """Density evolution on particles, from the state in `point`."""

    def __init__(self, model: Model, basis: Basis, point: Floats) -> None:
        self._tape = model.tape
        self._bias = model.ensemble.bias
        self._channel = _channel_at(model, basis, point)
        densities = point.reshape(-1, basis.size)[:-1]
        self._state = [_positive_atoms(basis, density) for density in densities]

    def start(self, fineness: int) -> None:
        """Go back to the first state, with 2^fineness bins in an octave."""
        values = self._channel.values
        weights = self._channel.weights
        self._cloud: Cloud = empty_cloud(len(self._tape.entropy_terms), fineness, len(values))
        place(self._cloud, CHANNEL, values, weights)
        for register, value in (USELESS, 0), (CERTAIN, 1), (BIAS, math.tanh(self._bias)):
            self._cloud.counts[register] = 1
            self._cloud.atoms[register, :, 0] = value, 1
        for edge, (values, weights) in enumerate(self._state):
            place(self._cloud, STATE + edge, values, weights)

    def advance(self) -> Floats:
        """Run one round, and return the error probability of each posterior."""
        tape = self._tape
        errors = np.empty(len(self._tape.posteriors))
        operations = tape.operations[: tape.posterior_length]
        advance(self._cloud, operations, tape.shares, tape.outputs, tape.posteriors, errors)
        return errors

    def kink_errors(self) -> Floats:
        """About how far binning has moved each posterior's overlap."""
        return np.array([kink_error(self._cloud, register) for register in self._tape.posteriors])


def compile_particles() -> None:
    """Compile the particles' kernels alone, so that the solver's can compile at the same time."""
    tape = record(Gallager(3, 6).ensemble())
    cloud = empty_cloud(len(tape.entropy_terms), 1)
    errors = np.empty(len(tape.posteriors))
    values, weights = gauss_atoms(nodes=np.linspace(0, 1, 8), weights=np.full(8, 1 / 8), family=0)
    for register in range(STATE + 1):
        place(cloud, register, values, weights)
    operations = tape.operations[: tape.posterior_length]
    advance(cloud, operations, tape.shares, tape.outputs, tape.posteriors, errors)
    kink_error(cloud, tape.posteriors[0])


def _max_gain(model: Model, basis: Basis, channel: _SoftChannel) -> float:
    """A bound on what the messages add to the channel's own overlap. It is tight for weak ones."""
    messages = model.judged_shares @ model.system(basis).values[model.tape.extrinsics]
    means = abs((1 - basis.variance) ** _POWERS @ messages) + 10 * model.tolerance
    return float(channel.least_gain + (channel.multiples * means).min())


def overlap(model: Model, basis: Basis, point: Floats) -> float:
    """The overlap of the solution whose posteriors are in the registers.

    It comes from the cheapest source that is accurate enough: the series, a bound, or particles.
    """
    accuracy = max(1e-4, 10 * model.tolerance)
    errors, doubts = series_errors(model, model.system(basis), basis)
    by_series = 1 - 2 * model.judged_shares @ errors
    doubt = 2 * model.judged_shares @ doubts
    if doubt < accuracy:
        return float(by_series)

    if model.tape.extrinsics:
        channel = _channel_at(model, basis, point)
        gain = _max_gain(model, basis, channel)
        if gain < accuracy:
            return float(channel.values @ channel.weights + gain / 4)

    particles = Particles(model, basis, point)
    coarser = math.nan
    for fineness in _FINENESS:
        particles.start(fineness)
        by_particles, change = _steadiest_overlap(model, particles, accuracy)
        binning_error = float(model.judged_shares @ particles.kink_errors())
        if max(abs(by_particles - coarser), binning_error, 2 * change) < 0.7 * accuracy:
            if abs(by_particles - by_series) > doubt + 0.01:
                break  # the particles have run off to another solution
            return by_particles
        coarser = by_particles
    raise model.failure(f"the overlap near {coarser:.3f} did not reach {accuracy:g}")


def _steadiest_overlap(model: Model, particles: Particles, accuracy: float) -> tuple[float, float]:
    """The particles' overlap in the round in which it changes least, and that change.

    The fine detail settles within a few rounds. Later, an unstable solution drifts away.
    """
    history: list[float] = []
    steadiest = math.nan
    least_change = math.inf
    while len(history) < _MAX_ROUNDS and least_change > accuracy / 10:
        history.append(float(1 - 2 * model.judged_shares @ particles.advance()))
        if len(history) < 3:
            continue
        change = max(abs(history[-1] - history[-2]), abs(history[-2] - history[-3]) / 4)
        if change < least_change:
            steadiest = history[-1]
            least_change = change
        elif change > 8 * least_change:
            break
    return steadiest, least_change
