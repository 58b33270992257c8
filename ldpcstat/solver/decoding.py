"""Decoding from no knowledge: the check on every BP threshold, and the way to missed solutions.

Plain iteration is monotone, so it cannot be lost. Where it crawls, a solution is near: the piece of
the curve through that either stops it, or lets it jump.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError
from ldpcstat.solver.budget import SECOND
from ldpcstat.solver.continuation import FERROMAGNET, NOISELESS
from ldpcstat.solver.curve import Tracer
from ldpcstat.solver.jumps import SLOW, jump
from ldpcstat.solver.piece import Piece
from ldpcstat.solver.update import BROKEN, DECODED, SETTLED, iterate, largest_entropy
from ldpcstat.solver.walk import NEAR

SEED = 1e-3
"""The share of known messages that leads away from an unstable paramagnet."""
_FIRST_STRIDE = 0.01
"""The first step down in the coordinate from where the curve was lost. Later ones double."""
_ROUNDS = 16
_CRAWL = 0.03
"""If that many rounds move less than this share of the entropy, a solution must be near."""
_MAX_SEARCHES = 12
_PATIENCE = 2 * SECOND
"""Work without headway, after which another basis has the better chance."""


class Bracket(NamedTuple):
    """BP decodes at `low`, and there is a solution that stops it at `high`."""

    low: float
    high: float


class Decoding:
    """Plain iteration in one basis, with the pieces of the curve that are known so far."""

    def __init__(self, tracer: Tracer, pieces: list[Piece]) -> None:
        """Pieces that decoding runs into are added to `pieces`."""
        self.tracer = tracer
        self.model = tracer.model
        self.pieces = pieces
        self.known = Bracket(low=-math.inf, high=self.model.stability)

    def threshold(self, start: Floats, ceiling: float) -> Bracket:
        """Narrow the bracket `known` of the BP threshold down to a fraction of the tolerance.

        Decoding begins at the point `start`. `ceiling` is an exact coordinate at which BP fails.
        """
        model = self.model
        size = self.tracer.size
        state = start.copy()
        stride = _FIRST_STRIDE
        self.known = Bracket(low=-math.inf, high=min(ceiling, self.tracer.top))
        lowest, is_fold = self._lowest()
        while True:
            self.known = Bracket(low=self.known.low, high=min(self.known.high, lowest))
            low, high = self.known
            if high <= model.table.low or any(piece.end == NOISELESS for piece in self.pieces):
                return Bracket(low=-math.inf, high=-math.inf)
            margin = model.wanted(high) / 5
            if self._curve_decides and (is_fold or high == ceiling):
                low = high - margin
                self.known = Bracket(low, high)
            if abs(high - low) <= 1.5 * margin:
                return self.known
            if high < low:
                raise model.failure("BP decodes at a noise level that has a solution to stop it")
            if high == ceiling or (is_fold and high == lowest):
                level = high - margin
                stride = _FIRST_STRIDE
            else:  # the curve was lost on its way down
                level = max(high - stride, (low + high) / 2, model.table.low)
                stride = 2 * stride
            if level > state[-size]:  # progress at a lower noise says nothing about a higher one
                state = start.copy()
            state[-size] = level
            known_pieces = len(self.pieces)
            outcome = self._run(state, to_the_end=False)
            if outcome is None:
                self.known = Bracket(low=level, high=high)
            elif outcome is not state:
                self.known = Bracket(low=low, high=level)
                self._add_piece(outcome, -self.tracer.fixed_noise, level)
            if len(self.pieces) > known_pieces:
                lowest, is_fold = self._lowest()

    @property
    def _curve_decides(self) -> bool:
        """Whether the traced curve proves, without iteration, that BP decodes below its folds.

        With one edge type, each step is checked as a whole, and so the curve is one long jump.
        Where it leaves at high noise, the tracer has iterated on from its end.
        """
        return self.model.edge_types == 1 and self.tracer.is_complete

    def end(self, state: Floats) -> Floats | None:
        """The solution on which decoding ends, or None for the ferromagnet."""
        return self._run(state, to_the_end=True)

    def is_traced(self, level: float) -> bool:
        """Whether the first piece leads, unbroken, from the top to BP's solution here."""
        tracer = self.tracer
        if self.model.blank or not self.pieces or self.pieces[0].coordinates[0] != tracer.top:
            return False
        piece = self.pieces[0]
        state = piece.points[0].copy()
        state[-tracer.size] = self.model.table.low
        crossing = int((piece.coordinates <= level).argmax())
        if crossing == 0:
            return False
        points = piece.points[: crossing + 1]
        tangents = piece.tangents[: crossing + 1]
        return jump(tracer.system, state, points, tangents, reach=math.inf) == crossing

    def _lowest(self) -> tuple[float, bool]:
        """The lowest noise of any solution so far, and whether that is at a fold."""
        lowest_point = min((piece.coordinates.min() for piece in self.pieces), default=math.inf)
        folds = (fold.coordinate for piece in self.pieces for fold in piece.folds.values())
        lowest_fold = min(folds, default=math.inf)
        is_fold = lowest_fold < lowest_point + self.tracer.precision**2
        return float(min(lowest_point, lowest_fold)), is_fold

    def _run(self, state: Floats, to_the_end: bool) -> Floats | None:
        """Iterate `state` in place. Return None if it decodes, or else the solution that stops it.

        Unless `to_the_end`, it returns `state` itself once a new piece shows it to be stuck.
        """
        model = self.model
        tracer = self.tracer
        level = state[-tracer.size]
        searches = 0  # for a solution nearby, since iteration last made headway
        was_moving = True
        entropies = tracer.edge_entropies(state)
        work_limit = model.budget.spent.item() + _PATIENCE
        while searches < _MAX_SEARCHES and model.budget.spent.item() < work_limit:
            model.check_budget()
            rounds = _ROUNDS * 2**searches
            precision = 1e-6 if searches == 0 else 0.0
            outcome = iterate(tracer.system, state, rounds, precision, model.floor)
            if outcome == DECODED:
                return None
            if outcome == BROKEN:
                break
            for piece in self.pieces:
                row = jump(tracer.system, state, piece.points, piece.tangents, SLOW)
                if piece.end == FERROMAGNET and row == len(piece.points) - 1:
                    return None
            previous_entropies = entropies
            entropies = tracer.edge_entropies(state)
            movement = abs(entropies - previous_entropies).max()
            is_moving = movement > _CRAWL * largest_entropy(tracer.system, state)
            if outcome != SETTLED and (was_moving or is_moving):
                searches = 0
                was_moving = is_moving
                work_limit = model.budget.spent.item() + _PATIENCE
                continue

            # Iteration crawls or has stopped. First look for a solution at this very noise level.
            progress.report(f"decoding at noise {model.channel.noise(level):.6g}")
            searches += 1
            if to_the_end or searches > 1 or outcome == SETTLED:
                solution = tracer.solution_near(state, tracer.fixed_noise)
                if solution is not None:
                    return solution
            if to_the_end and searches < 4:
                continue  # it is mostly about to come to rest

            # Then look for one at a level close by, whose piece will stop it or let it jump.
            aim = np.append(entropies - previous_entropies, 0.0)
            if not aim.any():
                continue
            solution = tracer.solution_near(state, aim, reach=0.1)
            if solution is not None and abs(solution[-tracer.size] - level) < SLOW:
                spent = model.budget.spent.item()
                new_piece = self._add_piece(solution, aim, level)
                work_limit += model.budget.spent.item() - spent  # a long walk is no standstill
                if new_piece and new_piece.coordinates.min() <= level and not to_the_end:
                    return state
        raise model.failure("plain iteration did not settle")

    def _add_piece(self, solution: Floats, aim: Floats, level: float) -> Piece | None:
        """Trace and keep the piece through this solution. None if the tracer fails there."""
        with suppress(ConvergenceError):
            self.pieces.append(self.tracer.through(solution, aim, level + NEAR))
            return self.pieces[-1]
        return None
