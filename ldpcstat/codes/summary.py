"""A code in a few numbers."""

from collections.abc import Iterable
from dataclasses import dataclass

from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.irregular import edge_shares
from ldpcstat.codes.matrix import Matrix


@dataclass(frozen=True)
class Summary:
    """Each mapping gives the share of nodes, or of edges, by node degree."""

    code: str
    rate: float
    edge_types: int
    unsent_share: float
    variable_nodes: dict[int, float]
    check_nodes: dict[int, float]
    variable_edges: dict[int, float]
    check_edges: dict[int, float]
    notes: tuple[str, ...]


def summarise(code: Code) -> Summary:
    if isinstance(code, Matrix):  # it may have no ensemble
        edge_types, unsent = 1, len(code.punctured) / len(code.columns)
        variables, checks = (_shares(it.items()) for it in (code.variable_nodes, code.check_nodes))
    else:
        ensemble = code.ensemble()
        edge_types = len(ensemble.check_edges)
        unsent = 1 - ensemble.sent / sum(node.share for node in ensemble.variables)
        variables, checks = (
            _shares((node.degree, node.share) for node in nodes)
            for nodes in (ensemble.variables, ensemble.checks)
        )
    return Summary(
        code.name, code.rate, edge_types, unsent,
        variables, checks, edge_shares(variables), edge_shares(checks), code.notes,
    )  # fmt: skip


def _shares(counts: Iterable[tuple[int, float]]) -> dict[int, float]:
    ordered = sorted(counts)
    total, shares = sum(count for _, count in ordered), dict[int, float]()
    for degree, count in ordered:
        shares[degree] = shares.get(degree, 0) + count / total
    return shares
