"""MacKay's alist: sizes, largest degrees, all degrees, then the ones of each column and row."""

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import finite
from ldpcstat.codes.formats.source import Row, Source, all_integers
from ldpcstat.codes.parity_check import ParityCheck


def recognises(source: Source) -> bool:
    widths = [len(row.words) for row in source.rows[:3]]
    if len(widths) < 2 or widths[0] not in (2, 3) or widths[1] != 2:
        return False
    if len(widths) < 3 and widths[0] == 3:  # shifts of one row and two columns
        return False
    return all(map(str.isdigit, source.rows[1].words)) and (
        len(widths) < 3 or widths[0] == 2 or widths[2] > 2
    )


def read(source: Source) -> Code:
    matrix, checks = _parse(source.rows), source.use("checks")
    if checks == "columns" or (not checks and matrix.shape[0] > matrix.shape[1]):
        matrix = matrix.transposed()
        source.notes.append("The file lists the checks first; if not, say --checks rows.")
    return finite(source, matrix, "an alist")


def _parse(rows: list[Row]) -> ParityCheck:
    if len(rows[0].words) == 3:
        if (order := rows[0].integers()[2]) != 2:
            raise InputError(f"line {rows[0].line}: this is a non-binary code, over GF({order})")
        rows = [Row(rows[0].line, rows[0].words[:2]), *rows[1:]]
    numbers = all_integers(rows)
    lines = np.repeat([row.line for row in rows], [len(row.words) for row in rows])
    width, height = numbers[:2].tolist()
    start = 4 + width + height
    if min(width, height) < 1:
        raise InputError(f"line {lines[0]}: the sizes must be at least 1")
    if len(numbers) < start:
        raise InputError(f"the file ends at line {lines[-1]}, within the degrees: it is truncated")
    degrees, limits = numbers[4:start], np.repeat(numbers[2:4], [width, height])
    if lines[start - 1] == lines[min(start, len(lines) - 1)] and len(numbers) > start:
        raise InputError(f"line {lines[start]}: expected {width} column and {height} row degrees")
    if (wrong := np.flatnonzero((degrees < 0) | (degrees > limits))).size:
        at = wrong[0]
        raise InputError(
            f"line {lines[4 + at]}: degree {degrees[at]} is not within 0 to {limits[at]}"
        )
    edges = int(degrees[:width].sum())
    if edges != degrees[width:].sum():
        raise InputError(
            f"line {lines[start - 1]}: the row degrees sum to {degrees[width:].sum()}, but the "
            f"column degrees to {edges}"
        )

    filled = start + np.flatnonzero(numbers[start:])  # zeros only pad
    _check_list_lengths(lines[filled], degrees[degrees > 0], int(lines[-1]))
    indices, lines = numbers[filled] - 1, lines[filled]
    bounds = np.repeat([height, width], edges)
    if (wrong := np.flatnonzero((indices < 0) | (indices >= bounds))).size:
        at = wrong[0]
        raise InputError(
            f"line {lines[at]}: index {indices[at] + 1} is not within 1 to {bounds[at]}"
        )
    owners = np.repeat(np.append(np.arange(width), np.arange(height)), degrees)
    by_column = indices[:edges] * width + owners[:edges]
    by_row = owners[edges:] * width + indices[edges:]
    _check_agreement(by_column, by_row, lines, width)
    return ParityCheck((height, width), indices[:edges], owners[:edges])


def _check_list_lengths(lines: Integers, degrees: Integers, last_line: int) -> None:
    if len(lines) == degrees.sum():
        return
    numbers, lengths = np.unique(lines, return_counts=True)
    common = min(len(lengths), len(degrees))
    if (wrong := np.flatnonzero(lengths[:common] != degrees[:common])).size:
        at = wrong[0]
        hint = " Pairs of index and value mean a non-binary code." * int(
            lengths[at] == 2 * degrees[at]
        )
        hint += " The file is truncated." * int(
            numbers[at] == last_line and lengths[at] < degrees[at]
        )
        raise InputError(
            f"line {numbers[at]} lists {lengths[at]} entries, but its degree is "
            f"{degrees[at]}.{hint}"
        )
    if len(lengths) > common:
        raise InputError(f"line {numbers[common]}: there is more after the last row")
    raise InputError(
        f"the file ends at line {last_line}, {len(degrees) - common} lists short: it is truncated"
    )


def _check_agreement(by_column: Integers, by_row: Integers, lines: Integers, width: int) -> None:
    first, second = np.sort(by_column), np.sort(by_row)
    for keys, ordered, offset in (by_column, first, 0), (by_row, second, len(first)):
        if (twice := ordered[1:][np.diff(ordered) == 0]).size:
            line = lines[offset + np.flatnonzero(keys == twice[0])[0]]
            raise InputError(f"line {line}: an index stands twice")
    if (first != second).any():
        at = np.flatnonzero(~np.isin(by_column, second))[0]
        row, column = divmod(int(by_column[at]), width)
        other = lines[len(first) + np.searchsorted(by_row // width, row).clip(max=len(first) - 1)]
        raise InputError(
            f"line {lines[at]}: column {column + 1} lists row {row + 1}, but that row (line "
            f"{other}) does not list it"
        )


def alist_text(matrix: ParityCheck) -> str:
    """The matrix as an alist, padded with zeros as MacKay defined it."""
    sides = (matrix.transposed(), matrix)
    degrees = [side.row_degrees for side in sides]
    lines = [matrix.shape[::-1], [d.max() for d in degrees], *(d.tolist() for d in degrees)]
    text = [" ".join(map(str, line)) + "\n" for line in lines]
    for side, degree in zip(sides, degrees, strict=True):
        table = np.zeros((len(degree), degree.max()), np.int32)
        table[np.arange(degree.max()) < degree[:, None]] = side.by_rows() + 1
        line = " ".join(["%d"] * degree.max()) + "\n"
        for part in np.array_split(table, 1 + table.size // 2**20):
            text.append(line * len(part) % tuple(part.ravel().tolist()))
    return "".join(text)
