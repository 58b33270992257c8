"""Matrices in source code: between the brackets of Python, MATLAB or C."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import Line, without_comments
from ldpcstat.codes.formats import cells
from ldpcstat.codes.formats.cells import WrittenMatrix, refuse_ellipsis
from ldpcstat.codes.formats.source import Row, Source

_MAX_DEPTH = 30
_CLOSING = {"[": "]", "{": "}"}
_DECLARATION = re.compile(
    r"""(?P<name>[A-Za-z_][\w.]*)["']?\s*(?P<sizes>(?:\[[^][]*\]\s*)*)[=:][\w.\s(]*$"""
)
"""What stands before a matrix, as in `H[4][10] = ` or `"H": np.array(`."""
_OPERATION = re.compile(r"[ \t)]*(?:'|\.(?:'|T\b|transpose|reshape)|\.?[-+*/^][ \t]*[\w(\[])")
"""What changes a matrix after its closing bracket: a transpose, a reshape or arithmetic."""
_BLOCK = re.compile(r"[\[{]([^][{}]*)[]}]")
_CODEC2_ARRAY = re.compile(r"H_(?:rows|cols)\s*\[\w*\]\s*=\s*\{")
_MATLAB_BLOCK_COMMENT = re.compile(r"(?ms)^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}|\Z)")


@dataclass
class _Group:
    """The places of a pair of brackets, and the pairs directly inside it."""

    start: int
    stop: int = 0
    children: list["_Group"] = field(default_factory=list)


def without_any_comments(text: str) -> str:
    """The text without line comments or those of C and MATLAB, and its lines where they were."""
    before, *pieces = text.split("/*")
    kept = [before]
    for piece in pieces:
        comment, end, rest = piece.partition("*/")
        if end:
            kept.append(_only_line_breaks(comment) + rest)
        else:
            kept.append("/*" + piece)
    text = _MATLAB_BLOCK_COMMENT.sub(lambda match: _only_line_breaks(match[0]), "".join(kept))
    return without_comments(text)


def _only_line_breaks(text: str) -> str:
    return "\n" * text.count("\n")


