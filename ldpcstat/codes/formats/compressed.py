"""LDPC4QKD's JSON: the compressed columns of H, or of its shifts."""

import json
import re

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError, unknown
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import from_shifts, from_sparse
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.parity_check import ParityCheck, positions
from ldpcstat.codes.shifts import MAX_BLOCKS

_BITS = "BINCSCJSON"
_SHIFTS = "COMPRESSED_SPARSE_COLUMN"


def recognises(source: Source) -> bool:
    return bool(re.search(r'(?i)"(?:colptr|rowval|CSCJSON_FORMAT_VERSION)"', source.text))


def read(source: Source) -> Code:
    try:
        content = json.loads("{" + source.text.partition("{")[2])
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON, or truncated: {error}") from None
    fields: dict[str, object] = {key.lower(): value for key, value in content.items()}
    form = str(fields.get("format")).upper()
    if form not in (_BITS, _SHIFTS):
        raise InputError(unknown("format", fields.get("format"), (_BITS, _SHIFTS)))
    stored = _stored(fields)
    if form == _BITS:
        return from_sparse(source, stored, np.ones_like(stored.rows), "compressed columns")

    shifts = _numbers(fields, "nzval")
    size = _number(fields, "qc_expansion_factor")
    if len(shifts) != len(stored.rows) or size < 1 or ((shifts < 0) | (shifts > size)).any():
        raise InputError("nzval needs a shift from 0 to qc_expansion_factor for each of rowval")
    height, width = stored.shape
    if height * width > MAX_BLOCKS:
        raise InputError(f"a matrix of shifts is limited to {MAX_BLOCKS:,} entries")
    cells = np.full((height, width, 1), -1)
    cells[stored.rows, stored.columns, 0] = shifts % size
    return from_shifts(source, cells, lifting=size)


def _stored(fields: dict[str, object]) -> ParityCheck:
    """The positions of the entries."""
    height = _number(fields, "n_rows")
    width = _number(fields, "n_columns")
    starts = _numbers(fields, "colptr")
    rows = _numbers(fields, "rowval")
    spans_rows = len(starts) > 0 and starts[0] == 0 and starts[-1] == len(rows)
    if (
        len(starts) != width + 1
        or not spans_rows
        or (np.diff(starts) < 0).any()
        or fields.get("n_stored_entries", len(rows)) != len(rows)
    ):
        raise InputError("colptr must rise from 0 to the length of rowval, in n_columns steps")
    columns = np.repeat(np.arange(width), np.diff(starts))
    return positions((height, width), rows, columns)


def _number(fields: dict[str, object], key: str) -> int:
    value = fields.get(key)
    if type(value) is not int or abs(value) >= 2**31:
        raise InputError(f"{key} must be a whole number")
    return value


def _numbers(fields: dict[str, object], key: str) -> Integers:
    values = fields.get(key)
    if isinstance(values, list) and all(type(item) is int and abs(item) < 2**31 for item in values):
        return np.array(values, np.int64)
    raise InputError(f"{key} must be a list of whole numbers")
