"""Run the tape: the update T(x; noise), its derivative, and plain iteration."""

from ldpcstat._support.arrays import Floats
from ldpcstat._support.kernels.jit import helper, inlined, kernel
from ldpcstat.solver.channel_table import find_panel
from ldpcstat.solver.system import System
from ldpcstat.solver.tape import ADD, CHANNEL, CHECK, SET, STATE
from ldpcstat.solver.vectors import add, apply, apply_pair, assign, dot, expand, sum_of

SETTLED, DECODED, UNDECIDED, BROKEN = range(4)
"""How iteration ended: at rest, below the entropy floor, out of rounds, or blown up."""
_OVERHEAD = 300
"""What an operation costs besides its arithmetic, in multiplications."""


@helper
def run(system: System, start: int, stop: int) -> None:
    """Carry out these rows of the tape, each of which fills one register z.

    VARIABLE is z = x ⊛ y and CHECK is z = x ⊞ y, both as z[c] = Σ x[a] y[b] tensor[a, b, c].
    SET is z = share · x, ADD is z += share · x, and NORMALISE is z = x / Σ x.
    """
    n = system.nodes
    values = system.values
    rows = system.operations
    for i in range(start, stop):
        operation = rows[i, 0]
        target = rows[i, 1] * n
        first = rows[i, 2] * n
        if operation <= CHECK:
            matrix = rows[i, 4]
            if not system.ready[matrix]:
                expand(system.matrices, matrix * n * n, values, first, system.tensors[operation], n)
                system.ready[matrix] = True
            apply(values, target, rows[i, 3] * n, system.matrices, matrix * n * n, n)
        elif operation == ADD:
            add(values, target, system.shares[i], values, first, n)
        else:
            factor = system.shares[i] if operation == SET else 1 / sum_of(values, first, n)
            assign(values, target, factor, values, first, n)


