"""One iteration of a decoder, layer by layer, as a tape.

The state is the density of the checks' latest replies: one for each layer and each edge type in it.
"""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.codes import Code
from ldpcstat.codes.ensemble import Ensemble, Link, Node, Prior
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
    CERTAIN,
    CHECK,
    NORMALISE,
    STATE,
    USELESS,
    VARIABLE,
    Mixture,
    Recorder,
    Tape,
)

# The operations that a quantised decoder needs beyond the solver's.
SEND = NORMALISE + 1
"""Add two messages, and clip the sum for a check."""
REPLY = NORMALISE + 2
"""Apply the scale and the offset to a check's smallest input."""
WEIGH = NORMALISE + 3
"""Weigh the received bit of a Gallager decoder. The second operand is the margin of votes."""
JUDGE = NORMALISE + 4
"""Find the error probability of the sum of two messages."""
BEST_MARGIN = 0
"""As the margin of `WEIGH`, this has it chosen anew in each iteration, as in Gallager's B."""


class Round(NamedTuple):
    """One iteration of a decoder on an ensemble."""

    tape: Tape
    ensemble: Ensemble
    variable_types: list[int]
    """For each of the code's variable types, its index in `ensemble`, where some are merged."""
    edge_shares: Floats
    """The share of the edges that each density in the state stands for."""
    is_sliced: bool
    """Whether rows that follow one another are taken in slices, which leaves a small error."""
    summed_priors: dict[int, int]
    """For each number of copies of a bit, the register that a quantised engine must fill."""


def record_round(code: Code, kind: str, schedule: str, fineness: int = FINENESS) -> Round:
    """One iteration of this kind of decoder. `fineness` is as in `layers_of`."""
    if schedule != LAYERED:
        return _flooding(code.ensemble(), kind)
    ensemble, layers = layers_of(code, fineness)
    return _layered(ensemble, layers, kind)


@lru_cache(maxsize=8)
def _flooding(ensemble: Ensemble, kind: str) -> Round:
    merged, variable_types = merge_equivalent(ensemble)
    return _RoundRecorder(merged, (Layer(merged.checks),), kind).record(variable_types)


@lru_cache(maxsize=8)
def _layered(ensemble: Ensemble, layers: tuple[Layer, ...], kind: str) -> Round:
    return _RoundRecorder(ensemble, layers, kind).record(list(range(len(ensemble.variables))))


