"""Circulant shifts. Row r of a block with shift s has its one in column (r + s) mod Z."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ldpcstat.base.arrays import Integers
from ldpcstat.base.errors import InputError, unknown
from ldpcstat.codes.parity_check import MAX_EDGES, ParityCheck

LIFTING_RULES = ("mod", "floor")
MAX_BLOCKS = 4_000_000
_WIMAX_LIFTING = 96
"""IEEE 802.16e prints its shifts for this size."""
_ODD_FACTORS_5G = (1, 3, 5, 7, 9, 11, 13, 15)
"""5G NR has a set of shifts for each odd factor of the lifting size."""


@dataclass(frozen=True, eq=False)
class Shifts:
    """What makes a protograph one particular code."""

    tables: Integers
    """[set, row, column, term], with −1 for none. A block is the sum of its terms.

    5G has eight sets; other codes have one.
    """
    lifting: int | None = None
    """The size that they were written for."""
    rule: str | None = None
    """How they are fitted to another size."""

    def __post_init__(self) -> None:
        if self.rule not in (None, *LIFTING_RULES):
            raise InputError(unknown("lifting rule", self.rule, LIFTING_RULES))

    @property
    def base(self) -> Integers:
        return (self.tables[0] >= 0).sum(axis=2)

    def part(self, rows: Integers, columns: Integers) -> "Shifts":
        return replace(self, tables=self.tables[:, rows][:, :, columns])

    def fitted(self, size: int) -> tuple["Shifts", tuple[str, ...]]:
        """For this lifting size, and a note if a rule changed them."""
        if not 1 <= size <= (most := MAX_EDGES // max(1, int(self.base.sum()))):
            raise InputError(f"lifting size {size} is not within 1 to {most}")
        table, notes = self._table_for(size).astype(np.int64), []
        if self.rule == "floor":
            written = self.lifting or _WIMAX_LIFTING
            if len(self.tables) > 1 or table.max() >= written:
                raise InputError(
                    f"the rule floor needs one table of shifts below {written}, the size that they "
                    "were written for. A first line `columns rows Z` gives another size"
                )
            shifts = table * size // written
            notes.append(f"By the rule floor, a shift s became ⌊{size} s / {written}⌋.")
        else:
            shifts = table % size
            if len(self.tables) == 1 and table.max() >= size:
                notes.append(f"By the rule mod, shifts up to {table.max()} were taken mod {size}.")
            elif self.lifting not in (None, size):
                notes.append(f"By the rule mod, the shifts for {self.lifting} are kept at {size}.")
            if notes and not self.rule:
                notes[0] += " Standards differ: --lifting-rule mod or floor says which."
        shifts[table < 0] = -1
        ordered = np.sort(shifts, axis=2)
        if (equal := (np.diff(ordered, axis=2) == 0) & (ordered[..., 1:] >= 0)).any():
            row, column, _ = np.argwhere(equal)[0]
            raise InputError(
                f"at lifting size {size}, two shifts in row {row}, column {column} (from 0) are "
                "equal, and would cancel"
            )
        return Shifts(shifts[None], size), tuple(notes)

    def _table_for(self, size: int) -> Integers:
        if len(self.tables) == 1:
            return self.tables[0]
        odd = size // (size & -size)
        if odd not in _ODD_FACTORS_5G[: len(self.tables)] or not 2 <= size <= 384:
            raise InputError(f"5G NR has no lifting size {size}: it is 2^j × 1, 3, … 15, 2 to 384")
        return self.tables[_ODD_FACTORS_5G.index(odd)]

    def matrix(self) -> ParityCheck:
        """Of shifts that were `fitted`."""
        assert self.lifting
        size, (table,) = self.lifting, self.tables
        rows, columns, terms = (index[:, None] for index in (table >= 0).nonzero())
        within = np.arange(size)
        shifted = (within + table[rows, columns, terms]) % size
        shape = table.shape[0] * size, table.shape[1] * size
        return ParityCheck(
            shape, (rows * size + within).ravel(), (columns * size + shifted).ravel()
        )


def circulant_size(matrix: ParityCheck) -> int | None:
    """The largest size, from 2, of circulant blocks that make up the matrix."""
    common = math.gcd(*matrix.shape)
    sizes, (first, second) = (
        np.arange(2, common + 1),
        (matrix.columns[matrix.rows == r] for r in (0, 1)),
    )
    for size in sizes[common % sizes == 0][::-1].tolist():
        starts_well = np.isin(first - first % size + (first + 1) % size, second).all()
        if starts_well and _circulants(matrix, size) is not None:
            return int(size)
    return None


def shifts_of(matrix: ParityCheck, size: int) -> Shifts:
    fits = size > 0 and not math.gcd(*matrix.shape) % size
    if not fits or (keys := _circulants(matrix, size)) is None:
        raise InputError(f"the matrix is not made of circulants of size {size}")
    blocks, shifts = np.divmod(keys, size)
    terms = np.arange(len(blocks)) - blocks.searchsorted(blocks)
    shape = matrix.shape[0] // size, matrix.shape[1] // size, int(terms.max()) + 1
    if math.prod(shape) > MAX_BLOCKS:
        raise InputError(f"a matrix of shifts is limited to {MAX_BLOCKS:,} entries")
    table = np.full(shape, -1)
    table[*np.divmod(blocks, shape[1]), terms] = shifts
    return Shifts(table[None], size)


def _circulants(matrix: ParityCheck, size: int) -> Integers | None:
    """Each as block × size + shift; None unless every one is whole."""
    rows, columns = matrix.rows.astype(np.int64), matrix.columns.astype(np.int64)
    keys = rows // size * matrix.shape[1] + columns // size * size + (columns - rows) % size
    firsts = np.sort(keys[rows % size == 0])
    if not len(keys) or len(firsts) * size != len(keys):
        return None
    return firsts if (firsts[firsts.searchsorted(keys) % len(firsts)] == keys).all() else None
