"""The tape run on positive atoms, for densities with detail finer than the basis can show.

An atom is a value s = tanh(|L|/2) with a weight. After each operation the atoms are sorted into
bins, and each bin is replaced by its two-point Gauss rule. That keeps lone atoms exactly and errs
only at fourth order on a smooth density. The bins follow the density's own scale, however small.
"""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.kernels.jit import helper, kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat.solver.tape import ADD, CHECK, NORMALISE, SET, STATE, VARIABLE

_OCTAVES = 24
_NEGLIGIBLE = 1e-13


@by_reference
class Cloud(NamedTuple):
    fineness: int
    """There are 2^fineness bins in an octave."""
    counts: Integers
    atoms: Floats
    """[register, 0] holds the values and [register, 1] the weights."""
    bins: Floats
    """For each bin an origin, then the first four moments about it."""
    batch: Floats
    batch_bits: Integers
    """Row 2 of `batch`, seen as integers."""


def empty_cloud(registers: int, fineness: int, room: int = 0) -> Cloud:
    bins = _OCTAVES << fineness
    batch = np.empty((3, max(4 * bins, room)))
    return Cloud(
        fineness,
        np.zeros(registers, np.int64),
        np.empty((registers, 2, 2 * bins)),
        np.zeros((bins, 5)),
        batch,
        batch[2].view(np.int64),
    )


@helper
def _mean_square(cloud: Cloud, register: int) -> float:
    """The mean of s², with no weight on atoms that are certain."""
    values, weights = cloud.atoms[register, 0], cloud.atoms[register, 1]
    square, unsure = 0.0, 1e-300
    for i in range(cloud.counts[register]):
        weight = weights[i] * (1 - values[i] * values[i])
        square += weight * values[i] * values[i]
        unsure += weight
    return square / unsure


@kernel
def kink_error(cloud: Cloud, register: int) -> float:
    """About how far binning has moved the mean of s: the first bin's weight times its width."""
    width = math.sqrt(_mean_square(cloud, register)) / (1 << cloud.fineness)
    weight = 0.0
    for i in range(cloud.counts[register]):
        if 0 < cloud.atoms[register, 0, i] < width:
            weight += cloud.atoms[register, 1, i]
    return weight * width / 60


@helper
def _deposit(cloud: Cloud, count: int, scale: float) -> None:
    """Add the first atoms of the batch to the bins, which are even below `scale`."""
    values, weights, keys, bins = cloud.batch[0], cloud.batch[1], cloud.batch[2], cloud.bins
    inverse = 1 / max(scale, 1e-30)
    for i in range(count):
        keys[i] = 1 + inverse * values[i] / math.sqrt(math.sqrt(max(1 - values[i], 1e-12)))
    for i in range(count):
        # A float's leading bits are a cheap logarithm.
        at = (cloud.batch_bits[i] - (1023 << 52)) >> (52 - cloud.fineness)
        at = max(0, min(at, len(bins) - 1))
        if bins[at, 1] == 0:
            bins[at, 0] = values[i]
        offset, weight = values[i] - bins[at, 0], weights[i]
        bins[at, 1] += weight
        bins[at, 2] += weight * offset
        bins[at, 3] += weight * offset * offset
        bins[at, 4] += weight * offset * offset * offset


@helper
def _collect(cloud: Cloud, register: int) -> None:
    """Empty the bins into a register, as weights that sum to one."""
    bins, values, weights = cloud.bins, cloud.atoms[register, 0], cloud.atoms[register, 1]
    total, count = 0.0, 0
    for at in range(len(bins)):
        total += bins[at, 1]
    for at in range(len(bins)):
        mass = bins[at, 1]
        if mass > _NEGLIGIBLE * total:
            mean, square = bins[at, 2] / mass, bins[at, 3] / mass
            variance, centre = square - mean * mean, bins[at, 0] + mean
            if variance > 1e-9 * (centre * (1 - centre)) ** 2 + 1e-9 * square + 1e-30:
                lean = (bins[at, 4] / mass - 3 * mean * variance - mean**3) / (2 * variance)
                reach = math.sqrt(lean * lean + variance)
                for side in (-1.0, 1.0):
                    values[count] = min(1.0, max(0.0, centre + lean + side * reach))
                    weights[count] = mass / total * (1 - side * lean / reach) / 2
                    count += 1
            else:
                values[count], weights[count] = centre, mass / total
                count += 1
        for moment in range(1, 5):
            bins[at, moment] = 0.0
    cloud.counts[register] = count


@kernel
def place(cloud: Cloud, register: int, values: Floats, weights: Floats) -> None:
    square = 0.0
    for i in range(len(values)):
        cloud.batch[0, i], cloud.batch[1, i] = values[i], weights[i]
        square += weights[i] * values[i] * values[i]
    _deposit(cloud, len(values), math.sqrt(square))
    _collect(cloud, register)


