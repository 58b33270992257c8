"""Find a fold or a zero of the entropy again in ever finer bases, until two agree."""

import math
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Floats
from ldpcstat.solver.basis import rebase
from ldpcstat.solver.continuation import refine
from ldpcstat.solver.curve import Tracer
from ldpcstat.solver.moments import Moments
from ldpcstat.solver.piece import Event
from ldpcstat.solver.system import System
from ldpcstat.solver.walk import CREEP


class Estimate(NamedTuple):
    """A threshold and its error, both in the noise coordinate."""

    coordinate: float
    error: float = 0.0


def lowest(tracer: Tracer, events: list[Event], ceiling: float) -> Estimate:
    """The lowest of these events and `ceiling`, polishing each that could be the lowest."""
    model = tracer.model
    best = ceiling
    error = 0.0
    previous = -math.inf
    is_rough = tracer.size == 8 or isinstance(tracer.basis, Moments)
    # The margin is how far polishing may move an event.
    if model.is_exact:
        margin = 0.0
    elif is_rough:
        margin = 1e-2
    else:
        margin = 1e-3
    for event in sorted(events, key=lambda event: event.coordinate):
        if event.coordinate > best + margin + tracer.precision**2:
            break
        # The folds of a chain repeat. Twins have the same error, so one stands for all.
        if model.has_parts and event.coordinate - previous < model.tolerance / 4:
            continue
        previous = event.coordinate
        polished = _polish(tracer, event)
        if polished.coordinate - polished.error < best:
            best = min(best, polished.coordinate)
            error = max(error, polished.error)
        margin = 10 * abs(polished.coordinate - event.coordinate) + 2 * polished.error
    return Estimate(best, error)


def _polish(tracer: Tracer, event: Event) -> Estimate:
    """Refine an event until two bases agree. Their gap bounds the error of the finer one."""
    model = tracer.model
    point = event.point
    coarser = event.coordinate
    accuracy = model.wanted(coarser)
    precision = max(1e-7, min(1e-4, math.sqrt(accuracy) / 10))
    gap = 0.0
    newton_error = tracer.precision**2
    # An exact basis needs only a more precise run of Newton's method.
    bases = [tracer.basis] * 2 if model.is_exact else tracer.basis.finer()
    for previous, basis in pairwise(chain([tracer.basis], bases)):
        model.check_budget()
        if model.is_large:
            progress.report(f"polishing with {basis.size} nodes")
        guess = point if basis is previous else rebase(point, previous, basis)
        point, finer = _find_again(model.system(basis), event, guess, precision)
        if math.isnan(finer):
            break
        # Two bases can agree by luck, but their gap seldom shrinks by more than this in one step.
        least_gap = 0 if model.is_exact else gap / 1e4
        gap = max(abs(finer - coarser), least_gap)
        if gap + newton_error <= accuracy:
            return Estimate(finer, error=max(2 * (gap + newton_error), accuracy / 5))
        coarser = finer
        newton_error = precision**2
    raise model.failure(
        f"the threshold near {model.channel.noise(coarser):.4g} did not reach the tolerance "
        f"{model.tolerance:g}; a looser one may do"
    )


def _find_again(
    system: System, event: Event, guess: Floats, precision: float
) -> tuple[Floats, float]:
    """The event's point and coordinate, by full steps or else short ones; NaN if both fail."""
    for stride in 1.0, CREEP:
        point = guess.copy()
        coordinate = refine(
            system,
            point,
            tangent=np.empty_like(point),
            aim=event.aim,
            event=event.kind,
            curvature=event.curvature,
            precision=precision,
            stride=stride,
        )
        if not math.isnan(coordinate):
            break
    return point, coordinate
