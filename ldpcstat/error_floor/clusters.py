"""Every connected codeword, stopping set or trapping set up to a weight, by branch and bound.

A cluster grows from its first columns. A check is open while it keeps the cluster from being such a
set. The search takes the open check with the fewest free columns, and tries each of them in turn,
with the earlier ones ruled out. For a trapping set, it then lets the check stay unsatisfied. So it
meets each set once. It turns back where the columns that can still be added, with the most open
checks each, could not close all that must be closed.
"""

from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.kernels.jit import helper, inlined, long_kernel
from ldpcstat._support.kernels.references import by_reference
from ldpcstat.error_floor.graph import Columns, TannerGraph

CODEWORD, STOPPING_SET, TRAPPING_SET = range(3)
MAX_MEMBERS = 160
STEPS_A_SECOND = 5e8
NOT_ABSORBING, ABSORBING, FULLY_ABSORBING = range(3)

_WORTH_CHOOSING = 4
"""With less slack, a branch is too short to repay the choice of its check."""
_NOTHING, _GIVEN_UP = -1, -2
_SIZE, _WEIGHT, _OPEN, _UNSATISFIED, _RULED_OUT, _FOUND, _STEPS, _PASSED = range(8)
_CHECK, _EDGE, _CHOICE, _FIRST_RULED_OUT = range(4)


class Goal(NamedTuple):
    kind: int
    max_weight: int
    max_steps: int
    max_unsatisfied: int = 0
    has_four_cycles: bool = True
    split_depth: int = -1
    part: int = 0
    parts: int = 1
    """Of the branches at `split_depth`, only every so many is followed, from number `part` on."""


@by_reference
class _Cluster(NamedTuple):
    stride: int
    """One more than the highest degree of a column."""
    totals: Integers
    members: Integers
    degrees: Integers
    """The members at each check."""
    owners: Integers
    """Their exclusive or, which is the member itself if there is one."""
    is_given_up: Integers
    losses: Integers
    """For each member, the checks that were given up."""
    slots: Integers
    """For each column: its open checks, plus a stride if it weighs nothing and two for each ban."""
    in_slot: Integers
    """How many columns have each value."""
    ruled_out: Integers
    peeled: Integers
    frames: Integers
    orbits: Integers
    branches: Integers
    """How many were met at each depth."""
    found: Integers
    counts: Integers
    """By weight, unsatisfied checks, kind of absorption, and members in the first one's orbit."""


class Clusters:
    """The result of one search. `counts` has the axes of `_Cluster.counts`, but for the last."""

    def __init__(self, graph: TannerGraph, goal: Goal, orbits: Integers, kept: int) -> None:
        self._graph, self._goal = graph, goal
        width, height = len(graph.weights), len(graph.row_starts) - 1
        stride = int(np.diff(graph.column_starts).max()) + 1
        slots = np.where(graph.weights == 0, stride, 0)
        depth = MAX_MEMBERS + goal.max_unsatisfied + 2
        self._most = min(MAX_MEMBERS, goal.max_weight + int((graph.weights == 0).sum()))
        self._state = _Cluster(
            stride=stride,
            totals=np.zeros(8, np.int64),
            members=np.zeros(MAX_MEMBERS, np.int64),
            degrees=np.zeros(height, np.int32),
            owners=np.zeros(height, np.int64),
            is_given_up=np.zeros(height, np.int8),
            losses=np.zeros(width, np.int32),
            slots=slots.astype(np.uint32),
            in_slot=np.bincount(slots, minlength=2 * stride * (stride + 3)).astype(np.int32),
            ruled_out=np.zeros(width, np.int64),
            peeled=np.zeros(MAX_MEMBERS, np.int64),
            frames=np.zeros((depth, 4), np.int64),
            orbits=orbits.astype(np.int64),
            branches=np.zeros(depth, np.int64),
            found=np.full((kept, self._most), -1, np.int32),
            counts=np.zeros(
                (goal.max_weight + 1, goal.max_unsatisfied + 1, 3, self._most + 1), np.int64
            ),
        )
        self.is_complete = True

    def from_each_orbit(self, columns: Integers, starts: Integers, banned: Integers) -> "Clusters":
        """`columns` has the orbits in turn, from these `starts`. Each is banned once done."""
        self.is_complete = _search_orbits(
            self._graph, self._state, self._goal, columns, starts, banned
        )
        return self

    def around(self, seeds: Integers) -> "Clusters":
        """The sets that contain one of these rows, padded with −1. Each has `max_steps`."""
        _search_around(self._graph, self._state, self._goal, seeds)
        return self

    @property
    def steps(self) -> int:
        return int(self._state.totals[_STEPS])

    @property
    def branches(self) -> Integers:
        return self._state.branches

    @property
    def counts(self) -> Integers:
        """A set counts with the size of its first column's orbit, once for each member there."""
        return self._state.counts

    @property
    def has_kept_all(self) -> bool:
        return bool(self._state.totals[_FOUND] <= len(self._state.found))

    @property
    def sets(self) -> list[Columns]:
        rows = self._state.found[: self._state.totals[_FOUND]].tolist()
        return [tuple(sorted(column for column in row if column >= 0)) for row in rows]


