"""One code block of 5G NR, as in 3GPP TS 38.212, sections 5.2.2, 5.3.2, 5.4.2 and 7.2.2."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError, unknown
from ldpcstat.codes.ensemble import Code, ImpossibleCode, Standard
from ldpcstat.codes.formats import edge_list
from ldpcstat.codes.formats.options import CodeOptions
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.rate_matched import RateMatched
from ldpcstat.codes.shifts import Shifts
from ldpcstat.codes.standards.base import StandardName
from ldpcstat.codes.standards.downloads import Home, Wheel
from ldpcstat.codes.standards.tables import Table

LIFTING_SIZES = sorted(
    odd * 2**power for odd in range(1, 16, 2) for power in range(9) if 2 <= odd * 2**power <= 384
)
MODULATION_ORDERS = 1, 2, 4, 6, 8, 10
MAX_SENT_BITS = 2_000_000
MAX_TRANSMISSIONS = 32
_PUNCTURED_BLOCKS = 2
_HOME = Home(
    repository="NVlabs/sionna",
    commit="20d2bcaec8d43ec38f8ab6da6c390b5f84c237b4",
    folder="src/sionna/phy/fec/ldpc/codes",
    wheel=Wheel("sionna-no-rt", "2.2.0", folder="sionna/phy/fec/ldpc/codes"),
)


class BaseGraph(NamedTuple):
    """Its sizes, in blocks of Z bits."""

    message: int
    buffer: int
    starts: tuple[int, ...]
    """Where each redundancy version starts in the circular buffer."""

    @property
    def most_message_bits(self) -> int:
        return self.message * LIFTING_SIZES[-1]


BASE_GRAPHS = {
    1: BaseGraph(message=22, buffer=66, starts=(0, 17, 33, 56)),
    2: BaseGraph(message=10, buffer=50, starts=(0, 13, 25, 43)),
}


class Transmission(NamedTuple):
    E: int
    rv: int = 0
    qm: int = 1


def usual_base_graph(K: int, E: int) -> int:
    """In whole numbers, so that a rate of exactly 0.67 falls on the right side."""
    if K <= 292 or (K <= 3824 and 100 * K <= 67 * E) or 4 * K <= E:
        return 2
    return 1


@dataclass(frozen=True)
class NewRadio(StandardName):
    """K message bits, and the transmissions of that one block which a receiver combines."""

    K: int
    transmissions: tuple[Transmission, ...]
    base_graph: int

    family, usage, title = "nr", "nr:K,E[,rv=0][,qm=1][,bg=1|2]", "5G NR"

    @classmethod
    def from_words(cls, words: list[str]) -> Self:
        given = _settings(words)
        count = max(map(len, given.values()))
        if len(given["k"]) > 1 or len(given.get("bg", ())) > 1:
            raise InputError("all transmissions of a block have one K and one base graph")
        if any(len(values) not in (1, count) for values in given.values()):
            raise InputError("give E, rv and qm once, or once for each transmission")
        columns = given["e"], given.get("rv", [0]), given.get("qm", [1])
        sent = map(Transmission, *(values * (count // len(values)) for values in columns))
        (K,) = given["k"]
        (base_graph,) = given.get("bg", [usual_base_graph(K, given["e"][0])])
        return cls(K, tuple(sent), base_graph)

    @classmethod
    def combining(cls, names: Sequence[Self]) -> Self:
        first = names[0]
        for other in names:
            if other.K != first.K:
                raise InputError(f"{first.name} and {other.name} are not one block: K differs")
            if other.base_graph != first.base_graph:
                raise InputError(
                    f"{first.name} has base graph {first.base_graph}, but {other.name} has "
                    f"{other.base_graph}. A block keeps that of its first transmission: add "
                    f"bg={first.base_graph} to the later ones, for their encoders too"
                )
        return replace(first, transmissions=sum((it.transmissions for it in names), ()))

    def __post_init__(self) -> None:
        if self.base_graph not in BASE_GRAPHS:
            raise InputError(f"bg is {self.base_graph}, but it must be 1 or 2")
        if len(self.transmissions) > MAX_TRANSMISSIONS or self.sizes[0] > MAX_SENT_BITS:
            raise InputError(
                f"a block is limited to {MAX_TRANSMISSIONS} transmissions and {MAX_SENT_BITS:,} "
                "sent bits"
            )
        for sent in self.transmissions:
            self._check(sent)
        most = self._graph.most_message_bits
        if most < self.K:
            nearest = [self._spelled(most, self.transmissions, self.base_graph)]
            if BASE_GRAPHS[1].most_message_bits >= self.K:
                nearest.append(self._spelled(self.K, self.transmissions, base_graph=1))
            elif self.base_graph != 1:
                nearest.append(
                    self._spelled(BASE_GRAPHS[1].most_message_bits, self.transmissions, 1)
                )
            raise ImpossibleCode(
                f"a code block of base graph {self.base_graph} holds at most {most} bits. The "
                "standard cuts a longer transport block into several, which ldpcstat does not do. "
                f"The nearest: {' and '.join(nearest)}"
            )

    def _check(self, sent: Transmission) -> None:
        if self.K < 1 or sent.E < 1:
            raise ImpossibleCode("K and E must be at least 1")
        if sent.rv not in range(4):
            raise InputError(f"rv is {sent.rv}, but it must be 0, 1, 2 or 3")
        if sent.qm not in MODULATION_ORDERS:
            raise InputError(
                f"qm is {sent.qm}, but it must be the bits of a symbol: 1, 2, 4, 6, 8 or 10"
            )
        if sent.E % sent.qm:
            below = sent.E - sent.E % sent.qm
            nearest = (
                self._spelled(self.K, (sent._replace(E=E),), self.base_graph)
                for E in (below, below + sent.qm)
                if E
            )
            raise ImpossibleCode(
                f"E must be a multiple of qm. The nearest: {' and '.join(nearest)}"
            )

    @staticmethod
    def _spelled(K: int, transmissions: tuple[Transmission, ...], base_graph: int) -> str:
        lengths, versions, orders = zip(*transmissions, strict=True)
        name = f"nr:{K},{_joined(lengths)}"
        if any(versions):
            name += f",rv={_joined(versions)}"
        if set(orders) != {1}:
            name += f",qm={_joined(orders) if len(set(orders)) > 1 else orders[0]}"
        if base_graph != usual_base_graph(K, lengths[0]):
            name += f",bg={base_graph}"
        return name

    @property
    def name(self) -> str:
        return self._spelled(self.K, self.transmissions, self.base_graph)

    @property
    def table(self) -> Table:
        return Table(_HOME, f"5G_bg{self.base_graph}.csv")

    @property
    def sizes(self) -> tuple[int, int]:
        return sum(sent.E for sent in self.transmissions), self.K

    @property
    def standard(self) -> Standard:
        return super().standard._replace(base_graph=self.base_graph)

    @property
    def rough_ports(self) -> float:
        blocks = min(self.sizes[0] / self.lifting, self._graph.buffer)
        return 4.5 * blocks

    @property
    def _graph(self) -> BaseGraph:
        return BASE_GRAPHS[self.base_graph]

    @cached_property
    def lifting(self) -> int:
        """Z. A short block of graph 2 fills fewer columns, but the message keeps all its places."""
        filled = self._graph.message
        if self.base_graph == 2 and self.K <= 640:
            filled = 9 if self.K > 560 else 8 if self.K > 192 else 6
        return next(size for size in LIFTING_SIZES if filled * size >= self.K)

    @property
    def filler(self) -> range:
        return range(self.K, self._graph.message * self.lifting)

    def sent_columns(self, sent: Transmission) -> Integers:
        """The column of the whole lifted matrix that each sent bit comes from."""
        size = self.lifting
        buffer = _PUNCTURED_BLOCKS * size + np.arange(self._graph.buffer * size)
        buffer = np.roll(buffer, -self._graph.starts[sent.rv] * size)
        buffer = buffer[(buffer < self.filler.start) | (buffer >= self.filler.stop)]
        selected = np.resize(buffer, sent.E)  # it wraps round
        return selected.reshape(sent.qm, -1).T.ravel()

    def _code_from(self, content: bytes) -> Code:
        code = RateMatched(
            shifts=_all_shifts(content).scaled(self.lifting),
            filler=self.filler,
            transmissions=[self.sent_columns(sent) for sent in self.transmissions],
            name=self.name,
        )
        about = (
            f"One code block of 5G NR, without a CRC of its own: base graph {self.base_graph}, "
            f"lifting size {self.lifting}, {len(self.filler):,} filler bits, "
            f"{code.punctured_bits:,} punctured and {code.repeated_bits:,} repeated."
        )
        code.notes = (about, *code.notes)
        return code


@lru_cache(maxsize=2)
def _all_shifts(content: bytes) -> Shifts:
    shifts = edge_list.read(Source(path="5G", data=content, options=CodeOptions())).shifts
    assert shifts
    return shifts


def _settings(words: list[str]) -> dict[str, list[int]]:
    """By key in lower case. A + joins the values of several transmissions."""
    usage = InputError(f"write {NewRadio.usage} in whole numbers, as in nr:500,1000,rv=2")
    settings: dict[str, list[int]] = {}
    for place, word in enumerate(words):
        key, _, values = word.lower().replace(" ", "").rpartition("=")
        if not key and place < 2:
            key = "ke"[place]
        if not (key and re.fullmatch(r"[0-9]{1,12}(\+[0-9]{1,12})*", values)):
            raise usage
        if key not in ("k", "e", "rv", "qm", "bg"):
            raise InputError(unknown("setting", key, ("rv", "qm", "bg")))
        if key in settings:
            raise InputError(f"{key} is given twice")
        settings[key] = list(map(int, values.split("+")))
    if not {"k", "e"} <= settings.keys():
        raise usage
    return settings


def _joined(values: Sequence[int]) -> str:
    return "+".join(map(str, values))
