"""The multi-edge model that every code is turned into."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from ldpcstat._support.errors import InputError

MAX_DEGREE = 20_000
MAX_EDGE_TYPES = 3_000


class Prior(IntEnum):
    """What is known of a variable before decoding."""

    NOTHING = 0
    CHANNEL = 1
    BIAS = 2


class Node(NamedTuple):
    """A type of variable or check."""

    share: float
    """How many there are, in any unit that the whole ensemble shares."""
    ports: tuple[tuple[int, int], ...]
    """(edge type, degree) for each edge type that it carries."""
    prior: Prior = Prior.NOTHING

    @property
    def degree(self) -> int:
        return sum(degree for _, degree in self.ports)

    def others(self, edge: int) -> list[tuple[int, int]]:
        """The ports that are left once one edge of this type is taken away."""
        return [(e, d - (e == edge)) for e, d in self.ports if d > (e == edge)]


class Link(NamedTuple):
    """Edges that have one type at their variable and another at their check."""

    variable_end: int
    check_end: int
    edges: float


@dataclass(frozen=True)
class Ensemble:
    """Node types joined at random within each edge type.

    `coupling` replaces the one-to-one match of edge types between the two sides. Check sockets
    that it leaves open hold known bits, which is how a chain is terminated.
    """

    variables: tuple[Node, ...]
    checks: tuple[Node, ...]
    bias: float = 0.0
    coupling: tuple[Link, ...] = ()
    message_variables: tuple[int, ...] = ()
    """The variable types that the free energy refers to; all sent ones if empty."""

    @cached_property
    def variable_edges(self) -> list[float]:
        return edge_counts(self.variables)

    @cached_property
    def check_edges(self) -> list[float]:
        return edge_counts(self.checks)

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return self.coupling or tuple(Link(e, e, edges) for e, edges in enumerate(self.check_edges))

    @cached_property
    def known_shares(self) -> list[float]:
        """For each edge type at the checks, the share of its sockets that hold a known bit."""
        shares = [1.0] * len(self.check_edges)
        for link in self.links:
            shares[link.check_end] -= link.edges / self.check_edges[link.check_end]
        return [share if share > 1e-12 else 0.0 for share in shares]

    @cached_property
    def sent(self) -> float:
        return sum(node.share for node in self.variables if node.prior == Prior.CHANNEL)

    @cached_property
    def judged(self) -> tuple[int, ...]:
        return self.message_variables or tuple(
            index for index, node in enumerate(self.variables) if node.prior == Prior.CHANNEL
        )

    @cached_property
    def rate(self) -> float:
        """The design rate: information in the variables, less the checks, per sent bit."""
        information = [
            node.share * (biased_bit_entropy(self.bias) if node.prior == Prior.BIAS else 1)
            for node in self.variables
        ]
        # A check whose bits are all known constrains nothing.
        constraints = [
            -node.share * (1 - math.prod(self.known_shares[e] ** d for e, d in node.ports))
            for node in self.checks
        ]
        return math.fsum(information + constraints) / self.sent


class Code(ABC):
    """A family of codes of unbounded length."""

    notes: tuple[str, ...] = ()
    """How the code was read, for the user."""
    ensemble_notes: tuple[str, ...] = ()
    """Those of `notes` that hold for thresholds, and not where one particular matrix is used."""

    @property
    def reading_notes(self) -> tuple[str, ...]:
        """The notes that hold for every use of the code."""
        return tuple(note for note in self.notes if note not in self.ensemble_notes)

    def add_ensemble_note(self, note: str) -> None:
        self.notes += (note,)
        self.ensemble_notes += (note,)

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def ensemble(self) -> Ensemble: ...

    @property
    def rate(self) -> float:
        return self.ensemble().rate

    @property
    def ports(self) -> float:
        """The number of ports, as a mean over the two sides. It sets what solving costs."""
        ensemble = self.ensemble()
        return sum(len(node.ports) for node in ensemble.variables + ensemble.checks) / 2

    @property
    def counted_shares(self) -> list[float]:
        """How many bits of each variable type an error rate counts, in theory and simulation."""
        ensemble = self.ensemble()
        judged = set(ensemble.judged)
        return [node.share * (index in judged) for index, node in enumerate(ensemble.variables)]

    @property
    def has_mirror(self) -> bool:
        """Whether flipping every message bit turns each solution into another."""
        return False

    @property
    def variable_labels(self) -> list[str]:
        """What to call each variable type."""
        return [f"type {index}" for index in range(len(self.ensemble().variables))]

    def _take_whole(self, *fields: str) -> None:
        """Let a frozen record's whole numbers be written as floats, such as 1e2."""
        for field in fields:
            value = getattr(self, field)
            if isinstance(value, float) and value.is_integer():
                object.__setattr__(self, field, int(value))

    def _check_degree(self, symbol: str, degree: int, lowest: int, limit: int = MAX_DEGREE) -> None:
        if isinstance(degree, bool) or not hasattr(degree, "__index__"):
            raise InputError(f"{self.name}: {symbol} must be a whole number, not {degree!r}")
        if degree > limit:
            raise InputError(f"{self.name}: {symbol} = {degree} is past the limit of {limit}")
        if degree < lowest:
            raise ImpossibleCode(f"{self.name} is impossible: {symbol} must be at least {lowest}")

    def _check_rate(self) -> None:
        if not 1e-12 < self.rate < 1 - 1e-12:
            raise ImpossibleCode(
                f"{self.name} is impossible: its rate, {self.rate:.6g}, is not between 0 and 1"
            )

    def __str__(self) -> str:
        return self.name


class ImpossibleCode(InputError):
    """Well-formed parameters that no code has. A product of parameters skips these."""


def edge_counts(nodes: tuple[Node, ...]) -> list[float]:
    """The number of sockets of each edge type on these nodes."""
    counts = [0.0] * (1 + max(edge for node in nodes for edge, _ in node.ports))
    for node in nodes:
        for edge, degree in node.ports:
            counts[edge] += node.share * degree
    return counts


def biased_bit_entropy(bias: float) -> float:
    """h2((1 − tanh F_s)/2), in bits."""
    odds = math.exp(-2 * abs(bias))
    return (math.log1p(odds) + 2 * abs(bias) * odds / (1 + odds)) / math.log(2)
