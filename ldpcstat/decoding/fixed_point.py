"""Min-sum in fixed point and Gallager's decoders, on groups of 32 frames, one to a lane.

Lanes are as narrow as the decoder's values allow, and the results do not depend on that. Frames lie
as [group, column, lane].
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers, aligned_zeros
from ldpcstat._support.errors import InputError
from ldpcstat._support.kernels.integers import (
    either,
    if_equal,
    in_lanes,
    lanes_below,
    least,
    minus,
    most,
    plus,
    scaled,
    signed,
)
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.kernels.simd import INTEGER_LANES as LANES
from ldpcstat._support.kernels.simd import load, spread, store
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.decoding.specification import DECISION_MARGIN, GALLAGER_A, SCALE_STEPS, DecoderSpec

_ALL = 2**LANES - 1
_HALF = math.nextafter(0.5, 0)
"""Added before truncating, it rounds halves away from zero and nothing smaller."""
_LEFT = -1
"""In place of the iterations of a frame that is to be decoded again, among its like."""
_SCALE_BITS = SCALE_STEPS.bit_length() - 1
_ZERO, _ONE, _MESSAGE, _OFFSET, _HIGH, _LOW = range(6)
_FLOODING, _LAYERED, _VOTING = range(3)


@by_reference
class _FixedPointGraph(NamedTuple):
    style: int
    scale: int
    constants: Integers
    row_starts: Integers
    places: Integers
    """Of each edge's column, in `posteriors`."""
    margins: Integers
    """Of each column in Gallager's decoder A; zeros in B."""
    replies: Integers
    posteriors: Integers
    before: Integers
    """What the checks of a flooding decoder read, while their replies add up in `posteriors`."""


