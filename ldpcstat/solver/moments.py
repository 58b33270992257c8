"""A basis for codes of high rate: the moments E tanh(|L|/2)^2k, with k spread over decades.

A check multiplies these moments, so a check of any degree is exact. In a basis of polynomials, its
small errors are raised to that degree too, and blow up.
"""

from functools import cache

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.solver.basis import Basis

_REACHES = ((200, 13), (3000, 16), (np.inf, 19))
"""Up to each check degree, the size of L up to which detail matters."""
_CROWDING = 1.3
"""Above 1, so that more of the exponents are small ones."""
_CANDIDATES = 1500
_GROWTH = 0.15
"""The reach grows by this with each node, so that the gap between two bases shows its effect."""


class Moments(Basis):
    """The functions 1 − tanh(|L|/2)^2k, with exponents k from 1 up to about e^reach."""

    def __init__(self, size: int, reach: float) -> None:
        from scipy.linalg import lu_factor, qr

        self._reach = reach
        steps = np.arange(size - 1)
        reach += _GROWTH * (size - 16)
        rounded = np.exp(reach * (steps / steps[-1]) ** _CROWDING).round()
        self._exponents = np.maximum.accumulate(rounded - steps) + steps  # no two are equal
        candidates = np.linspace(0, reach + 3, _CANDIDATES)
        # Pivoting picks nodes that keep the weights small. The first pick must be L = 0.
        orthogonal = np.linalg.qr(self._functions(candidates))[0]
        orthogonal[0] *= 100
        _, pivots = qr(orthogonal.T, mode="r", pivoting=True)
        nodes = candidates[np.sort(pivots[: size - 1])]
        self._factors = lu_factor(self._functions(nodes[::-1]).T)
        super().__init__(np.append(np.inf, nodes[::-1]))

    def rows(self, magnitudes: Floats) -> Floats:
        from scipy.linalg import lu_solve

        rows = lu_solve(self._factors, self._functions(magnitudes.ravel()).T).T
        rows[magnitudes.ravel() == 0] = np.eye(self.size - 1)[-1]  # erasures stay exact
        return np.column_stack([1 - rows.sum(axis=1), rows]).reshape(*magnitudes.shape, self.size)

    def resized(self, size: int) -> "Moments":
        return _cached_moments(size, self._reach)

    def _functions(self, magnitudes: Floats) -> Floats:
        """1 − tanh(|L|/2)^2k, which keeps its digits near certainty."""
        with np.errstate(divide="ignore"):
            logarithms = -4 * np.arctanh(np.exp(-magnitudes))
        return -np.expm1(np.outer(logarithms, self._exponents))


_cached_moments = cache(Moments)


def moment_basis(size: int, check_degree: int) -> Moments:
    """The one shared moment basis of this size that suits checks of this degree."""
    reach = next(reach for max_degree, reach in _REACHES if check_degree <= max_degree)
    return _cached_moments(size, reach)
