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


def _density_evolution() -> None:
    for decoder in "min-sum:bits=4", "sum-product":
        ldpcstat.evolve(
            "gallager:3,6", "biawgn", noise=0.5, iterations=1, decoder=decoder, schedule="layered"
        )


def _finite_length() -> None:
    ldpcstat.predict("gallager:3,6", "bec", length=1000, iterations=50)


def _simulation() -> None:
    from ldpcstat.simulation.warm_up import compile_every_width

    # A given matrix has its rank found too.
    matrix = ldpcstat.sample("gallager:4,8", length=64).matrix
    for decoder in "sum-product", "gallager-b":
        ldpcstat.simulate(matrix, "biawgn", noise=0.1, max_frames=1, decoder=decoder)
    compile_every_width()


def _population() -> None:
    ldpcstat.population("gallager:3,6", "bsc", noise=0.01, size=1000, sweeps=100)


def _annealing() -> None:
    ldpcstat.design("bec", shape="1x2", jobs=1)


def _construction() -> None:
    ldpcstat.construct("bec", rate=0.5, length=240, iterations=10, effort=0.01, jobs=1)


def _lifting() -> None:
    ldpcstat.lift("gallager:3,6", 48, jobs=1)
    ldpcstat.lift("gallager:3,6", 48, tune=True, effort=0.02, jobs=1)


def _graphs() -> None:
    ldpcstat.describe(ldpcstat.parse_code("[[0, 0, 0], [0, 1, 3]]", entries="shifts", lifting=7))


def _searches() -> None:
    ldpcstat.distance(ldpcstat.parse_code("[[0, 0, 0], [0, 1, 3]]", entries="shifts", lifting=7))


def _floors() -> None:
    ldpcstat.floor("gallager:3,6", "bec", 0.01, length=24, budget=0.1, jobs=1)


KERNELS = {
    "solver": Kernels("ldpcstat.solver.model", _solver),
    "particles": Kernels("ldpcstat.solver.bit_errors", _particles),
    "analysis": Kernels("ldpcstat.density_evolution.engines", _density_evolution),
    "lengths": Kernels("ldpcstat.finite_length.scaling_law", _finite_length),
    "montecarlo": Kernels("ldpcstat.simulation.frame_loop", _simulation),
    "population": Kernels("ldpcstat.simulation.population", _population),
    "annealing": Kernels("ldpcstat.code_design.protographs", _annealing),
    "construction": Kernels("ldpcstat.code_design.construct", _construction),
    "lifting": Kernels("ldpcstat.code_design.lift", _lifting),
    "graphs": Kernels("ldpcstat.codes.cycles", _graphs),
    "searches": Kernels("ldpcstat.error_floor.clusters", _searches),
    "floors": Kernels("ldpcstat.error_floor.mixture", _floors),
}


def kernels_of(module: str) -> list[str]:
    """The sets that a module can call, other than its own."""
    reached = dependencies(module) - {module}
    return [name for name, kernels in KERNELS.items() if kernels.module in reached]