@helper
def update(system: System, point: Floats) -> None:
    """Leave T(x; noise), one round of density evolution, in the output registers.

    The channel's density Σ_k series[k] T_k(u) and its derivative by the coordinate come first, by
    the recurrence of the Chebyshev polynomials T_k.
    """
    n = system.nodes
    values = system.values
    series = system.channel_series
    assign(values, STATE * n, 1.0, point, 0, system.size)
    panel, position, stretch = find_panel(system.panel_edges, point[system.size])
    terms = series.shape[1]
    slope_row = (len(values) - 1) * n
    assign(values, CHANNEL * n, 1.0, series, panel * terms * n, n)
    assign(values, slope_row, 0.0, series, 0, n)
    previous = 1.0
    value = position
    previous_slope = 0.0
    slope = 1.0
    for term in range(1, terms):
        add(values, CHANNEL * n, value, series, (panel * terms + term) * n, n)
        add(values, slope_row, slope * stretch, series, (panel * terms + term) * n, n)
        previous_slope, slope = slope, 2 * value + 2 * position * slope - previous_slope
        previous, value = value, 2 * position * value - previous
    for matrix in range(len(system.ready)):
        system.ready[matrix] = False
    run(system, 0, system.update_length)
    system.work[0] += system.update_length * (n * n * n // 2 + _OVERHEAD)


@helper
def differentiate(system: System, direction: Floats, noise_change: float, stop: int) -> None:
    """Carry a change of the state and the noise through the tape, at the last point updated.

    This leaves ∂T/∂x · direction + ∂T/∂noise · noise_change in `system.changes`. Both node
    operations follow the product rule, d(x ⊛ y) = dx ⊛ y + x ⊛ dy, and NORMALISE gives
    dz = dx − z Σ dx.
    """
    n = system.nodes
    values = system.values
    changes = system.changes
    rows = system.operations
    assign(changes, STATE * n, 1.0, direction, 0, system.size)
    assign(changes, CHANNEL * n, noise_change, values, (len(values) - 1) * n, n)
    system.work[0] += stop * (4 * n * n + _OVERHEAD)
    for i in range(stop):
        operation = rows[i, 0]
        target = rows[i, 1] * n
        first = rows[i, 2] * n
        if operation <= CHECK:
            second = rows[i, 3] * n
            left = rows[i, 4] * n * n
            right = rows[i, 5] * n * n
            if not system.ready[rows[i, 5]]:
                expand(system.matrices, right, values, second, system.tensors[operation], n)
                system.ready[rows[i, 5]] = True
            apply_pair(changes, target, first, second, system.matrices, right, left, n)
        elif operation == ADD:
            add(changes, target, system.shares[i], changes, first, n)
        elif operation == SET:
            assign(changes, target, system.shares[i], changes, first, n)
        else:
            add(changes, target, -sum_of(changes, target, n), values, target, n)


@helper
def weighted_entropy(system: System, registers: Floats) -> float:
    """S = Σ_r entropy_terms[r] · H(register r), in bits per sent bit.

    S is linear in the registers, so their derivatives give its derivative.
    """
    n = system.nodes
    result = 0.0
    for register in range(len(system.entropy_terms)):
        if system.entropy_terms[register]:
            entropy = dot(registers, register * n, system.entropy, 0, n)
            result += system.entropy_terms[register] * entropy
    return result


@helper
def finish(system: System) -> float:
    """Fill in the posteriors of the last point updated, and return its entropy S."""
    run(system, system.update_length, len(system.operations))
    return weighted_entropy(system, system.values)


@kernel
def observe(system: System, point: Floats) -> float:
    """Fill every register for this point, and return its conditional entropy per sent bit.

    At a fixed point, with x the densities towards the checks and y those towards the variables,

        S = Σ variables H(prior ⊛ all y) − Σ checks H(⊞ of all x) + Σ edges [H(x) − H(x ⊛ y)]
    """
    update(system, point)
    return finish(system)


@inlined
def edge_entropy(system: System, point: Floats, edge: int) -> float:
    """H(x) = Σ_j x[j] · H(node j), for the density x of one edge type."""
    return dot(point, edge * system.nodes, system.entropy, 0, system.nodes)


@kernel
def largest_entropy(system: System, point: Floats) -> float:
    """max |H(x)| over the watched edge types.

    It is the distance from the ferromagnet, which sets the scale of everything near it.
    """
    largest = 1e-300
    for edge in range(len(system.outputs)):
        if system.watched[edge]:
            largest = max(largest, abs(edge_entropy(system, point, edge)))
    return largest


@helper
def is_density(system: System, point: Floats) -> bool:
    """Whether 0 ≤ 1 − E tanh²(L/2) ≤ H(x) ≤ 1 on every edge type, as for any true density.

    Newton's method knows nothing of signs, and the equations hold for negative weights too.
    """
    scale = largest_entropy(system, point)
    below_corner = system.corner - point[system.size]
    # Next to the paramagnet lies a false branch, whose messages know less than nothing. A faint
    # bias hides that in rounding, but below its corner the true branch knows ever more.
    max_entropy = 1 - 1e-2 * min(below_corner, 1.0) if below_corner > 0 else 1 + 1e-7
    if scale > max_entropy:
        return False
    n = system.nodes
    slack = system.slack * scale + 1e-15
    for edge in range(len(system.outputs)):
        entropy = edge_entropy(system, point, edge)
        variance = dot(point, edge * n, system.variance, 0, n)
        if not (-slack <= variance <= entropy + slack and entropy <= 1 + slack):
            return False
    largest_weight = 0.0
    for i in range(system.size):
        largest_weight = max(largest_weight, abs(point[i]))
    return largest_weight < 3


@kernel
def iterate(system: System, point: Floats, rounds: int, precision: float, floor: float) -> int:
    """Plain density evolution in place, x ← T(x; noise), for at most this many rounds.

    It returns DECODED once max H(x) < floor, and SETTLED once Σ |ΔH(x)| ≤ precision · max H(x).
    With a negative floor it never stops for having decoded.
    """
    n = system.nodes
    for _ in range(rounds):
        update(system, point)
        movement = 0.0
        for edge in range(len(system.outputs)):
            before = edge_entropy(system, point, edge)
            assign(point, edge * n, 1.0, system.values, system.outputs[edge] * n, n)
            movement += abs(edge_entropy(system, point, edge) - before)
        if not movement < 3 * len(system.outputs):
            return BROKEN
        scale = largest_entropy(system, point)
        if scale < floor:
            return DECODED
        if movement <= precision * scale:
            return SETTLED
    return UNDECIDED
