"""Density evolution step by step: the error probability after each BP iteration."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError, InputError
from ldpcstat.decoding.specification import FLOODING, MAX_ITERATIONS, SUM_PRODUCT
from ldpcstat.solver.basis import FLAT, FULL, Basis, basis
from ldpcstat.solver.bit_errors import Particles, series_errors
from ldpcstat.solver.model import Model
from ldpcstat.solver.moments import moment_basis
from ldpcstat.solver.update import SETTLED, iterate, observe

_MAX_VALUES = 20_000_000
_BASES = ((32, FLAT), (24, FLAT), (32, FULL), (48, FULL))
_MAX_DRIFT = 1e-3
_MEMORY = 4
"""Particles start this many rounds back, which is enough to rebuild a density's fine detail."""


@dataclass(frozen=True, eq=False)
class Evolution:
    """Row 0 is the channel alone, and row i the state after i iterations."""

    code: str
    channel: str
    noise: float
    target: float
    iterations_needed: int | None
    """The first iteration at or below `target`; None if it was not reached."""
    stuck: bool
    """Whether decoding came to rest above `target`."""
    error_probability: Floats
    """The mean over the bits that `simulate` counts: the sent ones, or an MN code's message."""
    columns: Floats
    """The same for each variable type: a column of a protograph, or a position of a chain."""
    error: Floats
    """An estimate of the error of `error_probability`."""
    ebn0: float | None = None
    notes: tuple[str, ...] = ()
    decoder: str = SUM_PRODUCT
    schedule: str = FLOODING


def check_rounds(model: Model, iterations: int) -> int:
    limit = min(MAX_ITERATIONS, _MAX_VALUES // len(model.variable_types))
    if not 0 <= iterations <= limit:
        raise InputError(f"iterations is {iterations}, but for this code it must be 0 to {limit:,}")
    return iterations


def evolve_model(model: Model, noise: float, iterations: int, target: float) -> Evolution:
    bases: list[Basis] = [basis(*key) for key in _BASES[model.is_large :]]
    if model.has_high_degree:
        bases += [moment_basis(size, model.check_degree) for size in (32, 48)]
    for onto in bases[:-1]:
        with suppress(ConvergenceError):
            return _evolve(model, onto, noise, iterations, target)
    return _evolve(model, bases[-1], noise, iterations, target)


def _evolve(model: Model, fine: Basis, noise: float, iterations: int, target: float) -> Evolution:
    coordinate = model.clamp(model.channel.coordinate(model.channel.check(noise)))
    coarse = fine.coarser()
    point, twin = (model.uniform_point(onto.size, coordinate) for onto in (fine, coarse))
    system, twin_system, shares = model.system(fine), model.system(coarse), model.judged_shares
    recent: deque[Floats] = deque(maxlen=_MEMORY)
    rows, errors, stuck = [], [], False
    for done in range(iterations + 1):
        recent.append(point.copy())
        # A second, coarser run shows how far the path itself can be trusted.
        observe(twin_system, twin)
        observe(system, point)
        columns, doubts = series_errors(model, system, fine)
        other, other_doubts = series_errors(model, twin_system, coarse)
        drift = max(0.0, float(shares @ (abs(columns - other) - other_doubts)))
        if doubts.max() > 5e-5 and (done < _MEMORY or not model.is_large):
            particles = Particles(model, fine, recent[0])
            particles.start(4 if len(model.tape.operations) < 40 else 2)
            columns = [particles.advance() for _ in recent][-1]
            doubts = 3 * particles.kink_errors() + 1e-5
        rows.append(columns.clip(0, 0.5))
        errors.append(shares @ doubts + drift)
        if not (drift < _MAX_DRIFT and errors[-1] < 0.01 and abs(point[: -fine.size]).max() < 3):
            raise model.failure(f"density evolution lost its accuracy at iteration {done}")
        if stuck or shares @ rows[-1] <= target:
            break
        iterate(twin_system, twin, 1, 0.0, -1.0)
        stuck = iterate(system, point, 1, 1e-12, -1.0) == SETTLED
        if done % 100 == 99:
            progress.report(f"iteration {done + 1}: error probability {shares @ rows[-1]:.3g}")
    table = np.array(rows)
    reached = bool(shares @ table[-1] <= target)
    return Evolution(
        *(model.code.name, model.channel.name, noise, target),
        iterations_needed=len(table) - 1 if reached else None,
        stuck=stuck and not reached,
        error_probability=table @ shares,
        columns=table[:, model.variable_types],
        error=np.array(errors),
        ebn0=model.channel.ebn0(noise, model.rate),
        notes=(*model.code.notes, *model.channel.notes),
    )
