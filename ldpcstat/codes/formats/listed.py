"""Rows of numbers that say where H has its ones, and are not the entries of a full matrix."""

from collections.abc import Sequence

from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.formats import addresses, indices, pairs
from ldpcstat.codes.formats.lists import lists_or_none, whole_lists
from ldpcstat.codes.formats.source import Row, Source

READERS = {"indices": indices.read, "pairs": pairs.read, "addresses": addresses.read}
"""By the word of --entries."""
SAMPLE_ROWS = 8


def may_be_listed(source: Source, first_rows: Sequence[Row]) -> bool:
    """A quick look at the first rows, which spares a large full matrix a second reading."""
    if source.options.entries in READERS:
        return True
    lists = lists_or_none(first_rows)
    if not lists or len(lists) < 2:
        return False
    return not any(len(numbers) > 3 and max(numbers) <= 1 for numbers in lists[1:])


def kind_of(source: Source, rows: Sequence[Row]) -> str | None:
    """The key in `READERS` of what the rows list, or None if they are a full matrix."""
    options = source.options
    if options.entries in READERS:
        return options.entries
    lists = lists_or_none(rows) if may_be_listed(source, rows[:SAMPLE_ROWS]) else None
    if not lists:
        return None
    if options.entries in ("shifts", "counts"):
        has_values = not options.checks and pairs.fits(lists) and not pairs.are_bits(lists)
        return "pairs" if has_values else None
    if pairs.fits(lists) and (pairs.are_bits(lists) or not indices.fits(lists)):
        return "pairs"
    if indices.fits(lists):
        return "indices"
    if not (options.entries or options.checks) and addresses.fits(lists):
        return "addresses"
    return None


def read_listed(source: Source, rows: Sequence[Row], kind: str) -> Code:
    return READERS[kind](source, whole_lists(rows))
