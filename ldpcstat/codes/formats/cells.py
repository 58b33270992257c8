"""The cells of a matrix that is written as text, and the numbers in them."""

import re
from itertools import chain
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import Line
from ldpcstat.codes.formats.meaning import BLANK, DASH
from ldpcstat.codes.formats.source import Row, Source
from ldpcstat.codes.shifts import MAX_BLOCKS

MAX_CELLS = 50_000_000
MAX_TERMS = 4
"""The most shifts in a block of an array with three dimensions."""
WORDS = {
    **dict.fromkeys(("", "nan", "none", "null", "na", "inf", "-inf"), BLANK),
    **dict.fromkeys(("-", "--", "---", "–", "—", ".", "·", "_"), DASH),
    **dict.fromkeys(("no_cnct", "no_edge"), -1),  # as srsRAN names it
    "0xff": 0xFF,
    "0xffff": 0xFFFF,
    "false": 0,
    "true": 1,
}
"""What a cell may hold in place of a number, and the value that it gets."""
NUMBER = re.compile(r"[-+–]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?[uUlLfF]{0,3}")
_SUM = re.compile(r"\d+(?:[&+]\d+)+")
"""A cell with several shifts, such as 0&7."""
_SPACE_BETWEEN_CELLS = re.compile(r"[\d.–—-][ \t]+[\d.–—-]")
_LOOSE_SEPARATOR = re.compile(r"[|;]|,(?!\d)|(?<!\d),")
"""Any but a comma between two digits, which may be a decimal comma or join two shifts."""
_DECIMAL_COMMA = re.compile(r"-?\d+,0+")
_ELLIPSIS = re.compile(r"\.\.\.|[…⋯⋮]|\\[cvdl]?dots")
_ANY_SEPARATOR = str.maketrans(",;|", "   ")


class WrittenMatrix(NamedTuple):
    """One of the matrices in a text."""

    name: str
    rows: list[Row]
    notes: tuple[str, ...] = ()


def is_cell(word: str) -> bool:
    return word.lower() in WORDS or bool(NUMBER.fullmatch(word) or _SUM.fullmatch(word))


def words_of(text: str) -> list[str]:
    return text.translate(_ANY_SEPARATOR).split()


def is_mostly_cells(text: str) -> bool:
    """Whether the text starts like a row of a matrix, and not like prose or a header."""
    words = words_of(text[:400])
    return 2 * sum(map(is_cell, words)) > len(words)


def refuse_ellipsis(text: str, first_line: int) -> None:
    if match := _ELLIPSIS.search(text):
        line = first_line + text.count("\n", 0, match.start())
        raise InputError(
            f"line {line}: the print is truncated, with '...' for some of its entries. Save the "
            "whole matrix, as with numpy.save"
        )


def find_delimiter(lines: list[Line]) -> str | None:
    """The mark that stands between all cells, so that two in a row hold a blank one."""
    text = "\n".join(line.text for line in lines)
    if "\t" in text and re.search(r"[,;] *\t", text):  # tabs only line the cells up
        text = text.replace("\t", " ")
    for mark in "\t;,|":
        if mark in text and not _SPACE_BETWEEN_CELLS.search(text.replace(mark, "\n")):
            return mark
    return None


def split(source: Source, lines: list[Line], delimiter: str | None) -> list[Row]:
    """The cells of each line. Without a delimiter, spaces separate them."""
    if delimiter:
        rows = [_split_at(line, delimiter) for line in lines]
    else:
        rows = [Row(line.number, _LOOSE_SEPARATOR.sub(" ", line.text).split()) for line in lines]
        rows = _by_position(lines, rows) or rows
    if sum(len(row.words) for row in rows) > MAX_CELLS:
        raise InputError(f"a matrix that is written in full is limited to {MAX_CELLS:,} entries")
    if all(map(_is_bit_string, rows)):
        return [Row(row.line, list(row.words[0])) for row in rows]
    if delimiter != "," and any("," in line.text for line in lines):
        return _with_commas_read(source, rows)
    return rows


def _split_at(line: Line, delimiter: str) -> Row:
    cells = line.text.replace("|", delimiter).split(delimiter)
    return Row(line.number, [cell.strip(" \t,;") for cell in cells])


def _is_bit_string(row: Row) -> bool:
    return len(row.words) == 1 and bool(re.fullmatch("[01]{4,}", row.words[0]))


