"""One good matrix for an ensemble: circulants for a protograph, or else by edge growth."""

from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path

import numpy as np

from ldpcstat._support.errors import ConvergenceError, InputError
from ldpcstat._support.notes import warned
from ldpcstat._support.numbers import whole_number
from ldpcstat.code_design.lift_attempts import Goal, attempts, can_grow
from ldpcstat.code_design.lift_obstacles import explain
from ldpcstat.codes import Code, CodeLike, Gallager, Protograph, parse_code
from ldpcstat.codes.conversion import ENSEMBLE_FORMS, convert, form_of
from ldpcstat.codes.finite import FiniteCode, own_length, shifts_in
from ldpcstat.codes.puncturing import without_share

MAX_GIRTH = 24
MIN_EFFORT, MAX_EFFORT = 0.01, 1000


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
    if not (isinstance(effort, Real) and MIN_EFFORT <= effort <= MAX_EFFORT):
        raise InputError(f"effort is {effort}, but it must be {MIN_EFFORT} to {MAX_EFFORT:,}")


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
    parsed = parse_code(code)
    check_effort(effort)
    if girth is not None and girth not in range(4, MAX_GIRTH + 1, 2):
        raise InputError(f"girth is {girth}, but it must be an even number from 4 to {MAX_GIRTH}")
    goal = Goal(
        length=whole_number("length", length, lowest=1),
        girth=int(girth or 4),
        effort=effort,
        seed=whole_number("seed", seed, lowest=0),
    )
    if without_share(parsed)[1]:
        raise InputError("lift the code without its punctured share, and give that when simulating")
    if circulants and isinstance(parsed, Gallager):
        parsed = Protograph(np.ones((parsed.C, parsed.K)), name=parsed.name)
    if circulants and not isinstance(parsed, Protograph):
        remedy = "Write .alist" if can_grow(parsed) else "Use `ldpcstat sample`, and write .alist"
        raise InputError(
            f"{parsed.name} is not a protograph, so its lift is not made of circulants. {remedy}"
        )
    failed = []
    for attempt in attempts(parsed, goal):
        if attempt.meets(goal):
            notes = (*parsed.reading_notes, *_about_source(parsed), *attempt.code.notes)
            return Lifted(replace(attempt.code, notes=notes), parsed, attempt.girth or None)
        failed.append(attempt)
    raise ConvergenceError(explain(parsed, goal, failed))


def _about_source(code: Code) -> list[str]:
    """What a lift keeps of a code that is one particular matrix already."""
    shifts, notes = shifts_in(code), []
    if shifts and isinstance(code, Protograph):
        notes.append(
            "Only its protograph is kept: the shifts are new, and the length sets their size."
        )
    elif shifts or own_length(code):
        notes.append("Only its degrees are kept: the matrix is new, and has none of its structure.")
    if shifts and shifts.rule:
        notes.append(warned(f"--lifting-rule {shifts.rule} has no effect: the shifts are new."))
    return notes
