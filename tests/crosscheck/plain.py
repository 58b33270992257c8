"""Plain density evolution that shares nothing with the solver.

On the BEC a message is its erasure probability. Elsewhere it is a histogram of |L| on an even grid,
where a value between two grid points is shared out so that its Bhattacharyya parameter is kept.
That puts thresholds up to about 0.3% too low.
"""

import numba
import numpy as np
from scipy import stats

GRID, FINER_GRID = (48, 0.36), (144, 0.2)
"""The number of bins, and the step between them."""
CERTAIN = 700.0
DECODED, STUCK, UNDECIDED = range(3)
VARIABLE, CHECK = range(2)


def channel_sizes(channel, noise):
    """Values of |L|, and their weights."""
    if channel == "bsc":
        return np.array([np.log((1 - noise) / noise)]), np.ones(1)
    law = stats.norm(1, noise**0.5) if channel == "biawgn" else stats.laplace(1, noise)
    edges = np.linspace(*law.interval(1 - 1e-15), 20_001)
    y, weights = (edges[1:] + edges[:-1]) / 2, np.diff(law.cdf(edges))
    return abs(law.logpdf(y) - law.logpdf(-y)).clip(0, CERTAIN), weights / weights.sum()


class Histograms:
    def __init__(self, channel, noise, grid=GRID):
        (bins, step), (sizes, weights) = grid, channel_sizes(channel, noise)
        if channel != "biawgn":  # put the channel's atom on the grid
            step = sizes.max() / max(1, round(sizes.max() / step))
        self.grid = np.append(step * np.arange(bins - 1), CERTAIN)
        self.blank, self.certain = np.eye(bins, dtype=np.float32)[[0, -1]]
        self.channel = (weights @ self._split(sizes)).astype(np.float32)
        self.errors = np.append(1 / np.cosh(self.grid[:-1] / 2), 0)
        self.overlaps = np.tanh(self.grid / 2)

        i, j = np.tril_indices(bins)
        a, b = self.grid[i], self.grid[j]
        differ = stats.logistic.sf(a) * stats.logistic.cdf(b)
        differ += stats.logistic.sf(b) * stats.logistic.cdf(a)
        summed = (1 - differ)[:, None] * self._split(a + b)
        summed += differ[:, None] * self._split(np.where(a < CERTAIN, a - b, a))
        self.rules = []
        for table in summed, self._split(np.log1p(-differ) - np.log(differ)):
            pair, k = (table > 1e-12).nonzero()
            factors = table[pair, k] / (1 + (i == j))[pair]
            self.rules.append(
                (
                    np.column_stack([i[pair], j[pair], k]).astype(np.uint32),
                    factors.astype(np.float32),
                )
            )

    def combine(self, side, a, b):
        out = np.empty((len(a), 1), np.float32)
        _combine_histograms(*self.rules[side], out, a[:, None].copy(), b[:, None].copy())
        return out[:, 0]

    def _split(self, sizes):
        falling = -1 / np.cosh(self.grid / 2)
        values = -1 / np.cosh(sizes.clip(0, CERTAIN) / 2)
        return np.column_stack(
            [np.interp(values, falling, unit) for unit in np.eye(len(self.grid))]
        )


class Erasures:
    blank, certain, errors = np.ones(1), np.zeros(1), np.ones(1)
    rules = [(np.zeros((0, 3), np.uint32), np.zeros(0))] * 2

    def __init__(self, noise):
        self.channel = np.array([noise])


@numba.njit(cache=True, inline="always")
def _combine(side, rule, work, out, a, b):
    """`work` is [register, bin, node], so that all nodes go through the same steps at once."""
    _, bins, nodes = work.shape
    if bins == 1:
        for n in range(nodes):
            x, y = work[a, 0, n], work[b, 0, n]
            work[out, 0, n] = x * y if side == VARIABLE else max(x, y) + min(x, y) * (1 - max(x, y))
    else:
        _combine_histograms(rule[0], rule[1], work[out], work[a], work[b])


@numba.njit(cache=True, fastmath=True)
def _combine_histograms(bins, factors, out, a, b):
    result = np.full(out.shape, 1e-17, out.dtype)  # not 0, which would end in slow denormals
    for row in range(len(factors)):
        i, j, k, factor = bins[row, 0], bins[row, 1], bins[row, 2], factors[row]
        for n in range(np.uint64(out.shape[1])):
            result[k, n] += factor * (a[i, n] * b[j, n] + a[j, n] * b[i, n])
    totals = result.sum(axis=0)
    for k in range(len(out)):
        for n in range(out.shape[1]):
            out[k, n] = result[k, n] / totals[n]


