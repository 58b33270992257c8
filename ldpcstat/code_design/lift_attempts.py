"""Attempts at a matrix with a girth: by circulants for a protograph, or else by edge growth."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.random import MATRIX, kernel_state, stream
from ldpcstat.code_design.circulants import ShiftSearch
from ldpcstat.code_design.girth_bounds import circulant_ceiling, shortest_length, smallest_lifting
from ldpcstat.code_design.peg import grow
from ldpcstat.code_design.three_row_shifts import three_row_shifts
from ldpcstat.codes import Code, Protograph
from ldpcstat.codes.cycles import NO_CYCLE
from ldpcstat.codes.cycles import girth as girth_of
from ldpcstat.codes.ensemble import Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.node_counts import whole_ensemble
from ldpcstat.codes.shifts import Shifts

_MAX_GROWN_EDGES = 400_000
_MAX_SWEEP_WORK = 2e11
_WORK = 3e10
"""For a girth that was asked for."""
_SPARE_WORK = 3e8
"""For each girth beyond it."""
_MAX_UNASKED_GIRTH = 12
_FIRST_LIFTS_TRIED = 3
_MAX_CIRCULANTS = 1000
"""After a first lift."""
_GROWTHS_TRIED = 3


class LiftGoal(NamedTuple):
    length: int
    girth: int
    effort: float
    seed: int
    is_brief: bool = False
    """Whether to give up early. What a brief search finds, the full one finds too."""


class LiftAttempt(NamedTuple):
    code: FiniteCode
    girth: int
    """`NO_CYCLE` if it has none."""
    is_hopeless: bool
    """Whether a bound ruled out the goal's girth, so that only a lower one was sought."""

    def meets(self, goal: LiftGoal) -> bool:
        return self.girth == NO_CYCLE or self.girth >= goal.girth


def attempts(code: Code, goal: LiftGoal) -> Iterator[LiftAttempt]:
    """One matrix after another, each built only when the caller asks for it."""
    generator = stream(goal.seed, MATRIX)
    if isinstance(code, Protograph):
        whole_ensemble(code, goal.length)  # it names the nearest lengths that fit
        return _by_circulants(code, goal, generator)
    return _by_edge_growth(code, goal, generator)


def _attempt(code: FiniteCode, is_hopeless: bool) -> LiftAttempt:
    lifting = code.shifts.lifting if code.shifts else None
    girth = girth_of(code.matrix, lifting or 1)
    if girth is None:
        raise InputError("the matrix is too large for its girth to be checked")
    return LiftAttempt(code=code, girth=girth, is_hopeless=is_hopeless)


def choose_shifts(
    base: Integers,
    size: int,
    *,
    girth: int,
    work: float,
    generator: np.random.Generator,
    unsent: Sequence[int],
    fixed: Integers | None = None,
    max_girth: int = _MAX_UNASKED_GIRTH,
    is_brief: bool = False,
) -> Integers:
    """[row, column, parallel edge]: shifts for circulants of this size.

    It spends `work` on each girth up to `girth`, unless it `is_brief`, and a little on each higher
    one up to `max_girth`. The caller must check which girth was reached.
    """
    search = ShiftSearch(base, size, generator, fixed, unsent)
    if search.sweep_work(max(girth, _MAX_UNASKED_GIRTH)) > _MAX_SWEEP_WORK:
        raise InputError(f"{base.sum():,} circulants of size {size:,} are too many to search")
    is_three_rows_of_ones = len(base) == 3 and (base == 1).all() and fixed is None

    def reach_with_all_work(next_girth: int) -> bool:
        if not is_three_rows_of_ones:
            return search.reach(next_girth, work)
        shifts = three_row_shifts(base.shape[1], size, next_girth, work, generator)
        if shifts is None:
            return search.reach(next_girth, work / 4)
        search.start_from(shifts[:, :, None])
        return True

    reached_girth = 4
    for next_girth in range(4, max(girth, max_girth) + 1, 2):
        is_required = next_girth <= girth
        quick_work = min(work, _SPARE_WORK) if is_required else _SPARE_WORK
        is_reached = search.reach(next_girth, quick_work)
        if not is_reached and is_required and size > 1 and not is_brief:
            is_reached = reach_with_all_work(next_girth)
        if not is_reached:
            break
        reached_girth = next_girth
    search.polish(reached_girth)
    return search.table


