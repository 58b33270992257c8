"""The direction in which a solution is free to move at a fold.

Give each message a little Gaussian information, of variance V in h = L/2. The measure μ = E[V; |L|]
passes through the tape linearly, and at a fold that map has the eigenvalue 1.
"""

from functools import cache

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.solver.basis import Basis, tensors
from ldpcstat.solver.model import Model
from ldpcstat.solver.tape import ADD, CHECK, SET, STATE, VARIABLE

_DENSE_SIZE = 100


@cache
def _carriers(onto: Basis, only_erases: bool) -> Floats:
    """[operation, other input, μ in, μ out]. A check shrinks V by (∂h_out/∂h_in)²."""
    own, other = onto.variance[None, 1:], onto.variance[:, None]
    result = tensors(onto).copy()
    result[CHECK, :, 1:] *= ((1 - other) * (own / (own + other - own * other)) ** 2)[..., None]
    idle = slice(-1 if only_erases else 1)  # certain bits gain nothing, and others do not occur
    result[:, :, idle] = result[..., idle] = 0
    return result


def soft_mode(model: Model, onto: Basis, values: Floats) -> tuple[float, Floats]:
    """The largest eigenvalue, and μ in each register. `values` holds the densities."""
    tape, carriers = model.tape, _carriers(onto, model.is_exact)
    n, rows = onto.size, tape.operations[: tape.update_length]
    matrices, measures = np.zeros((len(rows), 2, n * n)), np.zeros_like(values)
    for operation in VARIABLE, CHECK:
        chosen = rows[:, 0] == operation
        others = values[rows[chosen][:, [3, 2]].ravel()]
        matrices[chosen] = (others @ carriers[operation].reshape(n, -1)).reshape(-1, 2, n * n)
    state = slice(STATE, STATE + len(tape.outputs))

    def step(vector: Floats) -> Floats:
        measures[state] = vector.reshape(-1, n)
        _carry(rows, tape.shares, matrices, measures)
        return measures[tape.outputs].ravel()

    start = (values[state] * onto.variance).ravel()
    if len(start) <= _DENSE_SIZE:
        roots, vectors = np.linalg.eig(np.transpose([step(unit) for unit in np.eye(len(start))]))
    else:
        operator = LinearOperator((len(start),) * 2, step, dtype=float)
        try:
            roots, vectors = eigs(operator, 1, which="LR", v0=step(start), tol=1e-8, maxiter=100)
        except ArpackNoConvergence:
            return np.nan, measures
    step(vectors[:, best := roots.real.argmax()].real)
    return float(roots[best].real), measures


@kernel
def _carry(rows: Integers, shares: Floats, matrices: Floats, measures: Floats) -> None:
    n = measures.shape[1]
    for i in range(len(rows)):
        operation, target = rows[i, 0], measures[rows[i, 1]]
        if operation <= SET:
            for k in range(n):
                target[k] = 0.0
        if operation <= CHECK:
            for side in range(2):
                for j in range(n):
                    weight, row = measures[rows[i, 2 + side], j], matrices[i, side, j * n :]
                    for k in range(n):
                        target[k] += weight * row[k]
        elif operation <= ADD:
            for k in range(n):
                target[k] += shares[i] * measures[rows[i, 2], k]