def _by_position(lines: list[Line], rows: list[Row]) -> list[Row] | None:
    """The rows of a table of fixed width, in which spaces stand for a blank cell; or None."""
    if not any(re.search(r"\S {3,}\S", line.text[:2000]) for line in lines):
        return None
    words_by_line = [list(re.finditer(r"\S+", line.text)) for line in lines]
    widest = max(len(row.words) for row in rows)
    for place_of in re.Match.end, re.Match.start:  # aligned to the right, or to the left
        places = sorted({place_of(word) for words in words_by_line for word in words})
        steps = set(np.diff(places).tolist())
        if len(steps) == 1 and min(steps) > 1 and len(places) > widest:
            aligned = []
            for line, words in zip(lines, words_by_line, strict=True):
                by_place = {place_of(word): word[0] for word in words}
                aligned.append(Row(line.number, [by_place.get(place, "") for place in places]))
            return aligned
    return None


def _with_commas_read(source: Source, rows: list[Row]) -> list[Row]:
    """Where something else separates the cells, a comma joins shifts or is a decimal comma."""
    words = [word for row in rows for word in row.words if word]
    with_commas = [word for word in words if "," in word]
    if not with_commas:
        return rows
    example = with_commas[0]
    if 2 * len(with_commas) < len(words):
        source.notes.append(f"Commas within a cell, as in {example}, join its shifts.")
        return _with_commas_as("&", rows)
    if all(map(_DECIMAL_COMMA.fullmatch, with_commas)):
        return _with_commas_as(".", rows)
    raise InputError(
        f"line {_line_of(example, rows)}: the commas in {example[:20]!r} could separate cells or "
        "join the shifts of one. Use one kind of separator, and & within a cell"
    )


def _with_commas_as(mark: str, rows: list[Row]) -> list[Row]:
    return [Row(row.line, [word.replace(",", mark) for word in row.words]) for row in rows]


def _line_of(word: str, rows: list[Row]) -> int:
    return next(row.line for row in rows if word in row.words)


def rectangular(rows: list[Row]) -> list[Row]:
    """The rows at one length, without the columns that are blank throughout.

    Blank cells count only if the rows have one length with them.
    """
    without_blanks = [Row(row.line, list(filter(None, row.words))) for row in rows]
    width = len(rows[0].words)
    if all(len(row.words) == width for row in rows):
        if all(len(row.words) == width for row in without_blanks):
            return rows
        columns = zip(*(row.words for row in rows), strict=True)
        used = [index for index, column in enumerate(columns) if any(column)]
        return [Row(row.line, [row.words[index] for index in used]) for row in rows]

    has_inner_blanks = any("  " in " ".join(row.words).strip() for row in rows)
    compared = rows if has_inner_blanks else without_blanks
    width = len(compared[0].words)
    for row in compared:
        if len(row.words) != width:
            hint = ". Blank cells count, as no edge" if has_inner_blanks else ""
            raise InputError(f"line {row.line} has {len(row.words)} entries, not {width}{hint}")
    return without_blanks


def numbers(rows: list[Row]) -> Integers:
    """The numbers in rows of one length, as [row, column, term]. −1 pads the shorter sums."""
    words = list(chain.from_iterable(row.words for row in rows))
    if not words:
        raise InputError(f"line {rows[0].line}: the matrix has no entries")
    # A large matrix has few distinct words, so each is parsed once.
    terms: dict[str, list[int]] = {}
    for word in dict.fromkeys(words):
        try:
            terms[word] = _terms(word, line=0)
        except InputError:
            terms[word] = _terms(word, _line_of(word, rows))  # fails again, and names the line
    max_terms = max(map(len, terms.values()))
    if max_terms > 1 and max_terms * len(words) > MAX_BLOCKS:
        raise InputError(f"a matrix of shifts is limited to {MAX_BLOCKS:,} entries")
    table = np.array([cell + [-1] * (max_terms - len(cell)) for cell in terms.values()], np.int32)
    place_in_table = {word: place for place, word in enumerate(terms)}
    places = np.fromiter(map(place_in_table.__getitem__, words), np.int32, len(words))
    return table[places].reshape(len(rows), -1, max_terms)


def _terms(word: str, line: int) -> list[int]:
    if word.lower() in WORDS:
        return [WORDS[word.lower()]]
    if _SUM.fullmatch(word):
        return Row(line, re.split("[&+]", word)).integers()
    if NUMBER.fullmatch(word):
        word = word.replace("–", "-").rstrip("uUlLfF")
    (value,) = Row(line, [word]).integers()
    return [max(value, DASH + 1)]  # so that no number is taken for a dash
