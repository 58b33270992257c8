"""α, which says how wide the waterfall is.

A frame of n bits has a threshold of its own, with standard deviation α/√n. The (3,6) code on the
erasure channel has α = 0.56, so at n = 10,000 its frames' thresholds scatter by 0.0056.

    α = √(variance of the force on the soft mode) / |∂ force / ∂ noise|

The force is how far one iteration moves the messages along the soft mode: a sum over the nodes.
With Z a node's partition function, a_j = ∂ ln Z/∂h_j and w = ∂² ln Z/∂h_j ∂h_k, a node adds
s = Σ_j E[V_j a_j²]/2 to the force, and Σ_{j<k} E[V_j V_k (a_j² a_k²/2 + 2 a_j a_k w)] − s² to its
variance. Edges count negatively, as variables with two inputs.
"""

import math
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.codes.ensemble import Node, Prior
from ldpcstat.solver.basis import Basis, tensors
from ldpcstat.solver.model import Model
from ldpcstat.solver.tape import CERTAIN, CHECK, PRIORS, STATE, USELESS, VARIABLE

_LARGEST_FIELD = 30.0


class _Tables(NamedTuple):
    """The terms of a node's force and variance, at each node of the basis."""

    single: Floats
    """a_j²/2, indexed [input j, the rest of the node]."""
    pair: Floats
    """a_j² a_k²/2 + 2 a_j a_k w, indexed [input j, input k, the rest of the node]."""


def _neutral_index(operation: int) -> int:
    """The basis node that changes nothing: an erasure at a variable, and certainty at a check."""
    return -1 if operation == VARIABLE else 0


@cache
def _tables(basis: Basis, operation: int, only_erases: bool) -> _Tables:
    pair = np.zeros((basis.size,) * 3)
    single = np.zeros_like(pair[0])
    if only_erases:  # there an erased message becomes known, at the rate V
        single[-1, 0] = 1
        if operation == VARIABLE:
            pair[-1, -1, 0] = 2
        return _Tables(single=single, pair=pair)
    sizes = (basis.magnitudes / 2).clip(max=_LARGEST_FIELD)
    for signs in product((1, -1), repeat=3):
        fields = np.ix_(*(sign * sizes for sign in signs))
        j, k, rest = (1 / (1 + np.exp(-2 * field)) for field in fields)
        a_j, a_k, w = _slopes(operation, *fields)
        pair += j * k * rest * a_j * a_k * (a_j * a_k / 2 + 2 * w)
        if signs[1] > 0:  # with k at the node that changes nothing
            single += (j * rest * a_j**2 / 2)[:, _neutral_index(operation)]
    return _Tables(single=single, pair=pair)


def _slopes(operation: int, h_j: Floats, h_k: Floats, h_rest: Floats) -> tuple[Floats, ...]:
    """The derivatives a_j, a_k and w of ln Z, at these fields."""
    j, k, rest = np.tanh(h_j), np.tanh(h_k), np.tanh(h_rest)
    if operation == VARIABLE:
        mean = np.tanh(h_j + h_k + h_rest)
        return mean - j, mean - k, 1 - mean**2
    free_j = 1 - j**2
    free_k = 1 - k**2
    total = (1 + j * k * rest).clip(min=1e-30)
    return free_j * k * rest / total, free_k * j * rest / total, free_j * free_k * rest / total**2


