"""Commands about codes of a chosen length."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

import ldpcstat
from ldpcstat.channels import Channel
from ldpcstat.cli import options as given
from ldpcstat.cli.output import print_json, print_rows, say
from ldpcstat.codes import Code


def _print_levels(channel: Channel, rate: float, rows: list[tuple[str, float | None]]) -> None:
    header = ["", channel.symbol] + ["Eb/N0 (dB)"] * channel.noise_is_variance
    cells = [
        [name, f"{noise:.4g}", f"{channel.ebn0(noise, rate) or 0:.2f}"][: len(header)]
        for name, noise in rows
        if noise
    ]
    print_rows([header, *cells])


def _gap(channel: Channel, gap: float | None, decibels: float | None) -> list[str]:
    if gap is None:
        return []
    amount = f"{gap:.3g} in {channel.symbol}" if decibels is None else f"{decibels:.2f} dB"
    return [f"The gap to the finite-length limit is {amount}."]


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
    print_rows(
        [
            ("length", found.length),
            ("iterations", "no limit" if iterations is None else iterations),
            ("frame error rate", f"{found.fer:.2g}"),
            ("alpha", f"{found.alpha:.5g}"),
        ]
    )
    say("")
    levels = [("this code", found.noise), ("the best of this length", found.limit_noise)]
    _print_levels(channel, found.rate, [*levels, ("BP threshold", found.spinodal)])
    say("", *_gap(channel, found.gap, found.gap_db), *found.notes)
