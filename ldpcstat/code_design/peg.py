"""Progressive edge growth (Hu, Eleftheriou and Arnold, 2005), with exact degrees at the checks.

Each new edge goes to the check that is furthest from its variable, then the emptiest, then the one
with the highest ACE. Where every check with room is too near, a far one gives up an edge, which is
then placed anew.
"""

from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.random import State, kernel_state, pick
from ldpcstat.codes.parity_check import ParityCheck

_FAR = 2**20
_HEMMED_IN, _FULL = 1000, 20
"""What an eviction takes from the allowance, if the girth at stake was not asked for."""
_BACKWARDS = 1.5
_VISITS_A_CALL = 10**8
_WAITING, _GOAL, _WANTED, _EVICTIONS, _ALLOWANCE, _STAMP = range(6)


@by_reference
class _GrowingGraph(NamedTuple):
    is_regular: bool
    checks_of: Integers
    variables_of: Integers
    column_fill: Integers
    row_fill: Integers
    column_degrees: Integers
    row_degrees: Integers
    stack: Integers
    """A variable for each edge that waits."""
    counters: Integers
    seen: Integers
    """For each variable, the stamp of the search and level that reached it."""
    distances: Integers
    """Of each check, in variables passed."""
    column_ace: Integers
    row_ace: Integers
    queue: Integers
    frontier: Integers