@helper
def _combine(cloud: Cloud, operation: int, target: int, first: int, second: int) -> None:
    values, weights = cloud.batch[0], cloud.batch[1]
    others, other_weights = cloud.atoms[second, 0], cloud.atoms[second, 1]
    a, b = _mean_square(cloud, first), _mean_square(cloud, second)
    scale = math.sqrt(a * b if operation == CHECK and min(a, b) > 0 else a + b)
    for i in range(cloud.counts[first]):
        value, weight = cloud.atoms[first, 0, i], cloud.atoms[first, 1, i]
        count = i + 1 if first == second else cloud.counts[second]
        weight *= 2 if first == second else 1
        if operation == CHECK:
            for j in range(count):
                values[j], weights[j] = value * others[j], weight * other_weights[j]
        else:
            for j in range(count):
                product = value * others[j]
                values[j] = (value + others[j]) / (1 + product)
                weights[j] = weight * other_weights[j] * (1 + product) / 2
            for j in range(count):
                product = value * others[j]
                values[count + j] = abs(value - others[j]) / max(1 - product, 1e-300)
                weights[count + j] = weight * other_weights[j] * (1 - product) / 2
        if first == second:  # the diagonal has no twin
            weights[count - 1] /= 2
            weights[2 * count - 1] /= 2
        _deposit(cloud, 2 * count if operation == VARIABLE else count, scale)
    _collect(cloud, target)


@helper
def _copy(cloud: Cloud, target: int, source: int) -> None:
    cloud.counts[target] = cloud.counts[source]
    for i in range(cloud.counts[source]):
        cloud.atoms[target, 0, i] = cloud.atoms[source, 0, i]
        cloud.atoms[target, 1, i] = cloud.atoms[source, 1, i]


@kernel
def advance(
    cloud: Cloud,
    operations: Integers,
    shares: Floats,
    outputs: Integers,
    posteriors: Integers,
    errors: Floats,
) -> None:
    """One round. `errors` receives the error probability of each posterior."""
    row = 0
    while row < len(operations):
        operation, target, first = operations[row, 0], operations[row, 1], operations[row, 2]
        end = row + 1
        while operation == SET and end < len(operations) and operations[end, 0] == ADD:
            end += 1
        if operation <= CHECK:
            _combine(cloud, operation, target, first, operations[row, 3])
        elif operation != NORMALISE and end == row + 1:
            _copy(cloud, target, first)
        elif operation != NORMALISE:
            square = 0.0
            for part in range(row, end):
                square += shares[part] * _mean_square(cloud, operations[part, 2])
            for part in range(row, end):
                source = operations[part, 2]
                for i in range(cloud.counts[source]):
                    cloud.batch[0, i] = cloud.atoms[source, 0, i]
                    cloud.batch[1, i] = cloud.atoms[source, 1, i] * shares[part]
                _deposit(cloud, cloud.counts[source], math.sqrt(square))
            _collect(cloud, target)
        row = end
    for index in range(len(posteriors)):
        values, weights = cloud.atoms[posteriors[index], 0], cloud.atoms[posteriors[index], 1]
        errors[index] = 0.0
        for i in range(cloud.counts[posteriors[index]]):
            errors[index] += weights[i] * (1 - values[i]) / 2
    for edge in range(len(outputs)):
        _copy(cloud, STATE + edge, outputs[edge])


@kernel
def _stieltjes(nodes: Floats, weights: Floats, work: Floats, jacobi: Floats) -> int:
    """The three-term recurrence of the polynomials in 1 − t that are orthogonal under `weights`."""
    before, current = work[0], work[1]
    for i in range(len(nodes)):
        before[i], current[i] = 0.0, 1.0
    order, link = 0, 0.0
    while True:
        for i in range(len(nodes)):
            jacobi[order, order] += weights[i] * (1 - nodes[i]) * current[i] * current[i]
        square = 0.0
        for i in range(len(nodes)):
            before[i] = (1 - nodes[i] - jacobi[order, order]) * current[i] - link * before[i]
            square += weights[i] * before[i] * before[i]
        order += 1
        if order == len(jacobi) or not square > 1e-13 * jacobi[0, 0]:
            return order
        link = math.sqrt(square)
        jacobi[order, order - 1] = jacobi[order - 1, order] = link
        for i in range(len(nodes)):
            before[i], current[i] = current[i], before[i] / link


def gauss_atoms(nodes: Floats, weights: Floats, family: int) -> tuple[Floats, Floats]:
    """Positive atoms with the same leading moments as these signed weights.

    It is the Gauss rule for the weights times t^family, with the remaining mass at certainty.
    """
    weights = weights * nodes**family
    if not (mass := weights.sum()) > 0:
        return np.ones(1), np.ones(1)
    jacobi = np.zeros((len(nodes) // 3,) * 2)
    for order in range(_stieltjes(nodes, weights / mass, np.empty((2, len(nodes))), jacobi), 0, -1):
        gaps, vectors = np.linalg.eigh(jacobi[:order, :order])
        t = (1 - gaps).clip(1e-3, 1)
        masses = mass * vectors[0] ** 2 / t**family
        # Rounding can put an atom out of range, or give one near certainty an impossible mass.
        if gaps[0] > -1e-9 and gaps[-1] < 1 and masses.sum() < 1 + 1e-6:
            break
    return np.append(np.sqrt(1 - t**4), 1), np.append(masses, max(1 - masses.sum(), 0))
