"""Protographs, and chains of coupled codes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.numbers import whole_number
from ldpcstat.codes.columns import check_columns
from ldpcstat.codes.ensemble import MAX_DEGREE, MAX_EDGE_TYPES, Code, Ensemble, Link, Node, Prior
from ldpcstat.codes.shifts import Shifts

MAX_CHAIN_LENGTH = 1_000
MAX_CHAIN_WIDTH = 100


class BaseMatrix(Code):
    """A base matrix with the role of each column, and perhaps the shifts of its circulants."""

    def __init__(
        self,
        base: ArrayLike,
        punctured: Sequence[int] = (),
        rows: int | None = None,
        name: str = "protograph",
        shifts: Shifts | None = None,
        shortened: Sequence[int] = (),
    ) -> None:
        self._name, whole = name, edge_count_matrix(base, "the base matrix")
        check_columns(punctured, shortened, whole.shape[1])
        if rows is not None:
            rows = whole_number("rows", rows, lowest=1)
            if rows > len(whole):
                raise InputError(f"cannot keep {rows} rows: the base matrix has {len(whole)}")
        for kind, filled in ("column", whole.any(axis=0)), ("row", whole.any(axis=1)):
            if not filled.all():
                raise InputError(
                    f"{kind} {filled.argmin()} (from 0) of the base matrix has no edge"
                )
        is_unknown = ~np.isin(np.arange(whole.shape[1]), shortened)
        self.columns = np.flatnonzero(whole[:rows].any(axis=0) & is_unknown)
        """The number that each column had in the whole matrix."""
        checks = np.flatnonzero(whole[:rows, self.columns].any(axis=1))
        self.base = whole[checks][:, self.columns]
        self.punctured = tuple(np.flatnonzero(np.isin(self.columns, punctured)).tolist())
        self.shifts = shifts and shifts.part(checks, self.columns)
        self._check_size()
        if len(self.punctured) == len(self.columns):
            raise InputError("every column is punctured")
        self._check_rate()

    def _check_size(self) -> None:
        """Refuse a base matrix that is too large for this kind of code."""

    @property
    def name(self) -> str:
        return self._name

    @property
    def blocks(self) -> int:
        """The entries that are not 0. A protograph has an edge type for each."""
        return int(np.count_nonzero(self.base))

    @property
    def sent_columns(self) -> int:
        return len(self.columns) - len(self.punctured)

    @property
    def rate(self) -> float:
        return (len(self.columns) - len(self.base)) / self.sent_columns


class Protograph(BaseMatrix):
    """The ensemble of all lifts of a base matrix.

    `base[i][j]` edges join check i and column j. Punctured columns, from 0, are not sent.
    `rows` keeps only the first rows, and drops the columns that are left without an edge.
    Shortened columns are known, so they are dropped too.
    """

    is_chain = False

    def _check_size(self) -> None:
        if self.blocks > MAX_EDGE_TYPES:
            raise InputError(f"its {self.blocks} edge types are past the limit of {MAX_EDGE_TYPES}")

    @property
    def variable_labels(self) -> list[str]:
        return [f"column {column}" for column in self.columns]

    def ensemble(self) -> Ensemble:
        by_row: list[list[tuple[int, int]]] = [[] for _ in self.base]
        by_column: list[list[tuple[int, int]]] = [[] for _ in self.columns]
        for edge, (row, column) in enumerate(zip(*self.base.nonzero(), strict=True)):
            by_row[row].append((edge, int(self.base[row, column])))
            by_column[column].append(by_row[row][-1])
        variables = tuple(
            Node(1.0, tuple(ports), Prior.NOTHING if column in self.punctured else Prior.CHANNEL)
            for column, ports in enumerate(by_column)
        )
        return Ensemble(variables, tuple(Node(1.0, tuple(ports)) for ports in by_row))


def protograph_chain(
    components: Sequence[ArrayLike],
    length: int,
    punctured: Sequence[int] = (),
    name: str = "protograph chain",
    shortened: Sequence[int] = (),
) -> Protograph:
    """A terminated chain: the columns at position t meet the checks at t + i as in component i."""
    parts = [edge_count_matrix(part, f"components[{i}]") for i, part in enumerate(components)]
    if len({part.shape for part in parts}) != 1:
        raise InputError("components needs one or more matrices, all of one shape")
    length = whole_number("length", length, lowest=1, highest=MAX_CHAIN_LENGTH)
    height, width = parts[0].shape
    check_columns(punctured, shortened, width)
    if not np.vstack(parts).any(axis=0).all():
        raise InputError("a column has no edge in any component")
    if (edge_types := length * np.count_nonzero(parts)) > MAX_EDGE_TYPES:
        raise InputError(f"its {edge_types} edge types are past the limit of {MAX_EDGE_TYPES}")
    base = np.zeros(((length + len(parts) - 1) * height, length * width), np.int64)
    for t in range(length):
        base[t * height : (t + len(parts)) * height, t * width : (t + 1) * width] = np.vstack(parts)
    unsent, known = (
        [t * width + column for t in range(length) for column in columns]
        for columns in (punctured, shortened)
    )
    chain = Protograph(base[base.any(axis=1)], unsent, name=name, shortened=known)
    chain.is_chain = length > len(parts) > 1
    return chain


@dataclass(frozen=True)
class Coupled(Code):
    """(C, K) codes at `length` positions; each edge goes to one of the next `width` at random."""

    C: int
    K: int
    length: int
    width: int

    def __post_init__(self) -> None:
        self._take_whole("C", "K", "length", "width")
        self._check_degree("C", self.C, 2)
        self._check_degree("K", self.K, 2)
        self._check_degree("LENGTH", self.length, 1, MAX_CHAIN_LENGTH)
        self._check_degree("WIDTH", self.width, 1, MAX_CHAIN_WIDTH)
        self._check_rate()

    @property
    def name(self) -> str:
        return f"coupled:{self.C},{self.K},{self.length},{self.width}"

    @property
    def ports(self) -> float:
        return self.length + (self.width - 1) / 2

    @property
    def variable_labels(self) -> list[str]:
        return [f"position {position}" for position in range(self.length)]

    def ensemble(self) -> Ensemble:
        positions, spread = range(self.length), range(self.width)
        checks = range(self.length + self.width - 1)
        return Ensemble(
            tuple(Node(1.0, ((t, self.C),), Prior.CHANNEL) for t in positions),
            tuple(Node(self.C / self.K, ((t, self.K),)) for t in checks),
            coupling=tuple(Link(t, t + i, self.C / self.width) for t in positions for i in spread),
        )


def edge_count_matrix(matrix: ArrayLike, what: str) -> Integers:
    try:
        counts = np.array(matrix, dtype=float, ndmin=2)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{what} must be rows of numbers, all of one length") from None
    if counts.ndim != 2 or not counts.size:
        raise InputError(f"{what} must be rows of numbers, all of one length")
    if (wrong := ~((counts >= 0) & (counts <= MAX_DEGREE) & (counts == counts.round()))).any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(
            f"{what} has {counts[row, column]:g} in row {row}, column {column} (from 0), but an "
            f"edge count is a whole number from 0 to {MAX_DEGREE}"
        )
    return counts.astype(np.int64)