class FixedPointDecoder:
    def __init__(self, matrix: ParityCheck, rule: DecoderSpec, is_layered: bool) -> None:
        self._rule, degrees = rule, matrix.column_degrees
        largest = rule.largest_sum(int(degrees.max()))
        largest = 2 * largest + 3 if rule.is_gallagers else max(largest, rule.message_limit)
        largest = min(largest, rule.posterior_limit) if is_layered else largest
        kinds = (kind for kind in (np.int8, np.int16, np.int32) if largest <= np.iinfo(kind).max)
        if not (dtype := next(kinds, None)):
            raise InputError("the sums of this decoder need more than 32 bits")
        self.dtype: type = dtype
        self._is_clipped = largest > rule.posterior_limit
        (starts, columns), self.width = matrix.adjacency(), matrix.shape[1]
        self._graph = _FixedPointGraph(
            _VOTING if rule.is_gallagers else int(is_layered),
            round(SCALE_STEPS * (rule.replies[-1] if rule.is_gallagers else rule.scale)),
            np.array([0, 1, rule.message_limit, rule.offset, largest, -largest], dtype),
            starts,
            (columns * LANES).astype(np.uint32),
            (degrees - 1).clip(min=1) * (rule.kind == GALLAGER_A),
            aligned_zeros(len(columns), LANES, dtype=dtype),
            aligned_zeros(self.width, LANES, dtype=dtype),
            aligned_zeros(1 if is_layered else self.width, LANES, dtype=dtype),
        )

    def quantised(self, ratios: Floats) -> Integers:
        """Spare lanes get a frame that is decoded at once."""
        groups: Integers = np.ones((-(-len(ratios) // LANES), self.width, LANES), self.dtype)
        heard = np.ascontiguousarray(np.sign(ratios) if self._rule.is_gallagers else ratios, float)
        _quantise(heard, float(self._rule.gain), float(self._rule.channel_limit), groups)
        return groups

    def decode(self, inputs: Integers, limit: int, margins: Integers) -> tuple[Integers, Integers]:
        """Posteriors, and iterations as [group, lane]. `margins` are decoder B's, by iteration."""
        outputs, spent = np.empty_like(inputs), np.empty((len(inputs), LANES), np.int64)
        _decode(self._graph, inputs, limit, margins, len(inputs) > 1, outputs, spent)
        groups, lanes = np.divmod(np.flatnonzero(spent == _LEFT), LANES)
        if len(groups):
            packed: Integers = np.ones((-(-len(groups) // LANES), self.width, LANES), self.dtype)
            places = np.divmod(np.arange(len(groups)), LANES)
            _move(inputs, groups, lanes, packed, *places)
            again, counts = self.decode(packed, limit, margins)
            _move(again, *places, outputs, groups, lanes)
            spent[groups, lanes] = counts[places]
        if self._is_clipped:
            outputs.clip(-self._rule.posterior_limit, self._rule.posterior_limit, out=outputs)
        return outputs, spent


def by_frame(groups: Integers, count: int) -> Integers:
    frames = np.empty((count, groups.shape[1]), np.promote_types(groups.dtype, np.int16))
    _unpack(groups, frames)
    return frames


@long_kernel
def _quantise(ratios: Floats, gain: float, limit: float, groups: Integers) -> None:
    for first in range(0, len(ratios), LANES):
        for start in range(0, ratios.shape[1], 256):  # a stretch of all lanes stays in the cache
            for lane in range(min(LANES, len(ratios) - first)):
                heard, group = ratios[first + lane, start : start + 256], groups[first // LANES]
                for column in range(len(heard)):
                    value = max(-limit, min(limit, gain * heard[column]))
                    group[np.uint64(start + column), lane] = value + math.copysign(_HALF, value)


@long_kernel
def _unpack(groups: Integers, frames: Integers) -> None:
    for start in range(0, frames.shape[1], 256):
        for frame in range(len(frames)):
            part, group = frames[frame, start : start + 256], groups[frame // LANES, start:]
            for column in range(len(part)):
                part[column] = group[column, frame & LANES - 1]


@long_kernel
def _move(
    source: Integers,
    groups: Integers,
    lanes: Integers,
    target: Integers,
    to_groups: Integers,
    to_lanes: Integers,
) -> None:
    for i in range(len(groups)):
        taken, given = source[groups[i], :, lanes[i]], target[to_groups[i], :, to_lanes[i]]
        for column in range(len(taken)):
            given[column] = taken[column]


@inlined
def _reply_size(smallest: Any, limit: Any, scale: int, offset: Any) -> Any:
    size = least(smallest, limit)
    if scale != SCALE_STEPS:
        size = scaled(size, scale, _SCALE_BITS)
    return minus(most(size, offset), offset)


@inlined
def _rows(graph: _FixedPointGraph, heard: Integers, is_layered: bool) -> None:
    replies, posteriors, places, starts = (
        graph.replies,
        graph.posteriors,
        graph.places,
        graph.row_starts,
    )
    zero, limit = spread(graph.constants, _ZERO), spread(graph.constants, _MESSAGE)
    high, low = spread(graph.constants, _HIGH), spread(graph.constants, _LOW)
    offset, scale, stop = spread(graph.constants, _OFFSET), graph.scale, 0
    for row in range(len(starts) - 1):
        first, stop = stop, starts[row + 1]
        smallest, second, parity = high, high, zero
        for edge in range(first, stop):
            value = minus(load(heard, places[np.uint64(edge)]), load(replies, edge * LANES))
            if is_layered:
                value = most(least(value, high), low)
            store(replies, edge * LANES, value)
            size, parity = signed(value, value), either(parity, value)
            smallest, second = least(smallest, size), least(second, most(smallest, size))
        usual, other = (
            _reply_size(smallest, limit, scale, offset),
            _reply_size(second, limit, scale, offset),
        )
        for edge in range(first, stop):
            value, place = load(replies, edge * LANES), places[np.uint64(edge)]
            size = if_equal(signed(value, value), smallest, other, usual)
            reply = signed(size, either(parity, value))
            store(replies, edge * LANES, reply)
            if is_layered:
                store(posteriors, place, most(least(plus(value, reply), high), low))
            else:
                store(posteriors, place, plus(load(posteriors, place), reply))


@helper
def _iterate(graph: _FixedPointGraph, inputs: Integers, margin: int) -> None:
    if graph.style == _LAYERED:
        _rows(graph, graph.posteriors, True)
        return
    for column in range(len(inputs)):
        heard, sums = load(inputs, column * LANES), load(graph.posteriors, column * LANES)
        if graph.style == _VOTING:  # the received bit has one weight in votes, another in decisions
            weight, decided = 2 * (graph.margins[column] or margin) - 1, _decisive(heard)
            sums = plus(
                minus(sums, decided), signed(scaled(signed(heard, heard), weight, 0), heard)
            )
            heard = decided
        store(graph.before, column * LANES, sums)
        store(graph.posteriors, column * LANES, heard)
    _rows(graph, graph.before, False)


@inlined
def _decisive(bits: Any) -> Any:
    return signed(scaled(signed(bits, bits), 2 * DECISION_MARGIN - 1, 0), bits)


@helper
def _unfinished(graph: _FixedPointGraph, busy: int) -> int:
    """The busy lanes in which a check fails or a posterior is zero."""
    posteriors, places, starts = graph.posteriors, graph.places, graph.row_starts
    zero, lanes, stop = spread(graph.constants, _ZERO), 0, 0
    for row in range(len(starts) - 1):
        first, stop, parity = stop, starts[row + 1], zero
        for edge in range(first, stop):
            parity = either(parity, load(posteriors, places[np.uint64(edge)]))
        lanes |= lanes_below(parity, zero) & busy
        if lanes == busy:
            return lanes
    smallest = one = spread(graph.constants, _ONE)
    for column in range(len(posteriors)):
        value = load(posteriors, column * LANES)
        smallest = least(smallest, signed(value, value))
    return int(lanes | lanes_below(smallest, one) & busy)


@long_kernel
def _decode(
    graph: _FixedPointGraph,
    inputs: Integers,
    limit: int,
    margins: Integers,
    may_leave: bool,
    outputs: Integers,
    spent: Integers,
) -> None:
    posteriors, zero = graph.posteriors, spread(graph.constants, _ZERO)
    for group in range(len(inputs)):
        heard, kept = inputs[group], outputs[group]
        for edge in range(len(graph.replies)):
            store(graph.replies, edge * LANES, zero)
        for at in range(0, posteriors.size, LANES):
            value = load(heard, at)
            store(posteriors, at, _decisive(value) if graph.style == _VOTING else value)
        busy, count, latest = _ALL, LANES, 0
        for done in range(limit + 1):
            ending = busy ^ _unfinished(graph, busy) if done < limit else busy
            if ending:
                for at in range(0, posteriors.size, LANES):
                    store(kept, at, in_lanes(ending, load(posteriors, at), load(kept, at)))
                for lane in range(LANES):
                    if ending >> lane & 1:
                        spent[group, lane], count = done, count - 1
                busy, latest = busy ^ ending, done
            # Leave slow frames once the idle lanes have wasted what starting again would cost.
            wasted, left = (done - latest) * (LANES - count), (limit - done) * (LANES - count)
            is_slow = may_leave and 2 * count <= LANES and min(wasted, left) > (done + 2) * count
            if is_slow or not busy:
                break
            _iterate(graph, heard, margins[min(done, len(margins) - 1)])
        for lane in range(LANES):
            if busy >> lane & 1:
                spent[group, lane] = _LEFT
