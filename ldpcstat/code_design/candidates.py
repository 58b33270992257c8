"""Base matrices with a good predicted waterfall, and their lifts."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import LdpcstatError
from ldpcstat._support.random import MATRIX, SEARCH, stream
from ldpcstat._support.threads import in_order
from ldpcstat.channels import Channel
from ldpcstat.code_design.annealing import HOT, Aim, Space, Visited, anneal
from ldpcstat.code_design.base_matrices import BaseShape
from ldpcstat.code_design.circulants import UNSET
from ldpcstat.code_design.lift_attempts import choose_shifts
from ldpcstat.code_design.reciprocal_channel import erases_only
from ldpcstat.codes import Protograph
from ldpcstat.codes.shifts import Shifts
from ldpcstat.finite_length.scaling_law import Waterfall
from ldpcstat.solver.model import Model

_PRICE, _OTHER_PRICE = 0.05, 0.08
"""Of an edge for each sent bit, in the logarithm of the noise: 0.2 dB and more. Denser codes have
wider waterfalls, and more short cycles."""
_ERRORS_LEFT = 0.05
"""In a frame, over the frame error rate. It is low so that the last errors must fade quickly."""
_LOWEST_TARGET, _LONGEST_SCREEN = 1e-12, 60
_SURVEY_MOVES, _SEARCH_MOVES = 5_000, 40_000
_SEARCHES, _FRAMES_SEARCHED = 16, 7
_USUAL_WORK = 24 * 50
_LIFT_WORK = 2e9


class DesignTarget(NamedTuple):
    channel: Channel
    length: int
    iterations: int
    fer: float
    max_edges: int
    seed: int
    effort: float
    jobs: int


class Candidate(NamedTuple):
    frame: BaseShape
    base: Integers
    noise: float
    """The predicted one, or 0."""

    @property
    def protograph(self) -> Protograph:
        return _protograph(self.frame, self.base)


def _fixed_shifts(frame: BaseShape) -> Integers:
    shifts = np.full((frame.rows, frame.message + frame.rows), UNSET)
    parity, core, rows = shifts[:, frame.message :], frame.core, np.arange(frame.rows)
    parity[[0, core // 2, core - 1], 0] = 1, 0, 1
    parity[rows[1:], rows[1:]] = parity[rows[: core - 1], rows[1:core]] = 0
    return shifts


def _space(frame: BaseShape, wish: DesignTarget, in_core: int) -> Space:
    lowest = (_fixed_shifts(frame) != UNSET).astype(np.int64)
    highest, columns = lowest.copy(), np.arange(lowest.shape[1])
    highest[:, : frame.message] = highest[frame.core :, : frame.message + frame.core] = 1
    least = np.outer([3, in_core], columns < frame.message)
    edges = wish.max_edges * frame.sent // wish.length
    return Space(edges, frame.core, lowest, highest, least, (columns >= frame.unsent).astype(float))


def _protograph(frame: BaseShape, base: Integers, shifts: Shifts | None = None) -> Protograph:
    return Protograph(base, range(frame.unsent), name="the constructed code", shifts=shifts)


def search(frames: list[BaseShape], wish: DesignTarget) -> list[Candidate]:
    """Every frame briefly, the best of them for longer, and then the law on what those found."""
    rounds = min(wish.iterations, _LONGEST_SCREEN)
    aim = Aim(
        erases_only(wish.channel),
        rounds,
        max(_LOWEST_TARGET, _ERRORS_LEFT * min(wish.fer, 1e-3) / wish.length),
        _PRICE,
        least_judged=2,
    )
    Run = tuple[BaseShape, int, Integers | None]

    def runs(plans: list[Run], moves: float, stage: int) -> list[list[Visited]]:
        def run(number: int) -> list[Visited]:
            frame, in_core, start = plans[number]
            steps = round(moves * wish.effort * min(2, _USUAL_WORK / (frame.sent * rounds)))
            generator, heat = stream(wish.seed, SEARCH, stage, number), HOT / (1 + stage)
            own = aim._replace(price=_OTHER_PRICE) if stage and number >= _SEARCHES // 2 else aim
            return anneal(_space(frame, wish, in_core), own, steps + 100, generator, start, heat)

        found: list[list[Visited]] = []
        for visited in in_order(run, range(len(plans)), wish.jobs):
            found.append(visited)
            progress.report(f"step {stage + 1} of 5: annealing, {len(found)} of {len(plans)}")
        return found

    # A message bit in three of the core's checks lowers the floor; in two, the waterfall.
    plans: list[Run] = [(frame, in_core, None) for frame in frames for in_core in (2, 3)]
    plans = [plan for plan in plans if plan[1] == 3 or plan[0].core < plan[0].rows]
    surveyed = zip(plans, runs(plans, _SURVEY_MOVES, 0), strict=True)
    ranked = sorted(((plan, it[0]) for plan, it in surveyed if it), key=lambda it: it[1].cost)
    plans = [(frame, in_core, it.base) for (frame, in_core, _), it in ranked]
    safer = [plan for plan in plans[_FRAMES_SEARCHED:] if plan[1] == 3]
    plans = ((plans[:_FRAMES_SEARCHED] + safer)[: _SEARCHES // 2] * _SEARCHES)[:_SEARCHES]
    candidates = []
    for number, visited in enumerate(runs(plans, _SEARCH_MOVES, 1)):
        progress.report(f"step 3 of 5: predicting, {number + 1} of {len(plans)}")
        own = [_predicted(plans[number][0], it.base, wish) for it in visited[:8:4]]
        candidates += sorted(own, key=lambda it: _cost(it, wish))[:1]
    return sorted(candidates, key=lambda it: _cost(it, wish))


def _predicted(frame: BaseShape, base: Integers, wish: DesignTarget) -> Candidate:
    with suppress(LdpcstatError), progress.listening(lambda _: None):
        waterfall = Waterfall(Model(_protograph(frame, base), wish.channel, 1e-4))
        return Candidate(frame, base, waterfall.noise(wish.fer, wish.length, wish.iterations))
    return Candidate(frame, base, 0.0)


def _cost(candidate: Candidate, wish: DesignTarget) -> float:
    if not candidate.noise:
        return math.inf
    price = _PRICE * candidate.base.sum() / candidate.frame.sent
    return float(price - wish.channel.coordinate(candidate.noise))


def build(candidate: Candidate, wish: DesignTarget, number: int) -> Protograph:
    """A girth above 6 would be bought with cycles of a lower ACE, and gave higher floors."""
    frame, base, _ = candidate
    size, generator = wish.length // frame.sent, stream(wish.seed, MATRIX, number)
    unsent, fixed = range(frame.unsent), _fixed_shifts(frame)
    table = choose_shifts(base, size, 6, _LIFT_WORK, generator, unsent, fixed, highest=6)
    return _protograph(frame, base, Shifts(table[None], size))
