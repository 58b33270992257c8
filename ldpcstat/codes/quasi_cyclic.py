"""A finite matrix of circulants, read as shifts or by its degrees."""

from collections.abc import Sequence

from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes.columns import are_whole_blocks, check_columns, spelled
from ldpcstat.codes.ensemble import MAX_EDGE_TYPES
from ldpcstat.codes.large_table import code_of_shifts, too_many_blocks
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.protograph import BaseMatrix
from ldpcstat.codes.shifts import circulant_size, shifts_of


def whole_blocks(
    columns: Sequence[int], size: int, remedy: str = "Leave out --lifting"
) -> list[int]:
    """The blocks of this size that the columns fill. Part of a block is an error."""
    if not are_whole_blocks(columns, size):
        listed = spelled(columns, max_items=6)
        raise InputError(f"columns {listed} are not whole blocks of {size}. {remedy}")
    return sorted({column // size for column in columns})


def as_shifts(
    matrix: ParityCheck, size: int, name: str, punctured: Sequence[int], shortened: Sequence[int]
) -> BaseMatrix:
    """The matrix as a table of shifts. Punctured and shortened columns must be whole blocks."""
    check_columns(punctured, shortened, matrix.shape[1])
    return code_of_shifts(
        shifts_of(matrix, size),
        name,
        punctured=whole_blocks(punctured, size),
        shortened=whole_blocks(shortened, size),
    )


def about_degrees(
    matrix: ParityCheck, punctured: Sequence[int] = (), shortened: Sequence[int] = ()
) -> str:
    """The note that thresholds come from the degrees. It is a warning if those hide circulants."""
    size = circulant_size(matrix)
    if not size:
        return "Thresholds are those of its degree distribution: of a random code with its degrees."
    warning = (
        f"{WARNING}it is quasi-cyclic, with circulants of size {size}, but thresholds come from "
        "its degrees alone, which are another ensemble."
    )
    if not (are_whole_blocks(punctured, size) and are_whole_blocks(shortened, size)):
        return f"{warning} --lifting needs the punctured and shortened columns to be whole blocks."
    try:
        blocks = as_shifts(matrix, size, "its protograph", punctured, shortened).blocks
    except InputError as reason:
        return f"{warning} --lifting does not help: {reason.for_command_line}."
    if blocks > MAX_EDGE_TYPES:
        return too_many_blocks(blocks)
    return f"{warning} --lifting {size} gives the thresholds of its protograph."
