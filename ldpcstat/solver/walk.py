"""Walk along the curve from a solution, in one basis, and put in the folds."""

import math

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Floats
from ldpcstat.solver.basis import Basis
from ldpcstat.solver.budget import SECOND
from ldpcstat.solver.continuation import (
    FOLD,
    STUCK,
    UNFINISHED,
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
"""How far above Shannon's limit, in the noise coordinate, a walk starts."""
NEAR = 0.005
"""How far above a fold, in the noise coordinate, a walk that is only to pass it may end."""
CREEP = 0.7
"""The stride of `refine` for a fold that full steps do not reach."""
_THOROUGH_WORK = 3 * SECOND // 2
_TURNING_STEP = 2e-3
_MAX_POINTS = 600
_CHUNK = 64
"""The most points that one call of `follow` gives."""
_BRIEF = 4
"""The number of points on a brief walk."""


class Walker:
    """Follows the curve of one model in one basis, from any solution that it is given."""

    def __init__(self, model: Model, basis: Basis, whole: bool = False) -> None:
        """Unless `whole`, it traces only as much as bears on the thresholds."""
        self.model = model
        self.basis = basis
        self.size = basis.size
        self.whole = whole
        self.system = model.system(basis)
        self.top = model.shannon + ABOVE_SHANNON
        """A coordinate at which BP fails."""
        # A curve that is not plain can have shallow folds: it needs short steps and precise slopes.
        is_smooth = model.is_plain and model.faint_bifurcation == -math.inf
        self.precision = 1e-3 if is_smooth and basis.size == 8 and not whole else 1e-5
        if model.is_plain:
            self._longest_step = 0.35
        elif model.edge_types > 2:
            self._longest_step = 0.15
        else:
            self._longest_step = 0.05
        self.fixed_noise = np.zeros(model.edge_types + 1)
        """The aim that holds the noise level fixed."""
        self.fixed_noise[-1] = 1

    @property
    def is_thorough(self) -> bool:
        """Whether a new piece is followed to its ends. A chain can have too many for that."""
        is_long = self.model.has_parts and self.model.budget.spent[0] > _THOROUGH_WORK
        return self.whole and not is_long

    def edge_entropies(self, points: Floats) -> Floats:
        """The entropy of each edge type, for a point or for rows of points."""
        blocks = points.reshape(*points.shape[:-1], -1, self.size)
        return blocks[..., :-1, :] @ self.basis.entropy

    def locate(self, piece: Piece, index: int, kind: int, target: float = 0.0) -> Event:
        """The event between a point and the next. Its coordinate is NaN if it was not found."""
        point, aim, curvature = self.guess(piece, index, kind, target)
        tangent = np.empty_like(point)
        coordinate = refine(
            self.system, point, tangent, aim, kind, curvature, self.precision, stride=1.0
        )
        return Event(kind=kind, coordinate=coordinate, point=point, aim=aim, curvature=curvature)

    def guess(
        self, piece: Piece, index: int, kind: int, target: float
    ) -> tuple[Floats, Floats, float]:
        """Interpolate an event after this row. Returns its point, its aim and the curvature."""
        point = np.empty(piece.points.shape[1])
        aim = np.empty_like(self.fixed_noise)
        points = piece.points[index:]
        tangents = piece.tangents[index:]
        curvature = interpolate(self.system, points, tangents, kind, target, point, aim)
        return point, aim, curvature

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
        if not find_tangent(self.system, point, aim, self.precision, tangent, erasing=0.0):
            raise self.model.failure("the curve of solutions has no direction at its start")
        is_thorough = self.is_thorough
        if is_thorough:
            highest = self.model.table.high
        piece = self._walk(point, tangent, entropy, highest)
        if not both_ways:
            return piece
        back = self._walk(point, -tangent, entropy, highest, is_brief=not is_thorough)
        return joined([back.reversed(), piece])

    def _walk(
        self, point: Floats, tangent: Floats, entropy: float, highest: float, is_brief: bool = False
    ) -> Piece:
        """Follow the curve one way, a chunk of points at a time, until it ends or is given up."""
        model = self.model
        aim = np.empty_like(self.fixed_noise)
        size = self.size
        negligible = min(4e-9, max(model.tolerance, 1e-9) / 2) if model.has_cycles else 0.0
        bounds = (model.table.low, self.top - ABOVE_SHANNON, highest, model.floor, negligible)
        direction = -1 if model.has_parts and self.edge_entropies(tangent).sum() > 0 else 1
        parts: list[Piece] = []
        step = self._longest_step / 2
        chunk_length = _BRIEF if is_brief else _CHUNK
        # A code with parts can leap a fold at any step, and the rest of that chunk is then lost.
        if model.has_parts:
            chunk_length = min(chunk_length, 2 * _BRIEF)
        max_points = _MAX_POINTS + 100 * model.edge_types
        max_detours = _CHUNK if self.whole else _BRIEF
        walked = detours = 0
        is_last = is_brief
        while True:
            model.check_budget()
            points, tangents = np.empty((2, chunk_length, len(point)))
            entropies = np.empty(chunk_length)
            points[0] = point
            tangents[0] = tangent
            entropies[0] = entropy
            count, end, step = follow(
                self.system,
                points=points,
                tangents=tangents,
                entropies=entropies,
                aim=aim,
                step=step,
                longest_step=self._longest_step,
                precision=self.precision,
                bounds=bounds,
            )
            part = Piece(
                size=size,
                points=points[:count],
                tangents=tangents[:count],
                entropies=entropies[:count],
                end=end,
            )
            part = self._with_folds(part)
            parts.append(part)
            point = part.points[-1]
            tangent = part.tangents[-1]
            entropy = part.entropies[-1]
            ends_on_fold = len(part.points) - 1 in part.folds
            if ends_on_fold and not is_last:
                step = _TURNING_STEP
                chunk_length = 2 * _BRIEF
                is_last = not self.whole
            elif part.end != UNFINISHED or is_last:
                return joined(parts)
            else:
                chunk_length = min(2 * chunk_length, _CHUNK)
            walked += count
            if model.has_parts:  # as parts take turns to decode, a piece can wind or close up
                worsens = self.edge_entropies(part.tangents).sum(axis=1) * direction > 0
                detours += int(worsens[part.tangents[:, -size] * direction < 0].sum())
            if walked > max_points or detours > max_detours:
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
        # The row before each turn is doubled, to make room for its fold.
        rows = list(range(len(slopes)))
        for index in reversed(turns):
            rows.insert(index, index)
        result = Piece(
            size=self.size,
            points=piece.points[rows],
            tangents=piece.tangents[rows],
            entropies=piece.entropies[rows],
            end=piece.end,
        )
        for earlier_folds, index in enumerate(turns):
            row = index + earlier_folds + 1
            tangent = result.tangents[row]
            fold = self._fold(piece, index, tangent)
            if fold is None:
                return result.up_to(row, STUCK)
            result.points[row] = fold.point
            result.entropies[row] = observe(self.system, fold.point)
            tangent[-self.size] = 0
            result.folds[row] = fold
            if self.model.has_parts and self._passes_two_folds(result, row):
                return result.up_to(row + 1, STUCK)
        return result

    def _fold(self, piece: Piece, index: int, tangent: Floats) -> Event | None:
        """The fold after this row, or None if it was not found. This also fills in `tangent`.

        Where two parts fold at once, Newton's matrix is singular, and only creeping up works.
        """
        point, aim, curvature = self.guess(piece, index, FOLD, target=0.0)
        finer = self.precision / (5 if self.model.has_parts else 1)  # to tell two folds apart
        for precision, stride in (finer, 1.0), (self.precision, CREEP):
            coordinate = refine(
                self.system, point, tangent, aim, FOLD, curvature, precision, stride
            )
            if not math.isnan(coordinate):
                return Event(
                    kind=FOLD, coordinate=coordinate, point=point, aim=aim, curvature=curvature
                )
            point = piece.points[index].copy()
        return None

    def _passes_two_folds(self, piece: Piece, row: int) -> bool:
        """As the noise rises from a fold, only the edge types that fold there can get better.

        If others do, the step has leapt over a second fold, at nearly the same noise.
        """
        if piece.folds[row].curvature < 0:
            return False
        slopes = abs(self.edge_entropies(piece.tangents[row]))
        falls = self.edge_entropies(piece.points[row] - piece.points[[row - 1, row + 1]])
        lengths = abs(falls).max(axis=1, keepdims=True)
        return bool((falls * slopes.max() > lengths * (4 * slopes + 0.02 * slopes.max())).any())
