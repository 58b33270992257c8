"""A quick look at the sets that a decoder fails on, for comparing codes. Nothing is confirmed."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ldpcstat.codes.shifts import next_in_circulant
from ldpcstat.error_floor.automorphisms import Symmetry
from ldpcstat.error_floor.confirmation import heaviest_seen
from ldpcstat.error_floor.graph import Columns
from ldpcstat.error_floor.rounds import SampledRound
from ldpcstat.error_floor.set_list import SetList
from ldpcstat.error_floor.trial import Trial

_ROUNDS = 2
_HEAVIEST = 40
_SEED_SECONDS_A_FRAME = 4e-5


class Survey(NamedTuple):
    sets: dict[Columns, float]
    """One set of each orbit, with the orbit's error rate, the heaviest first."""
    seconds: float

    @property
    def rate(self) -> float:
        """It lacks the many sets that are too light to be found, and so is too low."""
        return sum(self.sets.values())

    @property
    def heaviest(self) -> list[Columns]:
        return list(self.sets)[:_HEAVIEST]


def survey(
    trial: Trial, frames: int, generator: np.random.Generator, known: Iterable[Columns] = ()
) -> Survey:
    """Of a quasi-cyclic code, in a few rounds of so many frames. It also tries the `known` sets."""
    found = _new_list(trial, generator)
    found.add(known)
    found.seed(trial, count=frames // 12, seconds=frames * _SEED_SECONDS_A_FRAME)
    for _ in range(_ROUNDS):
        found.explore(trial, frames, learned=frames // 30)
    found.sample(trial, found.mixture(frames, tries_new=True))
    sampled = found.sample(trial, found.mixture(2 * frames, tries_new=False))
    return _weighed(sampled, heaviest_seen(sampled.failures.weights), found.seconds)


def glance(trial: Trial, frames: int, generator: np.random.Generator) -> Survey:
    """Far cheaper, and enough to notice a small set that spoils a code."""
    found = _new_list(trial, generator)
    found.grow(trial, count=frames // 12, seconds=frames * _SEED_SECONDS_A_FRAME)
    sampled = found.sample(trial, found.mixture(frames, tries_new=True))
    return _weighed(sampled, heaviest=math.inf, seconds=found.seconds)


def _new_list(trial: Trial, generator: np.random.Generator) -> SetList:
    code = trial.setting.code
    assert code.shifts and code.shifts.lifting
    width = code.matrix.shape[1]
    symmetry = Symmetry(width, [next_in_circulant(np.arange(width), code.shifts.lifting)])
    return SetList(trial.setting, symmetry, generator, jobs=1)


def _weighed(sampled: SampledRound, heaviest: float, seconds: float) -> Survey:
    orbits = sampled.mixture.orbits
    rates = sampled.rates_by_orbit(heaviest)
    sets = {
        tuple(np.sort(orbits[index].images[0]).tolist()): float(rates[index])
        for index in (-rates).argsort(kind="stable")
        if rates[index] and orbits[index].sent_bits
    }
    return Survey(sets, seconds)
