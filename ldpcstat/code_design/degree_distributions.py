"""Optimise λ and ρ by sequential linear programming, within a shrinking trust region."""

from collections.abc import Sequence

from ldpcstat._support import progress
from ldpcstat._support.errors import ConvergenceError
from ldpcstat.channels import Channel
from ldpcstat.code_design.constraints import DegreeConstraints, Shares
from ldpcstat.code_design.linear_programme import SampledCurve, improve, sample_curve
from ldpcstat.codes import Irregular
from ldpcstat.solver.basis import FLAT, FULL, Basis, basis

_MAX_ROUNDS = 400
_MAX_RADIUS = 0.1
_MIN_RADIUS = 2e-5
"""The radius of the trust region is the share of the edges that one round may move."""
_PATIENCE = 3
"""The rounds without a real gain after which the radius is halved."""


def best_degree_distribution(constraints: DegreeConstraints, channel: Channel) -> Irregular:
    """The λ and ρ with the highest BP threshold that the search finds."""
    stability_limit = 1 - constraints.stability_margin
    if constraints.stability_margin:
        stability_limit *= 1 - 2e-4  # the last round may fall a little short
    sizes = (16, 24, 32, 48) if constraints.rate < 0.7 else (24, 32, 48)
    bases = [basis(size, family) for family in (FLAT, FULL) for size in sizes]

    best = _sample_in_any(bases, constraints.first_guess(), channel, stability_limit)
    if best is None:
        raise ConvergenceError(f"the first guess could not be analysed on {channel.name}")

    # A step's second-order error can outweigh its gain, and the next step mends that error. So a
    # few worse steps are followed before the region shrinks.
    current = best
    radius = _MAX_RADIUS
    idle_rounds = 0
    for round_number in range(1, _MAX_ROUNDS + 1):
        progress.report(f"round {round_number}: threshold {channel.noise(best.threshold):.7g}")
        shares = improve(current, constraints, stability_limit, radius)
        trial = _sample_in_any(bases[:2], shares, channel, stability_limit) if shares else None
        if trial and trial.threshold > best.threshold + 2e-4 * radius:
            idle_rounds = 0
        else:
            idle_rounds += 1
        if trial and trial.threshold > best.threshold:
            best = trial
        if trial and trial.threshold > best.threshold - radius:
            current = trial
        else:
            current = best
            idle_rounds = _PATIENCE
        if idle_rounds >= _PATIENCE:
            radius /= 2
            idle_rounds = 0
            if radius < _MIN_RADIUS:
                break
    return best.code


def _sample_in_any(
    bases: Sequence[Basis], shares: tuple[Shares, Shares], channel: Channel, stability_limit: float
) -> SampledCurve | None:
    """The curve of solutions, in the first basis in which it can be followed."""
    for each_basis in bases:
        try:
            return sample_curve(shares, channel, each_basis, stability_limit)
        except ConvergenceError:
            continue
    return None
