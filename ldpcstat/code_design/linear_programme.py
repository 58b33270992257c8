"""One round of the search: sample the curve, then raise its lowest noise by a linear programme."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from ldpcstat._support.arrays import Floats
from ldpcstat.channels import Channel
from ldpcstat.code_design.constraints import Constraints, Shares
from ldpcstat.code_design.gradient import noise_gradients
from ldpcstat.codes import Irregular
from ldpcstat.solver.basis import Basis
from ldpcstat.solver.channel_table import BHATTACHARYYA
from ldpcstat.solver.curve import Tracer
from ldpcstat.solver.model import Model

_NEAR = 0.15
"""Points further above the lowest than this, in the noise coordinate, cannot become the lowest."""
_SAFETY = 1e-7
_SPREAD = 1.5


class Survey(NamedTuple):
    code: Irregular
    model: Model
    basis: Basis
    points: Floats
    value: float
    """The coordinate up to which it decodes, within the stability margin."""


def growth(code: Irregular) -> tuple[float, float]:
    """λ'(0) and ρ'(1)."""
    checks = sum((degree - 1) * share for degree, share in code.check_shares.items())
    return code.variable_shares.get(2, 0.0), checks


def survey(shares: tuple[Shares, Shares], channel: Channel, basis: Basis, limit: float) -> Survey:
    """`limit` bounds λ'(0) ρ'(1) B."""
    code = Irregular(*shares)
    model = Model(code, channel)
    tracer = Tracer(model, basis)
    pieces = tracer.trace()
    if not tracer.is_complete:
        raise model.failure("the curve of solutions was lost")
    points = np.concatenate([piece.points for piece in pieces])
    value, gain = points[:, basis.size].min(), math.prod(growth(code))
    if gain * model.table.mean(BHATTACHARYYA, value) > limit:
        value = model.table.where(BHATTACHARYYA, limit / gain)
    near = points[points[:, basis.size] <= max(value + _NEAR, points[:, basis.size].min())]
    return Survey(code, model, basis, near, float(value))


def improve(
    at: Survey, constraints: Constraints, limit: float, radius: float
) -> tuple[Shares, Shares] | None:
    """The best λ and ρ by the linear model, moving at most `radius` of the edges on each side."""
    code, table, allowed = at.code, at.model.table, constraints.allowed
    low, high = min(code.check_shares), max(code.check_shares)
    # Left free, a few huge checks would soak up edges and so undo a limit on low degrees.
    widest = 2 + int(_SPREAD / sum(share / degree for degree, share in code.check_shares.items()))
    top = max(high, min(high + 1 + high // 12, constraints.max_check_degree or widest))
    check_degrees = range(max(2, low - 1 - low // 12), top + 1)
    degrees = np.array([*allowed, *check_degrees], dtype=float)
    is_variable = np.arange(len(degrees)) < len(allowed)
    is_two = is_variable & (degrees == 2)
    shares = np.array(
        [code.variable_shares.get(d, 0.0) for d in allowed]
        + [code.check_shares.get(d, 0.0) for d in check_degrees]
    )

    # Each row reads: changes · row + rise · last entry ≤ room.
    gradients = noise_gradients(at.model, at.basis, at.points, allowed, check_degrees)
    rows = [np.column_stack([-gradients, np.ones(len(gradients))])]
    room = [at.points[:, at.basis.size] - at.value]
    twos, checks = growth(code)
    most, later = (limit / table.mean(BHATTACHARYYA, at.value + shift) for shift in (0, 1e-6))
    stability = np.append(
        checks * is_two + twos * (degrees - 1) * ~is_variable, (most - later) * 1e6
    )
    cap = (
        constraints.max_degree_two_share * (1 - _SAFETY)
        if constraints.max_degree_two_share < 1
        else 1
    )
    two_share = (is_two - cap * is_variable) / degrees
    rows += [stability, np.append(two_share, 0)]
    room.append(np.array([most - twos * checks, -two_share @ shares]))
    balance = np.where(is_variable, constraints.rate - 1, 1) / degrees
    exact = np.array([is_variable, ~is_variable, balance / abs(balance @ (shares * is_variable))])

    # Gains and losses are separate unknowns, in units of the radius. Only used degrees can lose.
    used = np.flatnonzero(shares)
    upper, moves = np.vstack(rows), np.array([is_variable, ~is_variable], dtype=float)
    if not is_two.any():
        upper, room = upper[:-2], room[:-1]
    gains = np.column_stack([moves, np.zeros((2, 1 + len(used)))])
    solved = linprog(
        -1.0 * (np.arange(gains.shape[1]) == len(degrees)),
        A_ub=np.vstack([np.hstack([upper, -upper[:, used]]), gains]),
        b_ub=np.append(np.hstack(room) / radius, [1, 3]),
        A_eq=np.column_stack([exact, np.zeros(3), -exact[:, used]]),
        b_eq=([1, 1, 0] - exact @ shares) / radius,
        bounds=[(0, None)] * len(degrees)
        + [(None, None)]
        + [(0, s / radius) for s in shares[used]],
        options={"presolve": False},
    )
    if not solved.success:
        return None
    shares += radius * solved.x[: len(degrees)]
    shares[used] -= radius * solved.x[len(degrees) + 1 :]
    variables, check_shares = (
        {int(d): float(s) for d, s in zip(degrees[side], shares[side], strict=True) if s > 1e-9}
        for side in (is_variable, ~is_variable)
    )
    return variables, check_shares
