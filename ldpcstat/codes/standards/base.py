"""What the name of a standard's code says, before its table is at hand."""

from abc import ABC, abstractmethod
from typing import ClassVar, Self

from ldpcstat.codes.ensemble import Code, Standard
from ldpcstat.codes.standards.tables import Table, table_content


class StandardName(ABC):
    family: ClassVar[str]
    usage: ClassVar[str]
    title: ClassVar[str]

    @classmethod
    @abstractmethod
    def from_words(cls, words: list[str]) -> Self:
        """From what stands between the commas of a name."""

    @property
    @abstractmethod
    def name(self) -> str: ...

    @property
    @abstractmethod
    def table(self) -> Table: ...

    @property
    @abstractmethod
    def sizes(self) -> tuple[int, int]:
        """The sent bits, and the message bits."""

    @property
    @abstractmethod
    def rough_ports(self) -> float:
        """About `Code.ports`, for estimates of time."""

    @abstractmethod
    def _code_from(self, content: bytes) -> Code: ...

    @property
    def standard(self) -> Standard:
        length, dimension = self.sizes
        return Standard(length=length, dimension=dimension, table_sha256=self.table.sha256)

    def code(self) -> Code:
        """This fetches the table if it must."""
        code = self._code_from(table_content(self.table))
        code.standard = self.standard
        code.notes += (f"Its table is {self.table.name}, with SHA-256 {self.table.sha256}.",)
        return code
