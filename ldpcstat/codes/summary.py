"""A code in a few numbers."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from ldpcstat.codes.ensemble import Code
from ldpcstat.codes.irregular import edge_shares
from ldpcstat.codes.matrix import Matrix
from ldpcstat.codes.rate_matched import RateMatched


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
    """The rate and the degree distributions of any code."""
    if isinstance(code, Matrix):  # it may have no ensemble
        edge_types = 1
        unsent_share = len(code.punctured) / len(code.columns)
        variable_nodes = _shares_by_degree(code.variable_nodes.items())
        check_nodes = _shares_by_degree(code.check_nodes.items())
    elif isinstance(code, RateMatched):  # nor may this
        edge_types = int(code.ports)
        unsent_share = code.punctured_bits / code.matrix.shape[1]
        variable_nodes = _shares_by_degree(Counter(code.matrix.column_degrees.tolist()).items())
        check_nodes = _shares_by_degree(Counter(code.matrix.row_degrees.tolist()).items())
    else:
        ensemble = code.ensemble()
        edge_types = len(ensemble.check_edges)
        unsent_share = 1 - ensemble.sent / sum(node.share for node in ensemble.variables)
        variable_nodes = _shares_by_degree((node.degree, node.share) for node in ensemble.variables)
        check_nodes = _shares_by_degree((node.degree, node.share) for node in ensemble.checks)
    return Summary(
        code=code.name,
        rate=code.rate,
        edge_types=edge_types,
        unsent_share=unsent_share,
        variable_nodes=variable_nodes,
        check_nodes=check_nodes,
        variable_edges=edge_shares(variable_nodes),
        check_edges=edge_shares(check_nodes),
        notes=code.notes,
    )


def _shares_by_degree(counts: Iterable[tuple[int, float]]) -> dict[int, float]:
    """`counts` are pairs of a degree and a number of nodes. A degree may come several times."""
    ordered = sorted(counts)
    total = sum(count for _, count in ordered)
    shares: dict[int, float] = {}
    for degree, count in ordered:
        shares[degree] = shares.get(degree, 0) + count / total
    return shares
