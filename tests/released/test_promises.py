"""What was released keeps working. Each folder was recorded from its release, and stays so.

Both releases call themselves 0.1.0. Commit 119d9fa wrote format 1, and commit e20684e format 2.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal
from released import surface

import ldpcstat
from ldpcstat.codes import parse_code

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))
pytestmark = [
    pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name),
    pytest.mark.filterwarnings("ignore::ldpcstat.LdpcstatWarning"),
]


def pinned(release, part):
    return json.loads((release / "surface.json").read_text())[part]


def test_python_names_keep_their_arguments(release):
    now = surface.python_names()
    for name, arguments in pinned(release, "python").items():
        by_place = [argument for argument in arguments if not argument.endswith("!")]
        # An argument may gain a default, and new ones must have one.
        for old, new in zip(by_place, now[name][: len(by_place)], strict=True):
            assert new == old or new.startswith(f"{old}="), name
        assert {argument for argument in arguments if argument.endswith("!")} <= set(now[name]), (
            name
        )
        assert all("=" in new or new[0] == "*" or new in arguments for new in now[name]), name


def test_flags_keep_their_defaults(release):
    now = surface.flags()
    for command, flags in pinned(release, "flags").items():
        for flag, default in flags.items():
            assert default in (now[command][flag], "required"), (command, flag)
        assert all(flag in flags for flag, default in now[command].items() if default == "required")


def test_stored_results_open_whole(release):
    results, files = ldpcstat.load_results(release / "results"), list(release.glob("results/*"))
    assert len(files) >= 9
    for file in files:
        stored = pd.read_parquet(file)
        assert len(stored)
        assert_frame_equal(results[file.stem][stored.columns], stored, check_exact=True)


def test_a_stored_design_keeps_its_threshold(release, write):
    (design,) = ldpcstat.load_results(release / "results").designs.itertuples()
    found = ldpcstat.thresholds(parse_code(write("design.yaml", design.text)), design.channel)
    assert found.spinodal == pytest.approx(design.spinodal, abs=1e-8)


def test_a_study_keeps_its_snakefile_its_keys_and_its_rule_names(release, tmp_path):
    study = shutil.copytree(release / "study", tmp_path / "study")

    def snakemake(*arguments):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
        done = subprocess.run(command, cwd=study, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    snakemake()
    then, now = (ldpcstat.load_results(folder / "results") for folder in (release, study))
    for name in "points", "evolution", "simulations", "population", "densities", "designs":
        stored = pq.read_schema(release / "results" / f"{name}.parquet").names
        columns = [column for column in stored if column not in ("error", "text", "notes")]
        assert_frame_equal(now[name][columns], then[name][columns], atol=1e-4)
    both = then.thresholds.merge(now.thresholds, on=["code", "channel"])
    assert len(both) == len(then.thresholds)
    for name in "spinodal", "thermodynamic", "shannon":
        assert (abs(both[f"{name}_x"] - both[f"{name}_y"]) <= both.error_x + both.error_y).all()

    rules = (release / "rules.txt").read_text().split()
    forced = snakemake("--dry-run", "--forcerun", *rules)
    assert all(f"rule {name}" in forced for name in rules)


def test_stored_code_files_keep_their_matrices(release):
    for built in ldpcstat.load_results(release / "results").constructions.itertuples():
        (path,) = release.glob("codes/*.qc")
        found = ldpcstat.describe(path)
        assert path.read_text() == built.text
        assert (found.length, found.edges, found.girth) == (built.length, built.edges, built.girth)
    for path in release.glob("codes/H.*"):
        matrix = ldpcstat.sample(path).matrix.to_scipy()
        assert (matrix != ldpcstat.sample("gallager:3,6", 96).matrix.to_scipy()).nnz == 0
