"""A traced stretch of the curve of solutions."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.solver.continuation import UNFINISHED


class Event(NamedTuple):
    """A fold or a zero of the entropy, with what is needed to find it again in another basis."""

    kind: int
    """FOLD or ZERO_ENTROPY."""
    coordinate: float
    point: Floats
    aim: Floats
    curvature: float
    """The second derivative of the noise along the curve: positive at a fold that is a minimum."""


@dataclass(eq=False)
class Piece:
    """Points along one connected piece. Folds are among them, so each gap is monotone in noise."""

    size: int
    """The number of nodes in the basis."""
    points: Floats
    tangents: Floats
    entropies: Floats
    """The conditional entropy at each point, in bits per sent bit."""
    end: int
    """Why the walk ended, as one of the reasons in `continuation`."""
    start: int = UNFINISHED
    """Why the walk in the other direction ended, if there was one."""
    folds: dict[int, Event] = field(default_factory=dict)
    """The folds, by their rows."""

    @property
    def coordinates(self) -> Floats:
        return self.points[:, -self.size]

    def up_to(self, row: int, end: int) -> "Piece":
        """The rows before this one, as a piece that ends for this reason."""
        return Piece(
            size=self.size,
            points=self.points[:row],
            tangents=self.tangents[:row],
            entropies=self.entropies[:row],
            end=end,
            start=self.start,
            folds=self.folds,
        )

    def reversed(self) -> "Piece":
        """The same piece, walked the other way."""
        last_row = len(self.points) - 1
        return Piece(
            size=self.size,
            points=self.points[::-1].copy(),
            tangents=-self.tangents[::-1],
            entropies=self.entropies[::-1],
            end=self.start,
            start=self.end,
            folds={last_row - row: fold for row, fold in reversed(self.folds.items())},
        )


def joined(parts: list[Piece]) -> Piece:
    """Join parts into one piece. Each part starts at the last point of the one before."""
    if len(parts) == 1:
        return parts[0]
    folds: dict[int, Event] = {}
    offset = 0
    for part in parts:
        folds |= {offset + row: fold for row, fold in part.folds.items()}
        offset += len(part.points) - 1
    return Piece(
        size=parts[0].size,
        points=_chained([part.points for part in parts]),
        tangents=_chained([part.tangents for part in parts]),
        entropies=_chained([part.entropies for part in parts]),
        end=parts[-1].end,
        start=parts[0].start,
        folds=folds,
    )


def _chained(arrays: list[Floats]) -> Floats:
    """Concatenate, without the first row of each later array, which repeats the row before it."""
    first, *rest = arrays
    return np.concatenate([first, *(rows[1:] for rows in rest)])
