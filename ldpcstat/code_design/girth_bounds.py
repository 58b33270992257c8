"""Girths that no search can reach, and why."""

import math
from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers

_ROOTS = 32
"""Edges from which the Moore bound is counted. Any of them gives a bound that holds."""


class Ceiling(NamedTuple):
    """The highest girth that circulants of any size can have on a base matrix."""

    girth: int
    pattern: str
    """The part of the base matrix that sets it."""


def circulant_ceiling(base: Integers) -> Ceiling | None:
    """None if no pattern that is known here keeps the girth at 12 or below.

    A closed walk that passes each edge as often forwards as backwards has shifts that cancel,
    whatever they are. These are the patterns with the shortest such walks.

    >>> circulant_ceiling(np.array([[3, 3]])).girth
    6
    """
    is_double, has_edge = base == 2, (base > 0).astype(float)
    if base.max() >= 3:
        return Ceiling(6, "three parallel edges")
    if max(is_double.sum(axis=0).max(), is_double.sum(axis=1).max()) > 1:
        return Ceiling(8, "two double edges in one row or column")
    row_overlaps, column_overlaps = has_edge @ has_edge.T, has_edge.T @ has_edge
    np.fill_diagonal(row_overlaps, 0)
    np.fill_diagonal(column_overlaps, 0)
    if ((row_overlaps > 1) @ has_edge)[is_double].any():
        return Ceiling(10, "a 4-cycle through a double edge")
    if max(row_overlaps.max(), column_overlaps.max()) > 2:
        return Ceiling(12, "2 × 3 or 3 × 2 entries that are all edges")
    return None


def smallest_lifting(base: Integers, girth: int) -> int:
    """The Moore bound on the size of any lift with this girth, by circulants or not.

    Up to girth/2 − 1 steps from either end of an edge, every walk reaches another node. The lift
    must have that many copies of each node of the base graph.

    >>> smallest_lifting(np.ones((3, 6), int), 8)
    11
    """
    ends = base.nonzero()
    parallel = base[ends].astype(float)
    busiest = np.argsort(-base.sum(axis=1)[ends[0]] * base.sum(axis=0)[ends[1]], kind="stable")
    most = 1.0
    for root in busiest[:_ROOTS]:
        reached = [np.zeros(count) for count in base.shape]
        for first_side in 0, 1:
            walks = (np.arange(len(parallel)) == root).astype(float)  # by their last edge
            for step in range(girth // 2):
                side = (first_side + step) % 2
                arrivals = np.bincount(ends[side], walks, base.shape[side])
                reached[side] += arrivals
                walks = parallel * arrivals[ends[side]] - walks
        most = max(most, reached[0].max(), reached[1].max())
    return int(most)


def shortest_length(column_degrees: Integers, row_degrees: Integers, girth: int) -> int:
    """The Moore bound on the columns of a matrix whose degrees are no lower than these."""
    onwards = int(row_degrees.min()) - 1, int(column_degrees.min()) - 1
    reached = [0, 0]
    for first_side in 0, 1:
        nodes = 1
        for step in range(girth // 2):
            side = (first_side + step) % 2
            reached[side] += nodes
            nodes *= onwards[side]
    rows, columns = reached
    return max(columns, math.ceil(rows * len(column_degrees) / len(row_degrees)))
