import json
import math
import os
import statistics
import sys
import tempfile
import time
from functools import partial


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
    with tempfile.TemporaryFile() as file:
        words = [sys.executable, "-m", "ldpcstat", *map(str, arguments), "--json"]
        start = partial(os.posix_spawn, words[0], words, os.environ)
        actions = [(os.POSIX_SPAWN_DUP2, file.fileno(), 1)]
        taken, (_, status, usage) = once(lambda: os.wait4(start(file_actions=actions), 0))
        assert not status
        file.seek(0)
        return json.load(file), taken, usage.ru_maxrss / 1024


def show(what, value, unit, most=math.inf, least=-math.inf, digits=3):
    aim = f"at most {most:g}" if most < math.inf else f"at least {least:g}" * (least > -math.inf)
    verdict = "" if least <= value <= most else "MISSED"
    number = f"{value:,.0f}" if value >= 1000 else f"{value:.{digits}g}"
    print(f"  {what:<62}{number:>10} {unit:<8}{aim:<18}{verdict}".rstrip(), flush=True)
