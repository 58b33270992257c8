"""Which columns of a finite code carry its message.

From the last column to the first, each that is independent of the later ones is a parity column,
and the others are the message. So the message is the first columns wherever it can be.
"""

from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.elimination import (
    WORD_BITS,
    Triangle,
    first_independent,
    rows_aside,
    triangulated,
    words_for,
)
from ldpcstat.codes.ensemble import Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.matrix import Matrix
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.parity_solver import ParitySolver, spelling_rows
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.rank import rank

MAX_GAP = 6144
"""The most rows that may need dense elimination. A random (3,6) code has 5% of its length."""
_MAX_BYTES = 128 * 2**20
_MAX_WORK = 5 * 10**9
"""Operations on words of 64 bits."""
_QUICK_GAP = 2048
"""Up to this gap, the rank of an unchecked matrix costs little."""
_MAX_RUNS = 4
"""A note spells out at most this many runs of columns."""


class MessageColumns(NamedTuple):
    columns: Integers
    """In the message's order."""
    notes: tuple[str, ...] = ()
    """They say which columns were taken, unless those are the first ones."""
    is_known: bool = True
    """False if the work was past the limits, and the first columns were taken unchecked."""


def message_columns(code: FiniteCode) -> MessageColumns:
    """The first `dimension` columns if they are an information set.

    Else it is the set that the code's file names, or the earliest one. An MN code has its own.
    """
    if not code.judged[code.priors == Prior.CHANNEL].any():
        return MessageColumns(np.flatnonzero(code.judged))
    if code.family and code.family.standard:
        return MessageColumns(np.arange(code.family.standard.dimension))
    is_parity = _last_independent(code.matrix)
    if is_parity is None:
        return _unchecked(code.matrix)
    columns: Integers = np.flatnonzero(~is_parity)
    dimension = len(columns)
    listed = _listed_columns(code)
    if not is_parity[:dimension].any():
        if listed is None or np.array_equal(listed, columns):
            return MessageColumns(columns)
        note = (
            f"The message is the first {dimension:,} columns, and not the information bits that "
            "the file names."
        )
        return MessageColumns(columns, notes=(note,))
    which = "the earliest one"
    if listed is not None and len(listed) == dimension and _is_information_set(code.matrix, listed):
        which, columns = "the one that the file names", listed
    note = (
        f"The first {dimension:,} columns are not an information set, so the message is {which}: "
        f"columns {spelled(sorted(columns.tolist()), _MAX_RUNS)} (from 0)."
    )
    return MessageColumns(columns, notes=(note,))


def _listed_columns(code: FiniteCode) -> Integers | None:
    whole = without_share(code.family)[0] if code.family else None
    if isinstance(whole, Matrix) and whole.matrix is code.matrix and whole.information_columns:
        return np.array(whole.information_columns)
    return None


def _is_information_set(matrix: ParityCheck, columns: Integers) -> bool:
    """For as many columns as the code's dimension."""
    is_parity = ~np.isin(np.arange(matrix.shape[1]), columns)
    return rank(matrix.with_columns(is_parity)) == is_parity.sum()


def _unchecked(matrix: ParityCheck) -> MessageColumns:
    height, width = matrix.shape
    dimension = max(0, width - (rank(matrix, _QUICK_GAP) or height))
    note = (
        f"The message is taken as the first {dimension:,} columns. The matrix is too large to "
        "check that they are an information set."
    )
    return MessageColumns(np.arange(dimension), notes=(note,), is_known=False)


def _last_independent(matrix: ParityCheck) -> Flags | None:
    """Whether each column is independent of the later ones, or None past the limits."""
    height, width = matrix.shape
    is_in_square = np.arange(width) >= width - height
    triangle = triangulated(matrix, may_pivot=is_in_square)
    if spelling_rows(matrix, is_in_square, triangle) is not None:
        return is_in_square
    is_parity = np.zeros(width, bool)
    is_parity[triangle.pivots[:, 1]] = True
    if gap := triangle.gap:
        if not _is_in_reach(gap, width):
            return None
        backwards = np.arange(width)[::-1]
        independent = first_independent(rows_aside(matrix, triangle), gap, backwards, _MAX_WORK)
        if independent is None:
            return None
        is_parity[independent] = True

    # That is right to the left of the last square. Within it, the triangle went out of turn.
    left_out = np.flatnonzero(is_in_square & ~is_parity)
    if len(left_out):
        dependent = _first_in_codewords(matrix, is_parity, triangle, left_out)
        if dependent is None:
            return None
        is_parity[is_in_square] = True
        is_parity[dependent] = False
    return is_parity


def _first_in_codewords(
    matrix: ParityCheck, is_parity: Flags, triangle: Triangle, free_columns: Integers
) -> Integers | None:
    """Where a codeword can start, if it has no ones outside the parity and the free columns.

    A column at which a codeword starts is the sum of later columns.
    """
    width = matrix.shape[1]
    count = len(free_columns)
    if not _is_in_reach(count, width):
        return None
    solver = ParitySolver(matrix, is_parity, triangle)
    codewords = np.empty((width, words_for(count)), np.uint64)
    for word, start in enumerate(range(0, count, WORD_BITS)):
        codewords[:, word] = solver.unit_codewords(free_columns[start : start + WORD_BITS])
    return first_independent(codewords, count, np.arange(width), _MAX_WORK)


def _is_in_reach(bits: int, width: int) -> bool:
    """Whether each column may have a dense vector of this many bits."""
    return bits <= MAX_GAP and 8 * words_for(bits) * width <= _MAX_BYTES
