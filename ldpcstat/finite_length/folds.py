"""The places where decoding of a long frame can stick, each with the width of its waterfall.

Such a place is a fold: a noise level at which the curve of fixed points of density evolution turns
back. The lowest one is the BP threshold.
"""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import InputError
from ldpcstat.codes import Code, Coupled, Protograph
from ldpcstat.codes.puncturing import without_share
from ldpcstat.finite_length.soft_mode import soft_mode
from ldpcstat.finite_length.width import width
from ldpcstat.solver.basis import Basis, rebase
from ldpcstat.solver.continuation import refine
from ldpcstat.solver.model import Model
from ldpcstat.solver.piece import Event
from ldpcstat.solver.system import System
from ldpcstat.solver.transitions import transitions
from ldpcstat.solver.update import observe
from ldpcstat.solver.walk import CREEP

_NEAR = 0.1
"""A fold further above the threshold, in the coordinate, stops no frame that the first lets by."""
_MAX_FOLDS = 8
_CHAIN_HOPS = 5
"""No base graph of a block code has two checks that are more steps apart."""
_GOOD = 1e-5
"""The relative error of α at which no finer basis is tried."""
_USABLE = 1e-2
"""The largest relative error of α that still gives a prediction."""


class Fold(NamedTuple):
    coordinate: float
    width: float
    """α, in the noise coordinate."""
    error: float
    """The relative error of `width`."""


def no_law(model: Model, reason: str) -> InputError:
    """The error for a code, channel or length that the scaling law does not cover."""
    return InputError(f"no waterfall is predicted for {model.code} on {model.channel}: {reason}")


def is_chain(code: Code) -> bool:
    """Whether the code is spatially coupled, by its kind or by the shape of its base matrix."""
    whole, _ = without_share(code)
    if isinstance(whole, Coupled):
        return whole.length > 1
    if not isinstance(whole, Protograph):
        return False
    if whole.is_chain:
        return True
    touches = whole.base > 0
    neighbours = touches.astype(float) @ touches.T
    reached = np.eye(len(whole.base), dtype=bool)
    for _ in range(_CHAIN_HOPS):
        reached = reached @ neighbours > 0
    one_hop_further = reached @ neighbours > 0
    return bool((one_hop_further != reached).any())


def folds(model: Model) -> tuple[list[Fold], Basis]:
    """The folds near the threshold, which is the first of them, and a basis that suits the code."""
    if is_chain(model.code):
        raise no_law(model, "a coupled chain decodes as a wave, which follows another law")
    if not model.has_ferromagnet:
        raise no_law(model, "it has an error floor at every noise level, and so no threshold")
    thresholds = transitions(model, wants_map=False)
    spinodal = thresholds.spinodal.coordinate
    decoding = thresholds.decoding
    if not (decoding and math.isfinite(spinodal)):
        raise no_law(model, "it has no BP threshold")
    if spinodal == model.stability:
        raise no_law(model, "stability sets its threshold, so errors fade away without a waterfall")
    if model.blank and spinodal == model.bifurcation:
        raise no_law(model, "its threshold is where BP leaves the paramagnet, which is no fold")
    events = [event for piece in decoding.pieces for event in piece.folds.values()]
    minima = [event for event in events if event.curvature > 0]
    near: list[Event] = []
    for event in sorted(minima, key=lambda event: event.coordinate):
        is_new = not near or event.coordinate - near[-1].coordinate > 1e-6
        if is_new and event.coordinate < spinodal + _NEAR:
            near.append(event)
    if len(near) > _MAX_FOLDS:
        raise no_law(model, f"it has {len(near)} folds in a row, as a coupled chain does")
    measured = sorted(_measured(model, decoding.tracer.basis, event) for event in near)
    if not measured or abs(measured[0].coordinate - spinodal) > 1e-3:
        raise model.failure("no fold was found at its threshold")
    return [measured[0]._replace(coordinate=spinodal), *measured[1:]], decoding.tracer.basis


def _measured(model: Model, start: Basis, event: Event) -> Fold:
    """Compute α in ever finer bases, until two agree and the soft mode's eigenvalue is 1."""
    best = Fold(coordinate=math.nan, width=math.nan, error=math.inf)
    bases = [start] if model.is_exact else [start, *start.finer()]
    good_enough = 10 * _GOOD if model.is_large else _GOOD
    point = event.point
    previous_basis = start
    previous_alpha = math.nan
    for basis in bases:
        if basis.size == 8 and not model.is_exact:
            continue
        system = model.system(basis)
        point, coordinate = _refined(system, rebase(point, previous_basis, basis), event)
        if math.isnan(coordinate):
            break
        observe(system, point)
        eigenvalue, measures = soft_mode(model, basis, system.values)
        alpha = width(model, basis, system.values, measures)
        error = abs(eigenvalue - 1)
        if not model.is_exact:
            error += abs(alpha / previous_alpha - 1)
        previous_basis = basis
        previous_alpha = alpha
        if error < best.error and alpha > 0:
            best = Fold(coordinate=coordinate, width=float(alpha), error=float(error))
        if best.error < good_enough:
            break
    if not best.error < _USABLE:
        raise model.failure("the width of its waterfall could not be pinned down")
    return best


def _refined(system: System, guess: Floats, event: Event) -> tuple[Floats, float]:
    """The solution at the fold, and its coordinate, which is NaN if even short strides fail."""
    for stride in 1.0, CREEP:
        point = guess.copy()
        tangent = np.empty_like(point)
        coordinate = refine(
            system, point, tangent, event.aim, event.kind, event.curvature, 1e-6, stride
        )
        if not math.isnan(coordinate):
            break
    return point, coordinate
