"""The options that name a decoder."""

from typing import Any

from ldpcstat._support.options import InSweeps, Kind, choice, option, whole
from ldpcstat.decoding.specification import (
    FLOODING,
    MAX_ITERATIONS,
    SCHEDULES,
    DecoderLike,
    parse_decoder,
)

DECODER_GROUP = "Decoder"


def _checked_name(name: str, decoder: DecoderLike) -> DecoderLike:
    parse_decoder(decoder)
    return decoder


DECODER_NAME = Kind(str, _checked_name)


def decoder_option(in_sweeps: InSweeps = InSweeps.LIST) -> Any:
    return option(
        DECODER_NAME,
        "sum-product (the default), gallager-a, gallager-b, or min-sum with its settings, as in "
        "min-sum:bits=6,gain=2,offset=1.",
        default=None,
        group=DECODER_GROUP,
        in_sweeps=in_sweeps,
    )


def schedule_option(in_sweeps: InSweeps = InSweeps.LIST) -> Any:
    return option(
        choice(SCHEDULES),
        "The order of the updates: flooding or layered.",
        default=FLOODING,
        group=DECODER_GROUP,
        in_sweeps=in_sweeps,
    )


def iterations_option(default: int | None) -> Any:
    """A default of None is no limit."""
    return option(
        whole(0, MAX_ITERATIONS),
        "The most iterations for one frame"
        + ("; by default no limit." if default is None else "."),
        default=default,
        group=DECODER_GROUP,
        in_sweeps=InSweeps.LIST,
    )
