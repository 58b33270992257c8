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
_TINY = 1e-300
"""This keeps a logarithm finite."""


@by_reference
class Registers(NamedTuple):
    """The tape of one iteration, and the memory that it runs in."""

    limit: int
    """The largest size of a message to a check."""
    highest_margin: int
    """Gallager's decoder B needs no larger margin of votes."""
    update_length: int
    operations: Integers
    shares: Floats
    outputs: Integers
    posteriors: Integers
    edge_shares: Floats
    replies: Floats
    """A check's reply to each smallest size. One between two levels is shared between them."""
    values: Floats
    """All registers in one array. Register r has the value v at `centres[r] + v`."""
    centres: Integers
    low: Integers
    high: Integers
    """The lowest and highest value that each register now holds."""
    scratch: Floats
    work: Integers
    """One counter, of multiplications roughly."""


def build_registers(round: Round, limit: int, channel_limit: int, largest_reply: int) -> Registers:
    """Give each register room for the largest size that its operation can produce."""
    tape = round.tape
    max_degree = max(node.degree for node in round.ensemble.variables)
    reach = [0] * len(tape.entropy_terms)
    for prior in CHANNEL, BIAS, *round.summed_priors.values():
        reach[prior] = channel_limit
    reach[CERTAIN] = limit
    reach[STATE : STATE + len(tape.outputs)] = [largest_reply] * len(tape.outputs)
    fixed_reach = {
        CHECK: limit,
        SEND: limit,
        REPLY: largest_reply,
        WEIGH: 2 * max_degree + 3,
        JUDGE: 0,
    }
    for operation, target, first, second, *_ in tape.operations.tolist():
        if operation == VARIABLE:
            needed = reach[first] + reach[second]
        else:
            needed = fixed_reach.get(operation, reach[first])
        reach[target] = max(reach[target], needed)
    ends = np.cumsum(2 * np.array(reach) + 2 + _BLOCK)
    if ends[-1] > MAX_VALUES:
        raise InputError(
            f"its densities need {ends[-1]:,} values, past the limit of {MAX_VALUES:,}: use fewer "
            "bits or lower degrees"
        )
    registers = Registers(
        limit=limit,
        highest_margin=max_degree + 1,
        update_length=tape.update_length,
        operations=tape.operations,
        shares=tape.shares,
        outputs=tape.outputs,
        posteriors=tape.posteriors,
        edge_shares=round.edge_shares,
        replies=np.zeros(limit + 1),
        values=np.zeros(ends[-1]),
        centres=ends - reach - 2 - _BLOCK,
        low=np.zeros(len(reach), np.int64),
        high=np.zeros(len(reach), np.int64),
        scratch=np.zeros(6 * max(reach) + 4 * _BLOCK),
        work=np.zeros(1, np.int64),
    )
    put(registers, USELESS, np.ones(1))
    # This one only goes into checks, so it holds tails: P(value ≥ m) = 1 for every m.
    put(registers, CERTAIN, np.arange(-limit, limit + 1.0).clip(0, 1))
    return registers


def put(registers: Registers, register: int, chances: Floats) -> None:
    """Fill a register with the chances of the values from −n to n."""
    centre = registers.centres[register]
    reach = len(chances) // 2
    registers.values[centre - reach : centre + reach + 1] = chances
    if register == CERTAIN:
        registers.low[register] = -reach
        registers.high[register] = reach
    else:
        used = np.flatnonzero(chances > _NEGLIGIBLE) - reach
        registers.low[register] = used[0]
        registers.high[register] = used[-1]


@inlined
def _span(registers: Registers, register: int) -> slice:
    """The part of `values` that a register now uses."""
    centre = registers.centres[register]
    return slice(centre + registers.low[register], centre + registers.high[register] + 1)


