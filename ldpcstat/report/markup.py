"""One table as CSV, Markdown, LaTeX and HTML. In each, a user's text stays text."""

import html
import re
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ldpcstat.report.footnotes import WARNING_SIGN, footnotes, notes_of
from ldpcstat.report.latex import latex_cell, latex_text

_ROWS_ON_A_PAGE = 32
_TEXT_CM = 19.0
_MARGINS_CM = 2.0
_CHARACTER_CM = 0.17
_COLUMN_GAP_CM = 0.3
_LEFT_ALIGNED = ("code", "channel", "notes")
_CODE = re.compile(r"(?<!`)`([^`]+)`(?!`)")


class PrintedTable(NamedTuple):
    """A table that is ready to be written in any format."""

    title: str
    data: pd.DataFrame
    """Every column, in full. Its column `notes`, if it has one, gives the footnotes."""
    cells: dict[str, list[str]]
    """The columns for readers, with only the digits that are known."""
    note: str


class _Page(NamedTuple):
    """What every format for readers shows."""

    header: list[str]
    body: list[list[str]]
    paragraphs: list[str]
    """Below the table: its note, and then the footnotes."""


def _page(table: PrintedTable) -> _Page:
    cells = dict(table.cells)
    note = table.note
    numbered = footnotes(notes_of(table.data))
    if numbered.texts:
        cells["notes"] = numbered.marks
    if any(mark.endswith(WARNING_SIGN) for mark in numbered.texts):
        note += f" The sign {WARNING_SIGN} marks a warning: read it before you use that row."
    rows = zip(*cells.values(), strict=True)
    return _Page(
        header=list(cells),
        body=[[_on_one_line(cell) for cell in row] for row in rows],
        paragraphs=[
            _on_one_line(note),
            *(f"({mark}) {text}" for mark, text in numbered.texts.items()),
        ],
    )


def _on_one_line(text: str) -> str:
    return " ".join(text.splitlines())


def _with_code(text: str, plain: Callable[[str], str], code: Callable[[str], str]) -> str:
    """Notes put commands and options between backticks."""
    parts = _CODE.split(text)
    return "".join(code(part) if index % 2 else plain(part) for index, part in enumerate(parts))


def as_csv(table: PrintedTable) -> str:
    """Every column in full, and not the rounded cells."""

    def inert(cell: object) -> object:
        if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")):
            return f"'{cell}"  # or a spreadsheet would run it as a formula
        return cell

    data = table.data.copy()
    for column in data.select_dtypes(exclude="number"):
        data[column] = data[column].map(inert)
    return str(data.to_csv(index=False, float_format="%.12g", lineterminator="\n"))


def as_markdown(table: PrintedTable) -> str:
    def escape(text: str) -> str:
        return re.sub(r"[\\`*\[\]<>|$&~#]|\b_|_\b", r"\\\g<0>", text)

    page = _page(table)
    rule = ["---" if name in _LEFT_ALIGNED else "---:" for name in page.header]
    lines = [f"## {escape(_on_one_line(table.title))}", ""]
    lines += [f"| {' | '.join(map(escape, row))} |" for row in (page.header, rule, *page.body)]
    for paragraph in page.paragraphs:
        lines += ["", _with_code(paragraph, plain=escape, code="`{}`".format)]
    return "\n".join([*lines, ""])


def as_html(table: PrintedTable) -> str:
    def row_of(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    def code(text: str) -> str:
        return f"<code>{html.escape(text)}</code>"

    page = _page(table)
    title = html.escape(table.title)
    style = (
        "body{font-family:sans-serif;margin:2em}table{border-collapse:collapse}"
        "th,td{padding:.3em .8em;text-align:right;border-bottom:1px solid #ccc}"
    )
    lines = [
        f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{style}</style>',
        f"<h2>{title}</h2><table>",
        row_of("th", page.header),
        *(row_of("td", row) for row in page.body),
        "</table>",
        *(f"<p>{_with_code(text, plain=html.escape, code=code)}</p>" for text in page.paragraphs),
    ]
    return "\n".join([*lines, ""])


def as_latex(table: PrintedTable) -> str:
    """It needs no package, and both compiles alone and works with \\input."""

    def code(text: str) -> str:
        return rf"\texttt{{{latex_text(text)}}}"

    def line_of(cells: list[str]) -> str:
        return " & ".join(map(latex_cell, cells)) + r" \\"

    page = _page(table)
    header = line_of(page.header)
    body = [line_of(row) for row in page.body]
    columns = "".join("l" if name in _LEFT_ALIGNED else "r" for name in page.header)
    width = _latex_width(page)
    lines = [
        r"\ifx\section\ldpcstatundefined % then this file is compiled by itself",
        r"\documentclass{article}\pagestyle{empty}\def\ldpcstatend{\end{document}}",
        rf"\setlength{{\textwidth}}{{{width:.0f}cm}}\setlength{{\oddsidemargin}}{{-1.5cm}}",
        rf"\expandafter\ifx\csname pdfpagewidth\endcsname\relax\else"
        rf"\pdfpagewidth={width + _MARGINS_CM:.0f}cm\fi",
        r"\begin{document}",
        r"\fi",
    ]
    for first in range(0, max(len(body), 1), _ROWS_ON_A_PAGE):
        lines += [r"\begin{center}\footnotesize\setlength{\tabcolsep}{4pt}"]
        if first == 0:
            lines += [rf"\textbf{{{latex_text(_on_one_line(table.title))}}}\par\medskip"]
        lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline"]
        lines += [*body[first : first + _ROWS_ON_A_PAGE], r"\hline", r"\end{tabular}"]
        lines += [r"\end{center}"]
    for paragraph in page.paragraphs:
        text = _with_code(paragraph, plain=latex_text, code=code)
        lines += [rf"{{\footnotesize\raggedright\noindent {text}\par}}"]
    return "\n".join([*lines, r"\csname ldpcstatend\endcsname", ""])


def _latex_width(page: _Page) -> float:
    """In cm. The marks are in the last column, which must not fall off the paper."""
    columns = zip(page.header, *page.body, strict=True)
    needed = sum(_CHARACTER_CM * max(map(len, column)) + _COLUMN_GAP_CM for column in columns)
    return min(max(_TEXT_CM, needed), 10 * _TEXT_CM)  # TeX refuses lengths of a few metres


WRITERS = {".csv": as_csv, ".md": as_markdown, ".tex": as_latex, ".html": as_html}
