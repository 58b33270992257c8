"""Commands that make something to work with: a code, or a folder for sweeps."""

import math
import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import ldpcstat
from ldpcstat.channels import Channel
from ldpcstat.cli import options as given
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.pipeline.study import create_study
from ldpcstat.report.digits import rounded


def design(
    channel: Channel,
    rate: Annotated[float, Option(help="The design rate.")],
    max_degree: Annotated[int | None, Option(help="The highest variable degree.")] = None,
    min_degree: Annotated[int, Option(help="The lowest variable degree.")] = 2,
    degrees: Annotated[str | None, Option(help="Allowed variable degrees, as in 2,3,8.")] = None,
    max_degree_two_share: Annotated[
        float, Option(help="The highest share of variable nodes with degree 2.")
    ] = 1.0,
    max_check_degree: Annotated[int | None, Option(help="The highest check degree.")] = None,
    stability_margin: Annotated[
        float, Option(help="Keep λ'(0) ρ'(1) B this far below 1 at the threshold.")
    ] = 0.0,
    output: Annotated[Path | None, Option(help="The YAML file to write.")] = None,
    json: given.Json = False,
) -> None:
    """Find the degree distribution with the highest BP threshold."""
    found = ldpcstat.design(
        *(channel, rate, max_degree),
        min_degree=min_degree,
        degrees=given.whole_numbers(degrees, "--degrees"),
        max_degree_two_share=max_degree_two_share,
        max_check_degree=max_check_degree,
        stability_margin=stability_margin,
    )
    if output:
        found.write(output)
    if json:
        shares = {"lambda": found.code.variable_shares, "rho": found.code.check_shares}
        figures = {key: value for key, value in vars(found).items() if key not in ("code", "text")}
        return print_json(figures | shares)
    table = [
        ("rate", f"{found.rate:.7g}"),
        (f"spinodal (BP), {channel.symbol}", rounded(found.spinodal, found.error)),
        (f"shannon, {channel.symbol}", rounded(found.shannon, found.error)),
        (f"gap, {channel.symbol}", f"{found.gap:.6f}"),
        ("gap to capacity, bits", f"{found.gap_bits:.6f}"),
    ]
    if found.gap_db is not None:
        table.insert(2, ("spinodal (BP), σ", rounded(math.sqrt(found.spinodal), found.error)))
        table.append(("gap to capacity, dB", f"{found.gap_db:.5f}"))
    say(found.text)
    print_rows(table)
    say(*[f"Wrote {output}."] * bool(output))


def init(folder: Annotated[Path, Argument(help="A new or empty folder.")]) -> None:
    """Start a study: a config, cluster profiles and a Snakefile."""
    create_study(folder)
    say(f"Made {folder}. Edit config/config.yaml there, and run:", "")
    say(f"  cd {shlex.quote(str(folder))}", "  snakemake --cores 16")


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
