"""The `ldpcstat` command: arguments in, text or JSON out."""

import sys
from typing import Annotated

import typer

import ldpcstat
from ldpcstat.base.errors import ConvergenceError, LdpcstatError
from ldpcstat.base.notes import only_as_notes
from ldpcstat.cli import analysis, experiments, lengths, matrices, studies
from ldpcstat.cli.options import reading_inputs
from ldpcstat.cli.output import showing_progress

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    *(analysis.thresholds, analysis.solve, analysis.evolve, analysis.tune),
    *(matrices.describe, matrices.convert, matrices.sample),
    *(experiments.simulate, experiments.population),
    *(lengths.predict, lengths.lift, lengths.construct),
    *(studies.design, studies.init, studies.prune),
):
    app.command()(reading_inputs(command))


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
        print(f"{'Did not converge' if stalled else 'Error'}: {error}", file=sys.stderr)
        sys.exit(3 if stalled else 2)
    except MemoryError:
        sys.exit("Error: there is not enough memory for a problem of this size")
