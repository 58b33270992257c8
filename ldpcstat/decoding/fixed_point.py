"""Min-sum in fixed point and Gallager's decoders, on groups of 32 frames, one to a lane.

Lanes are as narrow as the decoder's values allow, and the results do not depend on that. Frames lie
as [group, column, lane]. Any syndromes follow the columns, as −1 for a bit of 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Bits, Flags, Floats, Integers, aligned_zeros
from ldpcstat._support.errors import InputError
from ldpcstat._support.kernels.integers import (
    if_equal,
    in_lanes,
    lanes_below,
    maximum,
    minimum,
    minus,
    plus,
    scaled,
    signed,
    xor,
)
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.kernels.simd import INTEGER_LANES as LANES
from ldpcstat._support.kernels.simd import load, spread, store
from ldpcstat._support.kernels.transpose import transposed
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.decoding.specification import DECISION_MARGIN, GALLAGER_A, SCALE_STEPS, DecoderSpec

_ALL_LANES = 2**LANES - 1
_ALMOST_HALF = math.nextafter(0.5, 0)
"""Added before truncating, it rounds halves away from zero and nothing smaller."""
_POSTPONED = -1
"""In place of the iterations of a frame that is to be decoded again, among its like."""
_SPARE = 1
"""It fills a spare lane, which then holds a frame that is decoded at once."""
_SCALE_BITS = SCALE_STEPS.bit_length() - 1
_ZERO, _ONE, _MESSAGE, _OFFSET, _HIGH, _LOW = range(6)
_FLOODING, _LAYERED, _VOTING = range(3)


@by_reference
class _FixedPointGraph(NamedTuple):
    update: int
    scale: int
    """In steps of 1/32."""
    constants: Integers
    """In the lanes' own type, at the indices `_ZERO` to `_LOW`."""
    row_starts: Integers
    places: Integers
    """Of each edge's column, in `posteriors`."""
    margins: Integers
    """Of each column in Gallager's decoder A; zeros in B."""
    replies: Integers
    posteriors: Integers
    before: Integers
    """What the checks of a flooding decoder read, while their replies add up in `posteriors`."""


class FixedPointFrames(NamedTuple):
    posteriors: Integers
    """As [group, column, lane]; the others are [group, lane]."""
    iterations: Integers
    converged: Flags


class FixedPointDecoder:
    def __init__(self, matrix: ParityCheck, spec: DecoderSpec, is_layered: bool) -> None:
        self._spec = spec
        self.width = matrix.shape[1]
        degrees = matrix.column_degrees
        largest = _largest_value(spec, int(degrees.max()), is_layered)
        self.dtype = _narrowest_type(largest)
        self._is_clipped = largest > spec.posterior_limit
        if spec.is_gallagers:
            update, scale = _VOTING, spec.replies[-1]
        else:
            update, scale = (_LAYERED if is_layered else _FLOODING), spec.scale
        if spec.kind == GALLAGER_A:
            margins = (degrees - 1).clip(min=1)
        else:
            margins = np.zeros_like(degrees)
        row_starts, columns = matrix.adjacency()
        constants = [0, 1, spec.message_limit, spec.offset, largest, -largest]
        self._graph = _FixedPointGraph(
            update=update,
            scale=round(SCALE_STEPS * scale),
            constants=np.array(constants, self.dtype),
            row_starts=row_starts,
            places=(columns * LANES).astype(np.uint32),
            margins=margins,
            replies=aligned_zeros(len(columns), LANES, dtype=self.dtype),
            posteriors=aligned_zeros(self.width, LANES, dtype=self.dtype),
            before=aligned_zeros(1 if is_layered else self.width, LANES, dtype=self.dtype),
        )

    def quantised(self, llrs: Floats, syndromes: Bits | None = None) -> Integers:
        """The channel's values of these frames, as [group, column, lane]."""
        if self._spec.is_gallagers:
            llrs = np.sign(llrs)
        checks = 0 if syndromes is None else syndromes.shape[1]
        groups = math.ceil(len(llrs) / LANES)
        levels: Integers = np.empty((groups * LANES, self.width + checks), self.dtype)
        gain, limit = float(self._spec.gain), float(self._spec.channel_limit)
        precision = np.float32 if llrs.dtype == np.float32 else np.float64
        _quantise(np.ascontiguousarray(llrs, precision), gain, limit, levels)
        if syndromes is not None:
            levels[: len(llrs), self.width :] = -syndromes.view(np.int8)
        levels[len(llrs) :] = _SPARE
        return transposed(levels.reshape(groups, LANES, self.width + checks))

    def decode(self, inputs: Integers, limit: int, margins: Integers) -> FixedPointFrames:
        """`margins` are decoder B's, by iteration."""
        frames = FixedPointFrames(
            posteriors=np.empty((len(inputs), self.width, LANES), self.dtype),
            iterations=np.empty((len(inputs), LANES), np.int64),
            converged=np.zeros((len(inputs), LANES), bool),
        )
        may_postpone = len(inputs) > 1
        _decode(self._graph, inputs, limit, margins, may_postpone, frames)
        groups, lanes = np.divmod(np.flatnonzero(frames.iterations == _POSTPONED), LANES)
        if len(groups):
            slow_inputs = np.full_like(inputs[: math.ceil(len(groups) / LANES)], _SPARE)
            slow_groups, slow_lanes = np.divmod(np.arange(len(groups)), LANES)
            _move(inputs, groups, lanes, slow_inputs, slow_groups, slow_lanes)
            slow = self.decode(slow_inputs, limit, margins)
            _move(slow.posteriors, slow_groups, slow_lanes, frames.posteriors, groups, lanes)
            frames.iterations[groups, lanes] = slow.iterations[slow_groups, slow_lanes]
            frames.converged[groups, lanes] = slow.converged[slow_groups, slow_lanes]
        if self._is_clipped:
            highest = self._spec.posterior_limit
            frames.posteriors.clip(-highest, highest, out=frames.posteriors)
        return frames


