"""One particular code: a matrix, and the role of each of its columns."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.files.writing import write_text
from ldpcstat._support.numbers import whole_number
from ldpcstat.codes.columns import are_whole_blocks
from ldpcstat.codes.ensemble import Code, Prior
from ldpcstat.codes.formats.alist import alist_text
from ldpcstat.codes.irregular import Irregular
from ldpcstat.codes.large_table import code_of_shifts
from ldpcstat.codes.matrix import Matrix
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.protograph import BaseMatrix
from ldpcstat.codes.puncturing import left_to_send, without_share
from ldpcstat.codes.quasi_cyclic import about_degrees, whole_blocks
from ldpcstat.codes.shifts import Shifts, shifts_of


@dataclass(frozen=True, eq=False)
class FiniteCode:
    """A parity-check matrix, and the role of each column. An MN code's is [C_s | C_n]."""

    matrix: ParityCheck
    priors: Integers
    """The `Prior` of each column."""
    judged: Flags
    """The columns that error rates count: an MN code's message, or else the sent ones, with any
    that were punctured at random."""
    bias: float = 0.0
    shifts: Shifts | None = None
    notes: tuple[str, ...] = ()
    """How it was read or made."""
    family: Code | None = None
    """What `sample` made it from."""

    @classmethod
    def sending(
        cls, matrix: ParityCheck, is_sent: Flags, shifts: Shifts | None = None
    ) -> "FiniteCode":
        priors = np.where(is_sent, Prior.CHANNEL, Prior.NOTHING).astype(np.int8)
        return cls(matrix, priors, is_sent, shifts=shifts)

    @property
    def length(self) -> int:
        return int((self.priors == Prior.CHANNEL).sum())

    @property
    def punctured(self) -> list[int]:
        return list(np.flatnonzero(self.priors != Prior.CHANNEL).tolist())

    @property
    def unsent_runs(self) -> list[range]:
        """The stretches of columns that are not sent."""
        edges = np.flatnonzero(np.diff(self.priors != Prior.CHANNEL, prepend=False, append=False))
        return [range(*ends) for ends in edges.reshape(-1, 2)]

    def as_code(self) -> Code:
        """What a file of it would be read as, with its punctured columns."""
        if (self.judged != (self.priors == Prior.CHANNEL)).any():
            raise InputError(
                "a drawn MN code, or one with a punctured share, is more than its matrix: give its "
                "ensemble, with the same length and seed"
            )
        shifts, punctured = self.shifts, self.punctured
        if shifts and shifts.lifting and are_whole_blocks(punctured, shifts.lifting):
            return code_of_shifts(shifts, "matrix", whole_blocks(punctured, shifts.lifting))
        code = Matrix(self.matrix, punctured)
        code.add_ensemble_note(about_degrees(self.matrix, punctured))
        return code

    def write_alist(self, path: str | Path) -> None:
        write_text(path, alist_text(self.matrix))


def shifts_in(code: Code) -> Shifts | None:
    return code.shifts if isinstance(code, BaseMatrix) else None


def circulants_of(code: Matrix, size: int) -> Shifts:
    """The shifts of a finite matrix, for a lifting size that is given after it was read."""
    shifts = shifts_of(code.matrix, size)
    whole_blocks(code.punctured, size)  # it refuses parts of blocks, as reading with the size does
    return shifts


def own_length(code: Code, lifting: int | None = None) -> int | None:
    """The sent bits of the one matrix that a file defines, if it does."""
    if lifting is not None:
        lifting = whole_number("lifting", lifting, lowest=1)
    if isinstance(code, BaseMatrix) and code.shifts:
        size = code.shifts.lifting if lifting is None else lifting
        return None if size is None else size * code.sent_columns
    if isinstance(code, Matrix):  # a lifting size only names its circulants
        return code.matrix.shape[1] - len(code.punctured)
    if lifting is not None:
        raise InputError(
            f"a lifting size applies to a shift matrix, and {code.name} is none. Give a --length "
            "in its place"
        )
    return code.matrix.shape[1] if isinstance(code, Irregular) and code.matrix else None


def sent_length(code: Code, lifting: int | None = None) -> int | None:
    """As `own_length`, less any punctured share."""
    whole, share = without_share(code)
    own = own_length(whole, lifting)
    return None if own is None else left_to_send(own, share)


def own_matrix(code: Code, shifts: Shifts | None = None) -> FiniteCode:
    """Of a code that has an `own_length`. `shifts` are its own, at the size that is wanted."""
    if isinstance(code, BaseMatrix) and code.shifts:
        shifts = shifts or replace(code.shifts, rule=None).fitted(code.shifts.lifting or 0)[0]
        is_sent = ~np.isin(np.arange(len(code.columns)), code.punctured)
        return FiniteCode.sending(shifts.matrix(), is_sent.repeat(shifts.lifting or 0), shifts)
    assert isinstance(code, Irregular) and code.matrix
    unsent = code.punctured if isinstance(code, Matrix) else ()
    is_sent = ~np.isin(np.arange(code.matrix.shape[1]), unsent)
    return FiniteCode.sending(code.matrix, is_sent, shifts)
