"""Kernels that follow the curve of solutions and find special points on it."""

import math

from ldpcstat._support.arrays import Floats
from ldpcstat._support.kernels.jit import helper, inlined, kernel
from ldpcstat.solver.newton import converge, direction
from ldpcstat.solver.system import STEP, System
from ldpcstat.solver.update import (
    differentiate,
    edge_entropy,
    finish,
    is_density,
    largest_entropy,
    weighted_entropy,
)
from ldpcstat.solver.vectors import add, assign

# Why a walk ended: its rows ran out, it reached the highest or the lowest noise, it reached the
# ferromagnet, its steps became too short, or its messages stopped being densities.
UNFINISHED, TOO_NOISY, NOISELESS, FERROMAGNET, STUCK, OUTSIDE = range(6)
# What to look for between two points.
FOLD, ZERO_ENTROPY, NOISE, SOLUTION, DIRECTION = range(5)

_SMALLEST_STEP = 1e-7
_CORNER_STEP = 1e-4
"""A bend that a step this short does not smooth out is taken for a corner of the curve."""
_BORDER_STEP = 3e-3
"""A walk that leaves the densities within a step this short has reached their border."""
_RIPPLE = 1e-4
"""Ripples of the noise below this share of the precision are not resolved: the curve is level."""


@helper
def _advance_of(system: System, aim: Floats, vector: Floats) -> float:
    """How far a vector (dx, dc) advances `aim`: Σ_edges aim[edge] H(dx[edge]) + aim[−1] dc."""
    edges = len(system.outputs)
    result = aim[edges] * vector[system.size]
    for edge in range(edges):
        result += aim[edge] * edge_entropy(system, vector, edge)
    return float(result)


@helper
def _step_norm(system: System, vector: Floats, scale: float, unit: float) -> float:
    """The length of a step (dx, dc): the largest of |H(dx)|/scale, |dc|/unit and |dx|/3.

    The weights themselves count, since near the paramagnet they change far faster than H does.
    """
    length = abs(vector[system.size]) / unit
    for i in range(system.size):
        length = max(length, abs(vector[i]) / 3)
    for edge in range(len(system.outputs)):
        length = max(length, abs(edge_entropy(system, vector, edge)) / scale)
    return float(length)


@helper
def _aim_along(system: System, vector: Floats, scale: float, unit: float, aim: Floats) -> None:
    """Set `aim` in proportion to (H(dx)/scale², dc/unit²), so that (dx, dc) advances it by one."""
    edges = len(system.outputs)
    for edge in range(edges):
        aim[edge] = edge_entropy(system, vector, edge) / (scale * scale)
    aim[edges] = vector[system.size] / (unit * unit)
    advance = _advance_of(system, aim, vector)
    for i in range(edges + 1):
        aim[i] /= advance


@inlined
def _cubic_slope(rise: float, first: float, last: float, s: float) -> float:
    """The slope at s of the cubic on [0, 1] with this rise, and these slopes at its ends.

    p'(s) = first (1 − s) + last s + 6 (rise − (first + last)/2) s (1 − s)
    """
    return first * (1 - s) + last * s + 6 * (rise - (first + last) / 2) * s * (1 - s)


