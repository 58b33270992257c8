"""Open a file of frames in any form, and check every value before any work is done."""

import io
import math
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import IO, NamedTuple

import numpy as np

from ldpcstat._support.errors import FileError, InputError, located, unknown
from ldpcstat._support.notes import warned
from ldpcstat.decoding.frame_files import matlab
from ldpcstat.decoding.frame_files.forms import RAW_ENDINGS, RAW_TYPES, TYPED_ENDINGS
from ldpcstat.decoding.frame_files.stored import FrameSize, StoredArray, StoredFrames, frames_of
from ldpcstat.decoding.frame_files.text import read_table

_NPY = b"\x93NUMPY"
_REFUSED = {
    (b"MATLAB 7.3", b"\x89HDF"): "HDF5 is not read. In MATLAB, save with '-v7'",
    (b"PK\3\4",): "this is an archive or a workbook. Save one array as .npy, or the sheet as CSV",
}
_USUAL_BATCH, _LARGEST_BATCH = 2**18, 2**22
"""In values."""
_GROUP = 64
"""The kernels take up to this many frames at once."""
_TO_LLRS = "A bit b that is wrong with probability p has the LLR (1 − 2b) ln((1 − p)/p)"


class FileLayout(NamedTuple):
    """What a user has said about a file. None is left to its name and content."""

    raw_type: str | None = None
    frames_in: str | None = None
    variable: str | None = None


def batch_size(length: int) -> int:
    """The frames to hold at once."""
    whole_groups = _GROUP * max(1, _USUAL_BATCH // length // _GROUP)
    return max(1, min(whole_groups, _LARGEST_BATCH // length))


@contextmanager
def opened_frames(
    path: str | Path, size: FrameSize, layout: FileLayout, notes: list[str]
) -> Iterator[StoredFrames]:
    """The file's frames. What was guessed about them is added to `notes`."""
    if not os.path.isfile(path):
        reason = "this is not a plain file" if os.path.exists(path) else "there is no such file"
        raise InputError(f"{path}: {reason}")
    with ExitStack() as stack:
        guesses: list[str] = []
        try:
            with located(path):
                file = stack.enter_context(open(path, "rb"))
                scratch = stack.enter_context(tempfile.TemporaryFile())
                array = _array(file, Path(path).suffix.lower(), scratch, size, layout, guesses)
                frames = frames_of(array, size, layout.frames_in)
                _check_values(frames, size.are_bits)
        except OSError as error:
            raise FileError(f"{path}: {error.strerror or error}") from None
        if frames.are_columns and frames.count > 1 and not layout.frames_in:
            guesses.append("Each column is taken as a frame.")
        notes += [f"{path}: {guess}" for guess in guesses]
        if layout.variable and array.read_as is None:
            notes.append(warned(f"--variable has no effect: {path} is not a MATLAB file."))
        yield frames


def _array(
    file: io.BufferedReader,
    ending: str,
    scratch: IO[bytes],
    size: FrameSize,
    layout: FileLayout,
    guesses: list[str],
) -> StoredArray:
    head = file.peek(len(matlab.MAGIC))
    if head.startswith(_NPY):
        return _npy(file)
    if head.startswith(matlab.MAGIC):
        return _mat(file, size, layout, guesses).unpacked(scratch)
    if raw_type := layout.raw_type or TYPED_ENDINGS.get(ending):
        return _raw(file, raw_type)
    for starts, reason in _REFUSED.items():
        if head.startswith(starts):
            raise InputError(reason)
    if ending in RAW_ENDINGS:
        raise InputError(
            "a raw file does not say its type: give --input-type, such as float32 or int8"
        )
    return read_table(file, scratch, size, guesses)


def _npy(file: io.BufferedReader) -> StoredArray:
    try:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, is_fortran, dtype = np.lib.format.read_array_header_2_0(file)
    except (ValueError, TokenError):
        raise InputError("this NumPy file is damaged or truncated") from None
    if dtype.kind not in "biuf":
        raise InputError(f"the array must hold real numbers, but its type is {dtype}")
    excess = os.fstat(file.fileno()).st_size - file.tell() - math.prod(shape) * dtype.itemsize
    if excess < 0:
        raise InputError(f"this NumPy file is truncated: it lacks {-excess:,} bytes")
    if excess:
        raise InputError("there is more after the first array. Save all frames as one array")
    return StoredArray(file, file.tell(), dtype, shape, is_column_major=is_fortran)


def _mat(
    file: IO[bytes], size: FrameSize, layout: FileLayout, guesses: list[str]
) -> matlab.MatlabVariable:
    """The variable that was named, or else the only one that can hold the frames."""
    variables = {it.name: it for it in matlab.variables(file)}
    if not variables:
        raise InputError(
            "this MATLAB file has no full array of real numbers. Those that are sparse, complex or "
            "inside a struct or cell are not read"
        )
    if layout.variable and layout.variable not in variables:
        raise InputError(unknown("variable", layout.variable, variables))
    arrays = [name for name, it in variables.items() if math.prod(it.array.shape) > 1]
    fitting = [name for name in arrays if size.fits(variables[name].array.shape)]
    names = [layout.variable] if layout.variable else fitting or arrays or list(variables)
    if len(names) > 1:
        raise InputError(
            f"the frames could be any of {', '.join(names)}. Name the input's with --variable, or "
            "save them in a file of their own"
        )
    variable = variables[names[0]]
    if len(arrays) > 1 and not layout.variable:
        guesses.append(f"The variable {variable.name} is read.")
    shape = variable.array.shape
    if all(length in size.lengths for length in shape) and not layout.frames_in:
        raise InputError(
            f"{variable.name} is {shape[0]:,} × {shape[1]:,}, so its rows or its columns could be "
            "the frames. Say which, with --frames-in rows or --frames-in columns"
        )
    return variable


def _raw(file: IO[bytes], raw_type: str) -> StoredArray:
    dtype = np.dtype(RAW_TYPES[raw_type])
    size = os.fstat(file.fileno()).st_size
    if size % dtype.itemsize:
        raise InputError(f"its {size:,} bytes are no whole number of {raw_type} values")
    return StoredArray(file, offset=0, dtype=dtype, shape=(size // dtype.itemsize,), is_raw=True)


def _check_values(frames: StoredFrames, are_bits: bool) -> None:
    if not are_bits and frames.dtype.kind in "bu":
        raise InputError(
            f"the values are of type {frames.dtype}, which has no sign, so they look like bits and "
            f"not LLRs. {_TO_LLRS}"
        )
    has_only_bits, has_zero = True, False
    batch = batch_size(frames.length)
    for start in range(0, frames.count, batch):
        values = frames.read(start, batch)
        is_bit = (values == 0) | (values == 1)
        is_wrong = ~is_bit if are_bits else np.isnan(values)
        if is_wrong.any():
            frame, index = divmod(int(is_wrong.argmax()), frames.length)
            found = f"{values[frame, index]:g}, but a bit is 0 or 1"
            if not are_bits:
                found = "NaN. The LLR of a bit that was not received is 0"
            raise InputError(f"frame {start + frame}, value {index} (from 0) is {found}")
        has_only_bits = has_only_bits and bool(is_bit.all())
        has_zero = has_zero or not values.all()
    if has_only_bits and has_zero and not are_bits:
        raise InputError(f"every value is 0 or 1, so they look like bits and not LLRs. {_TO_LLRS}")
