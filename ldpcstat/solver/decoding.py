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
    def __init__(self, tracer: Tracer, pieces: list[Piece]) -> None:
        """Pieces that decoding runs into are added to `pieces`."""
        self.tracer, self.model, self.pieces = tracer, tracer.model, pieces
        self.known = Bracket(-math.inf, self.model.stability)

    def threshold(self, start: Floats, ceiling: float) -> Bracket:
        """Narrow `known` down to a hair. `ceiling` is an exact noise level at which BP fails."""
        model, size = self.model, self.tracer.size
        state, stride = start.copy(), _FIRST_STRIDE
        self.known = Bracket(-math.inf, min(ceiling, self.tracer.top))
        lowest, is_fold = self._lowest()
        while True:
            low, high = self.known = Bracket(self.known.low, min(self.known.high, lowest))
            if high <= model.table.low or any(p.end == NOISELESS for p in self.pieces):
                return Bracket(-math.inf, -math.inf)
            hair = model.wanted(high) / 5
            if self._curve_decides and (is_fold or high == ceiling):
                low = high - hair
                self.known = Bracket(low, high)
            if abs(high - low) <= 1.5 * hair:
                return self.known
            if high < low:
                raise model.failure("BP decodes at a noise level that has a solution to stop it")
            if high == ceiling or (is_fold and high == lowest):
                level, stride = high - hair, _FIRST_STRIDE
            else:  # the curve was lost on its way down
                level, stride = max(high - stride, (low + high) / 2, model.table.low), 2 * stride
            if level > state[-size]:
                state = start.copy()
            state[-size] = level
            count, outcome = len(self.pieces), self._run(state, to_the_end=False)
            if outcome is None:
                self.known = Bracket(level, high)
            elif outcome is not state:
                self.known = Bracket(low, level)
                self._add_piece(outcome, -self.tracer.fixed_noise, level)
            if len(self.pieces) > count:
                lowest, is_fold = self._lowest()

    @property
    def _curve_decides(self) -> bool:
        """With one edge type, each step is checked as a whole, and so the curve is one long jump.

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
        rows = piece.points[: crossing + 1], piece.tangents[: crossing + 1]
        return crossing > 0 and jump(tracer.system, state, *rows, math.inf) == crossing

    def _lowest(self) -> tuple[float, bool]:
        """The lowest noise of any solution so far, and whether that is at a fold."""
        points = min((piece.coordinates.min() for piece in self.pieces), default=math.inf)
        folds = (fold.coordinate for piece in self.pieces for fold in piece.folds.values())
        fold = min(folds, default=math.inf)
        return float(min(points, fold)), fold < points + self.tracer.precision**2

    def _run(self, state: Floats, to_the_end: bool) -> Floats | None:
        """Unless `to_the_end`, it returns `state` itself once a new piece shows it to be stuck."""
        model, tracer, level = self.model, self.tracer, state[-self.tracer.size]
        searches, is_fresh, heights = 0, True, tracer.heights(state)
        give_up = model.budget.spent.item() + _PATIENCE
        while searches < _MAX_SEARCHES and model.budget.spent.item() < give_up:
            model.check_budget()
            rounds, precision = _ROUNDS << searches, 1e-6 * (searches == 0)
            outcome = iterate(tracer.system, state, rounds, precision, model.floor)
            if outcome == DECODED:
                return None
            if outcome == BROKEN:
                break
            for piece in self.pieces:
                row = jump(tracer.system, state, piece.points, piece.tangents, SLOW)
                if piece.end == FERROMAGNET and row == len(piece.points) - 1:
                    return None
            before, heights = heights, tracer.heights(state)
            movement, scale = abs(heights - before).max(), largest_entropy(tracer.system, state)
            if outcome != SETTLED and (is_fresh or movement > _CRAWL * scale):
                searches, is_fresh = 0, movement > _CRAWL * scale
                give_up = model.budget.spent.item() + _PATIENCE
                continue

            progress.report(f"decoding at noise {model.channel.noise(level):.6g}")
            searches += 1
            may_rest = to_the_end or searches > 1 or outcome == SETTLED
            if (
                may_rest
                and (solution := tracer.solution_near(state, tracer.fixed_noise)) is not None
            ):
                return solution
            if to_the_end and searches < 4:
                continue  # it is mostly about to come to rest
            aim = np.append(heights - before, 0.0)
            if aim.any() and (solution := tracer.solution_near(state, aim, 0.1)) is not None:
                is_slow = abs(solution[-tracer.size] - level) < SLOW
                spent = model.budget.spent.item()
                new = self._add_piece(solution, aim, level) if is_slow else None
                give_up += model.budget.spent.item() - spent  # a long walk is no standstill
                if new and new.coordinates.min() <= level and not to_the_end:
                    return state
        raise model.failure("plain iteration did not settle")

    def _add_piece(self, solution: Floats, aim: Floats, level: float) -> Piece | None:
        with suppress(ConvergenceError):
            self.pieces.append(self.tracer.through(solution, aim, level + NEAR))
            return self.pieces[-1]
        return None