@kernel
def follow(
    system: System,
    points: Floats,
    tangents: Floats,
    entropies: Floats,
    aim: Floats,
    step: float,
    longest_step: float,
    precision: float,
    bounds: tuple[float, float, float, float, float],
) -> tuple[int, int, float]:
    """Take pseudo-arclength steps along x = T(x; c), from row 0 into the later rows.

    Each step predicts point + step · tangent, and Newton's method corrects that at right angles to
    the tangent. The step shrinks where the curve bends. Returns the number of rows used, why the
    walk ended, and the length of the next step.

    `bounds` is the lowest, a central and the highest noise coordinate, the floor of the edge
    entropies, and a total entropy so small that the walk may end some way above that floor.
    """
    size = system.size
    width = points.shape[1]
    lowest, centre, highest, floor, negligible = bounds
    gap = system.scratch[STEP]
    count = 1
    while count < len(points):
        point = points[count - 1]
        tangent = tangents[count - 1]
        new = points[count]
        new_tangent = tangents[count]
        scale = largest_entropy(system, point)
        unit = max(1.0, abs(point[size] - centre))
        has_faded = (
            count > 1 and max(abs(entropies[count - 2]), abs(entropies[count - 1])) < negligible
        )
        if scale < floor or (has_faded and (scale < 200 * floor or point[size] > centre + 1)):
            return count, FERROMAGNET, step
        if point[size] >= highest and tangent[size] > 0:
            return count, TOO_NOISY, step
        if point[size] <= lowest and tangent[size] < 0:
            return count, NOISELESS, step
        if step < _SMALLEST_STEP:
            return count, STUCK, step
        # Predict and correct.
        assign(tangent, 0, 1 / _step_norm(system, tangent, scale, unit), tangent, 0, width)
        _aim_along(system, tangent, scale, unit, aim)
        assign(new, 0, 1.0, point, 0, width)
        add(new, 0, step, tangent, 0, width)
        settled = converge(system, new, aim, precision)
        is_outside = settled and not is_density(system, new)
        if is_outside and step < _BORDER_STEP:
            return count, OUTSIDE, step
        if is_outside or not (settled and direction(system, new, aim, precision, new_tangent, 0.0)):
            step /= 3
            continue
        # The bend is how far the new tangent, and the chord, depart from the old tangent.
        assign(gap, 0, 1.0, new_tangent, 0, width)
        add(gap, 0, -1.0, tangent, 0, width)
        bend = _step_norm(system, gap, scale, unit)
        assign(gap, 0, 1 / step, new, 0, width)
        add(gap, 0, -1 / step, point, 0, width)
        rise = gap[size]
        first_slope = tangent[size]
        last_slope = new_tangent[size]
        add(gap, 0, -1.0, tangent, 0, width)
        bend = max(bend, 2 * _step_norm(system, gap, scale, unit))
        # A nearly level curve hardly bends, yet can hide a pair of folds within one step.
        wobble = abs(rise - (first_slope + last_slope) / 2)
        hides_folds = (
            wobble > 0.1 * max(abs(first_slope), abs(last_slope))
            and wobble * step > _RIPPLE * precision
        )
        if (bend > 0.6 or hides_folds) and (step > _CORNER_STEP or not bend < 30):
            step /= 2
            continue
        entropies[count] = finish(system)
        count += 1
        step = min(longest_step, step * min(2.0, max(0.7, 0.35 / (bend + 1e-9))))
    return count, UNFINISHED, step


@kernel
def interpolate(
    system: System,
    points: Floats,
    tangents: Floats,
    event: int,
    target: float,
    point: Floats,
    aim: Floats,
) -> float:
    """Guess an event between the first two points, and return the noise's curvature there.

    The guess lies on the cubic through the points p₀ and p₁ with the tangents t₀ and t₁,

        p(s) = p₀ + s² (3 − 2s) (p₁ − p₀) + s (1 − s)² t₀ − s² (1 − s) t₁

    For a FOLD, s is where the coordinate has slope 0, and for NOISE where it equals `target`.
    For ZERO_ENTROPY, s is `target` itself. `aim` is set to advance by one between the points.
    """
    size = system.size
    width = len(point)
    assign(point, 0, 1.0, points, width, width)
    add(point, 0, -1.0, points, 0, width)
    _aim_along(system, point, largest_entropy(system, points[0]), 1.0, aim)
    first_scale = 1 / _advance_of(system, aim, tangents[0])
    last_scale = 1 / _advance_of(system, aim, tangents[1])
    rise = point[size]
    first = tangents[0, size] * first_scale
    last = tangents[1, size] * last_scale
    target_rise = target - points[0, size]
    low = 0.0
    high = 1.0
    s = target
    bisections = 0 if event == ZERO_ENTROPY else 40
    for _ in range(bisections):
        s = (low + high) / 2
        if event == FOLD:
            is_before_event = _cubic_slope(rise, first, last, s) * (first - last) > 0
        else:
            value = s * (rise * s * (3 - 2 * s) + (1 - s) * (first * (1 - s) - last * s))
            is_before_event = (target_rise - value) * rise > 0
        if is_before_event:
            low = s
        else:
            high = s
    assign(point, 0, s * s * (3 - 2 * s), point, 0, width)
    add(point, 0, 1.0, points, 0, width)
    add(point, 0, s * (1 - s) * (1 - s) * first_scale, tangents, 0, width)
    add(point, 0, -s * s * (1 - s) * last_scale, tangents, width, width)
    return float(last - first)


