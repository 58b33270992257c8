"""A list of harmful sets, which grows from the decoder's own failures and adapts its tilts."""

import copy
from collections.abc import Iterable
from contextlib import closing
from itertools import chain, zip_longest

import numpy as np
from scipy.special import ndtri

from ldpcstat._support.arrays import Flags, Integers
from ldpcstat._support.threads import in_order
from ldpcstat.error_floor.automorphisms import Symmetry
from ldpcstat.error_floor.cells import TILTS
from ldpcstat.error_floor.census import Census
from ldpcstat.error_floor.clusters import CODEWORD, STOPPING_SET, TRAPPING_SET
from ldpcstat.error_floor.culprits import MAX_SIZE, culprits
from ldpcstat.error_floor.graph import Columns, tanner_graph, unsatisfied_checks
from ldpcstat.error_floor.growth import Grower
from ldpcstat.error_floor.light_sets import LightSets
from ldpcstat.error_floor.mixture import Mixture, Orbit
from ldpcstat.error_floor.rounds import SampledRound
from ldpcstat.error_floor.trial import Setting, Trial
from ldpcstat.simulation.noise import Singles

_FAILING = 0.25
"""The share of a set's frames that its tilt should make fail."""
_LONGEST_STEP, _FEW_BITS = 0.15, 16
"""A set with fewer bits may need a far stronger tilt, and takes longer steps."""
_SINGLE_TILTS = 1.0, 2.2
"""One bit must outvote saturated checks alone, which takes a tilt that no other set needs."""
_FRAMES_ON_TRIAL = 12
_ROUNDS_ON_TRIAL = 3
"""A set that has never failed is tried so often, with a stronger tilt each time."""
_UNTILTED_SHARE = 0.02
_FLATTENING = 0.6
"""Frames go to a set in proportion to this power of its share."""
_MAX_ORBITS = 4000
_ENTRIES_AN_EDGE, _MAX_ENTRIES = 400, 8_000_000
"""Limits on the columns of all images in a mixture, which each failure must be summed over."""
_MAX_KEPT_ENTRIES = 40_000_000
_SEED_SIZES = range(2, 29)
_SMALL = 10
_STOPPING_EFFORT = 8
_MARGIN = 8
"""Codewords that are up to this much heavier than the lightest become seeds."""
_UNTILTED = Orbit(key=0, images=np.zeros((1, 0), np.int32), sent_bits=0, tilt=0.0)


