"""The two families of regular codes: Gallager's, and MacKay and Neal's."""

import math
from dataclasses import dataclass

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code, Ensemble, Node, Prior, biased_bit_entropy

MIN_BIAS = 1e-6
"""A smaller one changes a bit's entropy by little more than rounding does."""


@dataclass(frozen=True)
class Gallager(Code):
    """The regular (C, K) LDPC ensemble, of design rate 1 − C/K. Its name is `gallager:C,K`.

    Parameters
    ----------
    C
        The variable degree: the number of checks on each bit, from 2.
    K
        The check degree: the number of bits in each check, above C.

    Examples
    --------
    >>> code = Gallager(C=3, K=6)
    >>> code.name, code.rate
    ('gallager:3,6', 0.5)
    """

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
        variable = Node(share=1.0, ports=((0, self.C),), prior=Prior.CHANNEL)
        check = Node(share=self.C / self.K, ports=((0, self.K),))
        return Ensemble(variables=(variable,), checks=(check,))

    def in_layers(self, ensemble: Ensemble) -> Ensemble:
        """The ensemble as Gallager built it: C layers of checks, each meeting every bit once.

        Parameters
        ----------
        ensemble
            This code's ensemble, perhaps with a share of its bits punctured.
        """
        layers = range(self.C)
        ports = tuple((layer, 1) for layer in layers)
        return Ensemble(
            variables=tuple(node._replace(ports=ports) for node in ensemble.variables),
            checks=tuple(Node(share=1 / self.K, ports=((layer, self.K),)) for layer in layers),
        )


@dataclass(frozen=True)
class MacKayNeal(Code):
    """The MacKay–Neal (MN) ensemble, whose message bits are not sent. Its name is `mn:K,C,L[,Fs]`.

    Each check joins K message bits and L sent bits. Without bias the rate is K/C.

    Parameters
    ----------
    K
        The number of message bits in each check, from 1.
    C
        The number of checks on each message bit, from 2.
    L
        The number of sent bits in each check, and of checks on each sent bit, from 2.
    bias
        F_s, half the prior log-likelihood ratio of a message bit. The bit is +1 with probability
        (1 + tanh F_s)/2, and its entropy multiplies the rate.

    Examples
    --------
    >>> MacKayNeal(K=1, C=4, L=2).rate
    0.25
    >>> MacKayNeal(K=1, C=4, L=2, bias=0.5).name
    'mn:1,4,2,0.5'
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
        message_prior = Prior.BIAS if self.bias else Prior.NOTHING
        message = Node(share=1.0, ports=((0, self.C),), prior=message_prior)
        sent = Node(share=self.C / self.K, ports=((1, self.L),), prior=Prior.CHANNEL)
        check = Node(share=self.C / self.K, ports=((0, self.K), (1, self.L)))
        return Ensemble(
            variables=(message, sent), checks=(check,), bias=abs(self.bias), message_variables=(0,)
        )
