"""The text of a code file, with what the user said about it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ldpcstat.base.arrays import Integers
from ldpcstat.base.errors import InputError, unknown
from ldpcstat.codes.protograph import Protograph, Shifts
from ldpcstat.files.text import without_comments

_SEPARATORS = str.maketrans(',;|[]"', "      ")
ENTRIES = ("shifts", "counts")


@dataclass(frozen=True)
class Options:
    punctured: tuple[int, ...] | None = None
    rows: int | None = None
    entries: str | None = None

    def __post_init__(self) -> None:
        if self.entries is not None and self.entries not in ENTRIES:
            raise InputError(unknown("kind of entries", self.entries, ENTRIES))

    def __str__(self) -> str:
        given = dict(vars(self))
        if self.punctured is not None:
            given["punctured"] = ",".join(map(str, self.punctured)) or "''"
        return " ".join(f"--{key} {value}" for key, value in given.items() if value)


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
    def __init__(self, name: str, text: str, options: Options) -> None:
        self.name, self.text, self.options = f"{name} {options}".strip(), text, options

    @cached_property
    def rows(self) -> list[Row]:
        """The words of each line, from the first line that is all numbers."""
        lines = without_comments(self.text).translate(_SEPARATORS).split("\n")
        rows = [
            Row(number, words) for number, line in enumerate(lines, 1) if (words := line.split())
        ]
        start = next(
            (i for i, row in enumerate(rows) if _is_numeric("".join(row.words))), len(rows)
        )
        # A title may stand above the numbers, but a mistyped first row must not pass for one.
        if 0 < start < len(rows):
            words = rows[start - 1].words
            if 2 * sum(map(_is_numeric, words)) > len(words):
                rows[start - 1].integers()
        return rows[start:]

    def refuse_matrix_options(self, kind: str) -> None:
        if self.options != Options():
            raise InputError(
                f"{self.options} applies to a base or shift matrix, and this is {kind}"
            )

    def protograph(
        self, base: Integers, form: str, punctured: Sequence[int] = (), shifts: Shifts | None = None
    ) -> Protograph:
        """The options win over what the file says."""
        options = self.options
        if options.entries and (options.entries == "shifts") != bool(shifts):
            raise InputError(f"--entries {options.entries} does not fit {form}")
        chosen = punctured if options.punctured is None else options.punctured
        code = Protograph(base, chosen, options.rows, self.name, shifts)
        columns = ", ".join(map(str, code.columns[list(code.punctured)])) or "none"
        code.notes = (
            f"Read as a protograph of {len(code.base)} rows and {len(code.columns)} columns, from "
            f"{form}. Punctured columns, from 0: {columns}.",
        )
        if base.shape in ((46, 68), (42, 52)) and not chosen:
            code.notes += ("5G NR does not send its first two columns: add --punctured 0,1.",)
        return code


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
        if -(2**31) < numbers.min() <= numbers.max() < 2**31:
            return numbers
    return np.fromiter(chain.from_iterable(row.integers() for row in rows), np.int64)
