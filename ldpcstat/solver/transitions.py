"""The BP and the MAP threshold, each from the coarsest basis that gives it."""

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
_MAX_SHIFT = 2e-3
"""Decoding crawls past a fold this near to its noise level, and so has it polished too."""


class Transitions(NamedTuple):
    """The BP threshold (`spinodal`) and the MAP threshold (`thermodynamic`), as coordinates."""

    spinodal: Estimate
    """NaN if BP always fails, and infinite if it never does."""
    thermodynamic: Estimate | None
    why_not: str = ""
    """Why the thermodynamic threshold is None."""
    decoding: Decoding | None = None
    """What confirmed the spinodal, if that alone was wanted."""


def transitions(model: Model, wants_map: bool = True) -> Transitions:
    """Try one basis after another. Only a BP threshold that none of them gives is an error."""
    spinodal = None
    failure = None
    brackets: dict[Basis, Bracket] = {}  # what each basis that failed had found out
    for basis in _bases(model, brackets):
        decoding = Decoding(Tracer(model, basis), pieces=[])
        with suppress(ConvergenceError):  # decoding finds its own way
            decoding.pieces += decoding.tracer.trace()
        try:
            if spinodal is None:
                coarser = brackets.get(basis.coarser()) if brackets else None
                spinodal = _spinodal(decoding, coarser)
            if not wants_map:
                return Transitions(spinodal, thermodynamic=None, decoding=decoding)
            if model.never_certain:
                why_not = "is not computed: some bits never become certain"
                return Transitions(spinodal, thermodynamic=None, why_not=why_not)
            return Transitions(spinodal, thermodynamic_threshold(decoding, spinodal))
        except ConvergenceError as error:
            failure = error
            brackets[basis] = decoding.known

    if spinodal is None:
        low, high = min(brackets.values(), key=lambda known: (known.high - known.low, known.high))
        room = 0.0 if model.is_exact else _BASIS_ROOM
        highest_noise = model.channel.noise(high + room)
        if highest_noise < 2 * model.tolerance:  # the bracket will do
            middle = Estimate(model.channel.coordinate(highest_noise / 2), error=math.log(2))
            why_not = "is not computed, since BP all but always fails"
            return Transitions(middle, thermodynamic=None, why_not=why_not)
        span = _range_text(model, low - room, high + room)
        raise ConvergenceError(f"{failure}. The BP threshold lies {span}")

    low = -math.inf if model.blank or math.isnan(spinodal.coordinate) else spinodal.coordinate
    cause = str(failure).removeprefix(str(model.failure("")))
    span = _range_text(model, low, model.stability)
    why_not = f"lies {span}, but is not determined: {cause}"
    return Transitions(spinodal, thermodynamic=None, why_not=why_not)


def _bases(model: Model, brackets: dict[Basis, Bracket]) -> Iterator[Basis]:
    """The bases to try, while the caller enters each one's failure in `brackets`.

    A basis in which decoding came through is followed by a finer one of its kind.
    """
    starts_coarse = not model.has_cycles and (
        model.edge_types > 1 or len(model.ensemble.variables) == 1
    )
    sizes = (8, 16, 24, 32, 48) if starts_coarse else (16, 24, 32, 48)
    for first in model.bases(sizes):
        finer = () if model.is_exact else first.finer()
        for basis in chain([first], finer):
            if basis in brackets or model.budget.is_spent:
                break
            yield basis
            if brackets[basis].low == -math.inf:
                break


def _spinodal(decoding: Decoding, coarser: Bracket | None) -> Estimate:
    """The BP threshold in one basis. `coarser` is what the next coarser one found, if tried."""
    model = decoding.model
    tracer = decoding.tracer
    if tracer.top == math.inf:
        return Estimate(math.inf)
    start = model.uniform_point(tracer.size, tracer.top)
    ceiling = model.stability
    if model.blank:
        if not (model.ensemble.message_variables and math.isfinite(model.bifurcation)):
            return Estimate(math.nan)
        if not decoding.pieces:
            raise model.failure("the branch that leaves the paramagnet was not found")
        piece = decoding.pieces[0]
        ceiling = min(ceiling, model.bifurcation)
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
        if model.is_exact:
            gap = high - low
        elif coarser is None:
            gap = math.inf
        else:
            gap = max(high, coarser.high) - min(low, coarser.low)
        if gap > model.wanted(high):
            raise
        return Estimate(high, error=2 * gap)


def _polished(decoding: Decoding, ceiling: float) -> Estimate:
    """The lowest fold, made accurate, which must be where decoding was seen to fail."""
    model = decoding.model
    tracer = decoding.tracer
    low, high = decoding.known
    minima = [
        fold for piece in decoding.pieces for fold in piece.folds.values() if fold.curvature > 0
    ]
    if min([ceiling, *(fold.coordinate for fold in minima)]) > high + tracer.precision**2:
        raise model.failure("no fold was found where decoding fails")
    threshold = lowest(tracer, minima, ceiling)
    if model.has_parts and abs(threshold.coordinate - high) > max(_MAX_SHIFT, model.wanted(high)):
        raise model.failure("the basis is too coarse for this code")
    twin_error = 0.0
    if model.has_parts:
        twin_error = 10 * tracer.precision**2  # folds this close pass for one
    return Estimate(threshold.coordinate, error=max(threshold.error, high - low) + twin_error)


def _range_text(model: Model, low: float, high: float) -> str:
    """Two coordinates as a range of noise levels, for a message."""
    if not model.never_certain:
        high = min(high, model.shannon)
    low_noise = 0.0 if low == -math.inf else model.channel.noise(low)
    high_noise = model.channel.noise(model.clamp(high))
    outwards = 1e-6  # more than rounding to seven digits can take back
    return f"between {low_noise * (1 - outwards):.7g} and {high_noise * (1 + outwards):.7g}"
