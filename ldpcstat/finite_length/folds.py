"""The folds at which a long frame can stick, each with its width; or why there are none."""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes import Code, Coupled, Protograph
from ldpcstat.codes.puncturing import without_share
from ldpcstat.finite_length.soft_mode import soft_mode
from ldpcstat.finite_length.width import width
from ldpcstat.solver.basis import Basis, rebase
from ldpcstat.solver.continuation import refine
from ldpcstat.solver.model import Model
from ldpcstat.solver.piece import Event
from ldpcstat.solver.transitions import transitions
from ldpcstat.solver.update import observe
from ldpcstat.solver.walk import CREEP

_NEAR = 0.1
"""A fold further above the threshold, in the coordinate, stops no frame that the first lets by."""
_MOST_FOLDS = 8
_CHAIN_HOPS = 5
"""No base graph of a block code has two checks that are more steps apart."""
_GOOD, _USABLE = 1e-5, 1e-2
"""Relative errors of α."""


class Fold(NamedTuple):
    coordinate: float
    width: float
    """α, in the coordinate."""
    error: float
    """Of that, relative to it."""


def no_law(model: Model, reason: str) -> InputError:
    return InputError(f"no waterfall is predicted for {model.code} on {model.channel}: {reason}")


def is_chain(code: Code) -> bool:
    whole, _ = without_share(code)
    if isinstance(whole, Protograph) and not whole.is_chain:
        touches, reached = whole.base > 0, np.eye(len(whole.base), dtype=bool)
        neighbours = touches.astype(float) @ touches.T
        for _ in range(_CHAIN_HOPS):
            reached = reached @ neighbours > 0
        return bool(((reached @ neighbours > 0) != reached).any())
    return isinstance(whole, Protograph) or (isinstance(whole, Coupled) and whole.length > 1)


def folds(model: Model) -> tuple[list[Fold], Basis]:
    """The first is the threshold. The basis is one that suits this code."""
    if is_chain(model.code):
        raise no_law(model, "a coupled chain decodes as a wave, which follows another law")
    if not model.has_ferromagnet:
        raise no_law(model, "it has an error floor at every noise level, and so no threshold")
    found = transitions(model, wants_map=False)
    spinodal, decoding = found.spinodal.coordinate, found.decoding
    if not (decoding and math.isfinite(spinodal)):
        raise no_law(model, "it has no BP threshold")
    if spinodal == model.stability:
        raise no_law(model, "stability sets its threshold, so errors fade away without a waterfall")
    if model.blank and spinodal == model.bifurcation:
        raise no_law(model, "its threshold is where BP leaves the paramagnet, which is no fold")
    minima = (it for piece in decoding.pieces for it in piece.folds.values() if it.curvature > 0)
    near: list[Event] = []
    for event in sorted(minima, key=lambda it: it.coordinate):
        is_new = not near or event.coordinate - near[-1].coordinate > 1e-6
        if is_new and event.coordinate < spinodal + _NEAR:
            near.append(event)
    if len(near) > _MOST_FOLDS:
        raise no_law(model, f"it has {len(near)} folds in a row, as a coupled chain does")
    measured = sorted(_measured(model, decoding.tracer.basis, event) for event in near)
    if not measured or abs(measured[0].coordinate - spinodal) > 1e-3:
        raise model.failure("no fold was found at its threshold")
    return [measured[0]._replace(coordinate=spinodal), *measured[1:]], decoding.tracer.basis


def _measured(model: Model, start: Basis, event: Event) -> Fold:
    """In ever finer bases, until two agree and the soft mode's eigenvalue is 1."""
    best, before, point, last = Fold(math.nan, math.nan, math.inf), start, event.point, math.nan
    for onto in [start, *([] if model.is_exact else start.finer())]:
        if onto.size == 8 and not model.is_exact:
            continue
        system, guess = model.system(onto), rebase(point, before, onto)
        for stride in 1.0, CREEP:
            point, how = guess.copy(), (event.aim, event.kind, event.curvature, 1e-6, stride)
            if not math.isnan(at := refine(system, point, np.empty_like(point), *how)):
                break
        else:
            break
        observe(system, point)
        root, measures = soft_mode(model, onto, system.values)
        alpha = width(model, onto, system.values, measures)
        error = abs(root - 1) + (0 if model.is_exact else abs(alpha / last - 1))
        before, last = onto, alpha
        if error < best.error and alpha > 0:
            best = Fold(at, float(alpha), float(error))
        if best.error < _GOOD * (10 if model.is_large else 1):
            break
    if not best.error < _USABLE:
        raise model.failure("the width of its waterfall could not be pinned down")
    return best
