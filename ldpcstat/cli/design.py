"""The command `design`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

import ldpcstat
from ldpcstat.channels import Channel
from ldpcstat.cli import options as given
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.code_design.constraints import DEFAULT_ENTRY
from ldpcstat.codes import Protograph
from ldpcstat.report.digits import rounded


def design(
    channel: Channel,
    rate: Annotated[float | None, Option(help="The design rate.")] = None,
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
    shape: Annotated[
        str | None, Option(help="Design a protograph of this shape, as in 4x7.")
    ] = None,
    unsent: Annotated[int, Option(help="The protograph's punctured columns.")] = 0,
    max_entry: Annotated[int, Option(help="Its largest entry.")] = DEFAULT_ENTRY,
    max_edges: Annotated[int | None, Option(help="The most edges in it.")] = None,
    seed: given.Seed = 0,
    jobs: given.AllJobs = None,
    output: Annotated[Path | None, Option(help="The YAML file to write.")] = None,
    json: given.Json = False,
) -> None:
    """Find the degree distribution, or the protograph, with the highest BP threshold."""
    found = ldpcstat.design(
        *(channel, rate, max_degree),
        min_degree=min_degree,
        degrees=given.whole_numbers(degrees, "--degrees"),
        max_degree_two_share=max_degree_two_share,
        max_check_degree=max_check_degree,
        stability_margin=stability_margin,
        shape=shape,
        unsent=unsent,
        max_entry=max_entry,
        max_edges=max_edges,
        seed=seed,
        jobs=jobs,
    )
    if output:
        found.write(output)
    if json:
        code, shares = found.code, dict[str, object]()
        if isinstance(code, Protograph):
            shares |= {"base": code.base, "punctured": code.punctured, "edges": code.base.sum()}
        else:
            shares |= {"lambda": code.variable_shares, "rho": code.check_shares}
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
        table.insert(
            3, ("spinodal (BP), Eb/N0 in dB", f"{channel.ebn0(found.spinodal, found.rate):.5f}")
        )
        table.append(("gap to capacity, dB", f"{found.gap_db:.5f}"))
    say(found.text)
    print_rows(table)
    say(*found.notes)
    if output:
        say(f"Wrote {output}.")
