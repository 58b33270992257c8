"""`describe` on matrices of the sizes that standards have."""

import os
import tempfile
from pathlib import Path

from benchmarks.measure import command, show

import ldpcstat

LIKE_DVB = "{variable_nodes: {2: 0.4, 3: 0.4, 12: 0.2}, check_nodes: {11: 1}}"
"""The degrees of DVB-S2 at rate 3/5, which has the most edges."""


def matrices():
    with tempfile.TemporaryDirectory() as folder:
        cases = {}
        for name, code in ("DVB-S2's degrees", LIKE_DVB), ("(3,6)", "gallager:3,6"):
            cases[f"length 64,800, {name}"] = [path := Path(folder, f"{len(cases)}.alist")]
            ldpcstat.sample(code, 64_800).write_alist(path)
        if codes := os.environ.get("CODES"):
            cases["5G base graph 1, Z = 384"] = [Path(codes, "5G_bg1.csv"), "--lifting", 384]
        command("describe", path)
        for name, arguments in cases.items():
            _, taken, memory = command("describe", *arguments)
            show(f"describe: {name}", taken, "s", 10)
            show("  its peak memory", memory, "MB", 1000)
