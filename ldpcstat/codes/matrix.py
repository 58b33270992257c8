"""A code that is one particular matrix."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes.columns import check_columns, spelled
from ldpcstat.codes.degrees import degree_ensemble, degree_labels
from ldpcstat.codes.ensemble import Ensemble
from ldpcstat.codes.irregular import Irregular, edge_shares, normalised
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.shifts import circulant_size


class Matrix(Irregular):
    """Its ensemble is the random code with its degrees. Shortened columns are dropped.

    A matrix that has no ensemble, as with an empty column, can still be described and converted.
    """

    matrix: ParityCheck

    def __init__(
        self,
        matrix: ParityCheck,
        punctured: Sequence[int] = (),
        shortened: Sequence[int] = (),
        name: str = "matrix",
    ) -> None:
        check_columns(punctured, shortened, matrix.shape[1])
        is_kept = ~np.isin(np.arange(matrix.shape[1]), shortened)
        self._name, self.matrix = name, matrix if is_kept.all() else matrix.with_columns(is_kept)
        if not len(self.matrix.rows):
            raise InputError("the matrix has no ones")
        self.columns = np.flatnonzero(is_kept)
        is_unsent, degrees = np.isin(self.columns, punctured), self.matrix.column_degrees
        self.punctured = tuple(np.flatnonzero(is_unsent).tolist())
        self._sent, self._unsent = (Counter(degrees[it].tolist()) for it in (~is_unsent, is_unsent))
        self._checks = Counter(filter(None, self.matrix.row_degrees.tolist()))
        if self._sent[1] + self._unsent[1] == 1:
            self._close_accumulator()
        self.variable_nodes, self.check_nodes = self._sent + self._unsent, +self._checks
        self.variable_shares = normalised(edge_shares(self.variable_nodes), "lambda")
        self.check_shares = normalised(edge_shares(self.check_nodes), "rho")

    def _close_accumulator(self) -> None:
        lightest = min(self._checks)
        (self._sent if self._sent[1] else self._unsent).update({1: -1, 2: 1})
        self._checks.update({lightest: -1, lightest + 1: 1})
        self.add_ensemble_note(
            "Its one degree-1 column, the end of an accumulator, is counted as degree 2, with the "
            "new edge on a check of the lowest degree. One column does not matter in a long code."
        )

    @property
    def rate(self) -> float:
        return (len(self.columns) - self._checks.total()) / self._sent.total()

    @property
    def ports(self) -> float:
        return (len(+self._sent) + len(+self._unsent) + len(self.check_nodes)) / 2

    @cached_property
    def circulant_size(self) -> int | None:
        return circulant_size(self.matrix)

    @property
    def variable_labels(self) -> list[str]:
        return degree_labels(self._sent, self._unsent)

    def ensemble(self) -> Ensemble:
        if self.variable_nodes[0]:
            empty = spelled(self.columns[self.matrix.column_degrees == 0], most=5)
            raise InputError(
                f"{self.name}: column {empty} (from 0) is empty, so no check protects it. "
                "--shortened leaves it out"
            )
        self._check_rate()
        self._check_degree("a degree", max(*self.variable_nodes, *self.check_nodes), 1)
        return degree_ensemble(self._sent, self._unsent, self._checks)
