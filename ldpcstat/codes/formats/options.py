"""What a user can say about a code besides its name. Each is a flag, a key and an argument."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ldpcstat._support.errors import InputError, unknown
from ldpcstat._support.numbers import whole_number
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.shifts import LIFTING_RULES

ENTRIES = ("shifts", "counts", "bits", "generator", "indices", "pairs", "addresses")
CHOICES = {
    "entries": ("kind of entries", ENTRIES),
    "lifting_rule": ("lifting rule", LIFTING_RULES),
    "labels": ("kind of labels", ("none", "header", "index", "both")),
    "checks": ("place of the checks", ("rows", "columns")),
}
"""For each option that is one of a few words: what an error calls it, and those words."""
LAYOUT_OPTIONS = {
    "entries": "a bare matrix, whose file does not say what it holds",
    "labels": "a table of text without a line of sizes",
    "matrix": "a file that can hold several matrices",
    "checks": "a bare or a finite matrix",
    "no_edge": "a table of shifts, or lists of indices",
}
"""The options on how a file is laid out, and what each applies to."""


class CodeOptions(NamedTuple):
    """The reading options of `parse_code`. None is an option that was not given."""

    punctured: tuple[int, ...] | None = None
    rows: int | None = None
    entries: str | None = None
    shortened: tuple[int, ...] | None = None
    lifting: int | None = None
    lifting_rule: str | None = None
    labels: str | None = None
    matrix: str | None = None
    checks: str | None = None
    punctured_share: float | None = None
    no_edge: str | None = None

    def __repr__(self) -> str:
        """Stored tasks are known by this text, so `no_edge`, which came later, shows if given."""
        values = self._asdict()
        if self.no_edge is None:
            del values["no_edge"]
        return f"CodeOptions({', '.join(f'{key}={value!r}' for key, value in values.items())})"

    def checked(self) -> "CodeOptions":
        """The options with their words in lower case. A value that is not allowed is an error."""
        values = self._asdict()
        for key, (what, allowed) in CHOICES.items():
            if values[key] is not None:
                word = str(values[key]).strip().lower()
                if word not in allowed:
                    raise InputError(unknown(what, values[key], allowed))
                values[key] = word
        for key in "rows", "lifting":
            if values[key] is not None:
                values[key] = whole_number(key, values[key], lowest=1)
        if self.no_edge is not None:
            values["no_edge"] = str(self.no_edge).strip().lower()
            if not re.fullmatch(r"none|-?[0-9]{1,10}", values["no_edge"]):
                raise InputError(f"--no-edge takes a whole number or none, not {self.no_edge!r}")
        return CodeOptions(**values)

    def flags(self, with_ranges: bool = True) -> str:
        """The options that were given, as the command line spells them."""
        flags = []
        for key, value in self._asdict().items():
            if value is None:
                continue
            if key in ("punctured", "shortened"):
                listed = spelled(value) if with_ranges else ",".join(map(str, value))
                value = listed or "''"
            flags.append(f"--{key.replace('_', '-')} {value}")
        return " ".join(flags)

    def refuse(self, what: str, allowed: Collection[str] = ()) -> None:
        """Refuse every option but those allowed and the punctured share: it would do nothing."""
        others = {
            key: value
            for key, value in self._asdict().items()
            if key not in allowed and key != "punctured_share"
        }
        if flags := CodeOptions(**others).flags():
            raise InputError(f"{flags} applies to a matrix of another kind, not to {what}")
