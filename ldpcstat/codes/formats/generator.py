"""Generator matrices: how to tell one from H, and the parity checks of its code."""

from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes.parity_check import ParityCheck, check_size

_MAX_ENTRIES = 200_000_000
_MAX_ELIMINATION = 2 * 10**11
"""The limit of rows² × columns for a matrix that is not systematic."""
_DENSE = ((0.2, 6), (0.02, 10))
"""A matrix is dense if it is past both the share of ones and the mean column degree of a pair."""
_DENSE_PARITY = ((0.2, 4), (0.02, 12))
"""The same for the columns beside an identity, which is a sign in itself."""


class Checks(NamedTuple):
    """The parity checks of a generator matrix's code, with the columns in the same order."""

    matrix: ParityCheck
    information_columns: tuple[int, ...] | None
    """For a systematic generator, the column that repeats each bit of the message."""


def may_be_generator(reason: str) -> str:
    return (
        f"{WARNING}{reason}, so it may be a generator matrix G, though it is not read as one. "
        "If it is G, say --entries generator."
    )


def sign_of_generator(matrix: ParityCheck) -> str | None:
    """What makes the matrix look like G and not like H, if anything does."""
    height, width = matrix.shape
    if not 1 < height < width:
        return None
    ones = len(matrix.rows)
    identity = _identity_columns(matrix)
    if identity is not None:
        if (identity == np.arange(height)).all():
            return "it starts with an identity matrix"
        if _is_dense((ones - height) / (width - height), height, _DENSE_PARITY):
            return "it holds an identity matrix, and the rest is dense"
    if _is_dense(ones / width, height, _DENSE):
        return f"it is dense, with {ones / (height * width):.0%} ones"
    return None


def _is_dense(mean_degree: float, height: int, limits: tuple[tuple[float, int], ...]) -> bool:
    return any(mean_degree > max(share * height, degree) for share, degree in limits)


def _identity_columns(matrix: ParityCheck) -> Integers | None:
    """For each row, a column with its only one there; None unless every row has such a column."""
    height, width = matrix.shape
    is_alone = matrix.column_degrees[matrix.columns] == 1
    rows = matrix.rows[is_alone]
    columns = matrix.columns[is_alone]
    for start in 0, width - height:
        if (columns - rows == start).sum() == height:
            return start + np.arange(height)
    first = np.full(height, width)
    np.minimum.at(first, rows, columns)
    return first if first.max() < width else None


def checks_of(generator: ParityCheck) -> Checks:
    """With G brought to the form [I | P], up to the order of its columns, H is [Pᵀ | I]."""
    height, width = generator.shape
    identity = _identity_columns(generator)
    if identity is None:
        reduced, pivots = _reduced(generator)
    else:
        reduced, pivots = generator, identity
    is_parity = ~np.isin(np.arange(width), pivots)
    parity_columns = np.flatnonzero(is_parity)
    if not len(parity_columns):
        raise InputError(f"this generator of {height} × {width} makes every word, so has no checks")
    is_in_parity = is_parity[reduced.columns]
    check_of_column = is_parity.cumsum() - 1
    check_size(len(parity_columns), width, entries=int(is_in_parity.sum()) + len(parity_columns))
    matrix = ParityCheck(
        shape=(len(parity_columns), width),
        rows=check_of_column[np.append(reduced.columns[is_in_parity], parity_columns)],
        columns=np.append(pivots[reduced.rows[is_in_parity]], parity_columns),
    )
    return Checks(matrix, None if identity is None else tuple(identity.tolist()))


def _reduced(matrix: ParityCheck) -> tuple[ParityCheck, Integers]:
    """The reduced row echelon form over GF(2) without its empty rows, and each row's pivot."""
    height, width = matrix.shape
    if height * width > _MAX_ENTRIES or height**2 * width > _MAX_ELIMINATION:
        raise InputError(
            f"a generator of {height:,} × {width:,} is too large to reduce. Give it in systematic "
            "form, or give its parity-check matrix"
        )
    dense = np.zeros(matrix.shape, bool)
    dense[matrix.rows, matrix.columns] = True
    packed = np.packbits(dense, axis=1, bitorder="little")
    pivots: list[int] = []
    for column in range(width):
        row = len(pivots)
        if row == height:
            break
        byte, bit = divmod(column, 8)
        has_one = packed[:, byte] & (1 << bit) > 0
        if not has_one[row:].any():
            continue
        source_row = row + int(has_one[row:].argmax())
        pivot_row = packed[source_row].copy()
        packed[has_one, byte:] ^= pivot_row[byte:]
        packed[source_row] = packed[row]
        packed[row] = pivot_row
        pivots.append(column)
    bits = np.unpackbits(packed[: len(pivots)], axis=1, count=width, bitorder="little")
    rows, columns = bits.nonzero()
    return ParityCheck(bits.shape, rows, columns), np.array(pivots, np.int64)
