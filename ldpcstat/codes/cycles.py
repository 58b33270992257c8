"""Short cycles, and the girth, of a matrix's graph."""

import numpy as np
from scipy.sparse import csr_array, diags_array, triu
from scipy.sparse.csgraph import connected_components

from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.codes.parity_check import ParityCheck

MAX_PAIRS = 30_000_000
"""Of edges that share a node, on the side that has fewer."""
MAX_STEPS = 3 * 10**9
_STEPS_AT_ONCE = 10**7
NO_CYCLE = 0


def short_cycles(matrix: ParityCheck) -> tuple[int | None, int | None]:
    """The numbers of 4-cycles and of 6-cycles; None past the limits."""
    matrix = min(matrix, matrix.transposed(), key=_pairs)
    if _pairs(matrix) > MAX_PAIRS:
        return None, None
    ones, degrees = matrix.to_scipy(), matrix.column_degrees
    shared = csr_array(triu(ones @ ones.T, 1))
    four = int((shared.data * (shared.data - 1)).sum()) // 2
    steps = int(np.diff(shared.indptr)[shared.indices].sum(dtype=np.int64))
    if steps > MAX_STEPS or int(shared.data.max(initial=0)) ** 3 * steps >= 2**63:
        return four, None
    # Three rows, joined in pairs by three columns; less the cases where a column serves twice.
    extra, walks, twice = ones @ diags_array(degrees - 2, dtype=np.int64), 0, 0
    across = csr_array(ones.T)
    height = max(1, len(shared.indptr) * _STEPS_AT_ONCE // max(steps, 1))
    for start in range(0, matrix.shape[0], height):
        part = shared[start : start + height]
        walks += int((part @ shared).multiply(part).sum())
        twice += int((extra[start : start + height] @ across).multiply(part).sum())
    thrice = int((degrees * (degrees - 1) * (degrees - 2) // 6).sum())
    return four, walks - twice + 2 * thrice


def _pairs(matrix: ParityCheck) -> int:
    return int((matrix.column_degrees**2).sum()) // 2


def girth(matrix: ParityCheck, circulant: int = 1, at_least: int = 4) -> int | None:
    """The length of the shortest cycle, `NO_CYCLE`, or None past the limit.

    In a matrix of circulants, some shortest cycle passes through the first row of a block.
    """
    height, nodes = matrix.shape[0], sum(matrix.shape)
    ends = matrix.rows, matrix.columns + height
    graph = ParityCheck((nodes, nodes), np.concatenate(ends), np.concatenate(ends[::-1]))
    if len(matrix.rows) == nodes - connected_components(graph.to_scipy(), directed=False)[0]:
        return NO_CYCLE
    roots, scratch = np.arange(0, height, circulant), np.full((3, nodes), -1)
    shortest = _shortest(*graph.adjacency(), roots, at_least, scratch[0], scratch[1], scratch[2])
    return shortest or None


@kernel
def _shortest(
    starts: Integers,
    neighbours: Integers,
    roots: Integers,
    at_least: int,
    seen_from: Integers,
    depths: Integers,
    queue: Integers,
) -> int:
    """Search breadth first from each root, among the nodes from it on. 0 past the budget."""
    best, steps = len(queue) + 2, 0
    for root in roots:
        queue[0], seen_from[root], depths[root], head, tail = root, root, 0, 0, 1
        while head < tail and 2 * depths[queue[head]] + 2 < best:
            node, head = queue[head], head + 1
            steps += starts[node + 1] - starts[node]
            for other in neighbours[starts[node] : starts[node + 1]]:
                if other > root and seen_from[other] != root:
                    seen_from[other], depths[other], queue[tail] = root, depths[node] + 1, other
                    tail += 1
                elif other > root and depths[other] > depths[node]:
                    best = 2 * depths[other]
        if best <= at_least:
            break
        if steps > MAX_STEPS:
            return 0
    return best
