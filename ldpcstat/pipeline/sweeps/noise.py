"""Noise levels that nobody named: a range around the thresholds, and the points of a diagram."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ldpcstat.channels import Channel

AUTOMATIC_POINTS = 41
_MAX_MARKS = 12
_APPROACH = (1e-4, 1e-3, 4e-3, 1e-2, 2e-2, 3.5e-2)
"""Distances from a special level, as shares of the range: a branch leaves a fold like √."""


def evenly_spaced(start: float, stop: float, points: int) -> list[float]:
    """Rounded to 13 digits, so that 0.6 + 0.01 is the 0.61 that a user looks up."""
    decimals = 12 - math.floor(math.log10(max(abs(start), abs(stop), 1e-200)))
    values = np.linspace(start, stop, points)
    values[1:-1] = values[1:-1].round(decimals)
    return list(np.unique(values).tolist())


def around(channel: Channel, thresholds: Mapping[str, float]) -> tuple[float, float]:
    """A range with round ends that holds the thresholds with room to spare."""
    # The stability limit can be far off.
    marks = [value for name, value in thresholds.items() if name != "stability"]
    known = [channel.coordinate(mark) for mark in marks if mark and channel.is_known_at(mark)]
    known = [mark for mark in known if math.isfinite(mark)]
    if not known:
        return channel.known_range
    room = max(0.25, 0.3 * (max(known) - min(known)))
    low, high = channel.noise(min(known) - room), channel.noise(max(known) + room)
    unit = 10.0 ** math.floor(math.log10((high - low) / 4))
    low, high = (
        float(f"{end:.12g}") for end in (low // unit * unit or low, -(-high // unit) * unit)
    )
    return max(low, channel.known_range[0]), min(high, channel.known_range[1], channel.highest)


def diagram_levels(low: float, high: float, marks: Sequence[float]) -> list[float]:
    """An even grid, and levels that crowd around each mark."""
    width = high - low
    distinct = {round((mark - low) / (width or 1), 5): mark for mark in marks}.values()
    levels = {*evenly_spaced(low, high, AUTOMATIC_POINTS), *distinct}
    for mark in list(distinct)[:_MAX_MARKS]:
        levels |= {mark + side * width * share for share in _APPROACH for side in (-1, 1)}
    return sorted(level for level in levels if low <= level <= high)
