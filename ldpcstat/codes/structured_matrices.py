"""Find the ensemble that a structured matrix belongs to.

A matrix's degrees describe it only if its edges look random. Most standards' matrices are lifts of
a protograph, or have an accumulator, and their degrees alone are another ensemble.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import DESIGN_RATE_NOTE, MAX_EDGE_TYPES, Code
from ldpcstat.codes.irregular import MAX_NODE_TYPES, MultiEdge, NodeType
from ldpcstat.codes.matrix import Matrix
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.protograph import Protograph
from ldpcstat.codes.puncturing import PartlySent, without_share
from ldpcstat.codes.quasi_cyclic import whole_blocks
from ldpcstat.codes.shifts import next_in_circulant, shifts_of

_SMALLEST_LIFT = 4
"""Every matrix is a lift of itself. With fewer copies than this, a base graph explains little."""
_SIGNIFICANT = 5.0
"""Standard deviations by which the checks' mix of columns must differ from a random one."""
_USUAL_DISPERSION = 0.75, 1.33
"""The variance of that mix over a random one's. Within these, a significant gap is still small."""


class _Classes(NamedTuple):
    """A number, from 0, for each row and for each column."""

    rows: Integers
    columns: Integers


def as_structured(code: Code) -> Code:
    """The protograph or multi-edge ensemble of a structured matrix; any other code as it is.

    The result has the same name, and a note on what was found. Of the results, only a protograph
    of circulants still holds the matrix and its length.
    """
    whole, share = without_share(code)
    structured = _structure(whole) if isinstance(whole, Matrix) else None
    if structured is None:
        return code
    about_rate = [DESIGN_RATE_NOTE] if DESIGN_RATE_NOTE in code.notes else []
    notes = (*code.reading_notes, *about_rate, *structured.notes)
    if share:
        structured = PartlySent(structured, share, name=code.name)
    structured.notes = notes
    return structured


def _structure(code: Matrix) -> Code | None:
    column_degrees = code.matrix.column_degrees
    is_regular = np.ptp(column_degrees) == 0 and len(code.check_nodes) == 1 and not code.punctured
    if is_regular or column_degrees.min() == 0:
        return None
    for reading in _by_circulants, _by_partition, _by_cut_blocks, _by_mix_of_degrees:
        with suppress(InputError):  # too many types, or no rate: this reading gives no ensemble
            if structured := reading(code):
                return structured
    return None


def _by_circulants(code: Matrix) -> Code | None:
    """A quasi-cyclic matrix, with its blocks in order."""
    size = code.circulant_size
    if not size:
        return None
    shifts = shifts_of(code.matrix, size)
    punctured = whole_blocks(code.punctured, size)
    protograph = Protograph(shifts.base, punctured, name=code.name, shifts=shifts)
    protograph.notes = (
        f"The matrix is made of circulants of size {size}, so its ensemble is their protograph, "
        f"of {len(protograph.base)} rows and {len(protograph.columns)} columns.",
    )
    return protograph


