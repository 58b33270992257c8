"""The other parts' work, here and at the last release in turns, in processor time."""

import os
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
from benchmarks.measure import show
from benchmarks.released import first_command, released_source
from support import PROJECT

RELEASE = "e20684e"
_WORKER = """
import os, subprocess, sys, tempfile, time, warnings
import numpy as np, yaml
from ldpcstat import *
from ldpcstat.pipeline.study import TEMPLATE
warnings.simplefilter("ignore")
codes, examples = os.environ.get("CODES"), TEMPLATE / "config/examples/codes"
printed = (TEMPLATE / "ldpcstat/report/printed.csv").read_text().splitlines()
paper = [line.split('"')[1:3] for line in printed if '"' in line]
paper = [(code, rest.split(",")[1]) for code, rest in paper]
long, short = sample("gallager:3,6", 10_000), str(examples / "rate-half-648.qc")
chip = {"decoder": "min-sum:bits=6,gain=2,offset=1,posterior_bits=8", "schedule": "layered"}
six = "min-sum:bits=6,gain=2,offset=1"
llrs = Gaussian().sample(2.0, 64 * 10_000, np.random.default_rng(0)).reshape(64, -1)
graph = codes and parse_code(f"{codes}/5G_bg1.csv", punctured="0,1")
scratch = tempfile.TemporaryDirectory()
sample("gallager:3,6", 64_800).write_alist(alist := f"{scratch.name}/H.alist")

def command(*words):
    subprocess.run([sys.executable, "-P", "-m", *words], check=True, capture_output=True)

def sweep(*sweeps):
    with tempfile.TemporaryDirectory() as folder:
        with open(f"{folder}/c.yaml", "w") as file:
            yaml.dump({"sweeps": list(sweeps)}, file)
        flags = "-d", folder, "--cores=2", "--configfile", f"{folder}/c.yaml"
        command("snakemake", "-s", str(TEMPLATE / "Snakefile"), *flags)

default = yaml.safe_load((TEMPLATE / "config/config.yaml").read_text())["sweeps"]
grid = {"name": "g", "code": "gallager", "channel": "biawgn", "C": [3, 4, 5, 6]}
grid |= {"K": {"start": 13, "stop": 62}, "noise": {"start": 0.1, "stop": 1.2, "points": 100}}
clock = lambda: time.process_time() + sum(os.times()[2:4])
for line in sys.stdin:
    start = clock()
    exec(line)
    print(clock() - start, flush=True)
"""
_ON_A_GRAPH = "thresholds(graph, 'biawgn', decoder=six, schedule=%r, iterations=20, target=1e-4)"
ROWS = {
    "the paper's rows": ("[thresholds(*row) for row in paper]", 15),
    "one command": ("command('ldpcstat', 'thresholds', 'gallager:3,6', '--channel=biawgn')", 7),
    "irregular, degree 8": ("thresholds(examples / 'degree-8.yaml', 'biawgn')", 25),
    "a chain of 50": ("thresholds('coupled:3,6,50,3', 'biawgn', 1e-5)", 7),
    "solve": ("solve('gallager:3,30', 'bsc', 0.012)", 25),
    "describe at length 64,800": ("describe(alist)", 2),
    "sum-product decoding": ("Decoder(long).decode(llrs, 50)", 9),
    "min-sum decoding": ("Decoder(long, decoder='min-sum:scale=0.8').decode(llrs, 50)", 9),
    "fixed-point decoding": ("Decoder(long, **chip).decode(llrs, 200)", 9),
    "a whole simulation": (
        "simulate(short, 'biawgn', 0.5, max_frames=10**5, max_errors=None, iterations=12, **chip)",
        5,
    ),
    "drawing a code": ("sample('gallager:3,6', 100_000)", 7),
    "an encoder": ("GallagerEncoder(long)", 5),
    "threshold of 4 bits": (
        "thresholds('gallager:3,6', 'biawgn', decoder='min-sum:bits=4,gain=2')",
        25,
    ),
    "of 6 bits": ("thresholds('gallager:3,6', 'biawgn', decoder=six)", 15),
    "of floating point": ("thresholds('gallager:3,6', 'biawgn', decoder='min-sum:scale=0.8')", 3),
    "tune": ("tune(short, 'biawgn', 5, 10, 'layered')", 2),
    "predict": ("predict('gallager:3,6', 'biawgn', 2000, 50)", 25),
    "design": ("design('biawgn', 0.5, 20)", 2),
    "a protograph": ("design('biawgn', shape='2x4', jobs=1)", 1),
    "edge growth": ("lift('gallager:3,6', 6000)", 3),
    "a lift": ("lift(Protograph(np.ones((3, 8))), 8 * 28, 8)", 3),
    "construct": ("construct('biawgn', 0.5, 648, effort=0.05, jobs=1)", 1),
    "the default config": ("sweep(*default)", 1),
    "20,000 grid points": ("sweep(grid)", 1),
}
STANDARDS = {
    "5G: all thresholds": ("thresholds(graph, 'biawgn')", 5),
    "5G: 6 bits, flooding": (_ON_A_GRAPH % "flooding", 3),
    "5G: 6 bits, layered": (_ON_A_GRAPH % "layered", 3),
    "5G: predict": ("predict(graph, 'biawgn', 66 * 128, 50)", 3),
}
_SLOW = "sweep("
"""The rows before these have compiled their kernels, so they need no run to warm up."""


def worker_of(source):
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _WORKER],
        env=os.environ | {"PYTHONPATH": str(source)},
        text=True,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )


def seconds_in(worker, call):
    print(call, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def previous():
    with ExitStack() as stack:
        sources = PROJECT, stack.enter_context(released_source(RELEASE))
        now, then = (first_command(source) for source in sources)
        show("the first command after an install", now / then, "times", 1.5)
        workers = [stack.enter_context(worker_of(source)) for source in sources]
        names = "'solver', 'particles', 'lengths', 'montecarlo'"
        seconds_in(workers[0], "command('ldpcstat.pipeline.job', 'compile')")
        seconds_in(workers[1], f"command('ldpcstat.pipeline.job', 'compile', {names})")
        for name, (call, repeats) in (ROWS | (STANDARDS if "CODES" in os.environ else {})).items():
            turns = repeats if call.startswith(_SLOW) else repeats + 1
            times = np.array([[seconds_in(it, call) for it in workers] for _ in range(turns)])
            now, then = times[-repeats:].min(axis=0)
            show(f"{name}: {now:.3g} s", now / then, "times", 1.1)
