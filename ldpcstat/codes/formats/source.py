"""The content of a code file, with what the user said about it."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import decoded, without_comments
from ldpcstat.codes.formats.options import LAYOUT_OPTIONS, CodeOptions

_SEPARATORS = str.maketrans(',;|[]"', "      ")


class Row(NamedTuple):
    line: int
    words: list[str]

    def integers(self) -> list[int]:
        try:
            numbers = list(map(int, self.words))
        except ValueError:
            numbers = [self._whole(word) for word in self.words]
        if numbers and not -(2**31) < min(numbers) <= max(numbers) < 2**31:
            raise InputError(f"line {self.line}: a number is too large")
        return numbers

    def _whole(self, word: str) -> int:
        try:
            if float(word).is_integer():
                return int(float(word))
        except ValueError:
            pass
        raise InputError(f"line {self.line}: {word!r} is not a whole number")


class Source:
    def __init__(self, path: str, data: bytes, options: CodeOptions) -> None:
        self.path, self.data, self.options = path, data, options
        self.name = f"{path} {options.flags()}".strip()
        self.notes: list[str] = []
        """What readers dropped or inferred."""
        self._used: set[str] = set()

    def use(self, option: str) -> str | None:
        """The value of one of `LAYOUT_OPTIONS`, for a reader that acts on it."""
        self._used.add(option)
        value: str | None = getattr(self.options, option)
        return value

    def unused_options(self) -> list[str]:
        """Those of `LAYOUT_OPTIONS` that were given, and that no reader acted on."""
        given = [key for key in LAYOUT_OPTIONS if getattr(self.options, key) is not None]
        return [key for key in given if key not in self._used]

    @cached_property
    def text(self) -> str:
        return decoded(self.data)

    @cached_property
    def rows(self) -> list[Row]:
        """The words of each line, from the first line that is all numbers."""
        lines = without_comments(self.text).translate(_SEPARATORS).split("\n")
        rows = [
            Row(number, words) for number, line in enumerate(lines, 1) if (words := line.split())
        ]
        numeric = (i for i, row in enumerate(rows) if _is_numeric("".join(row.words)))
        return rows[next(numeric, len(rows)) :]

    def choose(self, names: Sequence[str]) -> int:
        """Among the matrices of a file: the one asked for, the only one, or the one named H."""
        listed = ", ".join(f"{i} ({name})" for i, name in enumerate(names[:12], 1))
        listed += ", …" * (len(names) > 12)
        wanted = self.use("matrix")
        endings = [name.rpartition(".")[2] for name in names]
        numbers = [str(number) for number in range(1, len(names) + 1)]
        for labels in names, endings, numbers if wanted else []:
            found = [i for i, label in enumerate(labels) if label == (wanted or "H")]
            if len(found) == 1:
                self.notes += [f"It has the matrices {listed}; {names[found[0]]} is read."] * (
                    len(names) > 1
                )
                return found[0]
        if len(names) == 1 and not wanted:
            return 0
        count = {1: "one matrix", 2: "two matrices"}.get(len(names), f"{len(names)} matrices")
        raise InputError(
            f"the file holds {count}: {listed}. Choose one by number or name, as with --matrix 1"
        )


def _is_numeric(text: str) -> bool:
    return not text.strip("-+0123456789.eE \t") and any(map(str.isdigit, text))


def rectangle(rows: Sequence[Row], width: int) -> Integers:
    for row in rows:
        if len(row.words) != width:
            raise InputError(f"line {row.line} has {len(row.words)} entries, not {width}")
    return all_integers(rows).reshape(len(rows), width)


def all_integers(rows: Sequence[Row]) -> Integers:
    """In one go; row by row only if that fails, to name the line."""
    with suppress(ValueError, OverflowError):
        numbers = np.fromiter(map(int, chain.from_iterable(row.words for row in rows)), np.int64)
        if -(2**31) < numbers.min(initial=0) <= numbers.max(initial=0) < 2**31:
            return numbers
    return np.fromiter(chain.from_iterable(row.integers() for row in rows), np.int64)
