"""Random searches for the lightest codewords and the smallest stopping sets.

Both start from small sets with few unsatisfied checks, of which light words are mostly made. Belief
propagation is told that those bits are 1, and its answer ranks the other columns, after Declercq
and Fossorier (2008). Elimination in that order gives codewords, and peeling gives stopping sets.
"""

import threading
from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from itertools import count

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.random import SEARCH, stream
from ldpcstat._support.threads import in_order
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.decoding.floating_point import FloatingPointDecoder
from ldpcstat.decoding.specification import DecoderSpec
from ldpcstat.error_floor.automorphisms import Symmetry
from ldpcstat.error_floor.clusters import (
    CODEWORD,
    MAX_MEMBERS,
    STEPS_A_SECOND,
    STOPPING_SET,
    Clusters,
    Goal,
)
from ldpcstat.error_floor.graph import Columns, checks_met, has_four_cycles, tanner_graph
from ldpcstat.error_floor.growth import Grower
from ldpcstat.error_floor.information_sets import MAX_SUSPECTS, light_codewords
from ldpcstat.error_floor.peeling import minimal_stopping_sets

_TRIALS = 200
"""Sets that are grown for one batch, of which the best few of each size are taken."""
_SIZES = range(2, 17)
_EACH_SIZE = 8
_BATCHES_A_ROUND = 4
"""The batches of a round all start from the lightest weight before it, on any number of cores."""
_IMPULSE = -30.0
_PRIORS = 1.4, 3.2
_ITERATIONS = 4, 13
_EDGE_UPDATES_A_SECOND = 2e9
_SECONDS_A_COLUMN = 2e-8
_COMPLETION_STEPS = 150_000
_COMPLETED_EVERY = 16
"""One batch of stopping sets in so many is by branch and bound, which is slower."""
_MAX_ORBITS = 5000
_NONE_YET = 10**9


