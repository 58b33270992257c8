"""`standard_codes`: the names that exist. It needs no table."""

from dataclasses import dataclass

from ldpcstat._support.errors import InputError, unknown
from ldpcstat.codes.standards import STANDARDS
from ldpcstat.codes.standards.listed import ListedCode


@dataclass(frozen=True)
class StandardCode:
    """One of the codes that `standard_codes` lists.

    Attributes
    ----------
    name
        What every function and command takes as the code.
    length, dimension, rate
        Its sent bits, its message bits, and their ratio.
    table
        The file that holds its matrix.

    Examples
    --------
    >>> standard_codes("wifi")[0]
    StandardCode(name='wifi:648,1/2', length=648, dimension=324, rate=0.5, table='N648_R12.qc')
    """

    name: str
    length: int
    dimension: int
    rate: float
    table: str


def standard_codes(family: str | None = None) -> list[StandardCode]:
    """List the codes of Wi-Fi, WiMAX and DVB-S2. 5G has one for every K and E, so it is not listed.

    Parameters
    ----------
    family
        `wifi`, `wimax` or `dvb-s2`. By default, all three.

    Examples
    --------
    >>> len(standard_codes("dvb-s2")), standard_codes("dvb-s2")[0].rate
    (21, 0.2)
    """
    kinds = list(STANDARDS.values())
    if family is not None:
        word = str(family).strip().lower().removesuffix(":")
        if word not in STANDARDS:
            raise InputError(unknown("family", family, STANDARDS))
        kinds = [STANDARDS[word]]
    codes = []
    for kind in kinds:
        for listed in kind.all() if issubclass(kind, ListedCode) else ():
            length, dimension = listed.sizes
            code = StandardCode(
                name=listed.name,
                length=length,
                dimension=dimension,
                rate=dimension / length,
                table=listed.table.name,
            )
            codes.append(code)
    return codes
