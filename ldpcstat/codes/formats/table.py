"""A matrix that is written as text: in source code, or as a table under an optional size line."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import Line
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats import cells, listed
from ldpcstat.codes.formats.brackets import Brackets, without_any_comments
from ldpcstat.codes.formats.labels import with_corner, without_labels
from ldpcstat.codes.formats.latex import latex_matrices
from ldpcstat.codes.formats.meaning import from_numbers, from_shifts
from ldpcstat.codes.formats.source import Row, Source

_DECORATION = str.maketrans("", "", "[]{}\"'")
_NUMPY_SCALAR = re.compile(r"\bnp\.u?(?:int|float)\d+\(([-\d.]+)\)")
_SEVERAL_SHIFTS = re.compile(r"""["(](\d+(?:, ?\d+){1,2})[")]""")
_ASSIGNMENT = re.compile(r"^\s*\w+\s*=(?=\s*-?\d+[\s,]+-?\d)")
"""The `H =` before a first row."""
_LIST_NUMBER = re.compile(r"(?i)^\s*(?:row|col|column|check|bit)?\s*\d+\s*:(?=\s*\d)")
"""The `3:` before the third list."""
_PRINTED_PLACE = re.compile(r"^\s*(\d+)&(\d+)\s+(1(?:\.0*)?)\s*$")
"""A line of a printed sparse matrix, `(3,5) 1`, after its brackets were taken for a sum's."""
_LIFTING = re.compile(r"(?m)^[\w \t]*\bZc?[ \t]*=[ \t]*(\d{1,9})[ \t]*;?[ \t]*$")
_JSON_LIST = re.compile(r"(?:[^\n\[=]*\n)?\s*\[\s*\[\s*[-\d.]+\s*[,\]]")
"""A bare list of lists, perhaps under a title."""


class _PlainTable(NamedTuple):
    above: str
    """The line of text before it, which may be a header."""
    lines: list[Line]


def recognises(source: Source) -> bool:
    return bool(re.search(r"(?i)\d|true", without_any_comments(source.text)))


def read(source: Source) -> Code:
    text = without_any_comments(source.text)
    if "np." in text:
        text = _NUMPY_SCALAR.sub(r"\1", text)
    matrices = latex_matrices(text) or Brackets(source, text).matrices()
    if not matrices:
        return _read_plain(source, text)
    chosen = matrices[source.choose([matrix.name for matrix in matrices])]
    source.notes += chosen.notes
    code = _read_written(source, chosen.rows, text, is_alone=len(matrices) == 1)
    source.note_name(chosen.name)
    return code


def _read_written(source: Source, rows: list[Row], text: str, is_alone: bool) -> Code:
    """The code of a matrix in source code. `text` is the whole file."""
    if kind := listed.kind_of(source, rows):
        return listed.read_listed(source, rows, kind)
    rows = cells.rectangular(rows)
    if source.options.labels or "&" in text:
        rows = without_labels(source, rows, names=[])
    return from_numbers(
        source,
        cells.numbers(rows),
        is_list=bool(_JSON_LIST.match(text.lstrip())),
        lifting=_assigned_lifting(text) if is_alone else None,
    )


def _assigned_lifting(text: str) -> int | None:
    """The lifting size, if the code gives Z or Zc one value."""
    if "Z" not in text:
        return None
    sizes = {int(size) for size in _LIFTING.findall(text)}
    return sizes.pop() if len(sizes) == 1 else None


def _read_plain(source: Source, text: str) -> Code:
    tables = _plain_tables(source, text)
    if len(tables) == 1:
        lines = tables[0].lines
        if code := _as_lists(source, lines, may_be_several=True) or _under_sizes(source, lines):
            return code
    if source.use("matrix") == "all":
        lines = [line for table in tables for line in table.lines]
        chosen = _PlainTable(above=tables[0].above, lines=lines)
        if code := _as_lists(source, lines):
            return code
    else:
        chosen = _choose_part(source, tables)
        if code := _as_lists(source, chosen.lines) or _under_sizes(source, chosen.lines):
            return code
    rows, delimiter = _rows(source, chosen.lines)
    rows = cells.rectangular(with_corner(rows))
    rows = without_labels(source, rows, names=_header_names(chosen.above, delimiter))
    return from_numbers(source, cells.numbers(rows))


