"""Channels given by a log-density, which are integrated numerically."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cache

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat._support.errors import ConvergenceError, InputError, unknown
from ldpcstat.channels.base import Atoms, Channel, PartlyKnownChannel, gauss_rule, with_signs
from ldpcstat.channels.quadrature import (
    DensityPair,
    Integral,
    Sampler,
    integrate,
    log_densities,
    tails,
)

_ASYMMETRY_LIMIT = 1e-6
_PANEL_EDGES = np.concatenate(
    [4.0 ** np.arange(-8, -1), 2.0 ** np.arange(-2, 6), 4.0 ** np.arange(3, 32)]
)
"""Distances from a density's centre, at which the first panels of its quadrature end."""


def _require_symmetry(name: str, pair: DensityPair) -> None:
    """The two log-densities must be one, as measured by their total variation distance."""
    edges = _PANEL_EDGES[:30]
    points, weights = gauss_rule(np.concatenate([-edges[::-1], [0], edges]))
    first, second = np.exp(log_densities(pair, points))
    distance = weights @ abs(first - second) / max(weights @ (first + second), 1e-300)
    if distance > _ASYMMETRY_LIMIT:
        raise InputError(
            f"{name} is not symmetric: its density and its mirror image differ by {distance:.3g} "
            f"in total variation, and the limit is {_ASYMMETRY_LIMIT:g}"
        )


class _Integrated(Channel):
    """A channel whose atoms, tails and samples all come from an adaptive quadrature."""

    _sampler: tuple[float, Sampler] | None = None
    tail_error = 1e-5

    @abstractmethod
    def _pair(self, noise: float) -> DensityPair: ...

    @abstractmethod
    def _integral(self, noise: float) -> Integral: ...

    def sample(self, noise: float, size: int, generator: np.random.Generator) -> Floats:
        latest = self._sampler  # read once, since another thread may replace it
        if latest is None or latest[0] != noise:
            latest = (noise, Sampler(self._pair(noise), self._integral(noise).panels))
            self._sampler = latest
        _, sampler = latest
        return with_signs(sampler.draw(size, generator), generator)

    def tails(self, noise: float, sizes: Floats) -> Floats:
        return tails(self._pair(noise), self._integral(noise).panels, sizes)

    def quadrature_error(self, noise: float) -> float:
        lowest, highest = self.known_range
        return self._integral(min(max(noise, lowest), highest)).error


class Additive(_Integrated):
    """Additive noise of any symmetric density: y = x + s·z, where the scale s is the noise level.

    The name `additive:t,3` builds one from `scipy.stats`. See `Channel` for the methods.

    Parameters
    ----------
    log_density : callable
        Takes an array of z and returns log p(z) in the same shape. It need not be normalised.
    name : str
        What results call the channel.
    reach : float
        The largest |z| that can occur, if the noise is bounded.

    Raises
    ------
    InputError
        If the density is not symmetric, or has no finite integral.

    Examples
    --------
    >>> normal = Additive(lambda z: -(z**2) / 2, name="normal")
    >>> normal
    <Additive 'normal'>
    >>> round(normal.capacity(1.0), 4)
    0.4859
    """

    def __init__(
        self,
        log_density: Callable[[Floats], Floats],
        name: str = "additive",
        reach: float = math.inf,
    ) -> None:
        self.name = name
        self._log_density = log_density
        self._reach = reach
        _require_symmetry(name, lambda z: (log_density(z), log_density(-z)))
        marks = np.append(_PANEL_EDGES, self._ends(0))
        self._unit = integrate(lambda z: (log_density(z),) * 2, start=0, marks=marks)
        """The integral of the noise alone, at scale 1."""

    def atoms(self, noise: float) -> Atoms:
        return self._integral(noise).atoms

    def output_entropy(self, noise: float) -> float:
        return self._unit.entropy + math.log(noise)

    def corners(self) -> tuple[float, ...]:
        return (-math.log(self._reach),) if self._reach < math.inf else ()

    def _pair(self, noise: float) -> DensityPair:
        return lambda z: (self._log_density(z), self._log_density(z + 2 / noise))

    def _integral(self, noise: float) -> Integral:
        marks = np.concatenate([-_PANEL_EDGES, [0], _PANEL_EDGES, self._ends(2 / noise)])
        integral = integrate(self._pair(noise), -1 / noise, marks)
        lost_mass = abs(integral.mass / self._unit.mass - 1)
        if lost_mass > 1e-8 + 2 * (integral.error + self._unit.error):
            raise ConvergenceError(f"the density of {self.name} cannot be integrated accurately")
        return integral._replace(error=integral.error + lost_mass)

    def _ends(self, gap: float) -> Floats:
        """Where bounded noise ends, around the sent signal and around the other one `gap` away."""
        ends = np.array([self._reach, -self._reach, self._reach - gap])
        return ends[np.isfinite(ends)]


