"""One round of importance sampling: draw from a mixture, decode, and weigh the failures."""

from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Flags, Floats, Integers
from ldpcstat._support.threads import in_order
from ldpcstat.error_floor.mixture import Mixture, Seeds
from ldpcstat.error_floor.trial import Trial, has_errors
from ldpcstat.simulation.noise import Singles

MAX_MESSAGE_BOOST = 20
"""Failures of the message that are rarer than one in so many need a search of their own."""


class Failures(NamedTuple):
    """An entry for each failed frame."""

    drawn: Integers
    """The orbit that it came from."""
    seeds: Seeds
    weights: Floats
    in_sent_bits: Flags
    in_message: Flags
    parts: Floats
    """[frame, list]: how much of its q(x) comes from the orbits of each list."""


class SampledRound:
    """`lists` has a column of flags for each list of orbits whose own reach is to be known."""

    def __init__(
        self,
        trial: Trial,
        mixture: Mixture,
        generator: np.random.Generator,
        jobs: int,
        lists: Flags | None = None,
    ) -> None:
        self.trial, self.mixture = trial, mixture
        self._sampler = mixture.sampler(trial.cells)
        self._lists = np.zeros((len(mixture.orbits), 0), bool) if lists is None else lists
        drawn = np.arange(len(mixture.orbits)).repeat(mixture.frames)
        seeds = generator.integers(2**64, size=len(drawn), dtype=np.uint64)
        self.frames, self.seconds = len(drawn), 0.0
        self.shares = np.zeros((2, len(mixture.orbits)))
        """Each orbit's part of the rate of all failures, and of those in the message."""
        size = trial.setting.batch
        batches = (slice(start, start + size) for start in range(0, len(drawn), size))
        found = []
        with closing(in_order(partial(self._batch, drawn, seeds), batches, jobs)) as results:
            for failures, shares, seconds in results:
                found.append(failures)
                self.shares += shares / self.frames
                self.seconds += seconds
                symbol = trial.setting.channel.symbol
                done = f"{min(len(found) * size, self.frames):,} of {self.frames:,} frames"
                progress.report(
                    f"{symbol} = {trial.noise:.4g}: {len(mixture.orbits):,} sets, {done}"
                )
        self.failures = Failures(*map(np.concatenate, zip(*found, strict=True)))

    @property
    def message_boost(self) -> float:
        """The factor that puts the message's failures on a par with all, unless they are rare."""
        of_all, of_message = self.shares.sum(axis=1)
        return float(min(of_all / of_message, MAX_MESSAGE_BOOST)) if of_message else 1.0

    def rates_by_orbit(self, heaviest: float) -> Floats:
        """No failure weighs more than the `heaviest`, or one hit could make its set the worst."""
        weights = self.failures.weights.clip(max=heaviest)
        return np.bincount(self.failures.drawn, weights, len(self.mixture.orbits)) / self.frames

    def llrs(self, failures: Integers) -> Singles:
        drawn, seeds = self.failures.drawn[failures], self.failures.seeds[failures]
        return self.mixture.llrs(self._sampler, drawn, seeds)

    def _batch(self, drawn: Integers, seeds: Seeds, part: slice) -> tuple[Failures, Floats, float]:
        trial, mixture = self.trial, self.mixture
        drawn, seeds = drawn[part], seeds[part]
        failed, signs, seconds = trial.decode(mixture.llrs(self._sampler, drawn, seeds))
        drawn, seeds, signs = drawn[failed], seeds[failed], signs[failed]
        terms = mixture.log_terms(trial.cells, mixture.scores(self._sampler, drawn, seeds))
        weights, parts = weights_of(terms)
        failures = Failures(
            drawn=drawn,
            seeds=seeds,
            weights=weights,
            in_sent_bits=has_errors(signs, np.flatnonzero(trial.setting.code.judged)),
            in_message=has_errors(signs, trial.setting.message),
            parts=np.einsum("fo,ol->fl", parts, self._lists),
        )
        seconds += len(drawn) * (mixture.seconds_a_frame + trial.setting.seconds(1, 0))
        shares = np.einsum("kf,fo->ko", [weights, weights * failures.in_message], parts)
        return failures, shares, seconds


def weights_of(log_terms: Floats) -> tuple[Floats, Floats]:
    """p(x)/q(x) for each frame, and each orbit's part of its q(x)."""
    largest = log_terms.max(axis=1, keepdims=True)
    terms = np.exp((log_terms - largest).clip(min=-60).astype(np.float32))
    totals = terms.sum(axis=1, dtype=np.float64)
    return np.exp(-largest[:, 0]) / totals, terms / totals[:, None].astype(np.float32)
