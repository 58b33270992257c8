"""Arrays in MATLAB's level 5 files, a piece at a time. SciPy reads and writes them only whole."""

import io
import math
import os
import struct
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.decoding.frame_files.stored import StoredArray

MAGIC = b"MATLAB 5.0"
MAX_BYTES = 2**31 - 2**10
"""Of one variable's values."""
_HEADER_BYTES = 128
_TAG_BYTES = 8
_HEAD_BYTES = 1024
"""Enough for a variable's flags, sizes and name."""
_CHUNK_BYTES = 2**18

# The kinds of element.
_INT8, _UINT8, _INT32, _UINT32, _SINGLE, _MATRIX, _COMPRESSED = 1, 2, 5, 6, 7, 14, 15
_STORED_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
# An array's class, which is its type in MATLAB, and the flags beside it.
_DOUBLE_CLASS, _SINGLE_CLASS = 6, 7
_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), start=6))
_CLASS_MASK, _LOGICAL_FLAG, _COMPLEX_FLAG = 0xFF, 0x200, 0x800


class MatlabVariable(NamedTuple):
    name: str
    array: StoredArray
    """If it is compressed, the offset counts in its unpacked bytes."""
    packed: range | None
    """The bytes of the file that hold it, if it is compressed."""

    def unpacked(self, scratch: IO[bytes]) -> StoredArray:
        """The array, which is first unpacked into the scratch file if it is compressed."""
        if self.packed is None:
            return self.array
        scratch.writelines(_unpacked(self.array.file, self.packed))
        scratch.flush()
        return self.array._replace(file=scratch)


def variables(file: IO[bytes]) -> list[MatlabVariable]:
    """Those that are full arrays of real numbers."""
    order = "<" if os.pread(file.fileno(), 2, _HEADER_BYTES - 2) == b"IM" else ">"
    end = os.fstat(file.fileno()).st_size
    if end < _HEADER_BYTES:
        raise _damaged()
    found = []
    start = _HEADER_BYTES
    try:
        while start < end:
            head = os.pread(file.fileno(), _HEAD_BYTES, start)
            kind, length = struct.unpack_from(f"{order}II", head)
            body = range(start + _TAG_BYTES, start + _TAG_BYTES + length)
            if body.stop > end:
                raise _damaged()
            if kind == _COMPRESSED:
                variable = _variable(file, next(_unpacked(file, body)), order, 0, packed=body)
            else:
                variable = _variable(file, head, order, start, packed=None)
            if variable:
                found.append(variable)
            start = body.stop
    except (struct.error, KeyError):
        raise _damaged() from None
    return found


def _damaged() -> InputError:
    return InputError("this MATLAB file is damaged or truncated")


def _unpacked(file: IO[bytes], packed: range) -> Iterator[bytes]:
    unpacker = zlib.decompressobj()
    starts = iter(packed[::_CHUNK_BYTES])
    while not unpacker.eof:
        data = unpacker.unconsumed_tail
        if not data and (start := next(starts, None)) is not None:
            data = os.pread(file.fileno(), min(_CHUNK_BYTES, packed.stop - start), start)
        try:
            piece = unpacker.decompress(data, _CHUNK_BYTES)
        except zlib.error:
            raise _damaged() from None
        if not (data or piece or unpacker.eof):
            raise _damaged()
        yield piece


def _variable(
    file: IO[bytes], head: bytes, order: str, start: int, packed: range | None
) -> MatlabVariable | None:
    """From its first bytes, which stand at `start`."""
    stream = io.BytesIO(head[_TAG_BYTES:])
    flags, _ = struct.unpack(f"{order}II", _next_body(stream, order))
    if flags & _CLASS_MASK not in _CLASSES or flags & _COMPLEX_FLAG:
        return None
    sizes = _next_body(stream, order)
    shape = struct.unpack(f"{order}{len(sizes) // 4}I", sizes)
    name = _next_body(stream, order).decode(errors="replace")
    kind, length = _next_tag(stream, order)
    dtype = np.dtype(order + _STORED_TYPES[kind])
    if length != math.prod(shape) * dtype.itemsize:
        raise _damaged()
    array = StoredArray(
        file,
        offset=start + _TAG_BYTES + stream.tell(),
        dtype=dtype,
        shape=shape,
        is_column_major=True,
        read_as=np.dtype("?" if flags & _LOGICAL_FLAG else _CLASSES[flags & _CLASS_MASK]),
    )
    return MatlabVariable(name, array, packed) if name else None


def _next_tag(stream: io.BytesIO, order: str) -> tuple[int, int]:
    """An element's kind and length. A small element has both in one word."""
    (kind,) = struct.unpack(f"{order}I", stream.read(4))
    if small_length := kind >> 16:
        return kind & 0xFFFF, small_length
    return kind, struct.unpack(f"{order}I", stream.read(4))[0]


def _next_body(stream: io.BytesIO, order: str) -> bytes:
    _, length = _next_tag(stream, order)
    body = stream.read(length)
    stream.read(-stream.tell() % _TAG_BYTES)
    return body


def header(name: str, shape: tuple[int, int], dtype: np.dtype) -> bytes:
    """All of a file before the values of its one array, which are uint8 or float32.

    MATLAB loads the bytes as doubles, so that 1 - 2 * bits does not saturate at 0.
    """
    length = math.prod(shape) * dtype.itemsize
    if length > MAX_BYTES:
        raise InputError("the output is past a MATLAB variable's limit of 2 GB. Write .npy or raw")
    kind, array_class = (_UINT8, _DOUBLE_CLASS) if dtype == np.uint8 else (_SINGLE, _SINGLE_CLASS)
    parts = (
        _element(_UINT32, struct.pack("<II", array_class, 0))
        + _element(_INT32, struct.pack("<II", *shape))
        + _element(_INT8, name.encode())
        + struct.pack("<II", kind, length)
    )
    title = (MAGIC + b" MAT-file, written by ldpcstat").ljust(116) + bytes(8) + b"\0\1IM"
    return title + struct.pack("<II", _MATRIX, len(parts) + padded(length)) + parts


def padded(length: int) -> int:
    """Every element ends on a multiple of 8 bytes."""
    return length + -length % _TAG_BYTES


def _element(kind: int, body: bytes) -> bytes:
    return struct.pack("<II", kind, len(body)) + body.ljust(padded(len(body)), b"\0")
