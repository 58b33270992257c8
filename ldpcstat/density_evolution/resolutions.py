"""The resolutions at which a decoder's density evolution is run."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.decoding.specification import SUM_PRODUCT, DecoderSpec
from ldpcstat.density_evolution.engines import BasisEngine, Engine, FixedPointEngine, GridEngine
from ldpcstat.density_evolution.iteration import Round
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.solver.basis import FLAT, FULL, basis
from ldpcstat.solver.model import Model
from ldpcstat.solver.moments import moment_basis

_COARSEST_STEP = 0.4
"""In L, for a channel whose typical ratio is 3 or more."""
_REACHES = (26, 28, 30)
"""The L at which each grid ends. They differ, so that any effect of that shows as an error."""
_FEWEST_STEPS = 24
"""Between 0 and the size at which fixed point clips."""
_TRACE_OF_ERASURES = 1e-9
"""On a lattice of odd multiples, min-sum has a fixed point that the least erasure undoes."""

_ALWAYS_EXACT_BITS = 8
_EXACT_WORK = 1.5e8
"""Pairs of levels, times ports and iterations: about five seconds for a threshold."""
_USUAL_ITERATIONS = 300
_FINE_LEVELS = 20
"""With this many levels up to the channel's typical ratio, rounding changes little."""
_ROUNDING_EFFECT = 0.1
"""A bound on what rounding does to a threshold's coordinate, times those levels."""

Ladder = list[Callable[[Round], Engine]]
"""Ever finer engines, each still to be given its round. One alone is exact."""


def ladders(question: DecodingProblem, with_erasures: bool = False) -> Iterator[Ladder]:
    """The most promising first. `with_erasures` adds a trace of them to floating-point min-sum."""
    model, rule = question.model, question.rule
    common = model, question.judged
    if question.is_monotone and model.is_exact:
        yield [partial(BasisEngine, *common, basis(8, FULL))]
    elif rule.kind == SUM_PRODUCT:
        for family in FLAT, FULL:
            yield [partial(BasisEngine, *common, basis(size, family)) for size in (24, 32, 48)]
        yield [partial(BasisEngine, *common, moment_basis(n, model.check_degree)) for n in (32, 48)]
    elif rule.is_whole and _is_affordable(question):
        yield [partial(FixedPointEngine, *common, rule)]
    elif rule.is_whole and not _is_nearly_floating(question):
        yield [partial(FixedPointEngine, *common, cut) for cut in _with_lower_limits(question)]
    else:
        erased = _TRACE_OF_ERASURES if with_erasures else 0.0
        yield [partial(GridEngine, *common, rule, erased, *grid) for grid in _grids(model, rule)]


def rounding_error(question: DecodingProblem) -> float:
    """In the coordinate: what a grid leaves out where it stands in for fixed point."""
    if question.rule.is_fixed and not _is_affordable(question) and _is_nearly_floating(question):
        return _ROUNDING_EFFECT / (question.rule.gain * _typical_ratio(question.model))
    return 0.0


def _is_affordable(question: DecodingProblem) -> bool:
    rule = question.rule
    if rule.message_limit < 2 ** (_ALWAYS_EXACT_BITS - 1):
        return True
    spread = rule.message_limit
    if not _has_certain_bits(question.model):
        spread = min(spread, math.ceil(_REACHES[-1] * rule.gain))
    iterations = _USUAL_ITERATIONS if question.iterations is None else question.iterations
    passes = question.model.code.ports * min(iterations, _USUAL_ITERATIONS)
    return rule.message_limit * spread * passes <= _EXACT_WORK


def _is_nearly_floating(question: DecodingProblem) -> bool:
    model = question.model
    levels = question.rule.gain * _typical_ratio(model)
    return levels >= _FINE_LEVELS and not _has_certain_bits(model)


def _has_certain_bits(model: Model) -> bool:
    sizes, weights = model.channel.atoms(model.channel.noise(model.shannon))
    return bool(weights[np.isinf(sizes)].sum() > 0)


def _with_lower_limits(question: DecodingProblem) -> list[DecoderSpec]:
    """Sizes far beyond any that the channel gives hardly matter. Two limits show how little."""
    rule = question.rule
    if _has_certain_bits(question.model) and not rule.is_plain_min_sum:
        raise InputError(
            f"{rule.name} has too many levels for density evolution on a channel with certain "
            f"bits, whose messages wear down through all of them. Use bits={_ALWAYS_EXACT_BITS} "
            "or fewer, or simulate"
        )
    limits = [max(_FEWEST_STEPS, math.ceil(reach * rule.gain)) for reach in _REACHES[::2]]
    if question.model.is_exact:  # only whether a message is 0 matters
        limits = [1]
    return [
        replace(rule, bits=None, channel_bits=None, limit=min(limit, rule.message_limit))
        if rule.channel_limit >= limit
        else replace(rule, limit=min(limit, rule.message_limit))
        for limit in limits
    ]


def _typical_ratio(model: Model) -> float:
    sizes, weights = model.channel.atoms(model.channel.noise(model.shannon))
    return float(weights @ sizes.clip(max=20))


def _grids(model: Model, rule: DecoderSpec) -> Iterator[tuple[Callable[[float], float], int]]:
    """Three, each with half the step of the last: the step at a noise level, and their number.

    They hit the size at which fixed point clips, or else a heavy atom, or else the offset.
    """
    channel, offset = model.channel, rule.offset / rule.gain
    sizes, weights = channel.atoms(channel.noise(model.shannon))
    step = _COARSEST_STEP * min(1.0, _typical_ratio(model) / 2)
    if rule.is_fixed and (clipping := rule.message_limit / rule.gain) < _REACHES[-1]:
        count = max(_FEWEST_STEPS, math.ceil(clipping / step))
        for halved in range(len(_REACHES)):
            yield partial(_constant, clipping / (count << halved)), count << halved
        return
    weights = weights * np.isfinite(sizes) * (sizes > step)
    if (heaviest := weights.max()) < 0.2:
        step = offset / math.ceil(offset / step) if offset > step / 2 else step
        for halved, reach in enumerate(_REACHES):
            yield (
                partial(_constant, step / 2**halved),
                math.ceil(2**halved * (reach + offset) / step),
            )
        return
    size = sizes[weights.argmax()]

    def share_of_atom(parts: int, noise: float) -> float:
        sizes, weights = channel.atoms(noise)
        return float(sizes[(weights * np.isfinite(sizes) * (sizes > 0)).argmax()]) / parts

    is_lattice = heaviest == 1 and rule.is_plain_min_sum and not model.ensemble.bias
    for halved, reach in enumerate(_REACHES):
        parts = 1 if is_lattice else math.ceil(1.5 * size / step) << halved
        yield partial(share_of_atom, parts), math.ceil(parts * reach / size) << 2 * is_lattice


def _constant(value: float, noise: float) -> float:
    return value
