"""The resolutions at which a decoder's density evolution is run."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.channels.base import Atoms, Channel
from ldpcstat.decoding.specification import SUM_PRODUCT, DecoderSpec
from ldpcstat.density_evolution.engines import BasisEngine, Engine, FixedPointEngine, GridEngine
from ldpcstat.density_evolution.iteration import Round
from ldpcstat.density_evolution.problem import DecodingProblem
from ldpcstat.solver.basis import FLAT, FULL, basis
from ldpcstat.solver.model import Model
from ldpcstat.solver.moments import moment_basis

_COARSEST_STEP = 0.4
"""The step of the first grid of LLRs. It is smaller where the channel's typical LLR is below 2."""
_GRID_ENDS = (26, 28, 30)
"""The LLR at which each grid ends. They differ, so that any effect of that shows as an error."""
_FEWEST_STEPS = 24
"""The fewest steps between 0 and the size at which fixed point clips."""
_HEAVY_ATOM = 0.2
"""A grid must hit an LLR that has at least this probability."""
_TRACE_OF_ERASURES = 1e-9
"""On a lattice of odd multiples, min-sum has a fixed point that the least erasure undoes."""

_ALWAYS_EXACT_BITS = 8
_EXACT_WORK = 1.5e8
"""The most pairs of levels, times ports and iterations: about five seconds for a threshold."""
_USUAL_ITERATIONS = 300
_FINE_LEVELS = 20
"""With this many levels up to the channel's typical LLR, rounding changes little."""
_ROUNDING_EFFECT = 0.1
"""A bound on what rounding does to a threshold's coordinate, times the number of those levels."""

Ladder = list[Callable[[Round], Engine]]
"""Ever finer engines, each still to be given its round. A ladder of one engine is exact."""


class _LlrGrid(NamedTuple):
    step_at: Callable[[float], float]
    """The step at a noise level."""
    limit: int
    """The number of steps on each side of 0."""


def ladders(problem: DecodingProblem, with_erasures: bool = False) -> Iterator[Ladder]:
    """The ladders that suit this decoder, the most promising first.

    `with_erasures` adds a trace of erased bits to floating-point min-sum.
    """
    model = problem.model
    decoder = problem.decoder
    in_basis = partial(BasisEngine, model, problem.judged)
    in_fixed_point = partial(FixedPointEngine, model, problem.judged)
    if problem.is_monotone and model.is_exact:
        yield [partial(in_basis, basis(8, FULL))]
    elif decoder.kind == SUM_PRODUCT:
        for family in FLAT, FULL:
            yield [partial(in_basis, basis(size, family)) for size in (24, 32, 48)]
        yield [partial(in_basis, moment_basis(size, model.check_degree)) for size in (32, 48)]
    elif decoder.is_whole and _is_affordable(problem):
        yield [partial(in_fixed_point, decoder)]
    elif decoder.is_whole and not _is_nearly_floating(problem):
        yield [partial(in_fixed_point, narrower) for narrower in _with_lower_limits(problem)]
    else:
        erased_share = _TRACE_OF_ERASURES if with_erasures else 0.0
        on_grid = partial(GridEngine, model, problem.judged, decoder, erased_share=erased_share)
        grids = _grids(model, decoder)
        yield [partial(on_grid, step_at=grid.step_at, limit=grid.limit) for grid in grids]


def rounding_error(problem: DecodingProblem) -> float:
    """What a grid leaves out where it stands in for fixed point, in the coordinate."""
    decoder = problem.decoder
    if decoder.is_fixed and not _is_affordable(problem) and _is_nearly_floating(problem):
        return _ROUNDING_EFFECT / (decoder.gain * _typical_llr(problem.model))
    return 0.0


def _is_affordable(problem: DecodingProblem) -> bool:
    """Whether the decoder has few enough levels to follow each of them."""
    decoder = problem.decoder
    if decoder.message_limit < 2 ** (_ALWAYS_EXACT_BITS - 1):
        return True
    used_levels = decoder.message_limit
    if not _has_certain_bits(problem.model):
        used_levels = min(used_levels, math.ceil(_GRID_ENDS[-1] * decoder.gain))
    iterations = _USUAL_ITERATIONS if problem.iterations is None else problem.iterations
    passes = problem.model.code.ports * min(iterations, _USUAL_ITERATIONS)
    return decoder.message_limit * used_levels * passes <= _EXACT_WORK


def _is_nearly_floating(problem: DecodingProblem) -> bool:
    levels = problem.decoder.gain * _typical_llr(problem.model)
    return levels >= _FINE_LEVELS and not _has_certain_bits(problem.model)


