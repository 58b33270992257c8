"""One round of the search: sample the curve, then raise its lowest noise by a linear programme.

The curve holds the fixed points of density evolution, and its lowest noise is the BP threshold.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from ldpcstat._support.arrays import Floats
from ldpcstat.channels import Channel
from ldpcstat.code_design.constraints import DegreeConstraints, Shares, nodes_per_edge
from ldpcstat.code_design.gradient import noise_gradients
from ldpcstat.codes import Irregular
from ldpcstat.solver.basis import Basis
from ldpcstat.solver.channel_table import BHATTACHARYYA
from ldpcstat.solver.curve import Tracer
from ldpcstat.solver.model import Model

_NEAR = 0.15
"""Points further above the lowest than this, in the noise coordinate, cannot become the lowest."""
_SAFETY = 1e-7
"""The share of degree 2 stays this far within its limit, so that rounding cannot break that."""
_CHECK_DEGREE_SPREAD = 1.5
"""Without a limit of the user's, check degrees stay below about this multiple of their mean."""


class SampledCurve(NamedTuple):
    code: Irregular
    model: Model
    basis: Basis
    points: Floats
    """[point, unknown]: the fixed points near the threshold. The noise follows the density."""
    threshold: float
    """The noise coordinate up to which the code decodes, within the stability margin."""


def stability_slopes(code: Irregular) -> tuple[float, float]:
    """λ'(0) and ρ'(1). Decoding is stable while their product times B is below 1."""
    rho_slope = sum((degree - 1) * share for degree, share in code.check_shares.items())
    return code.variable_shares.get(2, 0.0), rho_slope


def sample_curve(
    shares: tuple[Shares, Shares], channel: Channel, basis: Basis, stability_limit: float
) -> SampledCurve:
    """`shares` is λ and ρ, and `stability_limit` bounds λ'(0) ρ'(1) B."""
    code = Irregular(*shares)
    model = Model(code, channel)
    tracer = Tracer(model, basis)
    pieces = tracer.trace()
    if not tracer.is_complete:
        raise model.failure("the curve of solutions was lost")
    points = np.concatenate([piece.points for piece in pieces])
    coordinates = points[:, basis.size]
    threshold = coordinates.min()
    gain = math.prod(stability_slopes(code))
    if gain * model.table.mean(BHATTACHARYYA, threshold) > stability_limit:
        threshold = model.table.where(BHATTACHARYYA, stability_limit / gain)
    is_near = coordinates <= max(threshold + _NEAR, coordinates.min())
    return SampledCurve(
        code=code, model=model, basis=basis, points=points[is_near], threshold=float(threshold)
    )


def improve(
    curve: SampledCurve, constraints: DegreeConstraints, stability_limit: float, radius: float
) -> tuple[Shares, Shares] | None:
    """The best λ and ρ by the linear model, or None if the linear programme fails.

    At most `radius` of the edges move between variable degrees, and three times as many between
    check degrees.
    """
    code = curve.code
    variable_degrees = constraints.allowed
    check_degrees = _check_degrees(code, constraints)
    degrees = np.array([*variable_degrees, *check_degrees], dtype=float)
    is_variable = np.arange(len(degrees)) < len(variable_degrees)
    is_two = is_variable & (degrees == 2)
    shares = np.array(
        [code.variable_shares.get(degree, 0.0) for degree in variable_degrees]
        + [code.check_shares.get(degree, 0.0) for degree in check_degrees]
    )

    # Each inequality reads: row · (the changes of the shares, the threshold's rise) ≤ slack.
    # First, no point of the curve may fall below the new threshold.
    gradients = noise_gradients(
        curve.model, curve.basis, curve.points, variable_degrees, check_degrees
    )
    rows = [np.column_stack([-gradients, np.ones(len(gradients))])]
    slacks = [curve.points[:, curve.basis.size] - curve.threshold]

    if is_two.any():
        # Decoding stays stable at the new threshold, where λ'(0) ρ'(1) has a lower limit.
        lambda_slope, rho_slope = stability_slopes(code)
        table = curve.model.table
        max_gain = stability_limit / table.mean(BHATTACHARYYA, curve.threshold)
        max_gain_above = stability_limit / table.mean(BHATTACHARYYA, curve.threshold + 1e-6)
        gain_gradient = rho_slope * is_two + lambda_slope * (degrees - 1) * ~is_variable
        rows.append(np.append(gain_gradient, (max_gain - max_gain_above) * 1e6))
        slacks.append(np.array([max_gain - lambda_slope * rho_slope]))

        # The nodes of degree 2 stay within their share.
        max_two_share = constraints.max_degree_two_share
        if max_two_share < 1:
            max_two_share *= 1 - _SAFETY
        excess_twos = (is_two - max_two_share * is_variable) / degrees
        rows.append(np.append(excess_twos, 0))
        slacks.append(np.array([-excess_twos @ shares]))
    inequalities = np.vstack(rows)

    # λ and ρ each sum to 1, and ∫ρ − (1 − rate) ∫λ = 0.
    rate_row = np.where(is_variable, constraints.rate - 1, 1) / degrees
    rate_row = rate_row / abs(rate_row @ (shares * is_variable))
    equalities = np.array([is_variable, ~is_variable, rate_row])

    # The unknowns, in units of the radius, are each degree's gain, then the threshold's rise, then
    # the loss of each degree that is in use.
    used = np.flatnonzero(shares)
    rise = len(degrees)
    sides = np.array([is_variable, ~is_variable], dtype=float)
    total_gains = np.column_stack([sides, np.zeros((2, 1 + len(used)))])
    is_rise = np.arange(total_gains.shape[1]) == rise
    gain_bounds = [(0, None)] * len(degrees)
    loss_bounds = [(0, share / radius) for share in shares[used]]
    solution = linprog(
        -1.0 * is_rise,
        A_ub=np.vstack([np.hstack([inequalities, -inequalities[:, used]]), total_gains]),
        b_ub=np.append(np.hstack(slacks) / radius, [1, 3]),
        A_eq=np.column_stack([equalities, np.zeros(3), -equalities[:, used]]),
        b_eq=([1, 1, 0] - equalities @ shares) / radius,
        bounds=[*gain_bounds, (None, None), *loss_bounds],
        options={"presolve": False},
    )
    if not solution.success:
        return None
    shares += radius * solution.x[:rise]
    shares[used] -= radius * solution.x[rise + 1 :]
    return (
        _nonzero_shares(degrees[is_variable], shares[is_variable]),
        _nonzero_shares(degrees[~is_variable], shares[~is_variable]),
    )


def _check_degrees(code: Irregular, constraints: DegreeConstraints) -> range:
    """The check degrees that the next ρ may use: those of this one, and a few on each side."""
    lowest = min(code.check_shares)
    highest = max(code.check_shares)
    # Left free, a few huge checks would soak up edges and so undo a limit on low degrees.
    default_limit = 2 + int(_CHECK_DEGREE_SPREAD / nodes_per_edge(code.check_shares))
    limit = constraints.max_check_degree or default_limit
    first = max(2, lowest - 1 - lowest // 12)
    last = max(highest, min(highest + 1 + highest // 12, limit))
    return range(first, last + 1)


def _nonzero_shares(degrees: Floats, shares: Floats) -> Shares:
    pairs = zip(degrees, shares, strict=True)
    return {int(degree): float(share) for degree, share in pairs if share > 1e-9}