@inlined
def _shift(cluster: _Cluster, column: int, change: int) -> None:
    slots, in_slot = cluster.slots, cluster.in_slot
    slot = slots[np.uint64(column)]
    in_slot[slot] -= 1
    slots[np.uint64(column)] = moved = np.uint32(slot + change)
    in_slot[moved] += 1


@inlined
def _shift_row(graph: TannerGraph, cluster: _Cluster, row: int, change: int) -> None:
    first, stop = graph.row_starts[row], graph.row_starts[row + 1]
    for edge in range(first, stop):
        _shift(cluster, graph.row_columns[np.uint64(edge)], change)
    cluster.totals[_STEPS] += stop - first + 2


@inlined
def _is_open(kind: int, degree: int) -> int:
    return degree & 1 if kind == CODEWORD else int(degree == 1)


@helper
def _toggle(graph: TannerGraph, cluster: _Cluster, kind: int, column: int, sign: int) -> None:
    """Add a column with the sign 1, or take the last one out with −1."""
    totals = cluster.totals
    if sign > 0:
        cluster.members[totals[_SIZE]] = column
    totals[_SIZE] += sign
    totals[_WEIGHT] += sign * graph.weights[column]
    for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
        row = graph.column_rows[np.uint64(edge)]
        before = cluster.degrees[row]
        cluster.degrees[row] = before + sign
        cluster.owners[row] ^= column
        change = _is_open(kind, before + sign) - _is_open(kind, before)
        totals[_OPEN] += change
        if kind == TRAPPING_SET and 2 * before + sign == 3:  # an elementary check takes no third
            change += sign * 2 * cluster.stride
        if change:
            _shift_row(graph, cluster, row, change)


@helper
def _give_up(graph: TannerGraph, cluster: _Cluster, row: int, sign: int) -> None:
    cluster.is_given_up[row] += sign
    cluster.losses[cluster.owners[row]] += sign
    cluster.totals[_UNSATISFIED] += sign
    cluster.totals[_OPEN] -= sign
    _shift_row(graph, cluster, row, -sign)


@inlined
def _slack(cluster: _Cluster, goal: Goal, room: int) -> tuple[int, int]:
    """What free columns of this total weight could close, less what must be closed.

    With it comes the fewest open checks of any such column that counted.
    """
    totals, in_slot, stride = cluster.totals, cluster.in_slot, cluster.stride
    slack = goal.max_unsatisfied - totals[_UNSATISFIED] - totals[_OPEN]
    weakest = 0 if room else stride
    for gain in range(stride - 1, 0, -1):
        taken = min(room, int(np.int64(in_slot[gain])))
        if room and taken == room:
            weakest = gain
        room -= taken
        slack += gain * (taken + in_slot[stride + gain])
    return slack, weakest


@inlined
def _may_help(graph: TannerGraph, cluster: _Cluster, goal: Goal, column: int) -> bool:
    """A quick bound on the slack after adding this column, which spares most of them the trouble.

    A check that it opens lets each of its other columns close one more. That raises the slack only
    for a column that was already as good as the weakest that counted.
    """
    room = goal.max_weight - cluster.totals[_WEIGHT] - graph.weights[column]
    if room < 0:
        return False
    slack, weakest = _slack(cluster, goal, room)
    if goal.has_four_cycles and room:  # one column can then gain twice
        weakest = 0
    slots, span = cluster.slots, np.uint32(2 * cluster.stride - weakest)
    first, stop = graph.column_starts[column], graph.column_starts[column + 1]
    while first < stop:
        row = graph.column_rows[np.uint64(first)]
        first += 1
        degree = cluster.degrees[row]
        change = _is_open(goal.kind, degree + 1) - _is_open(goal.kind, degree)
        slack -= change
        if change > 0:
            edge, end = graph.row_starts[row], graph.row_starts[row + 1]
            cluster.totals[_STEPS] += (end - edge) // 2 + 2
            while edge < end:
                above = np.uint32(slots[graph.row_columns[np.uint64(edge)]] - weakest)
                slack += int(above < span)
                edge += 1
    return slack >= 0


