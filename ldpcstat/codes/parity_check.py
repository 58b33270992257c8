"""One particular sparse parity-check matrix."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.columns import MAX_COLUMNS

if TYPE_CHECKING:
    from scipy.sparse import coo_array, csr_array

MAX_EDGES = 30_000_000


@runtime_checkable
class Sparse(Protocol):
    """Any of SciPy's sparse matrices and arrays."""

    def tocoo(self) -> "coo_array": ...


@dataclass(frozen=True, eq=False)
class ParityCheck:
    """The positions of the ones, counted from 0."""

    shape: tuple[int, int]
    rows: Integers
    columns: Integers

    @property
    def row_degrees(self) -> Integers:
        return np.bincount(self.rows, minlength=self.shape[0])

    @property
    def column_degrees(self) -> Integers:
        return np.bincount(self.columns, minlength=self.shape[1])

    def transposed(self) -> "ParityCheck":
        return ParityCheck((self.shape[1], self.shape[0]), self.columns, self.rows)

    def by_rows(self) -> Integers:
        """The columns of the ones, in order of row and then of column."""
        return np.sort(self.rows.astype(np.int64) * self.shape[1] + self.columns) % self.shape[1]

    def adjacency(self) -> tuple[Integers, Integers]:
        """Where each row starts in `by_rows`, and that."""
        return np.append(0, self.row_degrees.cumsum()), self.by_rows()

    def with_columns(self, kept: Flags) -> "ParityCheck":
        """Without the other columns, and without the rows that only those met."""
        ones = kept[self.columns]
        rows = (np.bincount(self.rows[ones], minlength=self.shape[0]) > 0) | (self.row_degrees == 0)
        return ParityCheck(
            (int(rows.sum()), int(kept.sum())),
            rows.cumsum()[self.rows[ones]] - 1,
            kept.cumsum()[self.columns[ones]] - 1,
        )

    def to_scipy(self) -> "csr_array":
        from scipy.sparse import csr_array

        starts, columns = self.adjacency()
        return csr_array((np.ones(len(columns), np.int64), columns, starts), self.shape)


def check_size(height: int, width: int, entries: int) -> None:
    if not (0 < height <= MAX_COLUMNS and 0 < width <= MAX_COLUMNS and entries <= MAX_EDGES):
        raise InputError(
            f"the matrix is {height:,} × {width:,} with {entries:,} entries, but it must have 1 to "
            f"{MAX_COLUMNS:,} rows and columns, and at most {MAX_EDGES:,} entries"
        )


def positions(shape: tuple[int, int], rows: Integers, columns: Integers) -> ParityCheck:
    """Of ones that a file lists, after a check."""
    check_size(*shape, len(rows))
    rows, columns = rows.astype(np.int64), columns.astype(np.int64)
    if ((rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])).any():
        raise InputError(f"an entry lies outside the matrix of {shape[0]} × {shape[1]}")
    keys = np.sort(rows * shape[1] + columns)
    if (twice := keys[1:][np.diff(keys) == 0]).size:
        row, column = divmod(int(twice[0]), shape[1])
        raise InputError(f"the entry in row {row}, column {column} (from 0) stands twice")
    return ParityCheck(shape, rows, columns)
