"""The margins of Gallager's decoder B, from density evolution on votes of −1, 0 and +1.

A 0 is an erased or unsent bit. Each row of chances here is (wrong, zero, right).
"""

import math
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.kernels.jit import helper, kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat.codes import Matrix
from ldpcstat.codes.ensemble import Ensemble, Node, Prior
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.structured_matrices import as_structured
from ldpcstat.codes.symmetry import merge_equivalent

_MAX_ROUNDS = 2000
_MAX_DEVIATIONS = 4
"""The worst frame that is planned for has this many standard deviations more errors."""
_TIME_SHARE = 0.8
"""Of the iterations, within which that frame must be decoded."""
_HALVINGS = 10
_WRONG, _ZERO, _RIGHT = range(3)
_NEVER = 1e-300
"""In place of a chance of 0, under a logarithm."""
_AT_REST = 1e-12


class Reception(NamedTuple):
    """What the decoder is told at first."""

    flipped: float
    erased: float
    """Both are shares of the sent bits."""
    revealed: float = 0.0
    """The share of the unsent bits."""


@by_reference
class _VoteGraph(NamedTuple):
    variable_starts: Integers
    variable_ports: Integers
    """Rows of (edge type, degree), node after node; likewise `check_ports`."""
    variable_sockets: Floats
    """For each port, its share of the sockets of its edge type; likewise `check_sockets`."""
    variable_priors: Integers
    check_starts: Integers
    check_ports: Integers
    check_sockets: Floats
    link_ends: Integers
    link_shares: Floats
    """Of the sockets at the variable's end, and at the check's."""
    check_edges: Floats
    known_shares: Floats
    from_variables: Floats
    to_checks: Floats
    from_checks: Floats
    to_variables: Floats
    votes: Floats
    """The chance of each sum of votes, around the middle."""


class Margins:
    def __init__(self, code: FiniteCode) -> None:
        self._ensemble, _ = merge_equivalent(_ensemble_of(code))
        self._length = code.length
        self._graph = _graph(self._ensemble)

    def best(self, reception: Reception, iterations: int) -> Integers:
        """For each iteration; the last one stays.

        A margin that falls too early ruins a frame, and one that falls late only slows it. So they
        are those for the worst frame that is likely at this length, and can still finish in time.
        """
        rounds = min(iterations, _MAX_ROUNDS)
        low, high = 0.0, float(_MAX_DEVIATIONS)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            _, error = self._evolved(reception, middle, int(_TIME_SHARE * rounds))
            if error < 1 / self._length:
                low = middle
            else:
                high = middle
        margins, _ = self._evolved(reception, low, rounds)
        return margins

    def _evolved(
        self, reception: Reception, deviations: float, rounds: int
    ) -> tuple[Integers, float]:
        """The margins and the last error rate, of a frame this many standard deviations worse."""

        def worse(share: float) -> float:
            return share + deviations * math.sqrt(share / self._length)

        erased = min(worse(reception.erased), 1.0)
        flipped = min(worse(reception.flipped), (1 - erased) / 2)
        unlikely = (1 - math.tanh(self._ensemble.bias)) / 2
        priors = np.zeros((len(Prior), 3))
        priors[Prior.NOTHING] = 0, 1, 0
        priors[Prior.BIAS] = unlikely, 0, 1 - unlikely
        priors *= 1 - reception.revealed
        priors[:, _RIGHT] += reception.revealed
        priors[Prior.CHANNEL] = flipped, erased, 1 - flipped - erased
        channel_llr = math.log((1 - flipped - erased + _NEVER) / (flipped + _NEVER))
        margins = np.ones(max(rounds, 1), np.int64)
        done, error = _evolve(self._graph, priors, channel_llr, margins)
        return margins[:done], error


