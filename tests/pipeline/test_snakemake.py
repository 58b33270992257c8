"""Real Snakemake runs, in a new study."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from pandas.testing import assert_frame_equal
from support import PROJECT, UNSOLVABLE

import ldpcstat
from ldpcstat.pipeline.study import create_study

CONFIG = """\
results: my results
sweeps:
  - name: mine
    code: gallager
    C: [3, 6]
    K: [6, 8]
    channel: [biawgn, bsc]
    diagrams: none
  - name: it's </script> {{ 1 }}
    codes: ["gallager:3,6", "mn:2,3,2"]
    channel: bilc
    noise: {start: 0.6, stop: 1.0, points: 5}
    diagrams: mn:2,3,2
    figures: overlap
"""
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "2"]


def snakemake(*arguments, succeeds=True):
    done = subprocess.run([*SNAKEMAKE, *arguments], capture_output=True, text=True)
    assert (done.returncode == 0) == succeeds, done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a study")
    create_study(folder)
    (folder / "config/config.yaml").write_text(CONFIG, encoding="utf-16")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return folder, snakemake()


@pytest.fixture
def study(finished, tmp_path, monkeypatch):
    shutil.copytree(finished[0], tmp_path / "copy of it")
    monkeypatch.chdir(tmp_path / "copy of it")


def test_a_run_and_its_report(finished, study):
    assert "gallager:6,6 is impossible" in finished[1] and "FAILED" not in finished[1]
    thresholds = ldpcstat.load_results("my results").thresholds.set_index(["code", "channel"])
    assert len(thresholds) == 8
    assert thresholds.spinodal["gallager:3,6", "biawgn"] == pytest.approx(0.7760030943, abs=1e-8)
    assert {path.suffix for path in Path("my results/figures").iterdir()} == {".pdf", ".png"}
    assert "Nothing to be done" in snakemake()
    snakemake("--report", "report.html")
    report = Path("report.html").read_text()
    assert "mine_thresholds_bsc.png" in report and "The overlap of every solution" in report


def test_a_figure_option_only_redraws(study):
    jobs = snakemake("--dry-run", "--config", "figures={dpi: 72}")
    assert "rule draw_figures" in jobs
    assert not any(f"rule {name}" in jobs for name in ("solve", "extract", "trace", "gather"))


def test_an_edit_of_the_solver_recomputes_with_a_new_cache(study):
    shutil.copytree(PROJECT / "ldpcstat", "ldpcstat", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(PROJECT / "workflow/rules", "workflow/rules")
    folder = [sys.executable, "-c", "import ldpcstat.jit as j; print(j.cache_folder('solver'))"]
    before = subprocess.check_output(folder)
    assert "rule solve_points" not in snakemake("--dry-run")
    with open("ldpcstat/solver/vectors.py", "a") as source:
        source.write("# edited\n")
    jobs = snakemake("--dry-run")
    assert "rule solve_points" in jobs and "rule compile_kernels" in jobs
    assert subprocess.check_output(folder) != before


def test_a_bad_config_stops_before_any_job(study):
    Path("bad.yaml").write_text(CONFIG.replace("bsc", "bcs"))
    message = snakemake("--configfile", "bad.yaml", succeeds=False)
    assert "bad.yaml: sweeps: 'mine': channel: unknown channel 'bcs'" in message
    assert "Traceback" not in message


def test_failures_are_announced(study):
    Path("hard.yaml").write_text(
        f"results: my results\nsweeps: [{{name: a, {UNSOLVABLE}, noise: [], figures: []}}]"
    )
    assert "1 point(s) FAILED" in snakemake("--configfile", "hard.yaml")


def test_a_killed_run_resumes(finished, study):
    for batches in Path("my results/.work").glob("solve-*"):
        shutil.rmtree(batches)
    shutil.rmtree("my results/logs")
    os.remove("my results/points.parquet")
    run = psutil.Popen(SNAKEMAKE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while not list(Path("my results/.work").glob("solve-*/.*.partial.parquet")):
        assert run.poll() is None
        time.sleep(0.01)
    for process in [run, *run.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    run.wait()
    assert not os.path.exists("my results/points.parquet")
    snakemake("--unlock")
    snakemake("--rerun-incomplete", "--cores", "1")
    resumed, whole = (ldpcstat.load_results(f / "my results") for f in (Path(), finished[0]))
    assert_frame_equal(resumed.points, whole.points, check_exact=True)
