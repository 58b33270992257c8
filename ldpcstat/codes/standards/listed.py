"""Wi-Fi, WiMAX and DVB-S2: standards that list their codes by length and rate."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar, Self

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import DESIGN_RATE_NOTE, Code, ImpossibleCode
from ldpcstat.codes.finite import shifts_in
from ldpcstat.codes.formats import read_code
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.large_table import code_of_shifts
from ldpcstat.codes.matrix import Matrix
from ldpcstat.codes.shifts import Shifts, shifts_of
from ldpcstat.codes.standards.base import StandardName
from ldpcstat.codes.standards.downloads import Home, Wheel
from ldpcstat.codes.standards.tables import Table

_RATE = re.compile(r"(\d{1,4}/0*[1-9]\d{0,3}|\d?\.\d{1,20})([A-Z]?)")
_SAME_RATE = 1e-3
"""A decimal such as 0.667 stands for the fraction that is this near."""
_BLOCK_COLUMNS = 24
"""Of every Wi-Fi and WiMAX code."""


@dataclass(frozen=True)
class ListedCode(StandardName):
    length: int
    label: str
    """The rate as the standard writes it."""

    lengths: ClassVar[Sequence[int]]
    labels: ClassVar[Sequence[str]]
    home: ClassVar[Home]

    @classmethod
    def all(cls) -> list[Self]:
        return [cls(length, label) for length in cls.lengths for label in cls.labels]

    @classmethod
    def from_words(cls, words: list[str]) -> Self:
        wanted = _RATE.fullmatch(words[-1].upper().replace(" ", ""))
        if len(words) != 2 or not re.fullmatch("[0-9]{1,12}", words[0]) or not wanted:
            raise InputError(f"write {cls.usage}, as in {cls.all()[0].name}")
        length, rate, letter = int(words[0]), Fraction(wanted[1]), wanted[2]
        nearest = cls._nearest(length, rate)
        for code in nearest:
            is_same_rate = abs(code.labelled_rate - rate) < _SAME_RATE and code.letter == letter
            if code.length == length and is_same_rate:
                return code
        same_letter = [code for code in nearest if code.letter == letter]
        names = [code.name for code in same_letter or nearest]
        raise ImpossibleCode(f"{cls.title} has no such code. The nearest: {' and '.join(names)}")

    @classmethod
    def _nearest(cls, length: int, rate: Fraction) -> list[Self]:
        """Those next to the length on either side, and then next to the rate."""
        lengths = _either_side(list(map(Fraction, cls.lengths)), Fraction(length))
        nearest = []
        for near_length in lengths:
            codes = [code for code in cls.all() if code.length == near_length]
            rates = _either_side([code.labelled_rate for code in codes], rate)
            nearest += [code for code in codes if code.labelled_rate in rates]
        return nearest

    @property
    def name(self) -> str:
        return f"{self.family}:{self.length},{self.label}"

    @property
    def labelled_rate(self) -> Fraction:
        return Fraction(self.label.rstrip("AB"))

    @property
    def letter(self) -> str:
        return self.label.lstrip("0123456789/")

    @property
    def sizes(self) -> tuple[int, int]:
        return self.length, int(self.length * self.labelled_rate)

    @property
    def rough_ports(self) -> float:
        return 85

    @property
    def table(self) -> Table:
        return Table(self.home, self._file_name)

    @property
    @abstractmethod
    def _file_name(self) -> str: ...

    def _read(self, content: bytes, options: CodeOptions) -> Code:
        source = Source(path=self.name, data=content, options=options)
        source.name = self.name
        return read_code(source)

    def _of_shifts(self, shifts: Shifts, *remarks: str) -> Code:
        code = code_of_shifts(shifts, name=self.name)
        height, width = shifts.base.shape
        about = (
            f"{self.title}, with {self.sizes[1]:,} message bits in {self.length:,}: {height} × "
            f"{width} circulants of size {shifts.lifting}."
        )
        code.notes = (about, *remarks, *code.notes)
        return code


def _either_side(values: list[Fraction], wanted: Fraction) -> list[Fraction]:
    if same := [value for value in values if abs(value - wanted) < _SAME_RATE]:
        return same[:1]
    below = [value for value in values if value < wanted]
    above = [value for value in values if value > wanted]
    return sorted(below)[-1:] + sorted(above)[:1]


class WiFi(ListedCode):
    family, usage, title = "wifi", "wifi:N,RATE", "IEEE 802.11n"
    lengths = 648, 1296, 1944
    labels = "1/2", "2/3", "3/4", "5/6"
    home = Home(
        repository="YairMZ/LDPC",
        commit="1e4c31b2348b5d7a86dea1158be7ef50b54bcca4",
        folder="ldpc/code_specs/ieee802.11",
        wheel=Wheel("sim-ldpc", "0.3.5", folder="ldpc/code_specs/ieee802.11"),
    )

    @property
    def _file_name(self) -> str:
        return f"N{self.length}_R{self.label.replace('/', '')}.qc"

    def _code_from(self, content: bytes) -> Code:
        shifts = shifts_in(self._read(content, CodeOptions()))
        assert shifts
        return self._of_shifts(shifts)


class WiMax(ListedCode):
    """The standard prints the shifts of its longest codes, and scales those for the others."""

    family, usage, title = "wimax", "wimax:N,RATE", "IEEE 802.16e"
    lengths = range(576, 2304 + 1, 96)
    labels = "1/2", "2/3A", "2/3B", "3/4A", "3/4B", "5/6"
    home = Home(
        repository="myersw12/wimax_ldpc_lib",
        commit="d49477444d62da518ff2c5629bca6abe57e8d06a",
        folder="alist",
    )

    @property
    def _file_name(self) -> str:
        decimals = str(int(100 * self.labelled_rate)).rstrip("0")
        return f"wimax_{self.lengths[-1]}_0_{decimals}{self.letter}.alist"

    def _code_from(self, content: bytes) -> Code:
        longest = self._read(content, CodeOptions())
        assert isinstance(longest, Matrix)
        printed = shifts_of(longest.matrix, self.lengths[-1] // _BLOCK_COLUMNS)
        rule = "mod" if self.label == "2/3A" else "floor"
        size = self.length // _BLOCK_COLUMNS
        shifts = printed
        if size != printed.lifting:
            shifts = replace(printed, rule=rule).scaled(size)
        if self.label != "5/6":
            return self._of_shifts(shifts)
        versions = (
            "Two versions of this code circulate. Here the printed shift in row 3, column 0 is "
            f"{printed.tables[0, 3, 0, 0]}, as in AFF3CT; other sources have 68."
        )
        return self._of_shifts(shifts, versions)


class DvbS2(ListedCode):
    family, usage, title = "dvb-s2", "dvb-s2:N,RATE", "DVB-S2"
    lengths = 16_200, 64_800
    labels = "1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10"
    home = Home(
        repository="OpenResearchInstitute/dvb_fpga",
        commit="3e3af09368f8efaf483809f37f3c557fac1a2201",
        folder="misc/ldpc",
    )
    _SHORT_RATES: ClassVar = {
        "1/4": Fraction(1, 5),
        "1/2": Fraction(4, 9),
        "3/4": Fraction(11, 15),
        "4/5": Fraction(7, 9),
        "5/6": Fraction(37, 45),
    }
    """The true rates of the short frames that do not have the rate of their label."""

    @classmethod
    def all(cls) -> list[Self]:
        return [code for code in super().all() if not (code.is_short and code.label == "9/10")]

    @property
    def is_short(self) -> bool:
        return self.length == self.lengths[0]

    @property
    def sizes(self) -> tuple[int, int]:
        if self.is_short and self.label in self._SHORT_RATES:
            return self.length, int(self.length * self._SHORT_RATES[self.label])
        return super().sizes

    @property
    def rough_ports(self) -> float:
        return 10

    @property
    def _file_name(self) -> str:
        frame = "SHORT" if self.is_short else "NORMAL"
        return f"ldpc_table_FECFRAME_{frame}_C{self.label.replace('/', '_')}.csv"

    def _code_from(self, content: bytes) -> Code:
        code = self._read(content, CodeOptions(entries="addresses"))
        length, dimension = self.sizes
        about = (
            f"{self.title}, with {dimension:,} message bits in {length:,}, and no outer BCH code."
        )
        if dimension != length * self.labelled_rate:
            about += f" Its rate is {Fraction(dimension, length)}, and {self.label} only its label."
        code.notes = (about, *(note for note in code.ensemble_notes if note != DESIGN_RATE_NOTE))
        return code