def first_lift_sizes(base: Integers, size: int) -> list[int]:
    """The sizes of a first lift that can part parallel edges: small factors of the lifting size."""
    parallel_edges = int(base.max())
    if parallel_edges == 1:
        return []
    largest = min(size - 1, _MAX_CIRCULANTS // int(base.sum()))
    factors = [factor for factor in range(parallel_edges, largest + 1) if size % factor == 0]
    return factors[:_FIRST_LIFTS_TRIED]


def _is_hopeless(base: Integers, size: int, girth: int) -> bool:
    ceiling = circulant_ceiling(base)
    if ceiling and ceiling.girth < girth:
        return True
    return size < smallest_lifting(base, girth)


def _by_circulants(
    code: Protograph, goal: LiftGoal, generator: np.random.Generator
) -> Iterator[LiftAttempt]:
    """Parallel edges go in a small first lift. A larger one is tried if the girth needs it."""
    parallel_edges = int(code.base.max())
    size = goal.length // code.sent_columns
    if size < parallel_edges:
        min_length = parallel_edges * code.sent_columns
        raise InputError(f"{parallel_edges} parallel edges need a length of {min_length} or more")
    first_sizes = first_lift_sizes(code.base, size) or [1]
    is_sent = ~np.isin(np.arange(code.base.shape[1]), code.punctured)
    for first_size in first_sizes:
        second_size = size // first_size
        base = code.base
        notes = []
        if first_size > 1:
            base = _first_lift(code, first_size, generator)
            notes.append(
                f"It was lifted in two steps: by {first_size}, then by circulants of size "
                f"{second_size}."
            )
        elif parallel_edges > 1:
            notes.append(
                f"The lifting size {size} has no small factor, so a block is a sum of circulants."
            )
        is_hopeless = goal.girth > 4 and _is_hopeless(base, second_size, goal.girth)
        if goal.is_brief and is_hopeless:
            kernel_state(generator)  # all that the full search draws for a hopeless step
            continue
        table = choose_shifts(
            base,
            second_size,
            girth=goal.girth,
            work=goal.effort * _WORK / len(first_sizes),
            generator=generator,
            unsent=np.flatnonzero(~is_sent.repeat(first_size)).tolist(),
            is_brief=goal.is_brief or is_hopeless,
        )
        shifts = Shifts(table[None], second_size)
        finite = FiniteCode.sending(shifts.matrix(), is_sent.repeat(size), shifts)
        yield _attempt(replace(finite, notes=tuple(notes)), is_hopeless)
        if goal.is_brief:
            return  # from here on, the full search would draw other random numbers


def _first_lift(code: Protograph, size: int, generator: np.random.Generator) -> Integers:
    """A larger base matrix without parallel edges."""
    table = choose_shifts(
        code.base, size, girth=4, work=_WORK, generator=generator, unsent=code.punctured
    )
    return Shifts(table[None], size).matrix().to_scipy().toarray()


def node_degrees(code: Code, length: int) -> tuple[Integers, Integers]:
    """Of each column and of each row, in a matrix of this length."""
    ensemble = whole_ensemble(code, length)
    column_degrees, row_degrees = (
        np.repeat([node.degree for node in nodes], [round(node.share) for node in nodes])
        for nodes in (ensemble.variables, ensemble.checks)
    )
    return column_degrees, row_degrees


def can_grow(code: Code) -> bool:
    """Edge growth needs one edge type, and bits that are all sent."""
    ensemble = code.ensemble()
    sends_all = all(node.prior == Prior.CHANNEL for node in ensemble.variables)
    return len(ensemble.check_edges) == 1 and sends_all


def _by_edge_growth(
    code: Code, goal: LiftGoal, generator: np.random.Generator
) -> Iterator[LiftAttempt]:
    if not can_grow(code):
        raise InputError(
            f"{code.name} is neither a protograph nor a regular or irregular ensemble that sends "
            "all its bits. `ldpcstat sample` draws a matrix for it"
        )
    column_degrees, row_degrees = node_degrees(code, goal.length)
    edges = column_degrees.sum()
    table_cells = len(column_degrees) * column_degrees.max()
    if edges > _MAX_GROWN_EDGES or table_cells > 100 * _MAX_GROWN_EDGES:
        raise InputError(
            f"edge growth is limited to {_MAX_GROWN_EDGES:,} edges, and this has {edges:,}. "
            "Lift a protograph, or use `ldpcstat sample`"
        )
    if 2 * column_degrees.max() > len(row_degrees) or 2 * row_degrees.max() > len(column_degrees):
        raise InputError(f"length {goal.length} is too short for these degrees")
    is_hopeless = goal.length < shortest_length(column_degrees, row_degrees, goal.girth)
    tries = max(1, round(_GROWTHS_TRIED * goal.effort))
    if goal.is_brief or is_hopeless:
        tries = 1
    for _ in range(tries):
        matrix = grow(column_degrees, row_degrees, goal.girth, generator)
        yield _attempt(FiniteCode.sending(matrix, np.ones(goal.length, bool)), is_hopeless)
