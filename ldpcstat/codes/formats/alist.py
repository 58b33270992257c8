"""MacKay's alist: sizes, largest degrees, all degrees, then the ones of each column and row."""

import re
from contextlib import suppress

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats import listed
from ldpcstat.codes.formats.meaning import from_parity_check
from ldpcstat.codes.formats.source import Row, Source, all_integers
from ldpcstat.codes.parity_check import ParityCheck, positions

_HEADER_NUMBERS = 4
"""The two sizes and the two largest degrees."""
_INFORMATION_HEADING = re.compile(r"(?i)positions of the information bits")
_COLUMNS_ALONE = "The file has the lists of the columns, and not those of the rows."
_ENTRIES_AT_ONCE = 2**20


def recognises(source: Source) -> bool:
    """The first line has two sizes, and perhaps a field's order. The second has two degrees."""
    if source.options.entries in ("indices", "pairs"):
        return False
    without_information = source.rows[:-2]
    if _has_only_column_degrees(source.rows) or _has_only_column_degrees(without_information):
        return True
    return _starts_like_alist(source) and not _is_bare_list(source)


def _is_bare_list(source: Source) -> bool:
    """Pairs and lists of indices may start with two short lines too, but no degrees follow."""
    rows = _without_remark(source.rows)
    if len(rows) > 2 and len(set(rows[2].words)) < len(rows[2].words) > 2:
        return False
    has_only_pairs = len(rows) > listed.SAMPLE_ROWS and all(len(row.words) == 2 for row in rows)
    return has_only_pairs or listed.kind_of(source, rows) is not None


def _starts_like_alist(source: Source) -> bool:
    widths = [len(row.words) for row in source.rows[:3]]
    if len(widths) < 2 or widths[0] not in (2, 3) or widths[1] != 2:
        return False
    if not all(word.isdigit() for word in source.rows[1].words):
        return False
    if widths[0] == 2:
        return True
    # Three numbers may also be the sizes above a table of shifts with two columns.
    return len(widths) == 3 and widths[2] > 2


def read(source: Source) -> Code:
    rows = _without_remark(source.rows)
    if len(rows) < len(source.rows):
        remark = source.rows[len(rows)]
        source.note_remark(remark.line, " ".join(remark.words))
    matrix, information_rows = _matrix_and_rest(source, rows)
    checks = source.use("checks")
    is_tall = matrix.shape[0] > matrix.shape[1]
    if checks == "columns" or (not checks and is_tall):
        matrix = matrix.transposed()
        source.notes.append("The file lists the checks first; if not, say --checks rows.")
    information = None
    if information_rows:
        information = _information_columns(information_rows, width=matrix.shape[1])
        source.notes.append(
            f"The file ends with a list of its {len(information)} information bits."
        )
    return from_parity_check(source, matrix, "an alist", information)


def _without_remark(rows: list[Row]) -> list[Row]:
    stop = len(rows)
    while stop and rows[stop - 1].words[0][0].isalpha():
        stop -= 1
    return rows[:stop]


def _matrix_and_rest(source: Source, rows: list[Row]) -> tuple[ParityCheck, list[Row]]:
    """The matrix, and the rows of AFF3CT's list of information bits: a count, then the columns."""
    if heading := _INFORMATION_HEADING.search(source.text):
        line = source.text.count("\n", 0, heading.start()) + 1
        above = [row for row in rows if row.line < line]
        if len(above) > 2:
            return _parse(source, above), [row for row in rows if row.line > line]
    try:
        return _parse(source, rows), []
    except InputError:
        if len(rows) > 4 and rows[-2].words == [str(len(rows[-1].words))]:
            with suppress(InputError):  # the list has lost its heading
                return _parse(source, rows[:-2]), rows[-2:]
        raise


def _information_columns(rows: list[Row], width: int) -> list[int]:
    count, *columns = all_integers(rows).tolist()
    if count != len(columns):
        raise InputError(
            f"line {rows[0].line} announces {count} information bits, but there are {len(columns)}"
        )
    if len(set(columns)) < count or not all(0 <= column < width for column in columns):
        raise InputError(
            f"line {rows[-1].line}: the information bits must be different columns, from 0 to "
            f"{width - 1}"
        )
    return columns


