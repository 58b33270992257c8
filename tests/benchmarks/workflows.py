"""Whole Snakemake runs, from the command to the last figure."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import yaml
from benchmarks.measure import once, show

import ldpcstat
from ldpcstat.pipeline.study import TEMPLATE


def _run(sweeps, *flags, cores=2, cold=False):
    """The seconds, the peak MB of a solve job and of any job, and the points that failed."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "c.yaml").write_text(yaml.dump({"sweeps": sweeps}))
        command = [sys.executable, "-m", "snakemake", "-s", TEMPLATE / "Snakefile"]
        command += ["--cores", str(cores), "--configfile", "c.yaml", *flags]
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if cold else {})
        start, peaks = time.perf_counter(), {True: 0, False: 0}
        with open(Path(folder, "log"), "w") as log:
            run = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        while not _has_ended(run):
            with suppress(psutil.Error):
                for job in run.children(recursive=True):
                    solves = any("/solve-" in word for word in job.cmdline())
                    peaks[solves] = max(peaks[solves], job.memory_info().rss / 2**20)
        taken = time.perf_counter() - start
        if run.returncode:
            sys.exit(Path(folder, "log").read_text())
        failures = 0 if flags else len(ldpcstat.load_results(Path(folder, "results")).failures)
        return taken, peaks[True], max(peaks.values()), failures


def _has_ended(run):
    with suppress(psutil.TimeoutExpired):
        run.wait(0.25)
        return True
    return False


def _compile(kernels="solver particles lengths montecarlo", **environment):
    job = [sys.executable, "-m", "ldpcstat.pipeline.job", "compile", *kernels.split()]
    subprocess.run(job, check=True, env=os.environ | environment)


def paper():
    _compile()
    sweeps = yaml.safe_load((TEMPLATE / "config/config.yaml").read_text())["sweeps"]
    taken, _, memory, _ = _run(sweeps, cold=True)
    show("the default config on two cores, with a cold numba cache", taken, "s", 60)
    show("  its largest job", memory, "MB", 1000)
    warm = _run(sweeps)[0]
    show("the same with a warm cache", warm, "s")
    added = warm - _run([sweep for sweep in sweeps if "simulate" not in sweep])[0]
    with tempfile.TemporaryDirectory() as folder:
        added += once(partial(_compile, "montecarlo", NUMBA_CACHE_DIR=folder))[0]
    show("what the Monte Carlo cross-check adds, with its compilation", added, "s", 20)
    check = sweeps[-1]
    del check["predict"]
    check["figures"].remove("scaling")
    show("what its prediction adds, with a warm cache", warm - _run(sweeps)[0], "s", 3)
    show("  with a cold one", taken - _run(sweeps, cold=True)[0], "s", 3)


def _grid(channel, start, stop, degrees):
    return {"name": channel, "code": "gallager", "channel": channel} | {
        "C": {"start": 3, "stop": 12},
        "K": {"start": 13, "stop": 12 + degrees},
        "noise": {"start": start, "stop": stop, "points": 100},
    }


def scale():
    _compile()
    gaussian = _grid("biawgn", 0.1, 1.2, 100)
    taken, solving, memory, failures = _run([gaussian])
    show("1,000 pairs at 100 noise levels, on biawgn", taken, "s", 60)
    show("  its largest solve job", solving, "MB")
    show("  its largest job", memory, "MB", 1000)
    show(
        "  one core's time over two cores'",
        _run([gaussian], cores=1)[0] / taken,
        "times",
        least=1.7,
    )
    ranges = {"biawgn": (0.2, 1.5), "bilc": (0.2, 1.2), "bsc": (0.005, 0.2), "bec": (0.05, 0.8)}
    mixed = _run([_grid(channel, *ends, 25) for channel, ends in ranges.items()])
    show("as many, shared over biawgn, bilc, bsc and bec", mixed[0], "s", 60)
    large = _run([gaussian | {"noise": gaussian["noise"] | {"points": 1000}}])
    show("ten times the points on biawgn: time over the first", large[0] / taken, "times", 11)
    show("  its largest solve job", large[1], "MB")
    show("  its largest job", large[2], "MB", 1000)
    show("points that failed in these runs", failures + mixed[3] + large[3], "", most=0)
    sweep = {"name": "wide", "code": "gallager", "channel": list(ranges), "figures": []}
    sweep |= {"C": {"start": 3, "stop": 27}, "K": {"start": 28, "stop": 1002}}
    show("a dry run of 97,500 code-channel pairs", _run([sweep], "--dry-run")[0], "s", 5)