@inlined
def _chance(registers: Registers, register: int, value: int) -> float:
    """P(register = value), which is 0 outside its span."""
    is_within = registers.low[register] <= value <= registers.high[register]
    return float(registers.values[registers.centres[register] + value]) if is_within else 0.0


@inlined
def _fill(array: Floats, value: float) -> None:
    """array[:] = value."""
    for i in range(len(array)):
        array[i] = value


@helper
def _clear(registers: Registers, register: int, low: int, high: int) -> None:
    """Give a register the span from `low` to `high`, with every chance 0."""
    registers.low[register] = low
    registers.high[register] = high
    _fill(registers.values[_span(registers, register)], 0.0)


@helper
def _trim(registers: Registers, register: int) -> None:
    """Drop negligible chances from both ends of a register's span."""
    centre = registers.centres[register]
    low = registers.low[register]
    high = registers.high[register]
    while low < high and registers.values[centre + low] < _NEGLIGIBLE:
        low += 1
    while low < high and registers.values[centre + high] < _NEGLIGIBLE:
        high -= 1
    registers.low[register] = low
    registers.high[register] = high


@helper
def _slide(registers: Registers, to: int, count: int, weights: Floats, used: int) -> None:
    """values[to + k] = Σ_i weights[i] scratch[len(weights) − 1 + k − i], for k below `count`.

    The last block may write past `count`. A positive `used` promises that the scratch is zero but
    for that many values after the first len(weights) − 1, so the other terms are skipped.
    """
    values = registers.values
    scratch = registers.scratch
    last = len(weights) - 1
    for k in range(0, count, _BLOCK):
        if used:
            start = max(0, k - used + 1)
            stop = min(last + 1, k + _BLOCK)
        else:
            start = 0
            stop = last + 1
        lower_half = upper_half = splat(0.0)
        for i in range(start, stop):
            weight = spread(weights, i)
            lower_half = fma(weight, load(scratch, last + k - i), lower_half)
            upper_half = fma(weight, load(scratch, last + k - i + LANES), upper_half)
        store(values, to + k, lower_half)
        store(values, to + k + LANES, upper_half)
    registers.work[0] += count * len(weights)


@helper
def _convolve(registers: Registers, target: int, first: int, second: int) -> None:
    """A sum at a variable: P(target = v) = Σ_u P(first = u) P(second = v − u)."""
    short = registers.values[_span(registers, first)]
    long = registers.values[_span(registers, second)]
    count = len(short) + len(long) - 1
    middle = registers.scratch[len(short) - 1 :]
    _fill(registers.scratch[: len(short) + count + _BLOCK], 0.0)
    for i in range(len(long)):
        middle[i] = long[i]
    registers.low[target] = registers.low[first] + registers.low[second]
    registers.high[target] = registers.high[first] + registers.high[second]
    _slide(registers, registers.centres[target] + registers.low[target], count, short, len(long))
    _trim(registers, target)


@helper
def _send(registers: Registers, target: int, first: int, second: int) -> None:
    """The tails of a sum: P(sum ≥ m) = Σ_u P(first = u) P(second ≥ m − u), and so for sum ≤ −m.

    Only m up to the limit is kept, which clips the message.
    """
    weights = registers.values[_span(registers, first)]
    limit = registers.limit
    scratch = registers.scratch
    count = len(weights) + limit - 1
    centre = registers.centres[target]

    start = -limit - registers.high[first]
    lower_tail = 0.0
    for value in range(registers.low[second], start):
        lower_tail += _chance(registers, second, value)
    for i in range(count):
        lower_tail += _chance(registers, second, start + i)
        scratch[i] = lower_tail
    _slide(registers, centre - limit, limit, weights, 0)

    start = 1 - registers.high[first]
    upper_tail = 0.0
    for value in range(start + count, registers.high[second] + 1):
        upper_tail += _chance(registers, second, value)
    for i in range(count - 1, -1, -1):
        upper_tail += _chance(registers, second, start + i)
        scratch[i] = upper_tail
    _slide(registers, centre + 1, limit, weights, 0)

    tie = 0.0
    for i in range(len(weights)):
        tie += weights[i] * _chance(registers, second, -registers.low[first] - i)
    registers.values[centre] = tie
    registers.low[target] = -limit
    registers.high[target] = limit


