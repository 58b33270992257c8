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
_LARGEST_ODDS = 1e30
_LARGEST_LLR = 69
"""The logarithm of the largest odds."""
_LARGEST_SUM = 1e9
_SUM_PRODUCT_SCALE = 0.0
"""The kernels take a scale of 0 to mean sum-product."""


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
    """At each edge of one check, the combination of the messages before it."""
    negative: NDArray[np.uint16]
    """For each column, a bit for each lane that decides on a 1; `positive` has those for a 0."""
    positive: NDArray[np.uint16]
    undecided: Singles
    """The lowest and the highest belief that decides nothing."""


class FloatingPointDecoder:
    def __init__(self, matrix: ParityCheck, spec: DecoderSpec, is_layered: bool) -> None:
        self._spec = spec
        self._is_layered = is_layered
        self.is_min_sum = spec.kind == MIN_SUM
        row_starts, columns = matrix.adjacency()
        width = matrix.shape[1]
        self._graph = _FloatingPointGraph(
            row_starts=row_starts,
            edge_columns=columns.astype(np.int32),
            column_starts=np.append(0, matrix.column_degrees.cumsum()),
            column_edges=columns.argsort(kind="stable").astype(np.int32),
            messages=aligned_zeros(len(columns), LANES, dtype=np.float32),
            priors=aligned_zeros(width, LANES, dtype=np.float32),
            beliefs=aligned_zeros(width, LANES, dtype=np.float32),
            sums=aligned_zeros(width if is_layered else 1, LANES),
            prefixes=aligned_zeros(matrix.row_degrees.max(), LANES, dtype=np.float32),
            negative=np.zeros(width, np.uint16),
            positive=np.zeros(width, np.uint16),
            undecided=np.full(2, 0 if self.is_min_sum else 1, np.float32),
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

    def decode(self, llrs: Floats, limit: int) -> tuple[Singles, Integers]:
        """The posteriors, as L in min-sum and as e^L in sum-product; and the iterations."""
        frames = np.array(llrs, np.float32, order="C")
        if self.is_min_sum:
            frames *= np.float32(self._spec.gain)
            frames.clip(-_LARGEST_SUM, _LARGEST_SUM, out=frames)
        else:
            np.exp(frames.clip(-_LARGEST_LLR, _LARGEST_LLR, out=frames), out=frames)
        scale = float(self._spec.scale) if self.is_min_sum else _SUM_PRODUCT_SCALE
        offset = float(self._spec.offset)
        iterations = np.zeros(len(frames), np.int64)
        lanes = np.empty(LANES, np.int64)
        _decode(self._graph, frames, scale, offset, self._is_layered, limit, lanes, iterations)
        return frames, iterations


@inlined
def _constant(value: float) -> Any:
    return splat(np.float32(value))


@inlined
def _clipped(vector: Any, low: Any, high: Any) -> Any:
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
    low, high = widen(_constant(1 / _LARGEST_ODDS)), widen(_constant(_LARGEST_ODDS))
    for _ in range(3):
        low, high = low * low, high * high
    return low, high


@helper
def _update_variables(graph: _FloatingPointGraph, fresh: int, is_min_sum: bool) -> None:
    """L = prior + Σ replies, and each edge sends L − its own reply.

    In sum-product, with the belief b = e^L and the reply r as odds, that is (b − r)/(b + r) as a
    tanh. The lanes in the mask `fresh` hold new frames, which have had no replies.
    """
    messages, edges = graph.messages, graph.column_edges
    neutral = _constant(0.0 if is_min_sum else 1.0)
    low, high = _constant(1 / _LARGEST_ODDS), _constant(_LARGEST_ODDS)
    wide_low, wide_high = _wide_range()
    lowest, highest = spread(graph.undecided, 0), spread(graph.undecided, 1)
    for column in range(len(graph.negative)):
        first, stop = graph.column_starts[column], graph.column_starts[column + 1]
        belief = load(graph.priors, column * LANES)
        if is_min_sum:
            for i in range(first, stop):
                belief = belief + choose(fresh, neutral, load(messages, edges[i] * LANES))
        else:
            product = widen(belief)
            for i in range(first, stop):
                incoming = choose(fresh, neutral, load(messages, edges[i] * LANES))
                product = _clipped(product * widen(incoming), wide_low, wide_high)
            belief = _clipped(narrow(product), low, high)
        _decide(graph, column, belief, lowest, highest)
        for i in range(first, stop):
            incoming = choose(fresh, neutral, load(messages, edges[i] * LANES))
            outgoing = belief - incoming
            if not is_min_sum:
                outgoing = outgoing / (belief + incoming)
            store(messages, edges[i] * LANES, outgoing)


@inlined
def _at_check(first: Any, second: Any, is_min_sum: bool) -> Any:
    """sign(a b) min(|a|, |b|) in min-sum; the product of the two tanh in sum-product."""
    product = first * second
    if is_min_sum:
        return with_sign(smaller(magnitude(first), magnitude(second)), product)
    return product


@inlined
def _update_check(
    graph: _FloatingPointGraph, row: int, scale: float, offset: float, is_min_sum: bool
) -> None:
    """Each edge gets the combination t of the other edges, by a pass forwards and one back.

    Sum-product replies with the odds (1 + t)/(1 − t), and min-sum with scale × t, less the offset.
    """
    messages, one, factor = graph.messages, _constant(1.0), _constant(scale)
    first, stop = graph.row_starts[row], graph.row_starts[row + 1]
    running = certain = _constant(_LARGEST_SUM if is_min_sum else _ALMOST_ONE)
    for edge in range(first, stop):
        store(graph.prefixes, (edge - first) * LANES, running)
        running = _at_check(running, load(messages, edge * LANES), is_min_sum)
    running = certain if is_min_sum else one
    for edge in range(stop - 1, first - 1, -1):
        reply = _at_check(load(graph.prefixes, (edge - first) * LANES), running, is_min_sum)
        running = _at_check(running, load(messages, edge * LANES), is_min_sum)
        reply = reply * factor if is_min_sum else (one + reply) / (one - reply)
        if offset:
            reply = reply - _clipped(reply, _constant(-offset), _constant(offset))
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
def _read_sums(graph: _FloatingPointGraph, fresh: int, is_min_sum: bool) -> None:
    """Decide each bit from its posterior in a layered decoder; a fresh lane's is its prior."""
    lowest, highest = spread(graph.undecided, 0), spread(graph.undecided, 1)
    high = _constant(_LARGEST_ODDS)
    low = _constant(-_LARGEST_ODDS if is_min_sum else 1 / _LARGEST_ODDS)
    for column in range(len(graph.negative)):
        prior = widen(load(graph.priors, column * LANES))
        belief = choose(fresh, prior, load_wide(graph.sums, column * LANES))
        store(graph.sums, column * LANES, belief)
        _decide(graph, column, _clipped(narrow(belief), low, high), lowest, highest)


@helper
def _update_layers(graph: _FloatingPointGraph, fresh: int, scale: float, offset: float) -> None:
    """Check by check: take its old replies out of the posteriors, and put its new ones in."""
    messages, sums = graph.messages, graph.sums
    is_min_sum = scale > 0
    one, neutral = _constant(1.0), _constant(0.0 if is_min_sum else 1.0)
    low, high = _wide_range()
    for row in range(len(graph.row_starts) - 1):
        for edge in range(graph.row_starts[row], graph.row_starts[row + 1]):
            place = graph.edge_columns[edge] * LANES
            belief = load_wide(sums, place)
            reply = widen(choose(fresh, neutral, load(messages, edge * LANES)))
            rest = belief - reply if is_min_sum else belief / reply
            store(sums, place, rest)
            value = smaller(narrow(rest), _constant(_LARGEST_ODDS))
            store(messages, edge * LANES, value if is_min_sum else (value - one) / (value + one))
        _update_check(graph, row, scale, offset, is_min_sum)
        for edge in range(graph.row_starts[row], graph.row_starts[row + 1]):
            place = graph.edge_columns[edge] * LANES
            rest, wide = load_wide(sums, place), widen(load(messages, edge * LANES))
            store(sums, place, rest + wide if is_min_sum else _clipped(rest * wide, low, high))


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
    """Iterate until each frame's checks hold. Its posteriors then take its place in `frames`."""
    busy, waiting = 0, 0
    while busy or waiting < len(frames):
        fresh = 0
        for lane in range(LANES):
            if not busy >> lane & 1 and waiting < len(frames):
                for column in range(frames.shape[1]):
                    graph.priors[column, lane] = frames[waiting, column]
                lane_frames[lane] = waiting
                waiting += 1
                fresh |= 1 << lane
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
