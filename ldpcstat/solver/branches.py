"""The suboptimal solutions at a noise level, read off the whole curve and then made accurate."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError
from ldpcstat.solver import bit_errors
from ldpcstat.solver.basis import Basis, rebase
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

_Seen = list[tuple[Piece | None, Floats]]
"""The solutions met so far: the piece of each, if it has one, and its edge entropies."""


class BranchPoint(NamedTuple):
    """One solution at one noise level, before it is ranked against the others."""

    kind: Kind
    locally_stable: bool
    overlap: float
    entropy: float
    branch: int


def _suboptimal(*, stable: bool, overlap: float, entropy: float, branch: int) -> BranchPoint:
    return BranchPoint(
        kind="suboptimal", locally_stable=stable, overlap=overlap, entropy=entropy, branch=branch
    )


class _Branch(NamedTuple):
    """The rows of a piece from one fold or end to the next."""

    piece: Piece
    first: int
    last: int
    stable: bool


class Branches:
    """The whole curve in one basis, cut at its folds into branches."""

    def __init__(self, model: Model, basis: Basis) -> None:
        self.model = model
        self._tracer = Tracer(model, basis, whole=True)
        self.pieces: list[Piece] = []
        with suppress(ConvergenceError):  # decoding finds its own way
            self.pieces += self._tracer.trace()
        self._decodes_up_to = -math.inf
        """BP decodes up to this coordinate."""
        was_lost = any({piece.start, piece.end} & {STUCK, OUTSIDE} for piece in self.pieces)
        self._has_gaps = model.has_parts or was_lost or not self.pieces
        """Whether some solutions may lie off the traced pieces."""
        if (
            self._has_gaps
            and model.has_ferromagnet
            and not model.blank
            and self._tracer.top < math.inf
        ):
            decoding = Decoding(self._tracer, self.pieces)
            with suppress(ConvergenceError):
                decoding.threshold(model.uniform_point(basis.size, math.inf), model.stability)
            self._decodes_up_to = decoding.known.low
        self._rivals = Rivals(model) if model.has_parts else None
        self._branches: list[_Branch] = []
        for piece in self.pieces:
            for first, last in pairwise([0, *piece.folds, len(piece.points) - 1]):
                if first < last:
                    stable = self._is_stable(piece.points[last] - piece.points[first])
                    self._branches.append(
                        _Branch(piece=piece, first=first, last=last, stable=stable)
                    )

    def is_whole_at(self, coordinate: float) -> bool:
        """Whether no piece was lost on its way to this noise level."""
        for piece in self.pieces:
            for end, row, outwards in (piece.start, 0, -1), (piece.end, -1, 1):
                reach = piece.coordinates[row]
                rises = piece.tangents[row, -piece.size] * outwards
                is_behind = rises > 0 and reach > max(coordinate, self.model.shannon + 1)
                if end == STUCK and not is_behind:
                    return False
        return bool(self.pieces or (self.model.blank and self.model.stability == -math.inf))

    def at(self, coordinate: float) -> list[BranchPoint]:
        """The suboptimal solutions at this noise level."""
        model = self.model
        solutions = []
        seen: _Seen = []
        # The numbers 0 and 1 belong to the ferromagnet and the paramagnet.
        for number, branch in enumerate(self._branches, start=2):
            if branch.first == 0 and abs(coordinate - model.bifurcation) < 1e-12:
                continue  # it is the paramagnet itself
            try:
                for solution in self._on_branch(branch, number, coordinate, seen):
                    solutions.append(solution)
            except ConvergenceError:
                # Among the many solutions of a code with parts, one that is lost must not cost all.
                if not model.has_parts:
                    raise
        if not self._has_gaps:
            return solutions

        spare_number = 2 * len(self._branches) + 2
        ends = list(self._ends(coordinate))
        for number, point in enumerate(ends, start=spare_number):
            if self._note_if_new(point, None, seen):
                solutions.append(self._measure_end(point, number))
        is_decoded = not (ends or model.blank)
        has_stable = any(solution.locally_stable for solution in solutions)
        if is_decoded and coordinate > model.stability and not has_stable:
            # What is left is below the floor, and so within the accuracy of the ferromagnet.
            solutions.append(
                _suboptimal(stable=True, overlap=1.0, entropy=0.0, branch=spare_number)
            )
        return solutions

    def _on_branch(
        self, branch: _Branch, number: int, coordinate: float, seen: _Seen
    ) -> Iterator[BranchPoint]:
        """The branch's solution at this level, and any between its end and the ferromagnet."""
        piece = branch.piece
        stable = branch.stable
        crossing = self._crossing(branch, coordinate)
        if crossing is not None:
            point, aim, precision = crossing
            is_fold = aim is not self._tracer.fixed_noise
            if self.model.has_parts and not is_fold:
                stable = self._withstands_erasures(point)
            overlap, entropy = self._measure(point, aim, precision)
            if not self._has_gaps or self._note_if_new(point, piece, seen):
                yield _suboptimal(stable=stable, overlap=overlap, entropy=entropy, branch=number)
        if piece.end == FERROMAGNET and branch.last == len(piece.points) - 1:
            yield from self._near_ferromagnet(piece, coordinate, stable, number)

    def _note_if_new(self, point: Floats, piece: Piece | None, seen: _Seen) -> bool:
        """Add a solution to `seen` unless it is there. Two on one piece always count as two."""
        entropies = self._tracer.edge_entropies(point)
        for other_piece, other_entropies in seen:
            if piece is not None and other_piece is piece:
                continue
            if abs(entropies - other_entropies).max() < _SAME * entropies.max():
                return False
        seen.append((piece, entropies))
        return True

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
        is_far_from_ends = min(-ahead[0], ahead[-1]) > 2e-3
        precision = 3e-4 if is_far_from_ends else 1e-5
        return point, self._tracer.fixed_noise, precision

    def _ends(self, coordinate: float) -> Iterator[Floats]:
        """The solutions on which iteration ends: from no knowledge, then from parts of it."""
        model = self.model
        size = self._tracer.size
        if coordinate <= self._decodes_up_to:
            return
        decoding = Decoding(self._tracer, list(self.pieces))
        if not model.blank or coordinate < model.bifurcation:
            start = model.uniform_point(size, coordinate, certain=SEED if model.blank else 0.0)
            solution = decoding.end(start)
            if solution is not None:
                yield solution
            elif not model.blank:
                return
        if self._rivals is None:
            return
        for start in self._rivals.starts(size, coordinate):
            with suppress(ConvergenceError):
                solution = decoding.end(start)
                if solution is not None:
                    yield solution

    def _measure_end(self, point: Floats, number: int) -> BranchPoint:
        """Measure a solution on which iteration has ended."""
        try:
            settled = point.copy()
            stable = self._withstands_erasures(settled)
            overlap, entropy = self._measure(settled, self._tracer.fixed_noise)
        except ConvergenceError:
            # Where unsent bits stay blank, Newton's matrix can be singular.
            stable = True
            overlap, entropy = self._measure(point, aim=None)
        return _suboptimal(stable=stable, overlap=overlap, entropy=entropy, branch=number)

    def _withstands_erasures(self, point: Floats) -> bool:
        """Settle the point. It is stable if erasing a few messages at random makes none better."""
        tracer = self._tracer
        response = np.empty_like(point)
        if not (
            settle(tracer.system, point, tracer.fixed_noise, precision=1e-6)
            and find_tangent(
                tracer.system,
                point,
                tracer.fixed_noise,
                precision=1e-5,
                tangent=response,
                erasing=1.0,
            )
        ):
            raise self.model.failure("the stability of a solution was not found")
        worsening = tracer.edge_entropies(response)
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
        """The solution, if any, on the stretch from a piece's last point to the stability limit.

        All of that stretch is within the stated accuracy of the ferromagnet, so it is interpolated.
        """
        end = float(piece.coordinates[-1])
        limit = self.model.stability
        if not (self.model.has_ferromagnet and min(end, limit) < coordinate < max(end, limit)):
            return []
        if limit < math.inf:
            share = (coordinate - limit) / (end - limit)
        else:
            share = math.exp(end - coordinate)
        end_overlap, entropy = self._measure(piece.points[-1].copy(), aim=None)
        if end_overlap < 1 - 2e-4:
            raise self.model.failure("the branch next to the ferromagnet was not resolved")
        if stable != (limit < end):
            stable = not stable
            number = number + len(self._branches)
        entropy = math.copysign(entropy * share**3, 1 if stable else -1)
        overlap = 1 - (1 - end_overlap) * share**2
        return [_suboptimal(stable=stable, overlap=overlap, entropy=entropy, branch=number)]

    def _measure(
        self, point: Floats, aim: Floats | None, precision: float = 1e-5
    ) -> tuple[float, float]:
        """The overlap and the entropy of a point, which is first settled unless `aim` is None.

        The entropy is stationary, so a copy in another basis checks it. If the two disagree, the
        point moves on to a finer basis.
        """
        model = self.model
        basis = self._tracer.basis
        noise = model.channel.noise(point[-basis.size])
        finer_bases = basis.finer()
        while aim is None or settle(model.system(basis), point, aim, precision):
            other = basis if model.is_exact else basis.coarser()
            allowed = model.tolerance
            if isinstance(basis, Moments):  # these converge too unevenly for a coarser one to tell
                other = next(basis.finer(), other)
                allowed = allowed / 2
            other_entropy = observe(model.system(other), rebase(point, basis, other))
            entropy = observe(model.system(basis), point)
            if abs(entropy - other_entropy) <= allowed:
                overlap = bit_errors.overlap(model, basis, point)
                return min(1.0, max(0.0, overlap)), entropy
            finer = next(finer_bases, None)
            if finer is None:
                break
            point = rebase(point, basis, finer)
            basis = finer
        raise model.failure(f"a solution at noise {noise:g} did not converge")
