"""Sum-product and min-sum on 16 frames at once, in single precision.

Sum-product needs no transcendental function here. A bit's belief is its odds e^L, and a check's
reply is tanh(L/2). Single precision caps a reply at |L| = 16.6. Min-sum works on L itself, and so
does sum-product with another saturation. A lane takes the next frame as soon as it is done.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Bits, Flags, Floats, Integers, aligned_zeros
from ldpcstat._support.kernels.exponential import exponential, exponentiate, logarithm
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.kernels.simd import FLOAT_LANES as LANES
from ldpcstat._support.kernels.simd import (
    below,
    choose,
    flipped_by,
    if_same,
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
)
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.decoding.specification import MIN_SUM, DecoderSpec

Singles = NDArray[np.float32]

_ALMOST_ONE = 1 - 2.0**-23
_LARGEST_ODDS = 1e30
_LARGEST_LLR = 69
"""The logarithm of the largest odds."""
_LARGEST_SUM = 1e9
_LARGEST_EXPONENT = 86.0
_LLR_ROUNDING = 2e-5
_REPLIES_AT_ONCE = 5
"""The odds of this many saturated replies, 2^±120, still fit single precision."""
_NO_SYNDROMES = np.zeros((0, 0), np.uint8)


@by_reference
class _FloatingPointGraph(NamedTuple):
    """Edges are numbered row by row. A mask has a bit for each lane."""

    adds_llrs: bool
    saturation: float
    """Of sum-product on LLRs, and otherwise 0."""
    is_layered: bool
    scale: float
    offset: float
    row_starts: Integers
    edge_columns: Integers
    column_starts: Integers
    column_edges: Integers
    replies: Singles
    priors: Singles
    beliefs: Singles
    sums: Floats
    """The beliefs of a layered decoder, which must not lose what it will take out again."""
    incoming: Singles
    """The messages to one check."""
    prefixes: Singles
    """At each edge of that check, the product of the messages before it."""
    negative: NDArray[np.uint16]
    """For each column, the mask of those that decide on a 1; `positive` has those for a 0."""
    positive: NDArray[np.uint16]
    odd: NDArray[np.uint16]
    """For each row, the mask of those whose syndrome is 1."""
    undecided: Singles
    """The lowest and the highest belief that decides nothing."""
    lane_frames: Integers
    """The frame that each lane holds."""


class FloatingPointFrames(NamedTuple):
    """A row for each frame."""

    beliefs: Singles
    """L or e^L, as the decoder holds them: the channel's, and then the posteriors if wanted."""
    signs: NDArray[np.int8]
    iterations: Integers
    converged: Flags


