"""Octave's text files, in which comments give each variable's name, type and size."""

import re
from typing import NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats import cells
from ldpcstat.codes.formats.binary import Variables, from_variables
from ldpcstat.codes.formats.meaning import BLANK
from ldpcstat.codes.formats.source import Row, Source, rectangle
from ldpcstat.codes.parity_check import Sparse, check_size, positions

_TYPE = re.compile(r"(?im)^\W*[#%]\s*type:[\w \t]*(?:matrix|scalar|struct)\W*$")
_SIZE = re.compile(r"(?im)^\W*[#%]\s*(?:rows|ndims):\s*\d")
_KEY = re.compile(r"(?i)\W*[#%]\s*(name|type|nnz|rows|columns|ndims):\s*([\w <>-]*\w)")
_NUMERIC = re.compile(r"(?:global )?(?:(?:sparse|bool|float|u?int\d+) )*(?:matrix|scalar)")


class _Variable(NamedTuple):
    line: int
    keys: dict[str, str]
    rows: list[Row]

    def size(self, key: str) -> int:
        if not self.keys.get(key, "").isdecimal():
            raise InputError(f"line {self.line}: the variable lacks its `# {key}:`")
        return int(self.keys[key])

    def require(self, announced: int, found: int, what: str) -> None:
        if found != announced:
            hint = ": the file is truncated" if found < announced else ""
            raise InputError(
                f"line {self.line} announces {announced} {what}, but there are {found}{hint}"
            )


def recognises(source: Source) -> bool:
    return "type:" in source.text.lower() and all(it.search(source.text) for it in (_TYPE, _SIZE))


def read(source: Source) -> Code:
    variables: Variables = {}
    for variable in _variables(source.text):
        if _NUMERIC.fullmatch(variable.keys.get("type", "").lower()):
            name = variable.keys.get("name", "")
            if not name or name in variables:
                name = f"from line {variable.line}"
            variables[name] = _array(variable)
    return from_variables(source, variables, "an Octave file", skips_vectors=True)


def _variables(text: str) -> list[_Variable]:
    variables: list[_Variable] = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _KEY.match(line):
            key = match[1].lower()
            if not variables or (key in ("name", "type") and "type" in variables[-1].keys):
                variables.append(_Variable(number, keys={}, rows=[]))
            variables[-1].keys[key] = match[2]
        elif variables and (words := cells.words_of(re.split("[#%]", line)[0])):
            variables[-1].rows.append(Row(number, words))
    return variables


def _array(variable: _Variable) -> np.ndarray | Sparse:
    kind = variable.keys["type"].lower()
    if "scalar" in kind:
        return _reals(variable.rows)
    if "ndims" in variable.keys and variable.rows:  # the sizes, and then one column after another
        shape = variable.rows[0].integers()
        values = _reals(variable.rows[1:])
        variable.require(int(np.prod(np.abs(shape), dtype=object)), len(values), "entries")
        return values.reshape(np.abs(shape), order="F")
    height, width = variable.size("rows"), variable.size("columns")
    if "sparse" not in kind:
        values = _reals(variable.rows)
        variable.require(height * width, len(values), "entries")
        return values.reshape(height, width)

    from scipy.sparse import coo_array

    check_size(height, width, entries=len(variable.rows))
    if "nnz" in variable.keys:
        variable.require(variable.size("nnz"), len(variable.rows), "entries")
    rows, columns, entries = rectangle(variable.rows, width=3).T
    stored = positions((height, width), rows - 1, columns - 1)
    return coo_array((entries, (stored.rows, stored.columns)), stored.shape)


def _reals(rows: list[Row]) -> np.ndarray:
    values: list[float] = []
    for row in rows:
        try:
            values += [
                np.nan if cells.WORDS.get(word.lower()) == BLANK else float(word)
                for word in row.words
            ]
        except ValueError:
            raise InputError(f"line {row.line} is not a row of numbers") from None
    return np.array(values)
