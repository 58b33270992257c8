"""The rank over GF(2) of a sparse matrix."""

import numpy as np

from ldpcstat.codes.elimination import first_independent, rows_aside, triangulated, words_for
from ldpcstat.codes.parity_check import ParityCheck

MAX_ROWS_ASIDE = 16_384
_MAX_BYTES = 600 * 2**20
_MAX_WORK = 6 * 10**10
"""Operations on words of 64 bits."""


def rank(matrix: ParityCheck, max_rows_aside: int | None = None) -> int | None:
    """The rank over GF(2), or None if the part that needs dense elimination is past the limits."""
    if matrix.shape[0] > matrix.shape[1]:
        matrix = matrix.transposed()
    width = matrix.shape[1]
    triangle = triangulated(matrix)
    gap = triangle.gap
    if not gap:
        return len(triangle.pivots)
    if gap > (max_rows_aside or MAX_ROWS_ASIDE) or 8 * words_for(gap) * width > _MAX_BYTES:
        return None
    order = np.random.default_rng(0).permutation(width)
    independent = first_independent(rows_aside(matrix, triangle), gap, order, _MAX_WORK)
    return None if independent is None else len(triangle.pivots) + len(independent)