@helper
def _tightest_check(graph: TannerGraph, cluster: _Cluster, kind: int, takes_any: bool) -> int:
    """The open check with the fewest free columns."""
    best, fewest = 0, len(graph.weights) + 1
    for place in range(cluster.totals[_SIZE]):
        column = cluster.members[place]
        for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
            row = graph.column_rows[np.uint64(edge)]
            if _is_open(kind, cluster.degrees[row]) and not cluster.is_given_up[row]:
                if takes_any:
                    return row
                free = 0
                other, stop = graph.row_starts[row], graph.row_starts[row + 1]
                cluster.totals[_STEPS] += (stop - other) // 2
                while other < stop:  # a counted loop would be vectorised, which is slower here
                    free += cluster.slots[graph.row_columns[np.uint64(other)]] < 2 * cluster.stride
                    other += 1
                if free < fewest:
                    best, fewest = row, free
    return best


@helper
def _given_up_at(graph: TannerGraph, cluster: _Cluster, column: int) -> int:
    count = 0
    for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
        count += cluster.is_given_up[graph.column_rows[edge]]
    return count


@helper
def _absorption(graph: TannerGraph, cluster: _Cluster) -> int:
    """Absorbing: each member has more satisfied checks than not. Fully: so has every column."""
    kind = FULLY_ABSORBING
    starts = graph.column_starts
    for place in range(cluster.totals[_SIZE]):
        column = cluster.members[place]
        if 2 * cluster.losses[column] >= starts[column + 1] - starts[column]:
            return NOT_ABSORBING
        for edge in range(starts[column], starts[column + 1]):
            row = graph.column_rows[edge]
            if cluster.is_given_up[row]:
                for at in range(graph.row_starts[row], graph.row_starts[row + 1]):
                    other = graph.row_columns[at]
                    if 2 * _given_up_at(graph, cluster, other) >= starts[other + 1] - starts[other]:
                        kind = ABSORBING
    return kind


@helper
def _peel(graph: TannerGraph, cluster: _Cluster, column: int, sign: int) -> None:
    """Take a member out of its checks with the sign 1, or put it back with −1."""
    for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
        cluster.degrees[graph.column_rows[edge]] -= sign
        cluster.owners[graph.column_rows[edge]] ^= column


@helper
def _is_minimal(graph: TannerGraph, cluster: _Cluster) -> bool:
    """Whether any one member of a stopping set gives away all the others."""
    peeled, size = cluster.peeled, cluster.totals[_SIZE]
    for known in range(size):
        peeled[0], count, place = cluster.members[known], 1, 0
        _peel(graph, cluster, peeled[0], 1)
        while place < count:
            column = peeled[place]
            for edge in range(graph.column_starts[column], graph.column_starts[column + 1]):
                if cluster.degrees[graph.column_rows[edge]] == 1:
                    peeled[count] = cluster.owners[graph.column_rows[edge]]
                    _peel(graph, cluster, peeled[count], 1)
                    count += 1
            place += 1
        for place in range(count):
            _peel(graph, cluster, peeled[place], -1)
        if count < size:
            return False
    return True


@helper
def _record(graph: TannerGraph, cluster: _Cluster, kind: int, orbit_size: int) -> None:
    totals, members = cluster.totals, cluster.members
    alike = 0
    for place in range(totals[_SIZE]):
        alike += cluster.orbits[members[place]] == cluster.orbits[members[0]]
        if totals[_FOUND] < len(cluster.found):
            cluster.found[totals[_FOUND], place] = members[place]
    totals[_FOUND] += 1
    if kind == STOPPING_SET and not _is_minimal(graph, cluster):
        return  # it is met from only some of its members, and with punctured bits may be no heavier
    absorption = _absorption(graph, cluster) if kind == TRAPPING_SET else NOT_ABSORBING
    cluster.counts[totals[_WEIGHT], totals[_UNSATISFIED], absorption, alike] += orbit_size


