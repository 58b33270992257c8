"""A matrix that is written as text: in source code, or as a table under an optional size line."""

import re
from itertools import groupby, pairwise

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import Line
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats import cells
from ldpcstat.codes.formats.brackets import Brackets, code_of, in_latex, refuse_ellipsis
from ldpcstat.codes.formats.labels import with_corner, without_labels
from ldpcstat.codes.formats.meaning import from_numbers, from_shifts
from ldpcstat.codes.formats.source import Row, Source

_DECORATION = str.maketrans("", "", "[]{}\"'")
_PAIR = re.compile(r"""["(](\d+(?:, ?\d+){1,2})[")]""")
_LIFTING = re.compile(r"(?m)^[\w \t]*\bZc?[ \t]*=[ \t]*(\d{1,9})[ \t]*;?[ \t]*$")
_JSON_LIST = re.compile(r"(?:[^\n\[=]*\n)?\s*\[\s*\[\s*[-\d.]+\s*[,\]]")


def recognises(source: Source) -> bool:
    return bool(re.search(r"(?i)\d|true", code_of(source.text)))


def read(source: Source) -> Code:
    text = code_of(source.text)
    text = re.sub(r"\bnp\.u?(?:int|float)\d+\(([-\d.]+)\)", r"\1", text) if "np." in text else text
    if not (found := in_latex(text) or Brackets(source, text).matrices()):
        return _plain(source, text)
    chosen = found[source.choose([written.name for written in found])]
    source.notes += chosen.notes
    rows = cells.rectangular(chosen.rows)
    if source.options.labels or "&" in text:
        rows = without_labels(source, rows, [])
    sizes = set(map(int, _LIFTING.findall(text))) if len(found) == 1 and "Z" in text else set()
    is_list = bool(_JSON_LIST.match(text.lstrip()))
    return from_numbers(
        source, cells.numbers(rows), is_list, min(sizes) if len(sizes) == 1 else None
    )


def _plain(source: Source, text: str) -> Code:
    text = _PAIR.sub(_as_sum, text).translate(_DECORATION)
    lines = [Line(n, it) for n, it in enumerate(text.split("\n"), 1) if re.search(r"\w|\.\.\.", it)]
    lines = [Line(n, it.removeprefix(_assignment(it))) for n, it in lines]
    runs = [
        (key, list(run)) for key, run in groupby(lines, lambda it: cells.is_mostly_cells(it.text))
    ]
    tables = [
        (runs[i - 1][1][-1].text if i else "", run) for i, (key, run) in enumerate(runs) if key
    ]
    if not tables:
        raise InputError("there is no code in it: it holds no rows of numbers and no known key")
    if not runs[-1][0]:
        number, rest = runs[-1][1][0]
        refuse_ellipsis(rest, number)
        raise InputError(f"line {number}: {rest.strip()[:40]!r} is not a row of numbers")
    if len(tables) == 1 and (sized := _under_sizes(source, tables[0][1])):
        return sized
    if source.use("matrix") == "all":
        above, lines = tables[0][0], [line for _, run in tables for line in run]
    else:
        tables = [(above, part) for above, run in tables for part in _parts(run)]
        try:
            above, lines = tables[
                source.choose([f"from line {run[0].number}" for _, run in tables])
            ]
        except InputError as error:
            raise InputError(f"{error}, or read them as one with --matrix all") from None
        if sized := _under_sizes(source, lines):
            return sized
    rows, mark = _rows(source, lines)
    names = [name.strip() for name in above.split(mark)]
    while names and not names[-1]:
        names.pop()
    names = names[mark == "|" and above.lstrip().startswith("|") :]
    rows = without_labels(source, cells.rectangular(with_corner(rows)), names)
    return from_numbers(source, cells.numbers(rows))


def _as_sum(found: re.Match[str]) -> str:
    """A cell such as "0,7" or (0,7), unless it is a whole row."""
    text, start, stop = found.string, found.start(), found.end()
    is_row = text[start - 1 : start] in "\n" and text[stop : stop + 1] in "\n"
    return found[1] if is_row else re.sub(", ?", "&", found[1])


