"""How the noise at each point of the curve moves with λ and ρ, at fixed message entropy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.codes import Irregular
from ldpcstat.solver.basis import Basis, tensors
from ldpcstat.solver.model import Model
from ldpcstat.solver.tape import CHANNEL, CHECK, VARIABLE
from ldpcstat.solver.update import observe


class _LinearisedNodes(NamedTuple):
    """The update at the variables or at the checks, at each point of the curve."""

    output: Floats
    """[point, coefficient]: the outgoing density, averaged over the degrees."""
    by_share: Floats
    """[point, degree, coefficient]: its change as edges move to that degree."""
    by_input: Floats
    """[point, coefficient, coefficient]: its derivative by the incoming density."""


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
    code = model.code
    assert isinstance(code, Irregular)
    system = model.system(basis)
    size = basis.size
    registers = np.empty((3, len(points), size))
    for index, point in enumerate(points):
        observe(system, point)
        registers[:, index] = system.values[[model.tape.to_variables[0], CHANNEL, -1]]
    to_variables, channel, channel_slope = registers
    to_checks = points[:, :size]

    checks = _linearise(basis, CHECK, to_checks, code.check_shares, check_degrees)
    variables = _linearise(basis, VARIABLE, to_variables, code.variable_shares, variable_degrees)
    with_channel = _convolution(basis, VARIABLE, channel)
    through_variables = variables.by_input @ with_channel
    jacobian = checks.by_input @ through_variables
    jacobian -= jacobian.sum(axis=2, keepdims=True) * to_checks[:, None]  # the normalisation
    by_noise = (channel_slope[:, None] @ _convolution(basis, VARIABLE, variables.output))[:, 0]

    # The transposed Newton matrix of the fixed-point equations, with the entropy held fixed.
    newton = np.zeros((len(points), size + 1, size + 1))
    newton[:, :size, :size] = np.eye(size) - jacobian
    newton[:, size, :size] = -by_noise
    newton[:, :size, size] = basis.entropy
    adjoint = np.linalg.solve(newton, np.eye(size + 1)[size])[:, :size, None]
    by_variable_degree = variables.by_share @ (with_channel @ adjoint)
    by_check_degree = checks.by_share @ (through_variables @ adjoint)
    return np.hstack([by_variable_degree[..., 0], by_check_degree[..., 0]])


def _convolution(basis: Basis, operation: int, densities: Floats) -> Floats:
    """For each density, the matrix that convolves another with it at a variable or a check."""
    size = basis.size
    return (densities @ tensors(basis)[operation].reshape(size, -1)).reshape(-1, size, size)


def _linearise(
    basis: Basis,
    operation: int,
    incoming: Floats,
    shares: dict[int, float],
    degrees: Sequence[int],
) -> _LinearisedNodes:
    """A node of degree d sends the convolution of d − 1 copies of the incoming density."""
    convolve = _convolution(basis, operation, incoming)
    powers = np.zeros((max(*degrees, *shares), len(incoming), 1, basis.size))
    identity = -1 if operation == VARIABLE else 0  # an erasure, or else a certain message
    powers[0, :, 0, identity] = 1
    for exponent in range(1, len(powers)):
        np.matmul(powers[exponent - 1], convolve, out=powers[exponent])
    powers = powers[:, :, 0] / powers.sum(axis=3)

    used_degrees = np.array(list(shares))
    weights = np.array(list(shares.values()))
    output = np.tensordot(weights, powers[used_degrees - 1], 1)
    derivative = np.tensordot(weights * (used_degrees - 1), powers[used_degrees - 2], 1)
    return _LinearisedNodes(
        output=output,
        by_share=(powers[np.array(degrees) - 1] - output).transpose(1, 0, 2),
        by_input=_convolution(basis, operation, derivative),
    )
