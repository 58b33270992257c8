"""The one finite code that a user gives to an encoder or a decoder."""

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes import Code, CodeLike, parse_finite
from ldpcstat.codes.finite import FiniteCode, sent_length, shifts_in
from ldpcstat.codes.formats.arrays import MatrixLike, parity_check
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.random_codes import finite_code
from ldpcstat.codes.standards import names_a_standard, read_standard
from ldpcstat.codes.standards.nr import NewRadio


def given_code(code: CodeLike) -> FiniteCode:
    """An array is always H itself here, even where it could be a protograph."""
    if isinstance(code, FiniteCode):
        return code
    if isinstance(code, list | tuple) and code and all(isinstance(it, str | Code) for it in code):
        return finite_code(_combined([str(it) for it in code]))
    if isinstance(code, MatrixLike | list | tuple):
        matrix = parity_check(code)
        return FiniteCode.sending(matrix, np.ones(matrix.shape[1], bool))
    parsed = parse_finite(code)
    if sent_length(parsed) is None:
        whole, _ = without_share(parsed)
        remedy = "Give --lifting" if shifts_in(whole) else "Draw one with `ldpcstat sample`"
        raise InputError(f"{parsed.name} is an ensemble, not one matrix. {remedy}")
    return finite_code(parsed)


def _combined(names: list[str]) -> Code:
    transmissions = []
    for name in names:
        named = read_standard(name) if names_a_standard(name) else None
        if not isinstance(named, NewRadio):
            raise InputError(
                f"a list of codes is for transmissions of a 5G block, and {name} is none"
            )
        transmissions.append(named)
    return NewRadio.combining(transmissions).code()
