"""What a designed code must satisfy, and a first code that does. Nothing here needs numba."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ldpcstat._support.errors import InputError
from ldpcstat._support.numbers import whole_number

DESIGN_RATE_RANGE = (0.05, 0.97)
MAX_VARIABLE_DEGREE = 1_000
MAX_COLUMNS = 64

Shares = dict[int, float]
"""λ or ρ: for each degree, the share of the edges that end at nodes of that degree."""


def nodes_per_edge(shares: Shares) -> float:
    """∫λ or ∫ρ, which is 1 over the mean degree."""
    return sum(share / degree for degree, share in shares.items())


@dataclass(frozen=True)
class DegreeConstraints:
    """The limits on a degree distribution. `DesignOptions` describes each, and checks it alone."""

    rate: float
    max_degree: int | None
    min_degree: int
    degrees: Sequence[int] | None
    max_degree_two_share: float
    max_check_degree: int | None
    stability_margin: float

    def __post_init__(self) -> None:
        if self.max_degree is None and not self.degrees:
            raise InputError("a design needs a maximum degree, or a list of allowed degrees")
        lowest, highest = DESIGN_RATE_RANGE
        if not lowest <= self.rate <= highest:
            raise InputError(
                f"rate {self.rate:g} is out of range: it must be {lowest:g} to {highest:g}"
            )
        self._check_feasible()

    @property
    def allowed(self) -> list[int]:
        """The variable degrees that every limit allows, in rising order."""
        highest = self.max_degree or MAX_VARIABLE_DEGREE
        lowest = max(self.min_degree, 2 if self.max_degree_two_share else 3)
        listed = sorted(set(self.degrees or range(highest + 1)))
        return [degree for degree in listed if lowest <= degree <= highest]

    def first_guess(self) -> tuple[Shares, Shares]:
        """λ and ρ that meet the constraints, with a moderate tail of high degrees."""
        allowed = self.allowed
        above_two = [degree for degree in allowed if degree > 2] or allowed
        shares = dict.fromkeys(allowed, 0.0)
        for target, share in (3, 0.6), (math.sqrt(3 * allowed[-1]), 0.2), (allowed[-1], 0.2):
            nearest = min(above_two, key=lambda degree: abs(degree - target))
            shares[nearest] += share

        # A limit on the check degree may need a sparser graph, so mix in the sparsest λ.
        needed = 1 / ((1 - self.rate) * (self.max_check_degree or math.inf))
        nodes = nodes_per_edge(shares)
        if nodes < needed:
            sparsest = self._sparsest()
            mix = min(1.0, (needed - nodes) / max(nodes_per_edge(sparsest) - nodes, 1e-300))
            shares = {
                degree: (1 - mix) * share + mix * sparsest.get(degree, 0)
                for degree, share in shares.items()
            }
        return shares, _concentrated((1 - self.rate) * nodes_per_edge(shares))

    def _sparsest(self) -> Shares:
        """The allowed λ with the lowest mean degree."""
        allowed = self.allowed
        if allowed[0] > 2 or len(allowed) == 1:
            return {allowed[0]: 1.0}
        edges_at_two = 2 * self.max_degree_two_share
        edges_at_next = allowed[1] * (1 - self.max_degree_two_share)
        edges = edges_at_two + edges_at_next
        return {2: edges_at_two / edges, allowed[1]: edges_at_next / edges}

    def _check_feasible(self) -> None:
        limits = self._limits_in_words()
        if not self.allowed or (self.allowed == [2] and self.max_degree_two_share < 1):
            raise InputError(f"these constraints leave no variable degrees: {limits}")
        mean_check_degree = 1 / nodes_per_edge(self._sparsest()) / (1 - self.rate)
        if mean_check_degree > (self.max_check_degree or math.inf) * (1 + 1e-12):
            raise InputError(
                f"maximum check degree {self.max_check_degree} cannot be met: rate {self.rate:g} "
                f"with {limits} needs a mean check degree of at least {mean_check_degree:.4g}"
            )

    def _limits_in_words(self) -> str:
        limits = []
        if self.min_degree > 2:
            limits.append(f"minimum degree {self.min_degree}")
        if self.max_degree:
            limits.append(f"maximum degree {self.max_degree}")
        if self.degrees:
            limits.append(f"allowed degrees {sorted(self.degrees)}")
        if self.max_degree_two_share < 1:
            limits.append(f"a degree-2 share of at most {self.max_degree_two_share:g}")
        return ", ".join(limits)


def _concentrated(checks_per_edge: float) -> Shares:
    """The ρ on one degree, or on two neighbouring ones, that has this many checks for each edge."""
    degree = math.floor(1 / checks_per_edge + 1e-9)
    upper_share = min(1.0, max(0.0, (1 / degree - checks_per_edge) * degree * (degree + 1)))
    if upper_share > 1e-9:
        return {degree: 1 - upper_share, degree + 1: upper_share}
    return {degree: 1.0}


def parse_shape(shape: object) -> tuple[int, int]:
    """The rows and columns of a base matrix, from text or from a pair of numbers.

    >>> parse_shape("4x7")
    (4, 7)
    """
    text = str(shape)
    if isinstance(shape, Iterable) and not isinstance(shape, str):
        text = "x".join(str(whole_number("a side of the shape", side, lowest=0)) for side in shape)
    sides = re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×,*]\s*([0-9]{1,9})\s*", text)
    if not sides:
        raise InputError(f"the shape must be rows x columns, as in 4x7, not {text!r}")
    return int(sides[1]), int(sides[2])


@dataclass(frozen=True)
class ProtographShape:
    """The size of a protograph, and the limits on it. Its first `unsent` columns are punctured."""

    rows: int
    columns: int
    unsent: int
    max_entry: int
    max_edges: int | None
    allows_degree_two_cycles: bool = True

    def __post_init__(self) -> None:
        if not 0 < self.rows < self.columns <= MAX_COLUMNS:
            raise InputError(
                f"the shape is {self.rows}x{self.columns}, but it needs a row, more columns than "
                f"rows, and at most {MAX_COLUMNS} columns"
            )
        if self.unsent >= self.rows:
            raise InputError(
                f"unsent is {self.unsent}, but for a rate below 1 it must be 0 to {self.rows - 1}"
            )
        min_edges = 2 * self.columns - self.rows + 1
        if self._edges_when_full < min_edges:
            raise InputError(
                f"{self._edges_when_full} edges are too few for a threshold: {self} needs "
                f"{min_edges} or more, and so a --max-entry above {self.max_entry}"
            )
        if self.edges < min_edges:
            raise InputError(
                f"{self.edges} edges are too few for a threshold: {self} needs {min_edges} or more"
            )

    @property
    def _edges_when_full(self) -> int:
        return self.rows * self.columns * self.max_entry

    @property
    def edges(self) -> int:
        """The most that both limits allow."""
        if self.max_edges is None:
            return self._edges_when_full
        return min(self._edges_when_full, self.max_edges)

    @property
    def rate(self) -> float:
        return (self.columns - self.rows) / (self.columns - self.unsent)

    def __str__(self) -> str:
        if self.unsent:
            return f"{self.rows}x{self.columns} with {self.unsent} unsent"
        return f"{self.rows}x{self.columns}"
