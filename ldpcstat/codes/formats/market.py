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
    header, *rows = source.rows
    height, width, *listed = rectangle([header], 2 + is_sparse)[0].tolist()
    check_size(height, width, count := listed[0] if is_sparse else height * width)
    if len(rows) != count:
        raise InputError(
            f"line {header.line} announces {count} entries, but there are {len(rows)}"
            + ": the file is truncated" * (len(rows) < count)
        )
    if not is_sparse:
        return from_numbers(source, rectangle(rows, 1).reshape(width, height).T[..., None])
    i, j, *values = rectangle(rows, 2 if "pattern" in banner else 3).T
    stored = positions((height, width), i - 1, j - 1)
    return from_sparse(source, stored, (values or [np.ones_like(i)])[0], "a MatrixMarket file")
