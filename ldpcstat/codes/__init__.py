"""Code families, and the names and files that select them."""

import os
from typing import NamedTuple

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
from ldpcstat.codes.standards import STANDARDS, names_a_standard, read_standard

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


class NamedFamily(NamedTuple):
    """A family of codes that a name such as gallager:3,6 selects."""

    code_class: type[Code]
    usage: str
    whole_parameters: int
    optional_reals: int = 0


FAMILIES = {
    "gallager": NamedFamily(Gallager, usage="gallager:C,K", whole_parameters=2),
    "mn": NamedFamily(
        MacKayNeal, usage="mn:K,C,L or mn:K,C,L,Fs", whole_parameters=3, optional_reals=1
    ),
    "coupled": NamedFamily(Coupled, usage="coupled:C,K,LENGTH,WIDTH", whole_parameters=4),
}
_INLINE_STARTS = ("[[", "{")
"""Text that starts like this is a matrix or a YAML mapping, and not the name of a file."""


def names_a_file(text: str) -> bool:
    """Whether the text is neither a family's name nor a code that is written out."""
    family, colon, _ = text.partition(":")
    if (colon and family.strip().lower() in FAMILIES) or names_a_standard(text):
        return False
    return not text.lstrip().startswith(_INLINE_STARTS)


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
    no_edge: int | str | None = None,
) -> Code:
    """Read a code from its name, a file or a matrix.

    Every function that takes a code also takes what this one does. Call it yourself to give the
    reading options below. Each is also a flag of the commands, such as `--punctured-share`, and a
    code's name and notes spell it that way.

    Parameters
    ----------
    code
        A name: `gallager:C,K`, `mn:K,C,L[,Fs]` or `coupled:C,K,LENGTH,WIDTH`, or a standard's
        `nr:K,E`, `wifi:N,RATE`, `wimax:N,RATE` or `dvb-s2:N,RATE`. Or a base matrix such
        as `[[3, 3]]`, YAML text in braces, a NumPy or SciPy matrix, a `ParityCheck`, a `FiniteCode`
        or a `Code`. Or the path of a file, whose format is recognised by its content.
    punctured
        The columns that are not sent, counted from 0: a list, or text such as `"0-11,40"`. They are
        columns of the matrix as it is written, so a base matrix's stand for whole blocks.
    rows
        Keep only this many first rows of a base matrix, as 5G NR does for its higher rates. Columns
        that are left without an edge are dropped.
    entries
        What a bare matrix holds: `"shifts"` of circulants (−1 for no edge), the edge `"counts"` of
        a protograph, the `"bits"` of the parity-check matrix itself, or those of a `"generator"`
        matrix. Or where H has its ones: as lists of `"indices"` for each column or row, as
        `"pairs"` of row and column, or as DVB-S2's `"addresses"`. It is needed for a generator,
        and otherwise only where the numbers leave a doubt.
    shortened
        The columns that are known to the decoder and not sent, written like `punctured`.
    punctured_share
        The share of the sent bits to leave out at random, from 0 to below 1. It is the only option
        that also applies to a named family or a `Code`.
    lifting
        The lifting size Z of a matrix of shifts. For a parity-check matrix, the size of its
        circulants, which makes its protograph the ensemble.
    lifting_rule
        How a shift s that was written for the size Z₀ fits the size Z: `"mod"` (the default) gives
        s mod Z, and `"floor"` gives ⌊s Z / Z₀⌋. Z₀ is 96 unless the file gives it.
    labels
        What surrounds the numbers of a table: `"none"`, a `"header"` line, an `"index"` column or
        `"both"`.
    matrix
        Which of a file's matrices to read, by name or by number from 1. By default it is the only
        one, or the one named H. `"all"` joins the parts of a plain table.
    checks
        Whether the checks are the matrix's `"rows"` or its `"columns"`. It is needed where there
        are more rows than columns.
    no_edge
        The number that stands for no edge among shifts, or that pads lists of indices, such as
        255. `"none"` says that there is no such number. The usual ones are found without it.

    Returns
    -------
    Code
        The code. Its `notes` say how it was read.

    Raises
    ------
    InputError
        If the code cannot be read, could be read in two ways, or does not fit an option.

    Examples
    --------
    >>> parse_code("mn:2,3,2")
    MacKayNeal(K=2, C=3, L=2, bias=0.0)
    >>> parse_code([[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]], punctured=[1]).rate
    0.5
    >>> shifts = parse_code([[0, 0, 0, 0], [0, 1, 2, 3]], entries="shifts", lifting=5)
    >>> shifts.notes[0].partition(",")[0]
    'Read as a matrix of shifts'
    """
    options = CodeOptions(
        punctured=None if punctured is None else parse_columns(punctured, "--punctured"),
        rows=rows,
        entries=entries,
        shortened=None if shortened is None else parse_columns(shortened, "--shortened"),
        lifting=lifting,
        lifting_rule=lifting_rule,
        labels=labels,
        matrix=None if matrix is None else str(matrix),
        checks=checks,
        no_edge=None if no_edge is None else str(no_edge),
        punctured_share=punctured_share,
    )
    return with_options(code, options)


