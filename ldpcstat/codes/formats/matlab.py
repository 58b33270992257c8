"""Check a MATLAB file for SciPy, which unpacks without a limit and crashes on a bad tag."""

import struct
import zlib
from collections.abc import Iterator

from ldpcstat._support.files.text import MAX_BYTES, check_unpacked_size

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_PARTS = {4: 4, 5: 6, **dict.fromkeys(range(6, 16), 4)}
"""The elements of an array of characters, a sparse one, and each kind of numbers."""
_COMPLEX = 0x800


def check_structure(data: bytes) -> None:
    order, size = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">", 0
    for kind, body in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            unpacked = unpacker.decompress(body, MAX_BYTES + 1 - size)
            check_unpacked_size(size := size + len(unpacked))
            if not unpacker.eof:
                raise EOFError("a variable is cut short")
            ((kind, body),) = _elements(memoryview(unpacked), order)
        _check_array(body, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while data:
        kind, length = struct.unpack_from(f"{order}II", data)
        if kind >> 16:  # a small element lies within its tag
            yield kind & 0xFFFF, data[4 : 4 + (kind >> 16)]
            length = 0
        elif 8 + length > len(data):
            raise EOFError("a variable is cut short")
        else:
            yield kind, data[8 : 8 + length]
        data = data[8 + length + -length % 8 * (kind != _COMPRESSED) :]


def _check_array(body: memoryview, order: str) -> None:
    if not (parts := list(_elements(body, order))):
        return
    flags, _ = struct.unpack(f"{order}II", parts[0][1])
    plain = _PARTS.get(flags & 0xFF)
    if plain and len(parts) != plain + bool(flags & _COMPLEX):
        raise ValueError("an array lacks a part")
    for kind, part in parts:
        if kind == _MATRIX and not plain:
            _check_array(part, order)
        elif kind not in _PLAIN:
            raise ValueError(f"there is no kind of data {kind}")
