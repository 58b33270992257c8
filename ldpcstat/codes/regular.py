"""The paper's two families."""

import math
from dataclasses import dataclass

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code, Ensemble, Node, Prior, biased_bit_entropy

MIN_BIAS = 1e-6
"""A smaller one changes a bit's entropy by little more than rounding does."""


@dataclass(frozen=True)
class Gallager(Code):
    """C checks on each bit and K bits in each check; the rate is 1 − C/K."""

    C: int
    K: int
    ports = 1

    def __post_init__(self) -> None:
        self._take_whole("C", "K")
        self._check_degree("C", self.C, 2)
        self._check_degree("K", self.K, 2)
        self._check_rate()

    @property
    def name(self) -> str:
        return f"gallager:{self.C},{self.K}"

    @property
    def rate(self) -> float:
        return (self.K - self.C) / self.K

    def ensemble(self) -> Ensemble:
        return Ensemble(
            (Node(1.0, ((0, self.C),), Prior.CHANNEL),), (Node(self.C / self.K, ((0, self.K),)),)
        )

    def in_layers(self, ensemble: Ensemble) -> Ensemble:
        """Its ensemble as Gallager built it: C layers of checks, each meeting every bit once."""
        ports = tuple((layer, 1) for layer in range(self.C))
        return Ensemble(
            tuple(node._replace(ports=ports) for node in ensemble.variables),
            tuple(Node(1 / self.K, ((layer, self.K),)) for layer in range(self.C)),
        )


@dataclass(frozen=True)
class MacKayNeal(Code):
    """Each check joins K message bits, of degree C, and L sent bits, of degree L.

    A message bit is +1 with probability (1 + tanh F_s)/2, where F_s is `bias`. Without bias the
    rate is K/C.
    """

    K: int
    C: int
    L: int
    bias: float = 0.0
    ports = 2

    def __post_init__(self) -> None:
        self._take_whole("K", "C", "L")
        if self.bias and not MIN_BIAS <= abs(self.bias) < math.inf:
            raise InputError(f"{self.name}: the bias must be 0, or finite and from ±{MIN_BIAS:g}")
        self._check_degree("K", self.K, 1)
        self._check_degree("C", self.C, 2)
        self._check_degree("L", self.L, 2)
        self._check_rate()

    @property
    def name(self) -> str:
        bias = f",{self.bias:.15g}" if self.bias else ""
        return f"mn:{self.K},{self.C},{self.L}{bias}"

    @property
    def rate(self) -> float:
        return self.K / self.C * biased_bit_entropy(self.bias)

    @property
    def has_mirror(self) -> bool:
        return self.K % 2 == 0 and not self.bias

    @property
    def variable_labels(self) -> list[str]:
        return ["message bits", "sent bits"]

    def ensemble(self) -> Ensemble:
        message = Node(1.0, ((0, self.C),), Prior.BIAS if self.bias else Prior.NOTHING)
        sent = Node(self.C / self.K, ((1, self.L),), Prior.CHANNEL)
        check = Node(self.C / self.K, ((0, self.K), (1, self.L)))
        return Ensemble((message, sent), (check,), abs(self.bias), message_variables=(0,))
