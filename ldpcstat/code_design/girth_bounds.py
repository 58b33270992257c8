"""Girths that no search can reach, and why."""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers

_ROOTS = 32
"""Edges from which the Moore bound is counted. Any of them gives a bound that holds."""
_CHECKS = 0
_VARIABLES = 1
"""The two sides of the graph, as axes of its matrix."""


class GirthCeiling(NamedTuple):
    """The highest girth that circulants of any size can have on a base matrix."""

    girth: int
    pattern: str
    """The part of the base matrix that sets it."""


def circulant_ceiling(base: Integers) -> GirthCeiling | None:
    """None if no pattern that is known here keeps the girth at 12 or below.

    A closed walk that passes each edge as often forwards as backwards has shifts that cancel,
    whatever they are. These are the patterns with the shortest such walks.

    >>> circulant_ceiling(np.array([[3, 3]])).girth
    6
    """
    if base.max() >= 3:
        return GirthCeiling(girth=6, pattern="three parallel edges")
    is_double = base == 2
    if max(is_double.sum(axis=0).max(), is_double.sum(axis=1).max()) > 1:
        return GirthCeiling(girth=8, pattern="two double edges in one row or column")
    has_edge = (base > 0).astype(float)
    row_overlaps = has_edge @ has_edge.T
    column_overlaps = has_edge.T @ has_edge
    np.fill_diagonal(row_overlaps, 0)
    np.fill_diagonal(column_overlaps, 0)
    if ((row_overlaps > 1) @ has_edge)[is_double].any():
        return GirthCeiling(girth=10, pattern="a 4-cycle through a double edge")
    if max(row_overlaps.max(), column_overlaps.max()) > 2:
        return GirthCeiling(girth=12, pattern="2 × 3 or 3 × 2 entries that are all edges")
    return None


def smallest_lifting(base: Integers, girth: int) -> int:
    """The Moore bound on the size of any lift with this girth, by circulants or not.

    Up to girth/2 − 1 steps from either end of an edge, every walk reaches another node. The lift
    must have that many copies of each node of the base graph.

    >>> smallest_lifting(np.ones((3, 6), int), 8)
    11
    """
    ends = base.nonzero()
    parallel_edges = base[ends].astype(float)
    degree_products = base.sum(axis=1)[ends[_CHECKS]] * base.sum(axis=0)[ends[_VARIABLES]]
    busiest_first = np.argsort(-degree_products, kind="stable")
    copies = 1.0
    for root in busiest_first[:_ROOTS]:
        reached = [np.zeros(count) for count in base.shape]
        for first_side in _CHECKS, _VARIABLES:
            walks = (np.arange(len(parallel_edges)) == root).astype(float)  # by their last edge
            for step in range(girth // 2):
                side = (first_side + step) % 2
                arrivals = np.bincount(ends[side], weights=walks, minlength=base.shape[side])
                reached[side] += arrivals
                walks = parallel_edges * arrivals[ends[side]] - walks
        copies = max(copies, reached[_CHECKS].max(), reached[_VARIABLES].max())
    return int(copies)


def shortest_length(column_degrees: Integers, row_degrees: Integers, girth: int) -> int:
    """The Moore bound on the columns of a matrix whose degrees are no lower than these."""
    branching = {_CHECKS: int(row_degrees.min()) - 1, _VARIABLES: int(column_degrees.min()) - 1}
    reached = {_CHECKS: 0, _VARIABLES: 0}
    for first_side in _CHECKS, _VARIABLES:
        nodes = 1
        for step in range(girth // 2):
            side = (first_side + step) % 2
            reached[side] += nodes
            nodes *= branching[side]
    columns_for_the_checks = math.ceil(reached[_CHECKS] * len(column_degrees) / len(row_degrees))
    return max(reached[_VARIABLES], columns_for_the_checks)
