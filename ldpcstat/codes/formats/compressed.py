"""LDPC4QKD's JSON: the compressed columns of H, or of its shifts."""

import json
import re

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError, unknown
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import from_shifts, from_sparse
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.parity_check import positions
from ldpcstat.codes.shifts import MAX_BLOCKS

_BITS, _SHIFTS = "BINCSCJSON", "COMPRESSED_SPARSE_COLUMN"


def recognises(source: Source) -> bool:
    return bool(re.search(r'(?i)"(?:colptr|rowval|CSCJSON_FORMAT_VERSION)"', source.text))


def read(source: Source) -> Code:
    try:
        content = json.loads("{" + source.text.partition("{")[2])
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON, or truncated: {error}") from None
    fields: dict[str, object] = {key.lower(): value for key, value in content.items()}
    if (form := str(fields.get("format")).upper()) not in (_BITS, _SHIFTS):
        raise InputError(unknown("format", fields.get("format"), (_BITS, _SHIFTS)))
    height, width = (int(_numbers(fields, key, 0)) for key in ("n_rows", "n_columns"))
    starts, rows = _numbers(fields, "colptr", 1), _numbers(fields, "rowval", 1)
    if (
        len(starts) != width + 1
        or starts[:1].tolist() + starts[-1:].tolist() != [0, len(rows)]
        or (np.diff(starts) < 0).any()
        or fields.get("n_stored_entries", len(rows)) != len(rows)
    ):
        raise InputError("colptr must rise from 0 to the length of rowval, in n_columns steps")
    stored = positions((height, width), rows, np.repeat(np.arange(width), np.diff(starts)))
    if form == _BITS:
        return from_sparse(source, stored, np.ones_like(rows), "compressed columns")
    shifts, size = _numbers(fields, "nzval", 1), int(_numbers(fields, "qc_expansion_factor", 0))
    if len(shifts) != len(rows) or size < 1 or ((shifts < 0) | (shifts > size)).any():
        raise InputError("nzval needs a shift from 0 to qc_expansion_factor for each of rowval")
    if height * width > MAX_BLOCKS:
        raise InputError(f"a matrix of shifts is limited to {MAX_BLOCKS:,} entries")
    cells = np.full((height, width, 1), -1)
    cells[stored.rows, stored.columns, 0] = shifts % size
    return from_shifts(source, cells, size)


def _numbers(fields: dict[str, object], key: str, dimensions: int) -> Integers:
    values = fields.get(key)
    items = values if isinstance(values, list) else [values]
    if isinstance(values, list) != dimensions or not all(
        type(item) is int and abs(item) < 2**31 for item in items
    ):
        raise InputError(
            f"{key} must be {'a list of whole numbers' if dimensions else 'a whole number'}"
        )
    return np.array(values, np.int64)
