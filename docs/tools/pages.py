"""MkDocs hooks for the pages that are not in docs/: the README, the examples and the reference.

The reference reads signatures and docstrings at run time, since those of an operation are made from
its options when it is imported.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import ldpcstat

PROJECT = Path(__file__).parents[2]
EXAMPLES = PROJECT / "config" / "examples"
REFERENCE_MARKER = "<!-- reference -->"
CHAPTERS = {
    "Thresholds and density evolution": ("density_evolution", "solver"),
    "Simulation": ("simulation",),
    "Finite lengths": ("finite_length",),
    "Error floors": ("error_floor",),
    "Design and construction": ("code_design",),
    "Encoders and decoders": ("decoding",),
    "Codes": ("codes",),
    "Channels": ("channels",),
    "The results of a sweep": ("pipeline",),
    "Errors and warnings": ("_support",),
}
"""The folders of the package whose public names each chapter of the reference has."""
_LIST_SECTIONS = ("Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns")
_SECTION_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_LONGEST_SIGNATURE = 88


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (PROJECT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    files.append(File.generated(config, "examples.md", content="\n\n".join(_examples_page())))
    return files


def on_page_markdown(markdown: str, **context: object) -> str:
    """Links into config/examples work in the repository. On the site they go to its page."""
    markdown = re.sub(
        r"\]\(\.\./config/examples/?([^)]*)\)",
        lambda link: f"](examples.md#{_anchor(link[1] or 'configs')})",
        markdown,
    )
    if REFERENCE_MARKER in markdown:
        markdown = markdown.replace(REFERENCE_MARKER, "\n\n".join(_reference()))
    return markdown


def _anchor(path: str) -> str:
    return re.sub(r"\W", "-", path)


def _examples_page() -> Iterator[str]:
    yield "# Example files"
    yield "These are the files of `config/examples/`. In a clone, `make CONFIG=FILE` runs a config."
    for heading, pattern in ("Configs", "*.yaml"), ("Codes", "codes/*"), ("Channels", "channels/*"):
        yield f"## {heading}"
        for path in sorted(EXAMPLES.glob(pattern)):
            name = path.relative_to(EXAMPLES).as_posix()
            language = "yaml" if path.suffix == ".yaml" else "text"
            yield f"### {name} {{#{_anchor(name)}}}"
            yield f"```{language}\n{path.read_text(encoding='utf-8')}```"


def _reference() -> Iterator[str]:
    chapter_of = {folder: chapter for chapter, folders in CHAPTERS.items() for folder in folders}
    chapters: dict[str, list[str]] = {chapter: [] for chapter in CHAPTERS}
    functions_first = sorted(ldpcstat.__all__, key=lambda name: (name[0].isupper(), name))
    for name in functions_first:
        folder = getattr(ldpcstat, name).__module__.split(".")[1]
        chapters[chapter_of[folder]].append(name)
    for chapter, names in chapters.items():
        yield f"## {chapter}"
        for name in names:
            yield from _entry(name, getattr(ldpcstat, name))


def _entry(name: str, public: object) -> Iterator[str]:
    yield f"### {name} {{#ldpcstat.{name}}}"
    docstring = inspect.cleandoc(public.__doc__ or "")
    is_class = inspect.isclass(public)
    if not is_class or "Parameters\n---" in docstring:
        yield _signature(f"ldpcstat.{name}", public)
    if is_class:
        bases = [base.__name__ for base in public.__mro__[1:] if base.__name__ in ldpcstat.__all__]
        if bases:
            yield f"A kind of [`{bases[0]}`](#ldpcstat.{bases[0]})."
    yield from _docstring(docstring)
    if is_class:
        yield from _members(public)


def _members(public: type) -> Iterator[str]:
    """The documented methods and properties, but for those that a public base class explains."""
    public_bases = [base for base in public.__mro__[1:] if base.__name__ in ldpcstat.__all__]
    for name in dir(public):
        if name.startswith("_") or any(hasattr(base, name) for base in public_bases):
            continue
        member = inspect.getattr_static(public, name)
        heading = f"#### {public.__name__}.{name} {{#ldpcstat.{public.__name__}.{name}}}"
        if isinstance(member, property | cached_property) and member.__doc__:
            yield heading
            yield from _docstring(inspect.cleandoc(member.__doc__))
        elif inspect.isfunction(member) and inspect.getdoc(member):
            yield heading
            yield _signature(name, member)
            yield from _docstring(inspect.getdoc(member))


def _signature(name: str, function: object) -> str:
    """Without annotations, whose private aliases would tell a reader less than the docstring."""
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parameters:
            parameters.append("*")
        if parameter.name != "self":
            parameters.append(str(parameter.replace(annotation=parameter.empty)))
    call = f"{name}({', '.join(parameters)})"
    lines = textwrap.fill(call, _LONGEST_SIGNATURE, subsequent_indent="    ")
    return f"```python\n{lines}\n```"


def _docstring(docstring: str) -> Iterator[str]:
    summary, *sections = _SECTION_HEADING.split(docstring)
    yield _prose(summary)
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        if heading in _LIST_SECTIONS:
            yield _table(heading, body)
        else:
            yield f"**{heading}**"
            yield _prose(body)


def _prose(text: str) -> str:
    """A paragraph that starts with a prompt is an example, and runs to the next blank line."""
    paragraphs = []
    for paragraph in text.strip("\n").split("\n\n"):
        if paragraph.startswith(">>>"):
            code = re.sub(r" *# doctest:.*|<BLANKLINE>", "", paragraph)
            paragraphs.append(f"```pycon\n{code}\n```")
        else:
            paragraphs.append(paragraph)
    return "\n\n".join(paragraphs)


def _table(heading: str, body: str) -> str:
    """Each item is a line `names : type`, and an indented description. The type may be missing."""
    rows = [f"| {heading} | |", "|---|---|"]
    for item in re.split(r"\n+(?=\S)", body.strip("\n")):
        first_line, _, description = item.partition("\n")
        names, _, kind = first_line.partition(" : ")
        label = ", ".join(_linked(name.strip()) for name in names.split(", "))
        description = " ".join(description.split())
        if kind:
            description = f"*{kind.strip()}.* {description}"
        cells = [cell.replace("|", "&#124;") for cell in (label, description)]
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows)


def _linked(name: str) -> str:
    if name in ldpcstat.__all__ and name[0].isupper():
        return f"[`{name}`](#ldpcstat.{name})"
    return f"<code>{name}</code>"
