"""Users' text files, however their editor saved them."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path
from typing import NamedTuple

from ldpcstat._support.errors import FileError, InputError, located

MAX_BYTES = 256 * 2**20
_SNIFFED = 4096
_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r"(?:#(?!N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)|%|//).*")
"""A spreadsheet's error value is no comment: its row must not vanish."""
_LOOKALIKES = {"\r\n": "\n", "\r": "\n", "\ufeff": "", "\x1a": "", "\xa0": " ", "\u2212": "-"}


class Line(NamedTuple):
    number: int
    text: str


def read_text(path: str | Path) -> str:
    with located(path):
        return decoded(read_bytes(path))


def read_bytes(path: str | Path) -> bytes:
    """Unpacked, if gzip wraps them."""
    try:
        if Path(path).is_dir():
            raise InputError(f"{path}: this is a folder, not a file")
        if not Path(path).is_file():
            raise InputError(f"{path}: there is no such file")
        if Path(path).stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: the file is past the limit of {MAX_BYTES >> 20} MB")
        data = Path(path).read_bytes()
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    with located(path):
        return unpacked(data)


def unpacked(data: bytes) -> bytes:
    if data.startswith(_GZIP):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError("the gzip file is damaged or truncated") from None
        check_unpacked_size(len(data))
    return data


def check_unpacked_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"unpacked, the file is past the limit of {MAX_BYTES >> 20} MB")


def decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in (head := data[:_SNIFFED]):
        # Without a mark, UTF-16 shows in the zero half of each ASCII character.
        even, odd = head[::2].count(0), head[1::2].count(0)
        if abs(even - odd) >= len(head) / 8:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Numbers read alike in every code page. Other letters are lost, and not guessed.
        text = data.replace(b"\xa0", b" ").decode("ascii", errors="replace")
    if "\0" in text:
        raise InputError("this is not a text file")
    for lookalike, plain in _LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    return re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text  # pasted from Markdown


def content_lines(text: str) -> list[Line]:
    """The lines that hold something, without comments."""
    return [
        Line(number, line.strip(" "))
        for number, line in enumerate(without_comments(text).split("\n"), start=1)
        if line.strip(' \t,;"')
    ]


def without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if any(mark in text for mark in "#%/") else text
