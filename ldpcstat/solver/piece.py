"""A traced stretch of the curve of solutions."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.solver.continuation import (
    FULL,
)


class Event(NamedTuple):
    """A fold or a zero of the entropy, with what is needed to find it again in another basis."""

    kind: int
    coordinate: float
    point: Floats
    aim: Floats
    curvature: float


@dataclass(eq=False)
class Piece:
    """Points along one connected piece. Folds are among them, so each gap is monotone in noise."""

    size: int
    points: Floats
    tangents: Floats
    entropies: Floats
    end: int
    start: int = FULL
    """Why the walk in the other direction ended, if there was one."""
    folds: dict[int, Event] = field(default_factory=dict)

    @property
    def coordinates(self) -> Floats:
        return self.points[:, -self.size]

    def up_to(self, row: int, end: int) -> "Piece":
        parts = self.points[:row], self.tangents[:row], self.entropies[:row]
        return Piece(self.size, *parts, end, self.start, self.folds)

    def reversed(self) -> "Piece":
        parts = self.points[::-1].copy(), -self.tangents[::-1], self.entropies[::-1]
        folds = {len(self.points) - 1 - row: fold for row, fold in reversed(self.folds.items())}
        return Piece(self.size, *parts, self.start, self.end, folds)


def joined(parts: list[Piece]) -> Piece:
    """Each part starts at the last point of the one before."""
    if len(parts) == 1:
        return parts[0]
    folds: dict[int, Event] = {}
    rows = 0
    for part in parts:
        folds |= {rows + row: fold for row, fold in part.folds.items()}
        rows += len(part.points) - 1
    arrays = zip(*((part.points, part.tangents, part.entropies) for part in parts), strict=True)
    points, tangents, entropies = (
        np.concatenate([first, *(rows[1:] for rows in rest)]) for first, *rest in arrays
    )
    return Piece(parts[0].size, points, tangents, entropies, parts[-1].end, parts[0].start, folds)
