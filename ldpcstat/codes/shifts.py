"""Circulant shifts. Row r of a block with shift s has its one in column (r + s) mod Z."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError, unknown
from ldpcstat._support.notes import warned
from ldpcstat.codes.parity_check import MAX_EDGES, ParityCheck

LIFTING_RULES = ("mod", "floor")
MAX_BLOCKS = 4_000_000
_WIMAX_LIFTING = 96
"""IEEE 802.16e prints its shifts for this size."""
_ODD_FACTORS_5G = (1, 3, 5, 7, 9, 11, 13, 15)
"""5G NR has a set of shifts for each odd factor of the lifting size."""
_SIZES_5G = range(2, 385)
_MAX_PAIRS = 5_000_000
"""Of circulants in one column, up to which two rules are compared by their 4-cycles."""
_STANDARDS = "IEEE 802.16e uses mod for its rate 2/3 A code, and floor for its others."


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
        """For this lifting size, and notes on what the rule did to them."""
        if not 1 <= size <= (most := MAX_EDGES // max(1, int(self.base.sum()))):
            raise InputError(f"lifting size {size} is not within 1 to {most}")
        if self.rule == "floor" and len(self.tables) > 1:
            raise InputError("5G NR takes its shifts mod the size: leave out --lifting-rule floor")
        if self.rule == "floor" and not self._can_scale:
            raise InputError(
                f"the rule floor needs one table of shifts below {self._written_for}, the size "
                "that they were written for. A first line `columns rows Z` gives another size"
            )
        table = self._by_rule(self.rule or "mod", size)
        if (equal := _equal_shifts(table)).size:
            row, column, _ = equal[0]
            raise InputError(
                f"at lifting size {size}, two shifts in row {row}, column {column} (from 0) are "
                "equal, and would cancel"
            )
        return Shifts(table[None], size), self._about_fit(table, size)

    def has_size(self, size: int) -> bool:
        """Whether there are shifts for this lifting size. Only 5G lacks some."""
        if len(self.tables) == 1:
            return size > 0
        return size in _SIZES_5G and _odd_factor(size) in _ODD_FACTORS_5G[: len(self.tables)]

    def sizes_around(self, size: int) -> list[int]:
        """The nearest lifting size up to this one, and the nearest above it, where they exist."""
        if len(self.tables) == 1:
            return [it for it in (size, size + 1) if it]
        sizes = [it for it in _SIZES_5G if self.has_size(it)]
        return [it for it in sizes if it <= size][-1:] + [it for it in sizes if it > size][:1]

    @property
    def _written_for(self) -> int:
        return self.lifting or _WIMAX_LIFTING

    @property
    def _can_scale(self) -> bool:
        return len(self.tables) == 1 and bool(self.tables.max() < self._written_for)

    def _by_rule(self, rule: str, size: int) -> Integers:
        table = self._table_for(size).astype(np.int64)
        shifts = table * size // self._written_for if rule == "floor" else table % size
        shifts[table < 0] = -1
        return shifts

    def _about_fit(self, table: Integers, size: int) -> tuple[str, ...]:
        if len(self.tables) > 1:
            return ()
        if self.rule and self._can_scale and size == self._written_for:
            idle = f"--lifting-rule {self.rule} has no effect: the shifts are for the size {size}."
            return (warned(idle),)
        if self.rule == "floor":
            note = f"By the rule floor, a shift s became ⌊{size} s / {self._written_for}⌋."
        elif self.tables.max() >= size:
            note = f"By the rule mod, shifts up to {self.tables.max()} were taken mod {size}."
        elif self.lifting not in (None, size):
            note = f"By the rule mod, the shifts for {self.lifting} are kept at {size}."
        else:
            return ()
        if not self.rule:
            note += f" Standards differ: --lifting-rule mod or floor says which. {_STANDARDS}"
        return (note, *self._about_other_rule(table, size))

    def _about_other_rule(self, table: Integers, size: int) -> tuple[str, ...]:
        """Shifts are chosen to avoid 4-cycles, so more of them point to the wrong rule."""
        if not self._can_scale or (self.base.sum(axis=0) ** 2).sum() > _MAX_PAIRS:
            return ()
        rule, other_rule = ("floor", "mod") if self.rule == "floor" else ("mod", "floor")
        other_table = self._by_rule(other_rule, size)
        if _equal_shifts(other_table).size:
            return ()
        cycles, other_cycles = _four_cycles(table, size), _four_cycles(other_table, size)
        if cycles <= other_cycles:
            return ()
        text = (
            f"the rule {rule} gives {cycles:,} 4-cycles at lifting size {size}, and "
            f"--lifting-rule {other_rule} gives {other_cycles or 'none'}."
        )
        return (warned(f"{text} {_STANDARDS}" if self.rule else text),)

    def _table_for(self, size: int) -> Integers:
        if len(self.tables) == 1:
            return self.tables[0]
        if not self.has_size(size):
            nearest = " and ".join(map(str, self.sizes_around(size)))
            raise InputError(
                f"5G NR has no lifting size {size}: it is 2^j × 1, 3, … 15, 2 to 384. "
                f"The nearest: {nearest}"
            )
        return self.tables[_ODD_FACTORS_5G.index(_odd_factor(size))]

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


def _odd_factor(size: int) -> int:
    return size // (size & -size)


def _equal_shifts(table: Integers) -> Integers:
    """The places where a block has one shift twice."""
    ordered = np.sort(table, axis=2)
    return np.argwhere((np.diff(ordered, axis=2) == 0) & (ordered[..., 1:] >= 0))


def _four_cycles(table: Integers, size: int) -> int:
    """Of the lifted matrix. Two checks that share n bits lie on n (n − 1) / 2 of them."""
    columns, rows, terms = (table.transpose(1, 0, 2) >= 0).nonzero()
    shifts = table[rows, columns, terms]
    # Two circulants in a column make their rows' checks share a bit, at one offset between them.
    shared = [np.zeros(0, np.int64)]
    for distance in range(1, np.bincount(columns).max()):
        first = np.flatnonzero(columns[distance:] == columns[:-distance])
        for one, other in (first, first + distance), (first + distance, first):
            offsets = (shifts[one] - shifts[other]) % size
            shared.append((rows[one] * len(table) + rows[other]) * size + offsets)
    counts = np.unique(np.concatenate(shared), return_counts=True)[1]
    return size * int((counts * (counts - 1) // 2).sum()) // 2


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
        remedy = "Leave out --lifting"
        if own := circulant_size(matrix):
            remedy = f"Its circulants have the size {own}"
        raise InputError(f"the matrix is not made of circulants of size {size}. {remedy}")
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
