"""Real Snakemake runs, in a new study."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import yaml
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
    for part in "workflow/rules", "workflow/envs":
        shutil.copytree(PROJECT / part, part)
    folder = [
        sys.executable,
        "-c",
        "from ldpcstat._support.kernels.cache import entry_name\n"
        "from ldpcstat.solver.update import iterate\n"
        "print(entry_name(iterate.py_func, (), True))",
    ]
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


def test_every_run_repeats_the_warning_and_strict_fails(study):
    Path("hard.yaml").write_text(
        f"results: my results\nsweeps: [{{name: a, {UNSOLVABLE}, noise: [], figures: []}}]"
    )
    for attempt in range(2):
        said = snakemake("--configfile", "hard.yaml", "--config", "strict=true", succeeds=False)
        assert "1 point(s) FAILED" in said and Path("my results/tables/a.md").exists(), attempt
    said = snakemake("--configfile", "hard.yaml")
    assert "Nothing to be done" in said and "1 point(s) FAILED" in said
    assert "no longer wanted" in said and said.endswith("The tables are in my results/tables.\n")


def state():
    files = (path for path in Path().rglob("*") if ".snakemake" not in path.parts)
    return {path: path.stat().st_mtime_ns for path in files if path != Path("other.yaml")}


def test_looking_writes_nothing_and_the_rules_stay_the_same(study):
    Path("other.yaml").write_text(CONFIG.replace("[6, 8]", "[7, 9]").replace("mine", "yours"))
    before = state()
    rules = snakemake("--list-rules")
    assert "rule solve_points" in snakemake("--dry-run", "--configfile", "other.yaml")
    assert "good condition" in snakemake("--lint")
    assert snakemake("--list-rules", "--config", "results=elsewhere").startswith(rules)
    assert state() == before and "Nothing to be done" in snakemake()


SIMULATION = """\
sweeps:
  - {name: s, codes: code.yaml, channel: bec, noise: [], figures: [],
     simulate: {noise: 0.3, length: 60, max_frames: %d}}
  - {name: t, codes: "gallager:3,7", channel: bec, noise: [], figures: []}
"""


def test_forced_work_is_done_afresh(study):
    def kept(frames, *arguments):
        shutil.rmtree("results/logs", ignore_errors=True)
        Path("config/config.yaml").write_text(SIMULATION % frames)
        snakemake(*arguments)
        (log,) = Path("results/logs/simulate_frames").iterdir()
        return int(re.search(r"(\d+) frames are kept", log.read_text())[1])

    Path("code.yaml").write_text("base: [[3, 3]]")
    assert (kept(20), kept(30)) == (0, 20)
    assert kept(40, "-R", "simulate_frames") == 0
    snakemake("--delete-all-output")
    assert kept(40) == 0

    Path("code.yaml").write_text("base: [[4, 4]]")
    kept(40)
    snakemake("-R", "extract_thresholds")
    assert ldpcstat.load_results().thresholds.spinodal.round(4).tolist()[0] == 0.3834


def test_a_fault_of_the_machine_fails_the_job_and_the_next_run_mends_it(study, monkeypatch):
    """It also shows that jobs keep the user's PYTHONPATH."""
    shutil.rmtree(next(Path("my results/.work").glob("thresholds-*")))
    Path("broken").mkdir()
    Path("broken/numba.py").write_text("raise ImportError('a broken install')")
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", "broken")
        snakemake(succeeds=False)
    logs = Path("my results/logs/extract_thresholds").iterdir()
    assert any("a broken install" in log.read_text() for log in logs)
    snakemake("gather_thresholds", "gather_failures")
    results = ldpcstat.load_results("my results")
    assert results.failures.empty and len(results.thresholds) == 8


TINY = "sweeps: [{name: tiny, codes: 'gallager:3,9', channel: bec, noise: [], figures: []}]"
MODULE = """\
module ldpc:
    snakefile: "Snakefile"
    config: %s
    prefix: "inner"

use rule * from ldpc as ldpc_*
"""


def test_the_config_comes_from_where_snakemake_users_put_it(study):
    Path("other/config").mkdir(parents=True)
    Path("other/config/config.yaml").write_text(TINY)
    assert "results/tables/tiny.md" in snakemake("--dry-run", "--directory", "other")
    Path("mine.yaml").write_text(TINY)
    Path("Second").write_text(
        Path("Snakefile").read_text().replace("PLAN =", 'configfile: "mine.yaml"\nPLAN =')
    )
    assert "my results/tables/tiny.md" in snakemake("--dry-run", "--snakefile", "Second")
    Path("Outer").write_text(MODULE % yaml.safe_load(TINY))
    snakemake("--snakefile", "Outer", "ldpc_all")
    assert ldpcstat.load_results("inner/results").thresholds.code.tolist() == ["gallager:3,9"]


def test_a_matplotlibrc_changes_no_figure(study):
    figures = {path: path.read_bytes() for path in Path("my results/figures").glob("*.png")}
    Path("matplotlibrc").write_text("axes.grid: True\nsavefig.bbox: tight\naxes.facecolor: red")
    assert "rule draw_figures_1" in snakemake("-R", "draw_figures_1")
    assert {path: path.read_bytes() for path in figures} == figures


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
