"""Ensembles given by degree distributions: one edge type, or several."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ldpcstat._support.errors import InputError
from ldpcstat.codes.ensemble import MAX_EDGE_TYPES, Code, Ensemble, Node, Prior
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.wording import counted, degree_range

ROUNDING = 1e-3
"""How far printed coefficients may miss a sum or a balance."""
MAX_NODE_TYPES = 2_000
_MAX_DEGREES_IN_REPR = 12


def _require_share(share: float, where: str) -> None:
    if not 0 <= share < math.inf:
        raise InputError(f"{where} is {share}, but a share must be a number from 0 up")


def _is_rounding(gap: float) -> bool:
    return abs(gap) <= ROUNDING * (1 + 1e-9)


def normalised(shares: Mapping[int, float], what: str) -> dict[int, float]:
    """The shares by rising degree, scaled to sum to 1. They may miss that only by rounding."""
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
    """An irregular LDPC ensemble, given by its degree distributions λ and ρ.

    Parameters
    ----------
    variable_shares
        λ: for each degree, the share of the edges that meet a variable node of that degree. The
        keys are node degrees, not powers of x. The shares must sum to 1 within 0.001.
    check_shares
        ρ: the same for the check nodes.
    name
        What results and tables call the code.
    matrix
        A particular matrix with these degrees, which a simulation then uses.

    Examples
    --------
    >>> Irregular({2: 0.25, 3: 0.75}, {6: 1.0})
    <Irregular 'irregular': rate 0.555556, variable degrees 2 to 3, check degree 6>
    """

    def __init__(
        self,
        variable_shares: Mapping[int, float],
        check_shares: Mapping[int, float],
        name: str = "irregular",
        matrix: ParityCheck | None = None,
    ) -> None:
        self._name = name
        self.matrix = matrix
        for degree in [*variable_shares, *check_shares]:
            self._check_degree("a degree", degree, lowest=1)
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
        variables = tuple(
            Node(share=share / degree, ports=((0, degree),), prior=Prior.CHANNEL)
            for degree, share in self.variable_shares.items()
        )
        checks = tuple(
            Node(share=share / degree, ports=((0, degree),))
            for degree, share in self.check_shares.items()
        )
        return Ensemble(variables, checks)

    def _repr_facts(self) -> list[str]:
        return [
            f"variable {degree_range(self.variable_shares)}",
            f"check {degree_range(self.check_shares)}",
        ]


class NodeType(NamedTuple):
    """One type of variable or check node in a `MultiEdge` ensemble.

    Attributes
    ----------
    fraction
        The number of nodes of this type per sent bit.
    degrees
        The node's degree in each edge type, with 0 for a type that it lacks.
    punctured
        Whether these variable nodes are left unsent.

    Examples
    --------
    >>> NodeType(0.2, [0, 3, 3], punctured=True)
    NodeType(fraction=0.2, degrees=[0, 3, 3], punctured=True)
    """

    fraction: float
    degrees: Sequence[int]
    punctured: bool = False

    def __repr__(self) -> str:
        degrees = ", ".join(map(str, self.degrees[:_MAX_DEGREES_IN_REPR]))
        if len(self.degrees) > _MAX_DEGREES_IN_REPR:
            degrees += ", ..."
        return (
            f"NodeType(fraction={self.fraction}, degrees=[{degrees}], punctured={self.punctured})"
        )


class MultiEdge(Code):
    """A multi-edge-type ensemble, in which each node has a degree for each edge type.

    Every edge type needs as many sockets at the variables as at the checks. Fractions that miss
    this only by rounding, as printed ones do, are adjusted.

    Parameters
    ----------
    variables
        The types of variable node. The fractions of the sent ones, or of all, must sum to 1.
    checks
        The types of check node.
    name
        What results and tables call the code.

    Examples
    --------
    A repeat-accumulate code, in which each check has two edges of the accumulator:

    >>> MultiEdge(
    ...     variables=[NodeType(0.5, [4, 0]), NodeType(0.5, [0, 2])],
    ...     checks=[NodeType(0.5, [4, 2])],
    ... )
    <MultiEdge 'multi-edge': rate 0.5, 2 variable types, 1 check type, 2 edge types>
    """

    def __init__(
        self, variables: Sequence[NodeType], checks: Sequence[NodeType], name: str = "multi-edge"
    ) -> None:
        self._name = name
        self._check_node_types(variables, checks)
        self._ensemble = _balanced_ensemble(
            variables=[node for node in variables if node.fraction],
            checks=[node for node in checks if node.fraction],
        )
        self._check_rate()

    def _check_node_types(self, variables: Sequence[NodeType], checks: Sequence[NodeType]) -> None:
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
                    self._check_degree(f"a degree in {side}[{index}]", degree, lowest=0)
        sent = sum(node.fraction for node in variables if not node.punctured)
        total = sum(node.fraction for node in variables)
        if not sent or not (_is_rounding(sent - 1) or _is_rounding(total - 1)):
            raise InputError(f"the fractions of the sent variables sum to {sent:.6g}, not 1")

    @property
    def name(self) -> str:
        return self._name

    def ensemble(self) -> Ensemble:
        return self._ensemble

    def _repr_facts(self) -> list[str]:
        return [
            counted(len(self._ensemble.variables), "variable type"),
            counted(len(self._ensemble.checks), "check type"),
            counted(len(self._ensemble.check_edges), "edge type"),
        ]


def _balanced_ensemble(variables: list[NodeType], checks: list[NodeType]) -> Ensemble:
    """The ensemble of these node types, with every edge type balanced and the unused dropped."""
    node_types = variables + checks
    degrees = np.array([node.degrees for node in node_types])
    fractions = np.array([node.fraction for node in node_types])
    # The checks' sockets count as negative, so the column of a balanced edge type sums to 0.
    sockets = degrees * fractions[:, None]
    sockets[len(variables) :] *= -1
    for edge, column in enumerate(sockets.T):
        at_variables = column.clip(min=0).sum()
        at_checks = -column.clip(max=0).sum()
        is_one_sided = bool(at_variables) != bool(at_checks)
        if is_one_sided or not _is_rounding((at_variables - at_checks) / max(1, at_variables)):
            raise InputError(
                f"edge type {edge} does not balance: it sums to {at_variables:.6g} at the "
                f"variables and {at_checks:.6g} at the checks"
            )
    # The smallest relative change of the fractions that balances every edge type exactly.
    fractions *= 1 - np.linalg.lstsq(sockets.T, sockets.sum(axis=0), rcond=1e-12)[0]
    if not (fractions > 1e-12).all():
        raise InputError("no fractions near these balance all the edge types at once")

    nodes = []
    for index, row in enumerate(degrees[:, degrees.any(axis=0)]):
        is_sent = index < len(variables) and not variables[index].punctured
        node = Node(
            share=float(fractions[index]),
            ports=tuple((edge, int(degree)) for edge, degree in enumerate(row) if degree),
            prior=Prior.CHANNEL if is_sent else Prior.NOTHING,
        )
        nodes.append(node)
    return Ensemble(variables=tuple(nodes[: len(variables)]), checks=tuple(nodes[len(variables) :]))