def with_options(code: CodeLike, options: CodeOptions) -> Code:
    """`parse_code`, with its options in one record."""
    if isinstance(code, FiniteCode):
        code = code.as_code()
    if isinstance(code, Code):
        return _with_share_only(code, options)
    options = options.checked()
    if not isinstance(code, str | os.PathLike | list):
        is_data_frame = hasattr(code, "to_numpy")
        array = np.asarray(code) if is_data_frame else code
        if isinstance(array, MatrixLike):
            return _read(Source(path="matrix", data=b"", options=options), array)
        if hasattr(code, "code"):
            raise InputError(f"a {type(code).__name__} is a result, not a code: give its `.code`")

    text = str(code).strip()
    if text.startswith(_INLINE_STARTS):
        return _read(Source(path=text, data=text.encode(errors="replace"), options=options))
    if names_a_standard(text):
        named = read_standard(text)
        options.refuse(f"{named.name}. `ldpcstat convert` writes its matrix, and a file takes them")
        return _with_share_only(named.code(), options)
    if not names_a_file(text):
        return _with_share_only(_from_family(text), options)
    looks_like_a_path = ":" not in text and any(mark in text for mark in "./\\")
    if not looks_like_a_path and not os.path.exists(text):
        hint = unknown("code family", text.partition(":")[0], [*FAMILIES, *STANDARDS])
        raise InputError(f"{text} is neither a file nor a code: {hint}, as in gallager:3,6")
    return _read(Source(path=text, data=read_bytes(text), options=options))


def parse_finite(code: CodeLike) -> Code:
    """`parse_code` where a particular matrix is wanted: an array of zeros and ones is H itself."""
    is_numeric_array = isinstance(code, np.ndarray) and code.dtype.kind in "iuf"
    if is_numeric_array and _has_only_bits(np.asarray(code)):
        return parse_code(code, entries="bits")
    return parse_code(code)


def _has_only_bits(array: np.ndarray) -> bool:
    """An array without a zero is no sparse matrix, but the protograph of a regular code."""
    return 0 in array and bool(np.isin(array, (0, 1)).all())


def _with_share_only(code: Code, options: CodeOptions) -> Code:
    """A code that is not read from a matrix takes no option but the punctured share."""
    if any(value is not None for value in options):
        options.refuse(code.name)
    if options.punctured_share:
        return PartlySent(code, options.punctured_share)
    return code


def _read(source: Source, array: MatrixLike | None = None) -> Code:
    with located(source.name):
        if array is None:
            code = read_code(source)
        else:
            code = from_array(source, array, form="a matrix", is_list=True)
        code.notes += tuple(dict.fromkeys(source.notes))
        for key in source.unused_options():
            flag = key.replace("_", "-")
            note = warned(f"--{flag} has no effect: it is for {LAYOUT_OPTIONS[key]}.")
            code.notes += (note,)
        if source.options.punctured_share:
            return PartlySent(code, source.options.punctured_share, name=code.name)
        return code


def _from_family(text: str) -> Code:
    name, _, parameters = text.partition(":")
    family = FAMILIES[name.strip().lower()]
    required = family.whole_parameters
    words = parameters.strip(" ()").split(",")
    try:
        numbers = [*map(int, words[:required]), *map(float, words[required:])]
    except ValueError:
        numbers = []
    if not required <= len(numbers) <= required + family.optional_reals:
        raise InputError(
            f"{text} is not a code: write {family.usage}, with whole numbers as degrees"
        )
    return family.code_class(*numbers)
