"""Belief propagation with a flooding schedule, on 16 frames at once in single precision.

Sum-product needs no transcendental function here. A variable multiplies likelihood ratios and sends
tanh(L/2); a check multiplies those and sends a likelihood ratio. Single precision caps a check's
message at |L| = 16.6. Min-sum works on L itself. A lane takes the next frame as soon as it is done.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ldpcstat.base.arrays import Integers, aligned_zeros
from ldpcstat.base.errors import InputError, unknown
from ldpcstat.codes.formats.arrays import MatrixLike, parity_check
from ldpcstat.kernels.jit import helper, inlined, kernel
from ldpcstat.kernels.simd import FLOAT_LANES as LANES
from ldpcstat.kernels.simd import (
    below,
    choose,
    larger,
    load,
    magnitude,
    narrow,
    smaller,
    splat,
    store,
    widen,
    with_sign,
)
from ldpcstat.montecarlo.counts import ALGORITHMS, MAX_ITERATIONS

Singles = NDArray[np.float32]

_ALMOST_ONE = 1 - 2.0**-23
_LARGEST_RATIO = 1e30
_LARGEST_SUM = 1e9


class Decoded(NamedTuple):
    signs: NDArray[np.int8]
    """For each frame and column: +1 for bit 0, −1 for bit 1, and 0 if undecided."""
    iterations: Integers

    @property
    def bits(self) -> NDArray[np.uint8]:
        return (self.signs < 0).astype(np.uint8)


class _Graph(NamedTuple):
    """Edges are numbered row by row."""

    row_starts: Integers
    edge_columns: Integers
    column_starts: Integers
    column_edges: Integers
    messages: Singles
    priors: Singles
    prefixes: Singles
    negative: NDArray[np.uint16]
    positive: NDArray[np.uint16]


class Decoder:
    def __init__(
        self, matrix: MatrixLike, algorithm: str = "sum-product", scale: float = 0.8
    ) -> None:
        """`scale` multiplies every check message of min-sum."""
        if algorithm not in ALGORITHMS:
            raise InputError(unknown("algorithm", algorithm, ALGORITHMS))
        if not 0 < scale <= 1:
            raise InputError(f"scale is {scale:g}, but it must be above 0 and at most 1")
        self._scale = float(scale) if algorithm == "min-sum" else 0.0
        matrix = parity_check(matrix)
        columns, self._width = matrix.by_rows().astype(np.int32), matrix.shape[1]
        self._graph = _Graph(
            np.append(0, matrix.row_degrees.cumsum()),
            columns,
            np.append(0, matrix.column_degrees.cumsum()),
            columns.argsort(kind="stable").astype(np.int32),
            aligned_zeros(len(columns), LANES, dtype=np.float32),
            aligned_zeros(self._width, LANES, dtype=np.float32),
            aligned_zeros(matrix.row_degrees.max(), LANES, dtype=np.float32),
            np.zeros(self._width, np.uint16),
            np.zeros(self._width, np.uint16),
        )

    def decode(self, ratios: ArrayLike, iterations: int = 200) -> Decoded:
        """Decode log-likelihood ratios, a frame to a row, until every check holds."""
        if not 0 <= iterations <= MAX_ITERATIONS:
            raise InputError(f"iterations is {iterations}, but it must be 0 to {MAX_ITERATIONS:,}")
        frames = np.array(ratios, np.float32, ndmin=2, order="C")
        if frames.ndim != 2 or frames.shape[1] != self._width or np.isnan(frames).any():
            raise InputError(f"a frame must be {self._width} log-likelihood ratios")
        if self._scale:
            frames.clip(-_LARGEST_SUM, _LARGEST_SUM, out=frames)
        else:
            np.exp(frames.clip(-69, 69, out=frames), out=frames)
        result = Decoded(np.empty(frames.shape, np.int8), np.zeros(len(frames), np.int64))
        _decode(self._graph, frames, self._scale, iterations, np.empty(LANES, np.int64), *result)
        return result


@inlined
def _constant(value: float) -> Any:
    return splat(np.float32(value))


@inlined
def _within(vector: Any, low: Any, high: Any) -> Any:
    return smaller(larger(vector, low), high)


@helper
def _update_variables(graph: _Graph, fresh: int, min_sum: bool) -> None:
    messages, edges = graph.messages, graph.column_edges
    neutral = _constant(0.0 if min_sum else 1.0)
    low, high = _constant(1 / _LARGEST_RATIO), _constant(_LARGEST_RATIO)
    wide_low, wide_high = widen(low), widen(high)
    for _ in range(3):  # 1e±240: room for many saturated messages that disagree
        wide_low, wide_high = wide_low * wide_low, wide_high * wide_high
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
        graph.negative[column], graph.positive[column] = (
            below(belief, neutral),
            below(neutral, belief),
        )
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


@helper
def _update_checks(graph: _Graph, scale: float) -> None:
    messages, min_sum, one, factor = graph.messages, scale > 0, _constant(1.0), _constant(scale)
    certain = _constant(_LARGEST_SUM if min_sum else _ALMOST_ONE)
    for row in range(len(graph.row_starts) - 1):
        first, stop = graph.row_starts[row], graph.row_starts[row + 1]
        running = certain
        for edge in range(first, stop):
            store(graph.prefixes, (edge - first) * LANES, running)
            running = _at_check(running, load(messages, edge * LANES), min_sum)
        running = certain if min_sum else one
        for edge in range(stop - 1, first - 1, -1):
            reply = _at_check(load(graph.prefixes, (edge - first) * LANES), running, min_sum)
            running = _at_check(running, load(messages, edge * LANES), min_sum)
            store(
                messages, edge * LANES, reply * factor if min_sum else (one + reply) / (one - reply)
            )


@helper
def _unfinished(graph: _Graph, busy: int) -> int:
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


@kernel
def _decode(
    graph: _Graph,
    frames: Singles,
    scale: float,
    limit: int,
    lane_frames: Integers,
    signs: NDArray[np.int8],
    iterations: Integers,
) -> None:
    busy, waiting = 0, 0
    while busy or waiting < len(frames):
        fresh = 0
        for lane in range(LANES):
            if not busy >> lane & 1 and waiting < len(frames):
                for column in range(frames.shape[1]):
                    graph.priors[column, lane] = frames[waiting, column]
                lane_frames[lane], waiting, fresh = waiting, waiting + 1, fresh | 1 << lane
        _update_variables(graph, ~busy, scale > 0)
        busy |= fresh
        unfinished = _unfinished(graph, busy)
        for lane in range(LANES):
            if busy >> lane & 1:
                frame = lane_frames[lane]
                if unfinished >> lane & 1 and iterations[frame] < limit:
                    iterations[frame] += 1
                    continue
                for column in range(frames.shape[1]):
                    signs[frame, column] = (graph.positive[column] >> lane & 1) - (
                        graph.negative[column] >> lane & 1
                    )
                busy ^= 1 << lane
        if busy:
            _update_checks(graph, scale)
