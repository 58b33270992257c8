"""One iteration of a decoder, layer by layer, as a tape.

The state is the density of the checks' latest replies: one for each layer and each edge type in it.
"""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.codes import Code
from ldpcstat.codes.ensemble import Ensemble, Node, Prior
from ldpcstat.codes.symmetry import merge_equivalent
from ldpcstat.decoding.specification import (
    DECISION_MARGIN,
    GALLAGER_A,
    GALLAGER_B,
    LAYERED,
    SUM_PRODUCT,
)
from ldpcstat.density_evolution.layers import FINENESS, Layer, layers_of
from ldpcstat.solver.tape import (
    CHECK,
    NORMALISE,
    PRIORS,
    STATE,
    USELESS,
    VARIABLE,
    Mixture,
    Recorder,
    Tape,
)

SEND, REPLY, WEIGH, JUDGE = range(NORMALISE + 1, NORMALISE + 5)
"""Add two densities and clip them for a check; scale a check's result; weigh a received bit by the
margin in the row's fourth place; and find the error probability of the sum of two densities."""
BEST_MARGIN = 0


class Round(NamedTuple):
    tape: Tape
    ensemble: Ensemble
    variable_types: list[int]
    """For each of the code's own."""
    edge_shares: Floats
    """Of each density in the state."""
    is_sliced: bool
    """Whether rows that follow one another are taken in slices, which leaves a small error."""


def record_round(code: Code, kind: str, schedule: str, fineness: int = FINENESS) -> Round:
    """`fineness` is as in `layers_of`."""
    if schedule != LAYERED:
        return _flooding(code.ensemble(), kind)
    return _layered(*layers_of(code, fineness), kind)


@lru_cache(maxsize=8)
def _flooding(given: Ensemble, kind: str) -> Round:
    ensemble, types = merge_equivalent(given)
    return _RoundRecorder(ensemble, (Layer(ensemble.checks),), kind).record(types)


@lru_cache(maxsize=8)
def _layered(ensemble: Ensemble, layers: tuple[Layer, ...], kind: str) -> Round:
    return _RoundRecorder(ensemble, layers, kind).record(list(range(len(ensemble.variables))))


