"""Particular codes: drawn from an ensemble, lifted from a shift matrix, or read from an alist."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ldpcstat.base.arrays import Flags, Integers
from ldpcstat.base.errors import InputError
from ldpcstat.codes import Code, CodeLike, Irregular, Protograph, parse_code
from ldpcstat.codes.ensemble import Ensemble, Node, Prior
from ldpcstat.codes.formats.alist import alist_text
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.files.writing import write_text
from ldpcstat.kernels.jit import helper, kernel
from ldpcstat.montecarlo.layout import check_length
from ldpcstat.montecarlo.random import MATRIX, State, kernel_state, pick, stream

_ODD_FACTORS_5G = (1, 3, 5, 7, 9, 11, 13, 15)
"""5G NR has a set of shifts for each odd factor of the lifting size."""


@dataclass(frozen=True, eq=False)
class FiniteCode:
    """A parity-check matrix, and the role of each column. An MN code's is [C_s | C_n]."""

    matrix: ParityCheck
    priors: Integers
    """The `Prior` of each column."""
    judged: Flags
    """The columns that error rates count: the sent ones, or an MN code's message."""
    bias: float = 0.0

    @property
    def length(self) -> int:
        return int((self.priors == Prior.CHANNEL).sum())

    @property
    def unsent_runs(self) -> list[range]:
        """The stretches of columns that are not sent."""
        edges = np.flatnonzero(np.diff(self.priors != Prior.CHANNEL, prepend=False, append=False))
        return [range(*ends) for ends in edges.reshape(-1, 2)]

    def write_alist(self, path: str | Path) -> None:
        write_text(path, alist_text(self.matrix))


def sample(
    code: CodeLike, length: int | None = None, seed: int = 0, lifting: int | None = None
) -> FiniteCode:
    """A code with `length` sent bits and no double edge.

    An alist, or a shift matrix with a lifting size, gives its own matrix unless `length` differs.
    """
    parsed = parse_code(code)
    if whole := check_length(parsed, length, lifting):
        return _draw(parsed, whole, stream(seed, MATRIX))
    if isinstance(parsed, Irregular) and parsed.matrix:
        priors = np.full(parsed.matrix.shape[1], Prior.CHANNEL, np.int8)
        return FiniteCode(parsed.matrix, priors, priors == Prior.CHANNEL)
    assert isinstance(parsed, Protograph)
    return _lift(parsed, lifting)


def _lift(code: Protograph, lifting: int | None) -> FiniteCode:
    assert code.shifts
    size, tables = lifting or code.shifts.lifting or 0, code.shifts.tables
    which = 0
    if len(tables) > 1:
        odd = size // (size & -size)
        if odd not in _ODD_FACTORS_5G[: len(tables)] or not 2 <= size <= 384:
            raise InputError(f"5G NR has no lifting size {size}: it is 2^j × 1, 3, … 15, 2 to 384")
        which = _ODD_FACTORS_5G.index(odd)
    rows, columns = (index[:, None] for index in code.base.nonzero())
    within = np.arange(size)
    shifted = (within + tables[which][rows, columns]) % size
    shape = (len(code.base) * size, len(code.columns) * size)
    matrix = ParityCheck(shape, (rows * size + within).ravel(), (columns * size + shifted).ravel())
    priors = np.repeat(np.array([n.prior for n in code.ensemble().variables], np.int8), size)
    return FiniteCode(matrix, priors, priors == Prior.CHANNEL)


def _sockets(nodes: tuple[Node, ...], generator: np.random.Generator) -> dict[int, Integers]:
    """For each edge type, the node of each of its sockets, in random order."""
    parts: dict[int, list[Integers]] = {}
    first = 0
    for node in nodes:
        members = np.arange(first, first + int(node.share), dtype=np.int32)
        for edge, degree in node.ports:
            parts.setdefault(edge, []).append(np.repeat(members, degree))
        first += len(members)
    return {edge: generator.permutation(np.concatenate(part)) for edge, part in parts.items()}


def _draw(code: Code, ensemble: Ensemble, generator: np.random.Generator) -> FiniteCode:
    sides = _sockets(ensemble.variables, generator), _sockets(ensemble.checks, generator)
    ends: tuple[list[Integers], list[Integers]] = ([], [])
    for link in ensemble.links:
        for free, taken, edge in zip(sides, ends, (link.variable_end, link.check_end), strict=True):
            used, free[edge] = np.split(free[edge], [int(link.edges)])
            taken.append(used)
    columns, rows = map(np.concatenate, ends)
    counts = [int(node.share) for node in ensemble.variables]
    column_starts = np.append(0, np.bincount(columns, minlength=sum(counts)).cumsum())
    link_starts = np.cumsum([0, *map(len, ends[0])])
    by_column = columns.argsort(kind="stable")
    marks = np.full(rows.max() + 1, -1, np.int32)
    state = kernel_state(generator)
    if not _untangle(rows, columns, by_column, column_starts, link_starts, marks, state):
        raise InputError(
            f"length {ensemble.sent:.0f} is too short to draw {code.name} without double edges"
        )
    # At the ends of a chain, a check can be left without an edge.
    renumbered = (np.bincount(rows) > 0).cumsum(dtype=np.int32)
    matrix = ParityCheck((int(renumbered[-1]), sum(counts)), renumbered[rows] - 1, columns)
    priors = np.repeat(np.array([node.prior for node in ensemble.variables], np.int8), counts)
    judged = np.repeat(np.isin(np.arange(len(counts)), ensemble.judged), counts)
    return FiniteCode(matrix, priors, judged, ensemble.bias)


@helper
def _joins(rows: Integers, edges: Integers, row: int) -> bool:
    found = False
    for edge in edges:
        found |= rows[edge] == row
    return found


@kernel
def _untangle(
    rows: Integers,
    columns: Integers,
    by_column: Integers,
    column_starts: Integers,
    link_starts: Integers,
    marks: Integers,
    state: State,
) -> bool:
    """Swap the check of each double edge with that of a random edge of the same type."""
    for column in range(len(column_starts) - 1):
        own = by_column[column_starts[column] : column_starts[column + 1]]
        for edge in own:
            link, tries = 0, 0
            while marks[rows[edge]] == column:
                while link_starts[link + 1] <= edge:
                    link += 1
                tries += 1
                if tries > 20_000:
                    return False
                other = link_starts[link] + pick(state, link_starts[link + 1] - link_starts[link])
                theirs = by_column[
                    column_starts[columns[other]] : column_starts[columns[other] + 1]
                ]
                # A column that is still to come may take a double edge: its turn will mend it.
                if columns[other] > column or not _joins(rows, theirs, rows[edge]):
                    rows[edge], rows[other] = rows[other], rows[edge]
            marks[rows[edge]] = column
    return True