class _Side:
    """The variables or the checks, with the density and μ that reach them on each edge type."""

    def __init__(
        self, basis: Basis, operation: int, tables: _Tables, values: Floats, measures: Floats
    ) -> None:
        self._size = basis.size
        self._tables = tables
        self._values = values
        self._measures = measures
        self._tensor = tensors(basis)[operation].reshape(basis.size, -1)
        self._neutral = np.eye(basis.size)[_neutral_index(operation)]
        self._powers: dict[tuple[int, int], Floats] = {}

    def _matrix(self, density: Floats) -> Floats:
        """The matrix that combines any density with this one."""
        return (density @ self._tensor).reshape(self._size, -1)

    def _power(self, edge: int, count: int) -> Floats:
        """The density of this many inputs of one edge type, combined."""
        if count == 0:
            return self._neutral
        if count == 1:
            return self._values[edge]
        if (edge, count) not in self._powers:
            half = self._power(edge, count // 2)
            rest = self._power(edge, count - count // 2)
            self._powers[edge, count] = half @ self._matrix(rest)
        return self._powers[edge, count]

    def priors(self, node: Node, values: Floats) -> Floats:
        """A variable's prior, and its derivative if it is sent. `values` is as in `width`."""
        own = values[[PRIORS[node.prior], -1]]
        if node.copies == 1:
            return own
        with_others = np.linalg.matrix_power(self._matrix(own[0]), node.copies - 1)
        return np.asarray(own @ with_others * [[1], [node.copies]])

    def terms(self, node: Node, priors: Floats) -> tuple[Floats, float]:
        """The node's force s with each of these priors, and its variance with the first."""
        n = self._size
        single, pair = self._tables
        wholes = [self._matrix(self._power(*port)) for port in node.ports]
        afters = [self._neutral]
        for whole in wholes[:0:-1]:
            afters.append(afters[-1] @ whole)
        # Ports are taken in one by one. `marked[j]` is the rest of the node so far, summed over
        # each earlier input that could be set aside at node j with its μ.
        plain = np.array([self._neutral])
        marked = np.zeros((n, n))
        pairs = 0.0
        with_prior = self._matrix(priors[0])
        for (edge, degree), whole in zip(node.ports, wholes, strict=True):
            measure = self._measures[edge]
            fewer = self._matrix(self._power(edge, degree - 1))
            table = (measure @ pair.reshape(n, -1)).reshape(n, n)
            outside = self._matrix(afters.pop() @ with_prior)
            pairs += degree * np.vdot(table, marked @ fewer @ outside)
            if degree > 1:
                rest = plain[0] @ self._matrix(self._power(edge, degree - 2)) @ outside
                pairs += math.comb(degree, 2) * measure @ table @ rest
            marked = marked @ whole + degree * np.outer(measure, plain @ fewer)
            plain = plain @ whole
        forces = np.array([np.vdot(single, marked @ self._matrix(prior)) for prior in priors])
        return forces, float(pairs - forces[0] ** 2)


def width(model: Model, basis: Basis, values: Floats, measures: Floats) -> float:
    """α in the noise coordinate. The last row of `values` is the channel's derivative."""
    ensemble = model.ensemble
    to_variables = model.tape.to_variables
    state = slice(STATE, STATE + model.edge_types)
    variable_tables = _tables(basis, VARIABLE, model.is_exact)
    check_tables = _tables(basis, CHECK, model.is_exact)
    variables = _Side(
        basis, VARIABLE, variable_tables, values[to_variables], measures[to_variables]
    )
    checks = _Side(basis, CHECK, check_tables, values[state], measures[state])
    force = variance = 0.0
    for node in ensemble.variables:
        forces, node_variance = variables.terms(node, variables.priors(node, values))
        if node.prior == Prior.CHANNEL:  # only a sent bit feels the noise
            force += node.share * forces[1]
        variance += node.share * node_variance
    for node in ensemble.checks:
        _, node_variance = checks.terms(node, values[[CERTAIN]])
        variance += node.share * node_variance
    single = variable_tables.single
    pair = variable_tables.pair @ values[USELESS]
    for variable_end, check_end, edges in ensemble.links:
        inward = to_variables[variable_end]
        outward = STATE + check_end
        mean = measures[inward] @ single @ values[outward]
        mean += measures[outward] @ single @ values[inward]
        variance -= edges * (measures[inward] @ pair @ measures[outward] - mean**2)
    return math.sqrt(variance * ensemble.sent) / abs(force) if variance > 0 else math.nan
