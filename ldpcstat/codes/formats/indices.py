"""H as a list for each node: the rows of each column, or the columns of each row."""

from collections import Counter
from itertools import chain, pairwise

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.lists import Lists, without_counts, without_trailing
from ldpcstat.codes.formats.markers import USUAL_MARKERS, given_marker
from ldpcstat.codes.formats.meaning import from_parity_check
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.parity_check import positions

_MIN_ONES = 12
_MIN_INDICES = 6
_MIN_LINES_TO_BE_SURE = 8
_MIN_SHARE_USED = 0.9
"""Of the indices up to the largest. A table of shifts leaves far more of them out."""
_MAX_SIZE_LINES = 3


def fits(lists: Lists) -> bool:
    """Whether the lists could be H's: they use nearly every index, and none twice in a line."""
    lists = _without_sizes(lists)
    if _is_numbered(lists) and _fits_as_they_are([numbers[1:] for numbers in lists]):
        return True
    return _fits_as_they_are(without_counts(lists) or lists)


def _fits_as_they_are(lists: Lists) -> bool:
    lists = _roughly_unpadded(lists)
    if not all(numbers and len(set(numbers)) == len(numbers) for numbers in lists):
        return False
    used = set(chain.from_iterable(lists))
    ones = sum(map(len, lists))
    return (
        ones >= max(_MIN_ONES, 1.5 * len(used))
        and len(used) >= max(_MIN_INDICES, max(map(len, lists)) + 2)
        and min(used) >= 0
        and len(used) >= _MIN_SHARE_USED * max(used)
    )


def _roughly_unpadded(lists: Lists) -> Lists:
    """The lists without all that may be padding, which is enough to recognise them."""
    for padding in _large_padding(lists), -1, 0:
        if padding is not None:
            lists = [numbers[:1] + without_trailing(numbers[1:], padding) for numbers in lists]
    return lists


def read(source: Source, lists: Lists) -> Code:
    is_vouched_for = bool(source.use("entries"))
    lists = _without_sizes(lists)
    if is_vouched_for and _runs_downwards(lists):
        source.notes.append("The lists run down the columns of the table.")
        lists = [list(numbers) for numbers in zip(*lists, strict=True)]
    lists = _without_line_numbers(source, lists)
    if counted := without_counts(lists):
        source.notes.append("The first number of each list is its length.")
        lists = counted
    else:
        lists = _unpadded(source, lists)
    indices = np.fromiter(chain.from_iterable(lists), np.int64)
    if not len(indices) or indices.min() < 0:
        raise InputError("lists of indices hold whole numbers from 0 or 1, and then their padding")
    first = min(1, int(indices.min()))
    count = int(indices.max()) + 1 - first
    is_sure = len(lists) >= _MIN_LINES_TO_BE_SURE and _rise(lists) and len(set(indices)) == count
    if not (is_vouched_for or is_sure):
        raise InputError(
            "each line seems to list where a column or a row of H has its ones. If so, say "
            "--entries indices (and if they are the shifts of circulants, --entries shifts)"
        )

    owners = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    checks = source.use("checks")
    if not checks and len(lists) == count:
        raise InputError(
            f"the matrix is square, {count} × {count}. Say --checks rows if each list is a check, "
            "or --checks columns if each is a bit"
        )
    if checks == "rows" or (not checks and len(lists) < count):
        matrix = positions((len(lists), count), rows=owners, columns=indices - first)
        source.notes.append(f"Each list has the columns of one row, counted from {first}.")
    else:
        matrix = positions((count, len(lists)), rows=indices - first, columns=owners)
        source.notes.append(f"Each list has the rows of one column, counted from {first}.")
    return from_parity_check(source, matrix, "lists of indices")