def grow(
    column_degrees: Integers, row_degrees: Integers, girth: int, generator: np.random.Generator
) -> ParityCheck:
    """It works hard for `girth`, and otherwise keeps to what the growth can hold."""
    width, height, edges = len(column_degrees), len(row_degrees), int(column_degrees.sum())
    order = np.argsort(-column_degrees, kind="stable")

    def zeros(*shape: int) -> Integers:
        return np.zeros(shape, np.int32)

    def indices(*shape: int) -> Integers:
        return np.zeros(shape, np.uint32)  # numba wraps a signed index around, which is slow

    graph = _GrowingGraph(
        bool(np.ptp(column_degrees) == 0),
        indices(width, column_degrees.max()), indices(height, row_degrees.max()),
        indices(width), indices(height),
        column_degrees.astype(np.int32), row_degrees.astype(np.int32),
        stack=np.repeat(order, column_degrees[order]),
        counters=np.array([edges, _FAR, girth // 2 - 1, 0, 20_000 + edges, 0]),
        seen=zeros(width), distances=zeros(height), column_ace=zeros(width), row_ace=zeros(height),
        queue=indices(height + 1), frontier=indices(max(width, height) + 1),
    )  # fmt: skip
    state = kernel_state(generator)
    while waiting := int(graph.counters[_WAITING]):
        progress.report(f"{edges - waiting:,} of {edges:,} edges")
        _grow(graph, max(1, _VISITS_A_CALL // edges), state)
    is_used = np.arange(graph.checks_of.shape[1]) < graph.column_fill[:, None]
    return ParityCheck(
        (height, width), graph.checks_of[is_used].astype(np.int64), is_used.nonzero()[0]
    )


@inlined
def _spread(graph: _GrowingGraph, root: int, with_ace: bool) -> None:
    """Breadth first. It does without branches, which a random graph would make unpredictable."""
    distances, queue, frontier, seen = graph.distances, graph.queue, graph.frontier, graph.seen
    checks_of, variables_of, one = graph.checks_of, graph.variables_of, np.uint32(1)
    column_fill, row_fill = graph.column_fill, graph.row_fill
    first = stamp = graph.counters[_STAMP] + 1
    frontier[0], seen[root], graph.column_ace[root] = root, stamp, 0
    variables, left, level = one, len(distances), 0
    while variables:
        checks = one - one
        for i in range(variables):
            variable = frontier[i]
            for edge in range(column_fill[variable]):
                check = checks_of[variable, edge]
                is_new = distances[check] == _FAR
                queue[checks], checks = check, checks + np.uint32(is_new)
                distances[check] = min(distances[check], level)
                if with_ace and distances[check] == level:
                    ace = graph.column_ace[variable]
                    graph.row_ace[check] = ace if is_new else min(ace, graph.row_ace[check])
        left, level, stamp, variables = (
            left - int(np.int64(checks)),
            level + 1,
            stamp + 1,
            one - one,
        )
        if not with_ace and 0 < left < _BACKWARDS * checks:
            _finish(graph, level)
            break
        for i in range(checks * np.uint32(left > 0)):
            check = queue[i]
            for edge in range(row_fill[check]):
                variable = variables_of[check, edge]
                is_new = seen[variable] < first
                frontier[variables], variables = variable, variables + np.uint32(is_new)
                seen[variable] = max(seen[variable], stamp * is_new)
                if with_ace and seen[variable] == stamp:
                    ace = graph.row_ace[check] + graph.column_degrees[variable] - 2
                    known = ace if is_new else graph.column_ace[variable]
                    graph.column_ace[variable] = min(ace, known)
    graph.counters[_STAMP] = stamp


@helper
def _search(graph: _GrowingGraph, root: int) -> None:
    distances = graph.distances
    for check in range(len(distances)):
        distances[check] = _FAR
    if graph.is_regular:
        _spread(graph, root, False)
    else:
        _spread(graph, root, True)


@inlined
def _touches(graph: _GrowingGraph, check: int, level: int) -> bool:
    for edge in range(graph.row_fill[check]):
        variable, nearest = graph.variables_of[check, edge], _FAR
        for other in range(graph.column_fill[variable]):
            nearest = min(nearest, graph.distances[graph.checks_of[variable, other]])
        if nearest < level:
            return True
    return False


@helper
def _finish(graph: _GrowingGraph, level: int) -> None:
    """Search on from the few checks that are left."""
    distances, rest, count = graph.distances, graph.frontier, 0
    for check in range(len(distances)):
        rest[count], count = check, count + (distances[check] == _FAR)
    while count:
        before, count = count, 0
        for i in range(before):
            if _touches(graph, rest[i], level):
                distances[rest[i]] = level
            else:
                rest[count], count = rest[i], count + 1
        count, level = count * (count < before), level + 1


@inlined
def _merit(graph: _GrowingGraph, check: int, goal: int) -> int:
    """With a goal, any check that is far enough will do."""
    distance, room = (
        graph.distances[check],
        graph.row_degrees[check] - np.int32(graph.row_fill[check]),
    )
    ace = min(graph.row_ace[check], 2**20 - 1) * (distance < _FAR)
    return int(min(distance, goal) if goal else (distance << 40 | room << 20 | ace) * (room > 0))


@inlined
def _best(graph: _GrowingGraph, goal: int, state: State) -> int:
    highest, count = 0, len(graph.distances)
    for check in range(count):
        highest = max(highest, _merit(graph, check, goal))
    check = pick(state, count)
    while _merit(graph, check, goal) != highest:
        check = check + 1 if check + 1 < count else 0
    return check


@inlined
def _drop(items: Integers, count: int, item: int) -> None:
    for i in range(count):
        if items[i] == item:
            items[i] = items[count - 1]


@helper
def _evict(graph: _GrowingGraph, variable: int, check: int) -> None:
    _drop(graph.checks_of[variable], graph.column_fill[variable], check)
    _drop(graph.variables_of[check], graph.row_fill[check], variable)
    graph.column_fill[variable] -= 1
    graph.row_fill[check] -= 1
    graph.stack[graph.counters[_WAITING]] = variable
    graph.counters[_WAITING] += 1


@long_kernel
def _grow(graph: _GrowingGraph, steps: int, state: State) -> None:
    counters, distances = graph.counters, graph.distances
    for _ in range(steps):
        if not counters[_WAITING]:
            return
        variable = graph.stack[counters[_WAITING] - 1]
        _search(graph, variable)
        check = _best(graph, 0, state)
        if distances[check] < counters[_GOAL]:
            far, goal = _best(graph, counters[_GOAL], state), counters[_GOAL]
            is_easy = goal > max(counters[_WANTED], 1)
            counters[_EVICTIONS] += (
                1 if not is_easy else _HEMMED_IN if distances[far] < goal else _FULL
            )
            if counters[_EVICTIONS] > counters[_ALLOWANCE] * (1 if goal > 1 else 100):
                counters[_GOAL] = max(
                    min(goal - 1, distances[far]), counters[_WANTED] * is_easy, int(goal > 1)
                )
                counters[_EVICTIONS] = 0
                continue
            if distances[far] < counters[_GOAL]:  # its own earlier edges have hemmed it in
                own = graph.checks_of[variable, pick(state, graph.column_fill[variable])]
                _evict(graph, variable, own)
                continue
            check = far
        counters[_WAITING] -= 1
        if graph.row_fill[check] == graph.row_degrees[check]:
            _evict(graph, graph.variables_of[check, pick(state, graph.row_fill[check])], check)
        graph.checks_of[variable, graph.column_fill[variable]] = check
        graph.variables_of[check, graph.row_fill[check]] = variable
        graph.column_fill[variable] += 1
        graph.row_fill[check] += 1
