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
_NEGLIGIBLE_MASS = 1e-13


@by_reference
class Cloud(NamedTuple):
    """The atoms of every register, and the memory in which they are binned."""

    fineness: int
    """There are 2^fineness bins in an octave."""
    counts: Integers
    """The number of atoms in each register."""
    atoms: Floats
    """[register, 0] holds the values and [register, 1] the weights."""
    bins: Floats
    """For each bin an origin, then the first four moments about it."""
    batch: Floats
    """Atoms on their way into the bins: their values, their weights and their sorting keys."""
    batch_bits: Integers
    """Row 2 of `batch`, seen as integers."""


def empty_cloud(registers: int, fineness: int, room: int = 0) -> Cloud:
    """A cloud in which `place` can take at least `room` atoms at once."""
    bins = _OCTAVES << fineness
    batch = np.empty((3, max(4 * bins, room)))
    return Cloud(
        fineness=fineness,
        counts=np.zeros(registers, np.int64),
        atoms=np.empty((registers, 2, 2 * bins)),
        bins=np.zeros((bins, 5)),
        batch=batch,
        batch_bits=batch[2].view(np.int64),
    )


@helper
def _mean_square(cloud: Cloud, register: int) -> float:
    """E[s² (1 − s²)] / E[1 − s²]: the mean of s², with no weight on atoms that are certain."""
    values = cloud.atoms[register, 0]
    weights = cloud.atoms[register, 1]
    square = 0.0
    unsure = 1e-300
    for i in range(cloud.counts[register]):
        weight = weights[i] * (1 - values[i] * values[i])
        square += weight * values[i] * values[i]
        unsure += weight
    return square / unsure


@kernel
def kink_error(cloud: Cloud, register: int) -> float:
    """About how far binning has moved the mean of s: P(0 < s < w) · w/60.

    w is the width of the first bin, which holds the kink at L = 0.
    """
    width = math.sqrt(_mean_square(cloud, register)) / (1 << cloud.fineness)
    weight = 0.0
    for i in range(cloud.counts[register]):
        if 0 < cloud.atoms[register, 0, i] < width:
            weight += cloud.atoms[register, 1, i]
    return weight * width / 60


@helper
def _deposit(cloud: Cloud, count: int, scale: float) -> None:
    """Add the first `count` atoms of the batch to the bins, which are even below `scale`.

    An atom's bin is about 2^fineness · log₂(1 + s/(scale (1 − s)^¼)). Each bin sums
    weight · (s − origin)^k for k = 0 to 3.
    """
    values = cloud.batch[0]
    weights = cloud.batch[1]
    keys = cloud.batch[2]
    bins = cloud.bins
    inverse = 1 / max(scale, 1e-30)
    for i in range(count):
        keys[i] = 1 + inverse * values[i] / math.sqrt(math.sqrt(max(1 - values[i], 1e-12)))
    for i in range(count):
        # A float's leading bits are a cheap logarithm.
        index = (cloud.batch_bits[i] - (1023 << 52)) >> (52 - cloud.fineness)
        index = max(0, min(index, len(bins) - 1))
        if bins[index, 1] == 0:
            bins[index, 0] = values[i]
        offset = values[i] - bins[index, 0]
        weight = weights[i]
        bins[index, 1] += weight
        bins[index, 2] += weight * offset
        bins[index, 3] += weight * offset * offset
        bins[index, 4] += weight * offset * offset * offset


@helper
def _collect(cloud: Cloud, register: int) -> None:
    """Empty the bins into a register, as weights that sum to one.

    A bin with the mean m, the variance v and the third central moment μ becomes its two-point
    Gauss rule: atoms at m + a ± r with the shares (1 ∓ a/r)/2, where a = μ/2v and r = √(a² + v).
    """
    bins = cloud.bins
    values = cloud.atoms[register, 0]
    weights = cloud.atoms[register, 1]
    total = 0.0
    count = 0
    for index in range(len(bins)):
        total += bins[index, 1]
    for index in range(len(bins)):
        mass = bins[index, 1]
        if mass > _NEGLIGIBLE_MASS * total:
            mean = bins[index, 2] / mass
            square = bins[index, 3] / mass
            variance = square - mean * mean
            centre = bins[index, 0] + mean
            if variance > 1e-9 * (centre * (1 - centre)) ** 2 + 1e-9 * square + 1e-30:
                skew = (bins[index, 4] / mass - 3 * mean * variance - mean**3) / (2 * variance)
                radius = math.sqrt(skew * skew + variance)
                for side in (-1.0, 1.0):
                    values[count] = min(1.0, max(0.0, centre + skew + side * radius))
                    weights[count] = mass / total * (1 - side * skew / radius) / 2
                    count += 1
            else:
                values[count] = centre
                weights[count] = mass / total
                count += 1
        for moment in range(1, 5):
            bins[index, moment] = 0.0
    cloud.counts[register] = count


