"""What several test files share."""

import codecs
import csv
import os
from pathlib import Path

import numpy as np
import pytest
import yaml

import ldpcstat

PROJECT = Path(__file__).parent.parent
DATA = PROJECT / "tests" / "data"
EXAMPLES = PROJECT / "config" / "examples"
PRINTED = PROJECT / "ldpcstat" / "report" / "printed.csv"
CHANNELS = ("bsc", "biawgn", "bilc", "bec")
STANDARDS = ("5G_bg2.csv", "N648_R12.qc", "N1944_R12.qc", "N1944_R34.qc")
"""Their files are not ours to ship."""
TANNER = [[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]]
"""The shifts of Tanner's (155,64) code: 2^j × 5^i mod 31."""
UNSOLVABLE = "codes: 'gallager:19999,20000', channel: biawgn, tolerance: 1e-11"

SAVED_AS = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "title": lambda text: f"My own file\n{text}".encode(),
    "comment": lambda text: f"# caf\xe9\n{text}".encode("cp1252"),
    "fenced": lambda text: f"```yaml\n{text}```\n".encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


def rows_of(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return list(csv.DictReader(lines))


def hard_cases():
    return yaml.safe_load((DATA / "hard-cases.yaml").read_text())


def code_of(name, options=""):
    """A row's code. Only a standard's file may be missing, and only if CODES is not set."""
    path = DATA / name
    if name in STANDARDS:
        if not os.environ.get("CODES"):
            pytest.skip("CODES does not name the folder of the standards' matrices")
        path = Path(os.environ["CODES"], name)
    if ":" not in name and not path.exists():
        pytest.fail(f"{path} does not exist")
    words = options.split()
    flags = {
        key[2:]: int(v) if v.isdigit() else v
        for key, v in zip(words[::2], words[1::2], strict=True)
    }
    return ldpcstat.parse_code(name if ":" in name else str(path), **flags)


def label(row):
    return "-".join(list(row.values())[:3])


def suboptimal(solutions, locally_stable=True):
    """The one such solution that is not a mirror image."""
    (found,) = [
        s
        for s in solutions
        if s.kind == "suboptimal" and s.overlap > 0 and (s.state != "unstable") == locally_stable
    ]
    return found


def staircase_code(lifting, top, middle):
    """6 × 24 circulants with a parity part as in Wi-Fi: three shifts in a column, and stairs."""
    generator = np.random.default_rng(0)
    cells = [
        (row, column, generator.integers(lifting))
        for column in range(18)
        for row in generator.choice(6, 3, replace=False)
    ]
    cells += [(0, 18, top), (2, 18, middle), (5, 18, top)]
    cells += [(step + down, 19 + step, 0) for step in range(5) for down in (0, 1)]
    rows, columns, shifts = np.array(cells).T[:, :, None]
    within = np.arange(lifting)
    return ldpcstat.ParityCheck(
        (6 * lifting, 24 * lifting),
        rows=(rows * lifting + within).ravel(),
        columns=(columns * lifting + (within + shifts) % lifting).ravel(),
    )