def _ensemble_of(code: FiniteCode) -> Ensemble:
    """The one that the decoder's threshold is computed for, or else that of its degrees."""
    with suppress(InputError):
        family = code.family or code.as_code()
        whole, _ = without_share(family)
        is_own_matrix = isinstance(whole, Matrix) and whole.matrix is code.matrix
        return (as_structured(family) if is_own_matrix else family).ensemble()
    columns = Counter(zip(code.matrix.column_degrees.tolist(), code.priors.tolist(), strict=True))
    rows = Counter(code.matrix.row_degrees.tolist())
    variables = tuple(
        Node(share=count, ports=((0, degree),), prior=Prior(prior))
        for (degree, prior), count in columns.items()
        if degree
    )
    checks = tuple(
        Node(share=count, ports=((0, degree),)) for degree, count in rows.items() if degree
    )
    return Ensemble(variables=variables, checks=checks, bias=code.bias)


def _graph(ensemble: Ensemble) -> _VoteGraph:
    def side(nodes: tuple[Node, ...], edges: list[float]) -> tuple[Integers, Integers, Floats]:
        starts = np.cumsum([0, *(len(node.ports) for node in nodes)])
        ports = np.array([port for node in nodes for port in node.ports])
        sockets = [node.share * degree / edges[e] for node in nodes for e, degree in node.ports]
        return starts, ports, np.array(sockets)

    near, far = ensemble.variable_edges, ensemble.check_edges
    highest_degree = max(node.degree for node in ensemble.variables)
    variable_starts, variable_ports, variable_sockets = side(ensemble.variables, near)
    check_starts, check_ports, check_sockets = side(ensemble.checks, far)
    return _VoteGraph(
        variable_starts=variable_starts,
        variable_ports=variable_ports,
        variable_sockets=variable_sockets,
        variable_priors=np.array([node.prior for node in ensemble.variables], np.int64),
        check_starts=check_starts,
        check_ports=check_ports,
        check_sockets=check_sockets,
        link_ends=np.array([link[:2] for link in ensemble.links]),
        link_shares=np.array([(n / near[v], n / far[c]) for v, c, n in ensemble.links]),
        check_edges=np.array(far),
        known_shares=np.array(ensemble.known_shares),
        from_variables=np.zeros((len(near), 3)),
        to_checks=np.zeros((len(far), 3)),
        from_checks=np.zeros((len(far), 3)),
        to_variables=np.zeros((len(near), 3)),
        votes=np.zeros(2 * highest_degree + 3),
    )


@helper
def _clear(chances: Floats) -> None:
    for edge in range(len(chances)):
        for vote in range(3):
            chances[edge, vote] = 0.0


@helper
def _count_votes(graph: _VoteGraph, node: int, skipped: int) -> None:
    """The sum of the checks' votes at a variable, but for one edge of this port."""
    votes, middle, reach = graph.votes, len(graph.votes) // 2, 0
    for place in range(len(votes)):
        votes[place] = 1.0 if place == middle else 0.0
    for port in range(graph.variable_starts[node], graph.variable_starts[node + 1]):
        incoming = graph.to_variables[graph.variable_ports[port, 0]]
        for _ in range(graph.variable_ports[port, 1] - (port == skipped)):
            reach, below = reach + 1, 0.0
            for place in range(middle - reach, middle + reach + 1):
                here, above = votes[place], votes[place + 1]
                votes[place] = (
                    below * incoming[_RIGHT] + here * incoming[_ZERO] + above * incoming[_WRONG]
                )
                below = here