def _by_partition(code: Matrix) -> Code | None:
    """A lift by any permutations, with its rows and columns in any order."""
    matrix = _without_empty_rows(code.matrix)
    is_punctured = _is_punctured(code)
    classes = _equitable_partition(matrix, is_punctured)
    if classes is None:
        return None
    row_counts = np.bincount(classes.rows)
    column_counts = np.bincount(classes.columns)
    size = math.gcd(*row_counts.tolist(), *column_counts.tolist())
    if size < _SMALLEST_LIFT or len(matrix.rows) // size > MAX_EDGE_TYPES * _SMALLEST_LIFT:
        return None

    # A class of k × size nodes becomes k nodes of the base graph. Their edges to another class
    # are dealt out in turn: decoding cannot tell one even way of doing that from another.
    heights = row_counts // size
    widths = column_counts // size
    first_rows = heights.cumsum() - heights
    first_columns = widths.cumsum() - widths
    pairs, ones = np.unique(_pair_of_each_one(matrix, classes), return_counts=True)
    base = np.zeros((heights.sum(), widths.sum()), np.int64)
    for pair, edges in zip(pairs, ones // size, strict=True):
        row_class, column_class = divmod(pair, len(widths))
        dealt = np.arange(edges)
        rows = first_rows[row_class] + dealt % heights[row_class]
        columns = first_columns[column_class] + dealt // (edges // widths[column_class])
        np.add.at(base, (rows, columns), 1)

    class_of_base_column = np.repeat(np.arange(len(widths)), widths)
    punctured = np.flatnonzero(np.isin(class_of_base_column, classes.columns[is_punctured]))
    protograph = Protograph(base, punctured.tolist(), name=code.name)
    protograph.notes = (
        f"The matrix is a lift, of size {size}, so its ensemble is a protograph, of "
        f"{base.shape[0]} rows and {base.shape[1]} columns.",
    )
    return protograph


def _by_cut_blocks(code: Matrix) -> Code | None:
    """A lift in which only some columns of a block are punctured or shortened."""
    matrix = code.matrix
    classes = _circulant_blocks(code)
    if classes is None and code.punctured:
        classes = _equitable_partition(matrix, np.zeros(matrix.shape[1], bool))
    if classes is None or classes.columns.max() == classes.rows.max() == 0:
        return None
    ensemble = _multi_edge(code, matrix, _numbered(_pair_of_each_one(matrix, classes)))
    ensemble.notes = (
        "The matrix is a lift with parts of blocks punctured or shortened, so its ensemble is a "
        "multi-edge one, with an edge type for each block.",
    )
    return ensemble


def _circulant_blocks(code: Matrix) -> _Classes | None:
    """The blocks of the matrix as it was before shortening, if they are circulants."""
    height = code.matrix.shape[0]
    rows = code.matrix.rows.astype(np.int64)
    columns = code.columns[code.matrix.columns]
    first_row = columns[rows == 0]
    second_row = columns[rows == 1]
    sizes = np.arange(height, _SMALLEST_LIFT - 1, -1)
    for size in sizes[height % sizes == 0].tolist():
        shifted = next_in_circulant(first_row, size)
        if not np.isin(shifted[np.isin(shifted, code.columns)], second_row).all():
            continue  # two rows rule out most sizes, at little cost
        # A circulant has a one for each column of its block that was kept.
        kept_columns = np.bincount(code.columns // size)
        blocks = columns // size * (height // size) + rows // size
        circulants, ones = np.unique(blocks * size + (columns - rows) % size, return_counts=True)
        if (ones == kept_columns[circulants // height]).all():
            return _Classes(rows=np.arange(height) // size, columns=_numbered(code.columns // size))
    return None


def _by_mix_of_degrees(code: Matrix) -> Code | None:
    """Columns of a degree that the checks do not share out at random get their own edge type."""
    matrix = _with_closed_accumulator(code.matrix)
    degrees = matrix.column_degrees
    kinds = _numbered(2 * degrees + _is_punctured(code))[matrix.columns]
    edge_types = np.zeros(len(kinds), np.int64)
    while True:
        is_left = edge_types == 0
        kind = _least_random(matrix.rows[is_left], kinds[is_left])
        if kind is None:
            break
        edge_types[kinds == kind] = edge_types.max() + 1
    if not edge_types.any():
        return None
    apart = ", ".join(map(str, np.unique(degrees[matrix.columns[edge_types > 0]])))
    ensemble = _multi_edge(code, matrix, edge_types)
    ensemble.notes = (
        f"The checks do not share out the columns of degree {apart} at random, so the matrix's "
        "ensemble is a multi-edge one, with each check's own mix of columns.",
    )
    return ensemble


def _least_random(rows: Integers, kinds: Integers) -> int | None:
    """The kind of edge whose number on a check is furthest from binomial, if any is far."""
    degrees = np.bincount(rows)
    worst = None
    worst_score = _SIGNIFICANT
    for kind in np.unique(kinds).tolist():
        counts = np.bincount(rows[kinds == kind], minlength=len(degrees))
        share = counts.sum() / len(rows)
        if share == 1:
            return None
        per_edge = share * (1 - share)
        variances = degrees * per_edge
        dispersion = ((counts - share * degrees) ** 2).sum() / variances.sum()
        # The variance of a binomial's squared deviation, from its fourth moment.
        scatter = (2 * variances**2 + variances * (1 - 6 * per_edge)).sum()
        score = abs(dispersion - 1) * variances.sum() / math.sqrt(max(scatter, 1))
        if score > worst_score and not _USUAL_DISPERSION[0] < dispersion < _USUAL_DISPERSION[1]:
            worst = kind
            worst_score = score
    return worst


def _with_closed_accumulator(matrix: ParityCheck) -> ParityCheck:
    """As `Matrix` does, count a lone column of degree 1 as one of degree 2."""
    degrees = matrix.column_degrees
    lone = np.flatnonzero(degrees == 1)
    if len(lone) != 1:
        return matrix
    # The accumulator starts at the check with the fewest of its edges, and then the lowest degree.
    links = np.bincount(matrix.rows[degrees[matrix.columns] <= 2], minlength=matrix.shape[0])
    used = np.flatnonzero(matrix.row_degrees)
    start = used[np.lexsort((matrix.row_degrees[used], links[used]))[0]]
    return ParityCheck(matrix.shape, np.append(matrix.rows, start), np.append(matrix.columns, lone))


def _multi_edge(code: Matrix, matrix: ParityCheck, edge_types: Integers) -> MultiEdge:
    """The ensemble in which nodes with equal degrees form a type.

    `edge_types` has the type of each one of the matrix.
    """
    type_count = int(edge_types.max()) + 1
    if type_count > MAX_EDGE_TYPES:
        raise InputError("too many edge types")
    is_punctured = _is_punctured(code)
    sent = np.count_nonzero(~is_punctured)

    def node_types(ends: Integers, is_unsent: Flags) -> list[NodeType]:
        classes = _refined(is_unsent.astype(np.int64), ends, edge_types)
        _, examples, counts = np.unique(classes, return_index=True, return_counts=True)
        if len(counts) > MAX_NODE_TYPES:
            raise InputError("too many node types")
        degrees = np.zeros((len(counts), type_count), np.int64)
        np.add.at(degrees, (classes[ends], edge_types), 1)
        return [
            NodeType(
                fraction=count / sent,
                degrees=(row // count).tolist(),
                punctured=bool(is_unsent[example]),
            )
            for example, count, row in zip(examples, counts.tolist(), degrees, strict=True)
            if row.any()
        ]

    variables = node_types(matrix.columns, is_punctured)
    checks = node_types(matrix.rows, np.zeros(matrix.shape[0], bool))
    return MultiEdge(variables, checks, code.name)


def _equitable_partition(matrix: ParityCheck, is_punctured: Flags) -> _Classes | None:
    """The fewest classes such that the nodes of one have equally many neighbours in each other.

    This is colour refinement. It gives up once the classes are too small to be those of a lift.
    """
    rows: Integers = np.zeros(matrix.shape[0], np.int64)
    columns = _numbered(is_punctured)
    while True:
        before = rows.max() + columns.max()
        rows = _refined(rows, matrix.rows, columns[matrix.columns])
        columns = _refined(columns, matrix.columns, rows[matrix.rows])
        if min(np.bincount(rows).min(), np.bincount(columns).min()) < _SMALLEST_LIFT:
            return None
        if columns.max() >= MAX_EDGE_TYPES:
            return None
        if rows.max() + columns.max() == before:
            return _Classes(rows, columns)


def _refined(classes: Integers, ends: Integers, colours: Integers) -> Integers:
    """Split each class of nodes by how many edges of each colour end at a node.

    A sum of random 64-bit numbers stands for those counts, since it sorts far faster.
    """
    generator = np.random.default_rng(0)
    sums = generator.integers(2**64, size=classes.max() + 1, dtype=np.uint64)[classes]
    colour_keys = generator.integers(2**64, size=colours.max() + 1, dtype=np.uint64)
    np.add.at(sums, ends, colour_keys[colours])
    return _numbered(sums)


def _numbered(labels: np.ndarray) -> Integers:
    """0, 1, 2, … for the distinct labels, in the order in which they first occur."""
    _, firsts, numbers = np.unique(labels, return_index=True, return_inverse=True)
    return firsts.argsort().argsort()[numbers]


def _pair_of_each_one(matrix: ParityCheck, classes: _Classes) -> Integers:
    """For each one of the matrix, the classes of its row and of its column as one number."""
    width = classes.columns.max() + 1
    pairs: Integers = classes.rows[matrix.rows] * width + classes.columns[matrix.columns]
    return pairs


def _is_punctured(code: Matrix) -> Flags:
    return np.isin(np.arange(code.matrix.shape[1]), code.punctured)


def _without_empty_rows(matrix: ParityCheck) -> ParityCheck:
    is_used = matrix.row_degrees > 0
    shape = int(is_used.sum()), matrix.shape[1]
    return ParityCheck(shape, is_used.cumsum()[matrix.rows] - 1, matrix.columns)
