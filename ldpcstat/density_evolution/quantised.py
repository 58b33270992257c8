"""Density evolution on whole numbers, which is exact for fixed point.

A register holds the chance of each value, within a span around its centre. On the way through a
check it holds P(value ≥ m) at m and P(value ≤ −m) at −m, since those combine place by place. The
chance of 0 is carried exactly: rounding there would seed ties in a decoder that never has any.
"""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.kernels.jit import helper, inlined, kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.kernels.simd import LANES, fma, load, splat, spread, store
from ldpcstat.density_evolution.iteration import BEST_MARGIN, JUDGE, REPLY, SEND, WEIGH, Round
from ldpcstat.solver.tape import ADD, BIAS, CERTAIN, CHANNEL, CHECK, SET, STATE, USELESS, VARIABLE

MAX_VALUES = 100_000_000
_BLOCK = 2 * LANES
_NEGLIGIBLE = 1e-30


@by_reference
class Registers(NamedTuple):
    limit: int
    highest_margin: int
    update_length: int
    operations: Integers
    shares: Floats
    outputs: Integers
    posteriors: Integers
    edge_shares: Floats
    replies: Floats
    """A size between two levels is shared between them."""
    values: Floats
    centres: Integers
    low: Integers
    high: Integers
    scratch: Floats
    work: Integers


def build_registers(round: Round, limit: int, channel_limit: int, largest_reply: int) -> Registers:
    tape, degree = round.tape, max(node.degree for node in round.ensemble.variables)
    reach = [0] * len(tape.entropy_terms)
    reach[CHANNEL], reach[BIAS], reach[CERTAIN] = channel_limit, channel_limit, limit
    reach[STATE : STATE + len(tape.outputs)] = [largest_reply] * len(tape.outputs)
    own = {CHECK: limit, SEND: limit, REPLY: largest_reply, WEIGH: 2 * degree + 3, JUDGE: 0}
    for operation, target, first, second, *_ in tape.operations.tolist():
        added = reach[first] + (reach[second] if operation == VARIABLE else 0)
        reach[target] = max(reach[target], own.get(operation, added))
    ends = np.cumsum(2 * np.array(reach) + 2 + _BLOCK)
    if ends[-1] > MAX_VALUES:
        raise InputError(
            f"its densities need {ends[-1]:,} values, past the limit of {MAX_VALUES:,}: use fewer "
            "bits or lower degrees"
        )
    low, high = np.zeros((2, len(reach)), np.int64)
    wiring = tape.operations, tape.shares, tape.outputs, tape.posteriors, round.edge_shares
    registers = Registers(
        limit,
        degree + 1,
        tape.update_length,
        *wiring,
        replies=np.zeros(limit + 1),
        values=np.zeros(ends[-1]),
        centres=ends - reach - 2 - _BLOCK,
        low=low,
        high=high,
        scratch=np.zeros(6 * max(reach) + 4 * _BLOCK),
        work=np.zeros(1, np.int64),
    )
    put(registers, USELESS, np.ones(1))
    put(registers, CERTAIN, np.arange(-limit, limit + 1.0).clip(0, 1))
    return registers


def put(registers: Registers, register: int, chances: Floats) -> None:
    """Of the values around 0."""
    centre, reach = registers.centres[register], len(chances) // 2
    registers.values[centre - reach : centre + reach + 1] = chances
    registers.low[register], registers.high[register] = -reach, reach
    if register != CERTAIN:
        used = np.flatnonzero(chances > _NEGLIGIBLE) - reach
        registers.low[register], registers.high[register] = used[0], used[-1]


@inlined
def _span(bank: Registers, register: int) -> slice:
    centre = bank.centres[register]
    return slice(centre + bank.low[register], centre + bank.high[register] + 1)


@inlined
def _chance(bank: Registers, register: int, value: int) -> float:
    is_within = bank.low[register] <= value <= bank.high[register]
    return float(bank.values[bank.centres[register] + value]) if is_within else 0.0


@inlined
def _fill(array: Floats, value: float) -> None:
    for i in range(len(array)):
        array[i] = value


@helper
def _clear(bank: Registers, register: int, low: int, high: int) -> None:
    bank.low[register], bank.high[register] = low, high
    _fill(bank.values[_span(bank, register)], 0.0)


