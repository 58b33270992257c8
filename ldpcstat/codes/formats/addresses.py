"""DVB-S2's address tables: a line for each 360 message bits, and an accumulator for the rest."""

from collections import Counter
from itertools import chain

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats.lists import Lists, without_counts, without_trailing
from ldpcstat.codes.formats.meaning import from_parity_check
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.parity_check import ParityCheck, check_size, positions

_GROUP = 360
"""The number of message bits that one line stands for."""
_LENGTHS = (16_200, 32_400, 64_800)
"""The short frame, DVB-S2X's medium frame, and the normal frame."""
_MIN_LINES = 9
"""Those of the short frame at its lowest rate."""
_MAX_ADDRESSES_A_LINE = 60
_MAX_DISPERSION = 0.3
"""The check degrees' variance over their mean. Missing lines bring it near 1."""
_MAX_GAPS = 12
"""How far the highest address may lie below the last check, in mean gaps between addresses."""


def fits(lists: Lists) -> bool:
    """Whether the lists look like an address table, and not like a table of shifts."""
    if not 2 <= len(lists) < _LENGTHS[-1] // _GROUP:
        return False
    lines = _bare(lists)
    addresses = list(chain.from_iterable(lines))
    if not addresses or max(map(len, lines)) > _MAX_ADDRESSES_A_LINE:
        return False
    if min(addresses) < 0 or max(addresses) >= 10**5 or np.median(addresses) <= _GROUP:
        return False
    widths = set(map(len, lists[1:]))  # a size line may stand above a matrix
    was_padded = lines != lists and len(lists) >= _MIN_LINES
    return len(widths) > 1 or len(lists) > 2 * max(widths) or was_padded


def _bare(lists: Lists) -> Lists:
    """The addresses of each line, without the count before them or the padding after them."""
    if counted := without_counts(lists):
        return counted
    lists = [without_trailing(numbers, -1) for numbers in lists]
    stripped = [without_trailing(numbers, 0) for numbers in lists]
    zeros = [len(full) - len(bare) for full, bare in zip(lists, stripped, strict=True)]
    if sum(zeros) <= 2 and max(zeros, default=0) < 2:
        return lists
    # Lines come in runs of one length, so one that is alone a number short ends with address 0.
    lengths = Counter(map(len, stripped))
    return [
        full[: len(bare) + 1] if lengths[len(bare)] == 1 and lengths[len(bare) + 1] else bare
        for full, bare in zip(lists, stripped, strict=True)
    ]


def read(source: Source, lists: Lists) -> Code:
    lines = _bare(lists)
    if without_counts(lists):
        source.notes.append("The first number of each line counts its addresses.")
    elif lines != lists:
        source.notes.append("The padding at the ends of the lines is left out.")
    addresses = np.fromiter(chain.from_iterable(lines), np.int64)
    if not addresses.size or addresses.min() < 0:
        raise InputError("an address table holds lines of whole numbers from 0")
    check_size(height=1, width=1, entries=_GROUP * len(addresses))
    message_bits = _GROUP * len(lines)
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
    if _ends_early(addresses, checks):
        source.notes.append(
            f"{WARNING}its addresses end at {highest}, far below the {checks} checks. It may be "
            "truncated, or for another length."
        )
    groups = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    matrix = _matrix(addresses, groups, message_bits, checks)
    return from_parity_check(source, matrix, "a DVB-S2 address table")


def _covers_evenly(addresses: Integers, checks: int) -> bool:
    step = checks // _GROUP
    degrees = np.bincount(addresses % step, minlength=step)
    is_uneven = degrees.var() > _MAX_DISPERSION * degrees.mean()
    return not (is_uneven or _ends_early(addresses, checks))


def _ends_early(addresses: Integers, checks: int) -> bool:
    return bool(checks - addresses.max() > _MAX_GAPS * checks / len(addresses))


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
