"""How fast errors grow at the two exact solutions, the ferromagnet and the paramagnet.

They are duals. At the ferromagnet a check adds up the Bhattacharyya parameters of its inputs, and a
variable passes one on only if it has a single other certain input. At the paramagnet a variable
adds up E tanh² of its inputs, and a check passes one on only if it has a single other blank input.
"""

from collections.abc import Sequence

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.codes.ensemble import Ensemble, Prior


class Growth:
    """The linear map of small errors in one round, from the side that passes them to itself."""

    def __init__(self, ensemble: Ensemble, at_variables: bool, active: Sequence[bool]) -> None:
        sides = [(ensemble.checks, ensemble.check_edges)]
        sides.insert(not at_variables, (ensemble.variables, ensemble.variable_edges))
        (passing, near_totals), (summing, far_totals) = sides
        self._paths: list[tuple[int, int, float, Prior, list[tuple[int, int]]]] = []
        for node in passing:
            if sum(d for e, d in node.ports if active[e]) > 2:
                continue
            for edge, degree in node.ports:
                others = node.others(edge)
                sources = [(e, d) for e, d in others if active[e]]
                if len(sources) == 1 and sources[0][1] == 1:
                    share = node.share * degree / near_totals[edge]
                    factors = [(e, d) for e, d in others if not active[e]]
                    self._paths.append((edge, sources[0][0], share, node.prior, factors))
        if not self._paths:
            return
        links = np.zeros((len(near_totals), len(far_totals)))
        for link in ensemble.links:
            links[(link.variable_end, link.check_end)[:: 2 * at_variables - 1]] += link.edges
        sums = np.zeros((len(far_totals), len(far_totals)))
        for node in summing:
            for edge, degree in node.ports:
                for other, count in node.others(edge):
                    sums[edge, other] += node.share * degree * count / far_totals[edge]
        used = sorted({edge for path in self._paths for edge in path[:2]})
        self._index = {edge: i for i, edge in enumerate(used)}
        inward = (links / np.array(near_totals)[:, None])[used]
        self._return = inward @ sums @ (links / far_totals)[used].T

    def radius(self, prior_gains: Sequence[float], edge_gains: Floats | Sequence[float]) -> float:
        """The spectral radius, given the factor that each prior and each inactive edge brings."""
        if not self._paths:
            return 0.0
        passed = np.zeros_like(self._return)
        for edge, source, share, prior, factors in self._paths:
            gain = share * prior_gains[prior]
            for other, count in factors:
                gain *= edge_gains[other] ** count
            passed[self._index[edge], self._index[source]] += gain
        matrix = passed @ self._return
        return float(abs(matrix[0] if len(matrix) == 1 else np.linalg.eigvals(matrix)).max())

    def __bool__(self) -> bool:
        return bool(self._paths)