@helper
def _update_variables(graph: _VoteGraph, priors: Floats, margin: int) -> float:
    """A received bit weighs margin − ½ votes. Returns the error rate of what depends on checks."""
    votes, middle = graph.votes, len(graph.votes) // 2
    error, total = 0.0, _NEVER
    _clear(graph.from_variables)
    for node in range(len(graph.variable_priors)):
        first, stop = graph.variable_starts[node], graph.variable_starts[node + 1]
        for port in range(first, stop):
            _count_votes(graph, node, port)
            edge, share = graph.variable_ports[port, 0], graph.variable_sockets[port]
            is_lone = stop - first == 1 and graph.variable_ports[port, 1] == 1
            if not is_lone:
                total += share
            for bit in range(-1, 2):
                for place in range(len(votes)):
                    value = 2 * (place - middle) + bit * (2 * margin - 1)
                    sent = _ZERO + np.sign(value)
                    chance = share * priors[graph.variable_priors[node], bit + 1] * votes[place]
                    graph.from_variables[edge, sent] += chance
                    if not is_lone:
                        error += chance * (_RIGHT - sent) / 2
    return error / total


@helper
def _update_checks(graph: _VoteGraph) -> None:
    """A check replies with the product of its other votes, so with 0 if any of them is 0."""
    _clear(graph.to_checks)
    for edge in range(len(graph.to_checks)):
        graph.to_checks[edge, _RIGHT] = graph.known_shares[edge]
    _cross(graph, graph.from_variables, graph.to_checks, 1)
    _clear(graph.from_checks)
    for node in range(len(graph.check_starts) - 1):
        first, stop = graph.check_starts[node], graph.check_starts[node + 1]
        for skipped in range(first, stop):
            wrong, zero, right = 0.0, 0.0, 1.0
            for port in range(first, stop):
                incoming = graph.to_checks[graph.check_ports[port, 0]]
                for _ in range(graph.check_ports[port, 1] - (port == skipped)):
                    wrong, zero, right = (
                        wrong * incoming[_RIGHT] + right * incoming[_WRONG],
                        zero + (wrong + right) * incoming[_ZERO],
                        right * incoming[_RIGHT] + wrong * incoming[_WRONG],
                    )
            reply = graph.from_checks[graph.check_ports[skipped, 0]]
            share = graph.check_sockets[skipped] / (wrong + zero + right)
            reply[_WRONG] += share * wrong
            reply[_ZERO] += share * zero
            reply[_RIGHT] += share * right
    _clear(graph.to_variables)
    _cross(graph, graph.from_checks, graph.to_variables, 0)


@helper
def _cross(graph: _VoteGraph, sent: Floats, incoming: Floats, end: int) -> None:
    """Carry messages over the links to their `end`: 0 at the variables, and 1 at the checks."""
    for link in range(len(graph.link_ends)):
        source, target = graph.link_ends[link, 1 - end], graph.link_ends[link, end]
        for vote in range(3):
            incoming[target, vote] += graph.link_shares[link, end] * sent[source, vote]


@kernel
def _evolve(
    graph: _VoteGraph, priors: Floats, channel_llr: float, margins: Integers
) -> tuple[int, float]:
    """Each margin is the fewest votes that outweigh the received bit (Luby and others, 1998).

    `channel_llr` is that bit's. Returns the rounds done, and the last error rate.
    """
    _clear(graph.to_variables)
    for edge in range(len(graph.to_variables)):
        graph.to_variables[edge, _ZERO] = 1.0
    error = _update_variables(graph, priors, 1)
    for done in range(1, len(margins)):
        _update_checks(graph)
        right = wrong = _NEVER
        for edge in range(len(graph.from_checks)):
            right += graph.check_edges[edge] * graph.from_checks[edge, _RIGHT]
            wrong += graph.check_edges[edge] * graph.from_checks[edge, _WRONG]
        needed = channel_llr / max(math.log(right / wrong), 1e-9) if wrong > _NEVER else 1.0
        margins[done] = max(1, math.ceil(min(needed, len(graph.votes) // 2)))
        before, error = error, _update_variables(graph, priors, margins[done])
        # The first replies may reach only unsent bits, and change no error rate.
        is_moving = abs(error - before) > _AT_REST * error > 0
        if done > len(graph.check_edges) and not is_moving:
            return done + 1, error
    return len(margins), error
