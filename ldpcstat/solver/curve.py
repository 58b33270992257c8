"""Find the pieces of the curve of suboptimal solutions."""

import math
from contextlib import suppress

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError
from ldpcstat.solver.channel_table import ENTROPY
from ldpcstat.solver.continuation import (
    FERROMAGNET,
    NOISELESS,
    TOO_NOISY,
    UNFINISHED,
    find_tangent,
    settle,
)
from ldpcstat.solver.piece import Piece, joined
from ldpcstat.solver.update import BROKEN, DECODED, iterate, observe
from ldpcstat.solver.walk import ABOVE_SHANNON, Walker

ALL_BUT_USELESS = 0.99
"""A channel's entropy. Only a code of rate 0 decodes there, or one that is barely above."""
_HOP = 0.1
"""The share of messages that are made certain, to get from a piece's end to just below it."""
_MAX_ROUNDS = 10_000


class Tracer(Walker):
    """Finds solutions quickly, but can lose its way or miss a piece. See `decoding`."""

    is_complete = False
    """Whether `trace` found its way from no knowledge to the ferromagnet."""

    def trace(self) -> list[Piece]:
        """The piece on which BP ends above Shannon's limit, and those that follow on from it."""
        model = self.model
        pieces = []
        if not model.blank:
            start = self._failing_solution()
            if start is None:
                return []
            pieces.append(
                self.through(start, -self.fixed_noise, self._highest, both_ways=self.whole)
            )
        elif math.isfinite(model.bifurcation):
            pieces.append(self._from_paramagnet())

        with suppress(ConvergenceError):
            self._add_returning_pieces(pieces)
        if pieces and pieces[-1].end == FERROMAGNET:
            self.is_complete = True

        is_cut_off = not pieces or pieces[-1].end == NOISELESS
        if self.whole and is_cut_off and model.has_ferromagnet and model.stability > -math.inf:
            try:
                pieces.append(self.through(self._saddle(), self.fixed_noise, self._highest))
            except ConvergenceError:
                if not model.has_parts:  # with parts, an unstable piece may be left out
                    raise
        return pieces

    @property
    def _highest(self) -> float:
        """The coordinate up to which a piece is followed, unless it is traced to its ends."""
        return self.top + ABOVE_SHANNON

    def _failing_solution(self) -> Floats | None:
        """BP's solution at `top`, which is raised until BP fails there. None if it never does."""
        model = self.model
        while True:
            solution = self.attractor(model.uniform_point(self.size, self.top))
            if solution is not None:
                return solution
            if not model.never_certain:
                raise model.failure("decoding seems to succeed above Shannon's limit")
            if model.table.mean(ENTROPY, self.top) > ALL_BUT_USELESS:
                self.top = math.inf
                return None
            # The bits that are judged can have a lower rate than the whole.
            self.top = self.top + min(1, self.top - model.shannon)

    def _add_returning_pieces(self, pieces: list[Piece]) -> None:
        """A piece that leaves at high noise may come back.

        Iteration from just below its end either decodes, which shows that it does not, or stops on
        the next piece.
        """
        model = self.model
        while pieces and pieces[-1].end == TOO_NOISY:
            if model.edge_types > 1 and not (model.has_parts and self.is_thorough):
                return
            below = self._below(pieces[-1])
            if below is None:
                self.is_complete = True
                return
            if any(self._lies_on(piece, below) for piece in pieces):
                return
            both_ways = self.whole and model.has_parts
            pieces.append(self.through(below, -self.fixed_noise, self._highest, both_ways))

    def _lies_on(self, piece: Piece, solution: Floats) -> bool:
        """Whether the piece passes roughly through this solution, between two of its points."""
        rows = np.column_stack([self.edge_entropies(piece.points), piece.coordinates])
        rows -= np.append(self.edge_entropies(solution), solution[-self.size])
        room = 0.1 * abs(np.diff(rows, axis=0)).max(axis=1, keepdims=True) + 1e-9
        low, high = np.minimum(rows[:-1], rows[1:]), np.maximum(rows[:-1], rows[1:])
        return bool(((low <= room) & (high >= -room)).all(axis=1).any())

    def attractor(self, point: Floats) -> Floats | None:
        """The solution that plain iteration leads to, or None if that is the ferromagnet."""
        rounds = 100
        precision = 1e-5
        while rounds < _MAX_ROUNDS:
            self.model.check_budget()
            outcome = iterate(self.system, point, rounds, precision, self.model.floor)
            if outcome == DECODED:
                return None
            if outcome == BROKEN:
                break
            solution = self.solution_near(point, self.fixed_noise)
            if solution is not None:
                return solution
            rounds = 2 * rounds
            precision = precision / 100
        raise self.model.failure("plain iteration did not settle")

    def _below(self, piece: Piece) -> Floats | None:
        """Where iteration leads from just below the end of a piece."""
        last = piece.points[-1]
        if self.model.has_parts:  # on a useless channel, each part would stay as it is
            row = np.flatnonzero(piece.coordinates < self._highest).max(initial=0)
            last = piece.points[min(row + 1, len(piece.points) - 1)]
        certain = self.model.uniform_point(self.size, last[-self.size], certain=1)
        return self.attractor(last + _HOP * (certain - last))

    def _saddle(self) -> Floats:
        """The unstable solution on the border between states that decode and that don't."""
        model = self.model
        coordinate = min(model.shannon, model.stability - 0.5)
        rounds = _MAX_ROUNDS // 20 if model.has_parts else _MAX_ROUNDS
        # Bisect for the share of certain messages from which decoding just succeeds.
        low, high = 0.0, 1.0
        for _ in range(45):
            model.check_budget()
            if not self.is_thorough:
                raise model.failure("the unstable solution was not found")
            middle = (low + high) / 2
            point = model.uniform_point(self.size, coordinate, certain=middle)
            if iterate(self.system, point, rounds, precision=1e-16, floor=model.floor) == DECODED:
                high = middle
            else:
                low = middle
        # The states on both sides of the border run together up to the saddle, and part there.
        stuck = model.uniform_point(self.size, coordinate, certain=low)
        decoding = model.uniform_point(self.size, coordinate, certain=high)
        for _ in range(rounds):
            if abs(stuck - decoding).max() > 1e-6:
                break
            iterate(self.system, stuck, rounds=1, precision=0.0, floor=-1.0)
            iterate(self.system, decoding, rounds=1, precision=0.0, floor=-1.0)
        if not settle(self.system, stuck, self.fixed_noise, self.precision):
            raise model.failure("the unstable solution was not found")
        return stuck

    def _from_paramagnet(self) -> Piece:
        """The piece that branches off the paramagnet at the bifurcation."""
        model = self.model
        system = self.system
        paramagnet = model.uniform_point(self.size, model.bifurcation)
        iterate(system, paramagnet, rounds=1, precision=0.0, floor=-1.0)
        # Newton's matrix is singular at the paramagnet itself, so start a little along the branch.
        certain = model.uniform_point(self.size, model.bifurcation, certain=1)
        point = paramagnet + 2e-5 * (certain - paramagnet)
        iterate(system, point, rounds=60, precision=0.0, floor=-1.0)
        aim = np.append(-1.0 * np.array(model.blank), 0.0)
        tangent = np.empty_like(point)
        if not (
            settle(system, point, aim, precision=1e-8)
            and find_tangent(system, point, aim, precision=1e-6, tangent=tangent, erasing=0.0)
        ):
            raise model.failure("the branch that leaves the paramagnet was not found")
        paramagnet_entropy = observe(system, paramagnet)
        entropy = observe(system, point)
        first_step = Piece(
            size=self.size,
            points=np.array([paramagnet, point]),
            tangents=np.array([point - paramagnet, tangent]),
            entropies=np.array([paramagnet_entropy, entropy]),
            end=UNFINISHED,
        )
        highest = model.table.high if self.whole else self._highest
        return joined([first_step, self._walk(point, tangent, entropy, highest)])
