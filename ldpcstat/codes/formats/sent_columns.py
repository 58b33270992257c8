"""ProtographLDPC's files: `rows columns`, perhaps `transmitted_bits`, then `dense` or `sparse`."""

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import from_base_matrix
from ldpcstat.codes.formats.source import Row, Source, rectangle
from ldpcstat.codes.parity_check import positions
from ldpcstat.codes.shifts import MAX_BLOCKS

_SENT = "transmitted_bits"
_LAYOUTS = ("dense", "sparse")


def recognises(source: Source) -> bool:
    rows = source.rows
    if len(rows) < 2 or len(rows[0].words) != 2:
        return False
    return _first_word(rows[1:]) in (_SENT, *_LAYOUTS)


def read(source: Source) -> Code:
    header, *rows = source.rows
    height, width = header.integers()
    if min(height, width) < 1 or height * width > MAX_BLOCKS:
        raise InputError(f"line {header.line}: a base matrix has 1 to {MAX_BLOCKS:,} entries")
    punctured: list[int] = []
    if _first_word(rows) == _SENT:
        punctured = _punctured(rows.pop(0), width)
    layout = _first_word(rows)
    if layout in _LAYOUTS:
        rows.pop(0)

    base: Integers
    if layout == "sparse":
        checks, columns, edges = rectangle(rows, width=3).T
        stored = positions((height, width), checks - 1, columns - 1)
        base = np.zeros((height, width), np.int64)
        base[stored.rows, stored.columns] = edges
    else:
        base = rectangle(rows, width)
    if len(base) != height:
        raise InputError(f"line {header.line} announces {height} rows, but there are {len(rows)}")
    return from_base_matrix(source, base, "a matrix of edge counts", punctured=punctured)


def _punctured(row: Row, width: int) -> list[int]:
    """The columns, from 0, that are missing from the line of transmitted bits."""
    sent = set(Row(row.line, row.words[1:]).integers())
    if not all(1 <= column <= width for column in sent):
        raise InputError(f"line {row.line}: transmitted bits are counted from 1 to {width}")
    return [column for column in range(width) if column + 1 not in sent]


def _first_word(rows: list[Row]) -> str:
    return rows[0].words[0].lower() if rows else ""
