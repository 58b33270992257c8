"""Time a call here and in the first release, in turns, so that both meet the same machine."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager

from support import PROJECT

RELEASE = "119d9fa"
_WORKER = """
import json, sys, time
import ldpcstat
try:
    from ldpcstat.solver.tape import record
    forget = record.cache_clear
except AttributeError:
    from ldpcstat.solver.wiring import wiring
    forget = wiring.cache_clear

for line in sys.stdin:
    code, punctured, channel, tolerance, is_new = json.loads(line)
    code = ldpcstat.parse_code(code, punctured) if is_new else code
    if is_new:
        forget()
    start = time.perf_counter()
    ldpcstat.thresholds(code, channel, tolerance)
    print(time.perf_counter() - start, flush=True)
"""


@contextmanager
def released_source(commit=RELEASE):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=PROJECT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


def first_command(source):
    """Processor seconds, with an empty cache of kernels."""
    command = [
        sys.executable,
        "-P",
        "-m",
        "ldpcstat",
        "thresholds",
        "gallager:3,6",
        "--channel=biawgn",
    ]
    with tempfile.TemporaryDirectory() as cache:
        environment, before = (
            os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": cache},
            os.times(),
        )
        subprocess.check_output(command, env=environment)
    return sum(os.times()[2:4]) - sum(before[2:4])


@contextmanager
def both_solvers():
    """Gives a function that returns the best times of `thresholds`: now, and as released."""
    with ExitStack() as stack:
        workers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", "-c", _WORKER],
                    env=os.environ | {"PYTHONPATH": str(source)},
                    text=True,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                )
            )
            for source in (PROJECT, stack.enter_context(released_source()))
        ]

        def seconds(code, channel, tolerance=None, punctured=None, is_new=True, repeats=5):
            def once(worker):
                call = [str(code), punctured, channel, tolerance, is_new]
                print(json.dumps(call), file=worker.stdin, flush=True)
                return float(worker.stdout.readline())

            times = [[once(worker) for worker in workers] for _ in range(repeats + 1)]
            return tuple(map(min, zip(*times[1:], strict=True)))

        yield seconds
