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


class Layer(NamedTuple):
    checks: tuple[Node, ...]
    is_serial: bool = False
    """Whether a variable can meet it more than once."""


def layers_of(code: Code, fineness: int) -> tuple[Ensemble, tuple[Layer, ...]]:
    """A slice holds at most 1/`fineness` of any variable's edges. The error falls as its square."""
    ensemble, (whole, _) = code.ensemble(), without_share(code)
    if isinstance(whole, Gallager):
        ensemble = whole.in_layers(ensemble)
    if isinstance(whole, Matrix):
        return ensemble, _in_order_of_rows(whole, fineness)
    layers: list[Layer] = []
    for check, share in zip(ensemble.checks, _serial_shares(ensemble), strict=True):
        if share:
            slices = math.ceil(fineness * share - 1e-9)
            layers += [Layer((check._replace(share=check.share / slices),), True)] * slices
        else:
            layers.append(Layer((check,)))
    return ensemble, tuple(layers)


def _serial_shares(ensemble: Ensemble) -> list[float]:
    """For each check type, the largest share of its edges that a variable spends on it.

    Only the variables that can meet it twice count.
    """
    checks_on: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for index, check in enumerate(ensemble.checks):
        for edge, degree in check.ports:
            checks_on[edge].append((index, check.share * degree / ensemble.check_edges[edge]))
    chances: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for near, far, edges in ensemble.links:
        for index, share in checks_on[far]:
            chances[near][index] += share * edges / ensemble.variable_edges[near]
    shares = [0.0] * len(ensemble.checks)
    for variable in ensemble.variables:
        most, mean = Counter[int](), defaultdict[int, float](float)
        for edge, degree in variable.ports:
            for index, chance in chances[edge].items():
                most[index] += degree
                mean[index] += degree * chance
        for index in most:
            if most[index] > 1:
                shares[index] = max(shares[index], mean[index] / variable.degree)
    return shares


def _in_order_of_rows(code: Matrix, fineness: int) -> tuple[Layer, ...]:
    degrees = code.matrix.row_degrees
    degrees, edges = degrees[degrees > 0], len(code.matrix.rows)
    layers = []
    for rows in np.array_split(degrees, min(fineness, len(degrees))):
        counts = sorted(Counter(rows.tolist()).items())
        checks = tuple(Node(count / edges, ((0, degree),)) for degree, count in counts)
        layers.append(Layer(checks, is_serial=True))
    return tuple(layers)
