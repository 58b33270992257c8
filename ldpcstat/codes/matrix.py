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
from ldpcstat.codes.wording import counted


class Matrix(Irregular):
    """One particular parity-check matrix. Its ensemble is the random code with its degrees.

    A matrix that has no ensemble, as with an empty column, can still be described and converted.
    `parse_code` makes one from a file, or from a NumPy or SciPy matrix.

    Parameters
    ----------
    matrix
        The matrix H, with a row for each check and a column for each bit.
    punctured
        The columns that are not sent, counted from 0.
    shortened
        The columns that are known to the decoder, counted from 0. They are dropped.
    name
        What results and tables call the code.
    information_columns
        The columns that carry the message, counted from 0, if they are known.

    Attributes
    ----------
    matrix
        H without the shortened columns.
    columns
        For each of its columns, the number that it had before shortening.
    punctured
        The columns of `matrix` that are not sent.
    information_columns
        The columns of `matrix` that carry the message, in the message's order, or None. They come
        from AFF3CT's list at the end of an alist, or from a systematic generator matrix.
    variable_nodes, check_nodes
        The number of nodes of each degree.

    Examples
    --------
    >>> import ldpcstat
    >>> hamming = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
    >>> matrix = ldpcstat.parse_code(hamming, entries="bits").matrix
    >>> Matrix(matrix, shortened=[0], name="Hamming")
    <Matrix 'Hamming': rate 0.5, 3 × 6, 10 ones>
    """

    matrix: ParityCheck

    def __init__(
        self,
        matrix: ParityCheck,
        punctured: Sequence[int] = (),
        shortened: Sequence[int] = (),
        name: str = "matrix",
        information_columns: Sequence[int] | None = None,
    ) -> None:
        check_columns(punctured, shortened, matrix.shape[1])
        is_kept = ~np.isin(np.arange(matrix.shape[1]), shortened)
        self._name = name
        self.matrix = matrix if is_kept.all() else matrix.with_columns(is_kept)
        if not len(self.matrix.rows):
            raise InputError("the matrix has no ones")
        self.columns = np.flatnonzero(is_kept)
        is_punctured = np.isin(self.columns, punctured)
        self.punctured = tuple(np.flatnonzero(is_punctured).tolist())
        self.information_columns: tuple[int, ...] | None = None
        if information_columns is not None:
            check_columns(information_columns, (), matrix.shape[1])
            kept = [column for column in information_columns if is_kept[column]]
            self.information_columns = tuple(self.columns.searchsorted(kept).tolist())

        # Each counter has the number of nodes of each degree.
        column_degrees = self.matrix.column_degrees
        row_degrees = self.matrix.row_degrees
        self._sent = Counter(column_degrees[~is_punctured].tolist())
        self._unsent = Counter(column_degrees[is_punctured].tolist())
        self.check_nodes = Counter(row_degrees[row_degrees > 0].tolist())
        if self._sent[1] + self._unsent[1] == 1:
            self._close_accumulator()
        self.variable_nodes = self._sent + self._unsent
        self.variable_shares = normalised(edge_shares(self.variable_nodes), "lambda")
        self.check_shares = normalised(edge_shares(self.check_nodes), "rho")

    def _close_accumulator(self) -> None:
        _raise_one_degree(self._sent if self._sent[1] else self._unsent, degree=1)
        _raise_one_degree(self.check_nodes, degree=min(self.check_nodes))
        self.add_ensemble_note(
            "Its one degree-1 column, the end of an accumulator, is counted as degree 2, with the "
            "new edge on a check of the lowest degree. One column does not matter in a long code."
        )

    @property
    def rate(self) -> float:
        return (len(self.columns) - self.check_nodes.total()) / self._sent.total()

    @property
    def ports(self) -> float:
        return (len(self._sent) + len(self._unsent) + len(self.check_nodes)) / 2

    @cached_property
    def circulant_size(self) -> int | None:
        """The largest size of circulant blocks that make up the matrix, or None."""
        return circulant_size(self.matrix)

    @property
    def variable_labels(self) -> list[str]:
        return degree_labels(self._sent, self._unsent)

    def ensemble(self) -> Ensemble:
        if self.variable_nodes[0]:
            empty = spelled(self.columns[self.matrix.column_degrees == 0], max_items=5)
            raise InputError(
                f"{self.name}: column {empty} (from 0) is empty, so no check protects it. "
                "--shortened leaves it out"
            )
        self._check_rate()
        self._check_degree("a degree", max(*self.variable_nodes, *self.check_nodes), 1)
        return degree_ensemble(self._sent, self._unsent, self.check_nodes)

    def _repr_facts(self) -> list[str]:
        height, width = self.matrix.shape
        facts = [f"{height:,} × {width:,}", counted(len(self.matrix.rows), "one")]
        if self.punctured:
            facts.append(counted(len(self.punctured), "punctured column"))
        return facts


def _raise_one_degree(nodes: Counter[int], degree: int) -> None:
    """Give one node of this degree one more edge."""
    nodes[degree] -= 1
    nodes[degree + 1] += 1
    if not nodes[degree]:
        del nodes[degree]
