"""Count all sets of a kind, for one weight after another, within a budget and on several cores."""

import math
from contextlib import closing
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.threads import in_order
from ldpcstat.error_floor.automorphisms import Symmetry
from ldpcstat.error_floor.clusters import (
    CODEWORD,
    MAX_MEMBERS,
    STEPS_A_SECOND,
    TRAPPING_SET,
    Clusters,
    Goal,
)
from ldpcstat.error_floor.graph import Columns, TannerGraph, has_four_cycles

_PART_SECONDS = 0.25
_BRANCHES_A_PART = 24
_USUAL_GROWTH = 2.5
_NAMES = "codewords", "stopping sets", "trapping sets"


class Tally(NamedTuple):
    """The sets up to one weight."""

    counts: Integers
    """By weight, unsatisfied checks and kind of absorption, with all images under the symmetry."""
    sets: list[Columns]
    """At least one of each orbit, if `has_all_sets`."""
    has_all_sets: bool


class Census:
    """`tally` holds all sets up to the weight `reached`. Seconds are counted from steps."""

    def __init__(
        self,
        graph: TannerGraph,
        symmetry: Symmetry,
        kind: int,
        jobs: int,
        *,
        max_unsatisfied: int = 0,
        kept: int = 64,
    ) -> None:
        self._graph, self._jobs, self._kept = graph, jobs, kept
        self._goal = Goal(
            kind=kind,
            max_weight=0,
            max_steps=0,
            max_unsatisfied=max_unsatisfied,
            has_four_cycles=has_four_cycles(graph),
        )
        self._orbits = symmetry.firsts
        degrees = np.diff(graph.column_starts).astype(np.int64)
        is_banned = (degrees < 2) & (kind == TRAPPING_SET)
        self._banned = np.flatnonzero(is_banned)
        # Heavy columns go first: few sets have them, and later searches are spared their branches.
        columns = np.lexsort((self._orbits, -degrees))
        self._columns = columns[~is_banned[columns]]
        self._starts = np.flatnonzero(np.diff(self._orbits[self._columns], prepend=-1, append=-1))
        self._heaviest = int(graph.weights.sum())
        self.reached = -1
        self.tally = Tally(np.zeros((1, max_unsatisfied + 1, 3), np.int64), [], True)
        self.partial: Tally | None = None
        """What was found at the next weight, if the budget ended there."""
        self._costs: list[float] = []
        self._branches = np.zeros(1, np.int64)

    def seconds_for(self, weight: int) -> float:
        """A forecast for one search up to this weight, from the growth over the last two."""
        if weight > MAX_MEMBERS:
            return math.inf
        if len(self._costs) < 3:
            return 0.0
        growth = max(1.0, math.sqrt(self._costs[-1] / self._costs[-3]))
        if self._costs[-1] < 1e-3:  # the search has hardly begun to branch
            growth = max(growth, _USUAL_GROWTH)
        return float(self._costs[-1] * growth ** min(weight - self.reached, 40))

    def advance(self, weight: int, budget: float, until: float = math.inf) -> float:
        """Towards this weight while the next fits the budget, or `until` so many are listed."""
        spent = 0.0
        while self.reached < min(weight, self._heaviest) and len(self.tally.sets) < until:
            if self.seconds_for(self.reached + 1) > budget - spent:
                break
            spent += self.search(self.reached + 1, budget - spent)
            if self.partial:
                break
        return spent

    @property
    def has_seen_all(self) -> bool:
        return self.reached >= self._heaviest

    def search(self, weight: int, budget: float) -> float:
        """Go on to this weight, unless that takes more seconds. Returns the seconds spent."""
        parts, depth = self._split(min(self.seconds_for(weight), budget))
        goal = self._goal._replace(
            max_weight=weight,
            max_steps=int(budget * STEPS_A_SECOND),
            split_depth=depth,
            parts=parts,
        )
        counts = np.zeros(1, np.int64)
        sets: list[Columns] = []
        branches = np.zeros(1, np.int64)
        seconds, done, has_all_sets = 0.0, 0, True
        goals = (goal._replace(part=part) for part in range(parts))
        with closing(in_order(self._search_part, goals, self._jobs)) as results:
            for found in results:
                seconds += found.steps / STEPS_A_SECOND
                counts = counts + found.counts
                is_shared = (np.arange(len(found.branches)) <= depth) & (done > 0)
                branches = branches + np.where(is_shared, 0, found.branches)
                if len(sets) < self._kept:
                    sets += found.sets
                has_all_sets &= found.has_kept_all and len(sets) < self._kept
                done += found.is_complete
                progress.report(f"{_NAMES[goal.kind]} up to {weight}: {done / parts:.0%}")
                if seconds > budget or not found.is_complete:
                    break
        members = np.arange(counts.shape[-1]).clip(min=1)
        if done < parts:
            self.partial = Tally((counts // members).sum(axis=-1), sets, False)
            return seconds
        # A sum of two lighter codewords is met from only some of its members.
        assert goal.kind == CODEWORD or not (counts % members).any()
        self.tally, self.partial = Tally((counts // members).sum(axis=-1), sets, has_all_sets), None
        # Costs at the weights that were passed over are filled in, to keep the growth right.
        cost = max(seconds, 1e-7)
        earlier = self._costs[-1] if self._costs else cost
        self._costs += np.geomspace(earlier, cost, weight - self.reached + 1)[1:].tolist()
        self.reached, self._branches = weight, branches
        return seconds

    def _split(self, seconds: float) -> tuple[int, int]:
        """The number of parts, and the depth that has enough branches to share among them."""
        most = int(self._branches.max()) // _BRANCHES_A_PART
        parts = min(math.ceil(seconds / _PART_SECONDS), most)
        if parts <= 1:
            return 1, -1
        return parts, int((self._branches >= parts * _BRANCHES_A_PART).argmax())

    def _search_part(self, goal: Goal) -> Clusters:
        search = Clusters(self._graph, goal, self._orbits, self._kept)
        return search.from_each_orbit(self._columns, self._starts, self._banned)
