"""A matrix as a line for each entry: its row, its column, and perhaps its value."""

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.lists import Lists
from ldpcstat.codes.formats.meaning import DASH, from_numbers, from_parity_check
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.parity_check import positions
from ldpcstat.codes.shifts import MAX_BLOCKS

_MIN_ENTRIES = 10
_MIN_SHARE_USED = 0.9
_MIN_ASPECT = 1.05
"""Nearer to a square, the lines may as well list the two rows of each column."""


def fits(lists: Lists) -> bool:
    """Whether the lines are different places, which use nearly every row and column."""
    if len(lists) < _MIN_ENTRIES or not _has_layout(lists):
        return False
    places = _entries(lists)[0][:, :2]
    if places.min() < 0 or len(np.unique(places, axis=0)) < len(places):
        return False
    for indices in places.T:
        used = len(np.unique(indices))
        if indices.min() > 1 or not max(2, _MIN_SHARE_USED * indices.max()) <= used < len(places):
            return False
    return True


def are_bits(lists: Lists) -> bool:
    return all(numbers[2:] in ([], [0], [1]) for numbers in lists[1:])


def _has_layout(lists: Lists) -> bool:
    return len(lists) > 1 and len(lists[0]) in (2, 3) and set(map(len, lists[1:])) in ({2}, {3})


def _entries(lists: Lists) -> tuple[Integers, list[int] | None]:
    """The lines of entries, and the sizes if a first line gives them."""
    top = lists[0]
    body = np.array(lists[1:], np.int64)
    gaps = np.array(top[:2]) - body[:, :2].max(axis=0)
    swapped_gaps = np.array(top[1::-1]) - body[:, :2].max(axis=0)
    is_like_the_rest = len(top) == body.shape[1] and top[2:] != [len(body)]
    if not is_like_the_rest:
        if top[2:] not in ([], [len(body)]):
            raise InputError(f"the first line announces {top[2]} entries, not {len(body)}")
        return body, top[:2] if gaps.min() >= 0 else top[1::-1]
    # The last corner of a matrix is the first line only if that line gives the sizes.
    if len(top) == 2 and body[0].sum() < body[-1].sum():
        if gaps.min() >= 0:
            return body, top
        if swapped_gaps.min() >= 0:
            return body, top[::-1]
    return np.vstack([top, body]), None


def read(source: Source, lists: Lists) -> Code:
    if not _has_layout(lists):
        raise InputError("every line must hold a row and a column, or these and a value")
    is_vouched_for = bool(source.use("entries"))
    entries, sizes = _entries(lists)
    first = min(1, int(entries[:, :2].min()))
    rows, columns = (entries[:, :2] - max(first, 0)).T
    height, width = sizes or (int(rows.max()) + 1, int(columns.max()) + 1)
    is_nearly_square = max(height, width) <= _MIN_ASPECT * min(height, width) + 1
    if not is_vouched_for and is_nearly_square and entries.shape[1] == 2:
        raise InputError(
            "each line could be the row and the column of a one (--entries pairs), or the two "
            "rows of a column (--entries indices). Say which"
        )
    stored = positions((height, width), rows, columns)
    checks = source.use("checks")
    is_transposed = checks == "columns" or (not checks and height > width)
    order = "column and then its row" if is_transposed else "row and then its column"
    source.notes.append(f"Each line has an entry's {order}, counted from {first}.")

    if not are_bits(lists):
        if source.options.entries == "pairs":
            raise InputError("the values are no bits: say --entries shifts or --entries counts")
        if height * width > MAX_BLOCKS:
            raise InputError(f"a matrix of shifts is limited to {MAX_BLOCKS:,} entries")
        cells = np.full((height, width, 1), DASH)
        cells[rows, columns, 0] = entries[:, 2]
        # `from_numbers` follows --checks by itself.
        return from_numbers(source, cells.swapaxes(0, 1) if is_transposed and not checks else cells)
    if entries.shape[1] == 3:
        is_one = entries[:, 2] != 0
        stored = positions(stored.shape, rows[is_one], columns[is_one])
    matrix = stored.transposed() if is_transposed else stored
    return from_parity_check(source, matrix, "a list of ones")
