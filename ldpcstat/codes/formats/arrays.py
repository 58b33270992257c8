"""NumPy's arrays and SciPy's sparse matrices."""

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.cells import MAX_TERMS
from ldpcstat.codes.formats.meaning import BLANK, DASH, from_numbers, from_sparse
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.parity_check import ParityCheck, Sparse, check_size, positions

MatrixLike = ParityCheck | np.ndarray | Sparse


def from_array(
    source: Source, array: MatrixLike, form: str, is_list: bool = False, lifting: int | None = None
) -> Code:
    """The code of a matrix in memory. `form` says in a note what it was read from."""
    if isinstance(array, np.ndarray) and array.dtype != bool:
        values = _whole_numbers(np.asarray(array))
        if has_terms(values):
            check_size(height=values.shape[0], width=values.shape[1], entries=0)
            return from_numbers(source, values, lifting=lifting)
        if values.ndim != 2:
            raise InputError(f"a matrix has two dimensions, and this array has {values.ndim}")
        check_size(height=values.shape[0], width=values.shape[1], entries=0)
        is_list = is_list and values.max() > 1
        return from_numbers(source, values[..., None], is_list=is_list, lifting=lifting)
    stored, values = _stored(array)
    return from_sparse(source, stored, values, form)


def has_terms(array: np.ndarray) -> bool:
    """Whether an array is [row, column, term], with a few shifts in each block."""
    if array.ndim != 3 or array.dtype.kind not in "iuf" or not array.size:
        return False
    height, width, terms = array.shape
    return 1 < terms <= MAX_TERMS and max(height, terms) < width and bool((array > 1).any())


def parity_check(matrix: MatrixLike) -> ParityCheck:
    """Any kind of matrix as a `ParityCheck`. It must hold only zeros and ones."""
    if isinstance(matrix, ParityCheck):
        return matrix
    stored, values = _stored(matrix)
    if not np.isin(values, (0, 1)).all():
        raise InputError("a parity-check matrix holds only zeros and ones")
    return ParityCheck(stored.shape, stored.rows[values == 1], stored.columns[values == 1])


def _stored(matrix: MatrixLike) -> tuple[ParityCheck, Integers]:
    """The positions of the entries that a matrix stores, and their values."""
    if isinstance(matrix, ParityCheck):
        stored = positions(matrix.shape, matrix.rows, matrix.columns)
        return stored, np.ones_like(stored.rows)
    shape = np.shape(matrix)  # type: ignore[arg-type]
    if len(shape) != 2:
        raise InputError(f"a matrix has two dimensions, and this array has {len(shape)}")
    check_size(height=shape[0], width=shape[1], entries=0)
    if not isinstance(matrix, Sparse):
        values = _whole_numbers(np.asarray(matrix))
        rows, columns = values.nonzero()
        return positions(values.shape, rows, columns), values[rows, columns]
    try:
        if hasattr(matrix, "check_format"):  # bad indices would crash the conversion
            matrix.check_format()
        entries = matrix.tocoo()
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        raise InputError(f"the sparse matrix is damaged: {error}") from None
    return positions(entries.shape, entries.row, entries.col), _whole_numbers(entries.data)


def _whole_numbers(values: np.ndarray) -> Integers:
    """The values as integers. NaN, a data frame's blank cell, becomes `BLANK`."""
    if values.dtype.kind not in "biuf":
        raise InputError(f"a matrix must hold real numbers, not {values.dtype}")
    if values.dtype.itemsize == 1:
        return values.astype(np.int16)
    with np.errstate(invalid="ignore", over="ignore"):
        whole = values.astype(np.int32)
        is_blank = values != values  # only NaN differs from itself
        is_wrong = ((whole != values) | (whole <= DASH)) & ~is_blank
    if is_wrong.any():
        raise InputError(f"the entry {values[is_wrong][0]} is not a whole number below 2^31")
    whole[is_blank] = BLANK
    return whole