class FloatingPointDecoder:
    def __init__(self, matrix: ParityCheck, spec: DecoderSpec, is_layered: bool) -> None:
        self._spec = spec
        self.adds_llrs = spec.kind == MIN_SUM or spec.has_own_saturation
        row_starts, columns = matrix.adjacency()
        height, width = matrix.shape
        widest_row = matrix.row_degrees.max()
        self._graph = _FloatingPointGraph(
            adds_llrs=self.adds_llrs,
            saturation=float(spec.saturation) if spec.has_own_saturation else 0.0,
            is_layered=is_layered,
            scale=float(spec.scale),
            offset=float(spec.offset),
            row_starts=row_starts.astype(np.uint32),
            edge_columns=columns.astype(np.uint32),
            column_starts=np.append(0, matrix.column_degrees.cumsum()).astype(np.uint32),
            column_edges=columns.argsort(kind="stable").astype(np.uint32),
            replies=aligned_zeros(len(columns), LANES, dtype=np.float32),
            priors=aligned_zeros(1 if is_layered else width, LANES, dtype=np.float32),
            beliefs=aligned_zeros(width, LANES, dtype=np.float32),
            sums=aligned_zeros(width if is_layered else 1, LANES),
            incoming=aligned_zeros(widest_row, LANES, dtype=np.float32),
            prefixes=aligned_zeros(widest_row, LANES, dtype=np.float32),
            negative=np.zeros(width, np.uint16),
            positive=np.zeros(width, np.uint16),
            odd=np.zeros(height, np.uint16),
            undecided=np.full(2, 0 if self.adds_llrs else 1, np.float32),
            lane_frames=np.zeros(LANES, np.int64),
        )

    def allow_for_rounding(self, size: float) -> None:
        """Let sum-product leave a bit undecided if its |L| is below this.

        Odds of x and 1/x do not cancel exactly, and what is left would favour one word in a tie.
        """
        if not self.adds_llrs:
            self._graph.undecided[:] = np.exp([-size, size])
        elif self._spec.has_own_saturation and size:
            self._graph.undecided[:] = -_LLR_ROUNDING, _LLR_ROUNDING

    def decode(
        self,
        llrs: Singles,
        limit: int,
        syndromes: Bits | None = None,
        wants_posteriors: bool = True,
    ) -> FloatingPointFrames:
        """`llrs` is C-contiguous, and is overwritten: it becomes the result's `beliefs`."""
        if self.adds_llrs:
            if self._spec.gain != 1:
                llrs *= np.float32(self._spec.gain)
            llrs.clip(-_LARGEST_SUM, _LARGEST_SUM, out=llrs)
        else:
            exponentiate(llrs, largest=_LARGEST_LLR)
        frames = FloatingPointFrames(
            beliefs=llrs,
            signs=np.empty(llrs.shape, np.int8),
            iterations=np.zeros(len(llrs), np.int64),
            converged=np.zeros(len(llrs), bool),
        )
        self._graph.odd[:] = 0
        syndromes = _NO_SYNDROMES if syndromes is None else syndromes
        _decode(self._graph, frames, syndromes, limit, wants_posteriors)
        return frames

    def posteriors(self, beliefs: Singles) -> Singles:
        """As log-likelihood ratios."""
        return beliefs if self.adds_llrs else np.log(beliefs)


@inlined
def _constant(value: float) -> Any:
    return splat(np.float32(value))


@inlined
def _clipped(vector: Any, low: Any, high: Any) -> Any:
    return smaller(larger(vector, low), high)


@inlined
def _wide_range() -> tuple[Any, Any]:
    """1e±240: room for many saturated replies that disagree."""
    low, high = widen(_constant(1 / _LARGEST_ODDS)), widen(_constant(_LARGEST_ODDS))
    for _ in range(3):
        low, high = low * low, high * high
    return low, high


@inlined
def _within_range(odds: Any) -> Any:
    return _clipped(odds, _constant(1 / _LARGEST_ODDS), _constant(_LARGEST_ODDS))


@inlined
def _last_reply(replies: Singles, edge: int, fresh: int) -> Any:
    """The lanes in the mask `fresh` hold new frames, which have had no replies."""
    return choose(fresh, _constant(0.0), load(replies, edge * LANES))


@inlined
def _signed_by_syndrome(odd: int, size: float) -> Any:
    if odd:
        return choose(odd, _constant(-size), _constant(size))
    return _constant(size)


@inlined
def _sum_product_checks(graph: _FloatingPointGraph, fresh: int, is_layered: bool) -> None:
    """Each edge's reply t is the product of the other edges' q, by a pass forwards and one back.

    q is tanh(L/2) of the bit's odds b without its last reply, whose odds are (1 + t)/(1 − t). A
    layered decoder at once puts the new reply into b, in place of the last.
    """
    replies, beliefs, sums, columns = graph.replies, graph.beliefs, graph.sums, graph.edge_columns
    incoming, prefixes, starts, odd = graph.incoming, graph.prefixes, graph.row_starts, graph.odd
    one = _constant(1.0)
    low, high = _wide_range()
    stop = 0
    for row in range(len(odd)):
        first, stop = stop, starts[row + 1]
        product = _signed_by_syndrome(odd[row], _ALMOST_ONE)
        for edge in range(first, stop):
            place = columns[np.uint64(edge)] * LANES
            if is_layered:
                odds = _within_range(narrow(load_wide(sums, place)))
            else:
                odds = load(beliefs, place)
            last = _last_reply(replies, edge, fresh)
            for_zero, for_one = odds * (one - last), one + last
            message = (for_zero - for_one) / (for_zero + for_one)
            store(incoming, (edge - first) * LANES, message)
            store(prefixes, (edge - first) * LANES, product)
            product = product * message
        product = one
        for edge in range(stop - 1, first - 1, -1):
            reply = load(prefixes, (edge - first) * LANES) * product
            product = product * load(incoming, (edge - first) * LANES)
            if is_layered:
                last, place = _last_reply(replies, edge, fresh), columns[np.uint64(edge)] * LANES
                change = ((one + reply) * (one - last)) / ((one - reply) * (one + last))
                store(sums, place, _clipped(load_wide(sums, place) * widen(change), low, high))
            store(replies, edge * LANES, reply)


