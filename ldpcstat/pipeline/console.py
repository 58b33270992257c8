"""Run Snakemake for `make`, and thin its chatter down to a few lines of progress."""

import re
import signal
import subprocess
import sys
from collections.abc import Iterable, Iterator

_CHATTER = re.compile(
    r"\s*$|\[\w{3} \w{3} [ \d]\d [\d:]{8} \d{4}\]$|Select jobs to|Execute \d+ jobs|Finished job"
    r"|Assuming unrestricted|host: |Building DAG|Using shell|Provided cores|Rules claiming"
    r"|Conda environments: ignored|Complete log|Touching output"
)
_PROGRESS = re.compile(r"(\d+) of (\d+) steps")
_PROGRESS_LINES = 20
_WIDTH = 400


def thinned(lines: Iterable[str]) -> Iterator[str]:
    shown = -1
    for line in lines:
        if steps := _PROGRESS.match(line):
            before, shown = shown, _PROGRESS_LINES * int(steps[1]) // int(steps[2])
            if shown == before:
                continue
        if not _CHATTER.match(line):
            line = line.rstrip("\n")
            yield line if len(line) <= _WIDTH else line[: _WIDTH - 1] + "…"


def main(arguments: list[str]) -> int:
    command = [sys.executable, "-m", "snakemake", *arguments, "--quiet", "rules"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    ) as run:
        assert run.stdout
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Snakemake gets it too, and says how it stops
        for line in thinned(run.stdout):
            print(line, flush=True)
    return run.returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
