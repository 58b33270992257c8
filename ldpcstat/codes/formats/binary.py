"""NumPy's, SciPy's and MATLAB's files, and Radford Neal's pchk. A pickle is never loaded."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import check_unpacked_size
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats import matlab
from ldpcstat.codes.formats.arrays import from_array, has_terms
from ldpcstat.codes.formats.meaning import from_sparse
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.parity_check import Sparse, positions

Variables = dict[str, np.ndarray | Sparse]
"""What a file holds, by name."""

# The bytes that each kind of file starts with.
_PCHK = b"\x80P\0\0"
_NPY = b"\x93NUMPY"
_ZIP = b"PK\3\4"
_MAT = b"MATLAB 5.0"
_MAT_HDF5 = b"MATLAB 7.3"
_PICKLE = "it holds a pickle of Python objects, which could run any code and is never loaded"
_REFUSED = {
    **dict.fromkeys((b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5"), _PICKLE),
    **dict.fromkeys((_MAT_HDF5, b"\x89HDF"), "HDF5 is not read. In MATLAB, save with '-v7'"),
    b"\xd0\xcf\x11\xe0": "this is a workbook. Save its sheet as CSV",
}


def recognises(source: Source) -> bool:
    return _start(source.data) is not None


def _start(data: bytes) -> bytes | None:
    """The bytes that this kind of file starts with as a rule. MATLAB's may start otherwise."""
    for start in (_PCHK, _NPY, _ZIP, _MAT, *_REFUSED):
        if data.startswith(start):
            return start
    if matlab.version(data) == 2:
        return _MAT_HDF5
    return _MAT if matlab.version(data) or matlab.is_version_4(data) else None


def read(source: Source) -> Code:
    start = _start(source.data)
    assert start
    if start == _PCHK:
        return _pchk(source)
    if start in _REFUSED:
        raise InputError(_REFUSED[start])
    form, load = _LOADERS[start]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            variables = load(source.data)
    except InputError:
        raise
    except Exception as error:  # these libraries fail in many ways on a damaged file
        if "pickle" in str(error):
            raise InputError(_PICKLE) from None
        raise InputError(f"this is {form}, but damaged or truncated: {str(error)[:80]}") from None
    return from_variables(source, variables, form, skips_vectors=start == _MAT)


def from_variables(source: Source, variables: Variables, form: str, skips_vectors: bool) -> Code:
    """The code of the matrix that is asked for, is named H, or is the only one."""
    names = [name for name, value in variables.items() if _is_matrix(value)]
    if skips_vectors:
        names = [name for name in names if not _is_vector(variables[name])] or names
    if not names:
        arrays = {name: it for name, it in variables.items() if isinstance(it, np.ndarray)}
        names = [name for name, array in arrays.items() if has_terms(array)]
    if not names:
        raise InputError(f"this is {form} without a matrix of numbers in two dimensions")
    name = names[source.choose(names)]
    code = from_array(source, variables[name], form, lifting=_lifting(variables))
    source.note_name(name)
    return code


def _is_matrix(value: np.ndarray | Sparse) -> bool:
    if isinstance(value, Sparse):
        return True
    return value.ndim == 2 and value.size > 1 and value.dtype.kind in "biuf"


def _lifting(variables: Variables) -> int | None:
    """The lifting size, if the file has a number named Z or Zc."""
    for name, value in variables.items():
        is_number = isinstance(value, np.ndarray) and value.size == 1 and value.dtype.kind in "iuf"
        if name.rpartition(".")[2] in ("Z", "Zc") and is_number:
            size = np.asarray(value).item()
            is_valid = 1 <= size < 2**31 and size % 1 == 0
            return int(size) if is_valid else None
    return None


def _npy(data: bytes) -> Variables:
    stream = io.BytesIO(data)
    array = np.load(stream, allow_pickle=False)
    if stream.read(1):
        raise InputError("there is more after the first array. Save one matrix to a file")
    return {"its array": array}


def _npz(data: bytes) -> Variables:
    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    check_unpacked_size(sum(member.file_size for member in members))
    others = [member.filename for member in members if not member.filename.endswith(".npy")]
    if others:
        if any(name.endswith(".pkl") for name in others):
            raise InputError(_PICKLE)
        raise InputError("this zip file is not NumPy's. Unpack it, or save a workbook as CSV")
    arrays = np.load(io.BytesIO(data), allow_pickle=False)
    if {"format", "shape", "data"} <= set(arrays):
        from scipy.sparse import load_npz

        return {"its matrix": load_npz(io.BytesIO(data))}
    return {name: np.asarray(arrays[name]) for name in arrays}


def _mat(data: bytes) -> Variables:
    from scipy.io import loadmat

    if not matlab.is_version_4(data):
        data = _MAT + data[len(_MAT) :]  # SciPy takes a text with a zero byte for version 4
        matlab.check_structure(data)
    variables: Variables = {}
    for name, value in loadmat(io.BytesIO(data)).items():
        variables.update(_arrays_within(name, value))
    return variables


def _is_vector(value: np.ndarray | Sparse) -> bool:
    """MATLAB stores a vector as a matrix of one row."""
    return not isinstance(value, Sparse) and sum(size > 1 for size in value.shape) == 1


def _arrays_within(name: str, value: object) -> Iterator[tuple[str, np.ndarray | Sparse]]:
    """The arrays in a MATLAB variable, with those in its structs and cells, each by its name."""
    if isinstance(value, np.ndarray) and (value.dtype.names or value.dtype == object):
        for number, item in enumerate(value.flat, 1):
            item_name = f"{name}({number})" if value.size > 1 else name
            if value.dtype.names:
                for field in value.dtype.names:
                    yield from _arrays_within(f"{item_name}.{field}", item[field])
            else:
                yield from _arrays_within(item_name, item)
    elif isinstance(value, np.ndarray | Sparse):
        yield name, value


_LOADERS: dict[bytes, tuple[str, Callable[[bytes], Variables]]] = {
    _NPY: ("a NumPy file", _npy),
    _ZIP: ("a NumPy archive", _npz),
    _MAT: ("a MATLAB file", _mat),
}


def _pchk(source: Source) -> Code:
    """After the sizes, each row is its negated number and then its columns. A 0 ends the file."""
    words = np.frombuffer(source.data, "<i4", count=len(source.data) // 4).astype(np.int64)
    body = words[3:-1]
    is_complete = len(source.data) % 4 == 0 and len(words) >= 5 and words[-1] == 0
    if not is_complete or body[0] > 0 or not body.all():
        raise InputError("this pchk file is damaged or truncated: one 0 must end its rows")
    starts_row = body < 0
    row_numbers = -body[starts_row]
    if (np.diff(row_numbers) <= 0).any():
        raise InputError("this pchk file is damaged: its rows are out of order")
    rows = row_numbers[starts_row.cumsum() - 1][~starts_row]
    columns = body[~starts_row]
    stored = positions((int(words[1]), int(words[2])), rows - 1, columns - 1)
    return from_sparse(source, stored, np.ones_like(rows), "a pchk file")
