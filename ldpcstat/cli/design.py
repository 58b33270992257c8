"""The command `design`."""

import math
from pathlib import Path
from typing import Annotated

import ldpcstat
from ldpcstat._support.results import fields_of
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.cli.command import DESIGN, Json, command, output_file
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.code_design.options import DesignOptions
from ldpcstat.code_design.results import Design
from ldpcstat.codes import Protograph
from ldpcstat.report.digits import rounded


@command(
    group=DESIGN,
    example="ldpcstat design --channel biawgn --rate 0.5 --max-degree 8 --output code.yaml",
)
def design(
    options: DesignOptions,
    output: Annotated[Path | None, output_file("The YAML file to write.")] = None,
    json: Json = False,
) -> None:
    """Find the degree distribution, or the protograph, with the highest BP threshold."""
    result = ldpcstat.design(**vars(options))
    if output:
        result.write(output)
    if json:
        return print_json(_as_json(result))
    say(result.text)
    print_rows(_figures(result, parse_channel(options.channel)))
    say(*result.notes)
    if output:
        say(f"Wrote {output}.")


def _as_json(result: Design) -> dict[str, object]:
    figures = fields_of(result) | {"bp_threshold": result.bp_threshold}
    del figures["code"], figures["text"]
    code = result.code
    if isinstance(code, Protograph):
        return figures | {"base": code.base, "punctured": code.punctured, "edges": code.base.sum()}
    return figures | {"lambda": code.variable_shares, "rho": code.check_shares}


def _figures(result: Design, channel: Channel) -> list[tuple[str, str]]:
    rows = [
        ("rate", f"{result.rate:.7g}"),
        (f"BP threshold (spinodal), {channel.symbol}", rounded(result.spinodal, result.error)),
    ]
    if result.gap_db is not None:
        ebn0 = channel.ebn0(result.spinodal, result.rate)
        rows.append(
            ("BP threshold (spinodal), σ", rounded(math.sqrt(result.spinodal), result.error))
        )
        rows.append(("BP threshold (spinodal), Eb/N0 in dB", f"{ebn0:.5f}"))
    rows.append((f"shannon, {channel.symbol}", rounded(result.shannon, result.error)))
    rows.append((f"gap, {channel.symbol}", f"{result.gap:.6f}"))
    rows.append(("gap to capacity, bits", f"{result.gap_bits:.6f}"))
    if result.gap_db is not None:
        rows.append(("gap to capacity, dB", f"{result.gap_db:.5f}"))
    return rows
