"""Why a lift missed its girth, and a length at which it does not."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, takewhile

from ldpcstat._support import progress
from ldpcstat._support.errors import InputError
from ldpcstat.code_design.girth_bounds import circulant_ceiling, shortest_length, smallest_lifting
from ldpcstat.code_design.lift_attempts import Attempt, Goal, attempts, first_steps, node_degrees
from ldpcstat.codes import Code, Protograph
from ldpcstat.simulation.node_counts import length_unit

_GROWTH = 1.5
"""From one length that is tried to the next."""
_MOST_LIFTED_EDGES, _MOST_GROWN_EDGES = 100_000, 15_000
"""In the longer matrices that are tried, so that the advice takes only seconds."""
_NEARBY_SIZES = 3


def explain(code: Code, goal: Goal, failed: list[Attempt]) -> str:
    best = max(attempt.girth for attempt in failed)
    sentences = [
        f"girth {goal.girth} was not reached for {code.name} at length {goal.length}: the best "
        f"was girth {best}"
    ]
    ceiling = circulant_ceiling(code.base) if isinstance(code, Protograph) else None
    is_capped = ceiling is not None and ceiling.girth < goal.girth
    fewest_bits = _moore_bound(code, goal)
    lengths = _greater_lengths(code, max(fewest_bits, round(goal.length * _GROWTH)))
    if isinstance(code, Protograph) and ceiling and is_capped and code.base.max() == 1:
        sentences.append(
            f"Its base matrix has {ceiling.pattern}, so at any length its circulants have a girth "
            f"of at most {ceiling.girth}"
        )
        lengths = []
    elif goal.length < fewest_bits:
        sentences.append(
            f"No matrix of this ensemble has that girth below length {fewest_bits} (the Moore "
            "bound)"
        )
    elif isinstance(code, Protograph) and all(attempt.is_hopeless for attempt in failed):
        size = goal.length // code.sent_columns
        if ceiling and is_capped and not first_steps(code.base, size):
            sentences.append(
                f"The lifting size {size} {_lacks_factor(size)}, so parallel edges become sums of "
                f"circulants. With {ceiling.pattern}, those have a girth of at most {ceiling.girth}"
            )
        else:
            sentences.append(
                f"The small factors of the lifting size {size} give first lifts on which no "
                "circulants of the size that is left have that girth"
            )
        lengths = [*_nearby_lengths(code, size), *lengths]
    else:
        sentences.append("No bound rules it out, so more --effort may help")
    if length := next((it for it in lengths if _works(code, goal._replace(length=it))), None):
        sentences.append(f"It is reached with --length {length}")
    else:
        sentences.append(f"--girth {best} works at this length")
    return ". ".join(sentences)


def _lacks_factor(size: int) -> str:
    is_prime = all(size % factor for factor in range(2, math.isqrt(size) + 1))
    return "is prime" if is_prime else "has no small factor"


def _moore_bound(code: Code, goal: Goal) -> int:
    if isinstance(code, Protograph):
        return smallest_lifting(code.base, goal.girth) * code.sent_columns
    return shortest_length(*node_degrees(code, goal.length), goal.girth)


def _nearby_lengths(code: Protograph, size: int) -> list[int]:
    """Those whose lifting size has a factor for a first lift, the nearest first."""
    reach = int(code.base.max()) * _NEARBY_SIZES
    sizes = sorted(range(max(1, size - reach), size + reach + 1), key=lambda it: abs(it - size))
    usable = [it for it in sizes if it != size and first_steps(code.base, it)]
    return [it * code.sent_columns for it in usable[:_NEARBY_SIZES]]


def _greater_lengths(code: Code, start: int) -> list[int]:
    ensemble, unit, most_edges = code.ensemble(), length_unit(code), _MOST_GROWN_EDGES
    if isinstance(code, Protograph):
        parallel, most_edges = int(code.base.max()), _MOST_LIFTED_EDGES
        if parallel > 1:  # a tight first lift is dense, so leave room for a looser one
            unit *= 2 * parallel
    longest = most_edges * ensemble.sent / sum(ensemble.variable_edges)
    rising: Iterator[int] = (unit * math.ceil(start * _GROWTH**step / unit) for step in count())
    return list(dict.fromkeys(takewhile(lambda length: length <= longest, rising)))


def _works(code: Code, goal: Goal) -> bool:
    progress.report(f"trying length {goal.length:,} for girth {goal.girth}")
    with suppress(InputError):  # too short for the degrees, or too large to search
        return any(it.meets(goal) for it in attempts(code, goal._replace(is_brief=True)))
    return False