def _atoms_at_shannon_limit(model: Model) -> Atoms:
    return model.channel.atoms(model.channel.noise(model.shannon))


def _has_certain_bits(model: Model) -> bool:
    llr_sizes, weights = _atoms_at_shannon_limit(model)
    return bool(weights[np.isinf(llr_sizes)].sum() > 0)


def _typical_llr(model: Model) -> float:
    llr_sizes, weights = _atoms_at_shannon_limit(model)
    return float(weights @ llr_sizes.clip(max=20))


def _with_lower_limits(problem: DecodingProblem) -> Iterator[DecoderSpec]:
    """Sizes far beyond any that the channel gives hardly matter. Two limits show how little."""
    decoder = problem.decoder
    if _has_certain_bits(problem.model) and not decoder.is_plain_min_sum:
        raise InputError(
            f"{decoder.name} has too many levels for density evolution on a channel with certain "
            f"bits, whose messages wear down through all of them. Use bits={_ALWAYS_EXACT_BITS} "
            "or fewer, or simulate"
        )
    if problem.model.is_exact:  # only whether a message is 0 matters
        limits = [1]
    else:
        ends = _GRID_ENDS[0], _GRID_ENDS[-1]
        limits = [max(_FEWEST_STEPS, math.ceil(end * decoder.gain)) for end in ends]
    for limit in limits:
        message_limit = min(limit, decoder.message_limit)
        if decoder.channel_limit >= limit:  # the channel's values are then cut there too
            yield replace(decoder, bits=None, channel_bits=None, limit=message_limit)
        else:
            yield replace(decoder, limit=message_limit)


def _grids(model: Model, decoder: DecoderSpec) -> Iterator[_LlrGrid]:
    """Three grids, each with half the step of the last.

    They hit the size at which fixed point clips, or else a heavy atom, or else the offset.
    """
    step = _COARSEST_STEP * min(1.0, _typical_llr(model) / 2)
    clipping = decoder.message_limit / decoder.gain
    if decoder.is_fixed and clipping < _GRID_ENDS[-1]:
        return _grids_through_clipping(clipping, step)
    llr_sizes, weights = _atoms_at_shannon_limit(model)
    weights = weights * np.isfinite(llr_sizes) * (llr_sizes > step)
    if weights.max() < _HEAVY_ATOM:
        return _grids_through_offset(decoder.offset / decoder.gain, step)
    is_lattice = weights.max() == 1 and decoder.is_plain_min_sum and not model.ensemble.bias
    return _grids_through_atom(model.channel, llr_sizes[weights.argmax()], step, is_lattice)


def _grids_through_clipping(clipping: float, step: float) -> Iterator[_LlrGrid]:
    coarsest_limit = max(_FEWEST_STEPS, math.ceil(clipping / step))
    for halvings in range(len(_GRID_ENDS)):
        limit = coarsest_limit * 2**halvings
        yield _LlrGrid(step_at=partial(_constant, clipping / limit), limit=limit)


def _grids_through_offset(offset: float, step: float) -> Iterator[_LlrGrid]:
    if offset > step / 2:
        step = offset / math.ceil(offset / step)
    for halvings, end in enumerate(_GRID_ENDS):
        limit = math.ceil(2**halvings * (end + offset) / step)
        yield _LlrGrid(step_at=partial(_constant, step / 2**halvings), limit=limit)


def _grids_through_atom(
    channel: Channel, atom: float, step: float, is_lattice: bool
) -> Iterator[_LlrGrid]:
    """On a lattice every message is a multiple of the atom, so one step to the atom is exact."""
    for halvings, end in enumerate(_GRID_ENDS):
        if is_lattice:
            steps_to_atom = 1
            limit = 4 * math.ceil(end / atom)
        else:
            steps_to_atom = math.ceil(1.5 * atom / step) * 2**halvings
            limit = math.ceil(steps_to_atom * end / atom)
        yield _LlrGrid(step_at=partial(_share_of_atom, channel, steps_to_atom), limit=limit)


def _share_of_atom(channel: Channel, parts: int, noise: float) -> float:
    """The likeliest finite LLR above 0 at this noise level, divided by `parts`."""
    llr_sizes, weights = channel.atoms(noise)
    likeliest = (weights * np.isfinite(llr_sizes) * (llr_sizes > 0)).argmax()
    return float(llr_sizes[likeliest]) / parts


def _constant(value: float, noise: float) -> float:
    return value
