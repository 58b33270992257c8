"""One particular sparse parity-check matrix."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.columns import MAX_COLUMNS
from ldpcstat.codes.wording import counted

if TYPE_CHECKING:
    from scipy.sparse import coo_array, csr_array

MAX_EDGES = 30_000_000


@runtime_checkable
class Sparse(Protocol):
    """Any of SciPy's sparse matrices and arrays."""

    def tocoo(self) -> "coo_array": ...


@dataclass(frozen=True, eq=False)
class ParityCheck:
    """A sparse parity-check matrix H over GF(2), as the positions of its ones.

    Parameters
    ----------
    shape
        The numbers of rows (checks) and of columns (bits).
    rows
        The row of each one, counted from 0. Its shape is (ones,), in any order.
    columns
        The column of each one, in the same order.

    Examples
    --------
    >>> matrix = ParityCheck((2, 3), rows=np.array([0, 0, 1, 1]), columns=np.array([0, 1, 1, 2]))
    >>> matrix
    <ParityCheck: 2 × 3, 4 ones>
    >>> matrix.to_scipy().toarray()
    array([[1, 1, 0],
           [0, 1, 1]])
    """

    shape: tuple[int, int]
    rows: Integers
    columns: Integers

    def __repr__(self) -> str:
        height, width = self.shape
        return f"<ParityCheck: {height:,} × {width:,}, {counted(len(self.rows), 'one')}>"

    @property
    def row_degrees(self) -> Integers:
        """The number of ones in each row, of shape (rows,)."""
        return np.bincount(self.rows, minlength=self.shape[0])

    @property
    def column_degrees(self) -> Integers:
        """The number of ones in each column, of shape (columns,)."""
        return np.bincount(self.columns, minlength=self.shape[1])

    def transposed(self) -> "ParityCheck":
        """The matrix with its rows and columns exchanged."""
        height, width = self.shape
        return ParityCheck(shape=(width, height), rows=self.columns, columns=self.rows)

    def by_rows(self) -> Integers:
        """The columns of the ones, in order of row and then of column, of shape (ones,)."""
        width = self.shape[1]
        return np.sort(self.rows.astype(np.int64) * width + self.columns) % width

    def adjacency(self) -> tuple[Integers, Integers]:
        """The matrix in compressed sparse row form.

        Returns
        -------
        starts
            Where each row starts in `columns`, and where the last ends, of shape (rows + 1,).
        columns
            The same as `by_rows()`.
        """
        return np.append(0, self.row_degrees.cumsum()), self.by_rows()

    def with_columns(self, kept: Flags) -> "ParityCheck":
        """The matrix with only some columns, and without the rows that met only the others.

        Parameters
        ----------
        kept
            Booleans of shape (columns,), true for the columns to keep.
        """
        is_kept_one = kept[self.columns]
        ones_left = np.bincount(self.rows[is_kept_one], minlength=self.shape[0])
        is_kept_row = (ones_left > 0) | (self.row_degrees == 0)
        return ParityCheck(
            shape=(int(is_kept_row.sum()), int(kept.sum())),
            rows=is_kept_row.cumsum()[self.rows[is_kept_one]] - 1,
            columns=kept.cumsum()[self.columns[is_kept_one]] - 1,
        )

    def to_scipy(self) -> "csr_array":
        """The matrix as a SciPy `csr_array` of integers."""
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
    """The matrix with ones at these positions, which must lie inside it and all differ."""
    height, width = shape
    check_size(height, width, entries=len(rows))
    rows = rows.astype(np.int64)
    columns = columns.astype(np.int64)
    if ((rows < 0) | (rows >= height) | (columns < 0) | (columns >= width)).any():
        raise InputError(f"an entry lies outside the matrix of {height} × {width}")
    keys = np.sort(rows * width + columns)
    repeated = keys[1:][np.diff(keys) == 0]
    if repeated.size:
        row, column = divmod(int(repeated[0]), width)
        raise InputError(f"the entry in row {row}, column {column} (from 0) stands twice")
    return ParityCheck(shape, rows, columns)
