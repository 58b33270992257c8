"""Attempts at a matrix with a girth: by circulants for a protograph, or else by edge growth."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.random import MATRIX, kernel_state, stream
from ldpcstat.code_design.circulants import Lift
from ldpcstat.code_design.girth_bounds import circulant_ceiling, shortest_length, smallest_lifting
from ldpcstat.code_design.peg import grow
from ldpcstat.code_design.three_row_shifts import triple_shifts
from ldpcstat.codes import Code, Protograph
from ldpcstat.codes.cycles import NO_CYCLE
from ldpcstat.codes.cycles import girth as girth_of
from ldpcstat.codes.ensemble import Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.shifts import Shifts
from ldpcstat.simulation.node_counts import whole_ensemble

MAX_GROWN_EDGES, MAX_SWEEP_WORK = 400_000, 2e11
_WORK, _SPARE_WORK = 3e10, 3e8
"""For a girth that was asked for, and for each one beyond it."""
_HIGHEST_UNASKED = 12
_FIRST_STEPS, _MOST_BLOCKS = 3, 1000
_GROWTHS = 3


class Goal(NamedTuple):
    length: int
    girth: int
    effort: float
    seed: int
    is_brief: bool = False
    """Whether to give up early. What a brief search finds, the full one finds too."""


class Attempt(NamedTuple):
    code: FiniteCode
    girth: int
    """`NO_CYCLE` if it has none."""
    is_hopeless: bool
    """Whether a bound ruled out the goal's girth, so that only a lower one was sought."""

    def meets(self, goal: Goal) -> bool:
        return self.girth == NO_CYCLE or self.girth >= goal.girth


def attempts(code: Code, goal: Goal) -> Iterator[Attempt]:
    generator = stream(goal.seed, MATRIX)
    if isinstance(code, Protograph):
        whole_ensemble(code, goal.length)  # it names the nearest lengths that fit
        return _in_steps(code, goal, generator)
    return _grown(code, goal, generator)


def _attempt(code: FiniteCode, is_hopeless: bool) -> Attempt:
    girth = girth_of(code.matrix, code.shifts.lifting or 1 if code.shifts else 1)
    if girth is None:
        raise InputError("the matrix is too large for its girth to be checked")
    return Attempt(code, girth, is_hopeless)


def choose_shifts(
    base: Integers,
    size: int,
    girth: int,
    work: float,
    generator: np.random.Generator,
    unsent: Sequence[int],
    fixed: Integers | None = None,
    highest: int = _HIGHEST_UNASKED,
    is_brief: bool = False,
) -> Integers:
    """It spends `work` on `girth` unless it `is_brief`, and a little on each up to `highest`."""
    search, reached = Lift(base, size, generator, fixed, unsent), 2
    if search.sweep_work(max(girth, _HIGHEST_UNASKED)) > MAX_SWEEP_WORK:
        raise InputError(f"{base.sum():,} circulants of size {size:,} are too many to search")
    is_triple = len(base) == 3 and (base == 1).all() and fixed is None
    for wanted in range(4, max(girth, highest) + 1, 2):
        allowed = work if wanted <= girth else _SPARE_WORK
        if not search.reach(wanted, min(allowed, _SPARE_WORK)):
            if wanted > girth or size == 1 or is_brief:
                break
            found = (
                triple_shifts(base.shape[1], size, wanted, work, generator) if is_triple else None
            )
            if found is not None:
                search.start_from(found)
            elif not search.reach(wanted, work / (4 if is_triple else 1)):
                break
        reached = wanted
    search.polish(max(reached, 4))
    return search.table


