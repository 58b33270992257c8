"""How fast errors grow at the two exact solutions, the ferromagnet and the paramagnet.

They are duals. At the ferromagnet a check adds up the Bhattacharyya parameters of its inputs, and a
variable passes one on only if it has a single other certain input. At the paramagnet a variable
adds up E tanh² of its inputs, and a check passes one on only if it has a single other blank input.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Floats
from ldpcstat.codes.ensemble import Ensemble, Node, Prior


class _ErrorPath(NamedTuple):
    """One way in which a node passes a small error from one edge type on to another."""

    target: int
    source: int
    share: float
    """The node's share of the target's edges."""
    prior: Prior
    copies: int
    factors: list[tuple[int, int]]
    """The node's other inputs, as edge type and count. Each one damps the error."""


class ErrorGrowth:
    """The linear map of small errors in one round, from the side that passes them to itself.

    That side is the variables at the ferromagnet, and the checks at the paramagnet. `active` marks
    the edge types whose messages into it are exact: certain or blank, respectively. The object is
    false if no error can pass at all.
    """

    def __init__(self, ensemble: Ensemble, at_variables: bool, active: Sequence[bool]) -> None:
        if at_variables:
            passing = ensemble.variables
            near_totals = ensemble.variable_edges
            summing = ensemble.checks
            far_totals = ensemble.check_edges
        else:
            passing = ensemble.checks
            near_totals = ensemble.check_edges
            summing = ensemble.variables
            far_totals = ensemble.variable_edges
        self._paths = _error_paths(passing, near_totals, active)
        if not self._paths:
            return
        links = np.zeros((len(near_totals), len(far_totals)))
        for link in ensemble.links:
            if at_variables:
                links[link.variable_end, link.check_end] += link.edges
            else:
                links[link.check_end, link.variable_end] += link.edges
        sums = np.zeros((len(far_totals), len(far_totals)))
        for node in summing:
            for edge, degree in node.ports:
                for other, count in node.others(edge):
                    sums[edge, other] += node.share * degree * count / far_totals[edge]
        used = sorted({edge for path in self._paths for edge in (path.target, path.source)})
        self._index = {edge: i for i, edge in enumerate(used)}
        inward = (links / np.array(near_totals)[:, None])[used]
        outward = (links / far_totals)[used].T
        self._return = inward @ sums @ outward
        """The half round through the summing side, which does not depend on the channel."""

    def radius(self, prior_gains: Sequence[float], edge_gains: Floats | Sequence[float]) -> float:
        """The spectral radius, given the factor that each prior and each inactive edge brings.

        With one edge type at the ferromagnet, it is the familiar λ'(0) ρ'(1) B.
        """
        if not self._paths:
            return 0.0
        passed = np.zeros_like(self._return)
        for path in self._paths:
            gain = path.share * prior_gains[path.prior] ** path.copies
            for other, count in path.factors:
                gain *= edge_gains[other] ** count
            passed[self._index[path.target], self._index[path.source]] += gain
        matrix = passed @ self._return
        eigenvalues = matrix[0] if len(matrix) == 1 else np.linalg.eigvals(matrix)
        return float(abs(eigenvalues).max())

    def __bool__(self) -> bool:
        return bool(self._paths)


def _error_paths(
    nodes: Sequence[Node], edge_totals: Sequence[float], active: Sequence[bool]
) -> list[_ErrorPath]:
    """A node passes an error on only where exactly one of its other inputs is active."""
    paths = []
    for node in nodes:
        if sum(degree for edge, degree in node.ports if active[edge]) > 2:
            continue
        for edge, degree in node.ports:
            others = node.others(edge)
            sources = [(other, count) for other, count in others if active[other]]
            if len(sources) != 1:
                continue
            source, source_count = sources[0]
            if source_count == 1:
                path = _ErrorPath(
                    target=edge,
                    source=source,
                    share=node.share * degree / edge_totals[edge],
                    prior=node.prior,
                    copies=node.copies,
                    factors=[(other, count) for other, count in others if not active[other]],
                )
                paths.append(path)
    return paths
