"""Ensembles given by degree distributions: one edge type, or several."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import MAX_EDGE_TYPES, Code, Ensemble, Node, Prior
from ldpcstat.codes.parity_check import ParityCheck

ROUNDING = 1e-3
"""How far printed coefficients may miss a sum or a balance."""
MAX_NODE_TYPES = 2_000


def _require_share(share: float, where: str) -> None:
    if not 0 <= share < math.inf:
        raise InputError(f"{where} is {share}, but a share must be a number from 0 up")


def _is_rounding(gap: float) -> bool:
    return abs(gap) <= ROUNDING * (1 + 1e-9)


def normalised(shares: Mapping[int, float], what: str) -> dict[int, float]:
    for degree, share in shares.items():
        _require_share(share, f"{what}[{degree}]")
    total = math.fsum(shares.values())
    if not _is_rounding(total - 1):
        raise InputError(f"the shares in {what} sum to {total:.6g}, not 1 (within {ROUNDING:g})")
    if len(shares) > MAX_NODE_TYPES:
        raise InputError(f"{what} has more than the limit of {MAX_NODE_TYPES} degrees")
    return {degree: share / total for degree, share in sorted(shares.items()) if share}


def edge_shares(nodes: Mapping[int, float]) -> dict[int, float]:
    """From the number or share of nodes of each degree to the share of edges."""
    edges = sum(degree * count for degree, count in nodes.items()) or 1
    return {degree: degree * count / edges for degree, count in nodes.items()}


class Irregular(Code):
    """λ and ρ: the share of edges that meet a variable, and a check, of each degree."""

    def __init__(
        self,
        variable_shares: Mapping[int, float],
        check_shares: Mapping[int, float],
        name: str = "irregular",
        matrix: ParityCheck | None = None,
    ) -> None:
        self._name, self.matrix = name, matrix
        for degree in [*variable_shares, *check_shares]:
            self._check_degree("a degree", degree, 1)
        self.variable_shares = normalised(variable_shares, "lambda")
        self.check_shares = normalised(check_shares, "rho")
        self._check_rate()

    @property
    def name(self) -> str:
        return self._name

    @property
    def variable_labels(self) -> list[str]:
        return [f"degree {degree}" for degree in self.variable_shares]

    def ensemble(self) -> Ensemble:
        return Ensemble(
            tuple(Node(s / d, ((0, d),), Prior.CHANNEL) for d, s in self.variable_shares.items()),
            tuple(Node(s / d, ((0, d),)) for d, s in self.check_shares.items()),
        )


class NodeType(NamedTuple):
    fraction: float
    """Nodes of this type per sent bit."""
    degrees: Sequence[int]
    """One for each edge type."""
    punctured: bool = False


class MultiEdge(Code):
    """Variable and check types with a degree for each edge type."""

    def __init__(
        self, variables: Sequence[NodeType], checks: Sequence[NodeType], name: str = "multi-edge"
    ) -> None:
        self._name = name
        if not (0 < len(variables) <= MAX_NODE_TYPES and 0 < len(checks) <= MAX_NODE_TYPES):
            raise InputError(f"variables and checks each need 1 to {MAX_NODE_TYPES} types")
        width = len(variables[0].degrees)
        for side, nodes in ("variables", variables), ("checks", checks):
            for index, node in enumerate(nodes):
                _require_share(node.fraction, f"{side}[{index}].fraction")
                if len(node.degrees) != width or width > MAX_EDGE_TYPES or not any(node.degrees):
                    raise InputError(
                        f"{side}[{index}].degrees needs one degree for each of the {width} edge "
                        f"types (at most {MAX_EDGE_TYPES}), not all zero"
                    )
                for degree in node.degrees:
                    self._check_degree(f"a degree in {side}[{index}]", degree, 0)
        sent = sum(node.fraction for node in variables if not node.punctured)
        everything = sum(node.fraction for node in variables)
        if not sent or not (_is_rounding(sent - 1) or _is_rounding(everything - 1)):
            raise InputError(f"the fractions of the sent variables sum to {sent:.6g}, not 1")

        variables, checks = ([n for n in nodes if n.fraction] for nodes in (variables, checks))
        degrees = np.array([node.degrees for node in [*variables, *checks]])
        fractions = np.array([node.fraction for node in [*variables, *checks]])
        sockets = degrees * fractions[:, None]
        sockets[len(variables) :] *= -1
        for edge, column in enumerate(sockets.T):
            near, far = column.clip(min=0).sum(), -column.clip(max=0).sum()
            if bool(near) != bool(far) or not _is_rounding((near - far) / max(1, near)):
                raise InputError(
                    f"edge type {edge} does not balance: it sums to {near:.6g} at the variables "
                    f"and {far:.6g} at the checks"
                )
        # The smallest relative change of the fractions that balances every edge type exactly.
        fractions *= 1 - np.linalg.lstsq(sockets.T, sockets.sum(axis=0), rcond=1e-12)[0]
        if not (fractions > 1e-12).all():
            raise InputError("no fractions near these balance all the edge types at once")
        ports = [
            tuple((edge, int(degree)) for edge, degree in enumerate(row) if degree)
            for row in degrees[:, degrees.any(axis=0)]
        ]
        priors = [Prior.NOTHING if node.punctured else Prior.CHANNEL for node in variables]
        all_nodes = list(
            map(Node, fractions.tolist(), ports, priors + [Prior.NOTHING] * len(checks))
        )
        self._ensemble = Ensemble(tuple(all_nodes[: len(priors)]), tuple(all_nodes[len(priors) :]))
        self._check_rate()

    @property
    def name(self) -> str:
        return self._name

    def ensemble(self) -> Ensemble:
        return self._ensemble
