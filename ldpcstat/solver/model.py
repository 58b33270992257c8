"""One code on one channel: what is known before any curve is followed."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import product

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError
from ldpcstat.channels.base import Channel
from ldpcstat.codes.ensemble import Code
from ldpcstat.solver.accuracy import LARGE_EDGE_TYPES, check_tolerance, default_tolerance
from ldpcstat.solver.basis import FLAT, FULL, SIZES, Basis, basis
from ldpcstat.solver.budget import STEP_OVERHEAD, Budget
from ldpcstat.solver.channel_table import BHATTACHARYYA, ENTROPY, TANH_SQUARED, channel_table
from ldpcstat.solver.moments import moment_basis
from ldpcstat.solver.roots import root
from ldpcstat.solver.system import System, build_system
from ldpcstat.solver.update import SETTLED, iterate
from ldpcstat.solver.wiring import wiring

_FAINT_BIAS = 0.01
"""A bias below this only rounds the paramagnet's bifurcation off into a sharp corner."""
_HIGH_DEGREE = 48
"""Above this check degree, polynomials often blow up."""
_HIGH_DEGREE_FOR_OVERLAPS = 128
"""Moments give an overlap more slowly, so for solutions polynomials are worth trying for longer."""


class Model:
    """A code on a channel, with all that every step of a solve shares.

    Noise levels here are coordinates (see `Channel.coordinate`), and ±inf means never or always.
    `Wiring` explains the attributes that come from the code alone.
    """

    def __init__(self, code: Code, channel: Channel, tolerance: float | None = None) -> None:
        self.code = code
        self.channel = channel
        self._wiring = wiring(code.ensemble())
        self.ensemble = self._wiring.ensemble
        self.variable_types = self._wiring.variable_types
        self.tape = self._wiring.tape
        self.blank = self._wiring.blank
        self.watched = self._wiring.watched
        self.has_ferromagnet = self._wiring.has_ferromagnet
        self.never_certain = self._wiring.never_certain
        self.has_cycles = self._wiring.has_cycles
        """Whether errors can circle through degree-2 variables, and so fade only geometrically."""
        self.check_degree = self._wiring.check_degree
        self.has_high_degree = self._wiring.check_degree > _HIGH_DEGREE
        self.edge_types = len(self.ensemble.check_edges)
        self.is_large = self.edge_types > LARGE_EDGE_TYPES
        if tolerance is None:
            self.tolerance = default_tolerance(self.edge_types)
        else:
            self.tolerance = check_tolerance(tolerance)
        self.rate = code.rate
        self.table = channel_table(channel)
        self.shannon = self.table.where(ENTROPY, 1 - self.rate)
        variables = self.ensemble.variables
        has_distinct_priors = len({node.prior for node in variables}) == len(variables)
        self.is_plain = has_distinct_priors and len(variables) <= self.edge_types <= 2
        """With one type of variable for each prior, the curve is a single smooth bend."""
        self.has_parts = not self.is_plain and self.edge_types > 1
        """Whether some variables might decode while others stay stuck."""
        self.budget = Budget(len(self.tape.operations), self.edge_types)
        self._systems: dict[Basis, System] = {}

    def system(self, onto: Basis) -> System:
        """The equations in this basis. Its registers are shared by all who ask for it."""
        if onto not in self._systems:
            self._systems[onto] = build_system(
                tape=self.tape,
                table=self.table,
                basis=onto,
                bias=self.ensemble.bias,
                watched=self.watched,
                corner=self.faint_bifurcation,
                work=self.budget.spent,
            )
        return self._systems[onto]

    def bases(self, sizes: Sequence[int], for_overlaps: bool = False) -> Iterator[Basis]:
        """The bases that are worth trying, the most promising first."""
        if self.is_exact:
            yield basis(SIZES[0], FULL)
            return
        order = (FLAT, FULL) if self.has_cycles else (FULL, FLAT)
        families: list[Callable[[int], Basis]] = [partial(basis, family=f) for f in order]
        moments = partial(moment_basis, check_degree=self.check_degree)
        if for_overlaps:
            prefers_moments = self.check_degree > _HIGH_DEGREE_FOR_OVERLAPS
        else:
            prefers_moments = self.has_high_degree
        if prefers_moments:
            families.insert(0, moments)
        else:
            families.append(moments)
        for size, family in product(sizes, families):
            if size > SIZES[0] or (family is families[0] and not prefers_moments):
                yield family(size)

    def wanted(self, coordinate: float) -> float:
        """The tolerance as an accuracy in the coordinate here, with a margin for safety."""
        noise = self.channel.noise(coordinate)
        slope = (self.channel.noise(coordinate + 1e-6) - noise) * 1e6
        return min(0.4 * self.tolerance * max(1, noise) / max(slope, 1e-300), 1e-2)

    def uniform_point(self, size: int, coordinate: float, certain: float = 0.0) -> Floats:
        """The point at which every message is certain with this probability, and else blank."""
        point = np.zeros((self.edge_types + 1, size))
        point[:-1, 0] = certain
        point[:-1, -1] = 1 - certain
        point[-1, 0] = coordinate
        return point.ravel()

    def ferromagnet(self, onto: Basis, coordinate: float) -> Floats:
        """The point with every message certain, but for those from degree-1 variables."""
        point = self.uniform_point(onto.size, coordinate, certain=1)
        outcome = iterate(self.system(onto), point, rounds=10_000, precision=0.0, floor=-1.0)
        if outcome != SETTLED:
            raise self.failure("the messages of the degree-1 variables did not settle")
        return point

    def clamp(self, coordinate: float) -> float:
        """Keep a coordinate in the table, past which the channel is perfect or useless to 1e-12."""
        return min(max(coordinate, self.table.low), self.table.high)

    def check_budget(self) -> None:
        """Count one step in Python, and raise an error if the budget of work is spent."""
        self.budget.spent[0] += STEP_OVERHEAD
        if self.budget.is_spent:
            raise self.failure("the budget of work ran out")

    def failure(self, what: str) -> ConvergenceError:
        """An error to raise, which names the code and the channel."""
        return ConvergenceError(f"{self.code.name} on {self.channel.name}: {what}")

    @cached_property
    def is_exact(self) -> bool:
        """Whether every message is certain or blank, which any basis holds without error."""
        return self.table.only_erases and not self.ensemble.bias

    @cached_property
    def judged_shares(self) -> Floats:
        """The weight of each variable type in the overlap."""
        shares = np.bincount(self.variable_types, self.code.counted_shares)
        return shares / shares.sum()

    @cached_property
    def floor(self) -> float:
        """The entropy below which the stability condition takes over from the curve.

        With cycles, the basis holds a mode that fades more slowly than the true errors do.
        """
        if not self.has_cycles:
            return 1e-11
        scale = self.table.mean(ENTROPY, min(self.shannon, max(self.stability, -12)))
        return (1e-8 if self.is_exact else 2e-4) * scale

    @cached_property
    def stability(self) -> float:
        """The ferromagnet is locally stable below this."""
        if not (self.has_cycles and self.has_ferromagnet):
            return math.inf
        return self._crossing(self._ferromagnet_radius, rising=+1)

    @cached_property
    def bifurcation(self) -> float:
        """The paramagnet, if there is one, is locally stable above this."""
        return self._paramagnet_limit() if self.blank else -math.inf

    @cached_property
    def faint_bifurcation(self) -> float:
        """Where the bifurcation would be without a faint bias, which makes it a sharp corner."""
        return self._paramagnet_limit() if 0 < self.ensemble.bias < _FAINT_BIAS else -math.inf

    def _paramagnet_limit(self) -> float:
        growth = self._wiring.paramagnet_growth
        if not growth:
            return -math.inf
        known = np.array(self.ensemble.known_shares)
        sent = self._wiring.sent_shares

        def radius(coordinate: float) -> float:
            edge_gains = known + sent * self.table.mean(TANH_SQUARED, coordinate)
            return growth.radius(prior_gains=(1, 1, 1), edge_gains=edge_gains)

        return self._crossing(radius, rising=-1)

    def _ferromagnet_radius(self, coordinate: float) -> float:
        """Each prior, and each message that stays in doubt, brings its Bhattacharyya parameter."""
        growth = self._wiring.ferromagnet_growth
        channel_gain = self.table.mean(BHATTACHARYYA, coordinate)
        prior_gains = (1, channel_gain, 1 / math.cosh(self.ensemble.bias))
        if self.watched.all():
            return growth.radius(prior_gains, edge_gains=())
        onto = basis(32, FULL)
        self.ferromagnet(onto, coordinate)  # this leaves its messages in the registers
        edge_gains = self.system(onto).values[self.tape.to_variables] @ onto.nodes**2
        return growth.radius(prior_gains, edge_gains)

    def _crossing(self, radius: Callable[[float], float], rising: int) -> float:
        """Where a spectral radius passes 1. It rises (+1) or falls (−1) with the noise."""
        low, high = self.table.low, self.table.high
        if (radius(high) - 1) * rising < 1e-9:
            return math.inf
        if (radius(low) - 1) * rising > -1e-9:
            return -math.inf
        return root(lambda at: radius(at) - 1, low, high, tolerance=1e-14)
