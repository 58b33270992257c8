"""The one finite code that a user gives to an encoder or a decoder."""

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes import CodeLike, parse_finite
from ldpcstat.codes.finite import FiniteCode, sent_length, shifts_in
from ldpcstat.codes.formats.arrays import MatrixLike, parity_check
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.random_codes import finite_code


def given_code(code: CodeLike) -> FiniteCode:
    """An array is always H itself here, even where it could be a protograph."""
    if isinstance(code, FiniteCode):
        return code
    if isinstance(code, MatrixLike | list | tuple):
        matrix = parity_check(code)
        return FiniteCode.sending(matrix, np.ones(matrix.shape[1], bool))
    parsed = parse_finite(code)
    if sent_length(parsed) is None:
        whole, _ = without_share(parsed)
        remedy = "Give --lifting" if shifts_in(whole) else "Draw one with `ldpcstat sample`"
        raise InputError(f"{parsed.name} is an ensemble, not one matrix. {remedy}")
    return finite_code(parsed)
