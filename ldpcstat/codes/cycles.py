"""Short cycles, and the girth, of a matrix's graph."""

import numpy as np
from scipy.sparse import csr_array, diags_array, triu
from scipy.sparse.csgraph import connected_components

from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.codes.parity_check import ParityCheck

MAX_PAIRS = 30_000_000
"""The limit on the pairs of edges that share a node, on the side that has fewer."""
MAX_STEPS = 3 * 10**9
_STEPS_AT_ONCE = 10**7
NO_CYCLE = 0


def short_cycles(matrix: ParityCheck) -> tuple[int | None, int | None]:
    """The numbers of 4-cycles and of 6-cycles. Either is None past the limits.

    Let rows i < j share S_ij columns. There are Σ S_ij (S_ij − 1) / 2 cycles of length 4. A cycle
    of length 6 joins three rows in pairs, in S_ij S_jk S_ik ways, less those in which one column
    serves twice or three times.
    """
    matrix = min(matrix, matrix.transposed(), key=_edge_pairs)
    if _edge_pairs(matrix) > MAX_PAIRS:
        return None, None
    ones = matrix.to_scipy()
    shared = csr_array(triu(ones @ ones.T, 1))
    four_cycles = int((shared.data * (shared.data - 1)).sum()) // 2

    steps = int(np.diff(shared.indptr)[shared.indices].sum(dtype=np.int64))
    may_overflow = int(shared.data.max(initial=0)) ** 3 * steps >= 2**63
    if steps > MAX_STEPS or may_overflow:
        return four_cycles, None
    degrees = matrix.column_degrees
    third_rows = ones @ diags_array(degrees - 2, dtype=np.int64)
    transposed = csr_array(ones.T)
    rows_at_once = max(1, len(shared.indptr) * _STEPS_AT_ONCE // max(steps, 1))
    triangles = 0
    column_twice = 0
    for start in range(0, matrix.shape[0], rows_at_once):
        rows = slice(start, start + rows_at_once)
        part = shared[rows]
        triangles += int((part @ shared).multiply(part).sum())
        column_twice += int((third_rows[rows] @ transposed).multiply(part).sum())
    column_thrice = int((degrees * (degrees - 1) * (degrees - 2) // 6).sum())
    return four_cycles, triangles - column_twice + 2 * column_thrice


def _edge_pairs(matrix: ParityCheck) -> int:
    return int((matrix.column_degrees**2).sum()) // 2


def girth(matrix: ParityCheck, circulant: int = 1, at_least: int = 4) -> int | None:
    """The length of the shortest cycle, `NO_CYCLE`, or None past the limit.

    In a matrix of circulants of the size `circulant`, some shortest cycle passes through the first
    row of a block. The search stops at a cycle of the length `at_least`.
    """
    height, width = matrix.shape
    nodes = height + width
    checks = matrix.rows
    variables = matrix.columns + height
    graph = ParityCheck(
        shape=(nodes, nodes),
        rows=np.concatenate([checks, variables]),
        columns=np.concatenate([variables, checks]),
    )
    components, _ = connected_components(graph.to_scipy(), directed=False)
    is_forest = len(matrix.rows) == nodes - components
    if is_forest:
        return NO_CYCLE
    starts, neighbours = graph.adjacency()
    roots = np.arange(0, height, circulant)
    seen_from, depths, queue = np.full((3, nodes), -1)
    shortest = _shortest_cycle(starts, neighbours, roots, at_least, seen_from, depths, queue)
    return shortest or None


@kernel
def _shortest_cycle(
    starts: Integers,
    neighbours: Integers,
    roots: Integers,
    at_least: int,
    seen_from: Integers,
    depths: Integers,
    queue: Integers,
) -> int:
    """The girth, min 2 d(root, v) over the nodes v that two shortest paths reach; 0 past the limit.

    It searches breadth first from each root, among the nodes with a higher number.
    """
    shortest = len(queue) + 2
    steps = 0
    for root in roots:
        queue[0] = root
        seen_from[root] = root
        depths[root] = 0
        head = 0
        tail = 1
        while head < tail and 2 * depths[queue[head]] + 2 < shortest:
            node = queue[head]
            head += 1
            steps += starts[node + 1] - starts[node]
            for other in neighbours[starts[node] : starts[node + 1]]:
                if other > root and seen_from[other] != root:
                    seen_from[other] = root
                    depths[other] = depths[node] + 1
                    queue[tail] = other
                    tail += 1
                elif other > root and depths[other] > depths[node]:
                    shortest = 2 * depths[other]
        if shortest <= at_least:
            break
        if steps > MAX_STEPS:
            return 0
    return shortest
