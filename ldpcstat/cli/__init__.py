"""The `ldpcstat` command: arguments in, text or JSON out."""

import sys
from typing import Annotated

import typer

import ldpcstat
from ldpcstat._support.errors import ConvergenceError, LdpcstatError
from ldpcstat._support.notes import only_as_notes
from ldpcstat.cli import (
    analysis,
    construct,
    design,
    floors,
    frames,
    matrices,
    predict,
    simulate,
    standards,
    studies,
)
from ldpcstat.cli.help import GroupedCommands, GroupedOptions
from ldpcstat.cli.output import showing_progress

app = typer.Typer(
    cls=GroupedCommands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
COMMANDS = (
    analysis.thresholds,
    analysis.solve,
    analysis.evolve,
    analysis.tune,
    simulate.population,
    simulate.simulate,
    predict.predict,
    frames.encode,
    frames.decode,
    floors.distance,
    floors.trapping_sets,
    floors.floor,
    standards.codes,
    matrices.describe,
    matrices.convert,
    simulate.sample,
    design.design,
    construct.lift,
    construct.construct,
    studies.init,
    studies.prune,
)
for command in COMMANDS:
    register = app.command(
        cls=GroupedOptions, rich_help_panel=command.group, epilog=command.example
    )
    register(command.run)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ldpcstat {ldpcstat.__version__}")
        raise typer.Exit


@app.callback(help=ldpcstat.__doc__)
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Exits with 2 for bad input, and with 3 for a solve that did not converge."""
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # not every terminal has σ
    try:
        with showing_progress(), only_as_notes():
            app(arguments, prog_name="ldpcstat")
    except LdpcstatError as error:
        stalled = isinstance(error, ConvergenceError)
        heading = "Did not converge" if stalled else "Error"
        print(f"{heading}: {error.for_command_line}", file=sys.stderr)
        sys.exit(3 if stalled else 2)
    except MemoryError:
        sys.exit("Error: there is not enough memory for a problem of this size")
