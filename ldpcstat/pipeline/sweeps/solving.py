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


class SolutionRow(NamedTuple):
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
    """Seconds, fitted to timings of ensembles of 1 to 600 edge types."""

    thresholds: float
    curve: float
    point: float


def effort(pair: Pair) -> Effort:
    return _effort(pair.code.ports, type(pair.channel) is Gaussian)


@lru_cache(maxsize=64)
def _effort(size: float, is_smooth: bool) -> Effort:
    # Where a channel has atoms, the overlap often needs particles. With many edge types, each
    # point also needs plain iteration.
    point = (3e-4 if is_smooth else 6e-4) + (2e-5 if size <= 2 else 1e-3) * size
    return Effort(1e-3 * size * (1 + size / 50), 2e-3 * size * (1 + size / 20), point)


Use = tuple[Pair, float | None, tuple[Grid, ...]]


@lru_cache(maxsize=1)
def shared_pairs(*grids: Grid) -> list[Use]:
    """A pair that stands in several sweeps is solved once, at the tightest of their tolerances."""
    uses: dict[tuple[str, str], Use] = {}
    for grid in sorted(grids, key=lambda g: (g.tolerance or DEFAULT_TOLERANCE, not g.tolerance)):
        alone = (grid,)
        for pair in grid.pairs:
            use = uses.get(pair.names)
            uses[pair.names] = (*use[:2], use[2] + alone) if use else (pair, grid.tolerance, alone)
    return [uses[names] for names in sorted(uses)]


def labels(code: Code, channel: Channel) -> tuple[str, int | None, int | None, int | None, str]:
    C, K, L = (getattr(code, degree, None) for degree in "CKL")
    return code.name, C, K, L, channel.name


def landscape(code: Code, channel: Channel, tolerance: float | None) -> "Landscape":
    from ldpcstat.solver.model import Model
    from ldpcstat.solver.solutions import Landscape

    return Landscape(Model(code, channel, tolerance))


def rough_thresholds(code: Code, channel: Channel) -> dict[str, float]:
    """They only place noise levels, so Shannon's limit alone will do."""
    from ldpcstat.solver.thresholds import thresholds

    with suppress(ConvergenceError):
        found = thresholds(code, channel, ROUGH_TOLERANCE)
        return {name: value for name in NAMES if (value := getattr(found, name))}
    return {"shannon": channel.noise(landscape(code, channel, None).model.shannon)}


def points(solutions: "Landscape", levels: Sequence[float]) -> Iterator[Row]:
    """A level that fails costs only itself."""
    code, channel = solutions.model.code, solutions.model.channel
    about = labels(code, channel)

    def at(noise: float) -> Iterator[SolutionRow]:
        for solution in solutions.at(noise):
            yield SolutionRow(
                *about, noise, **vars(solution), ebn0=channel.ebn0(noise, solutions.model.rate)
            )

    for noise in levels:
        yield from guarded(at(noise), partial(Failure, code.name, channel.name, noise))
