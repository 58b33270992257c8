"""One particular code: a matrix, and the role of each of its columns."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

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
from ldpcstat.codes.rate_matched import RateMatched
from ldpcstat.codes.shifts import Shifts, shifts_of
from ldpcstat.codes.wording import counted

Real = TypeVar("Real", bound=np.floating)
_FEW_RUNS = 32
_Run = tuple[slice | Integers, slice | Integers]
"""Some sent bits, and their columns."""


@dataclass(frozen=True, eq=False)
class FiniteCode:
    """A code of finite length: a parity-check matrix, and the role of each of its columns.

    `sample` returns one. An MN code's matrix is [C_s | C_n], with the message bits first.

    Attributes
    ----------
    matrix
        The parity-check matrix.
    priors
        What the decoder knows of each column, of shape (columns,): 0 for nothing, 1 for a channel
        output, and 2 for the bias.
    judged
        Whether error rates count each column, of shape (columns,). They count an MN code's
        message, or else the sent bits with any that were punctured at random.
    bias
        F_s, half the prior log-likelihood ratio of an MN code's message bits.
    shifts
        The shifts of its circulants, if it was lifted from a table of them.
    notes
        Sentences on how it was read or made.
    family
        The code that `sample` made it from.
    order
        The column of each sent bit, if they are not each sent once from left to right, as in 5G.

    Examples
    --------
    >>> import ldpcstat
    >>> code = ldpcstat.sample("gallager:3,6", length=120)
    >>> code
    <FiniteCode: 120 sent bits, 60 × 120, 360 ones>
    >>> code.matrix.shape, code.punctured
    ((60, 120), [])
    """

    matrix: ParityCheck
    priors: Integers
    judged: Flags
    bias: float = 0.0
    shifts: Shifts | None = None
    notes: tuple[str, ...] = ()
    family: Code | None = None
    order: Integers | None = None

    @classmethod
    def sending(
        cls, matrix: ParityCheck, is_sent: Flags, shifts: Shifts | None = None
    ) -> "FiniteCode":
        """The code that sends some columns of a matrix, and punctures the rest.

        Parameters
        ----------
        matrix
            The parity-check matrix.
        is_sent
            Booleans of shape (columns,), true for the columns that are sent.
        shifts
            The shifts of the matrix's circulants, if it has them.
        """
        priors = np.where(is_sent, Prior.CHANNEL, Prior.NOTHING).astype(np.int8)
        return cls(matrix=matrix, priors=priors, judged=is_sent, shifts=shifts)

    def __repr__(self) -> str:
        height, width = self.matrix.shape
        facts = [
            counted(self.length, "sent bit"),
            f"{height:,} × {width:,}",
            counted(len(self.matrix.rows), "one"),
        ]
        if self.shifts and self.shifts.lifting:
            facts.append(f"lifting size {self.shifts.lifting}")
        return f"<FiniteCode: {', '.join(facts)}>"

    @property
    def length(self) -> int:
        """The number of sent bits."""
        return len(self.sent_columns)

    @property
    def sent_columns(self) -> Integers:
        """The column of each sent bit, in the order of sending, of shape (length,)."""
        if self.order is not None:
            return self.order
        return np.flatnonzero(self.priors == Prior.CHANNEL)

    @property
    def copies(self) -> Integers:
        """How many times each column is sent, of shape (columns,)."""
        return np.bincount(self.sent_columns, minlength=len(self.priors))

    def onto_columns(self, llrs: NDArray[Real]) -> NDArray[Real]:
        """From the LLRs of the sent bits to those of all columns. Those of one column add up.

        Parameters
        ----------
        llrs
            Floats of shape (frames, length). They are returned as they are if they fit the columns.
        """
        width = len(self.priors)
        if self.order is None and self.length == width:
            return llrs
        whole = np.zeros((len(llrs), width), llrs.dtype)
        if self.bias:
            whole[:, self.priors == Prior.BIAS] = 2 * self.bias
        first_copies, *later_copies = self._sent_runs
        for bits, columns in first_copies:
            whole[:, columns] = llrs[:, bits]
        if later_copies:
            with np.errstate(invalid="ignore", over="ignore"):
                for bits, columns in chain.from_iterable(later_copies):
                    whole[:, columns] += llrs[:, bits]
            whole[np.isnan(whole)] = 0  # two copies were certain of opposite values
        return whole

    @cached_property
    def _sent_runs(self) -> list[list[_Run]]:
        """Those of each column's first copy, then those of the second, and so on."""
        sent = self.sent_columns
        by_column = sent.argsort(kind="stable")
        copy = np.arange(len(sent)) - sent[by_column].searchsorted(sent[by_column])
        groups = np.split(by_column[copy.argsort(kind="stable")], np.bincount(copy).cumsum()[:-1])
        return [_runs(bits, sent[bits]) for bits in groups]

    @property
    def punctured(self) -> list[int]:
        """The columns that are not sent, counted from 0."""
        return list(np.flatnonzero(self.priors != Prior.CHANNEL).tolist())

    @property
    def unsent_runs(self) -> list[range]:
        """The stretches of columns that are not sent."""
        is_unsent = self.priors != Prior.CHANNEL
        changes = np.flatnonzero(np.diff(is_unsent, prepend=False, append=False))
        return [range(start, stop) for start, stop in changes.reshape(-1, 2)]

    def as_code(self) -> Code:
        """The `Code` that a file of this matrix would be read as, with its punctured columns."""
        if self.family and self.family.standard:
            return self.family
        if (self.judged != (self.priors == Prior.CHANNEL)).any():
            raise InputError(
                "a drawn MN code, or one with a punctured share, is more than its matrix: give its "
                "ensemble, with the same length and seed"
            )
        shifts = self.shifts
        punctured = self.punctured
        if shifts and shifts.lifting and are_whole_blocks(punctured, shifts.lifting):
            blocks = whole_blocks(punctured, shifts.lifting)
            return code_of_shifts(shifts, name="matrix", punctured=blocks)
        code = Matrix(self.matrix, punctured)
        code.add_ensemble_note(about_degrees(self.matrix, punctured))
        return code

    def write_alist(self, path: str | Path) -> None:
        """Write the matrix in MacKay's alist format. `convert` writes the other formats.

        Parameters
        ----------
        path
            The file to write. It does not say which columns are punctured.
        """
        write_text(path, alist_text(self.matrix))