class _RoundRecorder(Recorder):
    """Writes the tape. A method that returns an int gives the register that holds its result."""

    def __init__(self, ensemble: Ensemble, layers: tuple[Layer, ...], kind: str) -> None:
        self._ensemble = ensemble
        self._layers = layers
        self._kind = kind
        self._sockets: dict[tuple[int, int], float] = defaultdict(float)
        """The number of edges in each layer and edge type."""
        for layer_index, layer in enumerate(layers):
            for check in layer.checks:
                for edge, degree in check.ports:
                    self._sockets[layer_index, edge] += check.share * degree
        super().__init__(len(self._sockets))
        self._state = {key: STATE + index for index, key in enumerate(self._sockets)}
        """The register of the latest replies in each layer and edge type."""
        self._summed_priors: dict[int, int] = {}
        for copies in ensemble.repeats if kind != SUM_PRODUCT else ():
            self._summed_priors[copies] = self.registers  # copies add up before they are quantised
            self.registers += 1
        self._recorded: dict[tuple[int, int, int], int] = {}
        self._incoming: dict[int, int] = {}
        """The register of what variables receive on each edge type, while that is up to date."""
        self._layers_with: dict[int, list[int]] = defaultdict(list)
        for layer_index, edge in self._sockets:
            self._layers_with[edge].append(layer_index)
        self._variables_on: dict[int, list[tuple[Node, float]]] = defaultdict(list)
        for variable in ensemble.variables:
            for edge, degree in variable.ports:
                self._variables_on[edge].append((variable, variable.share * degree))
        self._links_at_variable: dict[int, list[Link]] = defaultdict(list)
        self._links_at_check: dict[int, list[Link]] = defaultdict(list)
        for link in ensemble.links:
            self._links_at_variable[link.variable_end].append(link)
            self._links_at_check[link.check_end].append(link)

    def record(self, variable_types: list[int]) -> Round:
        for layer_index, layer in enumerate(self._layers):
            replies = self._replies_of(layer)
            if layer.is_serial:
                # The midpoint rule: a typical row of the layer receives half of its new replies.
                halfway = {
                    edge: self.mix({self._state[layer_index, edge]: 0.5, new: 0.5})
                    for edge, new in replies.items()
                }
                self._keep(layer_index, halfway)
                replies = self._replies_of(layer)
            self._keep(layer_index, replies)
        update_length = len(self.rows)
        posteriors = [self._posterior(variable) for variable in self._ensemble.variables]
        tape = Tape(
            operations=np.array(self.rows),
            shares=np.array(self.shares),
            update_length=update_length,
            posterior_length=len(self.rows),
            outputs=np.array(list(self._state.values())),
            entropy_terms=np.zeros(self.registers),
            posteriors=np.array(posteriors),
            extrinsics=[],
            to_variables=[],
            matrices=len(self.matrices),
        )
        return Round(
            tape=tape,
            ensemble=self._ensemble,
            variable_types=variable_types,
            edge_shares=np.array(list(self._sockets.values())),
            is_sliced=any(layer.is_serial for layer in self._layers),
            summed_priors=self._summed_priors,
        )

    def _replies_of(self, layer: Layer) -> dict[int, int]:
        """The register of what its checks send, for each edge type."""
        edges = sorted({edge for check in layer.checks for edge, _ in check.ports})
        # `Recorder.replies` needs edge types that count from 0.
        index_of = {edge: index for index, edge in enumerate(edges)}
        checks = []
        for check in layer.checks:
            ports = tuple((index_of[edge], degree) for edge, degree in check.ports)
            checks.append(check._replace(ports=ports))
        inputs = [self._to_check(edge) for edge in edges]
        results = self.replies(CHECK, tuple(checks), inputs)
        return {
            edge: self._decoder_operation(REPLY, result, USELESS)
            for edge, result in zip(edges, results, strict=True)
        }

    def _keep(self, layer_index: int, replies: dict[int, int]) -> None:
        """Make these the layer's latest replies."""
        for edge, register in replies.items():
            self._state[layer_index, edge] = register
            for link in self._links_at_check[edge]:
                self._incoming.pop(link.variable_end, None)

    def _decoder_operation(self, operation: int, first: int, second: int) -> int:
        """Record SEND, REPLY, WEIGH or JUDGE. Sum-product needs only the solver's operations."""
        if self._kind == SUM_PRODUCT:
            if operation == REPLY:
                return self.mix({first: 1}, normalise=True)
            return self.product(VARIABLE, first, second)
        key = (operation, first, second)
        if key not in self._recorded:
            self._recorded[key] = self.registers
            self.rows.append((operation, self.registers, first, second, 0, 0))
            self.shares.append(0.0)
            self.registers += 1
        return self._recorded[key]

    def _to_variable(self, edge: int) -> int:
        """What a variable receives on this edge type: a mixture of the layers' latest replies."""
        if edge not in self._incoming:
            mixture: Mixture = defaultdict(float)
            for _, check_end, edges in self._links_at_variable[edge]:
                for layer_index in self._layers_with[check_end]:
                    key = (layer_index, check_end)
                    share = self._sockets[key] / self._ensemble.check_edges[check_end]
                    mixture[self._state[key]] += edges * share
            self._incoming[edge] = self.mix(mixture)
        return self._incoming[edge]

    def _to_check(self, edge: int) -> int:
        """What a check receives on this edge type: a mixture over the variables that send on it."""
        ensemble = self._ensemble
        mixture: Mixture = defaultdict(float)
        for variable_end, _, edges in self._links_at_check[edge]:
            for variable, sockets in self._variables_on[variable_end]:
                margin = max(1, variable.degree - 1) if self._kind == GALLAGER_A else BEST_MARGIN
                first, second = self._halves(variable, variable_end, margin)
                sent = self._decoder_operation(SEND, first, second)
                mixture[sent] += edges * sockets / ensemble.variable_edges[variable_end]
        known_share = ensemble.known_shares[edge]
        if known_share:
            mixture[CERTAIN] += known_share * ensemble.check_edges[edge]
        return self.mix(mixture)

    def _posterior(self, variable: Node) -> int:
        last_edge, _ = variable.ports[-1]
        first, second = self._halves(variable, last_edge, DECISION_MARGIN)
        second = self.product(VARIABLE, self._to_variable(last_edge), second)
        return self._decoder_operation(JUDGE, first, second)

    def _halves(self, variable: Node, skipped: int, margin: int) -> tuple[int, int]:
        """Two sums that together hold the prior and all messages but one of edge type `skipped`."""
        before = self._summed_priors.get(variable.copies) or self._prior(VARIABLE, variable)
        after = USELESS
        if self._kind in (GALLAGER_A, GALLAGER_B) and variable.prior != Prior.NOTHING:
            before = self._decoder_operation(WEIGH, before, margin)
        ports = variable.ports
        index = [edge for edge, _ in ports].index(skipped)
        for edge, degree in ports[:index]:
            before = self.product(VARIABLE, self._sum_of(edge, degree), before)
        for edge, degree in reversed(ports[index + 1 :]):
            after = self.product(VARIABLE, self._sum_of(edge, degree), after)
        _, skipped_degree = ports[index]
        others = skipped_degree - 1
        before = self.product(VARIABLE, self._sum_of(skipped, others // 2), before)
        after = self.product(VARIABLE, self._sum_of(skipped, others - others // 2), after)
        return before, after

    def _sum_of(self, edge: int, count: int) -> int:
        """The sum of `count` independent messages that arrive on this edge type."""
        return self.power(VARIABLE, self._to_variable(edge), count) if count else USELESS
