"""What version 0.1.0 may have got wrong still opens, with a warning, and is computed again."""

import shutil
import warnings
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import ldpcstat
from ldpcstat import LdpcstatWarning, load_results, load_vectors
from ldpcstat.pipeline.idle_keys import idle_keys
from ldpcstat.pipeline.outdated import outdated_lines

FORMAT_1, FORMAT_2 = sorted(Path(__file__).parent.glob("0.1.0-*"))
CAUSE = "a cached kernel could run the code of a decoder with another word length"
CONFIG = """sweeps: [{name: all, codes: 'gallager:3,6', channel: biawgn, noise: [], figures: [],
    simulate: {ebn0: 2, length: 120, max_frames: 40, decoder: 'min-sum:bits=4,gain=2'}}]"""


def test_fixed_point_results_open_with_their_cause():
    with pytest.warns(LdpcstatWarning) as caught:
        load_results(FORMAT_2 / "results")
    about = {Path(str(it.message).split()[0]).stem: str(it.message) for it in caught}
    assert set(about) == {"simulations", "decoders", "evolution", "predictions"}
    assert CAUSE in about["simulations"]


def test_decibels_of_a_given_matrix_open_with_a_warning(tmp_path):
    shutil.copytree(FORMAT_2 / "results", tmp_path / "results")
    path = tmp_path / "results" / "simulations.parquet"
    table = pq.read_table(path)
    for code, is_doubted in ("gallager:3,6", False), ("ethernet.alist", True):
        pq.write_table(table.set_column(table.column_names.index("code"), "code", [[code]]), path)
        with pytest.warns(LdpcstatWarning) as caught:
            old = load_results(tmp_path / "results").simulations
        (said,) = [str(it.message) for it in caught if "simulations.parquet" in str(it.message)]
        assert ("design rate" in said) == is_doubted and CAUSE in said
        assert old.rate.isna().all() and old.message_fer.isna().all()


@pytest.mark.filterwarnings("error")
def test_results_that_no_fault_touched_open_in_silence():
    assert len(load_results(FORMAT_1 / "results").simulations)
    assert len(load_vectors(FORMAT_2 / "vectors" / "floating.npz")["iterations"]) == 3


@pytest.mark.parametrize(
    "path", sorted(FORMAT_2.glob("vectors/fixed.*")), ids=lambda path: path.suffix
)
def test_fixed_point_vectors_open_whole_with_their_cause(path, tmp_path):
    with pytest.warns(LdpcstatWarning, match=CAUSE):
        stored = load_vectors(path)
    again = tmp_path / "v.npz"
    ldpcstat.simulate(
        "gallager:3,6", "biawgn", 0.5, 24, 0, 3, decoder="min-sum:bits=4", vectors=again
    )
    assert all((rows == stored[name]).all() for name, rows in load_vectors(again).items())


def test_the_next_run_computes_them_again(run, write):
    shutil.copytree(FORMAT_2 / "results", "results")
    old = f"results/.work/simulate-{'0' * 16}/checkpoints/{'0' * 16}/40.json"
    write(old, (FORMAT_2 / "checkpoint.json").read_bytes())
    said = " ".join(outdated_lines(Path("results"), Path("results/.work")))
    assert "simulations.parquet" in said and "checkpoints" in said and CAUSE in said
    assert run(CONFIG)["simulate"] == 1
    with warnings.catch_warnings(action="error"):
        assert len(load_results().simulations) == 1
    assert len(list(outdated_lines(Path("results"), Path("results/.work")))) == 1


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ("codes: 'gallager:3,6', axis: ebn0", "axis has no effect"),
        ("codes: 'gallager:3,6', figures: [waterfall]", "drawn as waterfall"),
        ("design: {rate: 0.5, max_degree: 4}, target: 1e-5", "target has no effect"),
        ("codes: 'gallager:3,6', decoder: gallager-a, schedule: [flooding, layered]", "floods"),
        ("codes: 'gallager:3,6', evolve: {noise: 0.5, iterations: unlimited}", "default limit"),
    ],
)
def test_released_keys_without_effect_get_a_warning(plan, keys, warning):
    (grid,) = plan(f"sweeps: [{{name: s, channel: biawgn, {keys}}}]").grids
    (line,) = idle_keys(grid)
    assert warning in line


def test_the_default_config_has_no_key_without_effect(plan):
    config = Path(__file__).parents[2] / "config" / "config.yaml"
    assert not [line for grid in plan(config.read_text()).grids for line in idle_keys(grid)]
