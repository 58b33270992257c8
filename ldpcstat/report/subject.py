"""What one table or figure shows. The planner makes these, so nothing here is slow to import."""

from typing import NamedTuple

from ldpcstat.channels import Channel
from ldpcstat.codes.standards import names_a_standard

PREDICTING_TABLES = ("predictions", "constructions")
PREDICTED_FOR = "Predictions are for sum-product with flooding."
"""Whatever shows rows of those tables says this, since a sweep may be about another decoder."""


class Axis(NamedTuple):
    """How to label a channel's noise level."""

    symbol: str
    latex: str
    is_variance: bool

    @classmethod
    def of(cls, channel: Channel | type[Channel]) -> "Axis":
        return cls(
            symbol=channel.symbol, latex=channel.latex, is_variance=channel.noise_is_variance
        )


class Subject(NamedTuple):
    """The kind of a table or figure, and the sweep, codes and channels whose rows it shows."""

    kind: str
    sweep: str
    title: str
    codes: list[str]
    channels: dict[str, Axis]
    designs: tuple[tuple[str, float | str, int | str, str], ...] = ()
    """The channel, rate, maximum degree (or length, or shape) and file of each."""
    in_decibels: bool = False
    """Whether to draw against Eb/N0."""
    shows: tuple[str, ...] = ()
    """The tables whose rows it draws, where that varies."""

    @property
    def axis(self) -> Axis:
        return next(iter(self.channels.values()))


class Look(NamedTuple):
    """A figure's resolution, its width in inches, its font size in points, and if it has titles."""

    dpi: int
    width: float
    font_size: float
    titles: bool


def short(name: str) -> str:
    """The name of a code or channel without its folders, for a label."""
    return name if names_a_standard(name) else name.rpartition("/")[2]