def _without_sizes(lists: Lists) -> Lists:
    """The lists without the sizes above them: on one line, or on three as Hu's PEG writes them."""
    for lines in range(min(_MAX_SIZE_LINES, len(lists) - 2), 0, -1):
        sizes = list(chain.from_iterable(lists[:lines]))
        body = lists[lines:]
        if 2 <= len(sizes) <= 4 and len(body) in sizes[:2]:
            other_size = sum(sizes[:2]) - len(body)
            if other_size - max(chain.from_iterable(body), default=0) in (0, 1):
                return body
    return lists


def _runs_downwards(lists: Lists) -> bool:
    """Whether the lines repeat their indices and the columns of the table do not."""
    if len(set(map(len, lists))) > 1 or len(lists) > len(lists[0]) or _fits_as_they_are(lists):
        return False
    return _fits_as_they_are([list(numbers) for numbers in zip(*lists, strict=True)])


def _is_numbered(lists: Lists) -> bool:
    firsts = [numbers[:1] for numbers in lists]
    return any(firsts == [[start + line] for line in range(len(lists))] for start in (0, 1))


def _without_line_numbers(source: Source, lists: Lists) -> Lists:
    labels = source.use("labels")
    if labels in ("header", "both"):
        lists = lists[1:]
    if labels in ("index", "both"):
        return [numbers[1:] for numbers in lists]
    if not labels and len(lists) > 3 and _is_numbered(lists):
        raise InputError(
            "the first numbers count up, so they could number the lists or belong to them. Say "
            "which, with --labels index or --labels none"
        )
    return lists


def _rise(lists: Lists) -> bool:
    return all(left < right for numbers in lists for left, right in pairwise(numbers))


def _large_padding(lists: Lists) -> int | None:
    """The largest number, if it cannot be an index: it repeats in a list, or is a far marker."""
    used = sorted(set(chain.from_iterable(lists)))
    if len(used) < 2:
        return None
    largest = used[-1]
    is_far_marker = largest in USUAL_MARKERS and largest > used[-2] + 1
    is_repeated = any(numbers[-2:] == [largest, largest] for numbers in lists)
    return largest if is_far_marker or is_repeated else None


def _unpadded(source: Source, lists: Lists) -> Lists:
    """The lists without what fills them up to one length: −1, a large number or 0."""
    if source.options.no_edge is not None:
        marker = given_marker(source)
        return [[index for index in numbers if index not in (marker, -1)] for numbers in lists]
    for padding in _large_padding(lists), -1:
        if padding is not None and any(numbers[-1:] == [padding] for numbers in lists):
            if padding > 0:
                source.notes.append(f"The entry {padding} is read as padding.")
            return [without_trailing(numbers, padding) for numbers in lists]

    uses = Counter(chain.from_iterable(lists))
    largest = max(uses, default=0)
    most_uses = max((uses[index] for index in uses if 0 < index < largest), default=0)
    is_rectangle = len(set(map(len, lists))) == 1
    ends_with_largest = sum(numbers[-1:] == [largest] for numbers in lists)
    if is_rectangle and ends_with_largest == uses[largest] > 2 * most_uses > 0:
        raise _padding_in_doubt(largest)

    stripped = [numbers[:1] + without_trailing(numbers[1:], 0) for numbers in lists]
    if stripped == lists or _rise(stripped):
        return stripped
    has_inner_zero = any(0 in numbers for numbers in stripped)
    has_two_zeros = any(numbers.count(0) > 1 for numbers in lists)
    if not has_two_zeros and (has_inner_zero or not is_rectangle):
        return lists
    if not has_inner_zero and (has_two_zeros or uses[0] > 2 * most_uses):
        return stripped
    if has_inner_zero:
        raise InputError("0 is both an index and the padding of these lists. Pad them with -1")
    raise _padding_in_doubt(0)


def _padding_in_doubt(number: int) -> InputError:
    return InputError(
        f"{number} stands only at the ends of lists, so it could be padding or an index. If it is "
        f"padding, say --no-edge {number}; if it is an index, say --no-edge none"
    )