@helper
def _trim(bank: Registers, register: int) -> None:
    centre, low, high = bank.centres[register], bank.low[register], bank.high[register]
    while low < high and bank.values[centre + low] < _NEGLIGIBLE:
        low += 1
    while low < high and bank.values[centre + high] < _NEGLIGIBLE:
        high -= 1
    bank.low[register], bank.high[register] = low, high


@helper
def _slide(bank: Registers, to: int, count: int, weights: Floats, used: int) -> None:
    """values[to + k] = Σ weights[i] scratch[len(weights) − 1 + k − i]; a block may run over.

    The scratch is zero but for `used` values after the first len(weights) − 1, if that is positive.
    """
    values, scratch, last = bank.values, bank.scratch, len(weights) - 1
    for k in range(0, count, _BLOCK):
        first, stop = (max(0, k - used + 1), min(last + 1, k + _BLOCK)) if used else (0, last + 1)
        near = far = splat(0.0)
        for i in range(first, stop):
            weight = spread(weights, i)
            near = fma(weight, load(scratch, last + k - i), near)
            far = fma(weight, load(scratch, last + k - i + LANES), far)
        store(values, to + k, near)
        store(values, to + k + LANES, far)
    bank.work[0] += count * len(weights)


@helper
def _convolve(bank: Registers, target: int, first: int, second: int) -> None:
    short, long = bank.values[_span(bank, first)], bank.values[_span(bank, second)]
    count, middle = len(short) + len(long) - 1, bank.scratch[len(short) - 1 :]
    _fill(bank.scratch[: len(short) + count + _BLOCK], 0.0)
    for i in range(len(long)):
        middle[i] = long[i]
    bank.low[target] = bank.low[first] + bank.low[second]
    bank.high[target] = bank.high[first] + bank.high[second]
    _slide(bank, bank.centres[target] + bank.low[target], count, short, len(long))
    _trim(bank, target)


@helper
def _send(bank: Registers, target: int, first: int, second: int) -> None:
    """The tails of a sum are one density slid along the tails of the other."""
    weights, limit, scratch = bank.values[_span(bank, first)], bank.limit, bank.scratch
    count, centre = len(weights) + limit - 1, bank.centres[target]
    start, tail = -limit - bank.high[first], 0.0
    for value in range(bank.low[second], start):
        tail += _chance(bank, second, value)
    for i in range(count):
        tail += _chance(bank, second, start + i)
        scratch[i] = tail
    _slide(bank, centre - limit, limit, weights, 0)
    start, tail = 1 - bank.high[first], 0.0
    for value in range(start + count, bank.high[second] + 1):
        tail += _chance(bank, second, value)
    for i in range(count - 1, -1, -1):
        tail += _chance(bank, second, start + i)
        scratch[i] = tail
    _slide(bank, centre + 1, limit, weights, 0)
    tie = 0.0
    for i in range(len(weights)):
        tie += weights[i] * _chance(bank, second, -bank.low[first] - i)
    bank.low[target], bank.high[target], bank.values[centre] = -limit, limit, tie


@helper
def _combine(bank: Registers, target: int, first: int, second: int) -> None:
    bank.low[target], bank.high[target] = -bank.limit, bank.limit
    one, other, result = (
        bank.values[_span(bank, first)],
        bank.values[_span(bank, second)],
        bank.values[_span(bank, target)],
    )
    result[bank.limit] = one[bank.limit] + other[bank.limit] * (1 - one[bank.limit])
    for down in range(bank.limit):
        up = 2 * bank.limit - down
        right = one[up] * other[up] + one[down] * other[down]
        wrong = one[up] * other[down] + one[down] * other[up]
        result[up] = right if right > _NEGLIGIBLE else 0.0
        result[down] = wrong if wrong > _NEGLIGIBLE else 0.0


@helper
def _reply(bank: Registers, target: int, source: int) -> None:
    reach, values, centre = math.ceil(bank.replies[-1]), bank.values, bank.centres[target]
    _clear(bank, target, -reach, reach)
    values[centre] = total = _chance(bank, source, 0)
    for sign in (-1, 1):
        beyond = 0.0
        for size in range(bank.limit, 0, -1):
            tail, lower = values[bank.centres[source] + sign * size], int(bank.replies[size])
            chance, upward = max(0.0, tail - beyond), bank.replies[size] - lower
            values[centre + sign * lower] += chance * (1 - upward)
            if upward:
                values[centre + sign * (lower + 1)] += chance * upward
            beyond, total = tail, total + chance
    span, factor = bank.values[_span(bank, target)], 1 / total
    for i in range(len(span)):
        span[i] *= factor
    _trim(bank, target)