@inlined
def _min_sum_checks(graph: _FloatingPointGraph, fresh: int, is_layered: bool) -> None:
    """Each edge's reply has the other edges' signs, and scale × their smallest size − offset.

    An edge's message is its bit's belief less its last reply. A layered decoder at once adds the
    new reply in place of that.
    """
    replies, beliefs, sums, columns = graph.replies, graph.beliefs, graph.sums, graph.edge_columns
    incoming, starts, odd = graph.incoming, graph.row_starts, graph.odd
    zero, scale, offset = _constant(0.0), _constant(graph.scale), _constant(graph.offset)
    stop = 0
    for row in range(len(odd)):
        first, stop = stop, starts[row + 1]
        smallest = second_smallest = _constant(_LARGEST_SUM)
        sign = _signed_by_syndrome(odd[row], 1.0)
        for edge in range(first, stop):
            last, place = _last_reply(replies, edge, fresh), columns[np.uint64(edge)] * LANES
            if is_layered:
                rest = load_wide(sums, place) - widen(last)
                store(sums, place, rest)
                message = narrow(rest)
            else:
                message = load(beliefs, place) - last
            store(incoming, (edge - first) * LANES, message)
            size = magnitude(message)
            sign = flipped_by(sign, message)
            second_smallest = smaller(second_smallest, larger(smallest, size))
            smallest = smaller(smallest, size)
        to_others = sign * larger(smallest * scale - offset, zero)
        to_smallest = sign * larger(second_smallest * scale - offset, zero)
        for edge in range(first, stop):
            message = load(incoming, (edge - first) * LANES)
            reply = if_same(magnitude(message), smallest, to_smallest, to_others)
            reply = flipped_by(reply, message)
            store(replies, edge * LANES, reply)
            if is_layered:
                place = columns[np.uint64(edge)] * LANES
                store(sums, place, load_wide(sums, place) + widen(reply))


@inlined
def _joined(first: Any, second: Any) -> Any:
    """A check's rule for two messages, each as its odds of being wrong, exp(−|L|)."""
    return (first + second) / (_constant(1.0) + first * second)


@helper
def _saturating_checks(graph: _FloatingPointGraph, fresh: int, is_layered: bool) -> None:
    """Sum-product on LLRs. Unlike tanh, the odds of being wrong keep their digits when tiny."""
    replies, beliefs, sums, columns = graph.replies, graph.beliefs, graph.sums, graph.edge_columns
    incoming, prefixes, starts, odd = graph.incoming, graph.prefixes, graph.row_starts, graph.odd
    zero, one, limit = _constant(0.0), _constant(1.0), _constant(graph.saturation)
    largest = _constant(_LARGEST_EXPONENT)
    surest = exponential(zero - largest)
    stop = 0
    for row in range(len(odd)):
        first, stop = stop, starts[row + 1]
        sign, joined = _signed_by_syndrome(odd[row], 1.0), surest
        for edge in range(first, stop):
            last, place = _last_reply(replies, edge, fresh), columns[np.uint64(edge)] * LANES
            if is_layered:
                rest = load_wide(sums, place) - widen(last)
                store(sums, place, rest)
                message = narrow(rest)
            else:
                message = load(beliefs, place) - last
            odds = exponential(zero - smaller(magnitude(message), largest))
            store(incoming, (edge - first) * LANES, flipped_by(odds, message))
            store(prefixes, (edge - first) * LANES, joined)
            sign, joined = flipped_by(sign, message), _joined(joined, odds)
        joined = surest
        for edge in range(stop - 1, first - 1, -1):
            signed_odds = load(incoming, (edge - first) * LANES)
            others = _joined(load(prefixes, (edge - first) * LANES), joined)
            size = smaller(magnitude(logarithm(smaller(others, one))), limit)
            reply = flipped_by(sign * size, signed_odds)
            store(replies, edge * LANES, reply)
            joined = _joined(joined, magnitude(signed_odds))
            if is_layered:
                place = columns[np.uint64(edge)] * LANES
                store(sums, place, load_wide(sums, place) + widen(reply))


