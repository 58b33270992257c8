"""Jump over the stretches where plain iteration crawls, without leaving it behind.

If a state is no worse than one solution on an unbroken stretch of the curve that lies wholly above
its noise level, decoding ends no worse than any of them. To end worse, it would have to touch one
of them on the way, and at the lower noise each improves strictly.
"""

from ldpcstat._support.arrays import Floats
from ldpcstat._support.kernels.jit import helper, inlined, kernel
from ldpcstat.solver.system import System
from ldpcstat.solver.update import edge_entropy, largest_entropy
from ldpcstat.solver.vectors import assign, dot

SLOW = 0.05
"""Where the curve is nearer than this to the noise level, iteration may jump."""


@inlined
def _row_entropy(system: System, rows: Floats, row: int, edge: int) -> float:
    """H(x) = Σ_j x[j] · H(node j), for one edge type in one row of points or of tangents."""
    return dot(rows, row * rows.shape[1] + edge * system.nodes, system.entropy, 0, system.nodes)


@helper
def _is_unbroken(system: System, points: Floats, tangents: Floats, row: int) -> bool:
    """Whether, up to the next row, every edge type moves no more than its slopes there allow.

    The test is move ≤ 3 (slope + next slope) + 1e-3, with each of the three relative to its
    largest value over the edge types, which the first pass finds. The tracer judges a step only as
    a whole, so a part with little entropy could change branch unseen.
    """
    max_move = max_slope = max_next_slope = 1e-300
    for is_judging in (False, True):
        for edge in range(len(system.outputs)):
            move = abs(
                _row_entropy(system, points, row + 1, edge)
                - _row_entropy(system, points, row, edge)
            )
            slope = abs(_row_entropy(system, tangents, row, edge))
            next_slope = abs(_row_entropy(system, tangents, row + 1, edge))
            allowed = 3 * (slope / max_slope + next_slope / max_next_slope) + 1e-3
            if is_judging and move > max_move * allowed:
                return False
            max_move = max(max_move, move)
            max_slope = max(max_slope, slope)
            max_next_slope = max(max_next_slope, next_slope)
    return True


@kernel
def jump(system: System, state: Floats, points: Floats, tangents: Floats, reach: float) -> int:
    """Improve `state` along the stretches of a piece that lie less than `reach` above it.

    If H(state) ≤ H(row) on every edge type for some row of a stretch, each edge type takes the
    density of lowest entropy among its own and those of the whole stretch. Returns the last row
    that the state now matches or beats, or −1.
    """
    n = system.nodes
    edges = len(system.outputs)
    level = state[system.size]
    slack = system.slack * largest_entropy(system, state)
    first = 0
    passed = -1
    while first < len(points) - 1:
        # The stretch runs from row `first` to row `last`.
        last = first
        while last < len(points) - 1:
            margin = min(points[last, system.size], points[last + 1, system.size]) - level
            if not (0 < margin < reach and _is_unbroken(system, points, tangents, last)):
                break
            last += 1
        is_entered = False
        stop = last + 1 if last > first else first  # a lone row is no stretch
        for row in range(first, stop):
            edge = 0
            while edge < edges and (
                edge_entropy(system, state, edge) <= _row_entropy(system, points, row, edge) + slack
            ):
                edge += 1
            if edge == edges:
                is_entered = True
        if is_entered:
            for row in range(first, stop):
                passed = row
                for edge in range(edges):
                    if _row_entropy(system, points, row, edge) < edge_entropy(system, state, edge):
                        assign(state, edge * n, 1.0, points, row * points.shape[1] + edge * n, n)
        first = last + 1
    return passed
