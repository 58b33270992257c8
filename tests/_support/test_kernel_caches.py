"""A result never depends on who compiled a kernel, or on what was loaded before it."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES, PROJECT

import ldpcstat

CODE = str(EXAMPLES / "codes" / "rate-half-648.qc")
NARROW, WIDE = "min-sum:bits=4", "min-sum:bits=8,gain=8,offset=4"
SIMULATE = f"""
import json, sys, ldpcstat
runs = [
    ldpcstat.simulate({CODE!r}, "biawgn", ebn0=2, iterations=30, max_frames=200, decoder=name)
    for name in sys.argv[1:]
]
print(json.dumps([[run.frame_errors, run.ber, run.mean_iterations] for run in runs]))
"""
SMALL_KERNEL = """
import numpy as np
from ldpcstat._support import progress
from ldpcstat.solver.basis import basis
with progress.listening(print):
    print(round(basis(8, 1).rows(np.ones(1)).sum(), 9))
"""


def start(script, *arguments, cwd=None, **environment):
    command = [sys.executable, "-c", script, *arguments]
    changed = os.environ | {key: str(value) for key, value in environment.items()}
    return subprocess.Popen(command, env=changed, cwd=cwd, stdout=subprocess.PIPE, text=True)


def output(process):
    printed, _ = process.communicate()
    assert process.returncode == 0
    return printed


def counts(name):
    run = ldpcstat.simulate(CODE, "biawgn", ebn0=2, iterations=30, max_frames=200, decoder=name)
    return [run.frame_errors, run.ber, run.mean_iterations]


def test_two_word_lengths_compiled_at_once_and_loaded_in_either_order(tmp_path):
    expected = {name: counts(name) for name in (NARROW, WIDE)}
    at_once = {name: start(SIMULATE, name, NUMBA_CACHE_DIR=tmp_path) for name in expected}
    for name, process in at_once.items():
        assert json.loads(output(process)) == [expected[name]]
    for order in (NARROW, WIDE), (WIDE, NARROW):
        found = json.loads(output(start(SIMULATE, *order, NUMBA_CACHE_DIR=tmp_path)))
        assert found == [expected[name] for name in order]
    # No two sets of types share an index, so no job can take another's file.
    indexes = list(tmp_path.rglob("*_decode*.nbi"))
    assert len(indexes) == 2 and all(len(list(it.parent.glob("*.nbc"))) == 1 for it in indexes)


def test_another_numba_is_used_as_it_comes(tmp_path):
    script = f"""
import sys, numba
numba.__version__ = "99.0.0"
import ldpcstat
print(ldpcstat.evolve("gallager:3,6", "bsc", 0.03, 2, decoder="gallager-a").error_probability[-1])
{SIMULATE}
assert "ldpcstat._support.kernels.compiler" not in sys.modules
"""
    printed = output(start(script, NARROW, "sum-product", NUMBA_CACHE_DIR=tmp_path)).splitlines()
    lean = ldpcstat.evolve("gallager:3,6", "bsc", 0.03, 2, decoder="gallager-a")
    assert float(printed[0]) == pytest.approx(lean.error_probability[-1], rel=1e-12)
    assert json.loads(printed[1]) == [counts(NARROW), counts("sum-product")]


def test_kernels_run_though_numba_is_told_not_to_compile(tmp_path):
    printed = output(start(SMALL_KERNEL, NUMBA_CACHE_DIR=tmp_path, NUMBA_DISABLE_JIT=1))
    assert printed.split()[-1] == "1.0"


def test_a_read_only_install_uses_its_kernels_and_leaves_nothing(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    package = shutil.copytree(PROJECT / "ldpcstat", tmp_path / "ldpcstat", ignore=ignored)
    (scratch := tmp_path / "scratch").mkdir()
    places = {"cwd": tmp_path, "TMPDIR": scratch, "NUMBA_CACHE_DIR": ""}
    assert "compiling" in output(start(SMALL_KERNEL, **places))
    kept = set(package.rglob("*.nb?"))
    # Permissions do not bind root, who runs CI, so the question itself is answered with no.
    read_only = f"import os; os.access = lambda *_: False\n{SMALL_KERNEL}"
    printed = output(start(read_only, **places, XDG_CACHE_HOME=tmp_path / "home"))
    assert printed.split() == ["1.0"]
    assert kept and set(tmp_path.rglob("*.nb?")) == kept and not list(scratch.iterdir())


def test_a_damaged_cache_is_compiled_again(tmp_path):
    for pattern in "*.nbc", "*.nbi", "none":
        assert output(start(SMALL_KERNEL, NUMBA_CACHE_DIR=tmp_path)).split()[-1] == "1.0"
        for path in tmp_path.rglob(pattern):
            path.write_bytes(path.read_bytes()[:40])
    assert all(path.stat().st_size > 40 for path in tmp_path.rglob("*.nb?"))
