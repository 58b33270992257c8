"""The order in which a layered decoder takes the checks of a long code.

The finite decoder goes row by row. Rows that share no variable can be taken at once, and that is
exact. Where a variable meets several rows of one type, each of those hears the ones before it, so
the type is cut into slices.
"""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from ldpcstat.codes import Code, Gallager, Matrix
from ldpcstat.codes.ensemble import Ensemble, Node
from ldpcstat.codes.puncturing import without_share

FINENESS = 8
"""The usual value of `fineness` in `layers_of`."""


class Layer(NamedTuple):
    """The checks that are updated at once."""

    checks: tuple[Node, ...]
    is_serial: bool = False
    """Whether a variable can meet it more than once."""


def layers_of(code: Code, fineness: int) -> tuple[Ensemble, tuple[Layer, ...]]:
    """The ensemble whose edge types the layers use, and the layers in order.

    A slice holds at most 1/`fineness` of any variable's edges. The error falls as the square of
    that share.
    """
    ensemble = code.ensemble()
    unpunctured, _ = without_share(code)
    if isinstance(unpunctured, Gallager):
        ensemble = unpunctured.in_layers(ensemble)
    if isinstance(unpunctured, Matrix):
        return ensemble, _in_order_of_rows(unpunctured, fineness)
    layers: list[Layer] = []
    for check, share in zip(ensemble.checks, _serial_shares(ensemble), strict=True):
        if share:
            slice_count = math.ceil(fineness * share - 1e-9)
            one_slice = check._replace(share=check.share / slice_count)
            layers += [Layer(checks=(one_slice,), is_serial=True)] * slice_count
        else:
            layers.append(Layer(checks=(check,)))
    return ensemble, tuple(layers)


def _serial_shares(ensemble: Ensemble) -> list[float]:
    """For each check type, the largest share of its edges that a variable spends on it.

    Only the variables that can meet it twice count.
    """
    chances = _check_type_chances(ensemble)
    shares = [0.0] * len(ensemble.checks)
    for variable in ensemble.variables:
        possible_edges: Counter[int] = Counter()
        mean_edges: dict[int, float] = defaultdict(float)
        for edge, degree in variable.ports:
            for check_type, chance in chances[edge].items():
                possible_edges[check_type] += degree
                mean_edges[check_type] += degree * chance
        for check_type, count in possible_edges.items():
            if count > 1:
                share = mean_edges[check_type] / variable.degree
                shares[check_type] = max(shares[check_type], share)
    return shares


def _check_type_chances(ensemble: Ensemble) -> dict[int, dict[int, float]]:
    """For each edge type at a variable, the probability that it leads to each check type."""
    check_shares: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for check_type, check in enumerate(ensemble.checks):
        for edge, degree in check.ports:
            share = check.share * degree / ensemble.check_edges[edge]
            check_shares[edge].append((check_type, share))
    chances: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for variable_end, check_end, edges in ensemble.links:
        variable_edges = ensemble.variable_edges[variable_end]
        for check_type, share in check_shares[check_end]:
            chances[variable_end][check_type] += share * edges / variable_edges
    return chances


def _in_order_of_rows(code: Matrix, fineness: int) -> tuple[Layer, ...]:
    """Cut a matrix into equal runs of rows, each with its own mix of check degrees."""
    row_degrees = code.matrix.row_degrees
    row_degrees = row_degrees[row_degrees > 0]
    edges = len(code.matrix.rows)
    layers = []
    for degrees in np.array_split(row_degrees, min(fineness, len(row_degrees))):
        counts = sorted(Counter(degrees.tolist()).items())
        checks = tuple(Node(share=count / edges, ports=((0, degree),)) for degree, count in counts)
        layers.append(Layer(checks=checks, is_serial=True))
    return tuple(layers)
