"""Matrices in LaTeX."""

import re

from ldpcstat._support.errors import InputError
from ldpcstat.codes.formats.cells import WrittenMatrix, refuse_ellipsis
from ldpcstat.codes.formats.source import Row

_ENVIRONMENT = re.compile(
    r"\\begin\{(\w*matrix\*?|array|tabular)\}(?:\[\w*\])?(?:\{(?:[^{}]|\{[^{}]*\})*\})?"
)
"""The start of a matrix or a table, with its position and its columns' alignment."""
_DECORATION = re.compile(r"\\(?:cline|phantom|hspace)\{[^{}]*\}|\\[a-zA-Z]+|\\[,;! ]|[${}~\s]")
_ROW_END = re.compile(r"\\\\(?:\[[^]]*\])?|\\cr\b")
_LINE_END = re.compile(r"(?<=\n)")
_ROW_OF_CELLS = re.compile(r"\d & -?\d+ & -?\d+ & ")
_MISSING_SEPARATOR = re.compile(r"\d\s+-?\d")


def latex_matrices(text: str) -> list[WrittenMatrix]:
    """The matrices and tables in the text. A lone body, without its \\begin, counts too."""
    matrices = []
    for start, stop in _bodies(text):
        line = text.count("\n", 0, start) + 1
        rows = _rows(text[start:stop], line)
        if rows:
            matrices.append(WrittenMatrix(name=f"from line {line}", rows=rows))
    return matrices


def _bodies(text: str) -> list[tuple[int, int]]:
    """Where the body of each starts and stops."""
    spans = []
    for opening in _ENVIRONMENT.finditer(text):
        environment = opening[1]
        stop = text.find(f"\\end{{{environment}}}", opening.end())
        if stop < 0:
            raise InputError(f"\\begin{{{environment}}} never ends: the file is truncated")
        spans.append((opening.end(), stop))
    if not spans and "&" in text and ("\\\\" in text or _ROW_OF_CELLS.search(text)):
        line_start = text.rfind("\n", 0, text.index("&")) + 1
        spans.append((line_start, len(text)))
    return spans


def _rows(body: str, line: int) -> list[Row]:
    refuse_ellipsis(body, line)
    row_end = _ROW_END if "\\\\" in body else _LINE_END
    rows = []
    for piece in row_end.split(body):
        leading_space = len(piece) - len(piece.lstrip())
        first_line = line + piece.count("\n", 0, leading_space)
        if gap := _MISSING_SEPARATOR.search(piece):
            raise InputError(f"line {first_line}: an & or a \\\\ is missing in {gap[0]!r}")
        words = _DECORATION.sub("", piece).split("&")
        if any(words):
            # Within a cell, a comma joins the shifts of a sum.
            rows.append(Row(first_line, [word.replace(",", "&") for word in words]))
        line += piece.count("\n")
    return rows
