"""The rate at which a finite code's Eb/N0 is taken."""

from typing import NamedTuple

from ldpcstat._support.notes import WARNING
from ldpcstat.codes import Code
from ldpcstat.codes.finite import own_length, own_matrix, shifts_in
from ldpcstat.codes.node_counts import lay_out
from ldpcstat.codes.puncturing import without_share

TRUE_RATE, DESIGN_RATE = "true rate", "design rate"


class CodeRate(NamedTuple):
    value: float
    is_true: bool
    """Whether it is a given matrix's dimension per sent bit, and not the design rate."""
    notes: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return TRUE_RATE if self.is_true else DESIGN_RATE


def rate_for_ebn0(
    code: Code,
    length: int | None = None,
    lifting: int | None = None,
    lifting_rule: str | None = None,
) -> CodeRate:
    """The true rate of a given matrix or lift, and the design rate of a code that is drawn."""
    whole, _ = without_share(code)
    design_rate = CodeRate(max(code.rate, 0.0), is_true=False)
    if own_length(whole, lifting) is None and not (shifts_in(whole) and length):
        return design_rate
    layout = lay_out(code, length, lifting, lifting_rule)
    if layout.ensemble:
        return design_rate
    if whole.standard:
        return CodeRate(whole.standard.dimension / layout.length, is_true=True)
    from ldpcstat.codes.rank import rank

    matrix = own_matrix(whole, layout.shifts).matrix
    independent_rows = rank(matrix)
    if independent_rows is None:
        note = f"{WARNING}The rank of this matrix is out of reach, so Eb/N0 is at its design rate."
        return design_rate._replace(notes=(note,))
    return CodeRate((matrix.shape[1] - independent_rows) / layout.length, is_true=True)