def _has_only_column_degrees(rows: list[Row]) -> bool:
    """Whether the sizes, and perhaps the largest degrees, are followed by the columns alone."""
    if len(rows) < 5 or len(rows[0].words) != 2:
        return False
    start = 2 if len(rows[1].words) <= 2 else 1
    degrees = rows[start].words
    lists = _without_remark(rows[start + 1 :])
    if rows[0].words[0] != str(len(degrees)) or len(lists) != len(degrees):
        return False
    return all(
        degree.isdecimal()
        and 0 < int(degree) <= len(row.words)
        and set(row.words[int(degree) :]) <= {"0"}
        and len(set(row.words[: int(degree)])) == int(degree)
        for degree, row in zip(degrees, lists, strict=True)
    )


def _parse_columns_alone(rows: list[Row]) -> ParityCheck:
    """AFF3CT counts the rows of this short form from 0, and others count them from 1."""
    width, height = rows[0].integers()
    degrees = rows[-width - 1].integers()
    lists = zip(rows[-width:], degrees, strict=True)
    indices = all_integers([Row(row.line, row.words[:degree]) for row, degree in lists])
    first = min(1, int(indices.min()))
    return positions((height, width), indices - max(first, 0), np.repeat(np.arange(width), degrees))


def _parse(source: Source, rows: list[Row]) -> ParityCheck:
    if _has_only_column_degrees(rows):
        source.notes.append(_COLUMNS_ALONE)
        return _parse_columns_alone(rows)
    rows = [_without_field_order(rows[0]), *rows[1:]]
    numbers = all_integers(rows)
    lines = np.repeat([row.line for row in rows], [len(row.words) for row in rows])
    width, height = numbers[:2].tolist()
    degrees = _degrees(numbers, lines, width, height)
    edges = int(degrees[:width].sum())

    start = _HEADER_NUMBERS + width + height
    filled = start + np.flatnonzero(numbers[start:])  # zeros only pad
    has_row_lists = len(filled) != edges
    listed_degrees = degrees if has_row_lists else degrees[:width]
    _check_list_lengths(lines[filled], listed_degrees[listed_degrees > 0], int(lines[-1]))
    indices = numbers[filled] - 1
    lines = lines[filled]
    bounds = np.repeat([height, width], edges)[: len(indices)]
    at = _first((indices < 0) | (indices >= bounds))
    if at is not None:
        raise InputError(
            f"line {lines[at]}: index {indices[at] + 1} is not within 1 to {bounds[at]}"
        )

    # A whole file lists every one twice: under its column, and then under its row.
    owners = np.repeat(np.append(np.arange(width), np.arange(height)), degrees)
    by_column = indices[:edges] * width + owners[:edges]
    if has_row_lists:
        by_row = owners[edges:] * width + indices[edges:]
        _check_agreement(by_column, by_row, lines, width)
    else:
        _sorted_without_repeats(by_column, lines)
        row = _first(np.bincount(indices, minlength=height) != degrees[width:])
        if row is not None:
            raise InputError(
                f"the columns do not list row {row + 1} as often as its degree, "
                f"{degrees[width + row]}"
            )
        source.notes.append(_COLUMNS_ALONE)
    return ParityCheck(shape=(height, width), rows=indices[:edges], columns=owners[:edges])


def _without_field_order(header: Row) -> Row:
    if len(header.words) == 3:
        order = header.integers()[2]
        if order != 2:
            raise InputError(f"line {header.line}: this is a non-binary code, over GF({order})")
    return Row(header.line, header.words[:2])


