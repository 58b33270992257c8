"""What a designed code must satisfy, and a first code that does. Nothing here needs numba."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ldpcstat._support.errors import InputError
from ldpcstat._support.numbers import whole_number

RATES = (0.05, 0.97)
MAX_VARIABLE_DEGREE = 1_000
MAX_CHECK_DEGREE = 2_000

Shares = dict[int, float]


@dataclass(frozen=True)
class Constraints:
    rate: float
    max_degree: int | None = None
    min_degree: int = 2
    degrees: Sequence[int] | None = None
    max_degree_two_share: float = 1.0
    max_check_degree: int | None = None
    stability_margin: float = 0.0

    def __post_init__(self) -> None:
        if self.max_degree is None and not self.degrees:
            raise InputError("a design needs a maximum degree, or a list of allowed degrees")
        for field, what, highest in (
            ("max_degree", "maximum degree", MAX_VARIABLE_DEGREE),
            ("max_check_degree", "maximum check degree", MAX_CHECK_DEGREE),
        ):
            if (degree := getattr(self, field)) is not None:
                object.__setattr__(self, field, whole_number(what, degree, 2, highest))
        object.__setattr__(self, "min_degree", _variable_degree("minimum degree", self.min_degree))
        if self.degrees:
            listed = [_variable_degree("an allowed degree", degree) for degree in self.degrees]
            object.__setattr__(self, "degrees", listed)
        ranges = [
            ("rate", self.rate, *RATES),
            ("share of degree-2 nodes", self.max_degree_two_share, 0, 1),
            ("stability margin", self.stability_margin, 0, 0.99),
        ]
        for what, value, low, high in ranges:
            if value is not None and not low <= value <= high:
                raise InputError(
                    f"{what} {value:g} is out of range: it must be {low:g} to {high:g}"
                )
        self._check_feasible()

    @property
    def allowed(self) -> list[int]:
        highest = self.max_degree or MAX_VARIABLE_DEGREE
        lowest = max(self.min_degree, 2 if self.max_degree_two_share else 3)
        return [
            d for d in sorted(set(self.degrees or range(highest + 1))) if lowest <= d <= highest
        ]

    def first_guess(self) -> tuple[Shares, Shares]:
        """λ and ρ that meet the constraints, with a moderate tail of high degrees."""
        allowed = self.allowed
        shares = dict.fromkeys(allowed, 0.0)
        for wish, share in (3, 0.6), (math.sqrt(3 * allowed[-1]), 0.2), (allowed[-1], 0.2):
            shares[min(allowed[allowed[0] == 2 :] or allowed, key=lambda d: abs(d - wish))] += share
        needed = 1 / ((1 - self.rate) * (self.max_check_degree or math.inf))
        lightest = self._lightest()
        if (nodes := _nodes_per_edge(shares)) < needed:
            mix = min(1.0, (needed - nodes) / max(_nodes_per_edge(lightest) - nodes, 1e-300))
            shares = {
                d: (1 - mix) * share + mix * lightest.get(d, 0) for d, share in shares.items()
            }
        checks = (1 - self.rate) * _nodes_per_edge(shares)
        low = math.floor(1 / checks + 1e-9)
        upper = min(1.0, max(0.0, (1 / low - checks) * low * (low + 1)))
        return shares, {low: 1 - upper, low + 1: upper} if upper > 1e-9 else {low: 1.0}

    def _lightest(self) -> Shares:
        """The allowed λ with the lowest mean degree."""
        first, second = [*self.allowed, 0][:2]
        if first > 2 or not second:
            return {first: 1.0}
        edges = 2 * self.max_degree_two_share, second * (1 - self.max_degree_two_share)
        return {2: edges[0] / sum(edges), second: edges[1] / sum(edges)}

    def _check_feasible(self) -> None:
        named = [f"minimum degree {self.min_degree}"] * (self.min_degree > 2)
        named += [f"maximum degree {self.max_degree}"] * bool(self.max_degree)
        named += [f"allowed degrees {self.degrees and sorted(self.degrees)}"] * bool(self.degrees)
        capped = self.max_degree_two_share < 1
        named += [f"a degree-2 share of at most {self.max_degree_two_share:g}"] * capped
        if not self.allowed or (self.allowed == [2] and capped):
            raise InputError(f"these constraints leave no variable degrees: {', '.join(named)}")
        lightest = 1 / _nodes_per_edge(self._lightest()) / (1 - self.rate)
        if lightest > (self.max_check_degree or math.inf) * (1 + 1e-12):
            raise InputError(
                f"maximum check degree {self.max_check_degree} cannot be met: rate {self.rate:g} "
                f"with {', '.join(named)} needs a mean check degree of at least {lightest:.4g}"
            )


def _variable_degree(what: str, given: object) -> int:
    return whole_number(what, given, lowest=2, highest=MAX_VARIABLE_DEGREE)


def _nodes_per_edge(shares: Shares) -> float:
    return sum(share / degree for degree, share in shares.items())


MAX_SIDE, MAX_ENTRY, DEFAULT_ENTRY = 64, 30, 8


@dataclass(frozen=True)
class ProtographShape:
    """What a protograph may be."""

    rows: int
    columns: int
    unsent: int = 0
    max_entry: int = DEFAULT_ENTRY
    max_edges: int | None = None

    def __post_init__(self) -> None:
        if not 0 < self.rows < self.columns <= MAX_SIDE:
            raise InputError(
                f"the shape is {self.rows}x{self.columns}, but it needs a row, more columns than "
                f"rows, and at most {MAX_SIDE} columns"
            )
        if self.unsent not in range(self.rows):
            raise InputError(
                f"unsent is {self.unsent}, but for a rate below 1 it must be 0 to {self.rows - 1}"
            )
        if self.max_entry not in range(1, MAX_ENTRY + 1):
            raise InputError(
                f"the largest entry is {self.max_entry}, but it must be 1 to {MAX_ENTRY}"
            )
        fewest = 2 * self.columns - self.rows + 1
        if (most := self.rows * self.columns * self.max_entry) < fewest:
            raise InputError(
                f"{most} edges are too few for a threshold: {self} needs {fewest} or more, and so "
                f"a --max-entry above {self.max_entry}"
            )
        if self.edges < fewest:
            raise InputError(
                f"{self.edges} edges are too few for a threshold: {self} needs {fewest} or more"
            )

    @classmethod
    def of(
        cls, shape: str | Sequence[int], unsent: int, max_entry: int, max_edges: int | None
    ) -> "ProtographShape":
        text = str(shape)
        if isinstance(shape, Iterable) and not isinstance(shape, str):
            text = "x".join(str(whole_number("a side of the shape", side, 0)) for side in shape)
        if not (sides := re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×,*]\s*([0-9]{1,9})\s*", text)):
            raise InputError(f"the shape must be rows x columns, as in 4x7, not {text!r}")
        return cls(
            rows=int(sides[1]),
            columns=int(sides[2]),
            unsent=whole_number("unsent", unsent, lowest=0),
            max_entry=whole_number("the largest entry", max_entry, lowest=1, highest=MAX_ENTRY),
            max_edges=None if max_edges is None else whole_number("max_edges", max_edges, lowest=1),
        )

    @property
    def edges(self) -> int:
        most = self.rows * self.columns * self.max_entry
        return most if self.max_edges is None else min(most, self.max_edges)

    @property
    def rate(self) -> float:
        return (self.columns - self.rows) / (self.columns - self.unsent)

    def __str__(self) -> str:
        return f"{self.rows}x{self.columns}" + f" with {self.unsent} unsent" * bool(self.unsent)
