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
    """GMRES on the RESIDUAL row. The noise is counted in units of 1/scale, to balance it."""
    n, size, krylov, upper = system.nodes, system.size, system.krylov, system.hessenberg
    width, depth = size + n, len(krylov) - 1
    normal, right = system.scratch[NORMAL], system.scratch[RESIDUAL]
    cosines, sines, reduced = upper[depth], upper[depth + 1], upper[depth + 2]
    for edge in range(len(system.outputs)):
        assign(normal, edge * n, aim[edge], system.entropy, 0, n)
    normal[size] = aim[len(system.outputs)] / scale
    stretch = 1 / math.sqrt(dot(normal, 0, normal, 0, width))
    right[size] *= stretch
    start = math.sqrt(dot(right, 0, right, 0, width))
    assign(solution, 0, 0.0, right, 0, width)
    if not start > 0:
        return start == 0
    assign(krylov, 0, 1 / start, right, 0, width)
    reduced[0], used = start, 0
    while used < depth and abs(reduced[used]) > accuracy * start:
        last, new, column = krylov[used], krylov[used + 1], upper[used]
        differentiate(system, last, last[size] / scale, system.update_length)
        assign(new, 0, 1.0, last, 0, width)
        for edge in range(len(system.outputs)):
            add(new, edge * n, -1.0, system.changes, system.outputs[edge] * n, n)
        new[size] = stretch * dot(normal, 0, last, 0, width)
        for i in range(used + 1):
            column[i] = dot(new, 0, krylov, i * width, width)
            add(new, 0, -column[i], krylov, i * width, width)
        length = math.sqrt(dot(new, 0, new, 0, width))
        assign(new, 0, 1 / max(length, 1e-300), new, 0, width)
        for i in range(used):
            turned = cosines[i] * column[i] + sines[i] * column[i + 1]
            column[i + 1] = cosines[i] * column[i + 1] - sines[i] * column[i]
            column[i] = turned
        diagonal = math.sqrt(column[used] * column[used] + length * length)
        cosines[used], sines[used] = column[used] / diagonal, length / diagonal
        column[used] = diagonal
        reduced[used + 1] = -sines[used] * reduced[used]
        reduced[used] *= cosines[used]
        used += 1
    for i in range(used - 1, -1, -1):
        for j in range(i + 1, used):
            reduced[i] -= upper[j, i] * reduced[j]
        reduced[i] /= upper[i, i]
        add(solution, 0, reduced[i], krylov, i * width, width)
    solution[size] /= scale
    return bool(abs(reduced[used]) <= 1e-3 * start)


@helper
def converge(system: System, point: Floats, aim: Floats, precision: float) -> bool:
    """The last step is below `precision`, so the error is far below."""
    n, size = system.nodes, system.size
    residual, step = system.scratch[RESIDUAL], system.scratch[STEP]
    moved = math.inf
    for done in range(_MAX_ROUNDS):
        update(system, point)
        if moved < precision:
            return True
        assign(residual, 0, -1.0, point, 0, size)
        for edge in range(len(system.outputs)):
            add(residual, edge * n, 1.0, system.values, system.outputs[edge] * n, n)
        residual[size] = 0.0
        if dot(residual, 0, residual, 0, size) < 1e-31 * len(system.outputs):
            return True
        scale = largest_entropy(system, point)
        solved = _solve_linear(system, aim, scale, max(precision, 1e-6), step)
        before = moved
        moved = math.sqrt(dot(step, 0, step, 0, size) / (scale * scale) + step[size] * step[size])
        if not solved or not moved < (2 * before if done > 1 else math.inf):
            return False
        add(point, 0, 1.0, step, 0, size + n)
    return False


@helper
def direction(
    system: System, point: Floats, aim: Floats, precision: float, tangent: Floats, erasing: float
) -> bool:
    """The direction of the curve at the point last settled, scaled to advance `aim` by one.

    With `erasing` 1 in place of 0, it is how the solution moves if messages are erased at random.
    """
    residual = system.scratch[RESIDUAL]
    assign(residual, 0, -erasing, point, 0, system.size)
    for edge in range(len(system.outputs)):
        residual[(edge + 1) * system.nodes - 1] += erasing
    residual[system.size] = 1 - erasing
    return _solve_linear(system, aim, largest_entropy(system, point), precision * 1e-3, tangent)
