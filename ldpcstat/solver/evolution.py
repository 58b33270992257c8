"""Density evolution of flooding BP step by step: the error probability after each iteration."""

from collections import deque
from contextlib import suppress

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError, InputError
from ldpcstat.decoding.specification import MAX_ITERATIONS
from ldpcstat.solver.basis import FLAT, FULL, Basis, basis
from ldpcstat.solver.bit_errors import Particles, series_errors
from ldpcstat.solver.model import Model
from ldpcstat.solver.moments import moment_basis
from ldpcstat.solver.records import Evolution as Evolution
from ldpcstat.solver.update import SETTLED, iterate, observe

_MAX_VALUES = 20_000_000
"""The largest size of `Evolution.columns`."""
_BASES = ((32, FLAT), (24, FLAT), (32, FULL), (48, FULL))
"""The size and family of each basis to try, in order. A large ensemble skips the first."""
_MAX_DRIFT = 1e-3
"""The fine and the coarse run may differ by this much in the error probability."""
_MAX_ERROR = 0.01
_MAX_WEIGHT = 3
"""A density with a larger weight in the basis has blown up."""
_MAX_SERIES_ERROR = 5e-5
"""Where the series for the error probability is less accurate than this, particles take over."""
_MEMORY = 4
"""Particles start this many iterations back, which is enough to rebuild a density's detail."""


def check_iteration_limit(model: Model, iterations: int) -> None:
    """Refuse a limit for which the result would be too large."""
    limit = min(MAX_ITERATIONS, _MAX_VALUES // len(model.variable_types))
    if not 0 <= iterations <= limit:
        raise InputError(f"iterations is {iterations}, but for this code it must be 0 to {limit:,}")


def evolve_model(model: Model, noise: float, iterations: int, target: float) -> Evolution:
    """Run density evolution in the first basis that stays accurate."""
    choices = _BASES[1:] if model.is_large else _BASES
    bases: list[Basis] = [basis(size, family) for size, family in choices]
    if model.has_high_degree:
        bases += [moment_basis(size, model.check_degree) for size in (32, 48)]
    for fine in bases[:-1]:
        with suppress(ConvergenceError):
            return _evolve(model, fine, noise, iterations, target)
    return _evolve(model, bases[-1], noise, iterations, target)


def _evolve(model: Model, fine: Basis, noise: float, iterations: int, target: float) -> Evolution:
    """Run in the basis `fine`, beside a coarser run that shows how far it can be trusted."""
    coordinate = model.clamp(model.channel.coordinate(model.channel.check(noise)))
    coarse = fine.coarser()
    point = model.uniform_point(fine.size, coordinate)
    coarse_point = model.uniform_point(coarse.size, coordinate)
    system = model.system(fine)
    coarse_system = model.system(coarse)
    shares = model.judged_shares
    recent_points: deque[Floats] = deque(maxlen=_MEMORY)
    rows = []
    errors = []
    stuck = False
    for iteration in range(iterations + 1):
        recent_points.append(point.copy())
        observe(coarse_system, coarse_point)
        observe(system, point)
        columns, column_errors = series_errors(model, system, fine)
        coarse_columns, coarse_errors = series_errors(model, coarse_system, coarse)
        drift = max(0.0, float(shares @ (abs(columns - coarse_columns) - coarse_errors)))
        can_afford_particles = iteration < _MEMORY or not model.is_large
        if column_errors.max() > _MAX_SERIES_ERROR and can_afford_particles:
            columns, column_errors = _by_particles(model, fine, recent_points)
        rows.append(columns.clip(0, 0.5))
        errors.append(shares @ column_errors + drift)
        largest_weight = abs(point[: -fine.size]).max()
        if not (drift < _MAX_DRIFT and errors[-1] < _MAX_ERROR and largest_weight < _MAX_WEIGHT):
            raise model.failure(f"density evolution lost its accuracy at iteration {iteration}")
        if stuck or shares @ rows[-1] <= target:
            break
        iterate(coarse_system, coarse_point, 1, 0.0, -1.0)
        stuck = iterate(system, point, 1, 1e-12, -1.0) == SETTLED
        if iteration % 100 == 99:
            progress.report(f"iteration {iteration + 1}: error probability {shares @ rows[-1]:.3g}")
    table = np.array(rows)
    reached = bool(shares @ table[-1] <= target)
    return Evolution(
        code=model.code.name,
        channel=model.channel.name,
        noise=noise,
        target=target,
        iterations_needed=len(table) - 1 if reached else None,
        stuck=stuck and not reached,
        error_probability=table @ shares,
        columns=table[:, model.variable_types],
        error=np.array(errors),
        ebn0=model.channel.ebn0(noise, model.rate),
        notes=(*model.code.notes, *model.channel.notes),
    )


def _by_particles(model: Model, fine: Basis, recent_points: deque[Floats]) -> tuple[Floats, Floats]:
    """Each variable type's error probability at the latest point, and the error of that."""
    particles = Particles(model, fine, recent_points[0])
    fineness = 4 if len(model.tape.operations) < 40 else 2
    particles.start(fineness)
    for _ in recent_points:
        columns = particles.advance()
    return columns, 3 * particles.kink_errors() + 1e-5
