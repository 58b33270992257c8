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
def _height(system: System, rows: Floats, row: int, edge: int) -> float:
    return dot(rows, row * rows.shape[1] + edge * system.nodes, system.entropy, 0, system.nodes)


@helper
def _is_unbroken(system: System, points: Floats, tangents: Floats, row: int) -> bool:
    """Whether, up to the next row, every edge type moves no more than its slopes there allow.

    The tracer judges a step as a whole, so a part with little entropy could change branch.
    """
    length = first = last = 1e-300
    for is_judging in (False, True):
        for edge in range(len(system.outputs)):
            move = abs(_height(system, points, row + 1, edge) - _height(system, points, row, edge))
            slope = abs(_height(system, tangents, row, edge))
            next_slope = abs(_height(system, tangents, row + 1, edge))
            if is_judging and move > length * (3 * (slope / first + next_slope / last) + 1e-3):
                return False
            length, first, last = max(length, move), max(first, slope), max(last, next_slope)
    return True


@kernel
def jump(system: System, state: Floats, points: Floats, tangents: Floats, reach: float) -> int:
    """Improve `state` along the stretches of a piece that lie less than `reach` above it.

    Returns the last row that it now matches or beats, or −1.
    """
    n, edges, level = system.nodes, len(system.outputs), state[system.size]
    slack, first, passed = system.slack * largest_entropy(system, state), 0, -1
    while first < len(points) - 1:
        last, entry = first, -1
        while last < len(points) - 1:
            margin = min(points[last, system.size], points[last + 1, system.size]) - level
            if not (0 < margin < reach and _is_unbroken(system, points, tangents, last)):
                break
            last += 1
        for row in range(first, last + (last > first)):
            edge = 0
            while edge < edges and (
                edge_entropy(system, state, edge) <= _height(system, points, row, edge) + slack
            ):
                edge += 1
            entry = row if edge == edges else entry
        for row in range(first, last + 1 if entry >= 0 else 0):
            passed = row
            for edge in range(edges):
                if _height(system, points, row, edge) < edge_entropy(system, state, edge):
                    assign(state, edge * n, 1.0, points, row * points.shape[1] + edge * n, n)
        first = last + 1
    return passed
