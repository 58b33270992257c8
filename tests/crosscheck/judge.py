"""Hold the solver's answers for one ensemble against plain iteration."""

import numpy as np
from crosscheck.plain import DECODED, FINER_GRID, GRID, STUCK, UNDECIDED, Evolution
from scipy.sparse.csgraph import connected_components

import ldpcstat

ERASURE_MARGINS = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
HISTOGRAM_MARGINS = (1e-2, 3e-2)
"""The reference takes the first of these that it can decide within its rounds."""
ENTROPY_MARGIN = 1e-5


def spinodal_faults(case, found):
    if found.spinodal is None:
        if case.tables.variables.sum(axis=1).max() == 1:
            return  # there is nothing to judge
        always = "decode at every noise level" in " ".join(found.notes)
        noise, expected = (0.98, DECODED) if always else (0.05, STUCK)
        if (
            outcome := Evolution(case.tables, "bec", noise).run(100_000, 1e-200, 1e-12)
        ) != expected:
            yield f"no BP threshold is given, but at {noise} plain iteration {_SAID[outcome]}"
        return
    for side, expected in (-1, DECODED), (1, STUCK):
        noise, outcome = _beside(case, found, side, GRID)
        if outcome != expected and case.channel != "bec":
            noise, outcome = _beside(case, found, side, FINER_GRID)
        if outcome != expected:
            yield f"spinodal {found.spinodal}: at {noise}, plain iteration {_SAID[outcome]}"


def _beside(case, found, side, grid):
    erases = case.channel == "bec"
    for margin in ERASURE_MARGINS if erases else HISTOGRAM_MARGINS:
        noise = max(0.0, found.spinodal * (1 + side * margin) + side * found.error)
        evolution = Evolution(case.tables, case.channel, noise, grid)
        if side > 0 and found.spinodal == found.stability and not erases:
            return noise, STUCK if _errors_grow(evolution) else DECODED
        limits = (300_000, 1e-12, 1e-4 * margin) if erases else (6000, 1e-5, 1e-2 * margin)
        if grid == FINER_GRID:
            limits = (*limits[:2], limits[2] / 100)
        if (outcome := evolution.run(*limits)) != UNDECIDED:
            break
    return noise, outcome


def _errors_grow(evolution):
    """Just above the stability limit, the errors that remain are too few for a histogram."""
    evolution.start(np.full(len(evolution.state) - 1, 1e-10)).run(200)
    before = evolution.state @ evolution.kind.errors
    evolution.run(200)
    return (evolution.state @ evolution.kind.errors > 1.1 * before + 1e-13).any()


_SAID = {DECODED: "decodes", STUCK: "is stuck", UNDECIDED: "is undecided"}


def highest_entropy(tables, erasures):
    """Over iterations from no knowledge, and from there with sets of variables made known."""
    evolution, count = Evolution(tables, "bec", erasures), len(tables.variables)
    random, places = np.random.default_rng(0), np.arange(count)
    if count <= 8:
        unknown = np.arange(1, 2**count)[:, None] >> places & 1
    else:
        ends = np.sort(random.integers(-count // 4, count * 5 // 4, (2, 100, 1)), axis=0)
        runs = (ends[0] <= places) & (places <= ends[1])
        unknown = np.vstack(
            [places >= 0, runs, random.random((100, count)) < random.random((100, 1))]
        )
    _, parts = connected_components(
        tables.variables @ tables.checks.T @ tables.checks @ tables.variables.T
    )
    alone = parts == np.unique(parts)[:, None]
    unknown = np.vstack([unknown, alone, unknown & alone[np.arange(len(unknown)) % len(alone)]])
    sockets = tables.variable_counts[:, None] * tables.variables
    starts = np.unique(unknown @ sockets / sockets.sum(axis=0), axis=0)
    starts = np.vstack([starts, np.linspace(0.01, 1, 20)[:, None] * np.ones(starts.shape[1])])
    highest = 0.0
    for start in starts:
        rounds = 100_000 if start.min() > 0.999 else 3000
        if evolution.start(start * (1 - 1e-9) + 1e-10).run(rounds, 1e-12, 1e-8) == STUCK:
            highest = max(highest, evolution.entropy())
    return highest


def thermodynamic_faults(case, found):
    if case.channel != "bec" or not found.thermodynamic:
        return
    below, above = (found.thermodynamic + side * ENTROPY_MARGIN for side in (-1, 1))
    if (entropy := highest_entropy(case.tables, below)) > 1e-11:
        yield f"thermodynamic {found.thermodynamic}: a solution below has entropy {entropy:.3g}"
    if found.thermodynamic != found.stability and not highest_entropy(case.tables, above) > 0:
        yield f"thermodynamic {found.thermodynamic}: no solution above has positive entropy"


def solution_faults(case, found):
    """At one noise level above the spinodal, where `solve` must list the solution of BP."""
    channel = ldpcstat.parse_channel(case.channel)
    offset = 10 ** np.random.default_rng(case.seed).uniform(-2, 0)
    noise = channel.noise(channel.coordinate(found.spinodal or found.shannon) + offset)
    solutions = ldpcstat.solve(case.code, channel, noise)
    counts = case.tables.variable_counts
    bits = counts.sum() / counts[case.tables.sent].sum()
    if not all(0 <= s.overlap <= 1 and s.entropy <= bits for s in solutions):
        yield f"a solution at {noise} is no density"
    evolution = Evolution(case.tables, case.channel, noise)
    erases = case.channel == "bec"
    evolution.run(100_000 if erases else 2000, 1e-8, 1e-10 if erases else 1e-4)
    overlap = evolution.overlap()
    if min(abs(s.overlap - overlap) for s in solutions) > (1e-5 if erases else 2e-2):
        yield f"at {noise}, BP ends on overlap {overlap:.6f}, which solve does not list"


def faults(case, found):
    for check in spinodal_faults, thermodynamic_faults, solution_faults:
        yield from check(case, found)