class _RoundRecorder(Recorder):
    def __init__(self, ensemble: Ensemble, layers: tuple[Layer, ...], kind: str) -> None:
        self._ensemble, self._layers, self._kind = ensemble, layers, kind
        self._sockets: dict[tuple[int, int], float] = defaultdict(float)
        for number, layer in enumerate(layers):
            for node in layer.checks:
                for edge, degree in node.ports:
                    self._sockets[number, edge] += node.share * degree
        super().__init__(len(self._sockets))
        self._state = {key: STATE + place for place, key in enumerate(self._sockets)}
        self._known: dict[object, int] = {}
        self._heard: dict[int, int] = {}
        self._keys, self._owners, self._near, self._far = (defaultdict(list) for _ in range(4))
        for key in self._sockets:
            self._keys[key[1]].append(key)
        for node in ensemble.variables:
            for edge, degree in node.ports:
                self._owners[edge].append((node, node.share * degree))
        for link in ensemble.links:
            self._near[link.variable_end].append(link)
            self._far[link.check_end].append(link)

    def record(self, variable_types: list[int]) -> Round:
        for number, layer in enumerate(self._layers):
            replies = self._replies_of(layer)
            if layer.is_serial:
                # The midpoint rule: a typical row of the layer hears half of its new replies.
                old = {edge: self._state[number, edge] for edge in replies}
                halfway = {e: self.mix({old[e]: 0.5, new: 0.5}) for e, new in replies.items()}
                self._keep(number, halfway)
                replies = self._replies_of(layer)
            self._keep(number, replies)
        update_length = len(self.rows)
        posteriors = [self._posterior(node) for node in self._ensemble.variables]
        rows, outputs = np.array(self.rows), np.array(list(self._state.values()))
        tape = Tape(
            *(rows, np.array(self.shares), update_length, len(rows), outputs),
            *(np.zeros(self.registers), np.array(posteriors), [], [], len(self.matrices)),
        )
        return Round(
            tape=tape,
            ensemble=self._ensemble,
            variable_types=variable_types,
            edge_shares=np.array([*self._sockets.values()]),
            is_sliced=any(layer.is_serial for layer in self._layers),
        )

    def _replies_of(self, layer: Layer) -> dict[int, int]:
        """The register of what its checks send, for each edge type."""
        edges = sorted({edge for node in layer.checks for edge, _ in node.ports})
        local = {edge: place for place, edge in enumerate(edges)}
        renamed = (n._replace(ports=tuple((local[e], d) for e, d in n.ports)) for n in layer.checks)
        results = self.replies(CHECK, tuple(renamed), list(map(self._to_check, edges)))
        return {
            edge: self._special(REPLY, result, USELESS)
            for edge, result in zip(edges, results, strict=True)
        }

    def _keep(self, layer: int, replies: dict[int, int]) -> None:
        for edge, register in replies.items():
            self._state[layer, edge] = register
            for link in self._far[edge]:
                self._heard.pop(link.variable_end, None)

    def _special(self, operation: int, first: int, second: int) -> int:
        if self._kind == SUM_PRODUCT:
            is_reply = operation == REPLY
            return self.mix({first: 1}, True) if is_reply else self.product(VARIABLE, first, second)
        if (key := (operation, first, second)) not in self._known:
            self._known[key] = self.registers
            self.rows.append((operation, self.registers, first, second, 0, 0))
            self.shares.append(0.0)
            self.registers += 1
        return self._known[key]

    def _to_variable(self, edge: int) -> int:
        if edge not in self._heard:
            mixture: Mixture = defaultdict(float)
            for _, far, edges in self._near[edge]:
                for key in self._keys[far]:
                    share = self._sockets[key] / self._ensemble.check_edges[far]
                    mixture[self._state[key]] += edges * share
            self._heard[edge] = self.mix(mixture)
        return self._heard[edge]

    def _to_check(self, edge: int) -> int:
        ensemble, mixture = self._ensemble, defaultdict[int, float](float)
        for near, _, edges in self._far[edge]:
            for node, sockets in self._owners[near]:
                margin = max(1, node.degree - 1) if self._kind == GALLAGER_A else BEST_MARGIN
                sent = self._special(SEND, *self._halves(node, near, margin))
                mixture[sent] += edges * sockets / ensemble.variable_edges[near]
        if known := ensemble.known_shares[edge]:
            mixture[self._prior(CHECK, ensemble.checks[0])] += known * ensemble.check_edges[edge]
        return self.mix(mixture)

    def _posterior(self, node: Node) -> int:
        last = node.ports[-1][0]
        first, second = self._halves(node, last, DECISION_MARGIN)
        return self._special(JUDGE, first, self.product(VARIABLE, self._to_variable(last), second))

    def _halves(self, node: Node, skipped: int, margin: int) -> tuple[int, int]:
        """All that a variable hears but on one edge: up to that, and from there on."""
        before, after = PRIORS[node.prior], USELESS
        if self._kind in (GALLAGER_A, GALLAGER_B) and node.prior != Prior.NOTHING:
            before = self._special(WEIGH, before, margin)
        place = [edge for edge, _ in node.ports].index(skipped)
        for edge, degree in node.ports[:place]:
            before = self.product(VARIABLE, self._times(edge, degree), before)
        for edge, degree in node.ports[:place:-1]:
            after = self.product(VARIABLE, self._times(edge, degree), after)
        rest = node.ports[place][1] - 1
        before = self.product(VARIABLE, self._times(skipped, rest // 2), before)
        return before, self.product(VARIABLE, self._times(skipped, rest - rest // 2), after)

    def _times(self, edge: int, count: int) -> int:
        return self.power(VARIABLE, self._to_variable(edge), count) if count else USELESS