def _as_lists(source: Source, lines: list[Line], may_be_several: bool = False) -> Code | None:
    """The code of lines that list the ones of H; None if they are a full matrix."""
    if not listed.may_be_listed(source, _list_rows(lines[: listed.SAMPLE_ROWS])):
        return None
    rows = _list_rows(lines)
    kind = listed.kind_of(source, rows)
    # The standard prints an address table in parts. Other lists in parts may be several codes.
    if not kind or (may_be_several and kind != "addresses" and len(_parts(lines)) > 1):
        return None
    return listed.read_listed(source, rows, kind)


def _list_rows(lines: list[Line]) -> list[Row]:
    rows = []
    for line in lines:
        text = _PRINTED_PLACE.sub(r"\1 \2 \3", _LIST_NUMBER.sub("", line.text))
        pieces = [words for piece in text.split(";") if (words := cells.words_of(piece))]
        if any(len(words) == 1 for words in pieces):  # semicolons separate the numbers
            pieces = [cells.words_of(text)]
        rows += [Row(line.number, words) for words in pieces]
    return rows


def _plain_tables(source: Source, text: str) -> list[_PlainTable]:
    """The runs of lines that hold numbers. Text may stand before each, and after the last."""
    text = _SEVERAL_SHIFTS.sub(_as_sum, text).translate(_DECORATION)
    lines = [
        Line(number, _ASSIGNMENT.sub("", line))
        for number, line in enumerate(text.split("\n"), 1)
        if re.search(r"\w|\.\.\.", line)
    ]
    tables = []
    prose: list[Line] = []
    for holds_numbers, run in groupby(lines, lambda line: _holds_numbers(line.text)):
        if holds_numbers:
            tables.append(_PlainTable(above=prose[-1].text if prose else "", lines=list(run)))
            prose = []
        else:
            prose = list(run)
    if not tables:
        raise InputError("there is no code in it: it holds no rows of numbers and no known key")
    if prose:
        _check_remark(prose[0], last_row=tables[-1].lines[-1])
        source.note_remark(prose[0].number, prose[0].text)
    return tables


def _holds_numbers(line: str) -> bool:
    return cells.is_mostly_cells(_LIST_NUMBER.sub("", line))


def _check_remark(line: Line, last_row: Line) -> None:
    """Refuse a line under a table that may be a damaged row, and not a remark."""
    words = cells.words_of(line.text)
    has_cells = any(map(cells.is_cell, words))
    has_a_word = bool(re.search(r"[^\W\d]{3}|=", line.text))
    is_like_a_row = has_cells and len(words) == len(cells.words_of(last_row.text))
    if not has_a_word or (is_like_a_row and cells.is_cell(words[0])):
        cells.refuse_ellipsis(line.text, line.number)
        raise InputError(f"line {line.number}: {line.text.strip()[:40]!r} is not a row of numbers")
    if not words[0][0].isalpha():
        cells.refuse_ellipsis(line.text, line.number)


def _choose_part(source: Source, tables: list[_PlainTable]) -> _PlainTable:
    parts = [_PlainTable(table.above, part) for table in tables for part in _parts(table.lines)]
    try:
        return parts[source.choose([f"from line {part.lines[0].number}" for part in parts])]
    except InputError as error:
        remedy = "or read them as one with --matrix all"
        raise InputError(f"{error.for_command_line}, {remedy}") from None


def _header_names(line: str, delimiter: str | None) -> list[str]:
    names = [name.strip() for name in line.split(delimiter)]
    while names and not names[-1]:
        names.pop()
    has_left_border = delimiter == "|" and line.lstrip().startswith("|")
    return names[1:] if has_left_border else names


def _as_sum(match: re.Match[str]) -> str:
    """A cell such as "0,7" or (0,7) as 0&7, unless it is a whole row."""
    before = match.string[match.start() - 1 : match.start()]
    after = match.string[match.end() : match.end() + 1]
    is_row = before in ("", "\n") and after in ("", "\n")
    return match[1] if is_row else re.sub(", ?", "&", match[1])


