"""Base matrices with a good predicted waterfall and room for a low floor, and their lifts."""

import math
from contextlib import suppress
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.errors import LdpcstatError
from ldpcstat._support.random import MATRIX, SEARCH, stream
from ldpcstat._support.threads import in_order
from ldpcstat.channels import Channel
from ldpcstat.code_design.annealing import HOT, AnnealingGoal, BaseMatrixSpace, ScoredBase, anneal
from ldpcstat.code_design.base_matrices import BaseShape
from ldpcstat.code_design.circulants import UNSET
from ldpcstat.code_design.floor_prices import FloorPrices
from ldpcstat.code_design.lift_attempts import choose_shifts
from ldpcstat.code_design.reciprocal_channel import erases_only
from ldpcstat.codes import Protograph
from ldpcstat.codes.shifts import Shifts
from ldpcstat.finite_length.scaling_law import Waterfall
from ldpcstat.solver.model import Model

_EDGE_PRICE = 0.05
"""Of an edge for each sent bit, in the logarithm of the noise: about 0.2 dB. Denser codes have
wider waterfalls, and more short cycles."""
_ERRORS_LEFT = 0.05
"""In a frame, over the frame error rate. It is low so that the last errors must fade quickly."""
_MIN_TARGET_BER = 1e-12
_MAX_ANNEALING_ITERATIONS = 60
_SHORT_SEARCH_MOVES = 4_000
_LONG_SEARCH_MOVES = 70_000
_SHORT_SEARCHES, _LONG_SEARCHES = 200, 16
_SHAPES_KEPT = 10
_SNAPSHOTS = 10
"""So many of a search's matrices have their distance bounded."""
_DEGREE_FOUR_FER, _DEGREE_FOUR_CREDIT = 1e-6, 0.075
"""Message bits of degree 4 cost 0.2 dB and more edges, and lower the floor a hundredfold."""
_USUAL_WORK = 24 * 50
"""Sent columns times iterations. Where that is higher, a search makes fewer moves."""
_LIFT_WORK = 2e9


class DesignTarget(NamedTuple):
    """What `construct` was asked for."""

    channel: Channel
    length: int
    iterations: int
    flooding_iterations: int
    """Those that do the same work with the flooding schedule, which the predictions assume."""
    fer: float
    max_edges: int
    seed: int
    effort: float
    jobs: int


class Candidate(NamedTuple):
    shape: BaseShape
    base: Integers
    predicted_noise: float
    """At the target's frame error rate, or 0 if there is no prediction."""
    floor_price: float
    """What its likely floor is worth, in the noise coordinate."""

    @property
    def protograph(self) -> Protograph:
        return _protograph(self.shape, self.base)

    @property
    def has_free_shift(self) -> Flags:
        """For each block. The others make encoding linear."""
        return np.asarray(_fixed_shifts(self.shape) == UNSET)


class _AnnealingRun(NamedTuple):
    shape: BaseShape
    guards_staircase: bool = False
    """Whether every other column of the staircase must also be in a check outside the core."""
    min_degree: int = 3
    """Of a message bit within the core. Its columns of degree 2 are then the staircase alone, which
    has no cycle."""
    start: Integers | None = None


def find_candidates(shapes: list[BaseShape], target: DesignTarget) -> list[Candidate]:
    """Base matrices, the best first.

    Every shape is annealed briefly, and the best of them for longer. The scaling law then ranks
    what those found.
    """
    floor_prices = FloorPrices(target.length, target.fer)
    short_runs = _short_runs(shapes, target)
    short_results = _anneal_all(short_runs, target, _SHORT_SEARCH_MOVES, stage=0)
    long_runs = _long_runs(short_runs, short_results, floor_prices)
    long_results = _anneal_all(long_runs, target, _LONG_SEARCH_MOVES, stage=1)

    def best_of(result: tuple[_AnnealingRun, list[ScoredBase]]) -> Candidate:
        run, visited = result
        snapshots = visited[: max(2, min(_SNAPSHOTS, round(4 * _SNAPSHOTS * target.effort)))]
        prices = [floor_prices.of_base(run.shape, scored.base) for scored in snapshots]
        best = int(np.argmin(np.add(prices, [scored.cost for scored in snapshots])))
        base = snapshots[best].base
        price = prices[best] - _DEGREE_FOUR_CREDIT * (run.min_degree > 3)
        return Candidate(run.shape, base, _predicted_noise(run.shape, base, target), price)

    results = [pair for pair in zip(long_runs, long_results, strict=True) if pair[1]]
    candidates = []
    for candidate in in_order(best_of, results, target.jobs):
        candidates.append(candidate)
        progress.report(f"step 3 of 6: predicting, {len(candidates)} of {len(results)}")
    return sorted(candidates, key=lambda candidate: _cost(candidate, target))


def lift_candidate(candidate: Candidate, target: DesignTarget, number: int) -> Protograph:
    """The candidate with shifts for girth 6. Each `number` gives other shifts.

    A higher girth would be bought with cycles of a lower ACE, which gives higher floors.
    """
    shape = candidate.shape
    lifting = target.length // shape.sent_columns
    table = choose_shifts(
        candidate.base,
        lifting,
        girth=6,
        work=_LIFT_WORK,
        generator=stream(target.seed, MATRIX, number),
        unsent=range(shape.unsent_columns),
        fixed=_fixed_shifts(shape),
        max_girth=6,
    )
    return _protograph(shape, candidate.base, Shifts(table[None], lifting))


