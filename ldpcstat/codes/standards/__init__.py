"""The codes of standards, by name. A name is read without its table, and only `code` needs that."""

import os

from ldpcstat._support.errors import located
from ldpcstat.codes.standards.base import StandardName
from ldpcstat.codes.standards.listed import DvbS2, WiFi, WiMax
from ldpcstat.codes.standards.nr import NewRadio

STANDARDS: dict[str, type[StandardName]] = {
    kind.family: kind for kind in (NewRadio, WiFi, WiMax, DvbS2)
}
_OTHER_SPELLINGS = {"5g": "nr", "5g-nr": "nr", "wi-fi": "wifi", "dvbs2": "dvb-s2"}


def names_a_standard(text: str) -> bool:
    """A file of that very name goes first."""
    return ":" in text and _family(text) in STANDARDS and not os.path.isfile(text)


def read_standard(text: str) -> StandardName:
    words = text.partition(":")[2].strip(" ()").split(",")
    with located(text):
        return STANDARDS[_family(text)].from_words([word.strip() for word in words])


def _family(text: str) -> str:
    family = text.partition(":")[0].strip().lower().replace("_", "-")
    return _OTHER_SPELLINGS.get(family, family)
