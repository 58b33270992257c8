"""One round of density evolution for an ensemble, as a list of operations on registers.

A register holds a density. The state is the variable-to-check density of each edge type.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ldpcstat._support.arrays import Floats, Integers
from ldpcstat.codes.ensemble import Ensemble, Node, Prior

# Operations. A row is (operation, target, first, second, matrix of first, matrix of second).
VARIABLE, CHECK, SET, ADD, NORMALISE = range(5)
# Registers. The state follows these, one register an edge type.
USELESS, CHANNEL, BIAS, CERTAIN, STATE = range(5)

_NEUTRAL = {VARIABLE: USELESS, CHECK: CERTAIN}
PRIORS = {Prior.NOTHING: USELESS, Prior.CHANNEL: CHANNEL, Prior.BIAS: BIAS}

Mixture = dict[int, float]
"""The weight of each register in a mean of densities."""


@dataclass(frozen=True, eq=False)
class Tape:
    """The operations of one round, and the registers in which their results are found."""

    operations: Integers
    shares: Floats
    """The weight of each SET and ADD."""
    update_length: int
    """The operations up to here update the state."""
    posterior_length: int
    """Those up to here give the posteriors. The rest serve the entropy alone."""
    outputs: Integers
    """The registers of the next state."""
    entropy_terms: Floats
    """The entropy per sent bit is the sum over registers of this times their entropy."""
    posteriors: Integers
    """The register of each variable type's posterior density."""
    extrinsics: list[int]
    """The posteriors before the channel is put in; empty unless every variable has such a step."""
    to_variables: list[int]
    """The register of the check-to-variable density of each edge type."""
    matrices: int
    """How many "combine with this register" matrices the operations need."""


class Recorder:
    """Writes operations down, and reuses the register of any product that it has met before."""

    def __init__(self, edge_types: int) -> None:
        self.rows: list[tuple[int, int, int, int, int, int]] = []
        self.shares: list[float] = []
        self.registers = STATE + edge_types
        self.matrices: dict[tuple[int, int], int] = {}
        self._products: dict[tuple[int, int, int], int] = {}
        self._powers: dict[tuple[int, int], dict[int, int]] = {}

    def product(self, operation: int, first: int, second: int) -> int:
        """The register of first ⊛ second (VARIABLE) or of first ⊞ second (CHECK)."""
        if first == _NEUTRAL[operation]:
            return second
        if second == _NEUTRAL[operation]:
            return first
        key = (operation, min(first, second), max(first, second))
        if key not in self._products:
            if (operation, second) in self.matrices:  # a plain update needs only the first matrix
                first, second = second, first
            left = self.matrices.setdefault((operation, first), len(self.matrices))
            right = self.matrices.setdefault((operation, second), len(self.matrices))
            self._products[key] = self.registers
            self.rows.append((operation, self.registers, first, second, left, right))
            self.shares.append(0.0)
            self.registers += 1
        return self._products[key]

    def power(self, operation: int, base: int, exponent: int) -> int:
        """The register of a density combined with itself: from two known powers, or by squaring."""
        known = self._powers.setdefault((operation, base), {0: _NEUTRAL[operation], 1: base})
        if exponent not in known:
            known_parts = (part for part in reversed(known) if part and exponent - part in known)
            by_squaring = exponent - 1 if exponent % 2 else exponent // 2
            part = next(known_parts, by_squaring)
            known[exponent] = self.product(
                operation,
                self.power(operation, base, part),
                self.power(operation, base, exponent - part),
            )
        return known[exponent]

    def mix(self, mixture: Mixture, normalise: bool = False) -> int:
        """A weighted mean. Rounding in the sum of the weights grows unless it is normalised."""
        if len(mixture) == 1 and not normalise:
            return next(iter(mixture))
        target = self.registers
        total = sum(mixture.values())
        self.registers += 1
        for index, (source, share) in enumerate(mixture.items()):
            operation = SET if index == 0 else ADD
            self.rows.append((operation, target, source, 0, 0, 0))
            self.shares.append(share / total)
        if normalise:
            self.rows.append((NORMALISE, target, target, 0, 0, 0))
            self.shares.append(0.0)
        return target

    def replies(self, operation: int, nodes: tuple[Node, ...], incoming: list[int]) -> list[int]:
        """The register of what these nodes send on each edge type.

        A reply leaves out its own edge, so it is built from the products of the ports before it
        and of those after it.
        """
        # Nodes with one edge type are mixed first, so that their prior is applied once.
        groups: list[dict[int, Mixture]] = [{} for _ in incoming]
        for node in nodes:
            if len(node.ports) == 1:
                late_prior = self._prior(operation, node)
                prefix = _NEUTRAL[operation]
            else:
                late_prior = _NEUTRAL[operation]
                prefix = self._prior(operation, node)
            suffixes = [_NEUTRAL[operation]]
            for edge, degree in reversed(node.ports[1:]):
                whole = self.power(operation, incoming[edge], degree)
                suffixes.append(self.product(operation, whole, suffixes[-1]))
            for edge, degree in node.ports:
                rest = self.power(operation, incoming[edge], degree - 1)
                reply = self.product(
                    operation, self.product(operation, prefix, suffixes.pop()), rest
                )
                group = groups[edge].setdefault(late_prior, {})
                group[reply] = group.get(reply, 0.0) + node.share * degree
                if suffixes:
                    whole = self.power(operation, incoming[edge], degree)
                    prefix = self.product(operation, whole, prefix)
        mixtures: list[Mixture] = [defaultdict(float) for _ in incoming]
        for mixture, by_prior in zip(mixtures, groups, strict=True):
            for prior, group in by_prior.items():
                mixture[self.product(operation, prior, self.mix(group))] += sum(group.values())
        return [self.mix(mixture) for mixture in mixtures]

    def whole(self, operation: int, node: Node, incoming: list[int]) -> int:
        """The register of all that a node receives, combined with its prior."""
        prior = self._prior(operation, node)
        # The prior goes in where `replies` puts it, so that both share their products.
        is_prior_first = len(node.ports) > 1
        result = prior if is_prior_first else _NEUTRAL[operation]
        for edge, degree in node.ports:
            result = self.product(operation, self.power(operation, incoming[edge], degree), result)
        if is_prior_first:
            return result
        return self.product(operation, prior, result)

    def _prior(self, operation: int, node: Node) -> int:
        if operation == CHECK:
            return CERTAIN
        return self.power(VARIABLE, PRIORS[node.prior], node.copies)


