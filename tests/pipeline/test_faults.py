"""Faults of the machine, estimates for schedulers, and files that are no longer wanted."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support import PROJECT

from ldpcstat import InputError, load_results
from ldpcstat.pipeline.batches import total_cost
from ldpcstat.pipeline.console import thinned
from ldpcstat.pipeline.ledger import prune
from ldpcstat.solver.solutions import Landscape

SWEEP = "{name: %s, codes: %s, channel: bec, noise: [0.4], figures: []%s}"
SIMULATE = ", simulate: {length: 60, max_frames: 20}"


def config(*sweeps):
    return f"sweeps: [{', '.join(SWEEP % sweep for sweep in sweeps)}]"


@pytest.mark.parametrize("fault", [ImportError, MemoryError, EOFError, ZeroDivisionError])
def test_only_the_mathematics_makes_a_failed_point(run, monkeypatch, fault):
    def fail(*_):
        raise fault

    with monkeypatch.context() as patch, pytest.raises(fault):
        patch.setattr(Landscape, "at", fail)
        run(config(("a", "'gallager:3,6'", "")))
    run(config(("a", "'gallager:3,6'", "")))
    assert load_results().failures.empty and len(load_results().points)


def test_a_full_disk_in_a_simulation_is_no_failed_point(run, monkeypatch):
    write = Path.write_bytes

    def full(path, *arguments, **options):
        if "checkpoints" in path.parts:
            raise OSError(28, "No space left on device")
        return write(path, *arguments, **options)

    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space left"):
        patch.setattr(Path, "write_bytes", full)
        run(config(("a", "'gallager:3,6'", SIMULATE)))
    run(config(("a", "'gallager:3,6'", SIMULATE)))
    assert load_results().failures.empty and load_results().simulations.frames.tolist() == [20]


@pytest.mark.parametrize("pattern", ["solve-*/*.parquet", "solve-*/*.json", "*/*/*/*.json"])
def test_files_that_were_cut_short_are_overcome(run, pattern):
    run(config(("a", "'gallager:3,6'", SIMULATE)))
    whole, longer = (
        load_results().points,
        config(("a", "'gallager:3,6'", SIMULATE.replace("20", "30"))),
    )
    (path,) = Path("results/.work").glob(pattern)
    path.write_bytes(path.read_bytes()[:9])
    if path.suffix == ".parquet":
        with pytest.raises(InputError, match="start the run again"):
            run(longer)
    run(longer)
    assert load_results().points.equals(whole) and load_results().simulations.frames[0] == 30


def test_a_file_that_is_changed_back_gets_its_rows_again(run, plan, write):
    both = config(("a", "[code.yaml, 'gallager:3,6']", ""))
    for entry in 4, 5:
        write("code.yaml", f"base: [[{entry}, {entry}]]")
        run(both)
    for batch in plan(both).sources("thresholds")[0].batches:  # as -R does
        subprocess.run(
            [sys.executable, "-m", "ldpcstat.pipeline.job", "work", batch.manifest], check=True
        )
    write("code.yaml", "base: [[4, 4]]")
    assert run(both) == {"thresholds": 1}
    assert load_results().thresholds.spinodal.round(4).tolist() == [0.3834, 0.4294]


def test_the_estimate_of_a_simulation_follows_edges_iterations_and_frames(plan):
    def seconds(length=5000, iterations=5000, frames=10_000):
        block = f", simulate: {{length: {length}, iterations: {iterations}, max_frames: {frames}}}"
        (work,) = plan(config(("a", "'coupled:3,6,50,3'", block))).sources("simulations")
        return total_cost(*work.batches.values()).seconds

    assert seconds() > 3 * 5000 * 5000 * 10_000 / 1e9  # faster than the decoder has ever run
    for doubled in {"length": 10_000}, {"iterations": 10_000}, {"frames": 20_000}:
        assert seconds(**doubled) == pytest.approx(2 * seconds(), rel=0.01)


@pytest.mark.parametrize(
    ("scheduler", "answers", "status"),
    [
        ("pbs", {"qstat": "echo '  job_state = Q'"}, "running"),
        ("pbs", {"qstat": "echo '  job_state = C'; echo '  exit_status = 0'"}, "success"),
        ("pbs", {"qstat": "[ $1 = -x ] && echo 'job_state = F\nExit_status = -29'"}, "failed"),
        ("pbs", {"qstat": "echo 'qstat: Unknown Job Id 7' >&2; exit 153"}, "success"),
        ("pbs", {"qstat": "echo 'cannot connect to server' >&2; exit 1"}, "running"),
        ("sge", {"qstat": "echo 'job_number: 7'"}, "running"),
        ("sge", {"qstat": "echo 'error reason 1: no such folder'"}, "failed"),
        (
            "sge",
            {"qstat": "echo 'jobs do not exist'; exit 1", "qacct": "echo 'exit_status  137'"},
            "failed",
        ),
        (
            "sge",
            {"qstat": "echo 'jobs do not exist'; exit 1", "qacct": "echo 'exit_status  0'"},
            "success",
        ),
        ("lsf", {"bjobs": "echo PEND"}, "running"),
        ("lsf", {"bjobs": "echo EXIT"}, "failed"),
        ("lsf", {"bjobs": "echo DONE"}, "success"),
    ],
)
def test_the_generic_profile_sees_how_a_job_ended(tmp_path, scheduler, answers, status):
    command = generic_profile(scheduler)["cluster-generic-status-cmd"]
    assert with_stand_ins(f"{command} '7'", answers, tmp_path) == status


def test_the_generic_profile_gets_a_bare_job_number_from_lsf(tmp_path):
    resources = type("Resources", (), {"mem_mb": 1000, "runtime": 5})
    command = generic_profile("lsf")["cluster-generic-submit-cmd"].format(
        threads=1, resources=resources
    )
    answers = {"bsub": "echo 'Job <4711> is submitted to queue <normal>.'"}
    assert with_stand_ins(f'{command} "job.sh"', answers, tmp_path) == "4711"


def generic_profile(scheduler):
    blocks = (PROJECT / "workflow/profiles/generic/config.yaml").read_text().split("\n\n")
    (block,) = [block for block in blocks if block.startswith(f"# {scheduler.upper()}")]
    return yaml.safe_load("\n".join(line.removeprefix("# ") for line in block.split("\n")[1:]))


def with_stand_ins(command, answers, folder):
    for name, answer in answers.items():
        (folder / name).write_text(f"#!/bin/sh\n{answer}\n")
        (folder / name).chmod(0o755)
    environment = os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}
    return subprocess.check_output(
        command, shell=True, cwd=PROJECT, env=environment, text=True
    ).strip()


def test_prune_deletes_only_what_runs_wrote_and_no_longer_want(run):
    kept = ("kept", "'gallager:3,6'", SIMULATE)
    run(config(("old", "'gallager:4,8'", SIMULATE)), publish=True)
    run(config(kept), publish=True)
    own = ["tables/old.md", "tables/mine.csv", ".work/notes.txt", "logs/a.log"]
    for name in own:
        Path("results", name).write_text("mine")
    listed = prune("results", dry_run=True)
    assert all(path.exists() for paths in listed for path in paths) and prune("results") == listed
    assert {path.stem for path in listed[0]} == {"old", "old_simulations"} and len(listed[0]) == 7
    assert all(Path("results", name).exists() for name in own)
    assert len(list(Path("results/.work").glob("*/*.parquet"))) == 3
    assert len(list(Path("results/.work").glob("*/checkpoints/*"))) == 1
    assert not run(config(kept)) and prune("results") == ([], [])
    with pytest.raises(InputError, match="run the pipeline into it first"):
        prune("config")


def test_make_shows_progress_and_errors_in_few_lines():
    chatter = "[Wed Dec 23 07:32:45 2026]", "Finished jobid: 8", "Execute 1 jobs...", ""
    lines = [line for done in range(1, 501) for line in (*chatter, f"{done} of 500 steps done")]
    lines.append("Error in rule " + "x" * 999)
    shown = list(thinned(lines))
    assert len(shown) == 22 and shown[-2].startswith("500 of 500") and len(shown[-1]) == 400
