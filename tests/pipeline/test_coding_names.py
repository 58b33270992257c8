"""`load_results` gives thresholds their coding names, and results have the tables' columns."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from support import PROJECT

import ldpcstat

RELEASES = sorted((PROJECT / "tests" / "released").glob("[0-9]*"))


@pytest.mark.filterwarnings("ignore::ldpcstat.LdpcstatWarning")
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_results_of_earlier_releases_gain_the_names(release):
    results = ldpcstat.load_results(release / "results")
    for name in "thresholds", "decoders", "designs", "protographs", "predictions", "constructions":
        assert results[name].bp_threshold.equals(results[name].spinodal)
    assert results.thresholds.map_threshold.equals(results.thresholds.thermodynamic)
    assert "bp_threshold_ebn0" not in results.predictions  # its ebn0 is a point of the waterfall


def test_a_sweep_agrees_with_the_data_frames(run):
    run(
        """sweeps: [{name: s, codes: ['gallager:3,6', 'mn:3,6,3'], channel: biawgn, noise: [0.85],
        figures: [], evolve: {iterations: 3, target: 1e-4}}]"""
    )
    results = ldpcstat.load_results()
    frames = {
        "thresholds": ldpcstat.thresholds("gallager:3,6", "biawgn").to_frame(),
        "points": ldpcstat.solve("gallager:3,6", "biawgn", 0.85).to_frame(),
        "evolution": ldpcstat.evolve("gallager:3,6", "biawgn", 0.85, 3, 1e-4).to_frame(),
    }
    for name, frame in frames.items():
        shared = frame.dropna(axis="columns").columns.intersection(results[name].columns)
        rows = results[name].query("code == 'gallager:3,6'").reset_index()
        assert_frame_equal(rows[shared], frame[shared])
    without_bp = results.thresholds.set_index("code").loc["mn:3,6,3"]
    assert pd.isna(without_bp.bp_threshold_error) and without_bp.map_threshold_error > 0
    assert "bp_threshold" not in pd.read_parquet("results/thresholds.parquet")
