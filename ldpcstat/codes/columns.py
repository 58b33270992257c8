"""Sets of columns, as users write them: from 0, with ranges."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from ldpcstat._support.errors import InputError

MAX_COLUMNS = 10_000_000
Columns = str | int | Iterable[int | str]
_RANGE = re.compile(r"(?P<first>[0-9]{1,15})(?:\.0)?(?:-(?P<last>[0-9]{1,15}))?")


def parse_columns(columns: Columns, what: str) -> tuple[int, ...]:
    """The columns in rising order, each once. `what` names the option in an error.

    >>> parse_columns("4, 0-2", "punctured")
    (0, 1, 2, 4)
    """
    if isinstance(columns, Iterable) and not isinstance(columns, str):
        text = ",".join(map(str, columns))
    else:
        text = str(columns)
    text = " ".join(text.split())
    text = re.sub(r" ?[-–] ?", "-", text)
    words = text.strip("[]").replace(",", " ").split()
    ranges = [_parse_range(word, what) for word in dict.fromkeys(words)]
    if sum(map(len, ranges)) > MAX_COLUMNS:
        raise InputError(f"{what} names more than the limit of {MAX_COLUMNS:,} columns")
    return tuple(sorted(set().union(*ranges)))


def _parse_range(word: str, what: str) -> range:
    if match := _RANGE.fullmatch(word):
        first = int(match["first"])
        last = int(match["last"] or first)
        if first <= last:
            return range(first, last + 1)
    raise InputError(
        f"{what} takes whole numbers from 0 and rising ranges, as in 0-11,40, not {word!r}"
    )


def spelled(columns: Iterable[int], max_items: int | None = None) -> str:
    """The columns as text, with a range for each run of three or more.

    >>> spelled([0, 1, 2, 4, 5, 9]), spelled([0, 2, 4], max_items=2)
    ('0-2,4,5,9', '0,2,…')
    """
    items = []
    # Within a run, a column and its place in the list differ by a constant.
    for _, pairs in groupby(enumerate(columns), lambda pair: pair[1] - pair[0]):
        run = [str(column) for _, column in pairs]
        if len(run) < 3:
            items += run
        else:
            items.append(f"{run[0]}-{run[-1]}")
    if max_items is not None and len(items) > max_items:
        items = [*items[:max_items], "…"]
    return ",".join(items)


def are_whole_blocks(columns: Sequence[int], size: int) -> bool:
    """Whether the columns fill every block of this size that they touch."""
    return len({column // size for column in columns}) * size == len(columns)


def check_columns(punctured: Sequence[int], shortened: Sequence[int], count: int) -> None:
    """Refuse columns that a matrix with `count` of them lacks, or that leave none to send."""
    for kind, columns in ("punctured", punctured), ("shortened", shortened):
        for column in columns:
            if column not in range(count):
                raise InputError(
                    f"{kind} column {column} does not exist: they are 0 to {count - 1}"
                )
    if both := set(punctured) & set(shortened):
        raise InputError(f"column {min(both)} cannot be both punctured and shortened")
    if len({*punctured, *shortened}) == count:
        roles = "punctured or shortened" if len(shortened) else "punctured"
        raise InputError(f"every column is {roles}")
