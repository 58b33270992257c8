"""DVB-S2's address tables: a line for each 360 message bits, and an accumulator for the rest."""

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import finite
from ldpcstat.codes.formats.source import Source, all_integers
from ldpcstat.codes.parity_check import check_size, positions

_GROUP = 360
_LENGTHS = (16_200, 64_800)
_MOST_DISPERSION = 0.3
"""Of the check degrees: variance over mean. Missing lines bring it near 1."""
_MOST_GAPS = 12
"""Above the highest address, in mean gaps between addresses."""


def recognises(source: Source) -> bool:
    if source.options.entries:
        return source.options.entries == "addresses"
    rows = source.rows
    if not 2 <= len(rows) < _LENGTHS[-1] // _GROUP or max(len(row.words) for row in rows) > 60:
        return False
    words = [word for row in rows for word in row.words]
    if not all(word.isdecimal() and len(word) < 6 for word in words):
        return False
    widths = {len(row.words) for row in rows[1:]}  # a size line may stand above a matrix
    return (len(widths) > 1 or len(rows) > 2 * max(widths)) and np.median(
        list(map(int, words))
    ) > _GROUP


def read(source: Source) -> Code:
    if not source.rows or (addresses := all_integers(source.rows)).min() < 0:
        raise InputError("an address table holds lines of whole numbers from 0")
    bits, highest = _GROUP * len(source.rows), addresses.max()
    check_size(1, 1, _GROUP * len(addresses))
    if not (length := next((n for n in _LENGTHS if n - bits > highest), 0)):
        raise InputError(f"address {highest} fits no DVB-S2 code with {bits} message bits")
    checks = length - bits
    step, within = checks // _GROUP, np.arange(_GROUP)
    degrees = np.bincount(addresses % step, minlength=step)
    is_uneven = degrees.var() > _MOST_DISPERSION * degrees.mean()
    is_short = checks - highest > _MOST_GAPS * checks / len(addresses)
    is_vouched_for = bool(source.use("entries"))
    if (is_uneven or is_short) and not is_vouched_for:
        raise InputError(
            f"this looks like a DVB-S2 address table, but it does not cover the {checks} checks of "
            f"length {length} evenly. It may be truncated, or for another length. If it is right, "
            "say --entries addresses"
        )
    groups = np.repeat(np.arange(len(source.rows)), [len(row.words) for row in source.rows])
    parity = np.arange(checks)
    rows = [((addresses[:, None] + step * within) % checks).ravel(), parity, parity[1:]]
    columns = [(_GROUP * groups[:, None] + within).ravel(), bits + parity, bits + parity[:-1]]
    source.notes.append(f"The table gives no length; {length} is the shortest of DVB-S2 that fits.")
    matrix = positions((checks, length), np.concatenate(rows), np.concatenate(columns))
    return finite(source, matrix, "a DVB-S2 address table")
