"""One particular sparse parity-check matrix."""

from dataclasses import dataclass

import numpy as np

from ldpcstat.base.arrays import Integers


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
