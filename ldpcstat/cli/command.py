"""Make a command from an operation's options."""

import inspect
from collections.abc import Callable
from dataclasses import MISSING
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from ldpcstat._support.files.writing import check_writable
from ldpcstat._support.options import Option, Options, options_of
from ldpcstat.channels import parse_channel
from ldpcstat.codes import parse_code
from ldpcstat.codes.shared_options import CHANNEL_GROUP, OUTPUT_GROUP

ENSEMBLES, FINITE_CODES = "Thresholds and density evolution", "Codes of a finite length"
MATRICES, DESIGN, STUDIES = "Matrices and files", "Designing codes", "Sweeps"
FLOORS = "Error floors"
"""The headings of `ldpcstat --help`."""

Json = Annotated[bool, typer.Option("--json", help="Print JSON.", rich_help_panel=OUTPUT_GROUP)]

_READING_GROUP = "How to read the code"
_READING_FLAGS = {
    "punctured": (str, "Columns that are not sent, from 0, as in 0-11,40."),
    "shortened": (str, "Columns that are known, and not sent."),
    "punctured_share": (float, "The share of the sent bits to leave out at random."),
    "rows": (int, "Keep only this many first rows of a base graph."),
    "lifting": (int, "The lifting size of a matrix of shifts."),
    "lifting_rule": (str, "How shifts fit another lifting size: mod or floor."),
    "entries": (
        str,
        "What a matrix holds: shifts, counts, bits, generator, indices, pairs or addresses.",
    ),
    "no_edge": (str, "The number that stands for no edge, such as 255, or none."),
    "labels": (str, "What surrounds a table: none, header, index or both."),
    "matrix": (str, "Which of a file's matrices to read, by name or number."),
    "checks": (str, "Where a matrix has its checks: rows or columns."),
}
_WRITTEN = ("output", "plot", "vectors")
"""The flags that name a file to write. It is checked before any work is done."""


class Command(NamedTuple):
    run: Callable[..., None]
    group: str
    example: str


def command(*, group: str, example: str) -> Callable[[Callable[..., None]], Command]:
    """A parameter `options` of the function becomes their flags. It gets code and channel, read.

    Its other parameters are Typer's own, and its docstring is the command's help.
    """

    def decorate(function: Callable[..., None]) -> Command:
        takes_options = "options" in inspect.signature(function).parameters
        return Command(_with_flags(function) if takes_options else function, group, example)

    return decorate


def output_file(help: str) -> Any:
    """For a command's own parameter `output` or `plot`."""
    return typer.Option(help=help, rich_help_panel=OUTPUT_GROUP)


def _with_flags(function: Callable[..., None]) -> Callable[..., None]:
    own = dict(inspect.signature(function).parameters)
    kind: type[Options] = own.pop("options").annotation
    options = {it.name: it for it in options_of(kind) if it.has_flag}
    reading = [name for name in _READING_FLAGS if "code" in options and name not in options]

    def run(context: typer.Context, **flags: Any) -> None:
        # What the user left out keeps the options' own default, which may tell the difference.
        given = {name: flags[name] for name in options if _was_given(context, name)}
        inputs = [flags[name] for name in ("code", "channel", "against") if flags.get(name)]
        if "code" in options:
            given["code"] = parse_code(flags["code"], **{name: flags[name] for name in reading})
        if "channel" in given:
            given["channel"] = parse_channel(flags["channel"], flags["symmetrise"])
        for name in _WRITTEN:
            if flags.get(name):
                check_writable(Path(flags[name]), inputs)
        function(kind(**given), **{name: flags[name] for name in own})

    parameters = [_parameter("context", typer.Context), *map(_flag_of, options.values())]
    if "channel" in options:
        help = "Take a measured channel as scrambled data sees it."
        parameters.append(_flag("symmetrise", bool, help, CHANNEL_GROUP, default=False))
    parameters += [_flag(name, *_READING_FLAGS[name], _READING_GROUP, None) for name in reading]
    parameters += [it.replace(kind=inspect.Parameter.KEYWORD_ONLY) for it in own.values()]
    run.__name__, run.__doc__ = function.__name__, function.__doc__
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {it.name: it.annotation for it in parameters}
    return run


def _was_given(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _flag_of(option: Option) -> inspect.Parameter:
    if option.name == "code":
        help = option.help.partition(" In Python")[0]
        return _parameter("code", Annotated[str, typer.Argument(metavar="CODE", help=help)])
    if option.name == "input":
        argument = typer.Argument(metavar="INPUT", help=option.help)
        return _parameter("input", Annotated[Path, argument])
    default = inspect.Parameter.empty if option.default is MISSING else option.default
    return _flag(option.name, option.kind.typed_as, option.help, option.group, default)


def _flag(name: str, typed_as: type, help: str, group: str, default: object) -> inspect.Parameter:
    about = typer.Option(f"--{name.replace('_', '-')}", help=help, rich_help_panel=group)
    hint = typed_as | None if default is None else typed_as
    return _parameter(name, Annotated[hint, about], default)


def _parameter(
    name: str, annotation: object, default: object = inspect.Parameter.empty
) -> inspect.Parameter:
    kind = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, kind, default=default, annotation=annotation)
