"""Standards' codes in a plan, which is made without their tables so that it needs no network."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code, Ensemble, Node, Prior
from ldpcstat.codes.standards.base import StandardName
from ldpcstat.codes.standards.nr import NewRadio
from ldpcstat.pipeline.sweeps.settings import Sweep

_USUAL_DEGREE = 4


class Outline(Code):
    """Its name, length and rate are the code's own. The rest only serves to estimate costs."""

    def __init__(self, named: StandardName) -> None:
        self.named = named
        self.standard = named.standard

    @property
    def name(self) -> str:
        return self.named.name

    @property
    def rate(self) -> float:
        length, dimension = self.named.sizes
        return dimension / length

    @property
    def ports(self) -> float:
        return self.named.rough_ports

    def ensemble(self) -> Ensemble:
        variable = Node(share=1.0, ports=((0, _USUAL_DEGREE),), prior=Prior.CHANNEL)
        check = Node(share=0.5, ports=((0, 2 * _USUAL_DEGREE),))
        return Ensemble(variables=(variable,), checks=(check,))


def names_in(sweep: Sweep) -> Iterator[str]:
    """Of each combination of the numbers of the sweep's standard."""
    if sweep.code != NewRadio.family:
        for length, rate in product(sweep.N or (), sweep.rate or ()):
            yield f"{sweep.code}:{length},{rate}"
        return
    for K, rv, qm, bg in product(sweep.K or (), sweep.rv or [0], sweep.qm or [1], sweep.bg or [0]):
        for E in sweep.E or [_sent_bits(K, rate, qm) for rate in sweep.rate or ()]:
            yield f"nr:{K},{E},rv={rv},qm={qm}" + (f",bg={bg}" if bg else "")


def _sent_bits(K: int, rate: str, qm: int) -> int:
    """The multiple of qm that is nearest to K / rate."""
    try:
        return qm * round(K / Fraction(rate) / qm)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"rate: {rate} is no rate such as 1/3 or 0.75") from None