@kernel
def place(cloud: Cloud, register: int, values: Floats, weights: Floats) -> None:
    """Bin these atoms into a register, at the scale √(Σ weight · s²)."""
    square = 0.0
    for i in range(len(values)):
        cloud.batch[0, i] = values[i]
        cloud.batch[1, i] = weights[i]
        square += weights[i] * values[i] * values[i]
    _deposit(cloud, len(values), math.sqrt(square))
    _collect(cloud, register)


@helper
def _combine(cloud: Cloud, operation: int, target: int, first: int, second: int) -> None:
    """Combine every atom s of one register with every atom t of another.

    A check gives one atom at st. A variable gives (s + t)/(1 + st) with probability (1 + st)/2,
    and |s − t|/(1 − st) otherwise.
    """
    values = cloud.batch[0]
    weights = cloud.batch[1]
    others = cloud.atoms[second, 0]
    other_weights = cloud.atoms[second, 1]
    first_square = _mean_square(cloud, first)
    second_square = _mean_square(cloud, second)
    if operation == CHECK and min(first_square, second_square) > 0:
        scale = math.sqrt(first_square * second_square)
    else:
        scale = math.sqrt(first_square + second_square)
    for i in range(cloud.counts[first]):
        value = cloud.atoms[first, 0, i]
        weight = cloud.atoms[first, 1, i]
        count = cloud.counts[second]
        if first == second:  # each pair is taken once, with twice the weight
            count = i + 1
            weight *= 2
        if operation == CHECK:
            for j in range(count):
                values[j] = value * others[j]
                weights[j] = weight * other_weights[j]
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
    """Give the target register the atoms of the source."""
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
    """One round of density evolution, x ← T(x), on atoms.

    `errors` receives the error probability E (1 − s)/2 of each posterior.
    """
    row = 0
    while row < len(operations):
        operation = operations[row, 0]
        target = operations[row, 1]
        first = operations[row, 2]
        end = row + 1  # a SET and the ADDs after it are one mixture, which is binned once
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
        values = cloud.atoms[posteriors[index], 0]
        weights = cloud.atoms[posteriors[index], 1]
        errors[index] = 0.0
        for i in range(cloud.counts[posteriors[index]]):
            errors[index] += weights[i] * (1 - values[i]) / 2
    for edge in range(len(outputs)):
        _copy(cloud, STATE + edge, outputs[edge])


@kernel
def _stieltjes(nodes: Floats, weights: Floats, work: Floats, jacobi: Floats) -> int:
    """Fill in the Jacobi matrix of the polynomials in u = 1 − t that `weights` make orthonormal.

    Their recurrence is b_(k+1) p_(k+1) = (u − a_k) p_k − b_k p_(k−1), with a_k = E[u p_k²] on the
    diagonal and b_k beside it. Returns the order that was reached before b² vanished.
    """
    previous = work[0]
    current = work[1]
    for i in range(len(nodes)):
        previous[i] = 0.0
        current[i] = 1.0
    order = 0
    off_diagonal = 0.0
    while True:
        for i in range(len(nodes)):
            jacobi[order, order] += weights[i] * (1 - nodes[i]) * current[i] * current[i]
        square = 0.0
        for i in range(len(nodes)):
            previous[i] = (1 - nodes[i] - jacobi[order, order]) * current[
                i
            ] - off_diagonal * previous[i]
            square += weights[i] * previous[i] * previous[i]
        order += 1
        if order == len(jacobi) or not square > 1e-13 * jacobi[0, 0]:
            return order
        off_diagonal = math.sqrt(square)
        jacobi[order, order - 1] = jacobi[order - 1, order] = off_diagonal
        for i in range(len(nodes)):
            previous[i], current[i] = current[i], previous[i] / off_diagonal


def gauss_atoms(nodes: Floats, weights: Floats, family: int) -> tuple[Floats, Floats]:
    """Positive atoms with the same leading moments as these signed weights.

    It is the Gauss rule for the weights times t^family, with the remaining mass at certainty.
    """
    weights = weights * nodes**family
    mass = weights.sum()
    if not mass > 0:
        return np.ones(1), np.ones(1)
    max_order = len(nodes) // 3
    jacobi = np.zeros((max_order, max_order))
    reached = _stieltjes(nodes, weights / mass, work=np.empty((2, len(nodes))), jacobi=jacobi)
    for order in range(reached, 0, -1):
        gaps, vectors = np.linalg.eigh(jacobi[:order, :order])
        t = (1 - gaps).clip(1e-3, 1)
        masses = mass * vectors[0] ** 2 / t**family
        # Rounding can put an atom out of range, or give one near certainty an impossible mass.
        if gaps[0] > -1e-9 and gaps[-1] < 1 and masses.sum() < 1 + 1e-6:
            break
    return np.append(np.sqrt(1 - t**4), 1), np.append(masses, max(1 - masses.sum(), 0))
