"""The one matrix that a search is about."""

from ldpcstat._support.errors import InputError
from ldpcstat.codes import Code
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.random_codes import finite_code
from ldpcstat.error_floor.options import MAX_EDGES

MAX_DEGREE = 250


def searched_code(code: Code, length: int | None, seed: int) -> FiniteCode:
    if length and length > MAX_EDGES:
        raise InputError(f"length is {length:,}, but a search is limited to {MAX_EDGES:,} ones")
    finite = finite_code(code, length, seed)
    ones, degree = len(finite.matrix.rows), finite.matrix.column_degrees.max()
    if ones > MAX_EDGES or degree > MAX_DEGREE:
        raise InputError(
            f"{code.name} has {ones:,} ones, and up to {degree:,} in a column, but a search is "
            f"limited to {MAX_EDGES:,} and {MAX_DEGREE}"
        )
    return finite
