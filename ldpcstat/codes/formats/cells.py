"""The cells of a matrix that is written as text, and the numbers in them."""

import re
from itertools import chain

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import Line
from ldpcstat.codes.formats.meaning import BLANK, DASH
from ldpcstat.codes.formats.source import Row, Source
from ldpcstat.codes.shifts import MAX_BLOCKS

MAX_CELLS = 50_000_000
WORDS = {
    **dict.fromkeys(("", "nan", "none", "null", "na"), BLANK),
    **dict.fromkeys(("-", "--", "---", "–", "—", ".", "·", "_"), DASH),
    "false": 0,
    "true": 1,
}
NUMBER = re.compile(r"[-+–]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?[uUlLfF]{0,3}")
_SUM = re.compile(r"\d+(?:[&+]\d+)+")
_SPACED = re.compile(r"[\d.–—-][ \t]+[\d.–—-]")
_DECIMAL_COMMA = re.compile(r"-?\d+,0+")
_ANY_SEPARATOR = str.maketrans(",;|", "   ")


def is_cell(word: str) -> bool:
    return word.lower() in WORDS or bool(NUMBER.fullmatch(word) or _SUM.fullmatch(word))


def words_of(text: str) -> list[str]:
    return text.translate(_ANY_SEPARATOR).split()


def is_mostly_cells(text: str) -> bool:
    words = words_of(text[:400])
    return 2 * sum(map(is_cell, words)) > len(words)


def delimiter(lines: list[Line]) -> str | None:
    """The mark that stands between all cells, so that two in a row hold a blank one."""
    whole = "\n".join(line.text for line in lines)
    if "\t" in whole and re.search(r"[,;] *\t", whole):  # tabs only line the cells up
        whole = whole.replace("\t", " ")
    for mark in "\t;,|":
        if mark in whole and not _SPACED.search(whole.replace(mark, "\n")):
            return mark
    return None


def split(source: Source, lines: list[Line], mark: str | None) -> list[Row]:
    if mark:
        joined = ((n, text.replace("|", mark)) for n, text in lines)
        rows = [Row(n, [cell.strip(" \t,;") for cell in text.split(mark)]) for n, text in joined]
    else:
        loose = ((n, re.sub(r"[|;]|,(?!\d)|(?<!\d),", " ", text)) for n, text in lines)
        rows = [Row(n, text.split()) for n, text in loose]
        rows = _by_position(lines, rows) or rows
    if sum(len(row.words) for row in rows) > MAX_CELLS:
        raise InputError(f"a matrix that is written in full is limited to {MAX_CELLS:,} entries")
    if all(len(row.words) == 1 and re.fullmatch("[01]{4,}", row.words[0]) for row in rows):
        return [Row(row.line, list(row.words[0])) for row in rows]
    if mark != "," and any("," in line.text for line in lines):
        return _with_commas(source, rows)
    return rows


def _by_position(lines: list[Line], rows: list[Row]) -> list[Row] | None:
    """In a table of fixed width, spaces can stand for a blank cell."""
    if not any(re.search(r"\S {3,}\S", line.text[:2000]) for line in lines):
        return None
    found = [list(re.finditer(r"\S+", line.text)) for line in lines]
    for edge in re.Match.end, re.Match.start:
        places = sorted({edge(word) for words in found for word in words})
        steps, widest = set(np.diff(places).tolist()), max(len(row.words) for row in rows)
        if len(steps) == 1 and min(steps) > 1 and len(places) > widest:
            cells = ({edge(word): word[0] for word in words} for words in found)
            return [
                Row(line.number, [cell.get(place, "") for place in places])
                for line, cell in zip(lines, cells, strict=True)
            ]
    return None


def _with_commas(source: Source, rows: list[Row]) -> list[Row]:
    """Where something else separates the cells."""
    words = [word for row in rows for word in row.words if word]
    joined = [word for word in words if "," in word]
    if not joined:
        return rows
    if 2 * len(joined) < len(words):
        source.notes.append("Commas within a cell, as in " + joined[0] + ", join its shifts.")
        return [Row(line, [word.replace(",", "&") for word in cells]) for line, cells in rows]
    if all(map(_DECIMAL_COMMA.fullmatch, joined)):
        return [Row(line, [word.replace(",", ".") for word in cells]) for line, cells in rows]
    line = next(row.line for row in rows if joined[0] in row.words)
    raise InputError(
        f"line {line}: the commas in {joined[0][:20]!r} could separate cells or join the shifts of "
        "one. Use one kind of separator, and & within a cell"
    )


def rectangular(rows: list[Row]) -> list[Row]:
    """Without the columns that are blank throughout. Only a full row may have blank cells."""
    filled = [Row(row.line, list(filter(None, row.words))) for row in rows]
    width = len(rows[0].words)
    if all(len(row.words) == width for row in rows):
        if all(len(row.words) == width for row in filled):
            return rows
        used = [
            i for i, column in enumerate(zip(*(r.words for r in rows), strict=True)) if any(column)
        ]
        return [Row(row.line, [row.words[i] for i in used]) for row in rows]
    has_gaps = any("  " in " ".join(row.words).strip() for row in rows)
    for row in (checked := rows if has_gaps else filled):
        if len(row.words) != len(checked[0].words):
            raise InputError(
                f"line {row.line} has {len(row.words)} entries, not {len(checked[0].words)}"
                + ". Blank cells count, as no edge" * has_gaps
            )
    return filled


def numbers(rows: list[Row]) -> Integers:
    """[row, column, term], of rows of one length."""
    words = list(chain.from_iterable(row.words for row in rows))
    terms: dict[str, list[int]] = {}
    for word in dict.fromkeys(words):
        try:
            terms[word] = _terms(word)
        except InputError as error:
            line = next(row.line for row in rows if word in row.words)
            raise InputError(f"line {line}{str(error).removeprefix('line 0')}") from None
    if not words:
        raise InputError(f"line {rows[0].line}: the matrix has no entries")
    most = max(map(len, terms.values()))
    if most > 1 and most * len(words) > MAX_BLOCKS:
        raise InputError(f"a matrix of shifts is limited to {MAX_BLOCKS:,} entries")
    table = np.array([cell + [-1] * (most - len(cell)) for cell in terms.values()], np.int32)
    index = {word: i for i, word in enumerate(terms)}
    places = np.fromiter(map(index.__getitem__, words), np.int32, len(words))
    return table[places].reshape(len(rows), -1, most)


def _terms(word: str) -> list[int]:
    if word.lower() in WORDS:
        return [WORDS[word.lower()]]
    if _SUM.fullmatch(word):
        return Row(0, re.split("[&+]", word)).integers()
    plain = word.replace("–", "-").rstrip("uUlLfF") if NUMBER.fullmatch(word) else word
    return [max(DASH + 1, *Row(0, [plain]).integers())]
