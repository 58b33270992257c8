"""The multi-edge model that every code is turned into."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from ldpcstat._support.errors import InputError
from ldpcstat.codes.wording import short_name

MAX_DEGREE = 20_000
MAX_EDGE_TYPES = 3_000

DESIGN_RATE_NOTE = "At infinite length the rate is the design rate, which ignores dependent rows."
"""For a given matrix. It holds for thresholds, and not where the matrix itself is used."""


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
    copies: int = 1
    """How many times a sent bit is sent. Its prior is the sum of that many LLRs."""

    @property
    def degree(self) -> int:
        return sum(degree for _, degree in self.ports)

    def others(self, edge: int) -> list[tuple[int, int]]:
        """The ports that are left once one edge of this type is taken away."""
        ports = []
        for edge_type, degree in self.ports:
            left = degree - 1 if edge_type == edge else degree
            if left > 0:
                ports.append((edge_type, left))
        return ports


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
        """The number of sockets of each edge type at the variables."""
        return edge_counts(self.variables)

    @cached_property
    def check_edges(self) -> list[float]:
        """The number of sockets of each edge type at the checks."""
        return edge_counts(self.checks)

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """Which sockets are joined. Without coupling, those of the same edge type."""
        if self.coupling:
            return self.coupling
        return tuple(
            Link(variable_end=edge_type, check_end=edge_type, edges=edges)
            for edge_type, edges in enumerate(self.check_edges)
        )

    @cached_property
    def known_shares(self) -> list[float]:
        """For each edge type at the checks, the share of its sockets that hold a known bit."""
        shares = [1.0] * len(self.check_edges)
        for link in self.links:
            shares[link.check_end] -= link.edges / self.check_edges[link.check_end]
        return [share if share > 1e-12 else 0.0 for share in shares]

    @cached_property
    def sent(self) -> float:
        """The number of sent bits, in the unit of the nodes' shares."""
        return sum(it.share * it.copies for it in self.variables if it.prior == Prior.CHANNEL)

    @cached_property
    def distinct_share(self) -> float:
        """The share of the sent bits that are not repeats."""
        return sum(it.share for it in self.variables if it.prior == Prior.CHANNEL) / self.sent

    @cached_property
    def repeats(self) -> tuple[int, ...]:
        """Each number of `copies` above 1 that some variable has."""
        return tuple(sorted({node.copies for node in self.variables} - {1}))

    @cached_property
    def judged(self) -> tuple[int, ...]:
        """The variable types whose errors count: the message bits, or else the sent ones."""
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
        constraints = []
        for node in self.checks:
            all_known = math.prod(self.known_shares[edge] ** degree for edge, degree in node.ports)
            constraints.append(-node.share * (1 - all_known))
        return math.fsum(information + constraints) / self.sent


class Standard(NamedTuple):
    """What is fixed for a code that a standard names. Its message is its first columns."""

    length: int
    dimension: int
    table_sha256: str
    base_graph: int | None = None


class Code(ABC):
    """The base of every code class: an ensemble of LDPC codes of unbounded length.

    `parse_code` makes one from a name, a file or a matrix. A subclass gives `name` and `ensemble`.

    Attributes
    ----------
    name
        What results and tables call the code. `str(code)` is the same.
    rate
        The design rate, in information bits per sent bit.
    notes
        Sentences on how the code was read.

    Examples
    --------
    >>> import ldpcstat
    >>> code = ldpcstat.parse_code("gallager:3,6")
    >>> isinstance(code, Code), code.name, code.rate
    (True, 'gallager:3,6', 0.5)
    """

    notes: tuple[str, ...] = ()
    """How the code was read, for the user."""
    ensemble_notes: tuple[str, ...] = ()
    """Those of `notes` that hold for thresholds, and not where one particular matrix is used."""
    standard: Standard | None = None
    """Its sizes and the hash of its table, if it is a standard's code."""

    @property
    def reading_notes(self) -> tuple[str, ...]:
        """The notes that hold for every use of the code."""
        return tuple(note for note in self.notes if note not in self.ensemble_notes)

    def add_ensemble_note(self, note: str) -> None:
        """Add a note that holds for thresholds, and not where one particular matrix is used.

        Parameters
        ----------
        note
            One or more whole sentences.
        """
        self.notes += (note,)
        self.ensemble_notes += (note,)

    @property
    @abstractmethod
    def name(self) -> str:
        """What results and tables call the code."""

    @abstractmethod
    def ensemble(self) -> Ensemble:
        """The code as a multi-edge ensemble, which is what density evolution works on."""

    @property
    def rate(self) -> float:
        """The design rate, in information bits per sent bit. Dependent checks would raise it."""
        return self.ensemble().rate

    @property
    def ports(self) -> float:
        """The pairs of a node type and one of its edge types, as a mean over the two sides.

        The time that the solver takes grows with this number.
        """
        ensemble = self.ensemble()
        return sum(len(node.ports) for node in ensemble.variables + ensemble.checks) / 2

    @property
    def counted_shares(self) -> list[float]:
        """How many bits of each variable type an error rate counts, in theory and simulation."""
        ensemble = self.ensemble()
        judged = set(ensemble.judged)
        return [
            node.share if index in judged else 0.0 for index, node in enumerate(ensemble.variables)
        ]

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

    def __repr__(self) -> str:
        facts = ", ".join([f"rate {self.rate:.6g}", *self._repr_facts()])
        return f"<{type(self).__name__} {short_name(self.name)}: {facts}>"

    def _repr_facts(self) -> list[str]:
        """A few words each on the code's size, for its repr."""
        return []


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
    """The entropy of a message bit with the bias F_s: h2((1 − tanh F_s)/2), in bits."""
    odds = math.exp(-2 * abs(bias))
    return (math.log1p(odds) + 2 * abs(bias) * odds / (1 + odds)) / math.log(2)
