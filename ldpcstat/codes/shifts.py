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
"""Two rules are compared by their 4-cycles only up to this many pairs of circulants in a column."""
_STANDARDS = "IEEE 802.16e uses mod for its rate 2/3 A code, and floor for its others."


@dataclass(frozen=True, eq=False)
class Shifts:
    """The circulants' shifts, which make a protograph one particular quasi-cyclic code."""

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
        """The protograph's base matrix: the number of circulants in each block."""
        return (self.tables[0] >= 0).sum(axis=2)

    def part(self, rows: Integers, columns: Integers) -> "Shifts":
        """The shifts of only these rows and columns of blocks."""
        return replace(self, tables=self.tables[:, rows][:, :, columns])

    def fitted(self, size: int) -> tuple["Shifts", tuple[str, ...]]:
        """The shifts for this lifting size, and notes on what the rule did to them."""
        max_size = MAX_EDGES // max(1, int(self.base.sum()))
        if not 1 <= size <= max_size:
            raise InputError(f"lifting size {size} is not within 1 to {max_size}")
        if self.rule == "floor" and len(self.tables) > 1:
            raise InputError("5G NR takes its shifts mod the size: leave out --lifting-rule floor")
        if self.rule == "floor" and not self._can_scale:
            raise InputError(
                f"the rule floor needs one table of shifts below {self._written_for}, the size "
                "that they were written for. A first line `columns rows Z` gives another size"
            )
        table = self._by_rule(self.rule or "mod", size)
        equal = _equal_shifts(table)
        if equal.size:
            row, column, _ = equal[0]
            raise InputError(
                f"at lifting size {size}, two shifts in row {row}, column {column} (from 0) are "
                "equal, and would cancel"
            )
        return Shifts(tables=table[None], lifting=size), self._about_fit(table, size)

    def scaled(self, size: int) -> "Shifts":
        """As `fitted`, for a standard's own size and rule, on which there is nothing to say."""
        return Shifts(tables=self._by_rule(self.rule or "mod", size)[None], lifting=size)

    def has_size(self, size: int) -> bool:
        """Whether there are shifts for this lifting size. Only 5G lacks some."""
        if len(self.tables) == 1:
            return size > 0
        return size in _SIZES_5G and _odd_factor(size) in _ODD_FACTORS_5G[: len(self.tables)]

    def sizes_around(self, size: int) -> list[int]:
        """The nearest lifting size up to this one, and the nearest above it, where they exist."""
        if len(self.tables) == 1:
            return [nearby for nearby in (size, size + 1) if nearby]
        sizes = [other for other in _SIZES_5G if self.has_size(other)]
        up_to = [other for other in sizes if other <= size]
        above = [other for other in sizes if other > size]
        return up_to[-1:] + above[:1]

    @property
    def _written_for(self) -> int:
        return self.lifting or _WIMAX_LIFTING

    @property
    def _can_scale(self) -> bool:
        """Whether the rule floor applies to them."""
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
        rule = self.rule or "mod"
        other_rule = "mod" if rule == "floor" else "floor"
        other_table = self._by_rule(other_rule, size)
        if _equal_shifts(other_table).size:
            return ()
        cycles = _four_cycles(table, size)
        other_cycles = _four_cycles(other_table, size)
        if cycles <= other_cycles:
            return ()
        text = (
            f"the rule {rule} gives {cycles:,} 4-cycles at lifting size {size}, and "
            f"--lifting-rule {other_rule} gives {other_cycles or 'none'}."
        )
        if self.rule:  # without one, the note before this has said so
            text += f" {_STANDARDS}"
        return (warned(text),)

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
        """The lifted parity-check matrix, of shifts that were `fitted`."""
        assert self.lifting
        size = self.lifting
        (table,) = self.tables
        block_rows, block_columns, terms = (table >= 0).nonzero()
        shifts = table[block_rows, block_columns, terms]
        # These have a row for each circulant, with an entry for each of its ones.
        within = np.arange(size)
        rows = block_rows[:, None] * size + within
        columns = block_columns[:, None] * size + (within + shifts[:, None]) % size
        return ParityCheck(
            shape=(table.shape[0] * size, table.shape[1] * size),
            rows=rows.ravel(),
            columns=columns.ravel(),
        )


def _odd_factor(size: int) -> int:
    power_of_two = size & -size
    return size // power_of_two


def _equal_shifts(table: Integers) -> Integers:
    """The places where a block has one shift twice."""
    ordered = np.sort(table, axis=2)
    return np.argwhere((np.diff(ordered, axis=2) == 0) & (ordered[..., 1:] >= 0))


def _four_cycles(table: Integers, size: int) -> int:
    """The 4-cycles of the lifted matrix. Two checks that share n bits lie on n (n − 1) / 2."""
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
    sizes = np.arange(2, common + 1)
    divisors = sizes[common % sizes == 0].tolist()
    first_row = matrix.columns[matrix.rows == 0]
    second_row = matrix.columns[matrix.rows == 1]
    for size in reversed(divisors):
        # Two rows rule out most sizes, at little cost.
        starts_well = np.isin(next_in_circulant(first_row, size), second_row).all()
        if starts_well and _circulants(matrix, size) is not None:
            return int(size)
    return None


def next_in_circulant(columns: Integers, size: int) -> Integers:
    """Where the ones in these columns lie one row further down, in circulants of this size."""
    return columns - columns % size + (columns + 1) % size


def shifts_of(matrix: ParityCheck, size: int) -> Shifts:
    """The shifts of a matrix, which must be made of circulants of this size."""
    divides_shape = size > 0 and math.gcd(*matrix.shape) % size == 0
    keys = _circulants(matrix, size) if divides_shape else None
    if keys is None:
        own_size = circulant_size(matrix)
        remedy = f"Its circulants have the size {own_size}" if own_size else "Leave out --lifting"
        raise InputError(f"the matrix is not made of circulants of size {size}. {remedy}")
    blocks, shifts = np.divmod(keys, size)
    terms = np.arange(len(blocks)) - blocks.searchsorted(blocks)
    shape = matrix.shape[0] // size, matrix.shape[1] // size, int(terms.max()) + 1
    if math.prod(shape) > MAX_BLOCKS:
        raise InputError(f"a matrix of shifts is limited to {MAX_BLOCKS:,} entries")
    block_rows, block_columns = np.divmod(blocks, shape[1])
    table = np.full(shape, -1)
    table[block_rows, block_columns, terms] = shifts
    return Shifts(tables=table[None], lifting=size)


def _circulants(matrix: ParityCheck, size: int) -> Integers | None:
    """The sorted key, block × size + shift, of each circulant; None unless every one is whole."""
    rows = matrix.rows.astype(np.int64)
    columns = matrix.columns.astype(np.int64)
    keys = rows // size * matrix.shape[1] + columns // size * size + (columns - rows) % size
    circulants = np.sort(keys[rows % size == 0])
    if not len(keys) or len(circulants) * size != len(keys):
        return None
    nearest = circulants[circulants.searchsorted(keys) % len(circulants)]
    return circulants if (nearest == keys).all() else None