class SetList:
    """All its randomness comes from `generator`, so two lists with others are independent."""

    def __init__(
        self, setting: Setting, symmetry: Symmetry, generator: np.random.Generator, jobs: int
    ) -> None:
        self._setting, self._symmetry, self._generator, self._jobs = (
            setting,
            symmetry,
            generator,
            jobs,
        )
        self._copies = setting.code.copies
        self._graph = tanner_graph(setting.code.matrix, self._copies)
        self._max_entries = min(_ENTRIES_AN_EDGE * len(self._graph.row_columns), _MAX_ENTRIES)
        self._max_entries = max(self._max_entries, _MAX_ENTRIES // 8)
        self.orbits: dict[int, Orbit] = {}
        self.seconds = 0.0
        self._is_guessed = False

    def seed(self, trial: Trial, count: int, seconds: float) -> None:
        """Add single bits, light words and grown sets. `seconds` is for the search of each."""
        matrix = self._setting.code.matrix
        kinds = np.stack([matrix.column_degrees, self._copies], axis=1)
        for degree, copies in np.unique(kinds[self._copies > 0], axis=0).tolist():
            alike = np.flatnonzero((kinds == (degree, copies)).all(axis=1))
            for number, tilt in enumerate(_SINGLE_TILTS):
                key = -1 - int(alike[0]) * len(_SINGLE_TILTS) - number
                self.orbits.setdefault(key, Orbit(key, alike[:, None], copies, tilt))
        words = self._light(CODEWORD, seconds, known=[])
        self.add(words[: count // 4])
        if trial.only_erases:  # no tilt leads to another stopping set, so all rests on this search
            self.add(self._light(STOPPING_SET, _STOPPING_EFFORT * seconds, known=words)[:count])
        else:
            self.add(self.small_sets(seconds / 2, max_unsatisfied=3), most=count // 2)
        self.grow(trial, count, seconds)

    def grow(self, trial: Trial, count: int, seconds: float) -> None:
        """Add the best of sets that are grown at random."""
        grower, generator = Grower(self._setting.code.matrix, self._copies), self._generator
        pilot = grower.grow(generator, 64, _SEED_SIZES[-1])
        trials = min(int(64 * seconds / max(pilot.seconds, 1e-5)), 100_000) + 64
        grown = grower.grow(generator, trials, _SEED_SIZES[-1], by_parity=not trial.only_erases)
        self.seconds += grown.seconds
        ranked = [self._distinct(grower.best(grown, size, count // 4)) for size in _SEED_SIZES]
        in_turns = filter(None, chain.from_iterable(zip_longest(*ranked)))
        self.add(map(grower.completed, in_turns), most=count)

    def _light(self, kind: int, seconds: float, known: list[Columns]) -> list[Columns]:
        """The lightest sets of a kind: by a census as far as that gets, and then at random."""
        census = Census(self._graph, self._symmetry, kind, self._jobs, kept=_MAX_ORBITS)
        self.seconds += census.advance(MAX_SIZE, seconds / 2, until=_MAX_ORBITS // 20)
        seed = int(self._generator.integers(2**62))
        light = LightSets(
            self._setting.code.matrix, self._copies, self._symmetry, kind, seed, _MARGIN
        )
        light.add(sorted([*census.tally.sets, *known], key=len))
        self.seconds += light.search(seconds, self._jobs)
        return light.lightest_first()

    def small_sets(self, seconds: float, max_unsatisfied: int) -> list[Columns]:
        """All small trapping sets that a census reaches, the likely worst first."""
        graph = self._graph._replace(weights=np.ones_like(self._graph.weights))
        census = Census(
            graph,
            self._symmetry,
            TRAPPING_SET,
            self._jobs,
            max_unsatisfied=max_unsatisfied,
            kept=_MAX_ORBITS,
        )
        self.seconds += census.advance(_SMALL, seconds, until=_MAX_ORBITS // 4)
        sets = self._distinct(census.tally.sets)
        return sorted(sets, key=lambda it: len(it) + 2 * len(unsatisfied_checks(graph, it)))

    def _distinct(self, sets: list[Columns]) -> list[Columns]:
        return list({self._symmetry.key(columns): columns for columns in sets}.values())

    def add(self, sets: Iterable[Columns], most: int = _MAX_ORBITS) -> None:
        entries = 0
        for columns in sets:
            key, sent_bits = self._symmetry.key(columns), int(self._copies[list(columns)].sum())
            if key in self.orbits or not sent_bits or len(columns) > MAX_SIZE:
                continue
            # The tilt 1/2 suits a codeword, and each unsatisfied check calls for more.
            unsatisfied = len(unsatisfied_checks(self._graph, columns))
            tilt = min(0.47 + 0.25 * unsatisfied / len(columns), 0.9)
            self.orbits[key] = Orbit(key, self._symmetry.orbit(columns), sent_bits, tilt)
            entries += self.orbits[key].images.size
            most -= 1
            self.seconds += 1e-4
            if not most or entries > self._max_entries:
                return

    def learn_from(self, trial: Trial, llrs: Singles) -> None:
        """Add the sets of these failed frames."""
        size = min(64, trial.setting.batch)
        starts = range(0, len(llrs), size)
        parts = zip(starts, self._generator.spawn(len(starts)), strict=True)

        def of_part(part: tuple[int, np.random.Generator]) -> tuple[list[Columns], float]:
            return culprits(trial, llrs[part[0] : part[0] + size], part[1])

        with closing(in_order(of_part, parts, self._jobs)) as results:
            for sets, seconds in results:
                self.add(sets)
                self.seconds += seconds

    def take_in(self, other: "SetList") -> None:
        for key, orbit in other.orbits.items():
            own = self.orbits.get(key)
            if own is None or (orbit.share or 0) > (own.share or 0):
                self.orbits[key] = copy.copy(orbit)

    def move_to(self, trial: Trial) -> None:
        """At another level, guess each share from how rare its tilt is there."""
        for orbit in self.orbits.values():
            if not orbit.share and orbit.sent_bits <= _SMALL:  # it gains as the noise falls
                orbit.rounds = min(orbit.rounds, _ROUNDS_ON_TRIAL - 1)
            if orbit.share is not None:
                rarity = orbit.sent_bits * trial.cells.rarities[orbit.tilt_index]
                orbit.share = len(orbit.images) * orbit.failing * float(np.exp(-rarity))
        self._is_guessed = True

    def explore(self, trial: Trial, frames: int, learned: int) -> None:
        """One round, after which tilts and shares adapt, and so many failures add their sets."""
        sampled = self.sample(trial, self.mixture(frames, tries_new=True))
        failures = sampled.failures
        weights = failures.weights * np.where(failures.in_message, sampled.message_boost, 1)
        # The heaviest failures are those that the list covers worst.
        heaviest = (-weights).argsort(kind="stable")[:learned]
        if len(heaviest):
            self.learn_from(trial, sampled.llrs(heaviest))
        self._forget()

    def sample(self, trial: Trial, mixture: Mixture, lists: Flags | None = None) -> SampledRound:
        sampled = SampledRound(trial, mixture, self._generator, self._jobs, lists)
        self.seconds += sampled.seconds
        self._adapt(sampled)
        return sampled

    def mixture(self, frames: int, tries_new: bool) -> Mixture:
        """The untilted frames come first, and keep every weight finite."""
        on_trial = [it for it in self.orbits.values() if _is_on_trial(it)] if tries_new else []
        known = [it for it in self.orbits.values() if it.share]
        known.sort(key=lambda orbit: -(orbit.share or 0))
        on_trial.sort(key=lambda orbit: orbit.rounds)
        room = frames * 2 // 3 if known else frames
        on_trial = self._fitting(on_trial[: room // _FRAMES_ON_TRIAL])
        left = frames - _FRAMES_ON_TRIAL * len(on_trial)
        known = self._fitting(known[: left // 6])
        parts = np.array([orbit.share for orbit in known], float)
        parts = (parts / parts.max(initial=1e-300)) ** _FLATTENING
        parts = (left * parts / max(parts.sum(), 1)).round()
        counts = [
            _UNTILTED_SHARE * frames + 1,
            *parts.clip(min=1),
            *[_FRAMES_ON_TRIAL] * len(on_trial),
        ]
        return Mixture([_UNTILTED, *known, *on_trial], np.array(counts, np.int64), self._copies)

    def _fitting(self, orbits: list[Orbit]) -> list[Orbit]:
        entries = np.cumsum([orbit.images.size for orbit in orbits])
        return orbits[: min(_MAX_ORBITS, 1 + int(entries.searchsorted(self._max_entries)))]

    def _adapt(self, sampled: SampledRound) -> None:
        """Move each tilt by the standard deviations that lie between its failures and the aim."""
        mixture, cells = sampled.mixture, sampled.trial.cells
        failed: Integers = np.bincount(sampled.failures.drawn, minlength=len(mixture.orbits))
        failing = (failed + 2 * _FAILING) / (mixture.frames + 2)
        deviations = ndtri(_FAILING) - ndtri(failing)
        shares = (sampled.shares[0] + sampled.message_boost * sampled.shares[1]) / 2
        if self._is_guessed:  # sets that were left out must not outrank those that were measured
            guessed = sum(orbit.share or 0 for orbit in mixture.orbits)
            for orbit in self.orbits.values():
                orbit.share = orbit.share and orbit.share * shares.sum() / (guessed or 1)
            self._is_guessed = False
        for index, orbit in enumerate(mixture.orbits[1:], start=1):
            spread = cells.deviations[orbit.tilt_index] * orbit.sent_bits**0.5
            longest = _LONGEST_STEP * max(_FEW_BITS / orbit.sent_bits, 1) ** 0.5
            step = np.clip(1.3 * deviations[index] / max(spread, 1e-9), -longest, longest)
            orbit.tilt = float(np.clip(orbit.tilt + step, TILTS[1], TILTS[-1]))
            orbit.rounds += 1
            if failed[index] or orbit.share:
                share = float(shares[index])
                orbit.share = (orbit.share + share) / 2 if orbit.share else share
                orbit.failing = _FAILING
            else:
                orbit.share = 0.0

    def _forget(self) -> None:
        """Keep the memory bounded, at the cost of the lightest sets."""
        ranked = sorted(
            self.orbits.values(), key=lambda it: (not _is_on_trial(it), -(it.share or 0))
        )
        entries = np.cumsum([orbit.images.size for orbit in ranked])
        for orbit in ranked[int(entries.searchsorted(_MAX_KEPT_ENTRIES)) :]:
            del self.orbits[orbit.key]


def _is_on_trial(orbit: Orbit) -> bool:
    return not orbit.share and orbit.rounds < _ROUNDS_ON_TRIAL
