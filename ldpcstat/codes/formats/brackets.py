"""Matrices in source code: between the brackets of Python, MATLAB or C, or in LaTeX."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ldpcstat._support.errors import InputError
from ldpcstat._support.files.text import Line, without_comments
from ldpcstat.codes.formats import cells
from ldpcstat.codes.formats.source import Row, Source

_MAX_DEPTH = 30
_CLOSING = {"[": "]", "{": "}"}
_ENVIRONMENT = re.compile(
    r"\\begin\{(\w*matrix\*?|array|tabular)\}(?:\[\w*\])?(?:\{(?:[^{}]|\{[^{}]*\})*\})?"
)
_DECORATION = re.compile(r"\\(?:cline|phantom|hspace)\{[^{}]*\}|\\[a-zA-Z]+|\\[,;! ]|[${}~\s]")
_ELLIPSIS = re.compile(r"\.\.\.|[…⋯⋮]|\\[cvdl]?dots")
_DECLARATION = re.compile(r"""([A-Za-z_][\w.]*)["']?\s*((?:\[[^][]*\]\s*)*)[=:][\w.\s(]*$""")
_OPERATION = re.compile(r"[ \t)]*(?:'|\.(?:'|T\b|transpose|reshape)|\.?[-+*/^][ \t]*[\w(\[])")


class Written(NamedTuple):
    name: str
    rows: list[Row]
    notes: tuple[str, ...] = ()


@dataclass
class _Group:
    start: int
    stop: int = 0
    """The places of its two brackets."""
    children: list["_Group"] = field(default_factory=list)


def code_of(text: str) -> str:
    """Without comments, and with its lines where they were."""
    pieces = text.split("/*")
    for i in range(1, len(pieces)):
        comment, end, rest = pieces[i].partition("*/")
        pieces[i] = "\n" * comment.count("\n") + rest if end else "/*" + comment
    text = re.sub(r"(?ms)^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}|\Z)", _blank, "".join(pieces))
    return without_comments(text)


