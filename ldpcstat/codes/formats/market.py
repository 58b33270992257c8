"""MatrixMarket: a banner, the sizes, and one entry a line."""

import re

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import from_numbers, from_sparse
from ldpcstat.codes.formats.source import Source, rectangle
from ldpcstat.codes.parity_check import check_size, positions

_BANNER = re.compile(r"(?im)^\W{0,3}%MatrixMarket\b(.*)")


def recognises(source: Source) -> bool:
    return bool(_BANNER.search(source.text, 0, 4000))


def read(source: Source) -> Code:
    banner = set(re.findall(r"[\w-]+", _BANNER.findall(source.text)[0].lower()))
    is_sparse = "coordinate" in banner
    if "general" not in banner or "complex" in banner or not (is_sparse or "array" in banner):
        raise InputError("a MatrixMarket file must be `coordinate` or `array`, real and `general`")
    if not source.rows:
        raise InputError("the file ends before its sizes: it is truncated")
    header, *entries = source.rows
    if is_sparse:
        height, width, count = rectangle([header], width=3)[0].tolist()
    else:
        height, width = rectangle([header], width=2)[0].tolist()
        count = height * width
    check_size(height, width, entries=count)
    if len(entries) != count:
        hint = ": the file is truncated" if len(entries) < count else ""
        raise InputError(
            f"line {header.line} announces {count} entries, but there are {len(entries)}{hint}"
        )

    if not is_sparse:
        by_column = rectangle(entries, width=1).reshape(width, height)
        return from_numbers(source, by_column.T[..., None])
    if "pattern" in banner:
        rows, columns = rectangle(entries, width=2).T
        values = np.ones_like(rows)
    else:
        rows, columns, values = rectangle(entries, width=3).T
    stored = positions((height, width), rows - 1, columns - 1)
    return from_sparse(source, stored, values, "a MatrixMarket file")
