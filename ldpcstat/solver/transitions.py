"""The spinodal and the thermodynamic threshold, each from the coarsest basis that gives it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from ldpcstat._support.errors import ConvergenceError
from ldpcstat.solver.basis import Basis
from ldpcstat.solver.curve import Tracer
from ldpcstat.solver.decoding import Bracket, Decoding
from ldpcstat.solver.model import Model
from ldpcstat.solver.polish import Estimate, lowest
from ldpcstat.solver.thermodynamic import thermodynamic_threshold

_BASIS_ROOM = 0.03
"""How far, in the coordinate, a bracket that only one basis has found may be off."""
_MOST_SHIFT = 2e-3
"""Decoding crawls past a fold this near to its noise level, and so has it polished too."""


class Transitions(NamedTuple):
    spinodal: Estimate
    """NaN if BP always fails, and infinite if it never does."""
    thermodynamic: Estimate | None
    why_not: str = ""
    """Why the thermodynamic threshold is None."""
    decoding: Decoding | None = None
    """What confirmed the spinodal, if that alone was wanted."""


def transitions(model: Model, wants_map: bool = True) -> Transitions:
    spinodal, failure = None, None
    brackets: dict[Basis, Bracket] = {}
    for onto in _bases(model, brackets):
        decoding = Decoding(Tracer(model, onto), [])
        with suppress(ConvergenceError):  # decoding finds its own way
            decoding.pieces += decoding.tracer.trace()
        try:
            spinodal = spinodal or _spinodal(
                decoding, brackets.get(onto.coarser()) if brackets else None
            )
            if not wants_map:
                return Transitions(spinodal, None, decoding=decoding)
            if model.never_certain:
                return Transitions(
                    spinodal, None, "is not computed: some bits never become certain"
                )
            return Transitions(spinodal, thermodynamic_threshold(decoding, spinodal))
        except ConvergenceError as error:
            failure, brackets[onto] = error, decoding.known
    if spinodal is None:
        low, high = min(brackets.values(), key=lambda known: (known.high - known.low, known.high))
        room = 0.0 if model.is_exact else _BASIS_ROOM
        if (most := model.channel.noise(high + room)) < 2 * model.tolerance:  # the bracket will do
            middle = Estimate(model.channel.coordinate(most / 2), math.log(2))
            return Transitions(middle, None, "is not computed, since BP all but always fails")
        span = _between(model, low - room, high + room)
        raise ConvergenceError(f"{failure}. The BP threshold lies {span}")
    low = -math.inf if model.blank or math.isnan(spinodal.coordinate) else spinodal.coordinate
    cause = str(failure).removeprefix(str(model.failure("")))
    span = _between(model, low, model.stability)
    return Transitions(spinodal, None, f"lies {span}, but is not determined: {cause}")


def _bases(model: Model, brackets: dict[Basis, Bracket]) -> Iterator[Basis]:
    """A basis in which decoding came through is followed by a finer one of its kind."""
    coarse = not model.has_cycles and (model.edge_types > 1 or len(model.ensemble.variables) == 1)
    for first in model.bases((8,) * coarse + (16, 24, 32, 48)):
        for onto in chain([first], () if model.is_exact else first.finer()):
            if onto in brackets or model.budget.is_spent:
                break
            yield onto
            if brackets[onto].low == -math.inf:
                break


def _spinodal(decoding: Decoding, coarser: Bracket | None) -> Estimate:
    model, tracer = decoding.model, decoding.tracer
    if tracer.top == math.inf:
        return Estimate(math.inf)
    start, ceiling = model.uniform_point(tracer.size, tracer.top), model.stability
    if model.blank:
        if not (model.ensemble.message_variables and math.isfinite(model.bifurcation)):
            return Estimate(math.nan)
        if not decoding.pieces:
            raise model.failure("the branch that leaves the paramagnet was not found")
        piece, ceiling = decoding.pieces[0], min(ceiling, model.bifurcation)
        start = piece.points[min(piece.folds, default=1)]  # known bits have led it this far
    low, high = decoding.threshold(start, ceiling)
    if high == -math.inf:
        return Estimate(math.nan)
    if high == tracer.top:
        raise model.failure("no noise level was found at which BP fails")
    try:
        return _polished(decoding, ceiling)
    except ConvergenceError:
        # The bracket will do, if this basis is exact or a coarser one agrees.
        other = (low, high) if model.is_exact else coarser or (-math.inf, math.inf)
        gap = max(high, other[1]) - min(low, other[0])
        if gap > model.wanted(high):
            raise
        return Estimate(high, 2 * gap)


def _polished(decoding: Decoding, ceiling: float) -> Estimate:
    model, tracer, (low, high) = decoding.model, decoding.tracer, decoding.known
    minima = [f for piece in decoding.pieces for f in piece.folds.values() if f.curvature > 0]
    if min([ceiling, *(fold.coordinate for fold in minima)]) > high + tracer.precision**2:
        raise model.failure("no fold was found where decoding fails")
    found = lowest(tracer, minima, ceiling)
    if model.has_parts and abs(found.coordinate - high) > max(_MOST_SHIFT, model.wanted(high)):
        raise model.failure("the basis is too coarse for this code")
    twins = 10 * tracer.precision**2 * model.has_parts  # folds this close pass for one
    return Estimate(found.coordinate, max(found.error, high - low) + twins)


def _between(model: Model, low: float, high: float) -> str:
    high = model.clamp(high if model.never_certain else min(high, model.shannon))
    ends = 0.0 if low == -math.inf else model.channel.noise(low), model.channel.noise(high)
    outwards = 1e-6  # more than rounding to seven digits can take back
    return f"between {ends[0] * (1 - outwards):.7g} and {ends[1] * (1 + outwards):.7g}"
