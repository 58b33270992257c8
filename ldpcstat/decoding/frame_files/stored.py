"""An array that stays in its file, and the frames within it.

Nothing is mapped into memory, since the pages of a map count as the process's own once read.
"""

import math
import os
from dataclasses import dataclass
from typing import IO, NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes.wording import counted

ROWS, COLUMNS = "rows", "columns"
"""Where a table has its frames."""


class FrameSize(NamedTuple):
    """What a file's frames must be."""

    lengths: tuple[int, ...]
    """Those that are allowed. The first is the usual one."""
    wanted: str
    """The same in words, as in "a message has 324 bits"."""
    are_bits: bool

    def fits(self, shape: tuple[int, ...]) -> bool:
        return any(size in self.lengths for size in shape)


class StoredArray(NamedTuple):
    file: IO[bytes]
    offset: int
    """The byte at which its values start."""
    dtype: np.dtype
    shape: tuple[int, ...]
    is_column_major: bool = False
    read_as: np.dtype | None = None
    """MATLAB stores an array in the smallest type that holds its values."""
    is_raw: bool = False
    """Then its length is only that of the file, and says nothing about one frame."""


@dataclass(frozen=True)
class StoredFrames:
    array: StoredArray
    batch_shape: tuple[int, ...]
    length: int
    are_columns: bool = False

    @property
    def count(self) -> int:
        return math.prod(self.batch_shape)

    @property
    def dtype(self) -> np.dtype:
        stored = self.array.dtype if self.array.read_as is None else self.array.read_as
        return stored.newbyteorder("=")

    def read(self, start: int, count: int) -> np.ndarray:
        """Up to `count` frames from this one on, of shape (frames, length)."""
        count = min(count, self.count - start)
        is_table = sum(size > 1 for size in self.array.shape) > 1
        if is_table and self.are_columns != self.array.is_column_major:
            # The file has the first value of every frame, then the second of every frame, …
            firsts = range(start, self.count * self.length, self.count)
            frames = self._runs(firsts, count).reshape(self.length, count).T
        else:
            firsts = range(start * self.length, start * self.length + 1)
            frames = self._runs(firsts, count * self.length).reshape(count, self.length)
        return np.array(frames, self.dtype, order="C")

    def _runs(self, firsts: range, count: int) -> np.ndarray:
        """`count` values from each of these places."""
        file, offset, size = self.array.file.fileno(), self.array.offset, self.array.dtype.itemsize
        data = b"".join([os.pread(file, count * size, offset + it * size) for it in firsts])
        if len(data) != len(firsts) * count * size:
            raise InputError("the file became shorter while it was read")
        return np.frombuffer(data, self.array.dtype)


def frames_of(array: StoredArray, size: FrameSize, frames_in: str | None) -> StoredFrames:
    """The frames are the rows if those fit, or else the columns. A vector has them end to end."""
    shape = array.shape
    if not math.prod(shape):
        raise InputError("the file holds no frames")
    long_axes = [length for length in shape if length > 1]
    if array.is_column_major and len(shape) > 2 and len(long_axes) > 1:
        raise InputError(
            f"the array of {_sizes(shape)} is in MATLAB's and Fortran's order, which is read only "
            "in two dimensions. Reshape it to a frame in each row or in each column"
        )
    rows_fit = bool(shape) and shape[-1] in size.lengths and not array.is_raw
    if rows_fit and (frames_in != COLUMNS or len(shape) == 1):
        return StoredFrames(array, batch_shape=shape[:-1], length=shape[-1])
    if len(shape) == 2 and shape[0] in size.lengths and frames_in != ROWS:
        return StoredFrames(array, batch_shape=shape[1:], length=shape[0], are_columns=True)
    if len(long_axes) > 1:
        where = f" with the frames in its {frames_in}" if frames_in else ""
        raise InputError(f"{size.wanted}, but the file holds {_sizes(shape)} values{where}")
    values, length = math.prod(shape), size.lengths[0]
    count, rest = divmod(values, length)
    if rest:
        raise InputError(
            f"{size.wanted}, but the file holds {counted(values, 'value')}, which leaves "
            f"{rest:,} for frame {count:,} (from 0)"
        )
    return StoredFrames(array, batch_shape=(count,), length=length)


def _sizes(shape: tuple[int, ...]) -> str:
    return " × ".join(f"{size:,}" for size in shape)