def _assignment(line: str) -> str:
    """The `H =` before a first row."""
    found = re.match(r"\s*\w+\s*=(?=\s*-?\d+[\s,]+-?\d)", line)
    return found[0] if found else ""


def _rows(source: Source, lines: list[Line]) -> tuple[list[Row], str | None]:
    for number, text in lines:
        refuse_ellipsis(text, number)
    pieces = [Line(n, piece) for n, text in lines for piece in text.split(";") if piece.strip()]
    is_decimal = all(re.fullmatch(r"\s*-?\d+,0+\s*", piece.text) for piece in pieces)
    if not is_decimal and all(len(cells.words_of(piece.text[:80])) > 1 for piece in pieces):
        lines = pieces  # semicolons end the rows
    mark = cells.delimiter(lines)
    if mark == "\t" and any(_line_up(lines, stop) for stop in (8, 4)):
        lines, mark = [Line(n, " ".join(text.split())) for n, text in lines], None
    return cells.split(source, lines, mark), mark


def _line_up(lines: list[Line], stop: int) -> bool:
    """Whether runs of tabs only bring the cells of every row to the same places."""
    if not any("\t\t" in line.text for line in lines):
        return False
    starts = (
        [it.start() for it in re.finditer(r"\S+", text.expandtabs(stop))] for _, text in lines
    )
    return len(set(map(tuple, starts))) == 1


def _parts(lines: list[Line]) -> list[list[Line]]:
    """A gap or a comment ends a matrix only if every part could be a code by itself."""
    gaps = [later.number - earlier.number for earlier, later in pairwise(lines)]
    usual = min(gaps, default=1)
    ends = [0, *(i for i, gap in enumerate(gaps, 1) if gap > usual), len(lines)]
    parts = [lines[start:stop] for start, stop in pairwise(ends)]
    if len(parts) == 1 or min(map(len, parts)) < 2:
        return [lines]
    absent = {*cells.WORDS, "-1", "0" if not any("-" in line.text for line in lines) else ""}
    for part in parts:
        columns = zip(*(cells.words_of(line.text) for line in part), strict=False)
        if any(absent.issuperset(column) for column in columns):
            return [lines]
    return parts


def _under_sizes(source: Source, lines: list[Line]) -> Code | None:
    """`columns rows Z` and shifts, or `rows columns` and a matrix."""
    header = Row(lines[0].number, cells.words_of(lines[0].text))
    if (
        len(lines) < 2
        or len(header.words) not in (2, 3)
        or not all(map(cells.NUMBER.fullmatch, header.words))
    ):
        return None
    rows, mark = _rows(source, lines[1:])
    *shape, lifting = header.integers() + [0] * (len(header.words) == 2)
    (height, width), second = sorted(shape), cells.rectangular(rows[:1])[0].words
    is_qc = len(header.words) == 3
    could_be_row = len(second) == len(header.words) or (not is_qc and len(second) < 2)
    fits = (is_qc and width == 3 and height == len(rows) - 1 == 2) or shape == [3, len(rows)]
    padded = [cell.strip() for cell in lines[0].text.split(mark)]
    has_blanks = mark and len(padded) == len(rows[0].words) > len(header.words)
    if (could_be_row and not fits) or (has_blanks and width not in (len(second), len(padded))):
        return None
    for row in rows:
        if len(row.words) != width and sum(map(bool, row.words)) != width > 0 and all(row.words):
            raise InputError(f"line {row.line} has {len(row.words)} entries, not {width}")
    values, punctured = cells.numbers(cells.rectangular(rows)), []
    if is_qc and len(rows) == height + 1:
        if not np.isin(values[-1, :, 0], (0, 1)).all():
            raise InputError(
                f"line {rows[-1].line}: the row after the matrix must be 1 (sent) or 0"
            )
        values, punctured = values[:-1], np.flatnonzero(values[-1, :, 0] == 0).tolist()
    if values.shape[:2] != (height, width) or not height:
        raise InputError(
            f"line {header.line} announces {height} rows and {width} columns, but there are "
            f"{len(values)} and {values.shape[1]} up to line {rows[-1].line}"
        )
    return (
        from_shifts(source, values, lifting, punctured) if is_qc else from_numbers(source, values)
    )
