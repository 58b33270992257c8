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
_SPREAD = 0.7
"""The chance that a walk from a seed goes on for another step."""
_SAME = 1e-3
"""States that differ by less than this share of the worst one are one solution."""
_STUCK = 0.1
"""Messages above this share of the worst one count as stuck."""
_DECODED = 1e-6
_BEST = 3
_MAX_LEVELS = 4
_ROUNDS, _LONG_ROUNDS = 200, 3000


class _End(NamedTuple):
    """Of iteration on erasures."""

    entropy: float
    state: Floats
    drift: float


class Rivals:
    def __init__(self, model: Model) -> None:
        self.model = model
        self._sockets, self._orders = _regions(model.ensemble)
        self._registers = np.zeros(len(model.tape.entropy_terms))
        self._registers[[USELESS, BIAS]] = 1, biased_bit_entropy(model.ensemble.bias)

    def starts(self, size: int, coordinate: float) -> list[Floats]:
        """States from which iteration may lead to a rival of BP's own solution."""
        table = self.model.table
        # A channel decodes about as well as erasures with its entropy do, and near the ferromagnet
        # as well as erasures with its Bhattacharyya parameter.
        means = (ENTROPY,) if self.model.is_exact else (ENTROPY, BHATTACHARYYA)
        found = [state for mean in means for state in self._best(table.mean(mean, coordinate))]
        points = np.zeros((len(found), self.model.edge_types + 1, size))
        for point, erased in zip(points, found, strict=True):
            point[:-1, 0], point[:-1, -1], point[-1, 0] = 1 - erased, erased, coordinate
        return [point.ravel() for point in points]

    def _best(self, erasures: float) -> list[Floats]:
        self._registers[CHANNEL] = erasures
        top = self._end(np.ones(self.model.edge_types))
        if top.state[self.model.watched].max() < _DECODED:
            return []
        same = _SAME * top.state.max()
        # Parts that decode far apart add their entropies, so the search goes on within the best.
        found, outer = [top], top
        for _ in range(_MAX_LEVELS):
            found += self._within(outer, same)
            found.sort(key=lambda end: -end.entropy)
            if not self._differ(found[0].state, outer.state, same):
                break
            outer = found[0]
        best = [top.state]
        for end in found:
            if len(best) <= _BEST and all(self._differ(end.state, other, same) for other in best):
                best.append(end.state)
        return best[1:]

    def _within(self, top: _End, same: float) -> Iterator[_End]:
        """Grow a stuck region around each seed, and bisect for sizes that change the outcome."""
        count, nothing = len(self._sockets), _End(0.0, np.zeros_like(top.state), 0.0)
        cap = np.where(top.state > _STUCK * top.state.max(), 1, top.state)
        patience = _BEST
        ends: dict[frozenset[int], _End] = {}
        for order in self._orders:
            spans = [(0, nothing, count, top)]
            for _ in range(4 * count.bit_length()):
                if not spans:
                    break
                # The smallest and largest solution come first, then those next to the best.
                spans.sort(
                    key=lambda s: (s[1] is nothing or s[3] is top, max(s[1].entropy, s[3].entropy))
                )
                small, inner, large, outer = spans.pop()
                middle = (small + large) // 2
                if (region := frozenset(order[:middle].tolist())) not in ends:
                    unknown = self._sockets[order[:middle]].sum(axis=0)
                    ends[region] = self._end(np.minimum(unknown, cap))
                end = ends[region]
                # The smallest regions that spread may do so through a part of the code alone.
                if end.drift > 0 and middle == small + 1 and patience:
                    end = ends[region] = self._end(end.state, _LONG_ROUNDS)
                    patience -= 1
                if end.drift and end.entropy < max(top.entropy, 0):  # a wave on its way
                    end = outer if end.drift > 0 else inner
                elif not self._differ(end.state, inner.state, same):
                    end = inner
                elif not self._differ(end.state, outer.state, same):
                    end = outer
                else:
                    yield end
                if end is not outer and large - middle > 1:
                    spans.append((middle, end, large, outer))
                if end is not inner and middle - small > 1:
                    spans.append((small, inner, middle, end))

    def _differ(self, first: Floats, second: Floats, same: float) -> bool:
        return bool(abs(first - second)[self.model.watched].max() > same)

    def _end(self, erased: Floats, rounds: int = _ROUNDS) -> _End:
        tape, values, state = self.model.tape, self._registers, erased * (1 - _DECODED)
        steps = tape.operations, tape.shares, tape.update_length, tape.outputs
        drift = _erase(*steps, self.model.watched, values, state, rounds)
        return _End(float(tape.entropy_terms @ values), state, drift)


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
    steps = (meetings / meetings.sum(axis=1, keepdims=True)).T @ meetings
    steps /= steps.sum(axis=1, keepdims=True)
    seeds = np.linspace(0, len(own) - 1, min(_SEEDS, len(own))).round().astype(int)
    nearness = np.linalg.solve(np.eye(len(own)) - _SPREAD * steps, np.eye(len(own))[:, seeds])
    return variables.T / ensemble.check_edges, np.argsort(-nearness.T, axis=1, kind="stable")


@kernel
def _erase(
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

    Returns 0 if `state` came to rest, and otherwise the last change of its sum.
    """
    is_last, drift = False, 0.0
    while True:
        for edge in range(len(state)):
            values[STATE + edge] = state[edge]
        for i in range(len(operations) if is_last else update_length):
            operation, target = operations[i, 0], operations[i, 1]
            first, second = values[operations[i, 2]], values[operations[i, 3]]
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
        movement, largest, drift = 0.0, 0.0, 0.0
        for edge in range(len(state)):
            movement = max(movement, abs(values[outputs[edge]] - state[edge]))
            drift += values[outputs[edge]] - state[edge]
            state[edge] = values[outputs[edge]]
            largest = max(largest, state[edge] * watched[edge])
        rounds -= 1
        is_last = rounds == 0 or largest < _DECODED or movement < 1e-5 * largest