class LightSets:
    """The lightest sets of one kind that were found so far, and how often each orbit was met."""

    def __init__(
        self,
        matrix: ParityCheck,
        weights: Integers,
        symmetry: Symmetry,
        kind: int,
        seed: int,
        margin: int = 0,
    ) -> None:
        self._matrix, self._symmetry, self._kind = matrix, symmetry, kind
        self._graph = tanner_graph(matrix, weights)
        self._has_four_cycles = has_four_cycles(self._graph)
        self._grower = Grower(matrix, weights)
        self._stream = partial(stream, seed, SEARCH, kind)
        self._batches = count()
        self._per_thread = threading.local()
        self.weight = _NONE_YET
        self.orbits: dict[int, Columns] = {}
        self.hits: Counter[int] = Counter()
        self._margin = margin
        self._near: dict[int, Columns] = {}
        """Those that were within the margin of the lightest, when they were found."""

    def lightest_first(self) -> list[Columns]:
        return sorted(self._near.values(), key=self._weight_of)

    def _weight_of(self, columns: Columns) -> int:
        return int(self._graph.weights[list(columns)].sum())

    @property
    def multiplicity(self) -> int:
        return sum(len(self._symmetry.orbit(columns)) for columns in self.orbits.values())

    def add(self, sets: Iterable[Columns]) -> None:
        """Each is checked against the matrix."""
        met: set[int] = set()
        for columns in sets:
            weight = self._weight_of(columns)
            if weight > self.weight + self._margin or not self._is_of_its_kind(columns):
                continue
            key = self._symmetry.key(columns)
            if self._margin:
                self._near[key] = columns
            if weight < self.weight:
                self.weight, self.orbits, met = weight, {}, set()
                self.hits.clear()
            if weight == self.weight and (key in self.orbits or len(self.orbits) < _MAX_ORBITS):
                self.orbits.setdefault(key, columns)
                met.add(key)
        self.hits.update(met)

    def _is_of_its_kind(self, columns: Columns) -> bool:
        _, degrees = checks_met(self._graph, columns)
        return not (degrees % 2 if self._kind == CODEWORD else degrees == 1).any()

    def search(self, budget: float, jobs: int) -> float:
        """Whole rounds, until these seconds are spent. Returns the seconds."""
        batch = self._codewords if self._kind == CODEWORD else self._stopping_sets
        what = "codeword" if self._kind == CODEWORD else "stopping set"
        spent = 0.0
        while spent < budget:
            numbers = [next(self._batches) for _ in range(_BATCHES_A_ROUND)]
            with closing(in_order(partial(batch, self.weight), numbers, jobs)) as results:
                for sets, seconds in results:
                    self.add(sets)
                    spent += seconds
            if self.orbits:
                progress.report(f"the lightest {what} so far has weight {self.weight}")
        return spent

    def _seeds(self, generator: np.random.Generator, sizes: range) -> tuple[list[Columns], float]:
        grown = self._grower.grow(generator, _TRIALS, sizes[-1], by_parity=self._kind == CODEWORD)
        seeds = [seed for size in sizes for seed in self._grower.best(grown, size, _EACH_SIZE)]
        seeds += [
            (column,) for column in generator.integers(self._matrix.shape[1], size=2).tolist()
        ]
        return [self._grower.completed(seed) for seed in seeds], grown.seconds + 1e-3

    def _suspects(self, generator: np.random.Generator) -> tuple[Integers, float]:
        """A row of columns for each impulse, from the one that is likeliest to be 1."""
        seeds, seconds = self._seeds(generator, _SIZES)
        width = self._matrix.shape[1]
        priors = generator.uniform(*_PRIORS, (len(seeds), 1))
        llrs = priors * generator.uniform(0.9, 1.1, (len(seeds), width)) * self._graph.weights
        for row, seed in zip(llrs, seeds, strict=True):
            row[list(seed)] = _IMPULSE
        if not hasattr(self._per_thread, "decoder"):
            self._per_thread.decoder = FloatingPointDecoder(self._matrix, DecoderSpec(), False)
        iterations = int(generator.integers(*_ITERATIONS))
        odds = self._per_thread.decoder.decode(llrs.astype(np.float32), iterations).beliefs
        suspects = np.ascontiguousarray(odds.argsort(axis=1, kind="stable")[:, :MAX_SUSPECTS])
        updates = len(self._matrix.rows) * iterations
        seconds += len(seeds) * (updates / _EDGE_UPDATES_A_SECOND + width * _SECONDS_A_COLUMN)
        return suspects, seconds

    def _codewords(self, max_weight: int, batch: int) -> tuple[list[Columns], float]:
        suspects, seconds = self._suspects(self._stream(batch))
        found, eliminating = light_codewords(self._graph, suspects, max_weight, self._margin)
        return found, seconds + eliminating

    def _stopping_sets(self, max_weight: int, batch: int) -> tuple[list[Columns], float]:
        generator = self._stream(batch)
        if batch % _COMPLETED_EVERY:
            suspects, seconds = self._suspects(generator)
            sets, peeling = minimal_stopping_sets(self._graph, suspects)
            return sorted(sets, key=len), seconds + peeling
        max_weight = min(max_weight + self._margin // 4, MAX_MEMBERS // 2)
        sizes = range(max(1, max_weight // 3), max(2, max_weight - 2))
        seeds, seconds = self._seeds(generator, sizes)
        seeds = [seed for seed in seeds if len(seed) < MAX_MEMBERS]
        padded = np.full((len(seeds), max(map(len, seeds))), -1)
        for row, seed in zip(padded, seeds, strict=True):
            row[: len(seed)] = seed
        goal = Goal(
            kind=STOPPING_SET,
            max_weight=max_weight,
            max_steps=_COMPLETION_STEPS,
            has_four_cycles=self._has_four_cycles,
        )
        search = Clusters(self._graph, goal, np.arange(self._matrix.shape[1]), kept=512)
        sets = search.around(padded).sets
        return sorted(sets, key=len), seconds + search.steps / STEPS_A_SECOND
