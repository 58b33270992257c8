"""Every solution of the saddle-point equations at a noise level."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ldpcstat._support.errors import ConvergenceError
from ldpcstat._support.options import operation
from ldpcstat.channels import parse_channel
from ldpcstat.codes import parse_code
from ldpcstat.codes.ensemble import Prior
from ldpcstat.solver.basis import FULL, Basis, basis
from ldpcstat.solver.bit_errors import overlap
from ldpcstat.solver.branches import Branches, BranchPoint
from ldpcstat.solver.channel_table import ENTROPY
from ldpcstat.solver.model import Model
from ldpcstat.solver.options import SolveOptions
from ldpcstat.solver.records import Solution, Solutions, State
from ldpcstat.solver.update import observe


@operation(SolveOptions)
def solve(options: SolveOptions) -> Solutions:
    """Find every fixed point of BP's density evolution at one noise level, stable or not.

    These are the solutions of the paper's saddle-point equations. Optimal decoding finds the
    stable one. BP stops at the locally stable one with the most errors.

    Returns
    -------
    Solutions
        A list of each `Solution`, in order of falling overlap.

    Examples
    --------
    >>> [solution.state for solution in solve("gallager:3,6", "biawgn", 0.85)]
    ['stable', 'unstable', 'metastable']
    """
    code = parse_code(options.code)
    channel = parse_channel(options.channel)
    noise = channel.level(options.noise, options.ebn0, code.rate)
    return Solutions(
        Landscape(Model(code, channel, options.tolerance)).at(noise),
        code=code.name,
        channel=channel.name,
        noise=noise,
        ebn0=channel.ebn0(noise, code.rate),
        notes=(*code.notes, *channel.notes),
    )


class Landscape:
    """The whole curve of solutions, traced once, so that no answer depends on earlier questions."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._traced: dict[Basis, Branches] = {}

    def at(self, noise: float) -> list[Solution]:
        """Every solution at this noise level, in order of falling overlap."""
        model = self.model
        coordinate = model.clamp(model.channel.coordinate(model.channel.check(noise)))
        points = []
        if model.has_ferromagnet:
            points.append(self._ferromagnet(coordinate))
        if model.blank:
            points.append(self._paramagnet(coordinate, noise))
        points += self._suboptimal(coordinate)
        if model.code.has_mirror:
            mirrored = [point for point in points if point.kind != "paramagnetic"]
            points += [point._replace(overlap=-point.overlap) for point in mirrored]
        return self._ranked(points, noise)

    def turning_points(self) -> list[float]:
        """The noise levels at which branches meet."""
        pieces = next(self._branches_in_each_basis()).pieces
        folds = [fold.coordinate for piece in pieces for fold in piece.folds.values()]
        return sorted(map(self.model.channel.noise, folds))

    def _ranked(self, points: list[BranchPoint], noise: float) -> list[Solution]:
        """Give each point its free energy, and its state by comparison with the others."""
        ensemble = self.model.ensemble
        counted_share = sum(ensemble.variables[index].share for index in ensemble.judged)
        biased_share = sum(node.share for node in ensemble.variables if node.prior == Prior.BIAS)
        ferromagnet_energy = ensemble.sent * self.model.channel.output_entropy(noise)
        ferromagnet_energy -= biased_share * ensemble.bias * math.tanh(ensemble.bias)
        locally_stable = [point for point in points if point.locally_stable]
        if not locally_stable:
            raise self.model.failure(f"no stable solution was found at noise {noise:g}")
        stable_branch = max(locally_stable, key=lambda point: point.entropy).branch
        solutions = []
        for point in sorted(points, key=lambda point: -point.overlap):
            free_energy = ferromagnet_energy - ensemble.sent * point.entropy * math.log(2)
            solution = Solution(
                kind=point.kind,
                state=_state(point, stable_branch),
                overlap=point.overlap,
                free_energy=free_energy / counted_share,
                entropy=point.entropy,
                branch=point.branch,
            )
            solutions.append(solution)
        return solutions

    def _ferromagnet(self, coordinate: float) -> BranchPoint:
        """Perfect decoding, but for any degree-1 bits that no decoder can be sure of."""
        model = self.model
        mean_sign = 1.0
        entropy = 0.0
        if model.never_certain:
            onto = basis(32, FULL)
            point = model.ferromagnet(onto, coordinate)
            entropy = observe(model.system(onto), point)
            mean_sign = overlap(model, onto, point)
        return BranchPoint(
            kind="ferromagnetic",
            locally_stable=coordinate <= model.stability,
            overlap=mean_sign,
            entropy=entropy,
            branch=0,
        )

    def _paramagnet(self, coordinate: float, noise: float) -> BranchPoint:
        """The fixed point at which the checks say nothing, so each bit has only its prior."""
        model = self.model
        llr_sizes, weights = model.channel.atoms(noise)
        overlap_of_prior = {
            Prior.NOTHING: 0.0,
            Prior.CHANNEL: weights @ np.tanh(llr_sizes / 2),
            Prior.BIAS: math.tanh(model.ensemble.bias),
        }
        overlaps = np.array([overlap_of_prior[node.prior] for node in model.ensemble.variables])
        return BranchPoint(
            kind="paramagnetic",
            locally_stable=coordinate > model.bifurcation - 1e-12,
            overlap=float(model.judged_shares @ overlaps),
            entropy=model.table.mean(ENTROPY, coordinate) - (1 - model.rate),
            branch=1,
        )

    def _suboptimal(self, coordinate: float) -> list[BranchPoint]:
        """The other solutions, from the first basis that copes with this noise level.

        A basis in which the curve is incomplete here gets its turn after all the others.
        """
        failure = self.model.failure("no basis was tried")
        incomplete: list[Branches] = []
        for branches in chain(self._branches_in_each_basis(), incomplete):
            if branches not in incomplete and not branches.is_whole_at(coordinate):
                incomplete.append(branches)
                if not self.model.has_parts:
                    continue
            self.model.budget.renew()
            try:
                return branches.at(coordinate)
            except ConvergenceError as error:
                failure = error
        raise failure

    def _branches_in_each_basis(self) -> Iterator[Branches]:
        """The most promising basis comes first. Each is traced only when it is first needed."""
        is_coarse = self.model.tolerance >= 1e-6
        sizes = (16, 24, 32) if is_coarse else (24, 32, 48)
        for onto in self.model.bases(sizes, for_overlaps=True):
            if onto not in self._traced:
                self.model.budget.renew()
                self._traced[onto] = Branches(self.model, onto)
            yield self._traced[onto]


def _state(point: BranchPoint, stable_branch: int) -> State:
    if not point.locally_stable:
        return "unstable"
    return "stable" if point.branch == stable_branch else "metastable"
