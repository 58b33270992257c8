"""A symmetric density as signed weights on Chebyshev nodes of t = sech(|L|/2)^(1/2).

Node 0 is certainty and the last node is no knowledge. The weights give the exact mean of every
function in the basis, and both node operations are bilinear, so each is a fixed tensor.

There are two families. The *full* one holds the polynomials in t. The *flat* one leaves out t and
t², which fade more slowly than the true errors near the ferromagnet and so make false instabilities
there. The full one is the more accurate for codes of high rate. For the highest rates, `moments`
has a basis of another kind.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cache

import numpy as np

from ldpcstat._support.arrays import Floats, aligned_zeros
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.channels.base import Atoms, bhattacharyya, entropy, error_probability

SIZES = (8, 16, 24, 32, 48, 64)
"""Multiples of the vector width, in the order in which they are tried."""
# Each family goes by its lowest power of t after the constant.
FULL = 1
FLAT = 3


class Basis(ABC):
    """Nodes |L|, from certainty down to no knowledge, and how an atom is spread over them."""

    def __init__(self, magnitudes: Floats) -> None:
        self.size = len(magnitudes)
        self.magnitudes = magnitudes
        self.entropy = entropy(magnitudes)
        self.variance = bhattacharyya(magnitudes) ** 2
        """The variance of the bit at each node, 1 − tanh²(L/2)."""

    @abstractmethod
    def rows(self, magnitudes: Floats) -> Floats:
        """The weights of an atom at each of these values of |L|, along a new last axis."""

    @abstractmethod
    def resized(self, size: int) -> "Basis":
        """The basis of the same kind with this many nodes."""

    def project(self, atoms: Atoms) -> Floats:
        """The weights of a distribution of |L|."""
        return atoms.weights @ self.rows(atoms.magnitudes)

    def finer(self) -> Iterator["Basis"]:
        """The larger bases of the same kind, in order of size."""
        return (self.resized(size) for size in SIZES if size > self.size)

    def coarser(self) -> "Basis":
        """The next smaller basis of the same kind."""
        return self.resized(SIZES[SIZES.index(self.size) - 1])


class Polynomials(Basis):
    """The constant and the powers of t from t^family up, on Chebyshev-Lobatto nodes."""

    def __init__(self, size: int, family: int) -> None:
        skipped = 1 if family == FLAT else 0  # the flat family has no node next to certainty
        nodes = np.sin(np.linspace(0, np.pi / 2, size + skipped)) ** 2
        self.family = family
        self.nodes = np.append(0, nodes[1 + skipped :])
        inner = self.nodes[1:]
        gaps = 4 * (inner[:, None] - inner) + np.eye(size - 1)
        self._barycentric = np.append(0, 1 / (gaps.prod(axis=1) * inner**family))
        super().__init__(np.append(np.inf, 2 * np.arccosh(inner**-2.0)))

    def rows(self, magnitudes: Floats) -> Floats:
        points = np.sqrt(bhattacharyya(magnitudes)).ravel()
        rows = np.zeros((points.size, self.size))
        _lagrange(self.nodes, self._barycentric, self.family, points, rows)
        return rows.reshape(*magnitudes.shape, self.size)

    def resized(self, size: int) -> "Polynomials":
        return basis(size, self.family)


@cache
def basis(size: int, family: int) -> Polynomials:
    """The polynomial basis of this size and family. It is shared, so caches can key on it."""
    return Polynomials(size, family)


@cache
def transfer(source: Basis, target: Basis) -> Floats:
    """The matrix that carries weights from one basis to another."""
    return target.rows(source.magnitudes)


@cache
def tensors(of: Basis) -> Floats:
    """[operation, a, b, :] holds node a combined with node b, at a variable (0) or a check (1).

    With q the probability that the two signs disagree, a ⊛ b is an atom at a + b with weight 1 − q
    and one at |a − b| with weight q, and a ⊞ b is one atom at log((1 − q)/q).
    """
    a, b = np.meshgrid(of.magnitudes[1:], of.magnitudes[1:])
    wrong_a = error_probability(a)
    wrong_b = error_probability(b)
    disagree = wrong_a * (1 - wrong_b) + wrong_b * (1 - wrong_a)
    result = aligned_zeros(2, of.size, of.size, of.size)
    result[0, 1:, 1:] = (1 - disagree)[..., None] * of.rows(a + b)
    result[0, 1:, 1:] += disagree[..., None] * of.rows(abs(a - b))
    result[1, 1:, 1:] = of.rows(np.log((1 - disagree) / disagree))
    # The ends are exact, which keeps the ferromagnet, the paramagnet and erasures exact too.
    identity = np.eye(of.size)
    for operation, (neutral, absorbing) in enumerate([(-1, 0), (0, -1)]):
        result[operation, neutral] = result[operation, :, neutral] = identity
        result[operation, absorbing] = result[operation, :, absorbing] = identity[absorbing]
    return result


@kernel
def _lagrange(nodes: Floats, barycentric: Floats, power: int, points: Floats, rows: Floats) -> None:
    """Fill each row with the Lagrange basis at one of the points t, by the barycentric formula.

        row[j] = barycentric[j] · t^power · Π 4(t − t_k), over the nodes k other than 0 and j

    Node 0, which is certainty, takes what is left of 1. The factors 4 keep the product in range.
    """
    for i in range(len(points)):
        product = points[i] ** power
        exact_node = 0
        for j in range(1, len(nodes)):
            product *= 4 * (points[i] - nodes[j])
            if points[i] == nodes[j]:
                exact_node = j
        if exact_node:
            rows[i, exact_node] = 1.0
            continue
        rest = 1.0
        for j in range(1, len(nodes)):
            rows[i, j] = product * barycentric[j] / (4 * (points[i] - nodes[j]))
            rest -= rows[i, j]
        rows[i, 0] = rest


def rebase(point: Floats, source: Basis, target: Basis) -> Floats:
    """A point in another basis. Its noise coordinate sits on node 0, which maps to itself."""
    return (point.reshape(-1, source.size) @ transfer(source, target)).ravel()