class Brackets:
    """The brackets of a text, as a tree in which to look for matrices."""

    def __init__(self, source: Source, text: str) -> None:
        if not re.search(r"[\[{]", text) and re.search(r"\(\s*\(", text):  # tuples, or VHDL
            text = text.translate(str.maketrans("()", "[]"))
        self._source = source
        self._text = text
        self._line_breaks = [match.start() for match in re.finditer("\n", text)]
        self._root = self._tree()

    def _tree(self) -> _Group:
        text = self._text
        root = _Group(start=-1, stop=len(text))
        stack = [root]
        for match in re.finditer(r"[][{}]", text):
            bracket = match[0]
            place = match.start()
            if bracket in _CLOSING:
                group = _Group(start=place)
                stack[-1].children.append(group)
                stack.append(group)
                if len(stack) > _MAX_DEPTH:
                    raise InputError(f"line {self._line(place)}: brackets nest too deeply")
            elif stack[-1] is root or _CLOSING[text[stack[-1].start]] != bracket:
                raise InputError(f"line {self._line(place)}: {bracket} closes nothing")
            else:
                stack.pop().stop = place
        if stack[-1] is not root:
            raise InputError(
                f"line {self._line(stack[-1].start)}: {text[stack[-1].start]} is never closed, as "
                "if the file were truncated"
            )
        return root

    def matrices(self) -> list[WrittenMatrix]:
        """The matrices in the text. There are none if brackets only decorate a table's lines."""
        matrices = list(self._within(self._root))
        if _CODEC2_ARRAY.search(self._text) and all("H_" in it.name for it in matrices):
            raise InputError(
                "codec2's flat H_rows and H_cols give neither their sizes nor the accumulator "
                "that they may leave out. Give the matrix that they were made from"
            )
        if matrices:
            return matrices
        for group in self._root.children:
            line_start = self._text.rfind("\n", 0, group.start) + 1
            before = self._text[line_start : group.start]
            after = self._text[group.stop + 1 : group.stop + 20].partition("\n")[0]
            is_cell = cells.is_mostly_cells(before) or cells.is_mostly_cells(after)
            if group.children or is_cell:
                raise InputError(
                    f"line {self._line(group.start)}: these brackets hold no rows of numbers. "
                    "Write a cell with two shifts as 0&7"
                )
        return []

    def _within(self, parent: _Group) -> Iterator[WrittenMatrix]:
        for group in parent.children:
            before = self._text[max(0, group.start - 200) : group.start]
            declared = _DECLARATION.search(before)
            name = declared["name"] if declared else f"from line {self._line(group.start)}"
            sizes = self._sizes(declared["sizes"]) if declared else []
            is_value = parent is self._root or before.rstrip().endswith(("=", "(", ":"))
            notes: list[str] = []
            rows: list[Row] = []
            if group.children:
                rows = self._nested_rows(group)
            elif is_value:
                rows = self._flat_rows(group, sizes, notes)
            if not rows:
                yield from self._within(group)
                continue
            if operation := _OPERATION.match(self._text, group.stop + 1):
                raise InputError(
                    f"line {self._line(group.stop)}: {operation[0].strip()!r} changes the matrix, "
                    "and code is not run. Save its result"
                )
            yield WrittenMatrix(name=name, rows=rows, notes=tuple(notes))

    def _nested_rows(self, group: _Group) -> list[Row]:
        """The rows of a matrix that has each in brackets of its own."""
        if any(row.children for row in group.children):
            return self._rows_of_sums(group)
        if not cells.is_mostly_cells(self._inside(group.children[0])):
            return []
        text = _without_continuations(self._inside(group), after=";")
        refuse_ellipsis(text, self._line(group.start))
        if self._between_children(group).strip(" \t\n,;.\\"):
            return []
        return [
            Row(self._line(row.start), cells.words_of(self._inside(row).replace('"', "")))
            for row in group.children
        ]

    def _rows_of_sums(self, group: _Group) -> list[Row]:
        """The rows of a matrix with a block's shifts in brackets of their own, as in {0, 7}.

        Its innermost lists are short, which tells it from a list of several matrices.
        """
        options = self._source.options
        blocks = [block for row in group.children for block in row.children]
        if any(block.children for block in blocks) or (options.matrix and options.checks):
            return []
        if self._between_children(group).strip(" \t\n,;.\\"):
            return []
        terms = [cells.words_of(self._inside(block)) for block in blocks]
        if max(map(len, terms)) > cells.MAX_TERMS:
            return []
        rows = [
            Row(self._line(row.start), cells.words_of(_BLOCK.sub(_as_sum, self._inside(row))))
            for row in group.children
        ]
        width = max(len(row.words) for row in rows)
        if width <= max(len(rows), *map(len, terms)):
            return []
        if not all(cells.is_cell(word) for row in rows for word in row.words):
            return []
        if not options.entries and _names_columns(rows):
            raise InputError(
                f"line {rows[0].line}: one number of each pair rises along the rows, like a "
                "column's. Write pairs of column and shift as a full table, with -1 for no edge. "
                "If both numbers are shifts, say --entries shifts"
            )
        return rows

    def _between_children(self, group: _Group) -> str:
        pieces = []
        previous = group.start
        for child in group.children:
            pieces.append(self._text[previous + 1 : child.start])
            previous = child.stop
        pieces.append(self._text[previous + 1 : group.stop])
        return "".join(pieces)

    def _flat_rows(self, group: _Group, sizes: list[int], notes: list[str]) -> list[Row]:
        """Semicolons or lines end the rows, unless C declares their length."""
        text = _without_continuations(self._inside(group))
        if not cells.is_mostly_cells(text):
            return []
        first_line = self._line(group.start)
        refuse_ellipsis(text, first_line)
        if len(sizes) == 2 and sizes[1] > 0:
            height, width = sizes
            words = cells.words_of(text)
            if height and height * width != len(words):
                raise InputError(
                    f"line {first_line}: {height} × {width} entries are declared, but there are "
                    f"{len(words)}"
                )
            starts = range(0, len(words), width)
            return [Row(first_line, words[start : start + width]) for start in starts]
        lines = [
            Line(number, piece)
            for number, line in enumerate(text.split("\n"), first_line)
            for piece in line.split(";")
            if piece.strip(" \t,")
        ]
        if len(lines) < 2:
            return []
        is_c_array = self._text[group.start] == "{"
        if is_c_array:
            notes.append("Each line of the array is read as a row.")
        delimiter = cells.find_delimiter(lines) if "," in text else None
        return cells.split(self._source, lines, delimiter)

    def _sizes(self, declared: str) -> list[int]:
        """The sizes in a declaration such as [4][10] or [ROWS * COLUMNS]; 0 for one not known."""
        dimensions = re.findall(r"\[(.*?)\]", declared)
        factors = [factor for dimension in dimensions for factor in dimension.split("*")]
        return [self._constant(factor.strip()) for factor in factors]

    def _constant(self, word: str) -> int:
        """A number, or the value of a name that the file defines once; otherwise 0."""
        if not word:
            return 0
        if word.isdecimal():
            return int(word)
        definition = rf"\b{re.escape(word)}[ \t]*[ \t=][ \t(]*(\d{{1,9}})[ \t)]*(?:[;,/]|$)"
        values = set(re.findall(definition, self._source.text, re.MULTILINE))
        return int(values.pop()) if len(values) == 1 else 0

    def _inside(self, group: _Group) -> str:
        return self._text[group.start + 1 : group.stop]

    def _line(self, place: int) -> int:
        return bisect(self._line_breaks, place - 1) + 1


def _as_sum(block: re.Match[str]) -> str:
    shifts = [word for word in cells.words_of(block[1]) if word != "-1"]
    return f" {'&'.join(shifts) or -1} "


def _names_columns(rows: list[Row]) -> bool:
    """Whether all cells are pairs, whose first or second number rises along every row."""
    pairs = [[word.split("&") for word in row.words if word != "-1"] for row in rows]
    if not all(len(pair) == 2 and "".join(pair).isdecimal() for row in pairs for pair in row):
        return False
    return any(
        all(int(left[place]) < int(right[place]) for row in pairs for left, right in pairwise(row))
        for place in (0, 1)
    )


def _without_continuations(text: str, after: str = "") -> str:
    """MATLAB's ... and C's backslash join a line to the next."""
    return re.sub(rf"(?<={after})[ \t]?(?:\.\.\.|\\)[ \t]*\n", " ", text)
