"""The header and the index that spreadsheets and data frames put around a matrix."""

import re
from itertools import pairwise

from ldpcstat._support.errors import InputError
from ldpcstat.codes.formats.cells import NUMBER, is_cell
from ldpcstat.codes.formats.source import Row, Source

_INDEX_NAME = re.compile(r"(?i)|i|id|no\.?|(?:row|index|unnamed|check|layer).*")


def with_corner(rows: list[Row]) -> list[Row]:
    """Printed tables leave out the cell above the index."""
    top = rows[0].words
    if len(rows) > 1 and len(top) == len(rows[1].words) - 1 and _counts(top):
        return [Row(rows[0].line, ["", *top]), *rows[1:]]
    return rows


def without_labels(source: Source, rows: list[Row], names: list[str]) -> list[Row]:
    """`names` are the cells of a line of text above the rows."""
    if len(rows) < 2 or len(rows[0].words) < 2:
        return rows
    choice = source.use("labels")
    header, index = choice in ("header", "both"), choice in ("index", "both")
    has_names = len(names) - len(rows[0].words) in (0, -1) and len(names) > 1
    if not choice:
        header, index = _guess(rows, names if has_names else [])
    if has_names and (header or (not choice and (index or len(names) == len(rows[0].words)))):
        source.notes.append("The line above the numbers is a header, and is left out.")
    elif header:
        source.notes.append(f"Line {rows[0].line} is a header, and is left out.")
        rows = rows[1:]
    if index:
        source.notes.append("The first column is an index, and is left out.")
        rows = [Row(line, words[1:]) for line, words in rows]
    return rows


def _guess(rows: list[Row], names: list[str]) -> tuple[bool, bool]:
    top, side = rows[0].words, [row.words[0] for row in rows]
    if not names and not NUMBER.fullmatch(top[0]):
        if _counts(top[1:]) and (_counts(side[1:]) or _are_names(side[1:])):
            return True, True
        if _are_names(top[1:]):
            return True, _are_names(side[1:]) or (not top[0] and _counts(side[1:]))
    if _are_names(side):
        return False, True
    if names:
        is_short = len(names) < len(top)
        if (not names[0] and not is_short) or (
            _counts(side) and (is_short or _INDEX_NAME.fullmatch(names[0]))
        ):
            return False, True
        if len({name.rstrip("0123456789") for name in names}) == 1:
            return False, False
    elif len(top) > 3 and _counts(top) and not _is_array_code(rows):
        raise InputError(
            f"line {rows[0].line} counts {top[0]}, {top[1]}, {top[2]}, …, so it could be a header "
            "or a row of the matrix. Say which, with --labels header or --labels none (--labels "
            "both, if the first column is an index)"
        )
    if len(side) > 2 + (side[0] != "0") and _counts(side) and not _is_array_code(rows):
        raise InputError(
            f"the first column counts {side[0]}, {side[1]}, {side[2]}, …, so it could be an index "
            "or a column of the matrix. Say which, with --labels index or --labels none"
        )
    return False, False


def _counts(words: list[str]) -> bool:
    return len(words) > 1 and any(
        all(word == str(number) for number, word in enumerate(words, first)) for first in (0, 1)
    )


def _are_names(words: list[str]) -> bool:
    return not any(map(is_cell, words))


def _is_array_code(rows: list[Row]) -> bool:
    """Its rows are multiples of 0, 1, 2, … modulo the lifting size, so each has two steps."""
    if not all(word.isdecimal() and len(word) < 10 for row in rows for word in row.words):
        return False
    return all(len({int(b) - int(a) for a, b in pairwise(row.words)}) <= 2 for row in rows)
