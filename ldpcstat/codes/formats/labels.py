"""The header and the index that spreadsheets and data frames put around a matrix."""

import re
from itertools import pairwise
from typing import NamedTuple

from ldpcstat._support.errors import InputError
from ldpcstat.codes.formats.cells import NUMBER, is_cell
from ldpcstat.codes.formats.source import Row, Source

_INDEX_NAME = re.compile(r"(?i)|i|id|no\.?|(?:row|index|unnamed|check|layer).*")


class _TableLabels(NamedTuple):
    has_header: bool = False
    has_index: bool = False


def with_corner(rows: list[Row]) -> list[Row]:
    """The rows with a blank cell above the index, which printed tables leave out."""
    top = rows[0].words
    if len(rows) > 1 and len(top) == len(rows[1].words) - 1 and _counts_up(top):
        return [Row(rows[0].line, ["", *top]), *rows[1:]]
    return rows


def without_labels(source: Source, rows: list[Row], names: list[str]) -> list[Row]:
    """The rows without a header or an index. `names` are the cells of a line of text above them."""
    width = len(rows[0].words)
    if len(rows) < 2 or width < 2:
        return rows
    has_names = len(names) > 1 and len(names) in (width, width - 1)
    choice = source.use("labels")
    if choice:
        labels = _TableLabels(
            has_header=choice in ("header", "both"), has_index=choice in ("index", "both")
        )
        names_are_header = has_names and labels.has_header
    else:
        labels = _guess(rows, names if has_names else [])
        names_are_header = has_names and (
            labels.has_header or labels.has_index or len(names) == width
        )

    if names_are_header:
        source.notes.append("The line above the numbers is a header, and is left out.")
    elif labels.has_header:
        source.notes.append(f"Line {rows[0].line} is a header, and is left out.")
        rows = rows[1:]
    if labels.has_index:
        source.notes.append("The first column is an index, and is left out.")
        rows = [Row(row.line, row.words[1:]) for row in rows]
    return rows


def _guess(rows: list[Row], names: list[str]) -> _TableLabels:
    """Which labels the rows have. Numbers that could be labels or entries are an error."""
    top = rows[0].words
    side = [row.words[0] for row in rows]
    corner = top[0]
    if not names and not NUMBER.fullmatch(corner):
        if _counts_up(top[1:]) and (_counts_up(side[1:]) or _are_names(side[1:])):
            return _TableLabels(has_header=True, has_index=True)
        if _are_names(top[1:]):
            has_index = _are_names(side[1:]) or (not corner and _counts_up(side[1:]))
            return _TableLabels(has_header=True, has_index=has_index)
    if _are_names(side):
        return _TableLabels(has_index=True)

    if names:
        lacks_corner = len(names) < len(top)
        has_blank_corner = not lacks_corner and not names[0]
        may_head_index = lacks_corner or bool(_INDEX_NAME.fullmatch(names[0]))
        if has_blank_corner or (may_head_index and _counts_up(side)):
            return _TableLabels(has_index=True)
        stems = {name.rstrip("0123456789") for name in names}
        if len(stems) == 1:  # as in c0, c1, c2: the first column is like the others
            return _TableLabels()
    elif len(top) > 3 and _counts_up(top) and not _is_array_code(rows):
        raise InputError(
            f"line {rows[0].line} counts {top[0]}, {top[1]}, {top[2]}, …, so it could be a header "
            "or a row of the matrix. Say which, with --labels header or --labels none (--labels "
            "both, if the first column is an index)"
        )

    shortest_index = 3 if corner == "0" else 4
    if len(side) >= shortest_index and _counts_up(side) and not _is_array_code(rows):
        raise InputError(
            f"the first column counts {side[0]}, {side[1]}, {side[2]}, …, so it could be an index "
            "or a column of the matrix. Say which, with --labels index or --labels none"
        )
    return _TableLabels()


def _counts_up(words: list[str]) -> bool:
    """Whether the words are 0, 1, 2, … or 1, 2, 3, …."""
    if len(words) < 2 or words[0] not in ("0", "1"):
        return False
    return all(word == str(number) for number, word in enumerate(words, int(words[0])))


def _are_names(words: list[str]) -> bool:
    return not any(map(is_cell, words))


def _is_array_code(rows: list[Row]) -> bool:
    """Its rows are multiples of 0, 1, 2, … modulo the lifting size, so each has two steps."""
    if not all(word.isdecimal() and len(word) < 10 for row in rows for word in row.words):
        return False
    for row in rows:
        steps = {int(right) - int(left) for left, right in pairwise(row.words)}
        if len(steps) > 2:
            return False
    return True
