import json
import math
import statistics
import subprocess
import sys
import time

_MEASURE = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024)
sys.exit(bool(status))
"""
"""A process's peak memory starts at that of its parent, so a small one stands between."""


def seconds(call, repeats=5):
    """The median of several calls, after one that warms up."""
    call()
    return statistics.median(once(call)[0] for _ in range(repeats))


def once(call):
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def command(*arguments):
    """Its JSON, its seconds and its peak memory in MB."""
    words = [sys.executable, "-m", "ldpcstat", *map(str, arguments), "--json"]
    printed = subprocess.check_output([sys.executable, "-S", "-c", _MEASURE, *words], text=True)
    output, _, figures = printed.rstrip().rpartition("\n")
    return json.loads(output), *map(float, figures.split())


def show(what, value, unit, most=math.inf, least=-math.inf, digits=3):
    aim = f"at most {most:g}" if most < math.inf else f"at least {least:g}" * (least > -math.inf)
    verdict = "" if least <= value <= most else "MISSED"
    number = f"{value:,.0f}" if value >= 1000 else f"{value:.{digits}g}"
    print(f"  {what:<62}{number:>10} {unit:<8}{aim:<18}{verdict}".rstrip(), flush=True)