def first_steps(base: Integers, size: int) -> list[int]:
    """The sizes of a first lift that can part parallel edges: small factors of the lifting size."""
    if (parallel := int(base.max())) == 1:
        return []
    highest = min(size - 1, _MOST_BLOCKS // int(base.sum()))
    return [step for step in range(parallel, highest + 1) if size % step == 0][:_FIRST_STEPS]


def _is_hopeless(base: Integers, size: int, girth: int) -> bool:
    ceiling = circulant_ceiling(base)
    return bool(ceiling and ceiling.girth < girth) or size < smallest_lifting(base, girth)


def _in_steps(code: Protograph, goal: Goal, generator: np.random.Generator) -> Iterator[Attempt]:
    """Parallel edges go in a small first lift. A larger one is tried if the girth needs it."""
    base, most, size = code.base, int(code.base.max()), goal.length // code.sent_columns
    if size < most:
        raise InputError(
            f"{most} parallel edges need a length of {most * code.sent_columns} or more"
        )
    steps = first_steps(base, size) or [1]
    is_sent = ~np.isin(np.arange(base.shape[1]), code.punctured)
    for step in steps:
        middle, notes = base, []
        if step > 1:
            first = Shifts(
                choose_shifts(base, step, 4, _WORK, generator, code.punctured)[None], step
            )
            middle = first.matrix().to_scipy().toarray()
            notes = [
                f"It was lifted in two steps: by {step}, then by circulants of size {size // step}."
            ]
        elif most > 1:
            notes = [
                f"The lifting size {size} has no small factor, so a block is a sum of circulants."
            ]
        is_hopeless = goal.girth > 4 and _is_hopeless(middle, size // step, goal.girth)
        if goal.is_brief and is_hopeless:
            kernel_state(generator)  # all that the full search draws for a hopeless step
            continue
        table = choose_shifts(
            middle,
            size // step,
            goal.girth,
            work=goal.effort * _WORK / len(steps),
            generator=generator,
            unsent=np.flatnonzero(~is_sent.repeat(step)).tolist(),
            is_brief=goal.is_brief or is_hopeless,
        )
        shifts = Shifts(table[None], size // step)
        finite = FiniteCode.sending(shifts.matrix(), is_sent.repeat(size), shifts)
        yield _attempt(replace(finite, notes=tuple(notes)), is_hopeless)
        if goal.is_brief:
            return  # from here on, the full search would draw other random numbers


def node_degrees(code: Code, length: int) -> tuple[Integers, Integers]:
    """Of each column and of each row, in a matrix of this length."""
    whole = whole_ensemble(code, length)
    columns, rows = (
        np.repeat([node.degree for node in nodes], [round(node.share) for node in nodes])
        for nodes in (whole.variables, whole.checks)
    )
    return columns, rows


def can_grow(code: Code) -> bool:
    """Edge growth needs one edge type, and bits that are all sent."""
    ensemble = code.ensemble()
    sends_all = all(node.prior == Prior.CHANNEL for node in ensemble.variables)
    return len(ensemble.check_edges) == 1 and sends_all


def _grown(code: Code, goal: Goal, generator: np.random.Generator) -> Iterator[Attempt]:
    if not can_grow(code):
        raise InputError(
            f"{code.name} is neither a protograph nor a regular or irregular ensemble that sends "
            "all its bits. `ldpcstat sample` draws a matrix for it"
        )
    columns, rows = node_degrees(code, goal.length)
    if columns.sum() > MAX_GROWN_EDGES or len(columns) * columns.max() > 100 * MAX_GROWN_EDGES:
        raise InputError(
            f"edge growth is limited to {MAX_GROWN_EDGES:,} edges, and this has {columns.sum():,}. "
            "Lift a protograph, or use `ldpcstat sample`"
        )
    if 2 * columns.max() > len(rows) or 2 * rows.max() > len(columns):
        raise InputError(f"length {goal.length} is too short for these degrees")
    is_hopeless = goal.length < shortest_length(columns, rows, goal.girth)
    for _ in range(1 if goal.is_brief or is_hopeless else max(1, round(_GROWTHS * goal.effort))):
        matrix = grow(columns, rows, goal.girth, generator)
        yield _attempt(FiniteCode.sending(matrix, np.ones(goal.length, bool)), is_hopeless)
