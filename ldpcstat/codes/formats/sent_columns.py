"""ProtographLDPC's files: `rows columns`, perhaps `transmitted_bits`, then `dense` or `sparse`."""

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import protograph
from ldpcstat.codes.formats.source import Row, Source, rectangle
from ldpcstat.codes.parity_check import positions
from ldpcstat.codes.shifts import MAX_BLOCKS

_SENT, _LAYOUTS = "transmitted_bits", ("dense", "sparse")


def recognises(source: Source) -> bool:
    rows = source.rows
    return len(rows) > 1 and len(rows[0].words) == 2 and _word(rows[1:]) in (_SENT, *_LAYOUTS)


def read(source: Source) -> Code:
    header, *rows = source.rows
    height, width = header.integers()
    if min(height, width) < 1 or height * width > MAX_BLOCKS:
        raise InputError(f"line {header.line}: a base matrix has 1 to {MAX_BLOCKS:,} entries")
    sent = set(range(1, width + 1))
    if _word(rows) == _SENT:
        if not sent >= (sent := set(Row(rows[0].line, rows[0].words[1:]).integers())):
            raise InputError(f"line {rows[0].line}: transmitted bits are counted from 1 to {width}")
        rows = rows[1:]
    layout, rows = _word(rows), rows[_word(rows) in _LAYOUTS :]
    if layout == "sparse":
        i, j, edges = rectangle(rows, 3).T
        stored = positions((height, width), i - 1, j - 1)
        base: Integers = np.zeros((height, width), np.int64)
        base[stored.rows, stored.columns] = edges
    elif len(base := rectangle(rows, width)) != height:
        raise InputError(f"line {header.line} announces {height} rows, but there are {len(rows)}")
    punctured = [column for column in range(width) if column + 1 not in sent]
    return protograph(source, base, "a matrix of edge counts", punctured)


def _word(rows: list[Row]) -> str:
    return rows[0].words[0].lower() if rows else ""
