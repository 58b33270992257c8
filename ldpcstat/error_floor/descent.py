"""Failures that owe nothing to any list of sets, carried down from a level where they are common.

This is multilevel splitting. A frame is a standard normal number for each sent bit, which gives its
LLR at any noise level. Of the frames that fail at one level, those that also fail at the next are
copied, and wander at random among the failures there. For any two levels,

    P(fail at the lower) / P(fail at the higher) = P(both | higher) / P(both | lower).
"""

import math
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Flags, Floats, Integers
from ldpcstat._support.kernels.jit import long_kernel
from ldpcstat._support.threads import in_order
from ldpcstat.error_floor.trial import Setting, Trial, Verdicts, has_errors
from ldpcstat.simulation.noise import Singles, standard_normals

_START_RATES = 0.02, 0.2
_PROBE_FRAMES = 320
_SURVIVING = 0.35
_MOVES = 8
_THINNED, _FEWEST_WALKERS = 0.4, 256
_ACCEPTED = 0.3
_STRIDES = 0.04, 0.8
_MAX_TRIES = 24
_REACH, _MARKS = 8.0, 2048
"""A table finds a normal number's cell: it has so many marks, up to this far on each side."""


class Walkers(NamedTuple):
    """A row for each frame."""

    normals: Singles
    ancestors: Integers
    """The failure at the first level that it stems from."""


