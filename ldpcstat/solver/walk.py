"""Walk along the curve from a solution, in one basis, and put in the folds."""

import math

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Floats
from ldpcstat.solver.basis import Basis
from ldpcstat.solver.budget import SECOND
from ldpcstat.solver.continuation import (
    FOLD,
    FULL,
    STUCK,
    find_tangent,
    follow,
    interpolate,
    refine,
    settle,
)
from ldpcstat.solver.model import Model
from ldpcstat.solver.piece import Event, Piece, joined
from ldpcstat.solver.update import largest_entropy, observe

ABOVE_SHANNON = 0.1
NEAR = 0.005
"""How far above a fold, in the noise coordinate, a walk that is only to pass it may end."""
CREEP = 0.7
_THOROUGH_WORK = 3 * SECOND // 2
_TURNING_STEP = 2e-3
_MAX_POINTS = 600
_CHUNK, _BRIEF = 64, 4


class Walker:
    def __init__(self, model: Model, basis: Basis, whole: bool = False) -> None:
        """Unless `whole`, it traces only as much as bears on the thresholds."""
        self.model, self.basis, self.size, self.whole = model, basis, basis.size, whole
        self.system = model.system(basis)
        self.top = model.shannon + ABOVE_SHANNON
        """A coordinate at which BP fails."""
        # A curve that is not plain can have shallow folds: it needs short steps and precise slopes.
        is_smooth = model.is_plain and model.faint_bifurcation == -math.inf
        self.precision = 1e-3 if is_smooth and basis.size == 8 and not whole else 1e-5
        self._longest_step = 0.35 if model.is_plain else 0.15 if model.edge_types > 2 else 0.05
        self.fixed_noise = np.zeros(model.edge_types + 1)
        self.fixed_noise[-1] = 1

    @property
    def is_thorough(self) -> bool:
        """Whether a new piece is followed to its ends. A chain can have too many for that."""
        is_long = self.model.has_parts and self.model.budget.spent[0] > _THOROUGH_WORK
        return self.whole and not is_long

    def heights(self, points: Floats) -> Floats:
        """The entropy of each edge type, for a point or for rows of points."""
        blocks = points.reshape(*points.shape[:-1], -1, self.size)
        return blocks[..., :-1, :] @ self.basis.entropy

    def locate(self, piece: Piece, index: int, kind: int, target: float = 0.0) -> Event:
        """The event between a point and the next. Its coordinate is NaN if it was not found."""
        point, aim, curvature = self.guess(piece, index, kind, target)
        tangent = np.empty_like(point)
        coordinate = refine(self.system, point, tangent, aim, kind, curvature, self.precision, 1.0)
        return Event(kind, coordinate, point, aim, curvature)

    def guess(
        self, piece: Piece, index: int, kind: int, target: float
    ) -> tuple[Floats, Floats, float]:
        point, aim = np.empty(piece.points.shape[1]), np.empty_like(self.fixed_noise)
        points, tangents = piece.points[index:], piece.tangents[index:]
        return point, aim, interpolate(self.system, points, tangents, kind, target, point, aim)

    def solution_near(self, state: Floats, aim: Floats, reach: float = 0.01) -> Floats | None:
        """A solution within this share of the state's largest entropy, but not the ferromagnet."""
        solution = state.copy()
        if not settle(self.system, solution, aim, self.precision):
            return None
        scale = largest_entropy(self.system, solution)
        is_near = largest_entropy(self.system, solution - state) < reach * scale
        return solution if is_near and scale >= self.model.floor else None

    def through(self, point: Floats, aim: Floats, highest: float, both_ways: bool = True) -> Piece:
        """The piece through a solution, in the direction that advances `aim`."""
        tangent = np.empty_like(point)
        entropy = observe(self.system, point)
        if not find_tangent(self.system, point, aim, self.precision, tangent, 0.0):
            raise self.model.failure("the curve of solutions has no direction at its start")
        is_thorough = self.is_thorough
        highest = self.model.table.high if is_thorough else highest
        piece = self._walk(point, tangent, entropy, highest)
        if not both_ways:
            return piece
        back = self._walk(point, -tangent, entropy, highest, is_brief=not is_thorough)
        return joined([back.reversed(), piece])

    def _walk(
        self, point: Floats, tangent: Floats, entropy: float, highest: float, is_brief: bool = False
    ) -> Piece:
        model, aim, size = self.model, np.empty_like(self.fixed_noise), self.size
        negligible = min(4e-9, max(model.tolerance, 1e-9) / 2) if model.has_cycles else 0.0
        limits = (model.floor, negligible)
        direction = -1 if model.has_parts and self.heights(tangent).sum() > 0 else 1
        parts: list[Piece] = []
        step, length = self._longest_step / 2, _BRIEF if is_brief else _CHUNK
        # A code with parts can leap a fold at any step, and the rest of that chunk is then lost.
        length = min(length, 2 * _BRIEF) if model.has_parts else length
        most_points = _MAX_POINTS + 100 * model.edge_types
        most_detours = _CHUNK if self.whole else _BRIEF
        walked = detours = 0
        is_last = is_brief
        while True:
            model.check_budget()
            points, tangents = np.empty((2, length, len(point)))
            entropies = np.empty(length)
            points[0], tangents[0], entropies[0] = point, tangent, entropy
            count, end, step = follow(
                self.system,
                *(points, tangents, entropies, aim, step, self._longest_step, self.precision),
                (model.table.low, self.top - ABOVE_SHANNON, highest, *limits),
            )
            part = Piece(size, points[:count], tangents[:count], entropies[:count], end)
            parts.append(part := self._with_folds(part))
            point, tangent, entropy = part.points[-1], part.tangents[-1], part.entropies[-1]
            if len(part.points) - 1 in part.folds and not is_last:
                step, length, is_last = _TURNING_STEP, 2 * _BRIEF, not self.whole
            elif part.end != FULL or is_last:
                return joined(parts)
            else:
                length = min(2 * length, _CHUNK)
            walked += count
            if model.has_parts:  # as they take turns, a piece can wind about, or close on itself
                worsens = self.heights(part.tangents).sum(axis=1) * direction > 0
                detours += int(worsens[part.tangents[:, -size] * direction < 0].sum())
            if walked > most_points or detours > most_detours:
                part.end = STUCK
                return joined(parts)
            if walked > _CHUNK:
                noise = model.channel.noise(point[-size])
                progress.report(f"{walked} points of the curve, at noise {noise:.6g}")

    def _with_folds(self, piece: Piece) -> Piece:
        """Put the folds in. The piece ends at the first that it did not really pass."""
        slopes = piece.tangents[:, -self.size]
        turns = (slopes[:-1] * slopes[1:] < 0).nonzero()[0].tolist()
        if not turns:
            return piece
        rows = list(range(len(slopes)))
        for index in reversed(turns):
            rows.insert(index, index)
        result = Piece(
            self.size, piece.points[rows], piece.tangents[rows], piece.entropies[rows], piece.end
        )
        for before, index in enumerate(turns):
            row = index + before + 1
            tangent = result.tangents[row]
            if not (fold := self._fold(piece, index, tangent)):
                return result.up_to(row, STUCK)
            result.points[row], result.entropies[row] = fold.point, observe(self.system, fold.point)
            tangent[-self.size] = 0
            result.folds[row] = fold
            if self.model.has_parts and self._passes_two_folds(result, row):
                return result.up_to(row + 1, STUCK)
        return result

    def _fold(self, piece: Piece, index: int, tangent: Floats) -> Event | None:
        """Where two parts fold at once, Newton's matrix is singular, and only creeping up works."""
        point, aim, curvature = self.guess(piece, index, FOLD, 0.0)
        finer = self.precision / (5 if self.model.has_parts else 1)  # to tell two folds apart
        for precision, stride in (finer, 1.0), (self.precision, CREEP):
            at = refine(self.system, point, tangent, aim, FOLD, curvature, precision, stride)
            if not math.isnan(at):
                return Event(FOLD, at, point, aim, curvature)
            point = piece.points[index].copy()
        return None

    def _passes_two_folds(self, piece: Piece, row: int) -> bool:
        """As the noise rises from a fold, only the edge types that fold there can get better.

        If others do, the step has leapt over a second fold, at nearly the same noise.
        """
        if piece.folds[row].curvature < 0:
            return False
        slopes = abs(self.heights(piece.tangents[row]))
        falls = self.heights(piece.points[row] - piece.points[[row - 1, row + 1]])
        lengths = abs(falls).max(axis=1, keepdims=True)
        return bool((falls * slopes.max() > lengths * (4 * slopes + 0.02 * slopes.max())).any())