@helper
def _add(bank: Registers, target: int, share: float, source: int) -> None:
    centre, low, high = bank.centres[target], bank.low[source], bank.high[source]
    _fill(bank.values[centre + low : centre + bank.low[target]], 0.0)
    _fill(bank.values[centre + bank.high[target] + 1 : centre + high + 1], 0.0)
    bank.low[target], bank.high[target] = min(low, bank.low[target]), max(high, bank.high[target])
    result, added = bank.values[centre + low :], bank.values[_span(bank, source)]
    for i in range(len(added)):
        result[i] += share * added[i]


@helper
def _best_margin(bank: Registers) -> int:
    """The fewest votes that outweigh the received bit (Luby and others, 1998)."""
    right = wrong = 1e-300
    for edge in range(len(bank.outputs)):
        right += bank.edge_shares[edge] * _chance(bank, STATE + edge, 2)
        wrong += bank.edge_shares[edge] * _chance(bank, STATE + edge, -2)
    trust = math.log((_chance(bank, CHANNEL, 1) + 1e-300) / (_chance(bank, CHANNEL, -1) + 1e-300))
    votes = trust / max(math.log(right / wrong), 1e-9) if wrong > 1e-300 else 1.0
    return max(1, math.ceil(min(votes, bank.highest_margin)))


@helper
def _judge(bank: Registers, first: int, second: int) -> float:
    error = below = 0.0
    for value in range(bank.low[second], -bank.high[first]):
        below += _chance(bank, second, value)
    for value in range(bank.high[first], bank.low[first] - 1, -1):
        tie = _chance(bank, second, -value)
        error, below = error + _chance(bank, first, value) * (below + tie / 2), below + tie
    return error


@helper
def _run(bank: Registers, stop: int) -> None:
    rows = bank.operations
    for i in range(stop):
        operation, target, first, second = rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3]
        if operation in (VARIABLE, SEND):
            if bank.high[first] - bank.low[first] > bank.high[second] - bank.low[second]:
                first, second = second, first
            if operation == SEND:
                _send(bank, target, first, second)
            else:
                _convolve(bank, target, first, second)
        elif operation == CHECK:
            _combine(bank, target, first, second)
        elif operation == REPLY:
            _reply(bank, target, first)
        elif operation in (SET, ADD):
            if operation == SET:
                _clear(bank, target, bank.low[first], bank.high[first])
            _add(bank, target, bank.shares[i], first)
        elif operation == WEIGH:
            weight = 2 * (_best_margin(bank) if second == BEST_MARGIN else second) - 1
            _clear(bank, target, -weight, weight)
            for bit in range(-1, 2):
                bank.values[bank.centres[target] + bit * weight] = _chance(bank, first, bit)
        elif operation == JUDGE:
            bank.values[bank.centres[target]] = _judge(bank, first, second)
    bank.work[0] += stop * 40 * (bank.limit + 10)


@helper
def _keep_replies(bank: Registers) -> None:
    for edge in range(len(bank.outputs)):
        old, new = STATE + edge, bank.outputs[edge]
        bank.low[old], bank.high[old] = bank.low[new], bank.high[new]
        kept, latest = bank.values[_span(bank, old)], bank.values[_span(bank, new)]
        for i in range(len(latest)):
            kept[i] = latest[i]


@kernel
def advance(
    bank: Registers, judged: Floats, rates: Floats, goal: float, calm: float, stride: int
) -> int:
    """An error rate every `stride` rounds, and their number; negated if it has come to rest."""
    for done in range(len(rates)):
        for _ in range(stride - 1):
            _run(bank, bank.update_length)
            _keep_replies(bank)
        _run(bank, len(bank.operations))
        rate = movement = 0.0
        for kind in range(len(judged)):
            rate += judged[kind] * bank.values[bank.centres[bank.posteriors[kind]]]
        for edge in range(len(bank.outputs)):
            old, new, moved = STATE + edge, bank.outputs[edge], 0.0
            for value in range(bank.low[new], bank.high[new] + 1):
                moved += abs(_chance(bank, new, value) - _chance(bank, old, value))
            movement = max(movement, moved)
        _keep_replies(bank)
        rates[done] = rate
        if rate <= goal:
            return done + 1
        if movement < calm * rate + 2e-16 * (bank.limit + 20):
            return -done - 1
    return len(rates)
