"""Fill numba's cache by solving something small, so that parallel jobs need not compile."""

from collections.abc import Callable
from typing import NamedTuple

import ldpcstat


class Kernels(NamedTuple):
    package: str
    warm_up: Callable[[], None]
    needs: tuple[str, ...] = ()
    """Others that it calls. It waits for them, or it would compile them a second time."""


def _solver() -> None:
    ldpcstat.thresholds("[[2, 2, 1], [1, 2, 3]]", "biawgn")  # parts need the most kernels


def _particles() -> None:
    from ldpcstat.solver.bit_errors import compile_particles

    compile_particles()


def _analysis() -> None:
    for decoder in "min-sum:bits=4", "sum-product":
        ldpcstat.evolve("gallager:3,6", "biawgn", 0.5, 1, decoder=decoder)


def _lengths() -> None:
    ldpcstat.predict("gallager:3,6", "bec", 1000, 50)


def _montecarlo() -> None:
    ldpcstat.simulate("gallager:3,6", "bsc", 0.01, length=100, max_frames=1)
    ldpcstat.population("gallager:3,6", "bsc", 0.01, size=1000, sweeps=100)


def _construction() -> None:
    ldpcstat.construct("bec", 0.5, 240, 10, effort=0.01, jobs=1)


def _graphs() -> None:
    ldpcstat.describe(ldpcstat.parse_code("[[0, 0, 0], [0, 1, 3]]", entries="shifts", lifting=7))


KERNELS = {
    "solver": Kernels("solver", _solver),
    "particles": Kernels("solver", _particles),
    "analysis": Kernels("analysis", _analysis),
    "lengths": Kernels("lengths", _lengths, ("solver",)),
    "montecarlo": Kernels("montecarlo", _montecarlo),
    "construction": Kernels("construction", _construction, ("lengths", "montecarlo")),
    "graphs": Kernels("graphs", _graphs),
}