@inlined
def _odds_of_replies(replies: Singles, edges: Integers, first: int, stop: int) -> Any:
    """Π (1 + t)/(1 − t)"""
    one = for_zero = for_one = _constant(1.0)
    for i in range(first, stop):
        reply = load(replies, edges[np.uint64(i)] * LANES)
        for_zero, for_one = for_zero * (one + reply), for_one * (one - reply)
    return for_zero / for_one


@inlined
def _update_variables(graph: _FloatingPointGraph, adds_llrs: bool) -> None:
    """L = prior + Σ replies, which in sum-product is a product of odds. Then decide each bit."""
    replies, edges, starts = graph.replies, graph.column_edges, graph.column_starts
    priors, beliefs, negative, positive = (
        graph.priors,
        graph.beliefs,
        graph.negative,
        graph.positive,
    )
    lowest, highest = spread(graph.undecided, 0), spread(graph.undecided, 1)
    low, high = _wide_range()
    stop = 0
    for column in range(len(negative)):
        first, stop = stop, starts[column + 1]
        belief = load(priors, column * LANES)
        if adds_llrs:
            for i in range(first, stop):
                belief = belief + load(replies, edges[np.uint64(i)] * LANES)
        elif stop - first <= _REPLIES_AT_ONCE:
            belief = _within_range(belief * _odds_of_replies(replies, edges, first, stop))
        else:
            product = widen(belief)
            for start in range(first, stop, _REPLIES_AT_ONCE):
                odds = _odds_of_replies(replies, edges, start, min(start + _REPLIES_AT_ONCE, stop))
                product = _clipped(product * widen(odds), low, high)
            belief = _within_range(narrow(product))
        store(beliefs, column * LANES, belief)
        negative[column], positive[column] = below(belief, lowest), below(highest, belief)


@helper
def _read_sums(graph: _FloatingPointGraph) -> None:
    """Decide each bit of a layered decoder."""
    sums, beliefs, negative, positive = graph.sums, graph.beliefs, graph.negative, graph.positive
    lowest, highest = spread(graph.undecided, 0), spread(graph.undecided, 1)
    high = _constant(_LARGEST_ODDS)
    low = _constant(-_LARGEST_ODDS if graph.adds_llrs else 1 / _LARGEST_ODDS)
    for column in range(len(negative)):
        belief = _clipped(narrow(load_wide(sums, column * LANES)), low, high)
        store(beliefs, column * LANES, belief)
        negative[column], positive[column] = below(belief, lowest), below(highest, belief)


@helper
def _iterate(graph: _FloatingPointGraph, fresh: int) -> None:
    """Each call is compiled with its own constants, so that its loops need not ask."""
    if graph.is_layered:
        if graph.saturation:
            _saturating_checks(graph, fresh, True)
        elif graph.adds_llrs:
            _min_sum_checks(graph, fresh, True)
        else:
            _sum_product_checks(graph, fresh, True)
        _read_sums(graph)
    elif graph.adds_llrs:
        if graph.saturation:
            _saturating_checks(graph, fresh, False)
        else:
            _min_sum_checks(graph, fresh, False)
        _update_variables(graph, True)
    else:
        _sum_product_checks(graph, fresh, False)
        _update_variables(graph, False)


