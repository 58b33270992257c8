"""Predicting a waterfall, designing protographs, and lifting them."""

import math
import os
import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from benchmarks.measure import command, once, seconds, show

import ldpcstat

PUBLISHED_SIZES = {8: (9, 13, 18, 21, 25, 30, 35, 40, 42), 10: (37, 61, 91)}
"""The smallest in print, for 3 × 4 ones and wider."""


def _simulated_point(code, length, noise):
    """FER 1e-2 to 0.05 dB: two levels with 20 errors each, started from the answer."""
    return [
        ldpcstat.simulate(code, "biawgn", noise * it, length, 0, 10**5, 20, 50)
        for it in (1.02, 0.98)
    ]


def predict():
    cases = [("(3,6), length 2,000", "gallager:3,6", 2000, 20)]
    if codes := os.environ.get("CODES"):
        graph = ldpcstat.parse_code(f"{codes}/5G_bg1.csv", punctured="0,1")
        cases.append(("5G base graph 1, Z = 128", graph, 66 * 128, 3000))
    for name, code, length, most in cases:
        taken = seconds(call := partial(ldpcstat.predict, code, "biawgn", length, 50))
        show(f"{name}, 50 iterations", 1e3 * taken, "ms", most)
        simulated = seconds(partial(_simulated_point, code, length, call().noise), 1)
        show("  a simulation's time over that", simulated / taken, "times")


def protographs():
    ldpcstat.design("biawgn", shape="1x2")
    for shape, most in ("4x7 --unsent 1", 0.37), ("4x8", 0.5366):
        found, taken, _ = command(*f"design --channel biawgn --shape {shape}".split())
        show(f"{shape}: {found['base']}", -10 * math.log10(found["spinodal"]), "dB", most, digits=4)
        show("  its time", taken, "s", 60)


def lifts():
    ldpcstat.lift("gallager:3,6", 600)
    for girth, sizes in PUBLISHED_SIZES.items():
        for width, published in enumerate(sizes, start=4):
            code, size = ldpcstat.Protograph(np.ones((3, width))), int(1.15 * published)
            taken, _ = once(partial(ldpcstat.lift, code, width * size, girth))
            show(f"3 × {width}, girth {girth} at size {size}; in print {published}", taken, "s")
    ours, found = once(partial(ldpcstat.lift, "gallager:3,6", 10_000))
    show(f"edge growth, (3,6) at length 10,000: girth {found.girth}", ours, "s")
    if peer := os.environ.get("PEG"):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "three.deg").write_text("1\n3\n1.0\n")
            flags = "-numM 5000 -numN 10000 -codeName H.dat -degFileName three.deg -tgtGirth 100000"
            options = {"cwd": folder, "input": "\n", "capture_output": True, "text": True}
            theirs, said = once(
                partial(subprocess.run, [Path(peer).resolve(), *flags.split()], **options)
            )
        girth = int(re.findall(r"girth of the PEG Tanner graph :=(\d+)", said.stdout)[-1])
        show(f"Hu's program: girth {girth}", theirs, "s")
        show("  its time over ours", theirs / ours, "times", least=5)
        show("  our girth less its", found.girth - girth, "", least=0)