def _largest_value(spec: DecoderSpec, highest_degree: int, is_layered: bool) -> int:
    """The largest number that a lane must hold."""
    largest_sum = spec.largest_sum(highest_degree)
    if spec.is_gallagers:
        return 2 * largest_sum + 3  # the received bit may weigh as much as all the votes
    largest = max(largest_sum, spec.message_limit)
    return min(largest, spec.posterior_limit) if is_layered else largest


def _narrowest_type(largest: int) -> type:
    for dtype in np.int8, np.int16, np.int32:
        if largest <= np.iinfo(dtype).max:
            return dtype
    raise InputError("the sums of this decoder need more than 32 bits")


def by_frame(groups: Integers, count: int) -> Integers:
    """From [group, column, lane] to a row for each of the first `count` frames."""
    frames = transposed(groups).reshape(-1, groups.shape[1])[:count]
    return frames.astype(np.promote_types(groups.dtype, np.int16), copy=False)


def signs_by_frame(groups: Integers, count: int) -> NDArray[np.int8]:
    """The same for the signs alone."""
    signs = (groups > 0).view(np.int8) - (groups < 0).view(np.int8)
    return transposed(signs).reshape(-1, groups.shape[1])[:count].view(np.int8)


@long_kernel
def _quantise(llrs: Floats, gain: float, limit: float, levels: Integers) -> None:
    """level = round(gain × L), held within ±limit."""
    for frame in range(len(llrs)):
        received, row = llrs[frame], levels[frame]
        for column in range(len(received)):
            value = max(-limit, min(limit, gain * received[column]))
            row[column] = np.int32(value + math.copysign(_ALMOST_HALF, value))


@long_kernel
def _move(
    source: Integers,
    groups: Integers,
    lanes: Integers,
    target: Integers,
    to_groups: Integers,
    to_lanes: Integers,
) -> None:
    """Copy frames from one set of lanes to another."""
    for i in range(len(groups)):
        source_frame = source[groups[i], :, lanes[i]]
        target_frame = target[to_groups[i], :, to_lanes[i]]
        for column in range(len(source_frame)):
            target_frame[column] = source_frame[column]


@inlined
def _absolute(vector: Any) -> Any:
    return signed(vector, vector)


@inlined
def _reply_size(smallest: Any, limit: Any, scale: int, offset: Any) -> Any:
    """max(⌊scale × min(smallest, limit)⌋ − offset, 0)"""
    size = minimum(smallest, limit)
    if scale != SCALE_STEPS:
        size = scaled(size, scale, _SCALE_BITS)
    return minus(maximum(size, offset), offset)


@inlined
def _syndrome(inputs: Integers, width: int, row: int, zero: Any) -> Any:
    return load(inputs, (width + row) * LANES) if len(inputs) > width else zero