def _degrees(numbers: Integers, lines: Integers, width: int, height: int) -> Integers:
    """The degrees of the columns and then of the rows. `lines` has the line of each number."""
    stop = _HEADER_NUMBERS + width + height
    if min(width, height) < 1:
        raise InputError(f"line {lines[0]}: the sizes must be at least 1")
    if len(numbers) < stop:
        raise InputError(f"the file ends at line {lines[-1]}, within the degrees: it is truncated")
    if len(numbers) > stop and lines[stop - 1] == lines[stop]:
        raise InputError(f"line {lines[stop]}: expected {width} column and {height} row degrees")
    degrees = numbers[_HEADER_NUMBERS:stop]
    limits = np.repeat(numbers[2:_HEADER_NUMBERS], [width, height])
    at = _first((degrees < 0) | (degrees > limits))
    if at is not None:
        line = lines[_HEADER_NUMBERS + at]
        raise InputError(f"line {line}: degree {degrees[at]} is not within 0 to {limits[at]}")
    column_sum = degrees[:width].sum()
    row_sum = degrees[width:].sum()
    if column_sum != row_sum:
        raise InputError(
            f"line {lines[stop - 1]}: the row degrees sum to {row_sum}, but the column degrees to "
            f"{column_sum}"
        )
    return degrees


def _first(is_wrong: Flags) -> int | None:
    return int(is_wrong.argmax()) if is_wrong.any() else None


def _check_list_lengths(lines: Integers, degrees: Integers, last_line: int) -> None:
    """If the entries are too few or too many, name the first list that has the wrong length."""
    if len(lines) == degrees.sum():
        return
    list_lines, lengths = np.unique(lines, return_counts=True)
    common = min(len(lengths), len(degrees))
    at = _first(lengths[:common] != degrees[:common])
    if at is not None:
        text = (
            f"line {list_lines[at]} lists {lengths[at]} entries, but its degree is {degrees[at]}."
        )
        if lengths[at] == 2 * degrees[at]:
            text += " Pairs of index and value mean a non-binary code."
        if list_lines[at] == last_line and lengths[at] < degrees[at]:
            text += " The file is truncated."
        raise InputError(text)
    if len(lengths) > common:
        raise InputError(f"line {list_lines[common]}: there is more after the last row")
    raise InputError(
        f"the file ends at line {last_line}, {len(degrees) - common} lists short: it is truncated"
    )


def _check_agreement(by_column: Integers, by_row: Integers, lines: Integers, width: int) -> None:
    """The columns' lists and the rows' must give the same ones, each as row × width + column."""
    edges = len(by_column)
    column_lines = lines[:edges]
    row_lines = lines[edges:]
    sorted_by_column = _sorted_without_repeats(by_column, column_lines)
    sorted_by_row = _sorted_without_repeats(by_row, row_lines)
    if (sorted_by_column != sorted_by_row).any():
        at = np.flatnonzero(~np.isin(by_column, sorted_by_row))[0]
        row, column = divmod(int(by_column[at]), width)
        row_start = np.searchsorted(by_row // width, row).clip(max=edges - 1)
        raise InputError(
            f"line {column_lines[at]}: column {column + 1} lists row {row + 1}, but that row (line "
            f"{row_lines[row_start]}) does not list it"
        )


def _sorted_without_repeats(keys: Integers, lines: Integers) -> Integers:
    ordered = np.sort(keys)
    repeated = ordered[1:][np.diff(ordered) == 0]
    if repeated.size:
        raise InputError(f"line {lines[keys == repeated[0]][0]}: an index stands twice")
    return ordered


def alist_text(matrix: ParityCheck) -> str:
    """The matrix as an alist, padded with zeros as MacKay defined it."""
    height, width = matrix.shape
    column_degrees = matrix.column_degrees
    row_degrees = matrix.row_degrees
    header = [
        [width, height],
        [column_degrees.max(), row_degrees.max()],
        column_degrees.tolist(),
        row_degrees.tolist(),
    ]
    pieces = [" ".join(map(str, line)) + "\n" for line in header]
    pieces += _padded_lists(matrix.transposed().by_rows(), column_degrees)
    pieces += _padded_lists(matrix.by_rows(), row_degrees)
    return "".join(pieces)


def _padded_lists(indices: Integers, degrees: Integers) -> list[str]:
    """Text with a line for each node, which lists its neighbours from 1."""
    max_degree = degrees.max()
    table = np.zeros((len(degrees), max_degree), np.int32)
    table[np.arange(max_degree) < degrees[:, None]] = indices + 1
    # One format string for many lines is far quicker than a join for each.
    line = " ".join(["%d"] * max_degree) + "\n"
    parts = np.array_split(table, 1 + table.size // _ENTRIES_AT_ONCE)
    return [(line * len(part)) % tuple(part.ravel().tolist()) for part in parts]
