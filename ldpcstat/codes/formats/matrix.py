"""A matrix of shifts or of edge counts: bare, under `columns rows Z`, or under `rows columns`."""

import numpy as np

from ldpcstat.base.arrays import Integers
from ldpcstat.base.errors import InputError
from ldpcstat.codes.formats.source import Row, Source, rectangle
from ldpcstat.codes.protograph import Protograph, Shifts

_MAX_ENTRIES = 4_000_000


def recognises(source: Source) -> bool:
    return bool(source.rows)


def read(source: Source) -> Protograph:
    first, *rest = source.rows
    if sum(len(row.words) for row in rest) > _MAX_ENTRIES:
        raise InputError(f"a base matrix is limited to {_MAX_ENTRIES:,} entries")
    if rest and len(first.words) == 3 and len(rest[0].words) != 3:
        return _quasi_cyclic(source, first, rest)
    if rest and len(first.words) == 2 and rest[0].words[0].lower() in ("transmitted_bits", "dense"):
        return _with_sent_columns(source, first, rest)
    if rest and len(first.words) == 2 and len(rest[0].words) > 2:
        height, width = sorted(first.integers())
        return _bare(source, _body(rest, height, width, first), rest)
    return _bare(source, rectangle(source.rows, len(first.words)), source.rows)


def _body(rows: list[Row], height: int, width: int, header: Row) -> Integers:
    matrix = rectangle(rows, width)
    if len(rows) != height or not rows:
        raise InputError(
            f"line {header.line} announces {height} rows, but there are {len(rows)} up to line "
            f"{(rows or [header])[-1].line}"
        )
    return matrix


def _bare(source: Source, matrix: Integers, rows: list[Row]) -> Protograph:
    entries = source.options.entries or ("shifts" if matrix.min() < 0 else None)
    if entries == "shifts":
        return _from_shifts(source, matrix, rows, None, [])
    if entries is None and (matrix != 1).any():
        raise InputError(
            "this matrix could hold shifts (where 0 is an edge) or edge counts (where 0 is none). "
            "Say which, with --entries shifts or --entries counts (`entries:` in a config)"
        )
    return source.protograph(matrix, "a matrix of edge counts")


def _from_shifts(
    source: Source, matrix: Integers, rows: list[Row], lifting: int | None, punctured: list[int]
) -> Protograph:
    if matrix.min() < -1:
        line = rows[int(matrix.min(axis=1).argmin())].line
        raise InputError(f"line {line}: {matrix.min()} is no shift; use -1 for no edge")
    form = "a matrix of shifts" + (f" with lifting size {lifting}" if lifting else "")
    shifts = Shifts(matrix[None], lifting)
    return source.protograph((matrix >= 0).astype(np.int64), form, punctured, shifts)


def _quasi_cyclic(source: Source, header: Row, rows: list[Row]) -> Protograph:
    width, height, lifting = header.integers()
    if width < height:
        width, height = height, width
    if lifting < 1:
        raise InputError(f"line {header.line}: the lifting size must be at least 1")
    punctured = []
    if len(rows) == height + 1:
        (sent,) = rectangle(rows[-1:], width)
        if not np.isin(sent, (0, 1)).all():
            raise InputError(
                f"line {rows[-1].line}: the row after the matrix must be 1 (sent) or 0"
            )
        punctured, rows = np.flatnonzero(sent == 0).tolist(), rows[:-1]
    return _from_shifts(source, _body(rows, height, width, header), rows, lifting, punctured)


def _with_sent_columns(source: Source, header: Row, rows: list[Row]) -> Protograph:
    height, width = header.integers()
    sent = None
    if rows[0].words[0].lower() == "transmitted_bits":
        sent = Row(rows[0].line, rows[0].words[1:]).integers()
        if not all(1 <= column <= width for column in sent):
            raise InputError(f"line {rows[0].line}: transmitted bits are counted from 1 to {width}")
        rows = rows[1:]
    if rows and rows[0].words[0].lower() == "sparse":
        raise InputError(f"line {rows[0].line}: only the dense form of this format is read")
    rows = rows[1:] if rows and rows[0].words[0].lower() == "dense" else rows
    matrix = _body(rows, height, width, header)
    punctured = [] if sent is None else [c for c in range(width) if c + 1 not in sent]
    return source.protograph(matrix, "a matrix of edge counts", punctured)