@helper
def _unfinished(graph: _FloatingPointGraph, lanes: int) -> int:
    """Those of these lanes in which a check fails or a bit is undecided."""
    starts, columns, odd = graph.row_starts, graph.edge_columns, graph.odd
    negative, positive = graph.negative, graph.positive
    unfinished = stop = 0
    for row in range(len(odd)):
        first, stop, parity = stop, starts[row + 1], np.int64(odd[row])
        edge = first
        while edge < stop:  # a counted loop would be vectorised, and rows are too short for that
            parity ^= negative[columns[np.uint64(edge)]]
            edge += 1
        unfinished |= int(parity & lanes)
        if unfinished == lanes:
            return int(unfinished)
    decided = np.uint16(lanes)
    for column in range(len(negative)):
        decided = np.uint16(decided & (negative[column] | positive[column]))
    return int(unfinished | lanes & ~np.int64(decided))


@helper
def _take(beliefs: Singles, lane: int, frame: Singles) -> None:
    for column in range(len(frame)):
        beliefs[column, lane] = frame[column]


@helper
def _start(graph: _FloatingPointGraph, lanes: int) -> None:
    """The beliefs in these lanes are new channel values. Keep them, and decide each bit."""
    beliefs, negative, positive = graph.beliefs, graph.negative, graph.positive
    priors, sums, is_layered = graph.priors, graph.sums, graph.is_layered
    lowest, highest = spread(graph.undecided, 0), spread(graph.undecided, 1)
    # Weights of 0 and 1 choose, since `choose` would become a masked store, which is very slow.
    new = choose(lanes, _constant(1.0), _constant(0.0))
    old = _constant(1.0) - new
    for column in range(len(negative)):
        place = column * LANES
        belief = load(beliefs, place)
        if is_layered:
            store(sums, place, widen(new * belief) + widen(old) * load_wide(sums, place))
        else:
            store(priors, place, new * belief + old * load(priors, place))
        negative[column], positive[column] = below(belief, lowest), below(highest, belief)


@helper
def _take_syndrome(odd: NDArray[np.uint16], lane: int, syndrome: Bits) -> None:
    own = np.uint16(1 << lane)
    for row in range(len(odd)):
        odd[row] = odd[row] & ~own | own * syndrome[row]


@helper
def _read_signs(graph: _FloatingPointGraph, own: np.uint16, signs: NDArray[np.int8]) -> None:
    """`own` is the mask of one lane."""
    negative, positive = graph.negative, graph.positive
    for column in range(len(signs)):
        is_zero, is_one = positive[column] & own == own, negative[column] & own == own
        signs[column] = np.int8(is_zero) - np.int8(is_one)


@helper
def _read_beliefs(beliefs: Singles, lane: int, frame: Singles) -> None:
    for column in range(len(frame)):
        frame[column] = beliefs[column, lane]


@long_kernel
def _decode(
    graph: _FloatingPointGraph,
    frames: FloatingPointFrames,
    syndromes: Bits,
    limit: int,
    wants_posteriors: bool,
) -> None:
    """Iterate each frame until its checks hold, or up to the limit."""
    busy = fresh = waiting = 0
    while busy or waiting < len(frames.beliefs):
        taken = 0
        for lane in range(LANES):
            if not busy >> lane & 1 and waiting < len(frames.beliefs):
                _take(graph.beliefs, lane, frames.beliefs[waiting])
                if len(syndromes):
                    _take_syndrome(graph.odd, lane, syndromes[waiting])
                graph.lane_frames[lane] = waiting
                waiting += 1
                taken |= 1 << lane
        if taken:
            _start(graph, taken)
            busy, fresh, unchecked = busy | taken, fresh | taken, taken
        else:
            _iterate(graph, fresh)
            for lane in range(LANES):
                frames.iterations[graph.lane_frames[lane]] += busy >> lane & 1
            fresh, unchecked = 0, busy
        unfinished = _unfinished(graph, unchecked)
        for lane in range(LANES):
            frame, has_converged = graph.lane_frames[lane], not unfinished >> lane & 1
            if unchecked >> lane & 1 and (has_converged or frames.iterations[frame] == limit):
                frames.converged[frame] = has_converged
                _read_signs(graph, np.uint16(1 << lane), frames.signs[frame])
                if wants_posteriors:
                    _read_beliefs(graph.beliefs, lane, frames.beliefs[frame])
                busy ^= 1 << lane
