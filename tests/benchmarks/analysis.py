"""The solver and the optimiser, warm, on one core."""

import json
import math
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from benchmarks.measure import once, seconds, show
from benchmarks.released import both_solvers, first_command, released_source
from crosscheck.draw import draw
from support import CHANNELS, DATA, EXAMPLES, PRINTED, PROJECT, hard_cases, rows_of

import ldpcstat
from ldpcstat import thresholds
from ldpcstat.solver.wiring import wiring


def solver():
    rows = rows_of(PRINTED)
    times = [seconds(partial(thresholds, row["code"], row["channel"]), 15) for row in rows]
    show("all thresholds, median over the paper's 34 rows", 1e3 * statistics.median(times), "ms", 2)
    fresh = [seconds(partial(_first_call, row["code"], row["channel"]), 15) for row in rows]
    show("the same for a code not seen before", 1e3 * statistics.median(fresh), "ms")
    show("the slowest row", 1e3 * max(times), "ms")
    command = [sys.executable, "-m", "ldpcstat", "thresholds", "gallager:3,6", "--channel=biawgn"]
    show("one command", seconds(partial(subprocess.check_output, command)), "s", 2)
    if not (peer := os.environ.get("DE_SIM")):
        return print("  For the comparison with lut_ldpc, give the path of its de_sim as DE_SIM.")
    ours = seconds(partial(_first_call, "gallager:3,6", "biawgn"), 301)
    theirs, sigma = _de_sim(os.path.abspath(peer))
    show("(3,6) on biawgn", 1e3 * ours, "ms")
    show("de_sim at 10 bits", theirs, "s")
    show("its error in σ", abs(sigma - thresholds("gallager:3,6", "biawgn").spinodal ** 0.5), "")
    show("its time over ours", theirs / ours, "times", least=500)


def _first_call(*arguments):
    wiring.cache_clear()
    return thresholds(*arguments)


def _de_sim(program):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "code.ens").write_text("1 1\n3\n1.0\n6\n1.0\n")
        settings = "[Sim]\nensemble_filename = code.ens\nresults_name = out\n[BP]\nqbits = 10\n"
        Path(folder, "run.ini").write_text(settings)
        taken = seconds(partial(subprocess.check_output, [program, "-p", "run.ini"], cwd=folder), 3)
        return taken, float(re.search(r"found = \[(.*)\]", Path(folder, "out").read_text())[1])


def _ensembles():
    """A name, the code, its punctured columns and the tolerance."""
    yield "irregular, maximum degree 8", EXAMPLES / "codes/degree-8.yaml", None, None
    yield "irregular, maximum degree 8000", DATA / "chung-8000.yaml", None, None
    yield "AR4JA", EXAMPLES / "codes/ar4ja.yaml", None, None
    if folder := os.environ.get("CODES"):
        yield "Wi-Fi, 88 edge types", Path(folder, "N648_R12.qc"), None, None
        for n in 1, 2:
            yield f"5G base graph {n}", Path(folder, f"5G_bg{n}.csv"), (0, 1), None
    else:
        print("  For Wi-Fi and 5G, give a folder with N648_R12.qc and 5G_bg[12].csv as CODES.")
    for length in 25, 50, 100, 200, 400:
        yield f"coupled:3,6,{length},3 to 1e-5", f"coupled:3,6,{length},3", None, 1e-5
    generator = np.random.default_rng(0)
    for rows in 4, 8, 16, 32, 64, 128:
        base = np.zeros((rows, 2 * rows), int)
        for column in range(2 * rows):
            others = generator.choice(
                np.delete(np.arange(rows), column % rows), 2 + column % 2, False
            )
            base[[column % rows, *others], column] = 1
        yield (
            f"a random protograph with {base.sum()} edge types, to 1e-6",
            base.tolist(),
            None,
            1e-6,
        )


def ensembles():
    for name, text, punctured, tolerance in _ensembles():
        code = ldpcstat.parse_code(str(text), punctured)
        show(name, seconds(partial(_first_call, code, "biawgn", tolerance), 3), "s")
    show(
        "peak memory so far", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, "MB", 1000
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "h.alist")
        ldpcstat.sample("gallager:3,6", 86_000).write_alist(path)
        taken = seconds(partial(ldpcstat.parse_code, path), 3)
        show(f"reading an alist of {path.stat().st_size / 1e6:.1f} MB", taken, "s", 1)


def design():
    ldpcstat.design("biawgn", 0.5, 3)
    aims = {4: 0.9154, 8: 0.9503, 15: 0.9629, 20: 0.9669, 50: 0.9738, 100: 0.97593, 200: 0.97705}
    designs = {}
    for degree, sigma in aims.items():
        taken, designs[degree] = once(partial(ldpcstat.design, "biawgn", 0.5, degree))
        show(
            f"rate 1/2, maximum degree {degree}", taken, "s", {20: 3, 200: 60}.get(degree, math.inf)
        )
        show("  σ", designs[degree].spinodal ** 0.5, "", least=sigma, digits=6)
    taken, found = once(partial(ldpcstat.design, "bsc", 0.8, 26))
    show("rate 0.8 on bsc, maximum degree 26", taken, "s")
    show("  p", found.spinodal, "", least=0.029839, digits=5)
    for factor, aim in (0.99, {"least": 0.9999}), (1.01, {"most": 0.9}):
        found = ldpcstat.population(designs[20].code, "biawgn", factor * designs[20].spinodal)
        what = f"degree 20 at {factor} of its threshold: population's overlap"
        show(what, found.overlap, "", digits=5, **aim)


def released():
    """Times over those of the first release."""
    with released_source() as source:
        now, then = (min(first_command(folder) for _ in range(2)) for folder in (PROJECT, source))
    show("the first command after an install: processor time", now, "s")
    show("  over the first release's", now / then, "times", 0.75)
    with both_solvers() as timed:
        rows = [(row["code"], row["channel"]) for row in rows_of(PRINTED)]
        for what, is_new, most in ("the paper's rows", False, 1.1), ("not seen before", True, 2):
            now, then = np.array([timed(*row, is_new=is_new, repeats=25) for row in rows]).T
            show(f"{what}: the median", np.median(now) / np.median(then), "times", most)
            show(f"{what}: the sum", now.sum() / then.sum(), "times", most)
            show(f"{what}: the worst", (now / then).max(), "times")
        for name, code, punctured, tolerance in _ensembles():
            now, then = timed(code, "biawgn", tolerance, punctured, repeats=3)
            show(name, now / then, "times", 2)


def hard():
    """Ensembles that nobody tuned the solver for."""
    cases = [(json.dumps(case["code"]), case["channel"]) for case in hard_cases()]
    drawn = [(case.code, case.channel) for case in map(draw, range(2000))]
    for channel in CHANNELS:
        thresholds(cases[0][0], channel)
    for what, group in ("the 15 hard cases", cases), ("2,000 random ensembles", drawn):
        times = [once(partial(_first_call, *case))[0] for case in group]
        show(f"{what}: the median", 1e3 * statistics.median(times), "ms")
        show(f"{what}: the slowest", max(times), "s", 5)


def rates():
    for channel in "biawgn", "bsc":
        times = []
        for code in "gallager:3,30", "gallager:3,1000":
            calls = [partial(thresholds, code, channel)]
            calls += [partial(ldpcstat.solve, code, channel, calls[0]().shannon)]
            times.append(np.array([seconds(call, 15) for call in calls]))
        for what, ratio in zip(("thresholds", "solve"), times[1] / times[0], strict=True):
            show(f"{what} on {channel}: (3,1000) over (3,30)", ratio, "times", 10)
