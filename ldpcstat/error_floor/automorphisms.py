"""Permutations of the columns that leave a code's graph as it is, such as a circulant's shift.

They are found from the graph alone, in any order of rows and columns. Colour refinement gives each
node a hash of its surroundings. If marking one column leads to the same colours as marking another,
then pairing equal colours may be a symmetry, and that is checked against the matrix.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.jit import kernel
from ldpcstat._support.random import STRIDE, mixed
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.shifts import circulant_size, next_in_circulant
from ldpcstat.error_floor.graph import Columns, TannerGraph, tanner_graph

Colours = NDArray[np.uint64]

_MAX_ORDER = 4096
_MAX_ENTRIES = 25_000_000
"""Of the table with each column's image under each symmetry. A larger group is cut to a part."""
_MAX_VISITS = 150_000_000
"""The edges that refinement may visit: about half a second."""
_MAX_MISSES = 120
_MAX_ROUNDS = 24
_MAX_MARKS = 6
_TRIES_A_MARK = 4


class Symmetry:
    """A group of permutations. `images[column, g]` is where the g-th takes a column."""

    def __init__(self, width: int, generators: Sequence[Integers] = ()) -> None:
        self._keys = np.random.default_rng(0).integers(2**64, size=width, dtype=np.uint64)
        self._generators: list[Integers] = []
        self.images: Integers = np.arange(width, dtype=np.int32)[:, None]
        for generator in generators:
            self.add(generator)

    @property
    def order(self) -> int:
        return int(self.images.shape[1])

    @property
    def firsts(self) -> Integers:
        """For each column, the lowest one of its orbit."""
        return np.asarray(self.images.min(axis=1))

    def add(self, generator: Integers) -> bool:
        """False if the group would grow too large, and so stays as it is."""
        generators = [*self._generators, generator.astype(np.int32)]
        most = min(_MAX_ORDER, _MAX_ENTRIES // len(generator))
        elements: list[Integers] = [np.arange(len(generator), dtype=np.int32)]
        places = self._keys**2  # other keys, or a permutation would hash as its inverse does
        seen = {int(places @ self._keys)}
        for element in elements:  # it grows as it goes
            for step in generators:
                product = step[element]
                if (key := int(places @ self._keys[product])) not in seen:
                    seen.add(key)
                    elements.append(product)
            if len(elements) > most:
                return False
        self._generators = generators
        self.images = np.stack(elements, axis=1)
        return True

    def _hashes(self, columns: Columns) -> NDArray[np.uint64]:
        return np.asarray(self._keys[self.images[list(columns)]].sum(axis=0))

    def key(self, columns: Columns) -> int:
        """A hash that a set shares with all its images."""
        return int(self._hashes(columns).min())

    def orbit(self, columns: Columns) -> Integers:
        """A row for each different image of a set."""
        _, distinct = np.unique(self._hashes(columns), return_index=True)
        return self.images[list(columns)][:, distinct].T


def symmetry_of(matrix: ParityCheck, weights: Integers, may_be_rough: bool = False) -> Symmetry:
    """It keeps each column's weight. It need not be the whole group, but each element is exact.

    With `may_be_rough`, an accumulator counts as closed to a ring, which makes DVB-S2 quasi-cyclic.
    """
    is_lone = matrix.column_degrees == 1
    if may_be_rough and is_lone[-1] and is_lone.sum() == 1 and matrix.shape[0] > 2:
        rows, columns = np.append(matrix.rows, 0), np.append(matrix.columns, len(weights) - 1)
        if 0 not in matrix.rows[matrix.columns == len(weights) - 1]:
            matrix = ParityCheck(matrix.shape, rows, columns)
    symmetry = Symmetry(len(weights))
    if size := circulant_size(matrix):
        shift = next_in_circulant(np.arange(len(weights)), size)
        if np.array_equal(weights[shift], weights):
            symmetry.add(shift)
    _SymmetrySearch(matrix, weights).extend(symmetry)
    return symmetry


class _SymmetrySearch:
    def __init__(self, matrix: ParityCheck, weights: Integers) -> None:
        self._matrix = matrix
        self._graph = tanner_graph(matrix, weights)
        self._visits = 0
        self._generator = np.random.default_rng(0)
        self._keys = self._generator.integers(2**64, size=len(weights), dtype=np.uint64)
        self._plain = self._refined(weights.astype(np.uint64))

    def extend(self, symmetry: Symmetry) -> None:
        """Try to take one column to each other of its colour."""
        alike = _smallest_class(self._plain)
        if not len(alike):
            return
        path = [self._marked(self._plain, alike[0])]
        while len(path) < _MAX_MARKS and len(rest := _smallest_class(path[-1])):
            path.append(self._marked(path[-1], rest[0]))
        is_settled = np.zeros(len(self._plain), bool)
        is_settled[symmetry.images[alike[0]]] = True
        misses = 0
        for other in self._generator.permutation(alike):
            if misses > _MAX_MISSES or self._visits > _MAX_VISITS:
                return
            if is_settled[other]:
                continue
            found = next(self._matches(self._marked(self._plain, other), path), None)
            if found is None:
                misses += 1
            elif not symmetry.add(found):
                misses += _MAX_MISSES // 4
            is_settled[symmetry.images[[alike[0], other]]] = True

    def _matches(self, colours: Colours, path: list[Colours]) -> Iterator[Integers]:
        wanted, *further = path
        if colours.sum() != wanted.sum() or self._visits > _MAX_VISITS:
            return
        if further:
            marked_colour = wanted[_smallest_class(wanted)[0]]
            for column in np.flatnonzero(colours == marked_colour)[:_TRIES_A_MARK]:
                yield from self._matches(self._marked(colours, column), further)
            return
        permutation = np.empty(len(colours), np.int64)
        permutation[wanted.argsort(kind="stable")] = colours.argsort(kind="stable")
        if self._is_symmetry(permutation):
            yield permutation

    def _is_symmetry(self, permutation: Integers) -> bool:
        matrix = self._matrix

        def rows(keys: Colours) -> Colours:
            hashes = np.zeros(matrix.shape[0], np.uint64)
            np.add.at(hashes, matrix.rows, keys[matrix.columns])
            return np.sort(hashes)

        keeps_weights = np.array_equal(self._graph.weights[permutation], self._graph.weights)
        return keeps_weights and np.array_equal(rows(self._keys), rows(self._keys[permutation]))

    def _marked(self, colours: Colours, column: int) -> Colours:
        colours = colours.copy()
        colours[column] ^= STRIDE
        return self._refined(colours)

    def _refined(self, colours: Colours) -> Colours:
        of_rows = np.empty(self._matrix.shape[0], np.uint64)
        count = 0
        for _ in range(_MAX_ROUNDS):
            _refine(self._graph, colours, of_rows)
            self._visits += 2 * len(self._matrix.rows)
            before, count = count, int(np.count_nonzero(np.diff(np.sort(colours)))) + 1
            if count in (before, len(colours)):
                break
        return colours


def _smallest_class(colours: Colours) -> Integers:
    """The columns of the rarest colour that more than one has. None may be left."""
    values, counts = np.unique(colours, return_counts=True)
    if counts.max() == 1:
        return np.zeros(0, np.int64)
    return np.flatnonzero(
        colours == values[np.where(counts > 1, counts, len(colours) + 1).argmin()]
    )


@kernel
def _refine(graph: TannerGraph, colours: Colours, of_rows: Colours) -> None:
    """Each row takes in the colours of its columns, and then each column those of its rows."""
    for row in range(len(of_rows)):
        total = STRIDE
        for edge in range(graph.row_starts[row], graph.row_starts[row + 1]):
            total += mixed(colours[graph.row_columns[edge]] + STRIDE)
        of_rows[row] = mixed(total)
    for column in range(len(colours)):
        total = colours[column] * STRIDE
        for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
            total += of_rows[graph.column_rows[edge]]
        colours[column] = mixed(total)
