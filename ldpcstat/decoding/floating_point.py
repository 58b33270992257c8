"""Sum-product and min-sum on 16 frames at once, in single precision.

Sum-product needs no transcendental function here. A variable multiplies likelihood ratios and sends
tanh(L/2); a check multiplies those and sends a likelihood ratio. Single precision caps a check's
message at |L| = 16.6. Min-sum works on L itself. A lane takes the next frame as soon as it is done.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Floats, Integers, aligned_zeros
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.simd import FLOAT_LANES as LANES
from ldpcstat._support.kernels.simd import (
    below,
    choose,
    larger,
    load,
    load_wide,
    magnitude,
    narrow,
    smaller,
    splat,
    spread,
    store,
    widen,
    with_sign,
)
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.decoding.specification import MIN_SUM, DecoderSpec

Singles = NDArray[np.float32]

_ALMOST_ONE = 1 - 2.0**-23
_LARGEST_RATIO = 1e30
_LARGEST_SUM = 1e9


class _FloatingPointGraph(NamedTuple):
    """Edges are numbered row by row."""

    row_starts: Integers
    edge_columns: Integers
    column_starts: Integers
    column_edges: Integers
    messages: Singles
    priors: Singles
    beliefs: Singles
    sums: Floats
    """The posteriors of a layered decoder, which must not lose what it will take out again."""
    prefixes: Singles
    negative: NDArray[np.uint16]
    positive: NDArray[np.uint16]
    undecided: Singles
    """The lowest and the highest belief that decides nothing."""


class FloatingPointDecoder:
    def __init__(self, matrix: ParityCheck, rule: DecoderSpec, is_layered: bool) -> None:
        self._rule, self._is_layered, self.is_min_sum = rule, is_layered, rule.kind == MIN_SUM
        (starts, columns), width = matrix.adjacency(), matrix.shape[1]
        self._graph = _FloatingPointGraph(
            starts,
            columns.astype(np.int32),
            np.append(0, matrix.column_degrees.cumsum()),
            columns.argsort(kind="stable").astype(np.int32),
            aligned_zeros(len(columns), LANES, dtype=np.float32),
            aligned_zeros(width, LANES, dtype=np.float32),
            aligned_zeros(width, LANES, dtype=np.float32),
            aligned_zeros(width if is_layered else 1, LANES),
            aligned_zeros(matrix.row_degrees.max(), LANES, dtype=np.float32),
            np.zeros(width, np.uint16),
            np.zeros(width, np.uint16),
            np.full(2, 0 if self.is_min_sum else 1, np.float32),
        )

    @property
    def undecided(self) -> Singles:
        return self._graph.undecided

    def allow_for_rounding(self, size: float) -> None:
        """Let sum-product leave a bit undecided if its |L| is below this.

        Odds of x and 1/x do not cancel exactly, and what is left would favour one word in a tie.
        """
        if not self.is_min_sum:
            self._graph.undecided[:] = np.exp([-size, size])

    def decode(self, ratios: Floats, limit: int) -> tuple[Singles, Integers]:
        """The posteriors, as L in min-sum and as e^L in sum-product; and the iterations."""
        frames, rule = np.array(ratios, np.float32, order="C"), self._rule
        if not self.is_min_sum:
            np.exp(frames.clip(-69, 69, out=frames), out=frames)
        else:
            frames *= np.float32(rule.gain)
            frames.clip(-_LARGEST_SUM, _LARGEST_SUM, out=frames)
        spent, lanes = np.zeros(len(frames), np.int64), np.empty(LANES, np.int64)
        scale = float(rule.scale) * self.is_min_sum
        _decode(
            self._graph, frames, scale, float(rule.offset), self._is_layered, limit, lanes, spent
        )
        return frames, spent


@inlined
def _constant(value: float) -> Any:
    return splat(np.float32(value))


@inlined
def _within(vector: Any, low: Any, high: Any) -> Any:
    return smaller(larger(vector, low), high)


@inlined
def _decide(
    graph: _FloatingPointGraph, column: int, belief: Any, lowest: Any, highest: Any
) -> None:
    store(graph.beliefs, column * LANES, belief)
    graph.negative[column], graph.positive[column] = below(belief, lowest), below(highest, belief)


@inlined
def _wide_range() -> tuple[Any, Any]:
    """1e±240: room for many saturated messages that disagree."""
    low, high = widen(_constant(1 / _LARGEST_RATIO)), widen(_constant(_LARGEST_RATIO))
    for _ in range(3):
        low, high = low * low, high * high
    return low, high


@helper
def _update_variables(graph: _FloatingPointGraph, fresh: int, min_sum: bool) -> None:
    messages, edges = graph.messages, graph.column_edges
    neutral = _constant(0.0 if min_sum else 1.0)
    low, high = _constant(1 / _LARGEST_RATIO), _constant(_LARGEST_RATIO)
    wide_low, wide_high = _wide_range()
    lowest, highest = spread(graph.undecided, 0), spread(graph.undecided, 1)
    for column in range(len(graph.negative)):
        first, stop = graph.column_starts[column], graph.column_starts[column + 1]
        belief = load(graph.priors, column * LANES)
        if min_sum:
            for i in range(first, stop):
                belief = belief + choose(fresh, neutral, load(messages, edges[i] * LANES))
        else:
            product = widen(belief)
            for i in range(first, stop):
                incoming = choose(fresh, neutral, load(messages, edges[i] * LANES))
                product = _within(product * widen(incoming), wide_low, wide_high)
            belief = _within(narrow(product), low, high)
        _decide(graph, column, belief, lowest, highest)
        for i in range(first, stop):
            incoming = choose(fresh, neutral, load(messages, edges[i] * LANES))
            outgoing = belief - incoming
            store(
                messages, edges[i] * LANES, outgoing if min_sum else outgoing / (belief + incoming)
            )


@inlined
def _at_check(first: Any, second: Any, min_sum: bool) -> Any:
    product = first * second
    return with_sign(smaller(magnitude(first), magnitude(second)), product) if min_sum else product


@inlined
def _update_check(
    graph: _FloatingPointGraph, row: int, scale: float, offset: float, min_sum: bool
) -> None:
    messages, one, factor = graph.messages, _constant(1.0), _constant(scale)
    first, stop = graph.row_starts[row], graph.row_starts[row + 1]
    running = certain = _constant(_LARGEST_SUM if min_sum else _ALMOST_ONE)
    for edge in range(first, stop):
        store(graph.prefixes, (edge - first) * LANES, running)
        running = _at_check(running, load(messages, edge * LANES), min_sum)
    running = certain if min_sum else one
    for edge in range(stop - 1, first - 1, -1):
        reply = _at_check(load(graph.prefixes, (edge - first) * LANES), running, min_sum)
        running = _at_check(running, load(messages, edge * LANES), min_sum)
        reply = reply * factor if min_sum else (one + reply) / (one - reply)
        if offset:
            reply = reply - _within(reply, _constant(-offset), _constant(offset))
        store(messages, edge * LANES, reply)


@helper
def _update_checks(graph: _FloatingPointGraph, scale: float, offset: float) -> None:
    for row in range(len(graph.row_starts) - 1):
        if not scale:
            _update_check(graph, row, 0.0, 0.0, False)
        elif offset:
            _update_check(graph, row, scale, offset, True)
        else:
            _update_check(graph, row, scale, 0.0, True)


@helper
def _read_sums(graph: _FloatingPointGraph, fresh: int, min_sum: bool) -> None:
    lowest, highest = spread(graph.undecided, 0), spread(graph.undecided, 1)
    high = _constant(_LARGEST_RATIO)
    low = _constant(-_LARGEST_RATIO if min_sum else 1 / _LARGEST_RATIO)
    for column in range(len(graph.negative)):
        prior = widen(load(graph.priors, column * LANES))
        belief = choose(fresh, prior, load_wide(graph.sums, column * LANES))
        store(graph.sums, column * LANES, belief)
        _decide(graph, column, _within(narrow(belief), low, high), lowest, highest)


@helper
def _update_layers(graph: _FloatingPointGraph, fresh: int, scale: float, offset: float) -> None:
    messages, sums, min_sum, one = graph.messages, graph.sums, scale > 0, _constant(1.0)
    neutral, (low, high) = _constant(0.0 if min_sum else 1.0), _wide_range()
    for row in range(len(graph.row_starts) - 1):
        for edge in range(graph.row_starts[row], graph.row_starts[row + 1]):
            place = graph.edge_columns[edge] * LANES
            belief = load_wide(sums, place)
            reply = widen(choose(fresh, neutral, load(messages, edge * LANES)))
            rest = belief - reply if min_sum else belief / reply
            store(sums, place, rest)
            value = smaller(narrow(rest), _constant(_LARGEST_RATIO))
            store(messages, edge * LANES, value if min_sum else (value - one) / (value + one))
        _update_check(graph, row, scale, offset, min_sum)
        for edge in range(graph.row_starts[row], graph.row_starts[row + 1]):
            place = graph.edge_columns[edge] * LANES
            rest, wide = load_wide(sums, place), widen(load(messages, edge * LANES))
            store(sums, place, rest + wide if min_sum else _within(rest * wide, low, high))


@helper
def _unfinished(graph: _FloatingPointGraph, busy: int) -> int:
    """The busy lanes in which a check fails or a bit is undecided."""
    lanes = 0
    for row in range(len(graph.row_starts) - 1):
        parity = 0
        for edge in range(graph.row_starts[row], graph.row_starts[row + 1]):
            parity ^= int(graph.negative[graph.edge_columns[edge]])
        lanes |= parity & busy
        if lanes == busy:
            return lanes
    for column in range(len(graph.negative)):
        lanes |= busy & ~int(graph.negative[column] | graph.positive[column])
    return lanes


@long_kernel
def _decode(
    graph: _FloatingPointGraph,
    frames: Singles,
    scale: float,
    offset: float,
    is_layered: bool,
    limit: int,
    lane_frames: Integers,
    iterations: Integers,
) -> None:
    """Each frame's posteriors take its place."""
    busy, waiting = 0, 0
    while busy or waiting < len(frames):
        fresh = 0
        for lane in range(LANES):
            if not busy >> lane & 1 and waiting < len(frames):
                for column in range(frames.shape[1]):
                    graph.priors[column, lane] = frames[waiting, column]
                lane_frames[lane], waiting, fresh = waiting, waiting + 1, fresh | 1 << lane
        idle = ~busy
        if is_layered:
            _read_sums(graph, idle, scale > 0)
        else:
            _update_variables(graph, idle, scale > 0)
        busy |= fresh
        unfinished = _unfinished(graph, busy)
        for lane in range(LANES):
            if busy >> lane & 1:
                frame = lane_frames[lane]
                if unfinished >> lane & 1 and iterations[frame] < limit:
                    iterations[frame] += 1
                    continue
                for column in range(frames.shape[1]):
                    frames[frame, column] = graph.beliefs[column, lane]
                busy ^= 1 << lane
        if busy and is_layered:
            _update_layers(graph, idle, scale, offset)
        elif busy:
            _update_checks(graph, scale, offset)
