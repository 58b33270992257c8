"""The command `predict`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

import ldpcstat
from ldpcstat.channels import Channel
from ldpcstat.cli import options as given
from ldpcstat.cli.levels import gap, print_levels
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.codes import Code

_NOTABLE_FLOOR = 0.01
"""As a share of the frame error rate."""


def predict(
    code: Code,
    channel: Channel,
    length: given.Length = None,
    iterations: given.Iterations = None,
    fer: Annotated[float | None, Option(help="The frame error rate; by default 1e-2.")] = None,
    noise: given.Noise = None,
    ebn0: given.Ebn0 = None,
    json: given.Json = False,
) -> None:
    """Predict the waterfall: the noise, the frame error rate or the length, from the other two."""
    found = ldpcstat.predict(code, channel, length, iterations, fer=fer, noise=noise, ebn0=ebn0)
    if json:
        return print_json(asdict(found))
    say(f"{found.code} on {found.channel}, rate {found.rate:.9g}", "")
    rows = [
        ("length", found.length),
        ("iterations", "no limit" if iterations is None else iterations),
        ("frame error rate", f"{found.fer:.2g}"),
    ]
    if found.floor and found.floor >= _NOTABLE_FLOOR * found.fer:
        rows.append(("of that, the floor", f"{found.floor:.2g}"))
    if found.accuracy_db is not None:
        rows.append(("accuracy", f"{found.accuracy_db:.2g} dB"))
    print_rows([*rows, ("alpha", f"{found.alpha:.5g}")])
    say("")
    levels = [("this code", found.noise), ("the best of this length", found.limit_noise)]
    print_levels(channel, found.rate, [*levels, ("BP threshold", found.spinodal)])
    say("", *gap(channel, found.gap, found.gap_db), *found.notes)
