"""Lines that list whole numbers, with the counts and the padding that fixed arrays add."""

from collections.abc import Sequence

from ldpcstat._support.errors import InputError
from ldpcstat.codes.formats.cells import WORDS
from ldpcstat.codes.formats.source import Row

Lists = list[list[int]]


def whole_lists(rows: Sequence[Row]) -> Lists:
    """The numbers of each row. A blank cell or a dash becomes −1, which pads."""
    lists = []
    for row in rows:
        words = ["-1" if WORDS.get(word.lower(), 0) < 0 else word for word in row.words]
        lists.append(Row(row.line, words).integers())
    return lists


def lists_or_none(rows: Sequence[Row]) -> Lists | None:
    try:
        return whole_lists(rows)
    except InputError:
        return None


def without_trailing(numbers: list[int], padding: int) -> list[int]:
    stop = len(numbers)
    while stop and numbers[stop - 1] == padding:
        stop -= 1
    return numbers[:stop]


def without_counts(lists: Lists) -> Lists | None:
    """The lists without their counts and padding, if every one starts with its count."""
    for numbers in lists:
        if not numbers or not 0 < numbers[0] < len(numbers):
            return None
        stop = 1 + numbers[0]
        listed = numbers[1:stop]
        if min(listed) < 0 or listed.count(0) > 1 or max(numbers[stop:], default=0) > 0:
            return None
    return [numbers[1 : 1 + numbers[0]] for numbers in lists]
