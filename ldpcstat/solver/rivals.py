"""Stable solutions in which one part of the code is stuck and the rest is decoded.

They can lie off every traced piece, and still be the first to beat the ferromagnet. The search runs
on erasures, where a message is one number, and only its best finds go to the real channel.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Flags, Floats, Integers
from ldpcstat._support.kernels.jit import kernel
from ldpcstat.codes.ensemble import Ensemble, Node, biased_bit_entropy
from ldpcstat.solver.channel_table import BHATTACHARYYA, ENTROPY
from ldpcstat.solver.model import Model
from ldpcstat.solver.tape import ADD, BIAS, CHANNEL, CHECK, SET, STATE, USELESS, VARIABLE

_SEEDS = 14
"""How many variable types a stuck region is grown from."""
_SPREAD = 0.7
"""The chance that a walk from a seed goes on for another step."""
_SAME = 1e-3
"""States that differ by less than this share of the worst one are one solution."""
_STUCK = 0.1
"""Messages above this share of the worst one count as stuck."""
_DECODED = 1e-6
_MAX_RIVALS = 3
_MAX_LEVELS = 4
_ROUNDS = 200
_LONG_ROUNDS = 3000


class _ErasureEnd(NamedTuple):
    """Where iteration on erasures ends."""

    entropy: float
    state: Floats
    """The erasure probability of each edge type."""
    drift: float
    """0 if it came to rest. Otherwise it is positive if the erasures were still spreading."""


class _SizeRange(NamedTuple):
    """Two sizes of a stuck region, in variable types, with the different ends that they lead to."""

    small: int
    inner: _ErasureEnd
    large: int
    outer: _ErasureEnd


class Rivals:
    """The search for such solutions, which compete with BP's own for the highest entropy."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._sockets, self._orders = _regions(model.ensemble)
        self._registers = np.zeros(len(model.tape.entropy_terms))
        self._registers[USELESS] = 1
        self._registers[BIAS] = biased_bit_entropy(model.ensemble.bias)

    def starts(self, size: int, coordinate: float) -> list[Floats]:
        """States from which iteration may lead to a rival of BP's own solution."""
        table = self.model.table
        # A channel decodes about as well as erasures with its entropy do, and near the ferromagnet
        # as well as erasures with its Bhattacharyya parameter.
        means = (ENTROPY,) if self.model.is_exact else (ENTROPY, BHATTACHARYYA)
        states = [state for mean in means for state in self._best(table.mean(mean, coordinate))]
        points = np.zeros((len(states), self.model.edge_types + 1, size))
        for point, erased in zip(points, states, strict=True):
            point[:-1, 0] = 1 - erased
            point[:-1, -1] = erased
            point[-1, 0] = coordinate
        return [point.ravel() for point in points]

    def _best(self, erasures: float) -> list[Floats]:
        """The states of highest entropy at this erasure probability, other than BP's own."""
        self._registers[CHANNEL] = erasures
        top = self._end(np.ones(self.model.edge_types))
        if top.state[self.model.watched].max() < _DECODED:
            return []
        resolution = _SAME * top.state.max()
        # Parts that decode far apart add their entropies, so the search goes on within the best.
        ends = [top]
        outer = top
        for _ in range(_MAX_LEVELS):
            ends += self._within(outer, resolution)
            ends.sort(key=lambda end: -end.entropy)
            if not self._differ(ends[0].state, outer.state, resolution):
                break
            outer = ends[0]
        best = [top.state]
        for end in ends:
            if len(best) > _MAX_RIVALS:
                break
            if all(self._differ(end.state, other, resolution) for other in best):
                best.append(end.state)
        return best[1:]

    def _within(self, top: _ErasureEnd, resolution: float) -> Iterator[_ErasureEnd]:
        """Grow a stuck region around each seed, and bisect for sizes that change the outcome."""
        count = len(self._sockets)
        decoded = _ErasureEnd(entropy=0.0, state=np.zeros_like(top.state), drift=0.0)
        cap = np.where(top.state > _STUCK * top.state.max(), 1, top.state)
        long_runs_left = _MAX_RIVALS
        ends: dict[frozenset[int], _ErasureEnd] = {}

        def priority(span: _SizeRange) -> tuple[bool, float]:
            """The smallest and largest solution come first, then those next to the best."""
            is_extreme = span.inner is decoded or span.outer is top
            return is_extreme, max(span.inner.entropy, span.outer.entropy)

        for order in self._orders:
            spans = [_SizeRange(small=0, inner=decoded, large=count, outer=top)]
            for _ in range(4 * count.bit_length()):
                if not spans:
                    break
                spans.sort(key=priority)
                small, inner, large, outer = spans.pop()
                middle = (small + large) // 2
                region = frozenset(order[:middle].tolist())
                if region not in ends:
                    unknown = self._sockets[order[:middle]].sum(axis=0)
                    ends[region] = self._end(np.minimum(unknown, cap))
                end = ends[region]
                # The smallest regions that spread may do so through a part of the code alone.
                if end.drift > 0 and middle == small + 1 and long_runs_left:
                    end = ends[region] = self._end(end.state, _LONG_ROUNDS)
                    long_runs_left -= 1
                if end.drift and end.entropy < max(top.entropy, 0):  # a wave on its way
                    end = outer if end.drift > 0 else inner
                elif not self._differ(end.state, inner.state, resolution):
                    end = inner
                elif not self._differ(end.state, outer.state, resolution):
                    end = outer
                else:
                    yield end
                if end is not outer and large - middle > 1:
                    spans.append(_SizeRange(small=middle, inner=end, large=large, outer=outer))
                if end is not inner and middle - small > 1:
                    spans.append(_SizeRange(small=small, inner=inner, large=middle, outer=end))

    def _differ(self, first: Floats, second: Floats, resolution: float) -> bool:
        return bool(abs(first - second)[self.model.watched].max() > resolution)

    def _end(self, erased: Floats, rounds: int = _ROUNDS) -> _ErasureEnd:
        """Iterate from these erasure probabilities."""
        tape = self.model.tape
        state = erased * (1 - _DECODED)
        drift = _iterate_erasures(
            operations=tape.operations,
            shares=tape.shares,
            update_length=tape.update_length,
            outputs=tape.outputs,
            watched=self.model.watched,
            values=self._registers,
            state=state,
            rounds=rounds,
        )
        entropy = float(tape.entropy_terms @ self._registers)
        return _ErasureEnd(entropy=entropy, state=state, drift=drift)