@kernel
def refine(
    system: System,
    point: Floats,
    tangent: Floats,
    aim: Floats,
    event: int,
    curvature: float,
    precision: float,
    stride: float,
) -> float:
    """Slide `point` to a nearby fold or zero of the entropy; return its noise coordinate or NaN.

    With s the position along the curve, a FOLD solves dc/ds = 0 by the secant rule, from the
    estimate `curvature` of d²c/ds². A ZERO_ENTROPY solves S = 0 by steps of −S/(dS/ds). Each round
    goes the share `stride` of the way, and bisects if that would leave the known bracket.

    SOLUTION and DIRECTION serve `settle` and `find_tangent`.
    """
    if event == DIRECTION:
        is_found = direction(system, point, aim, precision, tangent, curvature)
        return 0.0 if is_found else math.nan
    size = system.size
    shift = 0.0
    slope = 0.0
    behind = -math.inf
    ahead = math.inf
    position = 0.0
    for _ in range(40):
        if not (converge(system, point, aim, precision) and is_density(system, point)):
            break
        if event == SOLUTION:
            return float(point[size])
        if not direction(system, point, aim, precision * 10, tangent, 0.0):
            break
        if event == FOLD:
            if not shift and max(abs(curvature), abs(tangent[size])) < _RIPPLE * precision:
                return float(point[size])
            if shift and (tangent[size] - slope) / shift * curvature > 0:
                curvature = (tangent[size] - slope) / shift
            slope = tangent[size]
            shift = -slope / curvature
            if abs(slope) * min(1.0, abs(shift)) < precision * precision:
                return float(point[size] + slope * max(-1.0, min(1.0, shift)) / 2)
        else:
            entropy = finish(system)
            differentiate(system, tangent, tangent[size], len(system.operations))
            shift = -entropy / weighted_entropy(system, system.changes)
            if abs(shift) < precision or abs(shift * tangent[size]) < precision * precision:
                return float(point[size] + shift * tangent[size])
        if shift > 0:
            behind = position
        else:
            ahead = position
        if abs(position) > 3:
            break
        shift = max(-0.5, min(0.5, stride * shift))
        if not behind < position + shift < ahead:
            shift = (behind + ahead) / 2 - position
        position += shift
        add(point, 0, shift, tangent, 0, len(point))
    return math.nan


# These two go through `refine`, since each kernel of their own would compile Newton's method again.


def settle(system: System, point: Floats, aim: Floats, precision: float) -> bool:
    """Move `point` onto a solution whose messages are densities, and leave the registers there."""
    coordinate = refine(
        system,
        point,
        tangent=point,
        aim=aim,
        event=SOLUTION,
        curvature=0.0,
        precision=precision,
        stride=1.0,
    )
    return not math.isnan(coordinate)


def find_tangent(
    system: System, point: Floats, aim: Floats, precision: float, tangent: Floats, erasing: float
) -> bool:
    """Fill in `tangent` as `newton.direction` does, and return whether that worked."""
    # For this event, `refine` hands its `curvature` on as `erasing`.
    outcome = refine(
        system,
        point,
        tangent,
        aim,
        event=DIRECTION,
        curvature=erasing,
        precision=precision,
        stride=1.0,
    )
    return not math.isnan(outcome)