def _short_runs(shapes: list[BaseShape], target: DesignTarget) -> list[_AnnealingRun]:
    """Each shape with its variants, or at a low effort an even choice of them."""
    runs = [_AnnealingRun(shape) for shape in shapes]
    runs += [_AnnealingRun(it, guards_staircase=True) for it in shapes if it.has_degree_one_bits]
    if target.fer < _DEGREE_FOUR_FER:
        runs += [_AnnealingRun(it, min_degree=4) for it in shapes if it.core_rows > 4]
    count = min(len(runs), max(_LONG_SEARCHES, round(_SHORT_SEARCHES * target.effort)))
    return [runs[place] for place in np.linspace(0, len(runs) - 1, count).round().astype(int)]


def _long_runs(
    runs: list[_AnnealingRun], results: list[list[ScoredBase]], floor_prices: FloorPrices
) -> list[_AnnealingRun]:
    """Runs that go on from the best results of the short ones."""
    finished = [(run, visited[0]) for run, visited in zip(runs, results, strict=True) if visited]
    finished.sort(key=lambda pair: pair[1].cost + floor_prices.early(pair[0].shape, pair[1].base))
    ranked = [run._replace(start=best.base) for run, best in finished]
    denser = [run for run in ranked if run.min_degree > 3][: _SHAPES_KEPT // 2]
    kept = (denser + [run for run in ranked if run.min_degree == 3])[:_SHAPES_KEPT]
    return list(islice(cycle(kept), _LONG_SEARCHES))


def _anneal_all(
    runs: list[_AnnealingRun], target: DesignTarget, usual_moves: int, stage: int
) -> list[list[ScoredBase]]:
    iterations = min(target.flooding_iterations, _MAX_ANNEALING_ITERATIONS)
    goal = AnnealingGoal(
        only_erases=erases_only(target.channel),
        iterations=iterations,
        target_ber=max(_MIN_TARGET_BER, _ERRORS_LEFT * min(target.fer, 1e-3) / target.length),
        edge_price=_EDGE_PRICE,
        min_counted_degree=2,
    )

    def anneal_one(number: int) -> list[ScoredBase]:
        run = runs[number]
        cheapness = min(2, _USUAL_WORK / (run.shape.sent_columns * iterations))
        return anneal(
            _search_space(run, target),
            goal,
            moves=round(usual_moves * target.effort * cheapness) + 100,
            generator=stream(target.seed, SEARCH, stage, number),
            start=run.start,
            first_temperature=HOT / (1 + stage),
        )

    results = []
    for visited in in_order(anneal_one, range(len(runs)), target.jobs):
        results.append(visited)
        progress.report(f"step {stage + 1} of 6: annealing, {len(results)} of {len(runs)}")
    return results


def _fixed_shifts(shape: BaseShape) -> Integers:
    """The shifts of the parity columns, which make encoding linear. The rest are `UNSET`."""
    shifts = np.full((shape.rows, shape.columns), UNSET)
    parity = shifts[:, shape.message_columns :]
    core = shape.core_rows
    rows = np.arange(shape.rows)
    parity[[0, core // 2, core - 1], 0] = 1, 0, 1  # the outer two cancel in the sum of the rows
    parity[rows[1:], rows[1:]] = 0  # the diagonal
    parity[rows[: core - 1], rows[1:core]] = 0  # the staircase above it
    return shifts


def _search_space(run: _AnnealingRun, target: DesignTarget) -> BaseMatrixSpace:
    shape = run.shape
    min_entries = (_fixed_shifts(shape) != UNSET).astype(np.int64)
    max_entries = min_entries.copy()
    max_entries[:, : shape.message_columns] = 1
    max_entries[shape.core_rows :, : shape.message_columns + shape.core_rows] = 1
    columns = np.arange(shape.columns)
    min_degrees = np.outer([run.min_degree] * 2, columns < shape.message_columns)
    if run.guards_staircase:
        min_degrees[0, shape.message_columns :][2 : shape.core_rows : 2] = 3
    return BaseMatrixSpace(
        max_edges=target.max_edges * shape.sent_columns // target.length,
        core_rows=shape.core_rows,
        min_entries=min_entries,
        max_entries=max_entries,
        min_degrees=min_degrees,
        is_sent=(columns >= shape.unsent_columns).astype(float),
    )


def _protograph(shape: BaseShape, base: Integers, shifts: Shifts | None = None) -> Protograph:
    return Protograph(base, range(shape.unsent_columns), name="the constructed code", shifts=shifts)


def _predicted_noise(shape: BaseShape, base: Integers, target: DesignTarget) -> float:
    noise = 0.0
    with suppress(LdpcstatError), progress.listening(lambda _: None):
        law = Waterfall(Model(_protograph(shape, base), target.channel, 1e-4))
        noise = law.noise(target.fer, target.length, target.flooding_iterations)
    return noise


def _cost(candidate: Candidate, target: DesignTarget) -> float:
    """The price of its edges and its floor, less the noise that it bears."""
    if not candidate.predicted_noise:
        return math.inf
    price = _EDGE_PRICE * candidate.base.sum() / candidate.shape.sent_columns
    return float(
        price + candidate.floor_price - target.channel.coordinate(candidate.predicted_noise)
    )