@helper
def _search(
    graph: TannerGraph, cluster: _Cluster, goal: Goal, orbit_size: int, last_step: int
) -> bool:
    """Depth first from the present members, which are as before at the end. False if cut short."""
    totals, frames, ban = cluster.totals, cluster.frames, 2 * cluster.stride
    depth, is_new, is_whole = 0, True, True
    while True:
        if is_new:
            cluster.branches[depth] += 1
            is_ours = True
            if depth == goal.split_depth:
                is_ours = totals[_PASSED] % goal.parts == goal.part
                totals[_PASSED] += 1
            slack, _ = _slack(cluster, goal, goal.max_weight - totals[_WEIGHT])
            if is_ours and not totals[_OPEN]:
                if depth >= goal.split_depth or goal.part == 0:
                    _record(graph, cluster, goal.kind, orbit_size)
            elif is_ours and slack >= 0:
                if totals[_STEPS] > last_step or totals[_SIZE] == MAX_MEMBERS:
                    is_whole = False
                else:
                    row = _tightest_check(graph, cluster, goal.kind, slack < _WORTH_CHOOSING)
                    frames[depth, _CHECK], frames[depth, _EDGE] = row, graph.row_starts[row]
                    frames[depth, _CHOICE] = _NOTHING
                    frames[depth, _FIRST_RULED_OUT] = totals[_RULED_OUT]
                    depth += 1
        if depth == 0:
            return is_whole

        # Undo the last choice at this check, and make the next.
        top = depth - 1
        row, edge, choice = frames[top, _CHECK], frames[top, _EDGE], frames[top, _CHOICE]
        stop = graph.row_starts[row + 1]
        if choice >= 0:
            _toggle(graph, cluster, goal.kind, choice, -1)
        elif choice == _GIVEN_UP:
            _give_up(graph, cluster, row, -1)
        is_new = False
        while edge < stop and not is_new:
            column = int(np.int64(graph.row_columns[np.uint64(edge)]))
            edge += 1
            if cluster.slots[column] < ban:
                _shift(cluster, column, ban)
                cluster.ruled_out[totals[_RULED_OUT]] = column
                totals[_RULED_OUT] += 1
                if _may_help(graph, cluster, goal, column):
                    _toggle(graph, cluster, goal.kind, column, 1)
                    frames[top, _EDGE], frames[top, _CHOICE], is_new = edge, column, True
        if not is_new and choice != _GIVEN_UP and totals[_UNSATISFIED] < goal.max_unsatisfied:
            owner = cluster.owners[row]
            degree = graph.column_starts[owner + 1] - graph.column_starts[owner]
            if degree > cluster.losses[owner] + 2:  # or it would be a leaf
                _give_up(graph, cluster, row, 1)
                frames[top, _EDGE], frames[top, _CHOICE], is_new = edge, _GIVEN_UP, True
        if not is_new:
            while totals[_RULED_OUT] > frames[top, _FIRST_RULED_OUT]:
                totals[_RULED_OUT] -= 1
                _shift(cluster, cluster.ruled_out[totals[_RULED_OUT]], -ban)
            depth -= 1


@long_kernel
def _search_orbits(
    graph: TannerGraph,
    cluster: _Cluster,
    goal: Goal,
    columns: Integers,
    starts: Integers,
    banned: Integers,
) -> bool:
    ban = 2 * cluster.stride
    for column in banned:
        _shift(cluster, column, ban)
    for orbit in range(len(starts) - 1):
        first, stop = starts[orbit], starts[orbit + 1]
        root = columns[first]
        _shift(cluster, root, ban)
        if graph.weights[root] <= goal.max_weight:
            _toggle(graph, cluster, goal.kind, root, 1)
            if not _search(graph, cluster, goal, stop - first, goal.max_steps):
                return False
            _toggle(graph, cluster, goal.kind, root, -1)
        for place in range(first + 1, stop):
            _shift(cluster, columns[place], ban)
    return True


@long_kernel
def _search_around(graph: TannerGraph, cluster: _Cluster, goal: Goal, seeds: Integers) -> None:
    ban = 2 * cluster.stride
    for seed in range(len(seeds)):
        size = 0
        while size < seeds.shape[1] and seeds[seed, size] >= 0:
            _shift(cluster, seeds[seed, size], ban)
            _toggle(graph, cluster, goal.kind, seeds[seed, size], 1)
            size += 1
        if cluster.totals[_WEIGHT] <= goal.max_weight:
            _search(graph, cluster, goal, 1, cluster.totals[_STEPS] + goal.max_steps)
        for place in range(size - 1, -1, -1):
            _toggle(graph, cluster, goal.kind, seeds[seed, place], -1)
            _shift(cluster, seeds[seed, place], -ban)
