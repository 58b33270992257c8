"""α, the width of the waterfall: the random force on the soft mode, over the noise's force on it.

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
    single: Floats
    """[input j, the rest of the node]"""
    pair: Floats
    """[input j, input k, the rest of the node]"""


@cache
def _tables(onto: Basis, operation: int, only_erases: bool) -> _Tables:
    pair = np.zeros((onto.size,) * 3)
    single = np.zeros_like(pair[0])
    if only_erases:  # there an erased message becomes known, at the rate V
        single[-1, 0], pair[-1, -1, 0] = 1, 2 * (operation == VARIABLE)
        return _Tables(single, pair)
    sizes = (onto.magnitudes / 2).clip(max=_LARGEST_FIELD)
    for signs in product((1, -1), repeat=3):
        fields = np.ix_(*(sign * sizes for sign in signs))
        j, k, rest = (1 / (1 + np.exp(-2 * field)) for field in fields)
        first, second, mixed = _slopes(operation, *fields)
        pair += j * k * rest * first * second * (first * second / 2 + 2 * mixed)
        if signs[1] > 0:  # with k at the node that changes nothing
            single += (j * rest * first**2 / 2)[:, -1 if operation == VARIABLE else 0]
    return _Tables(single, pair)


def _slopes(operation: int, h_j: Floats, h_k: Floats, h_rest: Floats) -> tuple[Floats, ...]:
    """a_j, a_k and w."""
    j, k, rest = np.tanh(h_j), np.tanh(h_k), np.tanh(h_rest)
    if operation == VARIABLE:
        mean = np.tanh(h_j + h_k + h_rest)
        return mean - j, mean - k, 1 - mean**2
    free_j, free_k, total = 1 - j**2, 1 - k**2, (1 + j * k * rest).clip(min=1e-30)
    return free_j * k * rest / total, free_k * j * rest / total, free_j * free_k * rest / total**2


class _Side:
    """The variables or the checks, with the density and μ that reach them on each edge type."""

    def __init__(
        self, onto: Basis, operation: int, tables: _Tables, values: Floats, measures: Floats
    ) -> None:
        self._size, self._tables, self._values, self._measures = onto.size, tables, values, measures
        self._tensor = tensors(onto)[operation].reshape(onto.size, -1)
        self._neutral = np.eye(onto.size)[-1 if operation == VARIABLE else 0]
        self._powers: dict[tuple[int, int], Floats] = {}

    def _matrix(self, density: Floats) -> Floats:
        return (density @ self._tensor).reshape(self._size, -1)

    def _power(self, edge: int, count: int) -> Floats:
        if count < 2:
            return self._values[edge] if count else self._neutral
        if (edge, count) not in self._powers:
            half, rest = self._power(edge, count // 2), self._power(edge, count - count // 2)
            self._powers[edge, count] = half @ self._matrix(rest)
        return self._powers[edge, count]

    def terms(self, node: Node, priors: Floats) -> tuple[Floats, float]:
        """s with each of these priors, and the variance with the first."""
        n, (single, pair) = self._size, self._tables
        wholes = [self._matrix(self._power(*port)) for port in node.ports]
        afters = [self._neutral]
        for whole in wholes[:0:-1]:
            afters.append(afters[-1] @ whole)
        # Ports are taken in one by one. `marked[j]` is the rest of the node so far, summed over
        # each earlier input that could be set aside at node j with its μ.
        plain, marked, pairs = np.array([self._neutral]), np.zeros((n, n)), 0.0
        heard = self._matrix(priors[0])
        for (edge, degree), whole in zip(node.ports, wholes, strict=True):
            measure, fewer = self._measures[edge], self._matrix(self._power(edge, degree - 1))
            table = (measure @ pair.reshape(n, -1)).reshape(n, n)
            outside = self._matrix(afters.pop() @ heard)
            pairs += degree * np.vdot(table, marked @ fewer @ outside)
            if degree > 1:
                rest = plain[0] @ self._matrix(self._power(edge, degree - 2)) @ outside
                pairs += math.comb(degree, 2) * measure @ table @ rest
            marked = marked @ whole + degree * np.outer(measure, plain @ fewer)
            plain = plain @ whole
        forces = np.array([np.vdot(single, marked @ self._matrix(prior)) for prior in priors])
        return forces, float(pairs - forces[0] ** 2)


def width(model: Model, onto: Basis, values: Floats, measures: Floats) -> float:
    """α in the noise coordinate. The last row of `values` is the channel's derivative."""
    ensemble, to_variables = model.ensemble, model.tape.to_variables
    state = slice(STATE, STATE + model.edge_types)
    tables = [_tables(onto, operation, model.is_exact) for operation in (VARIABLE, CHECK)]
    variables = _Side(onto, VARIABLE, tables[0], values[to_variables], measures[to_variables])
    checks = _Side(onto, CHECK, tables[1], values[state], measures[state])
    force = variance = 0.0
    for node in ensemble.variables:
        forces, own = variables.terms(node, values[[PRIORS[node.prior], -1]])
        force += node.share * forces[1] * (node.prior == Prior.CHANNEL)
        variance += node.share * own
    for node in ensemble.checks:
        variance += node.share * checks.terms(node, values[[CERTAIN]])[1]
    single, pair = tables[0].single, tables[0].pair @ values[USELESS]
    for near, far, edges in ensemble.links:
        inward, outward = to_variables[near], STATE + far
        mean = measures[inward] @ single @ values[outward]
        mean += measures[outward] @ single @ values[inward]
        variance -= edges * (measures[inward] @ pair @ measures[outward] - mean**2)
    return math.sqrt(variance * ensemble.sent) / abs(force) if variance > 0 else math.nan
