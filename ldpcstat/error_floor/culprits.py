"""The small set of bits that a failed frame is about."""

import numpy as np
from scipy.sparse import csr_array

from ldpcstat._support.arrays import Flags
from ldpcstat.error_floor.graph import Columns
from ldpcstat.error_floor.trial import Trial
from ldpcstat.simulation.noise import Singles

MAX_SIZE = 100
_STOPS = 2, 4, 6, 9, 13, 19, 30, 60
"""The iterations after which a failure is looked at, beside its last."""
_HEALING_ROUNDS = 60


def culprits(
    trial: Trial, llrs: Singles, generator: np.random.Generator
) -> tuple[list[Columns], float]:
    """Sets for these failed frames, and the seconds that it took.

    A decoder may sit on a set and then burst, so the wrong bits are taken from the iteration with
    the fewest unsatisfied checks. On a channel with few values, so are the bad values that remain
    once no more can be healed.
    """
    setting = trial.setting
    checks = csr_array(setting.code.matrix.to_scipy().T)
    fewest = np.full(len(llrs), np.inf)
    best = np.zeros(llrs.shape, bool)
    seconds = 0.0
    for stop in (*(stop for stop in _STOPS if stop < setting.iterations), setting.iterations):
        verdicts = trial.decode(llrs.copy(), stop)
        seconds += verdicts.seconds + setting.seconds(2 * len(llrs), 0)
        wrong = verdicts.signs < 1
        sizes = wrong.sum(axis=1)
        wrong[sizes > 3 * MAX_SIZE] = False
        met = csr_array(wrong).astype(np.int64) @ checks
        met.data &= 1
        unsatisfied = met.sum(axis=1) + sizes / MAX_SIZE
        is_better = wrong[:, setting.watched].any(axis=1) & (unsatisfied < fewest)
        fewest[is_better], best[is_better] = unsatisfied[is_better], wrong[is_better]
    found = _sets(_without_strays(best, checks))
    if trial.cells.has_few_values:
        is_needed, healing = _shrunk(trial, llrs.copy(), generator)
        found += _sets(is_needed)
        seconds += healing
    return found, seconds


def _sets(flags: Flags) -> list[Columns]:
    sets = (tuple(np.flatnonzero(row).tolist()) for row in flags)
    return [columns for columns in sets if 0 < len(columns) <= MAX_SIZE]


def _without_strays(wrong: Flags, checks: csr_array) -> Flags:
    """A stray shares no check with another wrong bit. It stays if there are only strays."""
    met = csr_array(wrong).astype(np.int64) @ checks
    joined = wrong & (((met > 1).astype(np.int64) @ checks.T).toarray() > 0)
    return np.where(joined.any(axis=1, keepdims=True), joined, wrong)


def _shrunk(trial: Trial, llrs: Singles, generator: np.random.Generator) -> tuple[Flags, float]:
    """Heal some flipped or erased bits at a time, and keep that wherever the frame still fails."""
    healed = np.where(trial.copies > 0, trial.cells.values[-1], 0).astype(np.float32)
    is_bad = (llrs <= 0) & (trial.copies > 0)
    is_open = is_bad.copy()
    shares = np.full(len(llrs), 0.3)
    seconds = 0.0
    for _ in range(_HEALING_ROUNDS):
        rows = np.flatnonzero(is_open.any(axis=1))
        if not len(rows):
            break
        tried = np.zeros((len(rows), llrs.shape[1]), bool)
        for place, row in enumerate(rows):
            columns = np.flatnonzero(is_open[row])
            count = max(1, int(shares[row] * len(columns)))
            tried[place, generator.permutation(columns)[:count]] = True
        better = np.where(tried, healed, llrs[rows])
        failed, _, taken = trial.decode(better.copy())
        seconds += taken + 1e-5 * len(rows)
        llrs[rows[failed]] = better[failed]
        is_bad[rows[failed]] &= ~tried[failed]
        is_settled = failed | (tried.sum(axis=1) == 1)
        is_open[rows[is_settled]] &= ~tried[is_settled]
        shares[rows] = (shares[rows] * np.where(failed, 1.4, 0.6)).clip(max=0.5)
    return is_bad, seconds
