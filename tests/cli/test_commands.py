import os
import pty
import subprocess
import sys

import pandas as pd
import pytest


def test_thresholds(cli):
    text = cli("thresholds gallager:3,6 --channel AWGN")
    assert "BP threshold (spinodal)                  0.776003094  0.880910378  1.101365" in text
    assert "MAP threshold" in text and "Eb/N0" in text
    assert "Eb/N0" not in cli("thresholds gallager:3,6 --channel bec")
    found = cli("thresholds mn:3,6,3 --channel bec --json")
    assert (found["code"], found["rate"], found["spinodal"]) == ("mn:3,6,3", 0.5, None)
    assert found["thermodynamic"] == pytest.approx(0.5, abs=found["error"])


def test_a_threshold_that_is_not_known_is_not_called_none(cli):
    code = "'[[3, 3, 0, 0], [0, 1, 1, 1]]'"  # two degree-1 columns share a check
    text = " ".join(cli(f"thresholds {code} --channel bec").split())
    assert "MAP threshold (thermodynamic) not determined" in text
    found = cli(f"thresholds {code} --channel bec --json")
    assert found["spinodal"] and found["undetermined"] == ["thermodynamic"]


def test_solve(cli):
    found = cli("solve mn:2,4,2 --channel biawgn --noise 0.85 --json")
    assert [round(s["overlap"], 2) for s in found] == [1, 0.85, 0.4, 0, -0.4, -0.85, -1]
    assert "metastable  0.4014" in cli("solve mn:2,4,2 --channel biawgn --noise 0.85")


def test_describe_and_evolve(cli, write):
    write("graph", "0 1 2 0 -1\n3 1 0 2 -1\n1 -1 -1 -1 0\n")
    assert "Punctured columns, from 0: 0." in cli("describe graph --punctured 0 --rows 2")
    assert cli("describe graph --json")["rate"] == 0.4
    found = cli("evolve graph --channel bec --noise 0.1 --target 1e-3 --json")
    assert len(found["columns"]) == found["iterations_needed"] + 1 and len(found["columns"][0]) == 5
    assert "stuck" in cli("evolve coupled:3,6,20,3 --channel bec --noise 0.6")


def test_sample_and_simulate(cli):
    assert "columns 0 to 49" in cli("sample mn:1,2,3 --length 100 --output mn.alist")
    cli("sample gallager:3,6 --length 200 --seed 3 --output 'my code.alist'")
    options = "--channel bsc --noise 0.07 --seed 3 --max-frames 50 --iterations 20"
    drawn = cli(f"simulate gallager:3,6 --length 200 {options} --json")
    read = cli(f"simulate 'my code.alist' {options} --json")
    assert drawn["frame_errors"] == read["frame_errors"] > 0
    assert read["fer_interval"][0] < read["fer"] < read["fer_interval"][1]
    assert "frame error rate" in cli(f"simulate 'my code.alist' {options} --algorithm Min-Sum")
    assert "also the input" in cli("sample 'my code.alist' --output 'my code.alist'", 2)


def test_population(cli):
    line = "population mn:1,2,3 --channel biawgn --noise 0.9 --size 2000"
    assert cli(f"{line} --json") == cli(f"{line} --json") != cli(f"{line} --seed 1 --json")
    assert "standard error" in cli(f"{line} --output out")
    assert sorted(os.listdir("out")) == ["densities.parquet", "densities.pdf", "densities.png"]
    assert pd.read_parquet("out/densities.parquet").density.nunique() == 5


def test_design(cli):
    found = cli("design --channel biawgn --rate 0.5 --max-degree 4 --output code.yaml --json")
    assert cli("thresholds code.yaml --channel biawgn --json")["spinodal"] == found["spinodal"]
    assert found["gap_db"] == pytest.approx(0.5802, abs=1e-3)
    assert "gap to capacity, bits" in cli("design --channel bec --rate 0.5 --degrees 2,3")


def test_init_keeps_what_is_there(cli):
    cli("init study")
    assert sorted(os.listdir("study")) == ["Snakefile", "config", "workflow"]
    assert "not empty" in cli("init study", 2)


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("thresholds gallager:6,3 --channel bsc", 2, "impossible"),
        ("thresholds missing.alist --channel bsc", 2, "missing.alist: there is no such file"),
        ("thresholds gallager:3,6 --channel bsc --tolerance 0", 2, "tolerance 0"),
        ("thresholds gallager:3,6 --channel bsc --punctured x", 2, "--punctured"),
        (
            "thresholds gallager:19999,20000 --channel biawgn --tolerance 1e-11",
            3,
            "Did not converge",
        ),
        ("solve gallager:3,6 --channel bsc", 2, "--noise"),
        ("solve gallager:3,6 --channel bsc --noise nan", 2, "out of range"),
        ("sample gallager:3,6 --length 100 --seed -1 --output h", 2, "seed"),
        ("sample gallager:3,6 --length 100 --output .", 2, "is a folder"),
        ("simulate gallager:3,6 --channel bsc --noise 0.1 --length 100 --iterations -1", 2, "-1"),
        ("design --channel bsc --rate 1.5 --max-degree 8", 2, "rate 1.5"),
    ],
)
def test_errors(cli, line, status, cause):
    assert cause in cli(line, status)


def test_progress_shows_on_a_terminal_only():
    command = [
        sys.executable,
        "-m",
        "ldpcstat",
        "design",
        "--channel=bec",
        "--rate=.5",
        "--degrees=2,3",
    ]
    assert subprocess.run(command, capture_output=True).stderr == b""
    near, far = pty.openpty()
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=far, check=True)
    os.set_blocking(near, False)
    assert b"round 1: threshold" in os.read(near, 4096)
