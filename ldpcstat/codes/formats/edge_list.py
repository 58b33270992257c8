"""The 5G NR tables: one edge a line, as row, column and a shift for each set of lifting sizes."""

import re

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import content_lines
from ldpcstat.codes.ensemble import MAX_EDGE_TYPES
from ldpcstat.codes.formats.meaning import from_base_matrix
from ldpcstat.codes.formats.source import Row, Source
from ldpcstat.codes.protograph import BaseMatrix
from ldpcstat.codes.shifts import Shifts

_HEADER = re.compile(r"row[\s_]*index\W+column[\s_]*index", re.IGNORECASE)
_MAX_SETS = 16
_MAX_INDEX = MAX_EDGE_TYPES // 3 - 1


def recognises(source: Source) -> bool:
    return bool(_HEADER.search(source.text, 0, 4000))


def read(source: Source) -> BaseMatrix:
    edges = _edges(source.text)
    if not edges:
        raise InputError("the table has no edges")
    sets = len(next(iter(edges.values())))
    height, width = np.max(list(edges), axis=0) + 1
    tables = np.full((sets, height, width), -1)
    for (row, column), shifts in edges.items():
        tables[:, row, column] = shifts
    base = (tables[0] >= 0).astype(np.int64)
    form = "a 5G NR table of shifts"
    return from_base_matrix(source, base, form, shifts=Shifts(tables[..., None]))


def _edges(text: str) -> dict[tuple[int, int], list[int]]:
    """For each edge's row and column, its shift in each set."""
    lines = content_lines(text)
    # The header may be in a comment, and so not among these lines.
    header = next((index for index, line in enumerate(lines) if _HEADER.search(line.text)), -1)
    first_line = lines[max(header, 0)].text
    separator = next((mark for mark in ";\t,|" if mark in first_line), ";")
    edges: dict[tuple[int, int], list[int]] = {}
    row_cell = ""
    sets = 0
    for line in lines[header + 1 :]:
        cells = [cell.strip(' "') for cell in line.text.rstrip(separator + ' "').split(separator)]
        if not edges and not any(cells[:2]):
            sets = len(cells) - 2  # the second header line numbers the sets
            continue
        row_cell = cells[0] or row_cell  # a blank row index repeats the last
        sets = sets or len(cells) - 2
        if len(cells) != sets + 2 or not 1 <= sets <= _MAX_SETS:
            raise InputError(f"line {line.number} needs a row, a column and {max(sets, 1)} shifts")
        row, column, *shifts = Row(line.number, [row_cell, *cells[1:]]).integers()
        if (row, column) in edges or min(row, column, *shifts) < 0 or max(row, column) > _MAX_INDEX:
            raise InputError(
                f"line {line.number}: edge ({row}, {column}) is repeated or out of range"
            )
        edges[row, column] = shifts
    return edges
