"""One good matrix for an ensemble: circulants for a protograph, or else by edge growth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ldpcstat.base.arrays import Integers
from ldpcstat.base.errors import ConvergenceError, InputError
from ldpcstat.codes import Code, CodeLike, Gallager, Protograph, parse_code
from ldpcstat.codes.conversion import ENSEMBLE_FORMS, convert, form_of
from ldpcstat.codes.ensemble import Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.shifts import Shifts
from ldpcstat.construction.circulants import Lift
from ldpcstat.construction.growth import grow
from ldpcstat.construction.triples import triple_shifts
from ldpcstat.graphs.cycles import NO_CYCLE
from ldpcstat.graphs.cycles import girth as girth_of
from ldpcstat.montecarlo.layout import whole_ensemble
from ldpcstat.montecarlo.random import MATRIX, stream

MAX_GIRTH, MAX_EFFORT = 24, 1000
MAX_GROWN_EDGES, MAX_SWEEP_WORK = 400_000, 2e11
_WORK, _SPARE_WORK = 3e10, 3e8
"""For a girth that was asked for, and for each one beyond it."""
_HIGHEST_UNASKED = 12
_FIRST_STEPS, _MOST_BLOCKS = 3, 1000
_GROWTHS = 3


@dataclass(frozen=True, eq=False)
class Lifted:
    code: FiniteCode
    ensemble: Code
    girth: int | None
    """None if there is no cycle."""

    @property
    def edges(self) -> int:
        return len(self.code.matrix.rows)

    def write(self, path: str | Path) -> tuple[str, ...]:
        """In the form that the ending names. Returns notes on what the file lacks."""
        if form_of(path) in ENSEMBLE_FORMS:
            return (*convert(self.ensemble, path), "The file holds the ensemble, and no matrix.")
        return convert(self.code, path)


def check_effort(effort: float) -> None:
    if not 0.01 <= effort <= MAX_EFFORT:
        raise InputError(f"effort is {effort:g}, but it must be 0.01 to {MAX_EFFORT:,}")


def lift(
    code: CodeLike,
    length: int,
    girth: int | None = None,
    *,
    seed: int = 0,
    effort: float = 1,
    circulants: bool = False,
) -> Lifted:
    """A matrix with `length` sent bits and at least this girth, or else a `ConvergenceError`.

    With `circulants`, `gallager:C,K` is lifted from a base matrix of ones.

    >>> lift("[[1, 1, 1, 1], [1, 1, 1, 1], [1, 1, 1, 1]]", 40, 8).girth
    8
    """
    parsed, generator = parse_code(code), stream(seed, MATRIX)
    check_effort(effort)
    if girth is not None and girth not in range(4, MAX_GIRTH + 1, 2):
        raise InputError(f"girth is {girth}, but it must be an even number from 4 to {MAX_GIRTH}")
    if without_share(parsed)[1]:
        raise InputError("lift the code without its punctured share, and give that when simulating")
    if circulants and isinstance(parsed, Gallager):
        parsed = Protograph(np.ones((parsed.C, parsed.K)), name=parsed.name)
    if isinstance(parsed, Protograph):
        whole_ensemble(parsed, length)  # it names the nearest lengths that fit
        tries = _in_steps(parsed, length // parsed.sent_columns, girth or 4, effort, generator)
    elif circulants:
        raise InputError(f"{parsed.name} has no base matrix, so its lift is not made of circulants")
    else:
        tries = _grown(parsed, length, girth or 4, effort, generator)
    best = 0
    for finite in tries:
        found = girth_of(finite.matrix, finite.shifts.lifting or 1 if finite.shifts else 1)
        if found is None:
            raise InputError("the matrix is too large for its girth to be checked")
        if found == NO_CYCLE or found >= (girth or 4):
            return Lifted(replace(finite, notes=parsed.notes + finite.notes), parsed, found or None)
        best = max(best, found)
    raise ConvergenceError(
        f"girth {girth} was not reached for {parsed.name} at length {length}: the best was girth "
        f"{best}. A greater length helps, and more --effort may"
    )


def choose_shifts(
    base: Integers,
    size: int,
    girth: int,
    work: float,
    generator: np.random.Generator,
    unsent: Sequence[int],
    fixed: Integers | None = None,
    highest: int = _HIGHEST_UNASKED,
) -> Integers:
    """It spends `work` on `girth`, and a little on each one up to `highest`."""
    search, reached = Lift(base, size, generator, fixed, unsent), 2
    if search.sweep_work(max(girth, _HIGHEST_UNASKED)) > MAX_SWEEP_WORK:
        raise InputError(f"{base.sum():,} circulants of size {size:,} are too many to search")
    is_triple = len(base) == 3 and (base == 1).all() and fixed is None
    for wanted in range(4, max(girth, highest) + 1, 2):
        allowed = work if wanted <= girth else _SPARE_WORK
        if not search.reach(wanted, min(allowed, _SPARE_WORK)):
            if wanted > girth or size == 1:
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


def _in_steps(
    code: Protograph, size: int, girth: int, effort: float, generator: np.random.Generator
) -> Iterator[FiniteCode]:
    """Parallel edges go in a small first lift. A larger one is tried if the girth needs it."""
    base, most = code.base, int(code.base.max())
    if size < most:
        raise InputError(
            f"{most} parallel edges need a length of {most * code.sent_columns} or more"
        )
    steps = [it for it in range(most, min(size, _MOST_BLOCKS) + 1) if size % it == 0 and it < size]
    steps = [it for it in steps if it * base.sum() <= _MOST_BLOCKS][:_FIRST_STEPS]
    steps = steps if most > 1 and steps else [1]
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
        unsent, work = np.flatnonzero(~is_sent.repeat(step)).tolist(), effort * _WORK / len(steps)
        table = choose_shifts(middle, size // step, girth, work, generator, unsent)
        shifts = Shifts(table[None], size // step)
        finite = FiniteCode.sending(shifts.matrix(), is_sent.repeat(size), shifts)
        yield replace(finite, notes=tuple(notes))


def _grown(
    code: Code, length: int, girth: int, effort: float, generator: np.random.Generator
) -> Iterator[FiniteCode]:
    ensemble = code.ensemble()
    if len(ensemble.check_edges) > 1 or any(it.prior != Prior.CHANNEL for it in ensemble.variables):
        raise InputError(
            f"{code.name} is neither a protograph nor a regular or irregular ensemble that sends "
            "all its bits. `ldpcstat sample` draws a matrix for it"
        )
    whole = whole_ensemble(code, length)
    columns, rows = (
        np.repeat([node.degree for node in nodes], [round(node.share) for node in nodes])
        for nodes in (whole.variables, whole.checks)
    )
    if columns.sum() > MAX_GROWN_EDGES or len(columns) * columns.max() > 100 * MAX_GROWN_EDGES:
        raise InputError(
            f"edge growth is limited to {MAX_GROWN_EDGES:,} edges, and this has {columns.sum():,}. "
            "Lift a protograph, or use `ldpcstat sample`"
        )
    if 2 * columns.max() > len(rows) or 2 * rows.max() > len(columns):
        raise InputError(f"length {length} is too short for these degrees")
    for _ in range(max(1, round(_GROWTHS * effort))):
        yield FiniteCode.sending(grow(columns, rows, girth, generator), np.ones(length, bool))
