"""Seeded random ensembles, each as a code for the solver and as plain tables for the reference."""

from typing import NamedTuple

import numpy as np

from ldpcstat import Code, InputError, Irregular, MultiEdge, NodeType, Protograph


class Tables(NamedTuple):
    """Node types by rows and edge types by columns."""

    variables: np.ndarray
    checks: np.ndarray
    variable_counts: np.ndarray
    check_counts: np.ndarray
    sent: np.ndarray


class Case(NamedTuple):
    seed: int
    family: str
    code: Code
    tables: Tables
    channel: str


def of_base(base, punctured=()):
    base = np.asarray(base)
    base = base[base.any(axis=1)]
    rows, columns = base.nonzero()
    variables, checks = (
        (ends == np.arange(count)[:, None]) * base[rows, columns]
        for ends, count in ((columns, base.shape[1]), (rows, len(base)))
    )
    sent = ~np.isin(np.arange(base.shape[1]), punctured)
    tables = Tables(variables, checks, np.ones(len(variables)), np.ones(len(checks)), sent)
    return Protograph(base, punctured), tables


def of_chain(components, length, punctured=()):
    stack = np.vstack(components)
    height, width = np.shape(components[0])
    base = np.zeros((len(stack) + (length - 1) * height, length * width), int)
    for t in range(length):
        base[t * height : t * height + len(stack), t * width : (t + 1) * width] = stack
    return of_base(base, [t * width + column for t in range(length) for column in punctured])


def _entries(random, shape):
    filled = random.random(shape) < random.uniform(0.3, 1)
    return filled * random.integers(1, random.integers(2, 5), shape)


def _base(random, most_rows, most_columns):
    rows = random.integers(1, most_rows + 1)
    base = _entries(random, (rows, random.integers(rows + 1, most_columns + 1)))
    for column in base.T:
        if (low := random.choice([0, 1, 2], p=[0.8, 0.05, 0.15])) or not column.any():
            column[:] = np.bincount(random.integers(rows, size=low or 3), minlength=rows)
    return base


def _punctured(random, base, chance):
    column = base.sum(axis=0).argmax() if random.random() < 0.5 else random.integers(base.shape[1])
    return [int(column)] if random.random() < chance else []


def protograph(random):
    base = _base(random, 8, 14)
    return of_base(base, _punctured(random, base, 0.4))


def chain(random):
    height = random.choice([1, 1, 2])
    shape = (random.integers(2, 4), height, height + random.integers(1, 3))
    components = random.integers(0, 4, shape) if random.random() < 0.6 else _entries(random, shape)
    punctured = _punctured(random, np.vstack(components), 0.1)
    return of_chain(components, random.integers(4, 31), punctured)


def parts(random):
    """Two or three protographs side by side, with up to two edges between them."""
    blocks = [_base(random, 2, 4) for _ in range(random.integers(2, 4))]
    base = np.zeros(np.sum([block.shape for block in blocks], axis=0), int)
    row = column = 0
    for block in blocks:
        base[row : row + len(block), column : column + block.shape[1]] = block
        row, column = row + len(block), column + block.shape[1]
    for _ in range(random.integers(3)):
        base[tuple(random.permutation(np.argwhere(base == 0))[0])] = 1
    return of_base(base, _punctured(random, base, 0.1))


def irregular(random):
    degrees = np.unique(np.exp(random.uniform(0.7, 4, random.integers(2, 7))).astype(int))
    shares = random.dirichlet(np.ones(len(degrees)))
    mean = 1 / (shares / degrees).sum() / random.uniform(0.1, 0.9)
    check_degrees = np.unique(np.maximum(2, (mean * np.exp(random.normal(0, 0.3, 3))).astype(int)))
    check_shares = random.dirichlet(np.ones(len(check_degrees)))
    code = Irregular(
        dict(zip(degrees.tolist(), shares.tolist(), strict=True)),
        dict(zip(check_degrees.tolist(), check_shares.tolist(), strict=True)),
    )
    counts = shares / degrees, check_shares / check_degrees
    return code, Tables(degrees[:, None], check_degrees[:, None], *counts, degrees > 0)


def multi_edge(random):
    """Each edge type has a check type of its own, which takes the sockets that others leave."""
    width, count = random.integers(2, 5), random.integers(2, 6)
    variables = _entries(random, (count, width)) + _entries(random, (count, width))
    variables[variables.sum(axis=1) < 2, random.integers(width)] += 2
    counts, sent = random.dirichlet(np.ones(count)), np.arange(count) >= (random.random() < 0.3)
    counts /= counts[sent].sum()
    sockets = counts @ variables
    shared = random.integers(1, 4, (2, width)) * (random.random((2, width)) < 0.7) * (sockets > 0)
    shared = shared[shared.any(axis=1)]
    used = shared.any(axis=0)
    # Cubed, so that edge types are often joined by a few checks only.
    share = random.random() ** 3 * (sockets[used] / shared.sum(axis=0)[used]).min(initial=1e9)
    own = random.integers(3, 13, width)
    checks = np.vstack([shared, np.diag(own)[sockets > 0]])
    left = ((sockets - share * shared.sum(axis=0)) / own)[sockets > 0]
    check_counts = np.append(np.full(len(shared), share), left)
    code = MultiEdge(
        list(map(NodeType, counts, variables.tolist(), ~sent)),
        list(map(NodeType, check_counts, checks.tolist())),
    )
    return code, Tables(
        variables[:, sockets > 0], checks[:, sockets > 0], counts, check_counts, sent
    )


def near_twins(gap, joined=0.0, degrees=(3, 6)):
    """Two regular codes, one with a few larger checks; a few checks may join them."""
    C, K = degrees
    variables, checks = np.array([[C, 0], [0, C]]), np.array([[K, 0], [0, K], [0, K + 1], [1, K]])
    counts, sent = np.array([0.5, 0.5]), np.array([True, True])
    check_counts = (
        np.array([1 - joined / K, 1 - gap - joined, gap * K / (K + 1), joined]) * C / K / 2
    )
    used = check_counts > 0
    code = MultiEdge(
        list(map(NodeType, counts, variables.tolist())),
        list(map(NodeType, check_counts, checks.tolist())),
    )
    return code, Tables(variables, checks[used], counts, check_counts[used], sent)


def twins(random):
    gap, joined = 10 ** random.uniform(-6, -0.5, 2) * [1, random.integers(2)]
    C = random.integers(3, 6)
    return near_twins(gap, joined, (C, C + random.integers(1, 9)))


FAMILIES = {
    protograph: 0.35,
    chain: 0.25,
    parts: 0.17,
    multi_edge: 0.12,
    twins: 0.03,
    irregular: 0.08,
}


def draw(seed):
    random = np.random.default_rng(seed)
    family = random.choice(list(FAMILIES), p=list(FAMILIES.values()))
    channel = str(random.choice(["bec", "biawgn", "bsc", "bilc"], p=np.array([9, 1, 1, 1]) / 12))
    while True:
        try:
            return Case(seed, family.__name__, *family(random), channel)
        except InputError:  # an empty column, or a rate outside 0 to 1
            continue
