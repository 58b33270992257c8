"""`describe`: the degrees of an ensemble, and the rank and cycles of a particular matrix."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ldpcstat._support.arrays import Flags
from ldpcstat._support.options import operation
from ldpcstat._support.results import Result
from ldpcstat.codes import Code, parse_finite
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.finite import FiniteCode, own_length, own_matrix, shifts_in
from ldpcstat.codes.options import DescribeOptions
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.puncturing import left_to_send, without_share
from ldpcstat.codes.rate_matched import RateMatched
from ldpcstat.codes.shifts import circulant_size
from ldpcstat.codes.summary import Summary, summarise

if TYPE_CHECKING:
    from pandas import DataFrame

DEGREE_FIELDS = ("variable_nodes", "check_nodes", "variable_edges", "check_edges")
"""The fields of a `Description` that are distributions, and so fit no column of a table."""
_DENSE = ((0.02, 10), (0.2, 6))
"""A matrix counts as dense if it exceeds both a share of ones and a mean column degree."""


@dataclass(frozen=True)
class Description(Summary, Result):
    """What `describe` returns.

    The attributes from `length` to `six_cycles` belong to one particular matrix. They are None for
    an ensemble, and where `notes` say that the matrix was too large for them.

    Attributes
    ----------
    code
        The code's name.
    rate
        The design rate, in information bits per sent bit.
    edge_types
        The number of edge types in its ensemble.
    unsent_share
        The share of the variable nodes that are not sent.
    variable_nodes, check_nodes
        The share of the nodes that have each degree.
    variable_edges, check_edges
        λ and ρ: the share of the edges that meet a node of each degree.
    notes
        How the code was read, and what was left out.
    length
        The number of sent bits.
    rows, columns, edges
        The size of the parity-check matrix, and its number of ones.
    circulant_size
        The lifting size, if the matrix is quasi-cyclic.
    rank
        The rank over GF(2).
    dimension
        The number of information bits: columns − rank.
    true_rate
        dimension / length.
    girth
        The length of the Tanner graph's shortest cycle, in edges. None if it has no cycle.
    four_cycles, six_cycles
        The numbers of cycles of these lengths.
    warnings
        Signs of a faulty matrix: empty or repeated rows or columns, or too many ones.
    table_sha256
        The hash of the table of a standard's code.
    base_graph, lifting, filler_bits, punctured_bits, repeated_bits
        What 5G's rate matching chose. `punctured_bits` are the columns of the matrix that are not
        sent, and `repeated_bits` the sent bits that are a second or later copy.

    Examples
    --------
    >>> result = describe("[[1, 2, 3], [1, 1, 2]]")
    >>> result.check_nodes
    {4: 0.5, 6: 0.5}
    >>> result.girth is None
    True
    """

    length: int | None = None
    rows: int | None = None
    columns: int | None = None
    edges: int | None = None
    circulant_size: int | None = None
    rank: int | None = None
    dimension: int | None = None
    true_rate: float | None = None
    girth: int | None = None
    four_cycles: int | None = None
    six_cycles: int | None = None
    warnings: tuple[str, ...] = ()
    table_sha256: str | None = None
    base_graph: int | None = None
    lifting: int | None = None
    filler_bits: int | None = None
    punctured_bits: int | None = None
    repeated_bits: int | None = None

    def to_frame(self) -> "DataFrame":
        """A pandas data frame of one row, with every attribute but the four distributions.

        Examples
        --------
        >>> describe("gallager:3,6").to_frame()[["code", "rate", "edge_types"]]
                   code  rate  edge_types
        0  gallager:3,6   0.5           1
        """
        return super().to_frame().drop(columns=list(DEGREE_FIELDS))


@operation(DescribeOptions)
def describe(options: DescribeOptions) -> Description:
    """Give the rate and degrees of a code, and the rank and cycles of a particular matrix.

    Returns
    -------
    Description
        The rate and the degree distributions. For a matrix, also its rank, girth and short cycles.

    Examples
    --------
    Tanner's quasi-cyclic (155, 64) code:

    >>> import ldpcstat
    >>> shifts = [[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]]
    >>> result = describe(ldpcstat.parse_code(shifts, entries="shifts", lifting=31))
    >>> result.length, result.dimension, result.girth
    (155, 64, 8)
    """
    code = parse_finite(options.code)
    whole, punctured_share = without_share(code)
    result = Description(**vars(summarise(code)))
    if standard := whole.standard:
        result = replace(result, table_sha256=standard.table_sha256, base_graph=standard.base_graph)
    if isinstance(code, RateMatched):
        result = replace(
            result,
            lifting=code.lifting,
            filler_bits=code.filler_bits,
            punctured_bits=code.punctured_bits,
            repeated_bits=code.repeated_bits,
        )
    if finite := matrix_of(code):
        return _with_matrix_facts(result, finite, punctured_share)
    if shifts_in(whole):
        hint = "With --lifting, the rank and the cycles of its matrix are given too."
        return replace(result, notes=(*result.notes, hint))
    return result


def matrix_of(code: Code) -> FiniteCode | None:
    """The one matrix that this code defines, or None for an ensemble."""
    whole, _ = without_share(code)
    return own_matrix(whole) if own_length(whole) else None


def _with_matrix_facts(
    result: Description, code: FiniteCode, punctured_share: float
) -> Description:
    from ldpcstat.codes.cycles import NO_CYCLE, short_cycles
    from ldpcstat.codes.rank import rank as rank_of

    matrix = code.matrix
    length = left_to_send(code.length, punctured_share)
    lifting = code.shifts.lifting if code.shifts else circulant_size(matrix)
    rank = rank_of(matrix)
    dimension = None if rank is None else matrix.shape[1] - rank
    four_cycles, six_cycles = short_cycles(matrix)
    girth = _girth(matrix, lifting or 1, four_cycles, six_cycles)

    notes = list(result.notes)
    if girth == NO_CYCLE:
        notes.append("Its graph has no cycle.")
    facts = {"rank": rank, "girth": girth, "4-cycles": four_cycles, "6-cycles": six_cycles}
    if missing := [name for name, value in facts.items() if value is None]:
        notes.append(f"Left out, since the matrix is too large or dense: {', '.join(missing)}.")
    return replace(
        result,
        length=length,
        rows=matrix.shape[0],
        columns=matrix.shape[1],
        edges=len(matrix.rows),
        circulant_size=lifting,
        rank=rank,
        dimension=dimension,
        true_rate=None if dimension is None else dimension / length,
        girth=None if girth == NO_CYCLE else girth,
        four_cycles=four_cycles,
        six_cycles=six_cycles,
        notes=tuple(notes),
        warnings=tuple(_warnings(matrix)),
    )


def _girth(
    matrix: ParityCheck, lifting: int, four_cycles: int | None, six_cycles: int | None
) -> int | None:
    """The counts of short cycles settle the girth, or let the search for it stop early."""
    from ldpcstat.codes.cycles import girth

    if four_cycles:
        return 4
    if six_cycles:
        return 6
    if four_cycles is None:
        return girth(matrix, lifting, at_least=4)
    if six_cycles is None:
        return girth(matrix, lifting, at_least=6)
    return girth(matrix, lifting, at_least=8)


def _warnings(matrix: ParityCheck) -> Iterator[str]:
    for kind, side in ("row", matrix), ("column", matrix.transposed()):
        is_empty = side.row_degrees == 0
        is_repeated = _repeated_rows(side) & ~is_empty
        for fault, is_faulty in ("empty", is_empty), ("repeated", is_repeated):
            if is_faulty.any():
                listed = spelled(np.flatnonzero(is_faulty).tolist(), max_items=6)
                yield f"It has {is_faulty.sum()} {fault} {kind}(s), from 0: {listed}."
    mean_degree = len(matrix.rows) / matrix.shape[1]
    density = mean_degree / matrix.shape[0]
    if any(density > share and mean_degree > degree for share, degree in _DENSE):
        yield (
            f"It is dense, with {density:.0%} ones: it may be a generator "
            "matrix, and not a parity-check matrix."
        )


def _repeated_rows(matrix: ParityCheck) -> Flags:
    """Which rows equal an earlier one, judged by a random hash of 64 bits."""
    height, width = matrix.shape
    column_keys = np.random.default_rng(0).integers(2**64, size=width, dtype=np.uint64)
    hashes = np.zeros(height, np.uint64)
    np.add.at(hashes, matrix.rows, column_keys[matrix.columns])
    _, first_rows = np.unique(hashes, return_index=True)
    is_repeated = np.ones(height, bool)
    is_repeated[first_rows] = False
    return is_repeated
