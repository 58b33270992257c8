"""The command `predict`."""

from dataclasses import asdict

import ldpcstat
from ldpcstat.channels import parse_channel
from ldpcstat.cli.command import FINITE_CODES, Json, command
from ldpcstat.cli.levels import gap, print_levels
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.finite_length.options import PredictOptions

_NOTABLE_FLOOR = 0.01
"""A floor is printed if it is at least this share of the frame error rate."""


@command(
    group=FINITE_CODES,
    example="ldpcstat predict gallager:3,6 --channel biawgn --length 2000 --fer 1e-3",
)
def predict(options: PredictOptions, json: Json = False) -> None:
    """Predict the waterfall: the noise, the frame error rate or the length, from the other two."""
    result = ldpcstat.predict(**vars(options))
    if json:
        return print_json(asdict(result) | {"bp_threshold": result.bp_threshold})
    say(f"{result.code} on {result.channel}, {result.rate_kind} {result.rate:.9g}", "")
    rows = [
        ("length", result.length),
        ("iterations", "no limit" if result.iterations is None else result.iterations),
        ("frame error rate", f"{result.fer:.2g}"),
    ]
    if result.floor and result.floor >= _NOTABLE_FLOOR * result.fer:
        rows.append(("of that, the floor", f"{result.floor:.2g}"))
    rows.append(("accuracy", f"{result.accuracy_db:.2g} dB"))
    rows.append(("alpha", f"{result.alpha:.5g}"))
    print_rows(rows)
    say("")
    channel = parse_channel(options.channel)
    levels = [
        ("this code", result.noise),
        ("the best of this length", result.limit_noise),
        ("BP threshold", result.spinodal),
    ]
    print_levels(channel, result.rate, levels)
    say("", *gap(channel, result.gap, result.gap_db), *result.notes)
