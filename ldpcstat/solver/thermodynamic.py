"""The MAP threshold: the lowest noise at which some solution has positive entropy.

From there on, that solution has a lower free energy than the ferromagnet.
"""

import math

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.solver.continuation import NOISELESS, ZERO_ENTROPY, refine
from ldpcstat.solver.decoding import SEED, Decoding
from ldpcstat.solver.piece import Event, Piece
from ldpcstat.solver.polish import Estimate, lowest
from ldpcstat.solver.rivals import Rivals
from ldpcstat.solver.update import observe

_ROUNDING = 1e-12
"""An entropy below this is not known to be positive."""
_LONGEST_STEP = 0.3
_MAX_STEPS = 100


def thermodynamic_threshold(decoding: Decoding, spinodal: Estimate) -> Estimate:
    """Find the lowest zero of the entropy, once `decoding` has confirmed the BP threshold."""
    model = decoding.model
    tracer = decoding.tracer
    floor = spinodal.coordinate if math.isfinite(spinodal.coordinate) else -math.inf
    ceiling = model.stability
    if model.blank:
        floor = min(floor, model.shannon)
        ceiling = min(ceiling, max(model.shannon, model.bifurcation))
    if ceiling <= floor:
        return Estimate(ceiling, spinodal.error)
    if any(piece.end == NOISELESS and piece.entropies[-1] > 1e-9 for piece in decoding.pieces):
        return Estimate(-math.inf)

    zeros = [zero for piece in decoding.pieces for zero in _zeros_on(decoding, piece, ceiling)]
    if model.has_parts or not (zeros or model.blank):
        _add_rivals(decoding, zeros, floor, ceiling)
    if any(zero.coordinate == -math.inf for zero in zeros):
        return Estimate(-math.inf)
    threshold = lowest(tracer, zeros, ceiling)

    # In theory spinodal ≤ thermodynamic ≤ shannon, and the gaps can be far below the errors.
    slack = spinodal.error + threshold.error + 1e-9
    if not floor - slack <= threshold.coordinate <= model.shannon + slack:
        raise model.failure("the thresholds came out in an impossible order")
    return Estimate(min(max(threshold.coordinate, floor), model.shannon), threshold.error)


def _zeros_on(decoding: Decoding, piece: Piece, ceiling: float) -> list[Event]:
    """Where the entropy falls through zero as the noise falls."""
    zeros = []
    entropies = piece.entropies
    coordinates = piece.coordinates
    is_positive = entropies > 0
    for i in np.flatnonzero(is_positive[:-1] != is_positive[1:]).tolist():
        falls = (coordinates[i + 1] < coordinates[i]) == is_positive[i]
        if falls and min(coordinates[i : i + 2]) < ceiling:
            share = entropies[i] / (entropies[i] - entropies[i + 1])
            zero = decoding.tracer.locate(piece, i, ZERO_ENTROPY, share)
            if not math.isnan(zero.coordinate):
                zeros.append(zero)
            elif not decoding.model.has_parts:  # else the search for rivals finds it
                raise decoding.model.failure("the zero of the entropy was not found")
    return zeros


def _add_rivals(decoding: Decoding, zeros: list[Event], floor: float, ceiling: float) -> None:
    """Add to `zeros` until iteration finds no positive entropy just below the lowest of them."""
    model = decoding.model
    tracer = decoding.tracer
    rivals = Rivals(model)
    for _ in range(_MAX_STEPS):
        level = min([ceiling, tracer.top, *(zero.coordinate for zero in zeros)])
        if level <= max(floor, model.table.low):
            return
        level -= model.wanted(level) / 5
        starts = rivals.starts(tracer.size, level)
        if not decoding.is_traced(level):
            seed = SEED if model.blank else 0.0
            starts.append(model.uniform_point(tracer.size, level, certain=seed))
        ends = [decoding.end(start) for start in starts]
        solutions = [end for end in ends if end is not None]
        entropies = [observe(tracer.system, solution) for solution in solutions]
        if max(entropies, default=0) <= _ROUNDING:
            return
        zeros.append(_zero_below(decoding, solutions[int(np.argmax(entropies))]))
    raise model.failure("the search for the solution with the highest entropy did not end")


def _zero_below(decoding: Decoding, solution: Floats) -> Event:
    """Lower the noise by Newton's rule, iterating on from each solution to the next.

    The entropy is convex in the noise and can only jump up, so this needs no unbroken curve.
    """
    model = decoding.model
    tracer = decoding.tracer
    size = decoding.tracer.size

    def zero_at(coordinate: float, point: Floats) -> Event:
        aim = tracer.fixed_noise
        return Event(kind=ZERO_ENTROPY, coordinate=coordinate, point=point, aim=aim, curvature=0.0)

    for _ in range(_MAX_STEPS):
        entropy = observe(tracer.system, solution)
        state = solution.copy()
        if solution[-size] <= model.table.low:
            return zero_at(-math.inf, solution)
        state[-size] += 1e-4  # the entropy is stationary, so the messages need not follow
        slope = (observe(tracer.system, state) - entropy) / 1e-4
        step = entropy / slope if slope > 0 else math.inf
        if abs(step) < 1e-5:
            zero = refine(
                tracer.system,
                solution,
                tangent=np.empty_like(state),
                aim=tracer.fixed_noise,
                event=ZERO_ENTROPY,
                curvature=0.0,
                precision=tracer.precision,
                stride=1.0,
            )
            if math.isnan(zero):
                break
            return zero_at(zero, solution)
        longest = max(_LONGEST_STEP, (model.shannon - solution[-size]) / 2)
        state[-size] = model.clamp(solution[-size] - min(step, longest))
        lower = decoding.end(state)
        if lower is None:
            break
        solution = lower
    raise model.failure("the zero of the entropy was not found")