@numba.njit(cache=True)
def _pass(side, sockets, shares, priors, rule, work, incoming, outgoing):
    """Each socket gets the node's prior, combined with the sockets before it and after it.

    The last row of `incoming` changes nothing, and fills the sockets that a node does not have.
    """
    (degree, nodes), bins = sockets.shape, work.shape[1]
    messages, after, reply = degree + 1, 2 * degree + 1, 2 * degree + 2
    for k in range(bins):
        for edge in range(len(outgoing) - 1):
            outgoing[edge, k] = 0
        for n in range(nodes):
            work[0, k, n], work[after, k, n] = priors[n, k], incoming[-1, k]
            for i in range(degree):
                work[messages + i, k, n] = incoming[sockets[i, n], k]
    for i in range(degree):
        _combine(side, rule, work, i + 1, i, messages + i)
    for i in range(degree - 1, -1, -1):
        _combine(side, rule, work, reply, i, after)
        for n in range(nodes):
            for k in range(bins):
                outgoing[sockets[i, n], k] += shares[i, n] * work[reply, k, n]
        if i:
            _combine(side, rule, work, after, after, messages + i)


@numba.njit(cache=True)
def _run(variables, checks, state, replies, measure, judged, rounds, small, still):
    posteriors, errors = variables[4][len(variables[0])], np.full(len(judged), 2.0)
    for done in range(rounds):
        _pass(CHECK, *checks, state, replies)
        _pass(VARIABLE, *variables, replies, state)
        if done % 8 == 7:
            before, errors = errors, (posteriors.T * measure).sum(axis=1) * judged
            if errors.max() < small:
                return DECODED
            if ((np.abs(errors - before) < still * errors) | (before < small)).all():
                return STUCK
    return UNDECIDED


def _side(degrees, counts, priors, rule):
    (nodes, width), priors = degrees.shape, np.array(priors)
    sockets = np.full((degrees.sum(axis=1).max(), nodes), width)
    for node, row in enumerate(degrees):
        sockets[: row.sum(), node] = np.repeat(np.arange(width), row)
    shares = counts / np.append(counts @ degrees, np.inf)[sockets]
    work = np.zeros((2 * len(sockets) + 3, priors.shape[1], nodes), priors.dtype)
    return sockets, shares, priors, rule, work


class Evolution:
    def __init__(self, tables, channel, noise, grid=GRID):
        kind = Erasures(noise) if channel == "bec" else Histograms(channel, noise, grid)
        priors = [kind.channel if sent else kind.blank for sent in tables.sent]
        self.tables, self.kind = tables, kind
        self.sides = (
            _side(tables.variables, tables.variable_counts, priors, kind.rules[0]),
            _side(
                tables.checks,
                tables.check_counts,
                [kind.certain] * len(tables.checks),
                kind.rules[1],
            ),
        )
        self.start(np.ones(tables.variables.shape[1]))

    def start(self, erased):
        """Begin again, with each edge type's messages erased with this probability."""
        kind, erased = self.kind, np.append(erased, 0)[:, None]
        self.state = (erased * kind.blank + (1 - erased) * kind.certain).astype(kind.blank.dtype)
        self.replies = np.tile(kind.blank, (len(erased), 1))
        return self

    def run(self, rounds, small=0.0, still=0.0):
        """Until the errors are below `small`, or change by less than the share `still` of them."""
        judged = self.tables.variables.sum(axis=1) > 1
        outcome = _run(
            *self.sides, self.state, self.replies, self.kind.errors, judged, rounds, small, still
        )
        sockets, *_, work = self.sides[0]
        self.posteriors = work[len(sockets)].T
        return outcome

    def overlap(self):
        erases = isinstance(self.kind, Erasures)
        each = 1 - self.posteriors[:, 0] if erases else self.posteriors @ self.kind.overlaps
        return np.average(each, weights=self.tables.variable_counts * self.tables.sent)

    def entropy(self):
        """The Bethe entropy per sent bit, on the BEC."""
        tables, x, y = self.tables, self.state[:-1, 0], self.replies[:-1, 0]
        variables = tables.variable_counts @ self.posteriors[:, 0]
        checks = tables.check_counts @ (1 - ((1 - x) ** tables.checks).prod(axis=1))
        edges = tables.check_counts @ tables.checks @ (x * (1 - y))
        return (variables - checks + edges) / tables.variable_counts[tables.sent].sum()
