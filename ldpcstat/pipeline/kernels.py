"""Fill numba's cache by solving something small, so that parallel jobs need not compile.

A stage gets each set of kernels whose module it imports, however indirectly.
"""

from collections.abc import Callable
from typing import NamedTuple

import ldpcstat
from ldpcstat._support.sources import dependencies


class Kernels(NamedTuple):
    module: str
    warm_up: Callable[[], None]


def _solver() -> None:
    ldpcstat.thresholds("[[2, 2, 1], [1, 2, 3]]", "biawgn")  # parts need the most kernels


def _particles() -> None:
    from ldpcstat.solver.bit_errors import compile_particles

    compile_particles()


def _analysis() -> None:
    for decoder in "min-sum:bits=4", "sum-product":
        ldpcstat.evolve("gallager:3,6", "biawgn", 0.5, 1, decoder=decoder, schedule="layered")


def _lengths() -> None:
    ldpcstat.predict("gallager:3,6", "bec", 1000, 50)


def _montecarlo() -> None:
    from ldpcstat.simulation.warm_up import compile_every_width

    matrix = ldpcstat.sample("gallager:4,8", 64).matrix  # a given matrix has its rank found too
    for decoder in "sum-product", "gallager-b":
        ldpcstat.simulate(matrix, "biawgn", 0.1, max_frames=1, decoder=decoder)
    compile_every_width()


def _population() -> None:
    ldpcstat.population("gallager:3,6", "bsc", 0.01, size=1000, sweeps=100)


def _annealing() -> None:
    ldpcstat.design("bec", shape="1x2", jobs=1)


def _construction() -> None:
    ldpcstat.construct("bec", 0.5, 240, 10, effort=0.01, jobs=1)


def _graphs() -> None:
    ldpcstat.describe(ldpcstat.parse_code("[[0, 0, 0], [0, 1, 3]]", entries="shifts", lifting=7))


KERNELS = {
    "solver": Kernels("ldpcstat.solver.model", _solver),
    "particles": Kernels("ldpcstat.solver.bit_errors", _particles),
    "analysis": Kernels("ldpcstat.density_evolution.engines", _analysis),
    "lengths": Kernels("ldpcstat.finite_length.scaling_law", _lengths),
    "montecarlo": Kernels("ldpcstat.simulation.frame_loop", _montecarlo),
    "population": Kernels("ldpcstat.simulation.population", _population),
    "annealing": Kernels("ldpcstat.code_design.protographs", _annealing),
    "construction": Kernels("ldpcstat.code_design.construct", _construction),
    "graphs": Kernels("ldpcstat.codes.cycles", _graphs),
}


def kernels_of(module: str) -> list[str]:
    """The sets that a module can call, other than its own."""
    reached = dependencies(module) - {module}
    return [name for name, kernels in KERNELS.items() if kernels.module in reached]
