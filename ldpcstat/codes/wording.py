"""Pieces of the reprs of codes."""

from collections.abc import Collection

_MAX_NAME_LENGTH = 40


def short_name(name: str) -> str:
    """A code's name in quotes. A long one, such as a whole base matrix, loses its middle."""
    name = " ".join(name.split())
    if len(name) > _MAX_NAME_LENGTH:
        half = _MAX_NAME_LENGTH // 2
        name = f"{name[:half]}…{name[-half:]}"
    return repr(name)


def degree_range(degrees: Collection[int]) -> str:
    """The lowest and the highest of these degrees, in words.

    >>> degree_range([6]), degree_range([2, 3, 8])
    ('degree 6', 'degrees 2 to 8')
    """
    if min(degrees) == max(degrees):
        return f"degree {min(degrees)}"
    return f"degrees {min(degrees)} to {max(degrees)}"


def counted(count: int, noun: str) -> str:
    """A number with its noun, as in "1 check type" or "1,200 ones"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
