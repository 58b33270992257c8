"""Progressive edge growth (Hu, Eleftheriou and Arnold, 2005), with exact degrees at the checks.

Each new edge goes to the check that is furthest from its variable, then the emptiest, then the one
with the highest ACE. Where every check with room is too near, a far one gives up an edge, which is
then placed anew.

A distance counts the variables on the way, so an edge to a check at distance d closes a cycle of
length 2d + 2. A path's ACE (approximate cycle extrinsic message degree) is the sum of degree − 2
over its variables.
"""

from typing import NamedTuple

import numpy as np

from ldpcstat._support import progress
from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat._support.random import State, kernel_state, pick
from ldpcstat.codes.parity_check import ParityCheck

_UNREACHED = 2**20
_HEMMED_IN_COST = 1000
_FULL_CHECK_COST = 20
"""What an eviction takes from the allowance, if the girth at stake was not asked for."""
_BACKWARDS = 1.5
"""Once the unreached checks are fewer than this multiple of the newest, search from them."""
_VISITS_PER_CALL = 10**8

# The places in `_GrowingGraph.counters`.
_WAITING = 0  # the edges that are still to be placed
_GOAL = 1  # the distance that new edges now keep; it only falls
_REQUIRED = 2  # the distance that the girth asked for needs
_EVICTIONS = 3  # what evictions have cost at this goal
_ALLOWANCE = 4  # the cost at which the goal is lowered
_STAMP = 5  # it rises with each level of each search


@by_reference
class _GrowingGraph(NamedTuple):
    is_regular: bool
    checks_of: Integers
    """[variable, edge]"""
    variables_of: Integers
    """[check, edge]"""
    column_fill: Integers
    """The number of edges that each variable has so far."""
    row_fill: Integers
    column_degrees: Integers
    row_degrees: Integers
    stack: Integers
    """A variable for each edge that waits."""
    counters: Integers
    seen: Integers
    """For each variable, the stamp of the search and level that reached it."""
    distances: Integers
    """Of each check from the variable that is being connected."""
    column_ace: Integers
    """The lowest ACE of a shortest path to each variable."""
    row_ace: Integers
    queue: Integers
    """The checks at the search's current level."""
    frontier: Integers
    """The variables at that level."""