def record(ensemble: Ensemble) -> Tape:
    """Record the update of the checks and the variables, then the posteriors and the entropy."""
    check_edges = ensemble.check_edges
    recorder = Recorder(len(check_edges))
    state = list(range(STATE, recorder.registers))

    from_checks = recorder.replies(CHECK, ensemble.checks, state)
    mixtures: list[Mixture] = [defaultdict(float) for _ in ensemble.variable_edges]
    for link in ensemble.links:
        mixtures[link.variable_end][from_checks[link.check_end]] += link.edges
    to_variables = [recorder.mix(mixture, normalise=True) for mixture in mixtures]

    from_variables = recorder.replies(VARIABLE, ensemble.variables, to_variables)
    mixtures = [defaultdict(float) for _ in check_edges]
    for link in ensemble.links:
        mixtures[link.check_end][from_variables[link.variable_end]] += link.edges
    for mixture, known, edges in zip(mixtures, ensemble.known_shares, check_edges, strict=True):
        if known:
            mixture[CERTAIN] += known * edges
    outputs = [recorder.mix(mixture, normalise=True) for mixture in mixtures]
    update_length = len(recorder.rows)

    # S = Σ H(posterior) + Σ (degree − 1) H(whole check) − Σ H(check's reply), which is stationary
    # at a solution. It is the Bethe entropy with H(x ⊛ y) + H(x ⊞ y) = H(x) + H(y) put in.
    posteriors = [recorder.whole(VARIABLE, node, to_variables) for node in ensemble.variables]
    posterior_length = len(recorder.rows)
    extrinsics = []
    if all(len(node.ports) == 1 and node.prior == Prior.CHANNEL for node in ensemble.variables):
        ports = (node.ports[0] for node in ensemble.variables)
        extrinsics = [
            recorder.power(VARIABLE, to_variables[edge], degree) for edge, degree in ports
        ]
    wholes = [recorder.whole(CHECK, node, state) for node in ensemble.checks]
    terms = [0.0] * recorder.registers
    for register, node in zip(posteriors, ensemble.variables, strict=True):
        terms[register] += node.share
    for register, node in zip(wholes, ensemble.checks, strict=True):
        terms[register] += node.share * (node.degree - 1)
    for register, edges in zip(from_checks, check_edges, strict=True):
        terms[register] -= edges
    return Tape(
        operations=np.array(recorder.rows),
        shares=np.array(recorder.shares),
        update_length=update_length,
        posterior_length=posterior_length,
        outputs=np.array(outputs),
        entropy_terms=np.array(terms) / ensemble.sent,
        posteriors=np.array(posteriors),
        extrinsics=extrinsics,
        to_variables=to_variables,
        matrices=len(recorder.matrices),
    )
