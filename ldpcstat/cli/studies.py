"""The commands that look after a folder of sweeps: `init` and `prune`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ldpcstat.cli.command import STUDIES, command
from ldpcstat.cli.output import say
from ldpcstat.pipeline.study import create_study


@command(group=STUDIES, example="ldpcstat init my-study")
def init(folder: Annotated[Path, Argument(help="A new or empty folder.")]) -> None:
    """Start a study: a config, cluster profiles and a Snakefile."""
    create_study(folder)
    say(f"Made {folder}. Edit config/config.yaml there, and run:", "")
    say(f"  cd {shlex.quote(str(folder))}", "  snakemake --cores 16")


@command(group=STUDIES, example="ldpcstat prune results --dry-run")
def prune(
    results: Annotated[Path, Argument(help="The output folder of a run.")],
    dry_run: Annotated[bool, Option("--dry-run", help="Only list the files.")] = False,
) -> None:
    """Delete the tables, figures and work that the latest run no longer wants."""
    from ldpcstat.pipeline import ledger

    products, work = ledger.prune(results, dry_run)
    say(*map(str, products))
    verb = "Would delete" if dry_run else "Deleted"
    say(
        f"{verb} {len(products):,} table, figure or code file(s) and {len(work):,} file(s) of work."
    )
