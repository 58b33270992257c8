"""Decoders that first multiply the channel's errors, and only then clear them."""

from collections.abc import Sequence

from ldpcstat._support.notes import WARNING

_OVERSHOOT = 2.5
"""A peak gets a warning if it is this many times both the first and the last error rate."""


def about_overshoot(rates: Sequence[float]) -> list[str]:
    """A warning, if there is an overshoot in these error rates, which start with the channel's."""
    highest = max(rates)
    if not (highest > _OVERSHOOT * rates[0] and highest > _OVERSHOOT * rates[-1]):
        return []
    return [
        f"{WARNING}On the way, the error rate rises from {rates[0]:.2g} to {highest:.2g}. The "
        "recovery grows from rare messages, so this holds only for unbounded length: a code of a "
        "million bits can still do far worse. A scale or an offset damps the rise."
    ]
