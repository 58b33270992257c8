"""The options that many operations have: a code, a channel, a noise level, a seed."""

from typing import Any

from ldpcstat._support.options import TEXT, InSweeps, Options, number, option, whole
from ldpcstat._support.threads import MAX_JOBS
from ldpcstat.channels import ChannelLike
from ldpcstat.codes import CodeLike

CHANNEL_GROUP, CODE_GROUP, RUN_GROUP, OUTPUT_GROUP = "Channel", "Code", "Run", "Output"
"""Headings in a command's help."""
_CHANNEL_HELP = (
    "bsc, biawgn, bilc, bec, rayleigh, qam:M, additive:NAME[,SHAPE], quantised:BOUNDARY,... or a "
    "file of measurements."
)


class OnCode(Options):
    code: CodeLike = option(
        TEXT,
        "gallager:C,K, mn:K,C,L[,Fs], coupled:C,K,LENGTH,WIDTH, a standard's code such as "
        "nr:500,1000 or wifi:648,1/2, a base matrix such as [[3,3]], or "
        "a file. In Python, also a code object or a NumPy or SciPy matrix.",
        in_sweeps=InSweeps.ABSENT,
    )


class OnChannel(Options):
    channel: ChannelLike = option(
        TEXT, _CHANNEL_HELP, group=CHANNEL_GROUP, in_sweeps=InSweeps.ABSENT
    )


class OnCodeAndChannel(OnCode):
    channel: ChannelLike = option(
        TEXT, _CHANNEL_HELP, group=CHANNEL_GROUP, in_sweeps=InSweeps.ABSENT
    )


def noise_option() -> Any:
    return option(
        number(),
        "The noise level: p (bsc), σ² (biawgn, rayleigh, qam, quantised), λ (bilc), ε (bec) or the "
        "noise's scale.",
        default=None,
        group=CHANNEL_GROUP,
        in_sweeps=InSweeps.LIST,
    )


def ebn0_option(rate: str = "the design rate") -> Any:
    return option(
        number(),
        f"Eb/N0 in dB, in place of a noise level that is σ². It is at {rate}.",
        default=None,
        group=CHANNEL_GROUP,
        in_sweeps=InSweeps.LIST,
    )


def seed_option(in_sweeps: InSweeps = InSweeps.ONE_VALUE) -> Any:
    help = "The same seed gives the same result."
    return option(whole(0), help, default=0, group=RUN_GROUP, in_sweeps=in_sweeps)


def jobs_option(default: int | None) -> Any:
    """A default of None is every core."""
    cores = "The number of cores to use" + (", by default all." if default is None else ".")
    return option(
        whole(1, MAX_JOBS, may_be_unlimited=True),
        f"{cores} It does not change the result.",
        default=default,
        group=RUN_GROUP,
        in_sweeps=InSweeps.ABSENT,
    )
