"""Write frames a batch at a time, in the form that the file's ending names."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError, unknown
from ldpcstat._support.files.writing import atomic
from ldpcstat.codes.formats.writers import bits_text
from ldpcstat.decoding.frame_files import matlab
from ldpcstat.decoding.frame_files.forms import (
    RAW_ENDINGS,
    RAW_TYPES,
    TEXT_SEPARATORS,
    TYPED_ENDINGS,
)
from ldpcstat.decoding.frame_files.stored import StoredFrames

_ENDINGS = (".npy", ".mat", *TEXT_SEPARATORS, *RAW_ENDINGS, *TYPED_ENDINGS)


class OutputFile(NamedTuple):
    path: str | Path
    name: str
    """Of the variable in a MATLAB file."""
    are_bits: bool
    raw_type: str | None

    @classmethod
    def checked(
        cls, path: str | Path, name: str, are_bits: bool, raw_type: str | None
    ) -> "OutputFile":
        """With the type that a raw file has by its name, or by default."""
        ending = Path(path).suffix.lower()
        if raw_type and ending in (".npy", ".mat", ".txt", ".csv", ".tsv"):
            raise InputError(f"--output-type is for a raw file, which {path} is not. Write .bin")
        if not raw_type and ending not in _ENDINGS:
            raise InputError(f"{path} has an {unknown('ending', ending, _ENDINGS)}")
        raw_type = raw_type or TYPED_ENDINGS.get(ending)
        if not raw_type and ending in RAW_ENDINGS:
            raw_type = "int8" if are_bits else "float32"
        if raw_type == "uint8" and not are_bits:
            raise InputError("uint8 cannot hold the signs of LLRs. Write int8 or float32")
        return cls(path, name, are_bits, raw_type)

    def write(self, batches: Iterable[np.ndarray], length: int, like: StoredFrames) -> None:
        """Frames of this length, as many as `like` has. An array keeps its rows or columns."""
        dtype = np.dtype(np.uint8 if self.are_bits else "<f4")
        batches = (np.ascontiguousarray(batch, dtype) for batch in batches)
        ending = Path(self.path).suffix.lower()
        with atomic(self.path) as scratch, scratch.open("wb") as file:
            if self.raw_type:
                _write_raw(file, batches, np.dtype(RAW_TYPES[self.raw_type]))
            elif ending == ".npy":
                _write_npy(file, batches, dtype, length, like)
            elif ending == ".mat":
                _write_mat(file, batches, dtype, length, like, self.name)
            else:
                _write_text(file, batches, TEXT_SEPARATORS[ending])


def _write_raw(file: IO[bytes], batches: Iterable[np.ndarray], dtype: np.dtype) -> None:
    for batch in batches:
        if dtype.kind == "i" and batch.dtype.kind == "f":
            largest = np.iinfo(dtype).max
            # A small LLR keeps its sign, and so the decision.
            batch = np.sign(batch) * np.rint(abs(batch)).clip(1, largest)
        file.write(batch.astype(dtype, copy=False).tobytes())


def _write_npy(
    file: IO[bytes], batches: Iterable[np.ndarray], dtype: np.dtype, length: int, like: StoredFrames
) -> None:
    shape = (length, like.count) if like.are_columns else (*like.batch_shape, length)
    header = {"descr": dtype.str, "fortran_order": like.are_columns, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)
    _write_raw(file, batches, dtype)


def _write_mat(
    file: IO[bytes],
    batches: Iterable[np.ndarray],
    dtype: np.dtype,
    length: int,
    like: StoredFrames,
    name: str,
) -> None:
    shape = (length, like.count) if like.are_columns else (like.count, length)
    offset = file.write(matlab.header(name, shape, dtype))
    file.truncate(offset + matlab.padded(like.count * length * dtype.itemsize))
    if like.are_columns:
        return _write_raw(file, batches, dtype)
    # MATLAB stores column by column, so a batch of rows has a piece in every column.
    for batch in batches:
        for column, values in enumerate(np.ascontiguousarray(batch.T)):
            place = offset + column * like.count * dtype.itemsize
            if os.pwrite(file.fileno(), values.data, place) != values.nbytes:
                raise OSError("the disk is full")
        offset += len(batch) * dtype.itemsize


def _write_text(file: IO[bytes], batches: Iterable[np.ndarray], separator: str) -> None:
    for batch in batches:
        if batch.dtype.kind == "f":
            np.savetxt(file, batch, "%.9g", separator)  # nine digits give a float32 back exactly
        else:
            file.write(bits_text(batch, separator))
