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

# Why a walk ended.
FULL, TOO_NOISY, NOISELESS, FERROMAGNET, STUCK, OUTSIDE = range(6)
# What to look for between two points.
FOLD, ZERO_ENTROPY, NOISE, SOLUTION, DIRECTION = range(5)

_SMALLEST_STEP = 1e-7
_CORNER_STEP = 1e-4
_BORDER_STEP = 3e-3
"""A walk that leaves the densities within a step this short has reached their border."""
_RIPPLE = 1e-4
"""Ripples of the noise below this share of the precision are not resolved: the curve is level."""


@helper
def _along(system: System, aim: Floats, vector: Floats) -> float:
    edges = len(system.outputs)
    result = aim[edges] * vector[system.size]
    for edge in range(edges):
        result += aim[edge] * edge_entropy(system, vector, edge)
    return float(result)


@helper
def _length(system: System, vector: Floats, scale: float, unit: float) -> float:
    """The largest change of an edge entropy, relative to `scale`, or of the noise, to `unit`.

    The weights count too: near the paramagnet they change far faster than the entropy does.
    """
    length = abs(vector[system.size]) / unit
    for i in range(system.size):
        length = max(length, abs(vector[i]) / 3)
    for edge in range(len(system.outputs)):
        length = max(length, abs(edge_entropy(system, vector, edge)) / scale)
    return float(length)


@helper
def _aim_along(system: System, vector: Floats, scale: float, unit: float, aim: Floats) -> None:
    edges = len(system.outputs)
    for edge in range(edges):
        aim[edge] = edge_entropy(system, vector, edge) / (scale * scale)
    aim[edges] = vector[system.size] / (unit * unit)
    advance = _along(system, aim, vector)
    for i in range(edges + 1):
        aim[i] /= advance


@inlined
def _cubic_slope(rise: float, first: float, last: float, s: float) -> float:
    """The slope of the cubic on [0, 1] that has this rise and these slopes at its ends."""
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
    """Pseudo-arclength steps from row 0 into the later rows: (rows used, why it ended, next step).

    `bounds` is the lowest, a central and the highest noise coordinate, the floor of the edge
    entropies, and a total entropy so small that the walk may end some way above that floor.
    """
    size, width = system.size, points.shape[1]
    lowest, centre, highest, floor, negligible = bounds
    gap, count = system.scratch[STEP], 1
    while count < len(points):
        point, tangent = points[count - 1], tangents[count - 1]
        new, new_tangent = points[count], tangents[count]
        scale, unit = largest_entropy(system, point), max(1.0, abs(point[size] - centre))
        faded = count > 1 and max(abs(entropies[count - 2]), abs(entropies[count - 1])) < negligible
        if scale < floor or (faded and (scale < 200 * floor or point[size] > centre + 1)):
            return count, FERROMAGNET, step
        if point[size] >= highest and tangent[size] > 0:
            return count, TOO_NOISY, step
        if point[size] <= lowest and tangent[size] < 0:
            return count, NOISELESS, step
        if step < _SMALLEST_STEP:
            return count, STUCK, step
        assign(tangent, 0, 1 / _length(system, tangent, scale, unit), tangent, 0, width)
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
        assign(gap, 0, 1.0, new_tangent, 0, width)
        add(gap, 0, -1.0, tangent, 0, width)
        bend = _length(system, gap, scale, unit)
        assign(gap, 0, 1 / step, new, 0, width)
        add(gap, 0, -1 / step, point, 0, width)
        rise, first, last = gap[size], tangent[size], new_tangent[size]
        add(gap, 0, -1.0, tangent, 0, width)
        bend = max(bend, 2 * _length(system, gap, scale, unit))
        # A nearly level curve hardly bends, yet can hide a pair of folds within one step.
        wobble = abs(rise - (first + last) / 2)
        hides_folds = (
            wobble > 0.1 * max(abs(first), abs(last)) and wobble * step > _RIPPLE * precision
        )
        if (bend > 0.6 or hides_folds) and (step > _CORNER_STEP or not bend < 30):
            step /= 2
            continue
        entropies[count] = finish(system)
        count += 1
        step = min(longest_step, step * min(2.0, max(0.7, 0.35 / (bend + 1e-9))))
    return count, FULL, step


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

    `aim` is set to advance by one between them. `target` is the noise coordinate to look for or,
    for ZERO_ENTROPY, the share of the way at which to look.
    """
    size, width = system.size, len(point)
    assign(point, 0, 1.0, points, width, width)
    add(point, 0, -1.0, points, 0, width)
    _aim_along(system, point, largest_entropy(system, points[0]), 1.0, aim)
    to_first, to_last = 1 / _along(system, aim, tangents[0]), 1 / _along(system, aim, tangents[1])
    rise, first, last = point[size], tangents[0, size] * to_first, tangents[1, size] * to_last
    wanted = target - points[0, size]
    low, high, s = 0.0, 1.0, target
    for _ in range(0 if event == ZERO_ENTROPY else 40):
        s = (low + high) / 2
        if event == FOLD:
            before = _cubic_slope(rise, first, last, s) * (first - last) > 0
        else:
            value = s * (rise * s * (3 - 2 * s) + (1 - s) * (first * (1 - s) - last * s))
            before = (wanted - value) * rise > 0
        low, high = (s, high) if before else (low, s)
    assign(point, 0, s * s * (3 - 2 * s), point, 0, width)
    add(point, 0, 1.0, points, 0, width)
    add(point, 0, s * (1 - s) * (1 - s) * to_first, tangents, 0, width)
    add(point, 0, -s * s * (1 - s) * to_last, tangents, width, width)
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

    Each round goes the share `stride` of the way.
    """
    if event == DIRECTION:
        return 0.0 if direction(system, point, aim, precision, tangent, curvature) else math.nan
    size, shift, slope = system.size, 0.0, 0.0
    behind, ahead, position = -math.inf, math.inf, 0.0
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
        behind, ahead = (position, ahead) if shift > 0 else (behind, position)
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
    return not math.isnan(refine(system, point, point, aim, SOLUTION, 0.0, precision, 1.0))


def find_tangent(
    system: System, point: Floats, aim: Floats, precision: float, tangent: Floats, erasing: float
) -> bool:
    """As `newton.direction`."""
    return not math.isnan(refine(system, point, tangent, aim, DIRECTION, erasing, precision, 1.0))
