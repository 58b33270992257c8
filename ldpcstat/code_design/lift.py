"""One good matrix for an ensemble: circulants for a protograph, or else by edge growth."""

from dataclasses import replace

import numpy as np

from ldpcstat._support.errors import ConvergenceError, InputError
from ldpcstat._support.notes import warned
from ldpcstat._support.options import operation
from ldpcstat._support.threads import check_jobs
from ldpcstat.code_design.floor_trials import FloorTrials
from ldpcstat.code_design.lift_attempts import LiftGoal, attempts, can_grow
from ldpcstat.code_design.lift_obstacles import explain
from ldpcstat.code_design.lift_tuning import floor_trials, tuned
from ldpcstat.code_design.options import LiftOptions
from ldpcstat.code_design.origin import origin
from ldpcstat.code_design.results import Lifted
from ldpcstat.codes import Code, Gallager, Protograph, parse_code
from ldpcstat.codes.finite import own_length, shifts_in
from ldpcstat.codes.puncturing import without_share


@operation(LiftOptions)
def lift(options: LiftOptions) -> Lifted:
    """Build a parity-check matrix without short cycles for an ensemble.

    A protograph is lifted with circulants. A regular or irregular ensemble gets its matrix by
    progressive edge growth (PEG). With `tune`, the shifts that a decoder's most harmful sets depend
    on are then moved, and the result has its distance and its floor.

    Returns
    -------
    Lifted
        The matrix and its girth.

    Raises
    ------
    ConvergenceError
        If `girth` was not reached. It says why, and names a length or a girth that works.

    Examples
    --------
    >>> lifted = lift("[[1, 1, 1, 1], [1, 1, 1, 1], [1, 1, 1, 1]]", length=40, girth=8)
    >>> lifted.code.matrix.shape, lifted.girth
    ((30, 40), 8)
    """
    ensemble = parse_code(options.code)
    if without_share(ensemble)[1]:
        raise InputError("lift the code without its punctured share, and give that when simulating")
    trials = floor_trials(ensemble, options) if options.is_tuned else None
    if options.circulants or options.is_tuned:
        ensemble = _as_protograph(ensemble)
    goal = LiftGoal(
        length=options.length, girth=options.girth or 4, effort=options.effort, seed=options.seed
    )
    failed = []
    for attempt in attempts(ensemble, goal):
        if attempt.meets(goal):
            notes = (*ensemble.reading_notes, *_about_source(ensemble), *attempt.code.notes)
            code = replace(attempt.code, notes=notes)
            lifted = Lifted(code=code, ensemble=ensemble, girth=attempt.girth or None)
            if trials:
                lifted = tuned(lifted, trials, options.fer, check_jobs(options.jobs))
            return replace(lifted, origin=_origin(ensemble, options, trials))
        failed.append(attempt)
    raise ConvergenceError(explain(ensemble, goal, failed))


def _origin(ensemble: Code, options: LiftOptions, trials: FloorTrials | None) -> str:
    flags = {name: getattr(options, name) for name in ("length", "girth", "effort", "seed")}
    if trials:
        flags |= {"tune": True, "channel": trials.channel.name, "decoder": trials.decoder.name}
        flags |= {name: getattr(options, name) for name in ("schedule", "iterations", "fer")}
    return origin("lift", flags, code=ensemble.name)


def _as_protograph(code: Code) -> Protograph:
    if isinstance(code, Gallager):
        return Protograph(np.ones((code.C, code.K)), name=code.name)
    if isinstance(code, Protograph):
        return code
    remedy = "Write .alist" if can_grow(code) else "Use `ldpcstat sample`, and write .alist"
    raise InputError(
        f"{code.name} is not a protograph, so its lift is not made of circulants. {remedy}"
    )


def _about_source(code: Code) -> list[str]:
    """What a lift keeps of a code that is one particular matrix already."""
    shifts = shifts_in(code)
    notes = []
    if shifts and isinstance(code, Protograph):
        notes.append(
            "Only its protograph is kept: the shifts are new, and the length sets their size."
        )
    elif shifts or own_length(code):
        notes.append("Only its degrees are kept: the matrix is new, and has none of its structure.")
    if shifts and shifts.rule:
        setting = f"--lifting-rule {shifts.rule} (lifting_rule in Python)"
        notes.append(warned(f"{setting} has no effect: the shifts are new."))
    return notes
