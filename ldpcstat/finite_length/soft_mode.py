"""The soft mode: the small change to the messages that neither grows nor fades at a fold.

Whether a finite frame passes the fold depends on this one direction, so `width` needs it for α.

Give each message a little Gaussian information, of variance V in h = L/2. One iteration maps the
measure μ = E[V; |L|] linearly, and the soft mode is its eigenvector with the eigenvalue 1.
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
"""Up to this size, all eigenvalues are quicker to find than the largest alone."""


@cache
def _carriers(basis: Basis, only_erases: bool) -> Floats:
    """How a node passes μ on, indexed [operation, other input, μ in, μ out].

    A variable keeps V, and a check shrinks it by (∂h_out/∂h_in)².
    """
    own = basis.variance[None, 1:]
    other = basis.variance[:, None]
    result = tensors(basis).copy()
    result[CHECK, :, 1:] *= ((1 - other) * (own / (own + other - own * other)) ** 2)[..., None]
    idle = slice(-1 if only_erases else 1)  # certain bits gain nothing, and others do not occur
    result[:, :, idle] = result[..., idle] = 0
    return result


def soft_mode(model: Model, basis: Basis, values: Floats) -> tuple[float, Floats]:
    """The largest eigenvalue, and μ in each register. `values` holds the densities."""
    tape = model.tape
    carriers = _carriers(basis, model.is_exact)
    n = basis.size
    rows = tape.operations[: tape.update_length]
    matrices = np.zeros((len(rows), 2, n * n))
    measures = np.zeros_like(values)
    for operation in VARIABLE, CHECK:
        chosen = rows[:, 0] == operation
        others = values[rows[chosen][:, [3, 2]].ravel()]
        matrices[chosen] = (others @ carriers[operation].reshape(n, -1)).reshape(-1, 2, n * n)
    state = slice(STATE, STATE + len(tape.outputs))

    def step(vector: Floats) -> Floats:
        measures[state] = vector.reshape(-1, n)
        _carry(rows, tape.shares, matrices, measures)
        return measures[tape.outputs].ravel()

    start = (values[state] * basis.variance).ravel()
    if len(start) <= _DENSE_SIZE:
        matrix = np.transpose([step(unit) for unit in np.eye(len(start))])
        eigenvalues, vectors = np.linalg.eig(matrix)
    else:
        operator = LinearOperator((len(start), len(start)), matvec=step, dtype=float)
        try:
            eigenvalues, vectors = eigs(
                operator, k=1, which="LR", v0=step(start), tol=1e-8, maxiter=100
            )
        except ArpackNoConvergence:
            return np.nan, measures
    largest = eigenvalues.real.argmax()
    step(vectors[:, largest].real)  # this fills `measures` with the mode
    return float(eigenvalues[largest].real), measures


@kernel
def _carry(rows: Integers, shares: Floats, matrices: Floats, measures: Floats) -> None:
    """One linearised iteration, along the tape's rows (operation, target, input a, input b).

    A variable or a check gives μ_target = μ_a M_a + μ_b M_b, where `matrices` holds each input's M,
    the carrier at the other input's density. A mixture sets or adds share × μ_a.
    """
    n = measures.shape[1]
    for i in range(len(rows)):
        operation = rows[i, 0]
        target = measures[rows[i, 1]]
        if operation <= SET:
            for k in range(n):
                target[k] = 0.0
        if operation <= CHECK:
            for side in range(2):
                for j in range(n):
                    weight = measures[rows[i, 2 + side], j]
                    row = matrices[i, side, j * n :]
                    for k in range(n):
                        target[k] += weight * row[k]
        elif operation <= ADD:
            for k in range(n):
                target[k] += shares[i] * measures[rows[i, 2], k]
