"""How the noise at each point of the curve moves with λ and ρ, at fixed message entropy."""

from collections.abc import Sequence

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.codes import Irregular
from ldpcstat.solver.basis import Basis, tensors
from ldpcstat.solver.model import Model
from ldpcstat.solver.tape import CHANNEL, CHECK, VARIABLE
from ldpcstat.solver.update import observe


def noise_gradients(
    model: Model,
    basis: Basis,
    points: Floats,
    variable_degrees: Sequence[int],
    check_degrees: Sequence[int],
) -> Floats:
    """[point, degree]: the slope of the noise coordinate as edges move to that degree.

    One adjoint solve for each point serves every degree. The variable degrees come first.
    """
    code, system, n = model.code, model.system(basis), basis.size
    assert isinstance(code, Irregular)
    registers = np.empty((3, len(points), n))
    for i, point in enumerate(points):
        observe(system, point)
        registers[:, i] = system.values[[model.tape.to_variables[0], CHANNEL, -1]]
    to_variables, channel, channel_slope = registers

    def matrix(operation: int, densities: Floats) -> Floats:
        return (densities @ tensors(basis)[operation].reshape(n, -1)).reshape(-1, n, n)

    def side(
        operation: int, densities: Floats, shares: dict[int, float], degrees: Sequence[int]
    ) -> tuple[Floats, Floats, Floats]:
        """The mean reply, each degree's departure from it, and its derivative."""
        step = matrix(operation, densities)
        powers = np.zeros((max(*degrees, *shares), len(points), 1, n))
        powers[0, :, 0, -1 if operation == VARIABLE else 0] = 1
        for exponent in range(1, len(powers)):
            np.matmul(powers[exponent - 1], step, out=powers[exponent])
        powers = powers[:, :, 0] / powers.sum(axis=3)
        used, weights = np.array(list(shares)), np.array(list(shares.values()))
        mean = np.tensordot(weights, powers[used - 1], 1)
        slope = matrix(operation, np.tensordot(weights * (used - 1), powers[used - 2], 1))
        return mean, (powers[np.array(degrees) - 1] - mean).transpose(1, 0, 2), slope

    _, by_check, check_slope = side(CHECK, points[:, :n], code.check_shares, check_degrees)
    mean, by_variable, slope = side(VARIABLE, to_variables, code.variable_shares, variable_degrees)
    with_channel = matrix(VARIABLE, channel)
    through_variables = slope @ with_channel
    jacobian = check_slope @ through_variables
    jacobian -= jacobian.sum(axis=2, keepdims=True) * points[:, None, :n]  # the normalisation

    newton = np.zeros((len(points), n + 1, n + 1))
    newton[:, :n, :n] = np.eye(n) - jacobian
    newton[:, n, :n] = -(channel_slope[:, None] @ matrix(VARIABLE, mean))[:, 0]
    newton[:, :n, n] = basis.entropy
    adjoint = np.linalg.solve(newton, np.eye(n + 1)[n])[:, :n, None]
    parts = by_variable @ (with_channel @ adjoint), by_check @ (through_variables @ adjoint)
    return np.hstack([part[..., 0] for part in parts])
