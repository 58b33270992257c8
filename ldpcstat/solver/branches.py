"""The suboptimal solutions at a noise level, read off the whole curve and then made accurate."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError
from ldpcstat.solver.basis import Basis, rebase
from ldpcstat.solver.bit_errors import overlap
from ldpcstat.solver.continuation import FERROMAGNET, NOISE, OUTSIDE, STUCK, find_tangent, settle
from ldpcstat.solver.curve import Tracer
from ldpcstat.solver.decoding import SEED, Decoding
from ldpcstat.solver.model import Model
from ldpcstat.solver.moments import Moments
from ldpcstat.solver.piece import Piece
from ldpcstat.solver.records import Kind
from ldpcstat.solver.rivals import Rivals
from ldpcstat.solver.update import observe

_SAME = 1e-4
"""Solutions whose edge entropies differ by less than this share of the largest are one."""


class BranchPoint(NamedTuple):
    kind: Kind
    locally_stable: bool
    overlap: float
    entropy: float
    branch: int


class _Branch(NamedTuple):
    """The rows of a piece from one fold or end to the next."""

    piece: Piece
    first: int
    last: int
    stable: bool


class Branches:
    def __init__(self, model: Model, basis: Basis) -> None:
        self.model, self._tracer = model, Tracer(model, basis, whole=True)
        self.pieces: list[Piece] = []
        with suppress(ConvergenceError):  # decoding finds its own way
            self.pieces += self._tracer.trace()
        self._decodes = -math.inf
        """BP decodes up to this coordinate."""
        self._has_gaps = (
            model.has_parts
            or any({p.start, p.end} & {STUCK, OUTSIDE} for p in self.pieces)
            or not self.pieces
        )
        if (
            self._has_gaps
            and model.has_ferromagnet
            and not model.blank
            and self._tracer.top < math.inf
        ):
            decoding = Decoding(self._tracer, self.pieces)
            with suppress(ConvergenceError):
                decoding.threshold(model.uniform_point(basis.size, math.inf), model.stability)
            self._decodes = decoding.known.low
        self._rivals = Rivals(model) if model.has_parts else None
        self._branches = [
            _Branch(piece, first, last, self._is_stable(piece.points[last] - piece.points[first]))
            for piece in self.pieces
            for first, last in pairwise([0, *piece.folds, len(piece.points) - 1])
            if first < last
        ]

    def is_whole_at(self, coordinate: float) -> bool:
        """Whether no piece was lost on its way to this noise level."""
        for piece in self.pieces:
            for end, row, outwards in (piece.start, 0, -1), (piece.end, -1, 1):
                reach, rises = piece.coordinates[row], piece.tangents[row, -piece.size] * outwards
                is_behind = rises > 0 and reach > max(coordinate, self.model.shannon + 1)
                if end == STUCK and not is_behind:
                    return False
        return bool(self.pieces or (self.model.blank and self.model.stability == -math.inf))

    def at(self, coordinate: float) -> list[BranchPoint]:
        model, found = self.model, []
        seen: list[tuple[Piece | None, Floats]] = []

        def is_new(point: Floats, piece: Piece | None) -> bool:
            heights = self._tracer.heights(point)
            others = (other for on, other in seen if on is not piece or not piece)
            if any(abs(heights - other).max() < _SAME * heights.max() for other in others):
                return False
            seen.append((piece, heights))
            return True

        for number, branch in enumerate(self._branches, start=2):
            piece, first, last, stable = branch
            if first == 0 and abs(coordinate - model.bifurcation) < 1e-12:
                continue  # it is the paramagnet itself
            # Among the many solutions of a code with parts, one that is lost must not cost all.
            with suppress(*[ConvergenceError] * model.has_parts):
                if crossing := self._crossing(branch, coordinate):
                    point, aim, precision = crossing
                    is_fold = aim is not self._tracer.fixed_noise
                    if model.has_parts and not is_fold:
                        stable = self._withstands_erasures(point)
                    values = self._measure(point, aim, precision)
                    if not self._has_gaps or is_new(point, piece):
                        found.append(BranchPoint("suboptimal", stable, *values, number))
                if piece.end == FERROMAGNET and last == len(piece.points) - 1:
                    found += self._near_ferromagnet(piece, coordinate, stable, number)

        if self._has_gaps:
            spare, ends = 2 * len(self._branches) + 2, list(self._ends(coordinate))
            is_decoded = not (ends or model.blank)
            for number, point in enumerate(ends, spare):
                if is_new(point, None):
                    found.append(BranchPoint("suboptimal", *self._measure_end(point), number))
            if (
                is_decoded
                and coordinate > model.stability
                and not any(f.locally_stable for f in found)
            ):
                # What is left is below the floor, and so within the accuracy of the ferromagnet.
                found.append(BranchPoint("suboptimal", True, 1.0, 0.0, spare))
        return found

    def _crossing(self, branch: _Branch, coordinate: float) -> tuple[Floats, Floats, float] | None:
        """A guess at the branch's solution here, with the aim and the precision to settle it."""
        piece, first, last, _ = branch
        levels = piece.coordinates[first : last + 1]
        ahead = levels - coordinate if levels[-1] > levels[0] else coordinate - levels
        # A threshold, fed back in as a noise level, must land on its fold.
        for row in first, last:
            if row in piece.folds and abs(ahead[row - first]) < self.model.tolerance / 10:
                return piece.points[row].copy(), piece.folds[row].aim, 1e-5
        if not ahead[0] <= 0 <= ahead[-1]:
            return None
        row = first + max(0, int(ahead.searchsorted(0)) - 1)
        point, _, _ = self._tracer.guess(piece, row, NOISE, coordinate)
        point[-piece.size] = coordinate
        # Newton's error is the square of its last step, except next to a fold.
        return point, self._tracer.fixed_noise, 3e-4 if min(-ahead[0], ahead[-1]) > 2e-3 else 1e-5

    def _ends(self, coordinate: float) -> Iterator[Floats]:
        """The solutions on which iteration ends: from no knowledge, then from parts of it."""
        model, size = self.model, self._tracer.size
        if coordinate <= self._decodes:
            return
        decoding = Decoding(self._tracer, list(self.pieces))
        if not model.blank or coordinate < model.bifurcation:
            start = model.uniform_point(size, coordinate, SEED if model.blank else 0.0)
            if (solution := decoding.end(start)) is not None:
                yield solution
            elif not model.blank:
                return
        for start in self._rivals.starts(size, coordinate) if self._rivals else ():
            with suppress(ConvergenceError):
                if (solution := decoding.end(start)) is not None:
                    yield solution

    def _measure_end(self, point: Floats) -> tuple[bool, float, float]:
        """Where unsent bits stay blank, the end of iteration can make Newton's matrix singular."""
        try:
            stable = self._withstands_erasures(settled := point.copy())
            return stable, *self._measure(settled, self._tracer.fixed_noise)
        except ConvergenceError:
            return True, *self._measure(point, None)

    def _withstands_erasures(self, point: Floats) -> bool:
        """Settle the point. It is stable if erasing a few messages at random makes none better."""
        tracer, response = self._tracer, np.empty_like(point)
        if not (
            settle(tracer.system, point, tracer.fixed_noise, 1e-6)
            and find_tangent(tracer.system, point, tracer.fixed_noise, 1e-5, response, 1.0)
        ):
            raise self.model.failure("the stability of a solution was not found")
        worsening = tracer.heights(response)
        return bool(worsening.min() >= -1e-5 * abs(worsening).max())

    def _is_stable(self, change: Floats) -> bool:
        """Density evolution is monotone, so a branch is stable if it worsens with the noise."""
        blocks = change.reshape(-1, self._tracer.size)
        worsening = blocks[:-1] @ self._tracer.basis.entropy * np.sign(blocks[-1, 0])
        # Counted by size: on a long branch, an edge type can follow the noise and not the rest.
        return bool(worsening.min() >= -1e-3 * abs(worsening).max())

    def _near_ferromagnet(
        self, piece: Piece, coordinate: float, stable: bool, number: int
    ) -> list[BranchPoint]:
        """The curve runs on from its last point to the stability limit.

        All of that stretch is within the stated accuracy of the ferromagnet.
        """
        end, limit = float(piece.coordinates[-1]), self.model.stability
        if not (self.model.has_ferromagnet and min(end, limit) < coordinate < max(end, limit)):
            return []
        share = (
            (coordinate - limit) / (end - limit) if limit < math.inf else math.exp(end - coordinate)
        )
        at_end, entropy = self._measure(piece.points[-1].copy(), None)
        if at_end < 1 - 2e-4:
            raise self.model.failure("the branch next to the ferromagnet was not resolved")
        if stable != (limit < end):
            stable, number = not stable, number + len(self._branches)
        entropy = math.copysign(entropy * share**3, 1 if stable else -1)
        return [BranchPoint("suboptimal", stable, 1 - (1 - at_end) * share**2, entropy, number)]

    def _measure(
        self, point: Floats, aim: Floats | None, precision: float = 1e-5
    ) -> tuple[float, float]:
        """Overlap and entropy. The entropy is stationary, so a copy in another basis checks it."""
        model, onto = self.model, self._tracer.basis
        noise, ladder = model.channel.noise(point[-onto.size]), onto.finer()
        while aim is None or settle(model.system(onto), point, aim, precision):
            other, allowed = onto if model.is_exact else onto.coarser(), model.tolerance
            if isinstance(onto, Moments):  # these converge too unevenly for a coarser one to tell
                other, allowed = next(onto.finer(), other), allowed / 2
            check = observe(model.system(other), rebase(point, onto, other))
            entropy = observe(model.system(onto), point)
            if abs(entropy - check) <= allowed:
                return min(1.0, max(0.0, overlap(model, onto, point))), entropy
            if not (finer := next(ladder, None)):
                break
            point, onto = rebase(point, onto, finer), finer
        raise model.failure(f"a solution at noise {noise:g} did not converge")