def _runs(bits: Integers, columns: Integers) -> list[_Run]:
    """As slices if they lie in a few stretches, since a slice is far faster than an index."""
    starts = np.append(0, np.flatnonzero((np.diff(bits) != 1) | (np.diff(columns) != 1)) + 1)
    if len(starts) > _FEW_RUNS:
        return [(bits, columns)]
    lengths = np.diff(starts, append=len(bits))
    return [
        (slice(bit, bit + length), slice(column, column + length))
        for bit, column, length in zip(bits[starts], columns[starts], lengths, strict=True)
    ]


def shifts_in(code: Code) -> Shifts | None:
    """The code's table of shifts, if it was read from one."""
    return code.shifts if isinstance(code, BaseMatrix) else None


def circulants_of(code: Matrix, size: int) -> Shifts:
    """The shifts of a finite matrix, for a lifting size that is given after it was read."""
    shifts = shifts_of(code.matrix, size)
    whole_blocks(code.punctured, size)  # it refuses parts of blocks, as reading with the size does
    return shifts


def own_length(code: Code, lifting: int | None = None) -> int | None:
    """The number of sent bits of the one matrix that a code defines, or None for an ensemble."""
    if lifting is not None:
        lifting = whole_number("lifting", lifting, lowest=1)
    if code.standard:
        return code.standard.length
    if isinstance(code, RateMatched):
        return code.length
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
    if isinstance(code, Irregular) and code.matrix:
        return code.matrix.shape[1]
    return None


def sent_length(code: Code, lifting: int | None = None) -> int | None:
    """As `own_length`, less any punctured share."""
    whole, share = without_share(code)
    own = own_length(whole, lifting)
    return None if own is None else left_to_send(own, share)


def own_matrix(code: Code, shifts: Shifts | None = None) -> FiniteCode:
    """The matrix of a code that has an `own_length`.

    `shifts` are the code's own, fitted to the lifting size that is wanted.
    """
    if isinstance(code, RateMatched):
        is_sent = np.bincount(code.sent_columns, minlength=code.matrix.shape[1]) > 0
        return replace(FiniteCode.sending(code.matrix, is_sent), order=code.sent_columns)
    if isinstance(code, BaseMatrix) and code.shifts:
        if shifts is None:
            shifts, _ = replace(code.shifts, rule=None).fitted(code.shifts.lifting or 0)
        is_sent_block = ~np.isin(np.arange(len(code.columns)), code.punctured)
        is_sent = is_sent_block.repeat(shifts.lifting or 0)
        return FiniteCode.sending(shifts.matrix(), is_sent, shifts)
    assert isinstance(code, Irregular) and code.matrix
    punctured = code.punctured if isinstance(code, Matrix) else ()
    is_sent = ~np.isin(np.arange(code.matrix.shape[1]), punctured)
    return FiniteCode.sending(code.matrix, is_sent, shifts)
