"""Newton's method for x = T(x; noise), with the noise as one more unknown.

The extra equation holds a linear mix of the edge entropies and the noise coordinate fixed; an
*aim* is the coefficients of that mix. The Jacobian is never formed. Its eigenvalues fall off fast,
so GMRES needs few products with it, at any number of edge types.
"""

import math

from ldpcstat._support.arrays import Floats
from ldpcstat._support.kernels.jit import helper
from ldpcstat.solver.system import NORMAL, RESIDUAL, STEP, System
from ldpcstat.solver.update import differentiate, largest_entropy, update
from ldpcstat.solver.vectors import add, assign, dot

_MAX_ROUNDS = 12


@helper
def _solve_linear(
    system: System, aim: Floats, scale: float, accuracy: float, solution: Floats
) -> bool:
    """Solve Newton's linear system for (dx, dc) by GMRES, and return whether that worked.

        (I − ∂T/∂x) dx − ∂T/∂c dc = r
        Σ_edges aim[edge] H(dx[edge]) + aim[−1] dc = s

    Here c is the coordinate, and (r, s) is the RESIDUAL row. The coordinate is counted in units
    of 1/scale, to balance it against the densities.
    """
    n = system.nodes
    size = system.size
    krylov = system.krylov
    upper = system.hessenberg
    width = size + n
    depth = len(krylov) - 1
    normal = system.scratch[NORMAL]
    right_side = system.scratch[RESIDUAL]
    cosines = upper[depth]
    sines = upper[depth + 1]
    reduced = upper[depth + 2]
    for edge in range(len(system.outputs)):
        assign(normal, edge * n, aim[edge], system.entropy, 0, n)
    normal[size] = aim[len(system.outputs)] / scale
    stretch = 1 / math.sqrt(dot(normal, 0, normal, 0, width))
    right_side[size] *= stretch
    initial_norm = math.sqrt(dot(right_side, 0, right_side, 0, width))
    assign(solution, 0, 0.0, right_side, 0, width)
    if not initial_norm > 0:
        return initial_norm == 0
    assign(krylov, 0, 1 / initial_norm, right_side, 0, width)
    reduced[0] = initial_norm
    used = 0
    while used < depth and abs(reduced[used]) > accuracy * initial_norm:
        last = krylov[used]
        new = krylov[used + 1]
        column = upper[used]
        # The product of Newton's matrix with the last vector.
        differentiate(system, last, last[size] / scale, system.update_length)
        assign(new, 0, 1.0, last, 0, width)
        for edge in range(len(system.outputs)):
            add(new, edge * n, -1.0, system.changes, system.outputs[edge] * n, n)
        new[size] = stretch * dot(normal, 0, last, 0, width)
        # Gram-Schmidt against all earlier vectors.
        for i in range(used + 1):
            column[i] = dot(new, 0, krylov, i * width, width)
            add(new, 0, -column[i], krylov, i * width, width)
        length = math.sqrt(dot(new, 0, new, 0, width))
        assign(new, 0, 1 / max(length, 1e-300), new, 0, width)
        # Givens rotations keep the matrix triangular.
        for i in range(used):
            rotated = cosines[i] * column[i] + sines[i] * column[i + 1]
            column[i + 1] = cosines[i] * column[i + 1] - sines[i] * column[i]
            column[i] = rotated
        diagonal = math.sqrt(column[used] * column[used] + length * length)
        cosines[used] = column[used] / diagonal
        sines[used] = length / diagonal
        column[used] = diagonal
        reduced[used + 1] = -sines[used] * reduced[used]
        reduced[used] *= cosines[used]
        used += 1
    # Back substitution gives each vector's part in the solution.
    for i in range(used - 1, -1, -1):
        for j in range(i + 1, used):
            reduced[i] -= upper[j, i] * reduced[j]
        reduced[i] /= upper[i, i]
        add(solution, 0, reduced[i], krylov, i * width, width)
    solution[size] /= scale
    return bool(abs(reduced[used]) <= 1e-3 * initial_norm)


@helper
def converge(system: System, point: Floats, aim: Floats, precision: float) -> bool:
    """Solve x = T(x; c) in place by Newton's method, and return whether it converged.

    Each step solves (I − ∂T/∂x) dx − ∂T/∂c dc = T(x; c) − x, and leaves the mix that `aim` gives
    unchanged. The last step is below `precision`, so the error is far below it.
    """
    n = system.nodes
    size = system.size
    residual = system.scratch[RESIDUAL]
    step = system.scratch[STEP]
    step_length = math.inf
    for iteration in range(_MAX_ROUNDS):
        update(system, point)
        if step_length < precision:
            return True
        assign(residual, 0, -1.0, point, 0, size)
        for edge in range(len(system.outputs)):
            add(residual, edge * n, 1.0, system.values, system.outputs[edge] * n, n)
        residual[size] = 0.0
        if dot(residual, 0, residual, 0, size) < 1e-31 * len(system.outputs):
            return True
        scale = largest_entropy(system, point)
        solved = _solve_linear(system, aim, scale, max(precision, 1e-6), step)
        previous_length = step_length
        step_length = math.sqrt(
            dot(step, 0, step, 0, size) / (scale * scale) + step[size] * step[size]
        )
        longest = 2 * previous_length if iteration > 1 else math.inf
        if not solved or not step_length < longest:  # written so that NaN fails too
            return False
        add(point, 0, 1.0, step, 0, size + n)
    return False


@helper
def direction(
    system: System, point: Floats, aim: Floats, precision: float, tangent: Floats, erasing: float
) -> bool:
    """Find the tangent of the curve at the point last settled, and return whether that worked.

    It solves (I − ∂T/∂x) dx − ∂T/∂c dc = 0, scaled to advance `aim` by one. With `erasing` 1 in
    place of 0, the right side is blank − x and `aim` stays fixed: that is how the solution moves
    if messages are erased at random.
    """
    residual = system.scratch[RESIDUAL]
    assign(residual, 0, -erasing, point, 0, system.size)
    for edge in range(len(system.outputs)):
        residual[(edge + 1) * system.nodes - 1] += erasing
    residual[system.size] = 1 - erasing
    return _solve_linear(system, aim, largest_entropy(system, point), precision * 1e-3, tangent)
