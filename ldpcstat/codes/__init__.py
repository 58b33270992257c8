"""Code families, and the names and files that select them."""

import os

import numpy as np

from ldpcstat._support.errors import InputError, located, unknown
from ldpcstat._support.files.text import read_bytes
from ldpcstat._support.notes import warned
from ldpcstat.codes.columns import Columns, parse_columns
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.finite import FiniteCode
from ldpcstat.codes.formats import read_code
from ldpcstat.codes.formats.arrays import MatrixLike, from_array
from ldpcstat.codes.formats.options import LAYOUT_OPTIONS, CodeOptions
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.irregular import Irregular, MultiEdge, NodeType
from ldpcstat.codes.matrix import Matrix
from ldpcstat.codes.protograph import Coupled, Protograph, protograph_chain
from ldpcstat.codes.puncturing import PartlySent
from ldpcstat.codes.regular import Gallager, MacKayNeal

__all__ = [
    "Code",
    "Coupled",
    "Gallager",
    "Irregular",
    "MacKayNeal",
    "Matrix",
    "MultiEdge",
    "NodeType",
    "PartlySent",
    "Protograph",
    "parse_code",
    "protograph_chain",
]

CodeLike = str | os.PathLike[str] | Code | FiniteCode | MatrixLike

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
    punctured: Columns | None = None,
    rows: int | None = None,
    entries: str | None = None,
    *,
    shortened: Columns | None = None,
    punctured_share: float | None = None,
    lifting: int | None = None,
    lifting_rule: str | None = None,
    labels: str | None = None,
    matrix: str | int | None = None,
    checks: str | None = None,
) -> Code:
    """The code that `gallager:3,6`, `[[3, 3]]`, a file, or a NumPy or SciPy matrix stands for.

    The options are the command line's flags; docs/codes.md lists them.

    >>> parse_code("mn:2,3,2").rate
    0.6666666666666666
    """
    unsent = None if punctured is None else parse_columns(punctured, "--punctured")
    known = None if shortened is None else parse_columns(shortened, "--shortened")
    chosen = None if matrix is None else str(matrix)
    options = CodeOptions(
        unsent, rows, entries, known, lifting, lifting_rule, labels, chosen, checks, punctured_share
    )
    return with_options(code, options)


def with_options(code: CodeLike, options: CodeOptions) -> Code:
    if isinstance(code, FiniteCode):
        code = code.as_code()
    if isinstance(code, Code):
        return _named(code, options)
    options = options.checked()
    if not isinstance(code, str | os.PathLike | list):
        array = np.asarray(code) if hasattr(code, "to_numpy") else code
        if isinstance(array, MatrixLike):
            return _read(Source("matrix", b"", options), array)
        if hasattr(code, "code"):
            raise InputError(f"a {type(code).__name__} is a result, not a code: give its `.code`")
    text = str(code).strip()
    if text.startswith(("[[", "{")):
        return _read(Source(text, text.encode(errors="replace"), options))
    if not names_a_file(text):
        return _named(_from_family(text), options)
    if not os.path.exists(text) and (":" in text or not set("./\\") & set(text)):
        hint = unknown("code family", text.partition(":")[0], FAMILIES)
        raise InputError(f"{text} is neither a file nor a code: {hint}, as in gallager:3,6")
    return _read(Source(text, read_bytes(text), options))


def parse_finite(code: CodeLike) -> Code:
    """Where a particular matrix is wanted, an array of zeros and ones is that matrix."""
    is_bits = isinstance(code, np.ndarray) and code.dtype.kind in "iuf" and 0 in code
    return parse_code(code, entries="bits" if is_bits and np.isin(code, (0, 1)).all() else None)  # type: ignore[arg-type]


def _named(code: Code, options: CodeOptions) -> Code:
    if any(value is not None for value in options):
        options.refuse(code.name)
    return PartlySent(code, options.punctured_share) if options.punctured_share else code


def _read(source: Source, array: MatrixLike | None = None) -> Code:
    with located(source.name):
        code = read_code(source) if array is None else from_array(source, array, "a matrix", True)
        code.notes += tuple(dict.fromkeys(source.notes))
        for key in source.unused_options():
            code.notes += (warned(f"--{key} has no effect: it is for {LAYOUT_OPTIONS[key]}."),)
        share = source.options.punctured_share
        return PartlySent(code, share, code.name) if share else code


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
