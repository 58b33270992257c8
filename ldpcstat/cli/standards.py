"""The command that lists the standards' codes: `codes`."""

from dataclasses import asdict
from typing import Annotated

import typer

from ldpcstat.cli.command import MATRICES, Json, command
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.codes.standards import STANDARDS
from ldpcstat.codes.standards.base import StandardName
from ldpcstat.codes.standards.catalogue import standard_codes
from ldpcstat.codes.standards.listed import ListedCode
from ldpcstat.codes.standards.nr import BASE_GRAPHS

_FEW_LENGTHS = 3


@command(group=MATRICES, example="ldpcstat codes wifi")
def codes(
    family: Annotated[
        str | None, typer.Argument(help="nr, wifi, wimax or dvb-s2, for each of its codes.")
    ] = None,
    json: Json = False,
) -> None:
    """List the codes of standards, which every command takes by name."""
    listed = standard_codes(family)
    if json:
        families = [
            {"family": kind.family, "usage": kind.usage, "about": " ".join(_about(kind))}
            for kind in STANDARDS.values()
        ]
        return print_json({"families": families, "codes": list(map(asdict, listed))})
    if family and listed:
        rows = [(it.name, it.length, it.dimension, f"{it.rate:.4g}") for it in listed]
        return print_rows([("name", "length", "dimension", "rate"), *rows])
    for kind in STANDARDS.values():
        if not (family and issubclass(kind, ListedCode)):
            say(f"{kind.usage}  ({kind.title})", *(f"    {line}" for line in _about(kind)))


def _about(kind: type[StandardName]) -> list[str]:
    if not issubclass(kind, ListedCode):
        return [
            f"One code block of K message bits, up to {BASE_GRAPHS[1].most_message_bits}, that is "
            "sent as E bits.",
            "nr:500,600+400,rv=0+2 combines two transmissions of a block.",
            "Transport blocks and their CRCs are out of scope.",
        ]
    first, second, *_ = lengths = kind.lengths
    spelled = ", ".join(map(str, lengths))
    if len(lengths) > _FEW_LENGTHS:
        spelled = f"{first} to {lengths[-1]} in steps of {second - first}"
    return [
        f"N is {spelled}.",
        f"RATE is {', '.join(kind.labels)}.",
        f"`ldpcstat codes {kind.family}` lists all {len(kind.all())}.",
    ]
