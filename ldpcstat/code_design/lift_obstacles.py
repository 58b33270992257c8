"""Why a lift missed its girth, and a length at which it does not."""

import math
from contextlib import suppress
from itertools import count

from ldpcstat._support import progress
from ldpcstat._support.errors import InputError
from ldpcstat.code_design.girth_bounds import circulant_ceiling, shortest_length, smallest_lifting
from ldpcstat.code_design.lift_attempts import (
    LiftAttempt,
    LiftGoal,
    attempts,
    first_lift_sizes,
    node_degrees,
)
from ldpcstat.codes import Code, Protograph
from ldpcstat.codes.node_counts import length_unit

_LENGTH_FACTOR = 1.5
"""From one length that is tried to the next."""
_MAX_LIFTED_EDGES = 100_000
_MAX_GROWN_EDGES = 15_000
"""In the longer matrices that are tried, so that the advice takes only seconds."""
_NEARBY_SIZES = 3


def explain(code: Code, goal: LiftGoal, failed: list[LiftAttempt]) -> str:
    """The error's message: what was reached, what stands in the way, and what would work."""
    best_girth = max(attempt.girth for attempt in failed)
    obstacle, lengths = _obstacle(code, goal, failed)
    remedy = f"--girth {best_girth} works at this length"
    for length in lengths:
        if _works(code, goal._replace(length=length)):
            remedy = f"It is reached with --length {length}"
            break
    return (
        f"girth {goal.girth} was not reached for {code.name} at length {goal.length}: the best "
        f"was girth {best_girth}. {obstacle}. {remedy}"
    )


def _obstacle(code: Code, goal: LiftGoal, failed: list[LiftAttempt]) -> tuple[str, list[int]]:
    """A sentence that names it, and the lengths that may get around it."""
    if isinstance(code, Protograph) and code.base.max() == 1:
        ceiling = circulant_ceiling(code.base)
        if ceiling and ceiling.girth < goal.girth:
            sentence = (
                f"Its base matrix has {ceiling.pattern}, so at any length its circulants have a "
                f"girth of at most {ceiling.girth}"
            )
            return sentence, []
    min_length = _moore_bound(code, goal)
    greater_lengths = _greater_lengths(code, max(min_length, round(goal.length * _LENGTH_FACTOR)))
    if goal.length < min_length:
        sentence = (
            f"No matrix of this ensemble has that girth below length {min_length} (the Moore bound)"
        )
        return sentence, greater_lengths
    if isinstance(code, Protograph) and all(attempt.is_hopeless for attempt in failed):
        size = goal.length // code.sent_columns
        return _about_size(code, size, goal.girth), _nearby_lengths(code, size) + greater_lengths
    return "No bound rules it out, so more --effort may help", greater_lengths


def _about_size(code: Protograph, size: int, girth: int) -> str:
    """Why the factors of this lifting size rule out the girth."""
    ceiling = circulant_ceiling(code.base)
    if ceiling and ceiling.girth < girth and not first_lift_sizes(code.base, size):
        is_prime = all(size % factor for factor in range(2, math.isqrt(size) + 1))
        fault = "is prime" if is_prime else "has no small factor"
        return (
            f"The lifting size {size} {fault}, so parallel edges become sums of circulants. "
            f"With {ceiling.pattern}, those have a girth of at most {ceiling.girth}"
        )
    return (
        f"The small factors of the lifting size {size} give first lifts on which no "
        "circulants of the size that is left have that girth"
    )


def _moore_bound(code: Code, goal: LiftGoal) -> int:
    """The lowest length at which any matrix of the ensemble can have the goal's girth."""
    if isinstance(code, Protograph):
        return smallest_lifting(code.base, goal.girth) * code.sent_columns
    column_degrees, row_degrees = node_degrees(code, goal.length)
    return shortest_length(column_degrees, row_degrees, goal.girth)


def _nearby_lengths(code: Protograph, size: int) -> list[int]:
    """Those whose lifting size has a factor for a first lift, the nearest first."""
    reach = int(code.base.max()) * _NEARBY_SIZES
    nearby = range(max(1, size - reach), size + reach + 1)
    usable = [other for other in nearby if other != size and first_lift_sizes(code.base, other)]
    usable.sort(key=lambda other: abs(other - size))
    return [other * code.sent_columns for other in usable[:_NEARBY_SIZES]]


def _greater_lengths(code: Code, start: int) -> list[int]:
    """Lengths that fit the code, rising by a factor from `start` while they are quick to try."""
    unit = length_unit(code)
    max_edges = _MAX_GROWN_EDGES
    if isinstance(code, Protograph):
        max_edges = _MAX_LIFTED_EDGES
        parallel_edges = int(code.base.max())
        if parallel_edges > 1:  # a tight first lift is dense, so leave room for a looser one
            unit *= 2 * parallel_edges
    ensemble = code.ensemble()
    max_length = max_edges * ensemble.sent / sum(ensemble.variable_edges)
    lengths = []
    for step in count():
        length = unit * math.ceil(start * _LENGTH_FACTOR**step / unit)
        if length > max_length:
            break
        if length not in lengths:
            lengths.append(length)
    return lengths


def _works(code: Code, goal: LiftGoal) -> bool:
    progress.report(f"trying length {goal.length:,} for girth {goal.girth}")
    with suppress(InputError):  # too short for the degrees, or too large to search
        brief_attempts = attempts(code, goal._replace(is_brief=True))
        return any(attempt.meets(goal) for attempt in brief_attempts)
    return False
