"""Channels given by a log-density, which are integrated numerically."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError, InputError, unknown
from ldpcstat.channels.base import Atoms, Channel, PartlyKnownChannel, gauss_rule, with_signs
from ldpcstat.channels.quadrature import Integral, Pair, Sampler, integrate, logarithms, tails

_ASYMMETRY_LIMIT = 1e-6
_GRADED = np.concatenate(
    [4.0 ** np.arange(-8, -1), 2.0 ** np.arange(-2, 6), 4.0 ** np.arange(3, 32)]
)


def _require_symmetry(name: str, pair: Pair) -> None:
    """The two log-densities must be one, as measured by their total variation distance."""
    edges = _GRADED[:30]
    points, weights = gauss_rule(np.concatenate([-edges[::-1], [0], edges]))
    first, second = np.exp(logarithms(pair, points))
    distance = weights @ abs(first - second) / max(weights @ (first + second), 1e-300)
    if distance > _ASYMMETRY_LIMIT:
        raise InputError(
            f"{name} is not symmetric: its density and its mirror image differ by {distance:.3g} "
            f"in total variation, and the limit is {_ASYMMETRY_LIMIT:g}"
        )


class _Integrated(Channel):
    _sampler: tuple[float, Sampler] | None = None
    tail_error = 1e-5

    @abstractmethod
    def _pair(self, noise: float) -> Pair: ...

    @abstractmethod
    def _integral(self, noise: float) -> Integral: ...

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        if not (latest := self._sampler) or latest[0] != noise:
            latest = self._sampler = noise, Sampler(self._pair(noise), self._integral(noise).panels)
        return with_signs(latest[1].draw(size, generator), generator)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        return tails(self._pair(noise), self._integral(noise).panels, sizes)

    def quadrature_error(self, noise: float) -> float:
        return self._integral(min(max(noise, self.known_range[0]), self.known_range[1])).error


class Additive(_Integrated):
    """y = x + s·z, where z has a symmetric density and the scale s is the noise level.

    `log_density` takes an array of z and need not be normalised. `reach` bounds |z|, if anything
    does.
    """

    def __init__(
        self,
        log_density: Callable[[Floats], Floats],
        name: str = "additive",
        reach: float = math.inf,
    ) -> None:
        self.name, self._log_density, self._reach = name, log_density, reach
        _require_symmetry(name, lambda z: (log_density(z), log_density(-z)))
        self._unit = integrate(
            lambda z: (log_density(z),) * 2, 0, np.append(_GRADED, self._ends(0))
        )

    def atoms(self, noise: float) -> Atoms:
        return self._integral(noise).atoms

    def output_entropy(self, noise: float) -> float:
        return self._unit.entropy + math.log(noise)

    def corners(self) -> tuple[float, ...]:
        return (-math.log(self._reach),) if self._reach < math.inf else ()

    def _pair(self, noise: float) -> Pair:
        return lambda z: (self._log_density(z), self._log_density(z + 2 / noise))

    def _integral(self, noise: float) -> Integral:
        marks = np.concatenate([-_GRADED, [0], _GRADED, self._ends(2 / noise)])
        found = integrate(self._pair(noise), -1 / noise, marks)
        lost = abs(found.mass / self._unit.mass - 1)
        if lost > 1e-8 + 2 * (found.error + self._unit.error):
            raise ConvergenceError(f"the density of {self.name} cannot be integrated accurately")
        return found._replace(error=found.error + lost)

    def _ends(self, gap: float) -> Floats:
        ends = np.array([self._reach, -self._reach, self._reach - gap])
        return ends[np.isfinite(ends)]


class LogDensity(_Integrated, PartlyKnownChannel):
    """Any channel with a real output: `function(y, x, noise)` is log p(y | x) for x = ±1.

    It takes an array of y and need not be normalised. It is called only within `noise_range`.
    """

    symbol, latex = "noise", "d"

    def __init__(
        self,
        function: Callable[[Floats, int, float], Floats],
        noise_range: tuple[float, float] = (1e-3, 1e3),
        name: str = "custom",
    ) -> None:
        if not 0 < noise_range[0] <= noise_range[1] < math.inf:
            raise InputError(f"{name}: noise_range must be two rising numbers above 0")
        self.name, self._function, self.known_range = name, function, noise_range
        for noise in np.geomspace(*noise_range, 7):
            self._check_symmetry(noise)

    def known_atoms(self, noise: float) -> Atoms:
        return self._integral(noise).atoms

    def output_entropy(self, noise: float) -> float:
        return self._integral(noise).entropy

    def _check_symmetry(self, noise: float) -> None:
        function = self._function
        _require_symmetry(
            f"{self.name} at noise {noise:.3g}",
            lambda z: (function(1 + z, 1, noise), function(-1 - z, -1, noise)),
        )

    def _pair(self, noise: float) -> Pair:
        return lambda y: (self._function(y, 1, noise), self._function(-y, 1, noise))

    def _integral(self, noise: float) -> Integral:
        return integrate(self._pair(noise), 0, 1 + np.concatenate([-_GRADED, [0], _GRADED]))


@cache
def from_scipy(name: str, shapes: tuple[float, ...]) -> Additive:
    """Additive noise from a `scipy.stats` distribution, centred on its median."""
    from scipy import stats

    families: dict[str, Any] = {
        key: value for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)
    }
    if name not in families:
        hint = unknown("scipy.stats distribution", name, families).split(" Allowed")[0]
        raise InputError(f"{hint} Examples: norm, laplace, logistic, cauchy, t,3, gennorm,1.5")
    family, label = families[name], ",".join([f"additive:{name}", *(f"{s:.15g}" for s in shapes)])
    if len(shapes) != family.numargs:
        raise InputError(f"{label}: {name} takes these shape parameters: {family.shapes or 'none'}")
    distribution = family(*shapes)
    low, high = distribution.support()
    centre = float(distribution.median())
    if math.isnan(low) or not math.isfinite(centre):
        raise InputError(f"{label}: {name} does not allow these values of {family.shapes}")
    centre = round(centre, 9) if math.isinf(low) or math.isinf(high) else centre
    return Additive(lambda z: distribution.logpdf(z + centre), label, (high - low) / 2)
