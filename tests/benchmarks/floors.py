"""Floors beside plain simulation, and distances beside DIST_M4RI, the program of that name."""

import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measure import command, once, show
from support import TANNER

import ldpcstat

_CURVES = [
    ("wifi:1944,1/2", "--ebn0 2:0.5:6 --iterations 50", 60),
    (
        "{codes}/ldpc_table_FECFRAME_SHORT_C8_9.csv",
        "--ebn0 4.6:0.4:5.8 --iterations 30 --decoder min-sum:scale=0.75 --schedule layered",
        300,
    ),
]
_PUBLISHED_DISTANCES = {
    "PEGReg252x504": 20,
    "MACKAY_504_1008.alist": 30,
    "10GBPS-ETHERNET_ALT_1723_2048.alist": 14,
    "Margulis2640.1320.3.alist": 40,
}
_LEAD = 10
_QUICK, _SEEDS = 1.2, 5
_YEAR = 365 * 86_400


def floors():
    codes = os.environ.get("CODES")
    ldpcstat.floor("gallager:3,6", "biawgn", ebn0=6, length=96, budget=0.1)
    for code, flags, most in _CURVES[: 2 if codes else 1]:
        code = code.format(codes=codes)
        rows, taken, memory = command("floor", code, "--channel", "biawgn", *flags.split())
        last = rows[-1]
        show(
            f"length {last['length']}, {len(rows)} levels down to {last['fer']:.1g}",
            taken,
            "s",
            most,
        )
        show("  its peak memory", memory, "MB", 2000)
        show("  levels that are not confirmed", sum(not row["confirmed"] for row in rows), "", 0)
        options = {key: last[key] for key in ("noise", "decoder", "schedule")}
        run = partial(
            ldpcstat.simulate, code, "biawgn", iterations=last["max_iterations"], **options
        )
        run(max_frames=64)
        frames = 200_000_000 // last["length"]
        a_frame = once(partial(run, max_frames=frames, max_errors=None, jobs=None))[0] / frames
        plain = a_frame * (last["fer"] / last["fer_error"]) ** 2 / last["fer"]
        show("  plain simulation of its last level, to the same error", plain / _YEAR, "years")
        show("  that over the whole curve's time", plain / taken / 1e6, "million")


def distances():
    tanner = ldpcstat.parse_code(TANNER, entries="shifts", lifting=31)
    ldpcstat.trapping_sets(tanner, 5, 3)
    ldpcstat.distance(tanner, budget=0.5)
    taken, _ = once(partial(ldpcstat.trapping_sets, tanner, 12, 4, jobs=1))
    show("Tanner's code: all sets up to (12,4)", taken, "s", 10)
    codes = os.environ.get("CODES")
    for name, published in _PUBLISHED_DISTANCES.items() if codes else ():
        code = ldpcstat.parse_code(f"{codes}/{name}")
        runs = [_until_found(code, published, seed=0)]
        if runs[0][0] < _QUICK:  # luck decides much of so short a search
            runs += [_until_found(code, published, seed) for seed in range(1, _SEEDS)]
        taken, found = sorted(runs, key=lambda run: run[0])[len(runs) // 2]
        show(f"{name}: weight {found.distance}, none below {found.lower_bound}", taken, "s")
        if os.environ.get("DIST_M4RI"):
            search = partial(_peer, code, "method=1", f"wmin={published}", seconds=_LEAD * taken)
            theirs = median(search(seed=seed + 1)[1] for seed in range(len(runs)))
            show(f"  the peer's lightest in {_LEAD} times as long", theirs, "", least=published + 1)
            proved, _ = _peer(code, "method=2", seconds=taken, seed=1)
            show("  its lower bound in the same time", proved, "", most=found.lower_bound)


def _until_found(code, weight, seed):
    """The seconds and the result of the smallest budget that reaches this weight."""
    budget = 0.125
    while True:
        taken, found = once(partial(ldpcstat.distance, code, budget=budget, seed=seed, jobs=1))
        if (found.distance or weight + 1) <= weight or budget > 100:
            return taken, found
        budget *= 2


def _peer(code, *words, seconds, seed):
    """Its lower and its upper bound."""
    with tempfile.TemporaryDirectory() as folder:
        ldpcstat.convert(code, path := Path(folder, "H.mtx"))
        limits = f"threads=1 debug=0 seed={seed} steps=1000000000 timeout={seconds:.2f}".split()
        printed = subprocess.check_output(
            [os.environ["DIST_M4RI"], f"finH={path}", *words, *limits], stderr=subprocess.DEVNULL
        )
    lower, upper, _ = map(int, printed.split()[-3:])
    return lower, upper
