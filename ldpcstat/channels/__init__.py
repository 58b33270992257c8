"""Noise models, and the names that select them."""

import copy
import os
from collections.abc import Callable

from ldpcstat._support.errors import InputError, unknown
from ldpcstat._support.notes import warned
from ldpcstat.channels.base import Channel
from ldpcstat.channels.densities import Additive, LogDensity, from_scipy
from ldpcstat.channels.file import read_channel
from ldpcstat.channels.gaussian_variants import QuantisedGaussian, Rayleigh
from ldpcstat.channels.measured import Measured, from_ratios, from_transitions
from ldpcstat.channels.qam import QAM
from ldpcstat.channels.standard import BinaryErasure, BinarySymmetric, Gaussian, Laplace

__all__ = [
    "QAM",
    "Additive",
    "BinaryErasure",
    "BinarySymmetric",
    "Channel",
    "Gaussian",
    "Laplace",
    "LogDensity",
    "Measured",
    "QuantisedGaussian",
    "Rayleigh",
    "from_ratios",
    "from_transitions",
    "parse_channel",
]

ChannelLike = str | os.PathLike[str] | Channel


def _parse_numbers(words: list[str]) -> tuple[float, ...]:
    try:
        return tuple(map(float, words))
    except ValueError:
        raise InputError(f"a channel's parameters must be numbers: {','.join(words)!r}") from None


def _parse_qam(words: list[str]) -> QAM:
    if len(words) > 1 or not (words[0].isdecimal() and len(words[0]) < 10):
        raise InputError(f"qam takes its number of points, as in qam:16, not {','.join(words)!r}")
    return QAM(int(words[0]))


_NAMED: dict[str, Channel] = {
    channel.name: channel
    for channel in (BinarySymmetric(), Gaussian(), Laplace(), BinaryErasure(), Rayleigh())
}
_WITH_PARAMETERS: dict[str, Callable[[list[str]], Channel]] = {
    "additive": lambda words: from_scipy(words[0], _parse_numbers(words[1:])),
    "qam": _parse_qam,
    "quantised": lambda words: QuantisedGaussian(_parse_numbers(words)),
}
_ALIASES = {
    "awgn": "biawgn",
    "biawgnc": "biawgn",
    "gaussian": "biawgn",
    "laplace": "bilc",
    "quantized": "quantised",
}


def parse_channel(channel: ChannelLike, symmetrise: bool = False) -> Channel:
    """Return the channel that a name or a file stands for.

    Parameters
    ----------
    channel : str, path or Channel
        One of `bsc`, `bec`, `biawgn`, `bilc`, `rayleigh`, `qam:M`, `quantised:BOUNDARY,…` and
        `additive:NAME[,SHAPE…]`, where NAME is a distribution of `scipy.stats`. It can also be
        the path of a table of transition probabilities or of measured LLRs, or a `Channel`.
    symmetrise : bool
        Whether to turn a measured channel's file into the channel that scrambled data sees.
        Any other channel is symmetric already, and only gets a warning.

    Returns
    -------
    Channel
        The family of channels, with its noise level left open.

    Raises
    ------
    InputError
        If the name is unknown, the file cannot be used, or the channel is not symmetric.

    Examples
    --------
    >>> parse_channel("awgn")
    Gaussian()
    >>> parse_channel("qam:16")
    QAM(16)
    >>> round(parse_channel("bsc").capacity(0.11), 3)
    0.5
    """
    if isinstance(channel, Channel):
        return _already_symmetric(channel, symmetrise)
    text = str(channel).strip()
    name, _, parameters = text.lower().replace(" ", "").partition(":")
    name = _ALIASES.get(name, name)
    if name in _NAMED and not parameters:
        return _already_symmetric(_NAMED[name], symmetrise)
    if name in _WITH_PARAMETERS and parameters:
        return _already_symmetric(_WITH_PARAMETERS[name](parameters.split(",")), symmetrise)
    looks_like_path = not parameters and ("." in text or os.sep in text)
    if os.path.isfile(text) or looks_like_path:
        return read_channel(text, symmetrise)
    allowed = [*_NAMED, "additive:NAME[,SHAPE…]", "qam:M", "quantised:BOUNDARY,…", "or a file"]
    raise InputError(unknown("channel", text, allowed))


def _already_symmetric(channel: Channel, symmetrise: bool) -> Channel:
    """Return the channel, with a warning among its notes if it was to be symmetrised."""
    if not symmetrise:
        return channel
    note = warned(
        f"--symmetrise has no effect: {channel.name} is symmetric already. That option "
        "(symmetrise=True in Python) is for a measured channel's file."
    )
    noted = copy.copy(channel)  # other callers share the original
    object.__setattr__(noted, "notes", (*channel.notes, note))  # most channels are frozen
    return noted
