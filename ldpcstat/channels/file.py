"""Read a measured channel from a table of transition probabilities or of log-likelihood ratios."""

import csv
import math
import re
from contextlib import suppress
from functools import lru_cache

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import InputError, located, unknown
from ldpcstat._support.files.text import Line, content_lines, read_text
from ldpcstat.channels.measured import Level, Measured, from_ratios, from_transitions

_COLUMNS = ("noise", "output", "p0", "p1", "llr", "bit")
_LABEL = "output"
_NUMBER = re.compile(r'\s*"?[-+]?([\d.]|inf)')


def read_channel(path: str, symmetrise: bool = False) -> Measured:
    """Read a channel's file. It is parsed again only if its text has changed."""
    with located(path):
        return _parse(path, read_text(path), symmetrise)


@lru_cache(maxsize=4)
def _parse(path: str, text: str, symmetrise: bool) -> Measured:
    levels = _read_levels(path, text, symmetrise)
    if not symmetrise:
        return Measured(levels, name=path)
    channel = Measured(levels, name=f"{path} --symmetrise")
    channel.notes += ("It is symmetrised: this is the channel that scrambled data sees.",)
    return channel


def _read_levels(name: str, text: str, symmetrise: bool) -> dict[float, Level]:
    lines = content_lines(text)
    start = next((i for i, line in enumerate(lines) if _is_header(line)), None)
    if start is None:
        return {1.0: _without_header(lines, symmetrise)}
    separator = _separator(lines[start].text)
    body = lines[start + 1 :]
    header = _column_names(lines[start], body, separator)
    table = _read_table(body, separator, header)
    columns = dict(zip(header, table.T, strict=True))
    has_llrs = "llr" in columns
    has_transitions = "p0" in columns and "p1" in columns
    if has_llrs == has_transitions:
        raise InputError("the header needs either the columns p0 and p1, or the column llr")
    noises = columns.get("noise", np.ones(len(table)))
    levels = {}
    for noise in np.unique(noises)[:1000].tolist():
        rows = {key: values[noises == noise] for key, values in columns.items()}
        with located(f"at noise {noise:g}" if "noise" in columns else name):
            if has_llrs:
                levels[noise] = from_ratios(rows["llr"], rows.get("bit"), symmetrise)
            else:
                levels[noise] = from_transitions(rows["p0"], rows["p1"], symmetrise)
    return levels


def _column_names(header_line: Line, body: list[Line], separator: str | None) -> list[str]:
    """The header's names. An unknown column without numbers counts as a label."""
    header = [cell.lower() for cell in _cells(header_line, separator)]
    for place, column in enumerate(header):
        cells = (_cells(line, separator)[place : place + 1] for line in body)
        if column not in _COLUMNS and not any(_NUMBER.match("".join(cell)) for cell in cells):
            header[place] = _LABEL  # remarks are harmless, but numbers may be a misspelt column
        elif column not in _COLUMNS or (header.count(column) > 1 and column != _LABEL):
            raise InputError(f"line {header_line.number}: {unknown('column', column, _COLUMNS)}")
    return header


def _without_header(lines: list[Line], symmetrise: bool) -> Level:
    """Read a column of LLRs, or transition probabilities in two rows or two columns."""
    while lines and not _NUMBER.match(lines[0].text):
        lines = lines[1:]
    if not lines:
        raise InputError("the file holds no numbers")
    separator = _separator(lines[0].text)
    table = _read_table(lines, separator, header=[""] * len(_cells(lines[0], separator)))
    if table.shape[1] == 1:
        return from_ratios(table[:, 0])
    if 2 not in table.shape or (table.shape[1] == 2 and len(table) > 2 and table.min() < 0):
        raise InputError(f"a header must name the columns, from: {', '.join(_COLUMNS)}")
    zero, one = table if len(table) == 2 else table.T
    return from_transitions(zero, one, symmetrise)


def _is_header(line: Line) -> bool:
    text = line.text.lower()
    if "l" not in text and "p" not in text:  # a quick way past the many lines of numbers
        return False
    separator = _separator(text)
    if {"llr", "p0", "p1"}.isdisjoint(_cells(Line(0, text), separator)):
        return False
    # With only spaces between the words, this could be a sentence that mentions a column.
    return separator is not None or set(text.replace('"', "").split()) <= set(_COLUMNS)


def _separator(text: str) -> str | None:
    """The mark between this line's cells, or None for white space."""
    return next((mark for mark in ";\t|," if mark in text), None)


def _cells(line: Line, separator: str | None) -> list[str]:
    """A line's cells, without their quotes and without empty ones at its end."""
    parts = line.text.split(separator)
    if separator and '"' in line.text:
        with suppress(csv.Error):
            parts = next(csv.reader([line.text], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip(" \t\"'") for cell in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _read_table(lines: list[Line], separator: str | None, header: list[str]) -> Floats:
    """The numbers, in the shape (lines, columns). A column of labels is left at 0."""
    if not lines:
        raise InputError("the file holds no numbers")
    table = np.zeros((len(lines), len(header)))
    for row, line in enumerate(lines):
        cells = _cells(line, separator)
        if len(cells) > len(header) or set(header[len(cells) :]) - {_LABEL}:
            raise InputError(f"line {line.number} has {len(cells)} values, not {len(header)}")
        for column, cell in enumerate(cells):
            if header[column] != _LABEL:
                table[row, column] = _read_number(
                    cell, line, may_be_infinite=header[column] in ("llr", "")
                )
    return table


def _read_number(cell: str, line: Line, may_be_infinite: bool) -> float:
    with suppress(ValueError):
        value = float(cell.replace(",", "."))
        if math.isfinite(value) or (may_be_infinite and math.isinf(value)):
            return value
    raise InputError(f"line {line.number}: {cell!r} is not a number")
