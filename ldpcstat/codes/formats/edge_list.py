"""The 5G NR tables: one edge a line, as row, column and a shift for each set of lifting sizes."""

import re

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import content_lines
from ldpcstat.codes.ensemble import MAX_EDGE_TYPES
from ldpcstat.codes.formats.meaning import protograph
from ldpcstat.codes.formats.source import Row, Source
from ldpcstat.codes.protograph import BaseMatrix
from ldpcstat.codes.shifts import Shifts

_HEADER = re.compile(r"row[\s_]*index\W+column[\s_]*index", re.IGNORECASE)


def recognises(source: Source) -> bool:
    return bool(_HEADER.search(source.text, 0, 4000))


def read(source: Source) -> BaseMatrix:
    lines = content_lines(source.text)
    start = next((i for i, line in enumerate(lines) if _HEADER.search(line.text)), -1)
    separator = next((mark for mark in ";\t,|" if mark in lines[max(start, 0)].text), ";")
    edges: dict[tuple[int, int], list[int]] = {}
    row, sets = "", 0
    for number, text in lines[start + 1 :]:
        cells = [cell.strip(' "') for cell in text.rstrip(separator + ' "').split(separator)]
        if not edges and not any(cells[:2]):
            sets = len(cells) - 2  # the second header line numbers the sets
            continue
        row = cells[0] or row  # a blank row index repeats the last
        sets = sets or len(cells) - 2
        if len(cells) != sets + 2 or not 1 <= sets <= 16:
            raise InputError(f"line {number} needs a row, a column and {max(sets, 1)} shifts")
        i, j, *shifts = Row(number, [row, *cells[1:]]).integers()
        if (i, j) in edges or min(i, j, *shifts) < 0 or max(i, j) >= MAX_EDGE_TYPES // 3:
            raise InputError(f"line {number}: edge ({i}, {j}) is repeated or out of range")
        edges[i, j] = shifts
    if not edges:
        raise InputError("the table has no edges")
    tables = np.full((sets, *(np.max(list(edges), axis=0) + 1)), -1)
    for (i, j), shifts in edges.items():
        tables[:, i, j] = shifts
    base = (tables[0] >= 0).astype(np.int64)
    return protograph(source, base, "a 5G NR table of shifts", shifts=Shifts(tables[..., None]))
