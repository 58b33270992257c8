"""Check a MATLAB file for SciPy, which unpacks without a limit and crashes on a bad tag."""

import re
import struct
import zlib
from collections.abc import Iterator

from ldpcstat._support.files.text import MAX_BYTES, check_unpacked_size

_HEADER_BYTES = 128
_TAG_BYTES = 8
_VERSION_4_BYTES = 20
_MAX_NAME_BYTES = 256

# The kinds of element.
_MATRIX = 14
_COMPRESSED = 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
"""Those that hold numbers or text."""

_PARTS = {4: 4, 5: 6, **dict.fromkeys(range(6, 16), 4)}
"""By an array's class, its number of elements: of characters, sparse, and each kind of numbers."""
_CLASS_MASK = 0xFF
_COMPLEX_FLAG = 0x800


def is_version_4(data: bytes) -> bool:
    """It has no header: a variable starts with its type, sizes, imaginary flag and name."""
    if len(data) < _VERSION_4_BYTES:
        return False
    for machine, byte_order in enumerate("<>"):
        kind, _, _, imaginary, name_bytes = struct.unpack_from(f"{byte_order}5I", data)
        name = data[_VERSION_4_BYTES : _VERSION_4_BYTES + min(name_bytes, _MAX_NAME_BYTES)]
        if kind // 100 == 10 * machine and imaginary < 2 and re.fullmatch(rb"\w+\0+", name):
            return True
    return False


def version(data: bytes) -> int | None:
    """The version that a header ends with, whatever its text: 1 for MATLAB 5 to 7, 2 for 7.3."""
    versions = {b"\0\1IM": 1, b"\1\0MI": 1, b"\0\2IM": 2, b"\2\0MI": 2}
    return versions.get(data[_HEADER_BYTES - 4 : _HEADER_BYTES])


def check_structure(data: bytes) -> None:
    """Raise an error unless every variable is whole, and all unpack within the size limit."""
    byte_order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    unpacked_bytes = 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], byte_order):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            unpacked = unpacker.decompress(body, MAX_BYTES + 1 - unpacked_bytes)
            unpacked_bytes += len(unpacked)
            check_unpacked_size(unpacked_bytes)
            if not unpacker.eof:
                raise EOFError("a variable is cut short")
            [(_, body)] = _elements(memoryview(unpacked), byte_order)
        _check_array(body, byte_order)


def _elements(data: memoryview, byte_order: str) -> Iterator[tuple[int, memoryview]]:
    """The kind and the body of each element."""
    while data:
        kind, length = struct.unpack_from(f"{byte_order}II", data)
        small_length = kind >> 16
        if small_length:  # a small element lies within its tag
            yield kind & 0xFFFF, data[4 : 4 + small_length]
            data = data[_TAG_BYTES:]
            continue
        stop = _TAG_BYTES + length
        if stop > len(data):
            raise EOFError("a variable is cut short")
        yield kind, data[_TAG_BYTES:stop]
        padding = 0 if kind == _COMPRESSED else -length % 8
        data = data[stop + padding :]


def _check_array(body: memoryview, byte_order: str) -> None:
    parts = list(_elements(body, byte_order))
    if not parts:
        return
    _, flag_bytes = parts[0]
    flags, _ = struct.unpack(f"{byte_order}II", flag_bytes)
    real_parts = _PARTS.get(flags & _CLASS_MASK)  # None for structs and cells, which hold arrays
    imaginary_parts = 1 if flags & _COMPLEX_FLAG else 0
    if real_parts and len(parts) != real_parts + imaginary_parts:
        raise ValueError("an array lacks a part")
    for kind, part in parts:
        if kind == _MATRIX and not real_parts:
            _check_array(part, byte_order)
        elif kind not in _PLAIN:
            raise ValueError(f"there is no kind of data {kind}")
