"""DVB-S2's address tables: a line for each 360 message bits, and an accumulator for the rest."""

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.meaning import from_parity_check
from ldpcstat.codes.formats.source import Source, all_integers
from ldpcstat.codes.parity_check import ParityCheck, check_size, positions

_GROUP = 360
"""The number of message bits that one line stands for."""
_LENGTHS = (16_200, 64_800)
_MAX_ADDRESSES_A_LINE = 60
_MAX_DISPERSION = 0.3
"""The check degrees' variance over their mean. Missing lines bring it near 1."""
_MAX_GAPS = 12
"""How far the highest address may lie below the last check, in mean gaps between addresses."""


def recognises(source: Source) -> bool:
    if source.options.entries:
        return source.options.entries == "addresses"
    rows = source.rows
    if not 2 <= len(rows) < _LENGTHS[-1] // _GROUP:
        return False
    if max(len(row.words) for row in rows) > _MAX_ADDRESSES_A_LINE:
        return False
    words = [word for row in rows for word in row.words]
    if not all(word.isdecimal() and len(word) < 6 for word in words):
        return False
    widths = {len(row.words) for row in rows[1:]}  # a size line may stand above a matrix
    is_ragged_or_tall = len(widths) > 1 or len(rows) > 2 * max(widths)
    return is_ragged_or_tall and bool(np.median([int(word) for word in words]) > _GROUP)


def read(source: Source) -> Code:
    addresses = all_integers(source.rows)
    if not addresses.size or addresses.min() < 0:
        raise InputError("an address table holds lines of whole numbers from 0")
    check_size(height=1, width=1, entries=_GROUP * len(addresses))
    message_bits = _GROUP * len(source.rows)
    highest = addresses.max()
    lengths = [length for length in _LENGTHS if length - message_bits > highest]
    if not lengths:
        raise InputError(f"address {highest} fits no DVB-S2 code with {message_bits} message bits")
    length = lengths[0]
    checks = length - message_bits
    is_vouched_for = bool(source.use("entries"))
    if not is_vouched_for and not _covers_evenly(addresses, checks):
        raise InputError(
            f"this looks like a DVB-S2 address table, but it does not cover the {checks} checks of "
            f"length {length} evenly. It may be truncated, or for another length. If it is right, "
            "say --entries addresses"
        )
    source.notes.append(f"The table gives no length; {length} is the shortest of DVB-S2 that fits.")
    groups = np.repeat(np.arange(len(source.rows)), [len(row.words) for row in source.rows])
    matrix = _matrix(addresses, groups, message_bits, checks)
    return from_parity_check(source, matrix, "a DVB-S2 address table")


def _covers_evenly(addresses: Integers, checks: int) -> bool:
    step = checks // _GROUP
    degrees = np.bincount(addresses % step, minlength=step)
    is_uneven = degrees.var() > _MAX_DISPERSION * degrees.mean()
    ends_early = checks - addresses.max() > _MAX_GAPS * checks / len(addresses)
    return not (is_uneven or ends_early)


def _matrix(addresses: Integers, groups: Integers, message_bits: int, checks: int) -> ParityCheck:
    """Bit m of a group meets the check (address + m × checks / 360) mod checks.

    `groups` has the line of each address. Parity bit i meets the checks i and i + 1.
    """
    within = np.arange(_GROUP)
    message_rows = (addresses[:, None] + checks // _GROUP * within) % checks
    message_columns = _GROUP * groups[:, None] + within
    parity_rows = np.arange(checks)
    parity_columns = message_bits + parity_rows
    return positions(
        shape=(checks, message_bits + checks),
        rows=np.concatenate([message_rows.ravel(), parity_rows, parity_rows[1:]]),
        columns=np.concatenate([message_columns.ravel(), parity_columns, parity_columns[:-1]]),
    )