def _regions(ensemble: Ensemble) -> tuple[Floats, Integers]:
    """Each variable type's share of each edge type, and the types by nearness to each seed."""

    def sockets(nodes: tuple[Node, ...], totals: list[float]) -> Floats:
        shares = np.zeros((len(nodes), len(totals)))
        for index, node in enumerate(nodes):
            for edge, degree in node.ports:
                shares[index, edge] = node.share * degree / totals[edge]
        return shares

    own = sockets(ensemble.variables, ensemble.variable_edges)
    variables = np.zeros((len(ensemble.check_edges), len(own)))
    for link in ensemble.links:
        variables[link.check_end] += own[:, link.variable_end] * link.edges
    meetings = sockets(ensemble.checks, ensemble.check_edges) @ variables
    # Nearness is how often a random walk through the checks gets from one type to another.
    steps = (meetings / meetings.sum(axis=1, keepdims=True)).T @ meetings
    steps /= steps.sum(axis=1, keepdims=True)
    seeds = np.linspace(0, len(own) - 1, min(_SEEDS, len(own))).round().astype(int)
    nearness = np.linalg.solve(np.eye(len(own)) - _SPREAD * steps, np.eye(len(own))[:, seeds])
    return variables.T / ensemble.check_edges, np.argsort(-nearness.T, axis=1, kind="stable")


@kernel
def _iterate_erasures(
    operations: Integers,
    shares: Floats,
    update_length: int,
    outputs: Integers,
    watched: Flags,
    values: Floats,
    state: Floats,
    rounds: int,
) -> float:
    """Run the tape on erasure probabilities, and fill every register.

    There x ⊛ y = xy and x ⊞ y = x + y − xy. Returns 0 if `state` came to rest, and otherwise the
    last change of its sum.
    """
    is_last = False
    drift = 0.0
    while True:
        for edge in range(len(state)):
            values[STATE + edge] = state[edge]
        for i in range(len(operations) if is_last else update_length):
            operation = operations[i, 0]
            target = operations[i, 1]
            first = values[operations[i, 2]]
            second = values[operations[i, 3]]
            if operation == VARIABLE:
                values[target] = first * second
            elif operation == CHECK:
                values[target] = first + second - first * second
            elif operation == SET:
                values[target] = shares[i] * first
            elif operation == ADD:
                values[target] += shares[i] * first
        if is_last:
            return drift if rounds == 0 else 0.0
        movement = 0.0
        largest = 0.0
        drift = 0.0
        for edge in range(len(state)):
            movement = max(movement, abs(values[outputs[edge]] - state[edge]))
            drift += values[outputs[edge]] - state[edge]
            state[edge] = values[outputs[edge]]
            largest = max(largest, state[edge] * watched[edge])
        rounds -= 1
        is_last = rounds == 0 or largest < _DECODED or movement < 1e-5 * largest
