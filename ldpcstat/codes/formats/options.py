"""What a user can say about a code besides its name. Each is a flag, a key and an argument."""

from typing import NamedTuple

from ldpcstat._support.errors import InputError, unknown
from ldpcstat._support.numbers import whole_number
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.shifts import LIFTING_RULES

CHOICES = {
    "entries": ("kind of entries", ("shifts", "counts", "bits", "addresses")),
    "lifting_rule": ("lifting rule", LIFTING_RULES),
    "labels": ("kind of labels", ("none", "header", "index", "both")),
    "checks": ("place of the checks", ("rows", "columns")),
}
LAYOUT_OPTIONS = {
    "entries": "a bare matrix, whose file does not say what it holds",
    "labels": "a table of text without a line of sizes",
    "matrix": "a file that can hold several matrices",
    "checks": "a bare or a finite matrix",
}
"""The options on how a file is laid out, and what each applies to."""


class CodeOptions(NamedTuple):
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

    def checked(self) -> "CodeOptions":
        given = self._asdict()
        for key, (what, allowed) in CHOICES.items():
            if given[key] is not None:
                given[key] = str(given[key]).strip().lower()
                if given[key] not in allowed:
                    raise InputError(unknown(what, getattr(self, key), allowed))
        for key in "rows", "lifting":
            if given[key] is not None:
                given[key] = whole_number(key, given[key], lowest=1)
        return CodeOptions(**given)

    def flags(self, with_ranges: bool = True) -> str:
        given = {key: value for key, value in self._asdict().items() if value is not None}
        for key in {"punctured", "shortened"} & set(given):
            listed = spelled(given[key]) if with_ranges else ",".join(map(str, given[key]))
            given[key] = listed or "''"
        return " ".join(f"--{key.replace('_', '-')} {value}" for key, value in given.items())

    def refuse(self, what: str, but: tuple[str, ...] = ()) -> None:
        """Complain about any option but these, which would otherwise do nothing."""
        others = {k: v for k, v in self._asdict().items() if k not in (*but, "punctured_share")}
        if flags := CodeOptions(**others).flags():
            raise InputError(f"{flags} applies to a matrix of another kind, not to {what}")