class Descent:
    """`walkers` fail at the level of `trial`, whose error rate is about `rate`."""

    def __init__(
        self, setting: Setting, count: int, generator: np.random.Generator, jobs: int
    ) -> None:
        self._setting, self._count, self._generator, self._jobs = setting, count, generator, jobs
        self._batch = min(setting.batch, 128)
        self._stride, self._step = 0.4, 0.02
        self.seconds, self.rate = 0.0, 1.0
        self._mended = 0.0
        self.trial: Trial | None = None
        self.walkers = Walkers(np.zeros((0, 0), np.float32), np.zeros(0, np.int64))

    @property
    def relative_error(self) -> float:
        """From how unevenly the ancestors have descendants (Chan and Lai, 2013)."""
        shares = np.bincount(self.walkers.ancestors) / len(self.walkers.ancestors)
        return math.sqrt(shares @ shares)

    @property
    def doubt(self) -> float:
        """A further relative error, for a decoder whose failures more noise often mends.

        The formula above then needs walkers to pass between kinds of failure, which they hardly
        do. Its bias is of the second order in the share of such failures, summed over the levels.
        """
        return self._mended**2 / 4

    @property
    def is_thinned(self) -> bool:
        """Whether so few families are left that more walkers would add little."""
        return self.trial is not None and self.relative_error > _THINNED

    def step_towards(self, target: Trial) -> bool:
        """Start, or go one level down. False if no frame fails at any level that is tried."""
        if self.trial is None:
            return self._start(target)
        channel, higher = self._setting.channel, self.trial
        here, goal = channel.coordinate(higher.noise), channel.coordinate(target.noise)
        for _ in range(_MAX_TRIES):
            step = min(self._step, here - goal)
            is_last = here - goal < 1.2 * self._step
            lower = target if is_last else Trial(self._setting, channel.noise(here - step))
            survives = self._fail(lower, self.walkers.normals)
            share = survives.mean()
            wanted = math.log(_SURVIVING) / math.log(min(max(share, 0.01), 0.9))
            if not is_last or wanted < 1:
                self._step = step * min(wanted, 2)
            if share > _SURVIVING / 4:
                break
        else:
            return False
        survivors = self._generator.permutation(np.flatnonzero(survives))
        if self.is_thinned:
            self._count = min(self._count, max(self._count // 2, _FEWEST_WALKERS))
        copied = np.resize(survivors, self._count)
        self.walkers = Walkers(self.walkers.normals[copied], self.walkers.ancestors[copied])
        self.trial = lower
        self._wander(lower)
        at_both = max(float(self._fail(higher, self.walkers.normals).mean()), float(share))
        self.rate *= float(share) / at_both
        self._mended -= math.log(at_both)
        progress.report(f"following failures down to a rate of {self.rate:.1g}")
        return True

    def _start(self, target: Trial) -> bool:
        """Bisect for a level at which plain frames fail often, and collect their failures."""
        channel = self._setting.channel
        low, high, reach = channel.coordinate(target.noise), math.inf, 0.1
        trial, coordinate = target, low
        for _ in range(_MAX_TRIES):
            share = self._fail(trial, self._fresh(_PROBE_FRAMES)).mean()
            if share < _START_RATES[0]:
                low = coordinate
            elif share > _START_RATES[1] and trial is not target and high - low > 1e-4:
                high = coordinate
            else:
                break
            coordinate, reach = min(low + reach, (low + high) / 2), 2 * reach
            trial = Trial(self._setting, channel.noise(coordinate))
        else:
            return False
        failures: list[Singles] = []
        frames = 0
        while sum(map(len, failures)) < self._count:
            normals = self._fresh(8 * self._batch)
            failures.append(normals[self._fail(trial, normals)])
            frames += len(normals)
        normals = np.concatenate(failures)
        self.trial, self.rate = trial, len(normals) / frames
        self.walkers = Walkers(normals[: self._count], np.arange(self._count))
        self._step = 2 / math.sqrt(self._setting.code.length)
        return True

    def _fresh(self, count: int) -> Singles:
        return standard_normals(self._generator, count, self._setting.code.length)

    def _parts(self, count: int) -> list[slice]:
        return [slice(start, start + self._batch) for start in range(0, count, self._batch)]

    def _fail(self, trial: Trial, normals: Singles) -> Flags:
        def decode(part: slice) -> Verdicts:
            return trial.decode(as_columns(trial, normals[part], trial.cells.values))

        with closing(in_order(decode, self._parts(len(normals)), self._jobs)) as results:
            found = [(it.failed, it.seconds) for it in results]
        self.seconds += sum(seconds for _, seconds in found)
        return np.concatenate([failed for failed, _ in found])

    def _wander(self, trial: Trial) -> None:
        parts = self._parts(self._count)
        work = zip(parts, self._generator.spawn(len(parts)), strict=True)
        with closing(in_order(partial(self._wander_part, trial), work, self._jobs)) as results:
            strides, seconds = zip(*results, strict=True)
        self._stride = float(np.mean(strides))
        self.seconds += sum(seconds)

    def _wander_part(
        self, trial: Trial, work: tuple[slice, np.random.Generator]
    ) -> tuple[float, float]:
        """Each move keeps the normal distribution, and is taken if the frame still fails."""
        part, generator = work
        normals, stride, seconds = self.walkers.normals[part], self._stride, 0.0
        for _ in range(_MOVES):
            moved = standard_normals(generator, *normals.shape)
            moved *= np.float32(stride)
            moved += np.float32(math.sqrt(1 - stride**2)) * normals
            failed, _, taken = trial.decode(as_columns(trial, moved, trial.cells.values))
            normals[failed] = moved[failed]
            stride = float(np.clip(stride * math.exp(failed.mean() - _ACCEPTED), *_STRIDES))
            seconds += taken
        return stride, seconds

    def errors_of(self, walkers: Integers) -> tuple[Flags, Flags]:
        """Whether each has an error in the sent bits, and in the message."""
        assert self.trial
        setting, trial = self._setting, self.trial
        llrs = as_columns(trial, self.walkers.normals[walkers], trial.cells.values)
        _, signs, seconds = trial.decode(llrs)
        self.seconds += seconds
        return has_errors(signs, np.flatnonzero(setting.code.judged)), has_errors(
            signs, setting.message
        )


def as_columns(trial: Trial, normals: Singles, of_cells: Singles) -> Singles:
    """For each frame and column, the sum of `of_cells` over the cells of its sent bits."""
    ends = trial.cells.normal_ends
    marks = np.linspace(-_REACH, _REACH, _MARKS + 1)
    marks[0] = -math.inf
    values = np.empty(normals.shape, np.float32)
    _look_up(np.ascontiguousarray(normals), ends, ends.searchsorted(marks), of_cells, values)
    return trial.setting.code.onto_columns(values)


@long_kernel
def _look_up(
    normals: Singles, ends: Floats, firsts: Integers, of_cells: Singles, values: Singles
) -> None:
    for frame in range(len(normals)):
        for bit in range(normals.shape[1]):
            normal = np.float64(normals[frame, bit])
            mark = min(max((normal + _REACH) * (_MARKS / 2 / _REACH), 0.0), float(_MARKS))
            cell = np.uint64(firsts[np.uint64(mark)])
            cell += np.uint64(ends[cell] < normal)
            while ends[cell] < normal:
                cell += np.uint64(1)
            values[frame, bit] = of_cells[cell]
