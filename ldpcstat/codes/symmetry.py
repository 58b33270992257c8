"""Merge node types that decoding cannot tell apart.

This turns a matrix of ones into a regular code and folds a chain in half. The second matters for
more than speed: the two decoding waves of a whole chain make Newton's matrix singular.

The method is colour refinement. Types start with one colour for each prior, and a colour is split
whenever its types have different neighbours.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from ldpcstat.codes.ensemble import Ensemble, Link, Node


class _ColouredSide:
    """The variables or the checks, with a colour for each node type and each edge type."""

    def __init__(
        self,
        nodes: Sequence[Node],
        sockets: Sequence[float],
        links: Iterable[tuple[int, int, float]],
    ) -> None:
        """Each link is its edge type on this side, that on the other, and its number of edges."""
        self.nodes = nodes
        self.node_colours = _colours((node.prior, node.copies) for node in nodes)
        self.edge_colours = [0] * len(sockets)
        # For each edge type: the shares of its sockets by node type, and by the far end's type.
        self._owners: list[list[tuple[int, float]]] = [[] for _ in sockets]
        self._far_ends: list[list[tuple[int, float]]] = [[] for _ in sockets]
        for index, node in enumerate(nodes):
            for edge, degree in node.ports:
                self._owners[edge].append((index, node.share * degree / sockets[edge]))
        for near, far, edges in links:
            self._far_ends[near].append((far, edges / sockets[near]))

    @property
    def colour_count(self) -> int:
        return max(self.node_colours) + 1 + max(self.edge_colours) + 1

    def refine(self, other_side: "_ColouredSide") -> None:
        """Split each colour whose types differ in the colours next to them."""
        self.node_colours = _colours(
            (colour, _totals_by_colour(node.ports, self.edge_colours))
            for colour, node in zip(self.node_colours, self.nodes, strict=True)
        )
        self.edge_colours = _colours(
            (
                colour,
                _totals_by_colour(self._owners[edge], self.node_colours),
                _totals_by_colour(self._far_ends[edge], other_side.edge_colours),
            )
            for edge, colour in enumerate(self.edge_colours)
        )

    def merged_nodes(self) -> tuple[Node, ...]:
        """One node type for each colour."""
        merged: dict[int, Node] = {}
        for node, colour in zip(self.nodes, self.node_colours, strict=True):
            degrees = _totals_by_colour(node.ports, self.edge_colours)
            ports = sorted((edge, int(degree)) for edge, degree in degrees)
            earlier_share = merged[colour].share if colour in merged else 0
            merged[colour] = node._replace(share=node.share + earlier_share, ports=tuple(ports))
        return tuple(merged.values())


def merge_equivalent(ensemble: Ensemble) -> tuple[Ensemble, list[int]]:
    """The smallest equivalent ensemble, and the type in it of each original variable type."""
    priors = {node.prior for node in ensemble.variables}
    if len(ensemble.check_edges) == len(priors) == len(ensemble.variables):
        return ensemble, list(range(len(priors)))
    variables = _ColouredSide(
        ensemble.variables,
        sockets=ensemble.variable_edges,
        links=((link.variable_end, link.check_end, link.edges) for link in ensemble.links),
    )
    checks = _ColouredSide(
        ensemble.checks,
        sockets=ensemble.check_edges,
        links=((link.check_end, link.variable_end, link.edges) for link in ensemble.links),
    )
    while True:
        before = variables.colour_count + checks.colour_count
        variables.refine(checks)
        checks.refine(variables)
        if variables.colour_count + checks.colour_count == before:
            break

    edges: dict[tuple[int, int], float] = defaultdict(float)
    for link in ensemble.links:
        ends = variables.edge_colours[link.variable_end], checks.edge_colours[link.check_end]
        edges[ends] += link.edges
    message_colours = {variables.node_colours[index] for index in ensemble.message_variables}
    merged = Ensemble(
        variables=variables.merged_nodes(),
        checks=checks.merged_nodes(),
        bias=ensemble.bias,
        coupling=tuple(
            Link(variable_end=variable_end, check_end=check_end, edges=count)
            for (variable_end, check_end), count in edges.items()
        ),
        message_variables=tuple(sorted(message_colours)),
    )
    return merged, variables.node_colours


def _colours(signatures: Iterable[Hashable]) -> list[int]:
    """0, 1, 2, … for the distinct signatures, in the order in which they first occur."""
    seen: dict[Hashable, int] = {}
    return [seen.setdefault(signature, len(seen)) for signature in signatures]


def _totals_by_colour(
    amounts: Iterable[tuple[int, float]], colours: Sequence[int]
) -> frozenset[tuple[int, float]]:
    """Add up the amounts of the types of each colour, rounded so that they can be compared."""
    totals: dict[int, float] = {}
    for index, amount in amounts:
        totals[colours[index]] = totals.get(colours[index], 0) + amount
    return frozenset((colour, round(total, 12)) for colour, total in totals.items())
