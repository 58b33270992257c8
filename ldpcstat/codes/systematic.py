"""The codewords that have a given message in a code's message columns."""

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes.elimination import WORD_BITS, Words, triangulated
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.message import MAX_GAP, MessageColumns
from ldpcstat.codes.parity_check import MAX_EDGES, ParityCheck
from ldpcstat.codes.parity_solver import ParitySolver, spelling_rows

_MAX_SOLVED_GAP = 2 * MAX_GAP
"""The parity columns can have a wider gap than the last square, in which they were sought."""
_TOO_LARGE = (
    f"this matrix is too large to encode: it needs dense elimination past the limit of about "
    f"{MAX_GAP:,} rows. Take a shorter code, or one whose last columns are a staircase, as "
    "`ldpcstat construct` builds"
)


def parity_solver(code: FiniteCode, message: MessageColumns) -> ParitySolver:
    """The solver for all columns but the message's."""
    if not message.is_known:
        raise InputError(_TOO_LARGE)
    if not len(message.columns):
        raise InputError("this code has no message bits: the rank of its matrix is its width")
    is_parity = np.ones(code.matrix.shape[1], bool)
    is_parity[message.columns] = False
    triangle = triangulated(code.matrix, may_pivot=is_parity)
    if triangle.gap > _MAX_SOLVED_GAP and spelling_rows(code.matrix, is_parity, triangle) is None:
        raise InputError(_TOO_LARGE)
    solver = ParitySolver(code.matrix, is_parity, triangle)
    if not solver.are_independent:  # only an MN code's message is not chosen for that
        raise InputError(
            "this MN code's C_n is singular, so not every message has a codeword. "
            "MacKayNealEncoder mends the matrix, and encodes with that"
        )
    return solver


def generator_matrix(code: FiniteCode, message: MessageColumns) -> ParityCheck:
    """The ones of G, whose row i is the codeword of all columns with only message bit i set."""
    solver = parity_solver(code, message)
    dimension, width = len(message.columns), code.matrix.shape[1]
    starts = range(0, dimension, WORD_BITS)

    def codewords(start: int) -> Words:
        return solver.unit_codewords(message.columns[start : start + WORD_BITS])

    # Counting first costs little, and spares the memory of a matrix that is refused.
    ones = 0
    for start in starts:
        ones += int(np.bitwise_count(codewords(start)).sum())
        if ones > MAX_EDGES:
            raise InputError(
                f"the generator matrix of {dimension:,} × {width:,} has more than the limit of "
                f"{MAX_EDGES:,} ones. `ldpcstat encode` needs no generator matrix"
            )
    rows, columns = [], []
    for start in starts:
        octets = codewords(start).astype("<u8").view(np.uint8).reshape(width, -1)
        column, row = np.unpackbits(octets, axis=1, bitorder="little").nonzero()
        rows.append((start + row).astype(np.int32))
        columns.append(column.astype(np.int32))
    return ParityCheck((dimension, width), np.concatenate(rows), np.concatenate(columns))