@helper
def _combine(registers: Registers, target: int, first: int, second: int) -> None:
    """Min-sum at a check, c = sign(a) sign(b) min(|a|, |b|), on tails.

    P(c ≥ m) = P(a ≥ m) P(b ≥ m) + P(a ≤ −m) P(b ≤ −m), and P(c ≤ −m) has the mixed terms.
    """
    limit = registers.limit
    registers.low[target] = -limit
    registers.high[target] = limit
    a = registers.values[_span(registers, first)]
    b = registers.values[_span(registers, second)]
    result = registers.values[_span(registers, target)]
    result[limit] = a[limit] + b[limit] * (1 - a[limit])
    for down in range(limit):
        up = 2 * limit - down
        right = a[up] * b[up] + a[down] * b[down]
        wrong = a[up] * b[down] + a[down] * b[up]
        result[up] = right if right > _NEGLIGIBLE else 0.0
        result[down] = wrong if wrong > _NEGLIGIBLE else 0.0


@helper
def _reply(registers: Registers, target: int, source: int) -> None:
    """From tails to a check's reply: P(target = ±replies[m]) gains P(source = ±m).

    The result is normalised, since rounding in the total would grow with every iteration.
    """
    reach = math.ceil(registers.replies[-1])
    values = registers.values
    centre = registers.centres[target]
    _clear(registers, target, -reach, reach)
    total = _chance(registers, source, 0)
    values[centre] = total
    for sign in (-1, 1):
        tail_beyond = 0.0
        for size in range(registers.limit, 0, -1):
            tail = values[registers.centres[source] + sign * size]
            chance = max(0.0, tail - tail_beyond)
            level = int(registers.replies[size])
            share_above = registers.replies[size] - level
            values[centre + sign * level] += chance * (1 - share_above)
            if share_above:
                values[centre + sign * (level + 1)] += chance * share_above
            tail_beyond = tail
            total += chance
    density = registers.values[_span(registers, target)]
    factor = 1 / total
    for i in range(len(density)):
        density[i] *= factor
    _trim(registers, target)


@helper
def _add(registers: Registers, target: int, share: float, source: int) -> None:
    """A term of a mixture: target += share × source, with the span widened to hold both."""
    centre = registers.centres[target]
    low = registers.low[source]
    high = registers.high[source]
    _fill(registers.values[centre + low : centre + registers.low[target]], 0.0)
    _fill(registers.values[centre + registers.high[target] + 1 : centre + high + 1], 0.0)
    registers.low[target] = min(low, registers.low[target])
    registers.high[target] = max(high, registers.high[target])
    result = registers.values[centre + low :]
    added = registers.values[_span(registers, source)]
    for i in range(len(added)):
        result[i] += share * added[i]


@helper
def _best_margin(registers: Registers) -> int:
    """The fewest votes that outweigh the received bit (Luby and others, 1998).

    That is the least b with (right / wrong)^b ≥ (1 − p) / p. Here p is the channel's error
    probability, and right and wrong are the chances of each kind of vote from a check.
    """
    right = wrong = _TINY
    for edge in range(len(registers.outputs)):
        right += registers.edge_shares[edge] * _chance(registers, STATE + edge, 2)
        wrong += registers.edge_shares[edge] * _chance(registers, STATE + edge, -2)
    received_right = _chance(registers, CHANNEL, 1) + _TINY
    received_wrong = _chance(registers, CHANNEL, -1) + _TINY
    channel_llr = math.log(received_right / received_wrong)
    votes = channel_llr / max(math.log(right / wrong), 1e-9) if wrong > _TINY else 1.0
    return max(1, math.ceil(min(votes, registers.highest_margin)))


