"""Code families, and the names and files that select them."""

import os
from collections.abc import Sequence

from ldpcstat.base.errors import InputError, unknown
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats import read_code
from ldpcstat.codes.formats.source import Options
from ldpcstat.codes.irregular import Irregular, MultiEdge, NodeType
from ldpcstat.codes.protograph import Coupled, Protograph, protograph_chain
from ldpcstat.codes.regular import Gallager, MacKayNeal
from ldpcstat.files.text import read_text

__all__ = [
    "Code",
    "Coupled",
    "Gallager",
    "Irregular",
    "MacKayNeal",
    "MultiEdge",
    "NodeType",
    "Protograph",
    "parse_code",
    "protograph_chain",
]

CodeLike = str | os.PathLike[str] | Code

FAMILIES: dict[str, tuple[type[Code], int, str]] = {
    "gallager": (Gallager, 2, "gallager:C,K"),
    "mn": (MacKayNeal, 3, "mn:K,C,L or mn:K,C,L,Fs"),
    "coupled": (Coupled, 4, "coupled:C,K,LENGTH,WIDTH"),
}
"""The class, the number of whole-number parameters, and how to write it."""


def names_a_file(text: str) -> bool:
    family = text.partition(":")[0].strip().lower()
    return not (family in FAMILIES and ":" in text) and not text.lstrip().startswith(("[[", "{"))


def parse_code(
    code: CodeLike,
    punctured: Sequence[int] | None = None,
    rows: int | None = None,
    entries: str | None = None,
) -> Code:
    """The code that `gallager:3,6`, `[[3, 3]]` or a file stands for.

    The options are for a base or shift matrix: its punctured columns (from 0), how many of its
    first rows to keep, and whether its entries are "shifts" or "counts".

    >>> parse_code("mn:2,3,2").rate
    0.6666666666666666
    """
    options = Options(None if punctured is None else tuple(sorted(set(punctured))), rows, entries)
    text = str(code).strip()
    if not isinstance(code, Code):
        if text.startswith(("[[", "{")):
            return read_code(text, text, options)
        if names_a_file(text):
            if not os.path.exists(text) and (":" in text or not set("./\\") & set(text)):
                hint = unknown("code family", text.partition(":")[0], FAMILIES)
                raise InputError(f"{text} is neither a file nor a code: {hint}, as in gallager:3,6")
            return read_code(text, read_text(text), options)
    if options != Options():
        raise InputError(f"{options} applies to a base or shift matrix, not to {text}")
    return code if isinstance(code, Code) else _from_family(text)


def _from_family(text: str) -> Code:
    name, _, parameters = text.partition(":")
    family, whole, usage = FAMILIES[name.strip().lower()]
    words = parameters.strip(" ()").split(",")
    try:
        numbers = [*map(int, words[:whole]), *map(float, words[whole:])]
    except ValueError:
        numbers = []
    if not whole <= len(numbers) <= whole + (family is MacKayNeal):
        raise InputError(f"{text} is not a code: write {usage}, with whole numbers as degrees")
    return family(*numbers)
