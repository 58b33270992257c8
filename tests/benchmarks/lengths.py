"""Predicting a waterfall, and building codes."""

import math
import os
import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from benchmarks.measure import command, once, seconds, show
from scipy.special import ndtri

import ldpcstat

PUBLISHED_SIZES = {8: (9, 13, 18, 21, 25, 30, 35, 40, 42), 10: (37, 61, 91)}
"""The smallest in print, for 3 × 4 ones and wider."""
CONTESTS = [
    ("N1944_R12.qc", {}, 1944, 1.65, 1.55),
    ("5G_bg2.csv", {"punctured": "0,1", "rows": 12, "lifting": 96}, 1920, 1.5, 1.5),
    ("N648_R12.qc", {}, 648, 2.25, 2.25),
    ("N1296_R23.qc", {}, 1296, 2.5, 2.5),
    ("N1944_R34.qc", {}, 1944, 2.85, 2.85),
]
"""A standard, its length and Eb/N0, and the Eb/N0 at which ours must do as well."""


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


def _contests(count=None):
    codes = os.environ.get("CODES")
    ldpcstat.construct("biawgn", 0.5, 240, effort=0.01)
    for name, options, length, *levels in CONTESTS[:count] if codes else ():
        standard = ldpcstat.parse_code(f"{codes}/{name}", **options)
        with tempfile.TemporaryDirectory() as folder:
            wish = f"--rate {standard.rate!r} --length {length} --output {folder}/H.qc"
            built = command(*f"construct --channel biawgn {wish}".split())
            yield name, standard, ldpcstat.parse_code(f"{folder}/H.qc"), levels, built


def _simulate(code, ebn0, frames, errors):
    limits = {"max_frames": frames, "max_errors": errors, "iterations": 50, "jobs": os.cpu_count()}
    return ldpcstat.simulate(code, "biawgn", ebn0=ebn0, seed=12345, **limits)


def _show_contest(name, standard, ours, levels, built):
    found, taken, memory = built
    print(f"  beside {name}; {found['notes'][-1][:60]}…")
    show("  construct", taken, "s", 120)
    show("  its peak memory", memory, "MB", 1000)
    show("  our edges over theirs", found["edges"] / ldpcstat.describe(standard).edges, "", 1.2)
    theirs, own = (
        _simulate(*it, 10**7, 300).fer for it in zip((standard, ours), levels, strict=True)
    )
    show(f"  their frame error rate at {levels[0]} dB", theirs, "")
    show(f"  ours at {levels[1]} dB", own, "", theirs)
    law = [ldpcstat.predict(standard, "biawgn", iterations=50, fer=it).ebn0 for it in (1e-2, 1e-4)]
    slope = (law[1] - law[0]) / (ndtri(1e-2) - ndtri(1e-4))
    show("  our lead", levels[0] - levels[1] + slope * (ndtri(theirs) - ndtri(own)), "dB", digits=2)


def construct():
    for contest in _contests():
        _show_contest(*contest)
