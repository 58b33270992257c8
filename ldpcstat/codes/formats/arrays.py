"""NumPy's arrays and SciPy's sparse matrices."""

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import BLANK, DASH, from_numbers, from_sparse
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.parity_check import ParityCheck, Sparse, check_size, positions

MatrixLike = ParityCheck | np.ndarray | Sparse


def from_array(
    source: Source, array: MatrixLike, form: str, is_list: bool = False, lifting: int | None = None
) -> Code:
    if isinstance(array, np.ndarray) and array.dtype != bool:
        values = _whole(np.asarray(array))
        if values.ndim != 2:
            raise InputError(f"a matrix has two dimensions, and this array has {values.ndim}")
        check_size(values.shape[0], values.shape[1], 0)
        is_list = is_list and values.max() > 1
        return from_numbers(source, values[..., None], is_list, lifting)
    return from_sparse(source, *_stored(array), form)


def parity_check(matrix: MatrixLike) -> ParityCheck:
    """Of a matrix that must hold zeros and ones."""
    if isinstance(matrix, ParityCheck):
        return matrix
    stored, values = _stored(matrix)
    if not np.isin(values, (0, 1)).all():
        raise InputError("a parity-check matrix holds only zeros and ones")
    return ParityCheck(stored.shape, stored.rows[values == 1], stored.columns[values == 1])


def _stored(matrix: MatrixLike) -> tuple[ParityCheck, Integers]:
    if isinstance(matrix, ParityCheck):
        stored = positions(matrix.shape, matrix.rows, matrix.columns)
        return stored, np.ones_like(stored.rows)
    if len(shape := np.shape(matrix)) != 2:  # type: ignore[arg-type]
        raise InputError(f"a matrix has two dimensions, and this array has {len(shape)}")
    check_size(shape[0], shape[1], 0)
    if not isinstance(matrix, Sparse):
        values = _whole(np.asarray(matrix))
        return positions(values.shape, *values.nonzero()), values[values != 0]
    try:
        if hasattr(matrix, "check_format"):  # bad indices would crash the conversion
            matrix.check_format()
        entries = matrix.tocoo()
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        raise InputError(f"the sparse matrix is damaged: {error}") from None
    return positions(entries.shape, entries.row, entries.col), _whole(entries.data)


def _whole(values: np.ndarray) -> Integers:
    """NaN is how a data frame holds a blank cell."""
    if values.dtype.kind not in "biuf":
        raise InputError(f"a matrix must hold real numbers, not {values.dtype}")
    if values.dtype.itemsize == 1:
        return values.astype(np.int16)
    with np.errstate(invalid="ignore", over="ignore"):
        whole = values.astype(np.int32)
        is_blank = values != values
        if (wrong := ((whole != values) | (whole <= DASH)) & ~is_blank).any():
            raise InputError(f"the entry {values[wrong][0]} is not a whole number below 2^31")
    whole[is_blank] = BLANK
    return whole
