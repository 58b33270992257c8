"""Light codewords among the columns that are most suspect, by Gaussian elimination in that order.

Each column that depends on the earlier ones gives a codeword, and so does each pair of them, as in
Lee and Brickell's information-set decoding.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldpcstat._support.arrays import Integers, aligned_zeros
from ldpcstat._support.kernels.bits import leading_zeros, ones_in
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat.error_floor.graph import Columns, TannerGraph

Words = NDArray[np.uint64]

MAX_SUSPECTS = 2048
_MAX_ROWS = 4096
_DEPENDENT = 96
"""Elimination ends after this many dependent columns."""
_KEPT = 256
_STEPS_A_SECOND = 2.2e9
_FOUND, _STEPS, _LIMIT = range(3)


@by_reference
class _Elimination(NamedTuple):
    row_words: int
    """A vector has so many words for its rows, and then a bit for each column that it sums."""
    margin: int
    numbers: Integers
    """Rows are numbered as they are met, so that a column with a new row needs no elimination."""
    met: Integers
    pivots: Integers
    """For each row's number, the vector that has it as its highest."""
    vectors: Words
    codewords: Integers
    is_sent: Words
    found: Integers
    totals: Integers


def light_codewords(
    graph: TannerGraph, suspects: Integers, max_weight: int, margin: int
) -> tuple[list[Columns], float]:
    """For each row of `suspects`, the words within `margin` of the lightest; and the seconds.

    The limit counts a sent column once, so repeated bits can make a word heavier than that.
    """
    height, count = len(graph.row_starts) - 1, suspects.shape[1]
    rows = min(height, _MAX_ROWS)
    row_words = -(-rows // 64)
    words = row_words + -(-count // 64)
    state = _Elimination(
        row_words=row_words,
        margin=margin,
        numbers=np.full(height, -1),
        met=np.zeros(rows, np.int64),
        pivots=np.zeros(rows, np.int64),
        vectors=aligned_zeros(count, -(-words // 8) * 8, dtype=np.uint64),
        codewords=np.zeros(_DEPENDENT, np.int64),
        is_sent=np.zeros(-(-words // 8) * 8, np.uint64),
        found=np.full((_KEPT, count), -1, np.int32),
        totals=np.array([0, 0, max_weight]),
    )
    _search(graph, state, suspects)
    found = [tuple(np.sort(row[row >= 0]).tolist()) for row in state.found[: state.totals[_FOUND]]]
    return found, state.totals[_STEPS] / _STEPS_A_SECOND


@inlined
def _flip(vector: Words, bit: int) -> None:
    vector[bit >> 6] ^= np.uint64(1) << np.uint64(bit & 63)


@helper
def _reduce(state: _Elimination, place: int) -> bool:
    """Clear this vector's rows from the highest down. False if one is left, which it then leads."""
    vector = state.vectors[place]
    for word in range(state.row_words - 1, -1, -1):
        while vector[word]:
            highest = 64 * word + 63 - leading_zeros(vector[word])
            pivot = state.pivots[highest]
            if pivot < 0:
                state.pivots[highest] = place
                return False
            other = state.vectors[pivot]
            for at in range(len(vector)):
                vector[at] ^= other[at]
            state.totals[_STEPS] += len(vector) // 2 + 16
    return True


@helper
def _consider(state: _Elimination, columns: Integers, one: int, other: int) -> None:
    """Keep the sum of two codewords if it is light enough. The second may be the first, alone."""
    first, second = state.vectors[one], state.vectors[other]
    mask = np.uint64(0) if one == other else ~np.uint64(0)
    weight = 0
    for word in range(state.row_words, len(first)):
        weight += ones_in((first[word] ^ second[word] & mask) & state.is_sent[word])
    totals = state.totals
    if weight > totals[_LIMIT] + state.margin:
        return
    if totals[_FOUND] == _KEPT:
        if weight >= totals[_LIMIT]:
            return
        totals[_FOUND] = 0
    totals[_LIMIT] = min(weight, totals[_LIMIT])
    for place in range(len(columns)):
        word = state.row_words + (place >> 6)
        is_set = (first[word] ^ second[word] & mask) >> np.uint64(place & 63) & np.uint64(1)
        state.found[totals[_FOUND], place] = columns[place] if is_set else -1
    totals[_FOUND] += 1


@long_kernel
def _search(graph: TannerGraph, state: _Elimination, suspects: Integers) -> None:
    vectors, numbers = state.vectors, state.numbers
    for trial in range(len(suspects)):
        columns = suspects[trial]
        rows = dependent = 0
        for word in range(len(state.is_sent)):
            state.is_sent[word] = 0
        for place in range(len(columns)):
            column, vector = columns[place], vectors[place]
            first, stop = graph.column_starts[column], graph.column_starts[column + 1]
            if dependent == _DEPENDENT or rows + (stop - first) > len(state.met) < len(numbers):
                break
            for word in range(len(vector)):
                vector[word] = 0
            for edge in range(first, stop):
                row = graph.column_rows[edge]
                if numbers[row] < 0:
                    numbers[row], state.met[rows], state.pivots[rows] = rows, row, -1
                    rows += 1
                _flip(vector, numbers[row])
            _flip(vector, 64 * state.row_words + place)
            if graph.weights[column]:
                _flip(state.is_sent, 64 * state.row_words + place)
            state.totals[_STEPS] += 60
            if _reduce(state, place):
                state.codewords[dependent] = place
                dependent += 1
                for earlier in range(dependent):
                    _consider(state, columns, place, state.codewords[earlier])
                state.totals[_STEPS] += dependent * (len(vector) // 2 + 8)
        for number in range(rows):
            numbers[state.met[number]] = -1
