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
from ldpcstat.codes.wording import counted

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
        self._name = name
        whole = edge_count_matrix(base, "the base matrix")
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
        self.shifts = shifts.part(checks, self.columns) if shifts else None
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
        """The number of entries that are not 0. A protograph has an edge type for each."""
        return int(np.count_nonzero(self.base))

    @property
    def sent_columns(self) -> int:
        """The number of columns that are sent."""
        return len(self.columns) - len(self.punctured)

    @property
    def rate(self) -> float:
        return (len(self.columns) - len(self.base)) / self.sent_columns

    def _repr_facts(self) -> list[str]:
        height, width = self.base.shape
        facts = [f"{height:,} × {width:,} base matrix"]
        if self.punctured:
            facts.append(counted(len(self.punctured), "punctured column"))
        if self.shifts and self.shifts.lifting:
            facts.append(f"lifting size {self.shifts.lifting}")
        return facts


class Protograph(BaseMatrix):
    """A protograph ensemble: all the lifts of a base matrix.

    Parameters
    ----------
    base
        The base matrix, of shape (checks, columns). `base[i][j]` edges join check i and column j.
    punctured
        The columns that are not sent, counted from 0.
    rows
        Keep only this many first rows, and drop the columns that are left without an edge.
    name
        What results and tables call the code.
    shifts
        The shifts of the circulants of one particular lift. `parse_code` reads them from a file.
    shortened
        The columns that are known to the decoder, counted from 0. They are dropped.

    Attributes
    ----------
    base
        The base matrix without the rows and columns that were dropped.
    columns
        For each of its columns, the number that it had in the whole matrix.
    punctured
        The columns of `base` that are not sent.
    is_chain
        Whether `protograph_chain` made it as a spatially coupled chain.

    Examples
    --------
    The AR4JA code of rate 1/2:

    >>> Protograph([[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]], punctured=[1], name="AR4JA")
    <Protograph 'AR4JA': rate 0.5, 3 × 5 base matrix, 1 punctured column>
    """

    is_chain = False

    def _check_size(self) -> None:
        if self.blocks > MAX_EDGE_TYPES:
            raise InputError(f"its {self.blocks} edge types are past the limit of {MAX_EDGE_TYPES}")

    @property
    def variable_labels(self) -> list[str]:
        return [f"column {column}" for column in self.columns]

    def ensemble(self) -> Ensemble:
        row_ports: list[list[tuple[int, int]]] = [[] for _ in self.base]
        column_ports: list[list[tuple[int, int]]] = [[] for _ in self.columns]
        for edge_type, (row, column) in enumerate(zip(*self.base.nonzero(), strict=True)):
            port = edge_type, int(self.base[row, column])
            row_ports[row].append(port)
            column_ports[column].append(port)
        variables = []
        for column, ports in enumerate(column_ports):
            prior = Prior.NOTHING if column in self.punctured else Prior.CHANNEL
            variables.append(Node(share=1.0, ports=tuple(ports), prior=prior))
        checks = [Node(share=1.0, ports=tuple(ports)) for ports in row_ports]
        return Ensemble(variables=tuple(variables), checks=tuple(checks))


def protograph_chain(
    components: Sequence[ArrayLike],
    length: int,
    punctured: Sequence[int] = (),
    name: str = "protograph chain",
    shortened: Sequence[int] = (),
) -> Protograph:
    """Build a terminated, spatially coupled chain of protographs.

    Parameters
    ----------
    components
        Base matrices of one shape, (checks, columns). The columns at position t meet the checks at
        position t + i as in component i.
    length
        The number of positions, from 1 to 1,000.
    punctured
        The columns of a component that are not sent, counted from 0, at every position.
    name
        What results and tables call the code.
    shortened
        The columns of a component that are known to the decoder, at every position.

    Returns
    -------
    Protograph
        The whole chain. Its termination lowers the rate.

    Examples
    --------
    >>> protograph_chain([[[1, 1]], [[1, 1]], [[1, 1]]], length=10)
    <Protograph 'protograph chain': rate 0.4, 12 × 20 base matrix>
    """
    parts = [edge_count_matrix(part, f"components[{i}]") for i, part in enumerate(components)]
    if len({part.shape for part in parts}) != 1:
        raise InputError("components needs one or more matrices, all of one shape")
    length = whole_number("length", length, lowest=1, highest=MAX_CHAIN_LENGTH)
    height, width = parts[0].shape
    check_columns(punctured, shortened, width)
    stacked = np.vstack(parts)
    if not stacked.any(axis=0).all():
        raise InputError("a column has no edge in any component")
    edge_types = length * np.count_nonzero(stacked)
    if edge_types > MAX_EDGE_TYPES:
        raise InputError(f"its {edge_types} edge types are past the limit of {MAX_EDGE_TYPES}")
    base = np.zeros(((length + len(parts) - 1) * height, length * width), np.int64)
    for position in range(length):
        top = position * height
        left = position * width
        base[top : top + len(stacked), left : left + width] = stacked

    def at_every_position(columns: Sequence[int]) -> list[int]:
        return [position * width + column for position in range(length) for column in columns]

    chain = Protograph(
        base[base.any(axis=1)],
        punctured=at_every_position(punctured),
        name=name,
        shortened=at_every_position(shortened),
    )
    chain.is_chain = length > len(parts) > 1
    return chain


@dataclass(frozen=True)
class Coupled(Code):
    """A spatially coupled chain of regular codes. Its name is `coupled:C,K,LENGTH,WIDTH`.

    Parameters
    ----------
    C
        The variable degree, from 2.
    K
        The check degree, from 2.
    length
        The number of positions that hold bits, from 1 to 1,000.
    width
        The coupling width, from 1 to 100. Each edge of a bit goes to a check at one of this many
        positions, from the bit's own on, at random.

    Examples
    --------
    >>> chain = Coupled(C=3, K=6, length=16, width=3)
    >>> chain.name, round(chain.rate, 3)
    ('coupled:3,6,16,3', 0.443)
    """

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
        # Each position has its own edge type.
        variables = tuple(
            Node(share=1.0, ports=((position, self.C),), prior=Prior.CHANNEL)
            for position in range(self.length)
        )
        checks = tuple(
            Node(share=self.C / self.K, ports=((position, self.K),))
            for position in range(self.length + self.width - 1)
        )
        coupling = tuple(
            Link(variable_end=position, check_end=position + offset, edges=self.C / self.width)
            for position in range(self.length)
            for offset in range(self.width)
        )
        return Ensemble(variables, checks, coupling=coupling)


def edge_count_matrix(matrix: ArrayLike, what: str) -> Integers:
    """The matrix as whole numbers of edges. `what` names it in an error."""
    try:
        counts = np.array(matrix, dtype=float, ndmin=2)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{what} must be rows of numbers, all of one length") from None
    if counts.ndim != 2 or not counts.size:
        raise InputError(f"{what} must be rows of numbers, all of one length")
    is_count = (counts >= 0) & (counts <= MAX_DEGREE) & (counts == counts.round())
    if not is_count.all():
        row, column = np.argwhere(~is_count)[0]
        raise InputError(
            f"{what} has {counts[row, column]:g} in row {row}, column {column} (from 0), but an "
            f"edge count is a whole number from 0 to {MAX_DEGREE}"
        )
    return counts.astype(np.int64)
