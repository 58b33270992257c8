"""Every solution of the saddle-point equations at a noise level."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ldpcstat._support.errors import ConvergenceError
from ldpcstat.channels import ChannelLike, parse_channel
from ldpcstat.codes import CodeLike, parse_code
from ldpcstat.codes.ensemble import Prior
from ldpcstat.solver.basis import FULL, Basis, basis
from ldpcstat.solver.bit_errors import overlap
from ldpcstat.solver.branches import Branches, BranchPoint
from ldpcstat.solver.channel_table import ENTROPY
from ldpcstat.solver.model import Model
from ldpcstat.solver.records import Solution
from ldpcstat.solver.update import observe


def solve(
    code: CodeLike,
    channel: ChannelLike,
    noise: float | None = None,
    tolerance: float | None = None,
    *,
    ebn0: float | None = None,
) -> list[Solution]:
    """Every solution at this noise level, in order of falling overlap.

    >>> [s.state for s in solve("gallager:3,6", "biawgn", 0.85)]
    ['stable', 'unstable', 'metastable']
    """
    parsed, medium = parse_code(code), parse_channel(channel)
    level = medium.level(noise, ebn0, parsed.rate)
    return Landscape(Model(parsed, medium, tolerance)).at(level)


class Landscape:
    """The whole curve of solutions, traced once, so that no answer depends on earlier questions."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._traced: dict[Basis, Branches] = {}

    def at(self, noise: float) -> list[Solution]:
        model, table = self.model, self.model.table
        coordinate = model.clamp(model.channel.coordinate(model.channel.check(noise)))
        found = []
        if model.has_ferromagnet:
            best = self._best_case(coordinate) if model.never_certain else (1.0, 0.0)
            found.append(BranchPoint("ferromagnetic", coordinate <= model.stability, *best, 0))
        if model.blank:
            entropy = table.mean(ENTROPY, coordinate) - (1 - model.rate)
            stable = coordinate > model.bifurcation - 1e-12
            found.append(
                BranchPoint("paramagnetic", stable, self._prior_overlap(noise), entropy, 1)
            )
        found += self._suboptimal(coordinate)
        if model.code.has_mirror:
            found += [f._replace(overlap=-f.overlap) for f in found if f.kind != "paramagnetic"]
        return self._ranked(found, noise)

    def turning_points(self) -> list[float]:
        """The noise levels at which branches meet."""
        folds = [
            fold.coordinate for p in next(self._attempts()).pieces for fold in p.folds.values()
        ]
        return sorted(map(self.model.channel.noise, folds))

    def _ranked(self, found: list[BranchPoint], noise: float) -> list[Solution]:
        ensemble = self.model.ensemble
        per = sum(ensemble.variables[index].share for index in ensemble.judged)
        biased = sum(node.share for node in ensemble.variables if node.prior == Prior.BIAS)
        ferromagnet = ensemble.sent * self.model.channel.output_entropy(noise)
        ferromagnet -= biased * ensemble.bias * math.tanh(ensemble.bias)
        stable = [f for f in found if f.locally_stable]
        if not stable:
            raise self.model.failure(f"no stable solution was found at noise {noise:g}")
        winner = max(stable, key=lambda f: f.entropy).branch
        return [
            Solution(
                f.kind,
                "unstable"
                if not f.locally_stable
                else "stable"
                if f.branch == winner
                else "metastable",
                f.overlap,
                (ferromagnet - ensemble.sent * f.entropy * math.log(2)) / per,
                f.entropy,
                f.branch,
            )
            for f in sorted(found, key=lambda f: -f.overlap)
        ]

    def _best_case(self, coordinate: float) -> tuple[float, float]:
        """The ferromagnet's overlap and entropy, where some degree-1 bits stay in doubt."""
        onto = basis(32, FULL)
        point = self.model.ferromagnet(onto, coordinate)
        entropy = observe(self.model.system(onto), point)
        return overlap(self.model, onto, point), entropy

    def _prior_overlap(self, noise: float) -> float:
        sizes, weights = self.model.channel.atoms(noise)
        by_prior = (0.0, weights @ np.tanh(sizes / 2), math.tanh(self.model.ensemble.bias))
        priors = np.array([by_prior[node.prior] for node in self.model.ensemble.variables])
        return float(self.model.judged_shares @ priors)

    def _suboptimal(self, coordinate: float) -> list[BranchPoint]:
        """From the first basis that copes with this noise level, with a whole curve if any has."""
        failure = self.model.failure("no basis was tried")
        lost: list[Branches] = []
        for branches in chain(self._attempts(), lost):
            if branches not in lost and not branches.is_whole_at(coordinate):
                lost.append(branches)
                if not self.model.has_parts:
                    continue
            self.model.budget.renew()
            try:
                return branches.at(coordinate)
            except ConvergenceError as error:
                failure = error
        raise failure

    def _attempts(self) -> Iterator[Branches]:
        is_coarse = self.model.tolerance >= 1e-6
        for onto in self.model.bases(
            (16, 24, 32) if is_coarse else (24, 32, 48), for_overlaps=True
        ):
            if onto not in self._traced:
                self.model.budget.renew()
                self._traced[onto] = Branches(self.model, onto)
            yield self._traced[onto]
