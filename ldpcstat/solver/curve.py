"""Find the pieces of the curve of suboptimal solutions."""

import math
from contextlib import suppress

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError
from ldpcstat.solver.channel_table import ENTROPY
from ldpcstat.solver.continuation import (
    FERROMAGNET,
    FULL,
    NOISELESS,
    TOO_NOISY,
    find_tangent,
    settle,
)
from ldpcstat.solver.piece import Piece, joined
from ldpcstat.solver.update import BROKEN, DECODED, iterate, observe
from ldpcstat.solver.walk import ABOVE_SHANNON, Walker

ALL_BUT_USELESS = 0.99
"""A channel's entropy. Only a code of rate 0 decodes there, or one that is barely above."""
_HOP = 0.1
_MAX_ROUNDS = 10_000


class Tracer(Walker):
    """Finds solutions quickly, but can lose its way or miss a piece. See `decoding`."""

    is_complete = False
    """Whether `trace` found its way from no knowledge to the ferromagnet."""

    def trace(self) -> list[Piece]:
        """The piece on which BP ends above Shannon's limit, and those that follow on from it."""
        model, highest = self.model, self.top + ABOVE_SHANNON
        if not model.blank:
            while (top := self.attractor(model.uniform_point(self.size, self.top))) is None:
                if not model.never_certain:
                    raise model.failure("decoding seems to succeed above Shannon's limit")
                if model.table.mean(ENTROPY, self.top) > ALL_BUT_USELESS:
                    self.top = math.inf
                    return []
                # The bits that are judged can have a lower rate than the whole.
                self.top = self.top + min(1, self.top - model.shannon)
                highest = self.top + ABOVE_SHANNON
            pieces = [self.through(top, -self.fixed_noise, highest, both_ways=self.whole)]
        elif math.isfinite(model.bifurcation):
            pieces = [self._from_paramagnet(highest)]
        else:
            pieces = []

        # A piece that leaves at high noise may come back. Iteration from just below its end
        # either decodes, which shows that it does not, or stops on the next piece.
        with suppress(ConvergenceError):
            while pieces and pieces[-1].end == TOO_NOISY:
                if model.edge_types > 1 and not (model.has_parts and self.is_thorough):
                    break
                if (below := self._below(pieces[-1], highest)) is None:
                    self.is_complete = True
                    break
                if any(self._lies_on(piece, below) for piece in pieces):
                    break
                both_ways = self.whole and model.has_parts
                pieces.append(self.through(below, -self.fixed_noise, highest, both_ways))
        self.is_complete |= bool(pieces) and pieces[-1].end == FERROMAGNET

        is_cut_off = not pieces or pieces[-1].end == NOISELESS
        if self.whole and is_cut_off and model.has_ferromagnet and model.stability > -math.inf:
            with suppress(*[ConvergenceError] * model.has_parts):
                pieces.append(self.through(self._saddle(), self.fixed_noise, highest))
        return pieces

    def _lies_on(self, piece: Piece, solution: Floats) -> bool:
        """Roughly: whether the piece passes this solution, between two of its points."""
        rows = np.column_stack([self.heights(piece.points), piece.coordinates])
        rows -= np.append(self.heights(solution), solution[-self.size])
        room = 0.1 * abs(np.diff(rows, axis=0)).max(axis=1, keepdims=True) + 1e-9
        low, high = np.minimum(rows[:-1], rows[1:]), np.maximum(rows[:-1], rows[1:])
        return bool(((low <= room) & (high >= -room)).all(axis=1).any())

    def attractor(self, point: Floats) -> Floats | None:
        """The solution that plain iteration leads to, or None if that is the ferromagnet."""
        rounds, precision = 100, 1e-5
        while rounds < _MAX_ROUNDS:
            self.model.check_budget()
            outcome = iterate(self.system, point, rounds, precision, self.model.floor)
            if outcome == DECODED:
                return None
            if outcome == BROKEN:
                break
            if (solution := self.solution_near(point, self.fixed_noise)) is not None:
                return solution
            rounds, precision = 2 * rounds, precision / 100
        raise self.model.failure("plain iteration did not settle")

    def _below(self, piece: Piece, highest: float) -> Floats | None:
        """Where iteration leads from just below the end of a piece."""
        last = piece.points[-1]
        if self.model.has_parts:  # on a useless channel, each part would stay as it is
            row = np.flatnonzero(piece.coordinates < highest).max(initial=0)
            last = piece.points[min(row + 1, len(piece.points) - 1)]
        certain = self.model.uniform_point(self.size, last[-self.size], 1)
        return self.attractor(last + _HOP * (certain - last))

    def _saddle(self) -> Floats:
        """The unstable solution on the border between states that decode and that don't."""
        model = self.model
        coordinate, low, high = min(model.shannon, model.stability - 0.5), 0.0, 1.0
        rounds = _MAX_ROUNDS // (20 if model.has_parts else 1)
        for _ in range(45):
            model.check_budget()
            if not self.is_thorough:
                raise model.failure("the unstable solution was not found")
            middle = (low + high) / 2
            point = model.uniform_point(self.size, coordinate, middle)
            decoded = iterate(self.system, point, rounds, 1e-16, model.floor) == DECODED
            low, high = (low, middle) if decoded else (middle, high)
        stuck, decoding = (model.uniform_point(self.size, coordinate, at) for at in (low, high))
        for _ in range(rounds):
            if abs(stuck - decoding).max() > 1e-6:
                break
            iterate(self.system, stuck, 1, 0.0, -1.0)
            iterate(self.system, decoding, 1, 0.0, -1.0)
        if not settle(self.system, stuck, self.fixed_noise, self.precision):
            raise model.failure("the unstable solution was not found")
        return stuck

    def _from_paramagnet(self, highest: float) -> Piece:
        model, system = self.model, self.system
        highest = model.table.high if self.whole else highest
        paramagnet = model.uniform_point(self.size, model.bifurcation)
        iterate(system, paramagnet, 1, 0.0, -1.0)
        # Newton's matrix is singular at the paramagnet itself, so start a hair along the branch.
        point = paramagnet + 2e-5 * (
            model.uniform_point(self.size, model.bifurcation, 1) - paramagnet
        )
        iterate(system, point, 60, 0.0, -1.0)
        aim, tangent = np.append(-1.0 * np.array(model.blank), 0.0), np.empty_like(point)
        if not (
            settle(system, point, aim, 1e-8)
            and find_tangent(system, point, aim, 1e-6, tangent, 0.0)
        ):
            raise model.failure("the branch that leaves the paramagnet was not found")
        ends, entropies = [paramagnet, point], [observe(system, paramagnet), observe(system, point)]
        slopes = np.array([point - paramagnet, tangent])
        first = Piece(self.size, np.array(ends), slopes, np.array(entropies), FULL)
        return joined([first, self._walk(point, tangent, entropies[1], highest)])
