"""A large number that stands for no edge, where the type of a table has no −1."""

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.formats.source import Source

USUAL_MARKERS = (99, 127, 255, 511, 999, 1023, 9999, 32_767, 65_535, 99_999, 999_999, 2**31 - 1)
_BEYOND_SHIFTS = 9999
"""One marker from this size on is enough. A smaller one may be a shift, unless it is repeated."""
_FREQUENT_SHARE = 0.1


def given_marker(source: Source) -> int | None:
    """The number that --no-edge gives. It is None without that flag, and for its word `none`."""
    word = source.use("no_edge")
    return None if word in (None, "none") else int(str(word))


def with_marker_read(source: Source, cells: Integers, lifting: int | None) -> Integers:
    """The shifts, as [row, column, term], with −1 in place of a marker for no edge."""
    if source.options.no_edge is not None:
        marker = given_marker(source)
    else:
        marker = _found_marker(cells, lifting or source.options.lifting)
    if marker is None or marker not in cells:
        return cells
    source.notes.append(f"The entry {marker} is read as no edge.")
    return np.where(cells == marker, -1, cells.astype(np.int64))


def _found_marker(cells: Integers, lifting: int | None) -> int | None:
    """The largest entry, if it stands out as a marker. A real doubt is an error."""
    largest = int(cells.max())
    if largest < USUAL_MARKERS[0] or (lifting and largest < lifting):
        return None
    count = int((cells == largest).sum())
    runner_up = int(cells[cells < largest].max(initial=0))
    is_usual = largest in USUAL_MARKERS
    is_far = largest > 2 * runner_up
    is_frequent = count > 2 and count >= _FREQUENT_SHARE * cells[..., 0].size
    is_alone_past_lifting = lifting is not None and runner_up < lifting < largest

    if is_usual and is_far and largest >= _BEYOND_SHIFTS:
        return largest
    if (cells[..., 0] < 0).any():  # the table has another way to say no edge
        return None
    if is_usual and ((is_far and is_frequent) or (is_alone_past_lifting and count > 1)):
        return largest
    signs = [is_usual, is_far, is_frequent, is_alone_past_lifting]
    if sum(signs) > 1:
        raise InputError(
            f"the entry {largest} stands out, so it could mark a block without an edge. If it "
            f"does, say --no-edge {largest}; if it is a shift, say --no-edge none"
        )
    return None
