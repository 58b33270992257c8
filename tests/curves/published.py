"""Published error curves, and how far our simulations lie from them.

A table has a row for each point, with the columns of `Setup` and of `Point`. Its errors are those
of the message, and its `level` is Eb/N0 at the true rate where the channel has one.
"""

import csv
import math
from pathlib import Path
from typing import NamedTuple

from scipy.stats import hypergeom, norm

import ldpcstat
from ldpcstat import Simulation

FEWEST_FAILURES = 30
"""The sizes of fewer failed frames do not tell how those sizes scatter."""


class Setup(NamedTuple):
    file: str
    length: int
    dimension: int
    channel: str
    decoder: str
    schedule: str
    iterations: int


class Point(NamedTuple):
    level: float
    frames: int
    frame_errors: int
    bit_errors: int


def read_curves(table: Path) -> dict[Setup, list[Point]]:
    curves: dict[Setup, list[Point]] = {}
    with table.open(newline="", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            setup, point = (
                kind(*(read(row[name]) for name, read in kind.__annotations__.items()))
                for kind in (Setup, Point)
            )
            curves.setdefault(setup, []).append(point)
    return curves


def simulated(setup: Setup, codes: Path, level: float, frames: int, seed: int = 0) -> Simulation:
    """With the file as it is, and nothing but what the table says."""
    in_decibels = ldpcstat.parse_channel(setup.channel).noise_is_variance
    return ldpcstat.simulate(
        codes / setup.file,
        setup.channel,
        noise=None if in_decibels else level,
        ebn0=level if in_decibels else None,
        decoder=setup.decoder,
        schedule=setup.schedule,
        iterations=setup.iterations,
        max_frames=frames,
        max_errors=None,
        seed=seed,
    )


def frame_score(ours: Simulation, theirs: Point) -> float:
    """By how many standard errors more of our frames fail: the mid-p of Fisher's exact test."""
    failed = ours.message_frame_errors
    share = hypergeom(ours.frames + theirs.frames, failed + theirs.frame_errors, ours.frames)
    tie = share.pmf(failed) / 2
    below, above = share.cdf(failed - 1) + tie, share.sf(failed) + tie
    return float(norm.ppf(below) if below < above else norm.isf(above))


def bit_score(ours: Simulation, theirs: Point) -> float | None:
    """The same for the wrong bits of a failed frame, which with the FER make up the BER.

    Their scatter is not published, so ours stands for both. The logarithms of the means are
    compared, since a few frames have far more errors than the rest.
    """
    failed = ours.message_frame_errors
    if min(failed, theirs.frame_errors) < FEWEST_FAILURES:
        return None
    mean = ours.message_half_errors / 2 / failed
    relative_variance = ours.message_half_error_squares / 4 / failed / mean**2 - 1
    variance = max(relative_variance, 1 / failed) * (1 / failed + 1 / theirs.frame_errors)
    return math.log(mean * theirs.frame_errors / theirs.bit_errors) / math.sqrt(variance)


def with_their_sum(scores: list[float]) -> list[float]:
    """And Stouffer's score of them all, which shows a small shift of a whole curve."""
    return [*scores, sum(scores) / math.sqrt(len(scores))] if scores else []