def _blank(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n")


def refuse_ellipsis(text: str, line: int) -> None:
    if found := _ELLIPSIS.search(text):
        raise InputError(
            f"line {line + text.count(chr(10), 0, found.start())}: the print is truncated, with "
            "'...' for some of its entries. Save the whole matrix, as with numpy.save"
        )


def in_latex(text: str) -> list[Written]:
    """A lone body, without its \\begin, counts too."""
    spans = []
    for opening in _ENVIRONMENT.finditer(text):
        if (stop := text.find(f"\\end{{{opening[1]}}}", opening.end())) < 0:
            raise InputError(f"\\begin{{{opening[1]}}} never ends: the file is truncated")
        spans.append((opening.end(), stop))
    if not spans and "&" in text and ("\\\\" in text or re.search(r"\d & -?\d+ & -?\d+ & ", text)):
        spans.append((text.rfind("\n", 0, text.index("&")) + 1, len(text)))
    found = []
    for start, stop in spans:
        line, body, rows = text.count("\n", 0, start) + 1, text[start:stop], []
        refuse_ellipsis(body, line)
        name = f"from line {line}"
        for piece in re.split(r"\\\\(?:\[[^]]*\])?|\\cr\b" if "\\\\" in body else "(?<=\n)", body):
            first = line + piece.count("\n", 0, len(piece) - len(piece.lstrip()))
            if gap := re.search(r"\d\s+-?\d", piece):
                raise InputError(f"line {first}: an & or a \\\\ is missing in {gap[0]!r}")
            if any(words := _DECORATION.sub("", piece).split("&")):
                rows.append(Row(first, [word.replace(",", "&") for word in words]))
            line += piece.count("\n")
        found += [Written(name, rows)] * bool(rows)
    return found


class Brackets:
    def __init__(self, source: Source, text: str) -> None:
        self._source = source
        if not re.search(r"[\[{]", text) and re.search(r"\(\s*\(", text):  # tuples, or VHDL
            text = text.translate(str.maketrans("()", "[]"))
        self._text, self._breaks = text, [found.start() for found in re.finditer("\n", text)]
        self._root = _Group(-1, len(text))
        stack = [self._root]
        for found in re.finditer(r"[][{}]", text):
            if found[0] in _CLOSING:
                stack[-1].children.append(_Group(found.start()))
                stack.append(stack[-1].children[-1])
                if len(stack) > _MAX_DEPTH:
                    raise InputError(f"line {self._line(found.start())}: brackets nest too deeply")
            elif len(stack) == 1 or _CLOSING[text[stack[-1].start]] != found[0]:
                raise InputError(f"line {self._line(found.start())}: {found[0]} closes nothing")
            else:
                stack.pop().stop = found.start()
        if len(stack) > 1:
            raise InputError(
                f"line {self._line(stack[-1].start)}: {text[stack[-1].start]} is never closed, as "
                "if the file were truncated"
            )

    def matrices(self) -> list[Written]:
        """None if brackets only decorate the lines of a plain table."""
        found = list(self._within(self._root))
        for group in () if found else self._root.children:
            before = self._text[self._text.rfind("\n", 0, group.start) + 1 : group.start]
            after = self._text[group.stop + 1 : group.stop + 20].partition("\n")[0]
            is_cell = cells.is_mostly_cells(before) or cells.is_mostly_cells(after)
            if group.children or is_cell:
                raise InputError(
                    f"line {self._line(group.start)}: these brackets hold no rows of numbers. "
                    "Write a cell with two shifts as 0&7"
                )
        return found

    def _within(self, parent: _Group) -> Iterator[Written]:
        for group in parent.children:
            before = self._text[max(0, group.start - 200) : group.start]
            declared = _DECLARATION.search(before)
            name = declared[1] if declared else f"from line {self._line(group.start)}"
            sizes = self._sizes(declared[2]) if declared else []
            is_value = parent is self._root or before.rstrip().endswith(("=", "(", ":"))
            notes: list[str] = []
            if group.children:
                rows = self._nested(group)
            else:
                rows = self._flat(group, sizes, notes) if is_value else []
            if not rows:
                yield from self._within(group)
                continue
            if operation := _OPERATION.match(self._text, group.stop + 1):
                raise InputError(
                    f"line {self._line(group.stop)}: {operation[0].strip()!r} changes the matrix, "
                    "and code is not run. Save its result"
                )
            yield Written(name, rows, tuple(notes))

    def _nested(self, group: _Group) -> list[Row]:
        """Each row in brackets of its own."""
        ends = [group.start, *(at for row in group.children for at in (row.start, row.stop))]
        gaps = zip(ends[::2], [*ends[1::2], group.stop], strict=True)
        between = "".join(self._text[start + 1 : stop] for start, stop in gaps)
        inside = [Line(self._line(row.start), self._inside(row)) for row in group.children]
        if any(row.children for row in group.children) or not cells.is_mostly_cells(inside[0].text):
            return []
        refuse_ellipsis(_without_continuations(self._inside(group), ";"), self._line(group.start))
        if between.strip(" \t\n,;.\\"):
            return []
        return [Row(line, cells.words_of(text.replace('"', ""))) for line, text in inside]

    def _flat(self, group: _Group, sizes: list[int], notes: list[str]) -> list[Row]:
        """Semicolons or lines end the rows, unless C declares their length."""
        text, first = _without_continuations(self._inside(group)), self._line(group.start)
        if not cells.is_mostly_cells(text):
            return []
        refuse_ellipsis(text, first)
        words, is_c = cells.words_of(text), self._text[group.start] == "{"
        if len(sizes) == 2 and sizes[1] > 0:
            if sizes[0] and sizes[0] * sizes[1] != len(words):
                raise InputError(
                    f"line {first}: {sizes[0]} × {sizes[1]} entries are declared, but there are "
                    f"{len(words)}"
                )
            return [Row(first, words[i : i + sizes[1]]) for i in range(0, len(words), sizes[1])]
        lines = [
            Line(number, piece)
            for number, line in enumerate(text.split("\n"), first)
            for piece in line.split(";")
            if piece.strip(" \t,")
        ]
        if len(lines) < 2:
            return []
        notes += ["Each line of the array is read as a row."] * is_c
        return cells.split(self._source, lines, cells.delimiter(lines) if "," in text else None)

    def _sizes(self, declared: str) -> list[int]:
        """Of [4][10] or [ROWS * COLUMNS]; 0 where one is not known."""
        sizes = []
        for word in (
            part.strip() for it in re.findall(r"\[(.*?)\]", declared) for part in it.split("*")
        ):
            named = rf"\b{re.escape(word)}[ \t]*[ \t=][ \t(]*(\d{{1,9}})[ \t)]*(?:[;,/]|$)"
            values = {word} if word.isdecimal() else set(re.findall(named, self._source.text, re.M))
            sizes.append(int(values.pop()) if word and len(values) == 1 else 0)
        return sizes

    def _inside(self, group: _Group) -> str:
        return self._text[group.start + 1 : group.stop]

    def _line(self, place: int) -> int:
        return bisect(self._breaks, place - 1) + 1


def _without_continuations(text: str, after: str = "") -> str:
    """MATLAB's ... and C's backslash join a line to the next."""
    return re.sub(rf"(?<={after})[ \t]?(?:\.\.\.|\\)[ \t]*\n", " ", text)