def grow(
    column_degrees: Integers, row_degrees: Integers, girth: int, generator: np.random.Generator
) -> ParityCheck:
    """A matrix with these degrees. It works hard for `girth`, and a little for a higher one."""
    columns = len(column_degrees)
    rows = len(row_degrees)
    edges = int(column_degrees.sum())
    heaviest_first = np.argsort(-column_degrees, kind="stable")
    counters = np.zeros(6, np.int64)
    counters[_WAITING] = edges
    counters[_GOAL] = _UNREACHED
    counters[_REQUIRED] = girth // 2 - 1
    counters[_ALLOWANCE] = 20_000 + edges
    # Indices are unsigned, since numba wraps a signed one around, which is slow.
    graph = _GrowingGraph(
        is_regular=bool(np.ptp(column_degrees) == 0),
        checks_of=np.zeros((columns, column_degrees.max()), np.uint32),
        variables_of=np.zeros((rows, row_degrees.max()), np.uint32),
        column_fill=np.zeros(columns, np.uint32),
        row_fill=np.zeros(rows, np.uint32),
        column_degrees=column_degrees.astype(np.int32),
        row_degrees=row_degrees.astype(np.int32),
        stack=np.repeat(heaviest_first, column_degrees[heaviest_first]),
        counters=counters,
        seen=np.zeros(columns, np.int32),
        distances=np.zeros(rows, np.int32),
        column_ace=np.zeros(columns, np.int32),
        row_ace=np.zeros(rows, np.int32),
        queue=np.zeros(rows + 1, np.uint32),
        frontier=np.zeros(max(columns, rows) + 1, np.uint32),
    )
    state = kernel_state(generator)
    while counters[_WAITING]:
        progress.report(f"{edges - int(counters[_WAITING]):,} of {edges:,} edges")
        _place_edges(graph, max(1, _VISITS_PER_CALL // edges), state)
    is_used = np.arange(graph.checks_of.shape[1]) < graph.column_fill[:, None]
    edge_rows = graph.checks_of[is_used].astype(np.int64)
    edge_columns = is_used.nonzero()[0]
    return ParityCheck((rows, columns), edge_rows, edge_columns)


@inlined
def _breadth_first(graph: _GrowingGraph, root: int, with_ace: bool) -> None:
    """distance(check) = 1 + the lowest distance of a check that shares a variable with it.

    A random graph would make branches unpredictable. So each node is written to its list, and the
    list's length grows by `is_new`, which is 0 or 1.
    """
    distances = graph.distances
    queue = graph.queue
    frontier = graph.frontier
    seen = graph.seen
    checks_of = graph.checks_of
    variables_of = graph.variables_of
    column_fill = graph.column_fill
    row_fill = graph.row_fill

    first_stamp = graph.counters[_STAMP] + 1
    stamp = first_stamp
    frontier[0] = root
    seen[root] = stamp
    graph.column_ace[root] = 0
    variables = np.uint64(1)
    unreached = len(distances)
    level = 0
    while variables:
        checks = np.uint64(0)
        for i in range(variables):
            variable = frontier[i]
            for edge in range(column_fill[variable]):
                check = checks_of[variable, edge]
                is_new = distances[check] == _UNREACHED
                queue[checks] = check
                checks += np.uint32(is_new)
                distances[check] = min(distances[check], level)
                if with_ace and distances[check] == level:
                    ace = graph.column_ace[variable]
                    graph.row_ace[check] = ace if is_new else min(ace, graph.row_ace[check])
        unreached -= int(np.int64(checks))
        level += 1
        stamp += 1
        if unreached == 0:
            break
        if not with_ace and unreached < _BACKWARDS * checks:
            _search_backwards(graph, level)
            break
        variables = np.uint64(0)
        for i in range(checks):
            check = queue[i]
            for edge in range(row_fill[check]):
                variable = variables_of[check, edge]
                is_new = seen[variable] < first_stamp
                frontier[variables] = variable
                variables += np.uint32(is_new)
                seen[variable] = max(seen[variable], stamp * is_new)
                if with_ace and seen[variable] == stamp:
                    ace = graph.row_ace[check] + graph.column_degrees[variable] - 2
                    known = ace if is_new else graph.column_ace[variable]
                    graph.column_ace[variable] = min(ace, known)
    graph.counters[_STAMP] = stamp


@helper
def _measure_distances(graph: _GrowingGraph, root: int) -> None:
    """Fill `distances` from this variable. With regular columns, the ACE tells nothing more."""
    distances = graph.distances
    for check in range(len(distances)):
        distances[check] = _UNREACHED
    # With a constant argument, each case is compiled without the other's tests.
    if graph.is_regular:
        _breadth_first(graph, root, False)
    else:
        _breadth_first(graph, root, True)


@inlined
def _touches(graph: _GrowingGraph, check: int, level: int) -> bool:
    """Whether the check shares a variable with one whose distance is below `level`."""
    for edge in range(graph.row_fill[check]):
        variable = graph.variables_of[check, edge]
        nearest = _UNREACHED
        for other in range(graph.column_fill[variable]):
            nearest = min(nearest, graph.distances[graph.checks_of[variable, other]])
        if nearest < level:
            return True
    return False


@helper
def _search_backwards(graph: _GrowingGraph, level: int) -> None:
    """Find the same distances from `level` on, by asking the few checks that are left."""
    distances = graph.distances
    unreached = graph.frontier
    count = 0
    for check in range(len(distances)):
        unreached[count] = check
        count += distances[check] == _UNREACHED
    while count:
        previous_count = count
        count = 0
        for i in range(previous_count):
            if _touches(graph, unreached[i], level):
                distances[unreached[i]] = level
            else:
                unreached[count] = unreached[i]
                count += 1
        if count == previous_count:
            return
        level += 1


@inlined
def _merit(graph: _GrowingGraph, check: int, goal: int) -> int:
    """(distance, room, ACE) packed into one number, or 0 for a full check.

    With a goal it is min(distance, goal), so that any check that is far enough will do.
    """
    distance = graph.distances[check]
    if goal:
        return int(min(distance, goal))
    room = graph.row_degrees[check] - np.int32(graph.row_fill[check])
    # Products take the place of branches, so that the loop over the checks is vectorised.
    ace = min(graph.row_ace[check], 2**20 - 1) * (distance < _UNREACHED)
    return int((distance << 40 | room << 20 | ace) * (room > 0))


@inlined
def _best_check(graph: _GrowingGraph, goal: int, state: State) -> int:
    """The first check with the highest merit, from a random one onwards."""
    count = len(graph.distances)
    highest = 0
    for check in range(count):
        highest = max(highest, _merit(graph, check, goal))
    check = pick(state, count)
    while _merit(graph, check, goal) != highest:
        check = check + 1 if check + 1 < count else 0
    return check


@inlined
def _remove(items: Integers, count: int, item: int) -> None:
    """Put the last of the `count` items in the place of `item`."""
    for i in range(count):
        if items[i] == item:
            items[i] = items[count - 1]


@helper
def _evict(graph: _GrowingGraph, variable: int, check: int) -> None:
    """Take an edge out of the graph, and put it on the stack to be placed anew."""
    _remove(graph.checks_of[variable], graph.column_fill[variable], check)
    _remove(graph.variables_of[check], graph.row_fill[check], variable)
    graph.column_fill[variable] -= 1
    graph.row_fill[check] -= 1
    graph.stack[graph.counters[_WAITING]] = variable
    graph.counters[_WAITING] += 1


@long_kernel
def _place_edges(graph: _GrowingGraph, steps: int, state: State) -> None:
    """Each step joins a waiting variable to the check of highest merit, or evicts an edge."""
    counters = graph.counters
    distances = graph.distances
    for _ in range(steps):
        if not counters[_WAITING]:
            return
        variable = graph.stack[counters[_WAITING] - 1]
        _measure_distances(graph, variable)
        check = _best_check(graph, 0, state)
        goal = counters[_GOAL]
        if distances[check] < goal:  # every check with room is too near
            far_check = _best_check(graph, goal, state)
            is_hemmed_in = distances[far_check] < goal  # by the variable's own earlier edges
            is_optional = goal > max(counters[_REQUIRED], 1)
            if not is_optional:
                counters[_EVICTIONS] += 1
            elif is_hemmed_in:
                counters[_EVICTIONS] += _HEMMED_IN_COST
            else:
                counters[_EVICTIONS] += _FULL_CHECK_COST
            allowance = counters[_ALLOWANCE]
            if goal <= 1:
                allowance *= 100  # a lower goal would allow double edges
            if counters[_EVICTIONS] > allowance:
                min_goal = 1 if goal > 1 else 0
                if is_optional:
                    min_goal = max(min_goal, counters[_REQUIRED])
                counters[_GOAL] = max(min(goal - 1, distances[far_check]), min_goal)
                counters[_EVICTIONS] = 0
                continue
            if is_hemmed_in:
                own_check = graph.checks_of[variable, pick(state, graph.column_fill[variable])]
                _evict(graph, variable, own_check)
                continue
            check = far_check
        counters[_WAITING] -= 1
        if graph.row_fill[check] == graph.row_degrees[check]:
            _evict(graph, graph.variables_of[check, pick(state, graph.row_fill[check])], check)
        graph.checks_of[variable, graph.column_fill[variable]] = check
        graph.variables_of[check, graph.row_fill[check]] = variable
        graph.column_fill[variable] += 1
        graph.row_fill[check] += 1