@helper
def _error_of_sum(registers: Registers, first: int, second: int) -> float:
    """P(first + second < 0) + P(first + second = 0) / 2."""
    error = 0.0
    below = 0.0  # P(second < −value)
    for value in range(registers.low[second], -registers.high[first]):
        below += _chance(registers, second, value)
    for value in range(registers.high[first], registers.low[first] - 1, -1):
        tie = _chance(registers, second, -value)
        error += _chance(registers, first, value) * (below + tie / 2)
        below += tie
    return error


@helper
def _run(registers: Registers, stop: int) -> None:
    """Carry out the first `stop` operations of the tape."""
    rows = registers.operations
    low = registers.low
    high = registers.high
    for i in range(stop):
        operation, target, first, second = rows[i, 0], rows[i, 1], rows[i, 2], rows[i, 3]
        if operation in (VARIABLE, SEND):
            if high[first] - low[first] > high[second] - low[second]:  # the shorter one slides
                first, second = second, first
            if operation == SEND:
                _send(registers, target, first, second)
            else:
                _convolve(registers, target, first, second)
        elif operation == CHECK:
            _combine(registers, target, first, second)
        elif operation == REPLY:
            _reply(registers, target, first)
        elif operation in (SET, ADD):
            if operation == SET:
                _clear(registers, target, low[first], high[first])
            _add(registers, target, registers.shares[i], first)
        elif operation == WEIGH:
            # A vote is ±2, so `margin` votes are the fewest that outweigh this odd weight.
            margin = _best_margin(registers) if second == BEST_MARGIN else second
            weight = 2 * margin - 1
            _clear(registers, target, -weight, weight)
            centre = registers.centres[target]
            for bit in range(-1, 2):
                registers.values[centre + bit * weight] = _chance(registers, first, bit)
        elif operation == JUDGE:
            registers.values[registers.centres[target]] = _error_of_sum(registers, first, second)
    registers.work[0] += stop * 40 * (registers.limit + 10)


@helper
def _keep_replies(registers: Registers) -> None:
    """Copy the new replies into the state, for the next iteration."""
    for edge in range(len(registers.outputs)):
        old = STATE + edge
        new = registers.outputs[edge]
        registers.low[old] = registers.low[new]
        registers.high[old] = registers.high[new]
        kept = registers.values[_span(registers, old)]
        latest = registers.values[_span(registers, new)]
        for i in range(len(latest)):
            kept[i] = latest[i]


@kernel
def advance(
    registers: Registers,
    judged: Floats,
    rates: Floats,
    stop_rate: float,
    rest_tolerance: float,
    stride: int,
) -> int:
    """`Engine.advance` on whole numbers: state ← F(state), where F is one iteration on the tape.

    The rate is Σ_v judged[v] (P(posterior_v < 0) + P(posterior_v = 0) / 2). The movement is the
    largest Σ |new − old| of any density in the state.
    """
    for look in range(len(rates)):
        for _ in range(stride - 1):
            _run(registers, registers.update_length)
            _keep_replies(registers)
        _run(registers, len(registers.operations))
        rate = 0.0
        for variable in range(len(judged)):
            error = registers.values[registers.centres[registers.posteriors[variable]]]
            rate += judged[variable] * error
        movement = 0.0
        for edge in range(len(registers.outputs)):
            old = STATE + edge
            new = registers.outputs[edge]
            distance = 0.0
            for value in range(registers.low[new], registers.high[new] + 1):
                distance += abs(_chance(registers, new, value) - _chance(registers, old, value))
            movement = max(movement, distance)
        _keep_replies(registers)
        rates[look] = rate
        if rate <= stop_rate:
            return look + 1
        if movement < rest_tolerance * rate + 2e-16 * (registers.limit + 20):
            return -(look + 1)
    return len(rates)
