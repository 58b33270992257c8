"""What the stages that call the solver share."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from ldpcstat._support.errors import ConvergenceError
from ldpcstat.channels import Channel, Gaussian
from ldpcstat.codes import Code
from ldpcstat.pipeline.sweeps.grid import Grid, Pair
from ldpcstat.pipeline.sweeps.stage import Failure, Row, guarded
from ldpcstat.solver.accuracy import DEFAULT_TOLERANCE
from ldpcstat.solver.records import NAMES

if TYPE_CHECKING:
    from ldpcstat.solver.solutions import Landscape

ROUGH_TOLERANCE = 1e-4
"""This is enough for a diagram, and for placing noise levels."""


class SolutionRow(NamedTuple):
    """A `Solution` with its code, channel and noise level."""

    code: str
    C: int | None
    K: int | None
    L: int | None
    channel: str
    noise: float
    kind: str
    state: str
    overlap: float
    free_energy: float
    entropy: float
    branch: int
    ebn0: float | None


class Effort(NamedTuple):
    """Estimated seconds, fitted to timings of ensembles of 1 to 600 edge types."""

    thresholds: float
    curve: float
    """To trace the curve of solutions."""
    point: float
    """For each noise level on that curve."""


def effort(pair: Pair) -> Effort:
    return _effort(pair.code.ports, is_smooth=type(pair.channel) is Gaussian)


@lru_cache(maxsize=64)
def _effort(ports: float, is_smooth: bool) -> Effort:
    # Where a channel has atoms, the overlap often needs particles.
    overlap_seconds = 3e-4 if is_smooth else 6e-4
    # With many edge types, each point also needs plain iteration.
    seconds_a_port = 2e-5 if ports <= 2 else 1e-3
    return Effort(
        thresholds=1e-3 * ports * (1 + ports / 50),
        curve=2e-3 * ports * (1 + ports / 20),
        point=overlap_seconds + seconds_a_port * ports,
    )


class SharedPair(NamedTuple):
    """A code on a channel, with every sweep that has it."""

    pair: Pair
    tolerance: float | None
    grids: list[Grid]


@lru_cache(maxsize=1)
def shared_pairs(*grids: Grid) -> list[SharedPair]:
    """A pair that stands in several sweeps is solved once, at the tightest of their tolerances."""
    by_names: dict[tuple[str, str], SharedPair] = {}
    for grid in sorted(grids, key=_tightest_first):
        for pair in grid.pairs:
            if pair.names in by_names:
                by_names[pair.names].grids.append(grid)
            else:
                by_names[pair.names] = SharedPair(pair=pair, tolerance=grid.tolerance, grids=[grid])
    return [by_names[names] for names in sorted(by_names)]


def _tightest_first(grid: Grid) -> tuple[float, bool]:
    """The default comes after the same tolerance given, since it is looser for a large code."""
    return grid.tolerance or DEFAULT_TOLERANCE, not grid.tolerance


def landscape(code: Code, channel: Channel, tolerance: float | None) -> "Landscape":
    """The solver is imported only here, so that planning does not load numba."""
    from ldpcstat.solver.model import Model
    from ldpcstat.solver.solutions import Landscape

    return Landscape(Model(code, channel, tolerance))


def rough_thresholds(code: Code, channel: Channel) -> dict[str, float]:
    """The thresholds that exist. They only place noise levels, so Shannon's limit alone will do."""
    from ldpcstat.solver.thresholds import thresholds

    with suppress(ConvergenceError):
        result = thresholds(code, channel, ROUGH_TOLERANCE)
        return {name: getattr(result, name) for name in NAMES if getattr(result, name)}
    return {"shannon": channel.noise(landscape(code, channel, tolerance=None).model.shannon)}


def solution_rows(solutions: "Landscape", levels: Sequence[float]) -> Iterator[Row]:
    """A row for each solution at each noise level. A level that fails gives a `Failure` instead."""
    code = solutions.model.code
    channel = solutions.model.channel
    C, K, L = (getattr(code, degree, None) for degree in "CKL")
    pair_row = partial(SolutionRow, code=code.name, C=C, K=K, L=L, channel=channel.name)

    def rows_at(noise: float) -> Iterator[SolutionRow]:
        for solution in solutions.at(noise):
            ebn0 = channel.ebn0(noise, solutions.model.rate)
            yield pair_row(noise=noise, ebn0=ebn0, **vars(solution))

    for noise in levels:
        yield from guarded(rows_at(noise), partial(Failure, code.name, channel.name, noise))
