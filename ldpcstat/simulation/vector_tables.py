"""Test vectors as a table of text, with a row for each frame."""

import re
from collections.abc import Mapping

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import Line, content_lines

BY_COLUMN = ("inputs", "posteriors", "words")
"""The arrays that have a value for each column of the matrix."""


def table_of(arrays: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.column_stack([arrays[name] for name in ("iterations", *BY_COLUMN)])


def column_names(width: int) -> list[str]:
    """Of the table of a matrix with this many columns."""
    return ["iterations", *(f"{name[:-1]}{bit}" for name in BY_COLUMN for bit in range(width))]


def read_table(text: str) -> dict[str, np.ndarray]:
    """With a header, the columns may stand in any order, among others and under a title."""
    lines = content_lines(text)
    header = next((line for line in lines if "input0" in line.text.lower()), None)
    rows = [line for line in lines if header is None or line.number > header.number]
    if not rows:
        raise InputError("the file holds no frames")
    names = [cell.lower() for cell in _cells(header or rows[0])]
    places = _places(names) if header else list(range(len(names)))
    if len(places) % len(BY_COLUMN) != 1:
        raise InputError(f"{len(places)} columns cannot be the iterations and three equal parts")
    table = np.array([_numbers(line, places, len(names)) for line in rows])
    if (table == table.round()).all() and np.isfinite(table).all():
        table = table.astype(np.int64)
    parts = np.split(table[:, 1:], len(BY_COLUMN), axis=1)
    return {**dict(zip(BY_COLUMN, parts, strict=True)), "iterations": table[:, 0].astype(np.int64)}


def _cells(line: Line) -> list[str]:
    separator = next((mark for mark in ";\t," if mark in line.text), None)
    return [cell.strip(' "') for cell in line.text.split(separator)]


def _places(names: list[str]) -> list[int]:
    """Where each of `column_names` stands."""
    place_of = {name: place for place, name in enumerate(names)}
    numbered = (re.fullmatch(r"(?:input|posterior|word)(\d{1,8})", name) for name in names)
    width = 1 + max((int(match[1]) for match in numbered if match), default=0)
    wanted = column_names(min(width, len(names)))
    for name in wanted:
        if name not in place_of:
            raise InputError(f"the column {name} is missing")
    return [place_of[name] for name in wanted]


def _numbers(line: Line, places: list[int], count: int) -> np.ndarray:
    cells = _cells(line)
    if len(cells) != count:
        raise InputError(f"line {line.number} has {len(cells)} values, and not {count}")
    numbers = np.array([_number(cells[place]) for place in places])
    if np.isnan(numbers).any():
        cell = cells[places[np.isnan(numbers).argmax()]]
        raise InputError(f"line {line.number}: {cell!r} is not a number")
    return numbers


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
