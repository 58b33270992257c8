"""Count the codewords that cycles of degree-2 bits make, by their weight in sent bits.

A check with a bit of degree 1 is called open: it stops no codeword, but adds that bit to it. So a
bit counts as having degree 2 if it meets two other checks, and any number of open ones.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat.codes.ensemble import Ensemble, Node, Prior
from ldpcstat.codes.finite import FiniteCode

MAX_WEIGHT = 64
"""Heavier cycles fail too rarely to matter, at any noise below the threshold."""
_SEARCH_BUDGET = 5_000_000
"""The checks on all the paths that the search of a matrix may hold: about 0.1 s."""
_STEPS_AHEAD = 4
"""One step of the search may take only this fraction of what is left."""


class _Step(NamedTuple):
    """One step of a cycle: through a bit of degree 2, from one edge type to another."""

    source: int
    target: int
    chance: float
    weight: int
    is_judged: bool


def expected_cycles(ensemble: Ensemble) -> Floats:
    """The mean number of cycles of each weight up to `MAX_WEIGHT`: a random code's floor.

    For a degree distribution it is (λ₂ ρ′(1))^w / 2w, at any length. A cycle with no bit that
    error rates count is left out.
    """
    steps = _steps(ensemble)
    if not steps:
        return np.zeros(MAX_WEIGHT + 1)
    unseen = [step for step in steps if not step.is_judged]
    return (_cycles(ensemble, steps) - _cycles(ensemble, unseen)).clip(min=0)


def twins_per_bit(ensemble: Ensemble) -> float:
    """Pairs of sent bits of degree 1 on one check, for each sent bit. Each is a codeword."""
    sent = {edge for edge, weight in _lone_edges(ensemble).items() if weight}
    if not sent:
        return 0.0
    pairs = []
    for node in ensemble.checks:
        lone_bits = sum(degree for edge, degree in node.ports if edge in sent)
        pairs.append(node.share * math.comb(lone_bits, 2))
    return sum(pairs) / ensemble.sent


def _lone_edges(ensemble: Ensemble) -> dict[int, int]:
    """The edge types that only bits of degree 1 have, each with the copies sent of such a bit."""
    shared = {edge for node in ensemble.variables if node.degree > 1 for edge, _ in node.ports}
    return {
        edge: node.copies if node.prior == Prior.CHANNEL else 0
        for node in ensemble.variables
        for edge, _ in node.ports
        if edge not in shared
    }


def _open_edges(ensemble: Ensemble) -> dict[int, int]:
    """The edge types that lead only to open checks, each with the weight that such a check adds."""
    lone = _lone_edges(ensemble)
    weights = {}
    closed = set()
    for node in ensemble.checks:
        added = [lone[edge] for edge, _ in node.ports if edge in lone]
        for edge, _ in node.ports:
            if added:
                weights[edge] = min(added)
            else:
                closed.add(edge)
    return {edge: weight for edge, weight in weights.items() if edge not in closed}


def _steps(ensemble: Ensemble) -> list[_Step]:
    open_edges = _open_edges(ensemble)
    steps = []
    for index, node in enumerate(ensemble.variables):
        ports = [(edge, degree) for edge, degree in node.ports if edge not in open_edges]
        if sum(degree for _, degree in ports) != 2:
            continue
        added = sum(open_edges.get(edge, 0) * degree for edge, degree in node.ports)
        # A biased bit is not sent, but its prior works against the cycle by at most this factor.
        gain = 1 / math.cosh(ensemble.bias) if node.prior == Prior.BIAS else 1
        own_weight = node.copies if node.prior == Prior.CHANNEL else 0
        ends = [edge for edge, degree in ports for _ in range(degree)]
        steps += [
            _Step(
                source=source,
                target=target,
                chance=gain * node.share / ensemble.variable_edges[source],
                weight=added + own_weight,
                is_judged=index in ensemble.judged or added > 0,
            )
            for source, target in (ends, ends[::-1])
        ]
    return steps


def _through_checks(ensemble: Ensemble, edges: list[int]) -> Floats:
    """[e, f]: the mean number of edges of type f that share a check with one of type e."""
    sockets = np.array(ensemble.check_edges)
    links = np.zeros((len(edges), len(sockets)))
    place = {edge: index for index, edge in enumerate(edges)}
    for link in ensemble.links:
        if link.variable_end in place:
            links[place[link.variable_end], link.check_end] += link.edges
    used = np.flatnonzero(links.any(axis=0))
    degrees = _degree_table(ensemble.checks, used.tolist())
    counted = degrees * np.array([node.share for node in ensemble.checks])[:, None]
    pairs = counted.T @ degrees - np.diag(counted.sum(axis=0))
    shares = links[:, used] / sockets[used]
    return np.asarray(shares @ pairs @ shares.T / links.sum(axis=1)[:, None])


def _degree_table(nodes: Iterable[Node], edges: list[int]) -> Floats:
    """[node, edge type]: how many edges of that type the node has."""
    ports = (dict(node.ports) for node in nodes)
    return np.array([[degrees.get(edge, 0) for edge in edges] for degrees in ports], float)


def _cycles(ensemble: Ensemble, steps: list[_Step]) -> Floats:
    """The mean number of cycles of each weight that these steps make.

    Let the matrix M(z) take a path one bit further, with a factor z for each unit of weight. The
    cycles of k bits and weight w then number the coefficient of z^w in tr M(z)^k / 2k.
    """
    counts = np.zeros(MAX_WEIGHT + 1)
    if not steps:
        return counts
    edges = sorted({step.source for step in steps})
    onward = _through_checks(ensemble, edges)
    identity = np.eye(len(edges))
    by_weight = {0: np.zeros_like(identity)}
    for step in steps:
        matrix = by_weight.setdefault(step.weight, np.zeros_like(identity))
        matrix[edges.index(step.source)] += step.chance * onward[edges.index(step.target)]
    # Unsent bits add no weight, so any number of them may lie between two sent ones.
    unsent = identity - by_weight[0]
    counts[0] = -np.linalg.slogdet(unsent)[1] / 2
    between = np.linalg.pinv(unsent) if by_weight[0].any() else identity
    hops = {weight: between @ matrix for weight, matrix in by_weight.items() if weight}
    walks = [identity]
    for total in range(1, MAX_WEIGHT + 1):
        parts = {w: hop @ walks[total - w] for w, hop in hops.items() if w <= total}
        walks.append(sum(parts.values(), np.zeros_like(identity)))
        counts[total] = sum(weight * np.trace(part) for weight, part in parts.items()) / (2 * total)
    for weight, matrix in by_weight.items():  # a cycle of one bit is a double edge, never drawn
        if weight <= MAX_WEIGHT:
            counts[weight] -= np.trace(matrix) / 2
    return np.where(counts > 1e-12, counts, 0.0)


def counted_cycles(code: FiniteCode, expected: Floats) -> Floats:
    """The number of cycles of each weight in one matrix.

    Where they are too heavy to search for, the ensemble's `expected` numbers stand in.
    """
    height, width = code.matrix.shape
    rows = code.matrix.rows
    columns = code.matrix.columns
    is_sent = code.priors == Prior.CHANNEL
    is_lone = (code.matrix.column_degrees == 1)[columns]
    lone_bits = np.bincount(rows[is_lone], minlength=height)
    sent_lone_bits = np.bincount(rows[is_lone & is_sent[columns]], minlength=height)
    is_open = (lone_bits > 0)[rows]
    adds_weight = is_open & (sent_lone_bits == lone_bits)[rows] & ~is_lone
    lone_copies = np.bincount(rows[is_lone], code.copies[columns[is_lone]], height)
    added = (lone_copies // lone_bits.clip(min=1))[rows[adds_weight]]
    weights = code.copies + np.bincount(columns[adds_weight], added, width).astype(np.int64)
    degrees = np.bincount(columns[~is_open], minlength=width)

    # Each bit of degree 1 or 2 joins two checks. One extra check stands for all the open ones.
    is_link = ~is_open & (degrees <= 2)[columns]
    single = np.flatnonzero(degrees == 1)
    bits = np.append(columns[is_link], single)
    order = bits.argsort(kind="stable")
    ends = np.append(rows[is_link], np.full(len(single), height))[order].reshape(-1, 2)
    counts, searched = _simple_cycles(ends, weights[bits[order][::2]])

    # A bit that meets only open checks makes a codeword by itself.
    alone = weights[(degrees == 0) & (code.matrix.column_degrees > 1)]
    counts += np.bincount(alone[alone <= MAX_WEIGHT], minlength=MAX_WEIGHT + 1)
    counts[2] += (sent_lone_bits * (sent_lone_bits - 1) // 2).sum()
    counts[searched + 1 :] = np.maximum(counts, expected)[searched + 1 :]
    counts[0] = 0
    return counts


def _simple_cycles(ends: Integers, weights: Integers) -> tuple[Floats, int]:
    """Count a graph's cycles by weight, and say up to which weight the counts are complete.

    The graph has an edge for each row of `ends`, and an arrow for each direction of an edge.
    All paths grow together, each from the lowest check on it, so a cycle is found once each way.
    """
    counts = np.zeros(MAX_WEIGHT + 1)
    tails = ends.ravel()
    heads = ends[:, ::-1].ravel()
    by_tail = tails.argsort(kind="stable")
    starts = np.append(0, np.bincount(tails).cumsum())
    arrows = np.flatnonzero(heads > tails)
    paths = np.column_stack([tails[arrows], heads[arrows]])
    totals = weights[arrows // 2]
    budget = _SEARCH_BUDGET
    first_count = len(paths)
    heaviest = searched = MAX_WEIGHT
    while len(paths):
        choices = np.diff(starts)[paths[:, -1]]
        costs = np.bincount(totals, choices * paths.shape[1]).cumsum()
        if costs[-1] > budget / _STEPS_AHEAD:  # go on with only the lighter paths
            heaviest = min(heaviest, int(costs.searchsorted(budget / _STEPS_AHEAD, "right")) - 1)
            # Where paths do not multiply, as along an accumulator, heavy cycles are as rare.
            if len(paths) > first_count or searched < MAX_WEIGHT:
                searched = heaviest
            choices[totals > heaviest] = 0
        budget -= int(choices.sum()) * paths.shape[1]
        parents = np.repeat(np.arange(len(paths)), choices)
        within = np.arange(len(parents)) - (choices.cumsum() - choices)[parents]
        onward = by_tail[starts[paths[parents, -1]] + within]
        paths = paths[parents]
        reached = heads[onward]
        totals = totals[parents] + weights[onward // 2]
        is_valid = (onward // 2 != arrows[parents] // 2) & (totals <= heaviest)
        closed = totals[is_valid & (reached == paths[:, 0])]
        counts += np.bincount(closed, minlength=MAX_WEIGHT + 1) / 2
        goes_on = is_valid & (reached > paths[:, 0]) & (paths != reached[:, None]).all(axis=1)
        paths = np.column_stack([paths[goes_on], reached[goes_on]])
        arrows = onward[goes_on]
        totals = totals[goes_on]
    return counts, searched
