"""Particular codes: drawn from an ensemble, lifted from a shift matrix, or read from a file."""

from dataclasses import replace

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.kernels.jit import helper, kernel
from ldpcstat._support.random import MATRIX, State, kernel_state, pick, stream
from ldpcstat.codes import Code, CodeLike, Irregular, parse_finite
from ldpcstat.codes.ensemble import Ensemble, Node, Prior
from ldpcstat.codes.finite import FiniteCode, own_matrix
from ldpcstat.codes.node_counts import lay_out
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.puncturing import without_share

_MAX_SWAPS = 20_000
"""For one double edge. If they do not mend it, the code is too short."""


def finite_code(
    code: CodeLike,
    length: int | None = None,
    seed: int = 0,
    lifting: int | None = None,
    lifting_rule: str | None = None,
) -> FiniteCode:
    """A code with `length` sent bits and no double edge.

    A matrix gives itself unless `length` differs, and shifts give their lift at any length.
    """
    parsed = parse_finite(code)
    generator = stream(seed, MATRIX)
    layout = lay_out(parsed, length, lifting, lifting_rule)
    whole, _ = without_share(parsed)
    if layout.ensemble:
        finite = _draw(whole, layout.ensemble, generator)
    else:
        finite = own_matrix(whole, layout.shifts)
    if excess := finite.length - layout.length:
        sent = np.flatnonzero(finite.priors == Prior.CHANNEL)
        finite.priors[generator.choice(sent, excess, replace=False)] = Prior.NOTHING
    notes = (*parsed.reading_notes, *layout.notes)
    is_file = parsed.reading_notes and not whole.standard
    if is_file and not layout.ensemble:  # thresholds read it otherwise
        notes += ("The exact matrix is used.",)
    return replace(finite, notes=notes, family=parsed)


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
    if isinstance(code, Irregular):
        matrix = _by_rising_degree(matrix)
    priors = np.repeat(np.array([node.prior for node in ensemble.variables], np.int8), counts)
    judged = np.repeat(np.isin(np.arange(len(counts)), ensemble.judged), counts)
    return FiniteCode(matrix=matrix, priors=priors, judged=judged, bias=ensemble.bias)


def _by_rising_degree(matrix: ParityCheck) -> ParityCheck:
    """The order in which density evolution takes the checks of a layered decoder."""
    places = matrix.row_degrees.argsort(kind="stable").argsort().astype(matrix.rows.dtype)
    return ParityCheck(matrix.shape, places[matrix.rows], matrix.columns)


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
                if tries > _MAX_SWAPS:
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
