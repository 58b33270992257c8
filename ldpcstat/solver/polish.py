"""Find a fold or a zero of the entropy again in ever finer bases, until two agree."""

import math
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat.solver.basis import rebase
from ldpcstat.solver.continuation import refine
from ldpcstat.solver.curve import Tracer
from ldpcstat.solver.moments import Moments
from ldpcstat.solver.piece import Event
from ldpcstat.solver.walk import CREEP


class Estimate(NamedTuple):
    coordinate: float
    error: float = 0.0


def lowest(tracer: Tracer, events: list[Event], ceiling: float) -> Estimate:
    """The lowest of these events and `ceiling`, polishing each that could be the lowest."""
    model, best, error, previous = tracer.model, ceiling, 0.0, -math.inf
    is_rough = tracer.size == 8 or isinstance(tracer.basis, Moments)
    margin = 0.0 if model.is_exact else 1e-2 if is_rough else 1e-3
    for event in sorted(events, key=lambda event: event.coordinate):
        if event.coordinate > best + margin + tracer.precision**2:
            break
        # The folds of a chain repeat. Twins have the same error, so one stands for all.
        if model.has_parts and event.coordinate - previous < model.tolerance / 4:
            continue
        previous = event.coordinate
        polished = _polish(tracer, event)
        if polished.coordinate - polished.error < best:
            best, error = min(best, polished.coordinate), max(error, polished.error)
        margin = 10 * abs(polished.coordinate - event.coordinate) + 2 * polished.error
    return Estimate(best, error)


def _polish(tracer: Tracer, event: Event) -> Estimate:
    """The finer of two bases is far the closer, so their gap bounds its error."""
    model, point, coarser = tracer.model, event.point, event.coordinate
    wanted = model.wanted(coarser)
    precision = max(1e-7, min(1e-4, math.sqrt(wanted) / 10))
    gap, slop = 0.0, tracer.precision**2
    ladder = [tracer.basis] * 2 if model.is_exact else tracer.basis.finer()
    for before, onto in pairwise(chain([tracer.basis], ladder)):
        model.check_budget()
        if model.is_large:
            progress.report(f"polishing with {onto.size} nodes")
        guess = point if onto is before else rebase(point, before, onto)
        for stride in 1.0, CREEP:
            point, how = guess.copy(), (event.aim, event.kind, event.curvature, precision, stride)
            if not math.isnan(
                finer := refine(model.system(onto), point, np.empty_like(point), *how)
            ):
                break
        else:
            break
        # Two bases can agree by luck, but their gap seldom shrinks by more than this in one step.
        gap = max(abs(finer - coarser), 0 if model.is_exact else gap / 1e4)
        if gap + slop <= wanted:
            return Estimate(finer, max(2 * (gap + slop), wanted / 5))
        coarser, slop = finer, precision**2
    raise model.failure(
        f"the threshold near {model.channel.noise(coarser):.4g} did not reach the tolerance "
        f"{model.tolerance:g}; a looser one may do"
    )
