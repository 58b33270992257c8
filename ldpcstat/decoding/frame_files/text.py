"""A table of numbers as text, of any size. It is copied to a binary file as it is read."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import without_comments
from ldpcstat.codes.wording import counted
from ldpcstat.decoding.frame_files.stored import FrameSize, StoredArray

_PIECE = 2**16
"""A longer line is read in pieces of this many characters."""
_GZIP = b"\x1f\x8b"
_PUNCTUATION = ",;[]()\"'\ufeff\x1a"
_TO_PLAIN = str.maketrans(_PUNCTUATION + "\u2212", " " * len(_PUNCTUATION) + "-")
_SEPARATORS = " \t;,"
_WITH_DECIMAL_COMMA = r"[-+\u2212]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?"
_LINE_WITH_DECIMAL_COMMAS = re.compile(rf"{_WITH_DECIMAL_COMMA}(?:[ \t;]+{_WITH_DECIMAL_COMMA})+;?")
_DECIMAL_COMMA_OR_PAIR = re.compile(r"[-+\u2212]?\d+,\d+(?:[eE][-+]?\d+)?")
_LEAST_NUMBERED = 3
"""A first line that counts this many columns or more is a header."""


class _Piece(NamedTuple):
    line: int
    text: str


def read_table(
    file: io.BufferedReader, scratch: IO[bytes], size: FrameSize, notes: list[str]
) -> StoredArray:
    """Every line that has numbers must have equally many. Titles above them are skipped."""
    dtype = np.dtype(np.uint8 if size.are_bits else np.float64)
    lines = _LineLengths(size)
    has_only_pairs = not size.are_bits
    for piece in _pieces(file):
        words = _words(piece.text, size.are_bits)
        if not words:
            continue
        if not lines.count and _is_title(words):
            if not notes:
                notes.append(f"Line {piece.line} is taken as a title or header, and skipped.")
            continue
        has_only_pairs = has_only_pairs and bool(_DECIMAL_COMMA_OR_PAIR.fullmatch(piece.text))
        values = _numbers(words, piece.line, lines.values_in(piece.line), size.are_bits)
        scratch.write(values.astype(dtype).tobytes())
        lines.add(piece.line, len(values))
    if not lines.count:
        raise InputError("the file holds no numbers")
    width = lines.width()
    if has_only_pairs and lines.count > 2 and 2 not in size.lengths:
        raise InputError(
            f"line {lines.first} could be two numbers, or one with a decimal comma, and so could "
            "all others. Write decimal points, or a space between the numbers"
        )
    if min(lines.count, width) > 1 and not size.fits((lines.count, width)):
        raise InputError(f"{size.wanted}, but line {lines.first} has {counted(width, 'value')}")
    scratch.flush()
    return StoredArray(scratch, offset=0, dtype=dtype, shape=(lines.count, width))


class _LineLengths:
    """Counts the lines, and refuses one with more or fewer values than the first."""

    def __init__(self, size: FrameSize) -> None:
        self._size = size
        self.count = 0
        self.first = 0
        self._width = 0
        self._line = 0
        self._values = 0

    def values_in(self, line: int) -> int:
        """So far."""
        return self._values if line == self._line else 0

    def add(self, line: int, values: int) -> None:
        if line != self._line:
            self.width()
            self.count += 1
            self.first = self.first or line
            self._line, self._values = line, 0
        self._values += values

    def width(self) -> int:
        """The values in each line. Call it only where a line has ended."""
        self._width = self._width or self._values
        if self._values != self._width:
            raise InputError(
                f"line {self._line} has {counted(self._values, 'value')}, but line {self.first} "
                f"has {self._width:,}, and {self._size.wanted}"
            )
        return self._width


def _pieces(file: io.BufferedReader) -> Iterator[_Piece]:
    """The lines without their comments. A long one is cut between its numbers."""
    stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
    line, rest, is_comment = 1, "", False
    try:
        text = io.TextIOWrapper(stream, _encoding(stream.peek(4)), errors="replace")
        while piece := text.readline(_PIECE):
            if "\0" in piece:
                raise InputError(
                    "this is not text, .npy or .mat. If it is raw, give --input-type, such as "
                    "float32 or int8"
                )
            is_whole = piece.endswith("\n")
            if not is_comment:
                kept = without_comments(rest + piece)
                is_comment = len(kept) < len(rest + piece)
                stop = len(kept)
                if len(piece) == _PIECE and not (is_whole or is_comment):
                    stop = _last_break(kept)
                rest = kept[stop:]
                yield _Piece(line, kept[:stop].strip())
            if is_whole:
                line, is_comment = line + 1, False
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("the gzip file is damaged or truncated") from None
    yield _Piece(line, rest)


def _last_break(text: str) -> int:
    """A comma comes last, since it may be a decimal one. A run of bits can be cut anywhere."""
    return next((text.rindex(it) + 1 for it in _SEPARATORS if it in text[-64:]), len(text))


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    zeros = [byte == 0 for byte in head[:4]]
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    return "utf-16-be" if zeros == [True, False, True, False] else "utf-8"


def _words(text: str, are_bits: bool) -> list[str]:
    if not are_bits and "," in text and _LINE_WITH_DECIMAL_COMMAS.fullmatch(text):
        text = text.replace(",", ".")
    words = text.translate(_TO_PLAIN).split()
    if are_bits and len(words) == 1 and not words[0].strip("01"):
        return list(words[0])  # as in 0110
    return [] if text.startswith("```") else words


def _is_title(words: list[str]) -> bool:
    """Words, or the numbers of the columns, which pandas writes."""
    if len(words) >= _LEAST_NUMBERED and words == list(map(str, range(len(words)))):
        return True
    return not _is_number(words[0]) and 2 * sum(map(_is_number, words)) <= len(words)


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def _numbers(words: list[str], line: int, before: int, are_bits: bool) -> Floats:
    """`before` is the number of the line's values in its earlier pieces."""
    try:
        values = np.array(words, float)
    except ValueError:
        values = np.array([float(word) if _is_number(word) else np.nan for word in words])
    is_wrong = (values != 0) & (values != 1) if are_bits else np.isnan(values)
    if is_wrong.any():
        index = int(is_wrong.argmax())
        word = words[index][:20]
        wanted = "a bit, 0 or 1" if are_bits else "a number"
        remedy = (
            "" if word.isascii() and word.isprintable() else ". If it is raw, give --input-type"
        )
        raise InputError(
            f"line {line}, value {before + index + 1}: {word!r} is not {wanted}{remedy}"
        )
    return values
