"""The arguments that several commands share."""

from typing import Annotated

from typer import Argument, Option

from ldpcstat.base.errors import InputError
from ldpcstat.channels import Channel, parse_channel
from ldpcstat.codes import Code, parse_code

CodeText = Annotated[
    str,
    Argument(
        metavar="CODE",
        help="gallager:C,K, mn:K,C,L[,Fs], coupled:C,K,LENGTH,WIDTH, a base matrix such as "
        "[[3,3]], or a file.",
    ),
]
ChannelText = Annotated[
    str,
    Option(
        "--channel",
        help="bsc, biawgn, bilc, bec, rayleigh, additive:NAME[,SHAPE], quantised:BOUNDARY,... "
        "or a file.",
    ),
]
Noise = Annotated[
    float | None,
    Option(help="p (bsc), σ² (biawgn, rayleigh, quantised), λ (bilc), ε (bec) or the scale."),
]
Punctured = Annotated[str | None, Option(help="Columns that are not sent, from 0, as in 0,1.")]
Rows = Annotated[int | None, Option(help="Keep only this many first rows of a base graph.")]
Entries = Annotated[str | None, Option(help="What a bare matrix holds: shifts or counts.")]
Tolerance = Annotated[
    float | None, Option(help="Accuracy; by default 1e-8, or 1e-6 for a large ensemble.")
]
Length = Annotated[int | None, Option(help="The number of sent bits.")]
Lifting = Annotated[int | None, Option(help="The lifting size of a shift matrix.")]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]


def whole_numbers(text: str | None, flag: str) -> list[int] | None:
    try:
        return None if text is None else [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{flag} takes whole numbers with commas between, not {text!r}") from None


def read_code(text: str, punctured: str | None, rows: int | None, entries: str | None) -> Code:
    return parse_code(
        text, whole_numbers(punctured, "--punctured"), rows, entries and entries.lower()
    )


def read_channel(text: str, noise: float | None) -> tuple[Channel, float]:
    """A channel that is known at one level only needs no --noise."""
    channel = parse_channel(text)
    lowest, highest = channel.known_range
    if noise is None and lowest < highest:
        raise InputError(f"{channel.name} needs a noise level: give --noise")
    return channel, channel.check(lowest if noise is None else noise)
