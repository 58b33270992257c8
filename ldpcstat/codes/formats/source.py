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
from ldpcstat.codes.formats.generator import may_be_generator
from ldpcstat.codes.formats.options import LAYOUT_OPTIONS, CodeOptions

_SEPARATORS = str.maketrans(',;|[]"', "      ")
_MAX_LISTED_MATRICES = 12


class Row(NamedTuple):
    """The words of one row, and the number of its line in the file."""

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
    """A file that is being read, with the reading options and the notes made so far."""

    def __init__(self, path: str, data: bytes, options: CodeOptions) -> None:
        self.path = path
        self.data = data
        self.options = options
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

    def note_name(self, name: str) -> None:
        """Warn if the matrix that was read has a generator's name, and no note says so yet."""
        is_named_g = name.rpartition(".")[2].upper() in ("G", "GEN", "GENERATOR")
        if is_named_g and not any("generator" in note for note in self.notes):
            self.notes.append(may_be_generator(f"the matrix is named {name}"))

    def note_remark(self, line: int, text: str) -> None:
        self.notes.append(f"The text from line {line} on, {text.strip()[:40]!r}, is left out.")

    @cached_property
    def text(self) -> str:
        return decoded(self.data)

    @cached_property
    def rows(self) -> list[Row]:
        """The words of each line, from the first line that is all numbers."""
        lines = without_comments(self.text).translate(_SEPARATORS).split("\n")
        words_by_line = enumerate(map(str.split, lines), 1)
        rows = [Row(number, words) for number, words in words_by_line if words]
        for index, row in enumerate(rows):
            if _is_numeric("".join(row.words)):
                return rows[index:]
        return []

    def choose(self, names: Sequence[str]) -> int:
        """The index of the matrix to read: the one asked for, the only one, or the one named H."""
        first_names = names[:_MAX_LISTED_MATRICES]
        listed = ", ".join(f"{number} ({name})" for number, name in enumerate(first_names, 1))
        if len(names) > _MAX_LISTED_MATRICES:
            listed += ", …"
        choice = self.use("matrix")

        # A matrix goes by its full name, by the last field of a struct, or by its number.
        namings = [names, [name.rpartition(".")[2] for name in names]]
        if choice:
            namings.append([str(number) for number in range(1, len(names) + 1)])
        for labels in namings:
            matches = [index for index, label in enumerate(labels) if label == (choice or "H")]
            if len(matches) == 1:
                if len(names) > 1:
                    self.notes.append(f"It has the matrices {listed}; {names[matches[0]]} is read.")
                return matches[0]
        if len(names) == 1 and not choice:
            return 0
        count = {1: "one matrix", 2: "two matrices"}.get(len(names), f"{len(names)} matrices")
        raise InputError(
            f"the file holds {count}: {listed}. Choose one by number or name, as with --matrix 1"
        )


def _is_numeric(text: str) -> bool:
    return not text.strip("-+0123456789.eE \t") and any(map(str.isdigit, text))


def rectangle(rows: Sequence[Row], width: int) -> Integers:
    """The whole numbers in rows that must all have this width, of shape (rows, width)."""
    for row in rows:
        if len(row.words) != width:
            raise InputError(f"line {row.line} has {len(row.words)} entries, not {width}")
    return all_integers(rows).reshape(len(rows), width)


def all_integers(rows: Sequence[Row]) -> Integers:
    """The whole numbers of all the rows. It goes row by row only to name the line of a fault."""
    with suppress(ValueError, OverflowError):
        numbers = np.fromiter(map(int, chain.from_iterable(row.words for row in rows)), np.int64)
        if -(2**31) < numbers.min(initial=0) <= numbers.max(initial=0) < 2**31:
            return numbers
    return np.fromiter(chain.from_iterable(row.integers() for row in rows), np.int64)
