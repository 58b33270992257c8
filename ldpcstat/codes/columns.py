"""Sets of columns, as users write them: from 0, with ranges."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from ldpcstat._support.errors import InputError

MAX_COLUMNS = 10_000_000
Columns = str | int | Iterable[int | str]
_SPAN = re.compile(r"([0-9]{1,15})(?:\.0)?(?:-([0-9]{1,15}))?")


def parse_columns(given: Columns, what: str) -> tuple[int, ...]:
    """In rising order.

    >>> parse_columns("4, 0-2", "punctured")
    (0, 1, 2, 4)
    """
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    text = re.sub(r" ?[-–] ?", "-", " ".join(",".join(map(str, items)).split()))
    spans = []
    for word in dict.fromkeys(text.strip("[]").replace(",", " ").split()):
        if not (span := _SPAN.fullmatch(word)) or int(span[2] or span[1]) < int(span[1]):
            raise InputError(
                f"{what} takes whole numbers from 0 and rising ranges, as in 0-11,40, not {word!r}"
            )
        spans.append(range(int(span[1]), int(span[2] or span[1]) + 1))
    if sum(map(len, spans)) > MAX_COLUMNS:
        raise InputError(f"{what} names more than the limit of {MAX_COLUMNS:,} columns")
    return tuple(sorted(set().union(*spans)))


def spelled(columns: Iterable[int], most: int | None = None) -> str:
    """As ranges.

    >>> spelled([0, 1, 2, 4, 5, 9]), spelled([0, 2, 4], most=2)
    ('0-2,4,5,9', '0,2,…')
    """
    words = []
    for _, pairs in groupby(enumerate(columns), lambda pair: pair[1] - pair[0]):
        run = [str(column) for _, column in pairs]
        words += run if len(run) < 3 else [f"{run[0]}-{run[-1]}"]
    return ",".join(words if most is None or len(words) <= most else [*words[:most], "…"])


def are_whole_blocks(columns: Sequence[int], size: int) -> bool:
    return len({column // size for column in columns}) * size == len(columns)


def check_columns(punctured: Sequence[int], shortened: Sequence[int], count: int) -> None:
    for kind, columns in ("punctured", punctured), ("shortened", shortened):
        for column in columns:
            if column not in range(count):
                raise InputError(
                    f"{kind} column {column} does not exist: they are 0 to {count - 1}"
                )
    if both := set(punctured) & set(shortened):
        raise InputError(f"column {min(both)} cannot be both punctured and shortened")
    if len({*punctured, *shortened}) == count:
        raise InputError("every column is punctured" + " or shortened" * bool(len(shortened)))