class LogDensity(_Integrated, PartlyKnownChannel):
    """Any symmetric channel with a real output, given by its log-density.

    See `Channel` for the methods.

    Parameters
    ----------
    function : callable
        `function(y, x, noise)` returns log p(y | x) for an array of y and for x = ±1. It need not
        be normalised. The channel must get worse as `noise` rises.
    noise_range : tuple of float
        The lowest and the highest noise level, both above 0. The function is called only between
        them, and no answer is given outside.
    name : str
        What results call the channel.

    Raises
    ------
    InputError
        If p(y | +1) is not p(−y | −1), or the range is not two rising numbers above 0.

    Examples
    --------
    >>> def log_density(y, x, noise):
    ...     return -((y - x) ** 2) / (2 * noise)
    >>> channel = LogDensity(log_density, noise_range=(0.1, 10))
    >>> channel
    <LogDensity 'custom', noise 0.1 to 10>
    >>> round(channel.capacity(1.0), 4)
    0.4859
    """

    symbol = "noise"
    latex = "d"

    def __init__(
        self,
        function: Callable[[Floats, int, float], Floats],
        noise_range: tuple[float, float] = (1e-3, 1e3),
        name: str = "custom",
    ) -> None:
        if not 0 < noise_range[0] <= noise_range[1] < math.inf:
            raise InputError(f"{name}: noise_range must be two rising numbers above 0")
        self.name = name
        self._function = function
        self.known_range = noise_range
        for noise in np.geomspace(*noise_range, 7):
            self._check_symmetry(noise)

    def __repr__(self) -> str:
        lowest, highest = self.known_range
        return f"<{type(self).__name__} {self.name!r}, noise {lowest:g} to {highest:g}>"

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

    def _pair(self, noise: float) -> DensityPair:
        return lambda y: (self._function(y, 1, noise), self._function(-y, 1, noise))

    def _integral(self, noise: float) -> Integral:
        return integrate(
            self._pair(noise), 0, 1 + np.concatenate([-_PANEL_EDGES, [0], _PANEL_EDGES])
        )


@cache
def from_scipy(name: str, shapes: tuple[float, ...]) -> Additive:
    """Additive noise from a `scipy.stats` distribution, centred on its median."""
    from scipy import stats

    families = {
        key: value for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)
    }
    if name not in families:
        hint = unknown("scipy.stats distribution", name, families).split(" Allowed")[0]
        raise InputError(f"{hint} Examples: norm, laplace, logistic, cauchy, t,3, gennorm,1.5")
    family = families[name]
    label = ",".join([f"additive:{name}", *(f"{s:.15g}" for s in shapes)])
    if len(shapes) != family.numargs:
        raise InputError(f"{label}: {name} takes these shape parameters: {family.shapes or 'none'}")
    distribution = family(*shapes)
    low, high = distribution.support()
    centre = float(distribution.median())
    if math.isnan(low) or not math.isfinite(centre):
        raise InputError(f"{label}: {name} does not allow these values of {family.shapes}")
    if math.isinf(low) or math.isinf(high):
        centre = round(centre, 9)
    return Additive(lambda z: distribution.logpdf(z + centre), name=label, reach=(high - low) / 2)