def _rows(source: Source, lines: list[Line]) -> tuple[list[Row], str | None]:
    """The rows of cells, and the delimiter between the cells."""
    for line in lines:
        cells.refuse_ellipsis(line.text, line.number)
    pieces = [
        Line(line.number, piece)
        for line in lines
        for piece in line.text.split(";")
        if piece.strip()
    ]
    has_decimal_commas = all(re.fullmatch(r"\s*-?\d+,0+\s*", piece.text) for piece in pieces)
    if not has_decimal_commas and all(len(cells.words_of(piece.text[:80])) > 1 for piece in pieces):
        lines = pieces  # semicolons end the rows
    delimiter = cells.find_delimiter(lines)
    if delimiter == "\t" and any(_tabs_only_align(lines, tab_size) for tab_size in (8, 4)):
        lines = [Line(line.number, " ".join(line.text.split())) for line in lines]
        delimiter = None
    return cells.split(source, lines, delimiter), delimiter


def _tabs_only_align(lines: list[Line], tab_size: int) -> bool:
    """Whether runs of tabs only bring the cells of every row to the same places."""
    if not any("\t\t" in line.text for line in lines):
        return False
    layouts = {
        tuple(word.start() for word in re.finditer(r"\S+", line.text.expandtabs(tab_size)))
        for line in lines
    }
    return len(layouts) == 1


def _parts(lines: list[Line]) -> list[list[Line]]:
    """The lines split at gaps and comments, but only if every part could be a code by itself."""
    gaps = [later.number - earlier.number for earlier, later in pairwise(lines)]
    usual_gap = min(gaps, default=1)
    breaks = [index for index, gap in enumerate(gaps, 1) if gap > usual_gap]
    parts = [lines[start:stop] for start, stop in pairwise([0, *breaks, len(lines)])]
    if len(parts) == 1 or min(map(len, parts)) < 2:
        return [lines]
    no_edge = {*cells.WORDS, "-1"}
    if not any("-" in line.text for line in lines):  # among shifts, 0 is an edge
        no_edge.add("0")
    for part in parts:
        columns = zip(*(cells.words_of(line.text) for line in part), strict=False)
        if any(no_edge.issuperset(column) for column in columns):
            return [lines]
    return parts


def _under_sizes(source: Source, lines: list[Line]) -> Code | None:
    """The code of `columns rows Z` and shifts, or of `rows columns` and a matrix.

    It is None if the first line is no such line of sizes.
    """
    header = Row(lines[0].number, cells.words_of(lines[0].text))
    if len(lines) < 2 or len(header.words) not in (2, 3):
        return None
    if not all(map(cells.NUMBER.fullmatch, header.words)):
        return None
    rows, delimiter = _rows(source, lines[1:])
    sizes = header.integers()
    header_cells = len(lines[0].text.split(delimiter)) if delimiter else None
    if _is_first_row(sizes, rows, header_cells):
        return None

    height, width = sorted(sizes[:2])
    for row in rows:
        if width > 0 and len(row.words) != width and all(row.words):
            raise InputError(f"line {row.line} has {len(row.words)} entries, not {width}")
    values = cells.numbers(cells.rectangular(rows))
    has_shifts = len(sizes) == 3
    punctured = []
    if has_shifts and len(rows) == height + 1:
        is_sent = values[-1, :, 0]
        if not np.isin(is_sent, (0, 1)).all():
            raise InputError(
                f"line {rows[-1].line}: the row after the matrix must be 1 (sent) or 0"
            )
        punctured = np.flatnonzero(is_sent == 0).tolist()
        values = values[:-1]
    if values.shape[:2] != (height, width) or not height:
        raise InputError(
            f"line {header.line} announces {height} rows and {width} columns, but there are "
            f"{len(values)} and {values.shape[1]} up to line {rows[-1].line}"
        )
    if has_shifts:
        return from_shifts(source, values, lifting=sizes[2], punctured=punctured)
    return from_numbers(source, values)


def _is_first_row(sizes: list[int], rows: list[Row], header_cells: int | None) -> bool:
    """Whether two or three numbers above these rows belong to the matrix, and are not its sizes.

    `header_cells` counts the cells of their line, blank ones included, if a delimiter marks them.
    """
    height, width = sorted(sizes[:2])
    row_width = len(cells.rectangular(rows[:1])[0].words)
    has_shifts = len(sizes) == 3
    could_be_row = row_width == len(sizes) or (not has_shifts and row_width < 2)
    fits_with_sent_row = has_shifts and width == 3 and height == 2 and len(rows) == 3
    fits_as_sizes = fits_with_sent_row or sizes[:2] == [3, len(rows)]
    if could_be_row and not fits_as_sizes:
        return True
    has_blank_cells = header_cells == len(rows[0].words) and len(rows[0].words) > len(sizes)
    return has_blank_cells and width not in (row_width, header_cells)