@inlined
def _update_checks(
    graph: _FixedPointGraph, inputs: Integers, sums: Integers, is_layered: bool
) -> None:
    """Min-sum at each check in turn, with the replies added to the posteriors.

    An edge's message is q = (its column's sum) − (its last reply). Its new reply has the product
    of the other edges' signs, and the `_reply_size` of their smallest |q|.
    """
    replies, posteriors = graph.replies, graph.posteriors
    places, starts = graph.places, graph.row_starts
    zero, limit = spread(graph.constants, _ZERO), spread(graph.constants, _MESSAGE)
    high, low = spread(graph.constants, _HIGH), spread(graph.constants, _LOW)
    offset, scale = spread(graph.constants, _OFFSET), graph.scale
    stop = 0
    for row in range(len(starts) - 1):
        first, stop = stop, starts[row + 1]
        smallest = second_smallest = high
        parity = _syndrome(inputs, len(posteriors), row, zero)
        for edge in range(first, stop):
            value = minus(load(sums, places[np.uint64(edge)]), load(replies, edge * LANES))
            if is_layered:
                value = maximum(minimum(value, high), low)
            store(replies, edge * LANES, value)
            size = _absolute(value)
            parity = xor(parity, value)
            second_smallest = minimum(second_smallest, maximum(smallest, size))
            smallest = minimum(smallest, size)
        to_others = _reply_size(smallest, limit, scale, offset)
        to_smallest = _reply_size(second_smallest, limit, scale, offset)
        for edge in range(first, stop):
            value, place = load(replies, edge * LANES), places[np.uint64(edge)]
            size = if_equal(_absolute(value), smallest, to_smallest, to_others)
            reply = signed(size, xor(parity, value))
            store(replies, edge * LANES, reply)
            if is_layered:
                store(posteriors, place, maximum(minimum(plus(value, reply), high), low))
            else:
                store(posteriors, place, plus(load(posteriors, place), reply))


@helper
def _iterate(graph: _FixedPointGraph, inputs: Integers, margin: int) -> None:
    """One iteration: posterior = the channel's value + Σ replies."""
    if graph.update == _LAYERED:
        _update_checks(graph, inputs, graph.posteriors, True)
        return
    for column in range(len(graph.posteriors)):
        received = load(inputs, column * LANES)
        sums = load(graph.posteriors, column * LANES)
        if graph.update == _VOTING:
            # The received bit has one weight in votes, and another in decisions.
            in_votes = _weighted(received, graph.margins[column] or margin)
            received = _weighted(received, DECISION_MARGIN)
            sums = plus(minus(sums, received), in_votes)
        store(graph.before, column * LANES, sums)
        store(graph.posteriors, column * LANES, received)
    _update_checks(graph, inputs, graph.before, False)


@inlined
def _weighted(bits: Any, margin: int) -> Any:
    """±(2 margin − 1), which `margin` votes of ∓2 outweigh and fewer do not."""
    return signed(scaled(_absolute(bits), 2 * margin - 1, 0), bits)


@helper
def _unfinished(graph: _FixedPointGraph, inputs: Integers, busy: int) -> int:
    """The busy lanes in which a check fails or a posterior is zero."""
    posteriors, places, starts = graph.posteriors, graph.places, graph.row_starts
    zero, lanes, stop = spread(graph.constants, _ZERO), 0, 0
    for row in range(len(starts) - 1):
        first, stop = stop, starts[row + 1]
        parity = _syndrome(inputs, len(posteriors), row, zero)
        for edge in range(first, stop):
            parity = xor(parity, load(posteriors, places[np.uint64(edge)]))
        lanes |= lanes_below(parity, zero) & busy
        if lanes == busy:
            return lanes
    smallest = one = spread(graph.constants, _ONE)
    for column in range(len(posteriors)):
        value = load(posteriors, column * LANES)
        smallest = minimum(smallest, _absolute(value))
    return int(lanes | lanes_below(smallest, one) & busy)


@long_kernel
def _decode(
    graph: _FixedPointGraph,
    inputs: Integers,
    limit: int,
    margins: Integers,
    may_postpone: bool,
    frames: FixedPointFrames,
) -> None:
    """Iterate each group, and keep a frame's posteriors from the moment that its checks hold."""
    posteriors, zero = graph.posteriors, spread(graph.constants, _ZERO)
    outputs, iterations, converged = frames
    for group in range(len(inputs)):
        received, results = inputs[group], outputs[group]
        for edge in range(len(graph.replies)):
            store(graph.replies, edge * LANES, zero)
        for at in range(0, posteriors.size, LANES):
            value = load(received, at)
            if graph.update == _VOTING:
                value = _weighted(value, DECISION_MARGIN)
            store(posteriors, at, value)
        busy, busy_count = _ALL_LANES, LANES
        last_ending = 0
        for done in range(limit + 1):
            finished = busy ^ _unfinished(graph, received, busy)
            ending = finished if done < limit else busy
            if ending:
                for at in range(0, posteriors.size, LANES):
                    store(results, at, in_lanes(ending, load(posteriors, at), load(results, at)))
                for lane in range(LANES):
                    if ending >> lane & 1:
                        iterations[group, lane] = done
                        converged[group, lane] = finished >> lane & 1
                        busy_count -= 1
                busy ^= ending
                last_ending = done
            # Leave slow frames once the idle lanes have wasted what starting again would cost.
            idle_count = LANES - busy_count
            waste = min(done - last_ending, limit - done) * idle_count
            is_slow = busy_count <= idle_count and waste > (done + 2) * busy_count
            if (may_postpone and is_slow) or not busy:
                break
            _iterate(graph, received, margins[min(done, len(margins) - 1)])
        for lane in range(LANES):
            if busy >> lane & 1:
                iterations[group, lane] = _POSTPONED
