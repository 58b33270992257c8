"""A curve: its levels, its end, an interrupt, its files, and the check against published points."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from curves.__main__ import agrees
from curves.published import Point, Setup, frame_score
from hypothesis import given
from hypothesis import strategies as st

import ldpcstat
from ldpcstat import InputError, LdpcstatWarning, SimulatedCurve, simulate
from ldpcstat.cli import main
from ldpcstat.finite_length.theory import SimulatedSetup, find_theory
from ldpcstat.simulation.frame_loop import FrameLoop
from ldpcstat.simulation.levels import read_levels

SMALL = {"code": "gallager:3,6", "channel": "biawgn", "length": 96, "max_frames": 50}
COMMAND = "simulate gallager:3,6 --channel biawgn --length 96 --max-frames 50"


@given(st.integers(-500, 500), st.integers(-99, 99).filter(bool), st.integers(0, 30))
def test_a_range_has_the_levels_that_one_would_type(start, step, steps):
    typed = [f"{(start + index * step) / 100:.2f}" for index in range(steps + 1)]
    levels = read_levels("ebn0", f"{typed[0]}:{step / 100}:{typed[-1]}")
    assert levels == tuple(map(float, typed)) == read_levels("ebn0", ", ".join(typed) + ",")


@pytest.mark.parametrize(
    "levels", ["1:3", "1:0:3", "3:1:1", "1:3:0.5", "1:2:2", "1,,2", "0:1e-9:3", "1:1:inf", "1,nan"]
)
def test_bad_levels_are_refused_before_any_row(cli, levels):
    assert "ebn0" in cli(f"{COMMAND} --ebn0 {levels}", status=2)


@pytest.mark.parametrize("levels", [[], [[1, 2]], [True], [1, None], {1: 2}])
def test_bad_sequences_are_refused(levels):
    with pytest.raises(InputError, match="ebn0"):
        simulate(**SMALL, ebn0=levels)


@pytest.mark.parametrize("decoder", ["sum-product", "min-sum:bits=5"])
def test_a_level_has_the_same_counts_alone(decoder):
    options = SMALL | {"decoder": decoder, "max_errors": 20}
    alone = [simulate(**options, ebn0=level) for level in (-1, 0, 1, 2)]
    for levels in "-1:1:2", range(-1, 3), np.arange(-1.0, 3), pd.Series([-1, 0, 1, 2]):
        assert simulate(**options, ebn0=levels) == alone
    curve = simulate(**options, ebn0=[2, 1, 0, -1], jobs=2)
    assert curve == alone[::-1] == pickle.loads(pickle.dumps(curve))
    assert isinstance(simulate(**options, ebn0=[1]), SimulatedCurve)


def test_json_is_a_list_for_a_range_and_an_object_for_a_level(cli):
    rows, one = cli(f"{COMMAND} --ebn0 -1:0.5:0 --json"), cli(f"{COMMAND} --ebn0 -0.5 --json")
    assert [row["ebn0"] for row in rows] == pytest.approx([-1, -0.5, 0])
    assert rows[1].items() > one.items()
    assert rows[1]["throughput_mbps"] == 50 * one["message_bits"] / rows[1]["seconds"] / 1e6


def test_only_levels_with_less_noise_than_a_clean_one_are_left_out(cli):
    assert [run.ebn0 for run in simulate(**SMALL, ebn0=[0, 10, 20, 0])] == [0, 10, 0]
    assert "no frame failed at Eb/N0 = 10 dB, so 2 levels" in cli(f"{COMMAND} --ebn0 0:10:30")


@pytest.mark.parametrize("read", [pd.read_csv, pd.read_json, pd.read_parquet])
def test_the_file_has_a_row_for_each_level(cli, read):
    path = f"curve.{read.__name__.removeprefix('read_')}"
    cli(f"{COMMAND} --noise 0.9,0.7 --output {path}")
    expected = simulate(**SMALL, noise=[0.9, 0.7]).to_frame()
    for column in "noise", "frames", "ber", "message_fer", "message_ber", "rate":
        assert read(path)[column].tolist() == pytest.approx(expected[column].tolist())


@pytest.mark.parametrize("flag", ["--output c.xlsx", "--plot c.csv", "--vectors v.npz"])
def test_a_file_that_cannot_hold_a_curve_is_refused(cli, flag):
    assert cli(f"{COMMAND} --ebn0 1,2 {flag}", status=2) and not list(Path().iterdir())


@pytest.fixture
def interrupt_at_2_db(monkeypatch):
    run = FrameLoop.run

    def run_or_interrupt(loop, **arguments):
        if loop.noise == pytest.approx(10**-0.2):
            raise KeyboardInterrupt
        return run(loop, **arguments)

    monkeypatch.setattr(FrameLoop, "run", run_or_interrupt)


def test_an_interrupt_keeps_the_rows(interrupt_at_2_db, write, capsys):
    with pytest.raises(SystemExit) as exit:
        main(f"{COMMAND} --ebn0 0:1:3 --json --output c.csv --plot c.svg".split())
    printed = capsys.readouterr()
    assert exit.value.code == 130 and "interrupted after 2 of 4 levels" in printed.err
    assert len(json.loads(printed.out)) == len(pd.read_csv("c.csv")) == 2
    assert Path("c.svg").stat().st_size
    with pytest.warns(LdpcstatWarning, match="interrupted"):
        curve = simulate(**SMALL, ebn0="0:1:3")
    assert curve.interrupted and curve == simulate(**SMALL, ebn0="0,1")


def test_the_plot_has_the_threshold_and_the_prediction():
    axes = simulate(**SMALL | {"length": 1000}, ebn0=[1, 1.5]).plot()
    upright = [line.get_xdata()[0] for line in axes.lines if list(line.get_ydata()) == [0, 1]]
    assert upright == pytest.approx([1.10], abs=0.01)  # Richardson and Urbanke's σ = 0.881
    predicted = ldpcstat.predict("gallager:3,6", "biawgn", ebn0=1.5, length=1000, iterations=200)
    points = np.concatenate([line.get_xydata() for line in axes.lines])
    assert np.isclose(points, [1.5, predicted.fer]).all(axis=1).any()


def test_another_decoder_has_its_own_threshold_and_no_prediction():
    code, channel = ldpcstat.parse_code("gallager:3,6"), ldpcstat.parse_channel("bsc")
    setup = SimulatedSetup(code, channel, 1000, "gallager-a", "flooding", 50, noises=[0.04])
    *_, theory = find_theory(setup)
    assert theory.threshold == pytest.approx(0.0395, abs=1e-4) and not theory.waterfall


def test_the_message_errors_are_those_of_its_columns(tmp_path):
    """A staircase's first columns are its message, and its parity bits fail more often."""
    generator = np.random.default_rng(0)
    left = np.array([generator.permutation(40) < 3 for _ in range(40)]).T
    matrix = np.hstack([left, np.eye(40) + np.eye(40, k=-1)]).astype(int)
    path = tmp_path / "v.npz"
    run = simulate(matrix, "biawgn", ebn0=2, iterations=3, max_frames=99, vectors=path)
    wrong = ldpcstat.load_vectors(path)["posteriors"] < 0
    assert (run.fer, run.ber) == pytest.approx((wrong.any(axis=1).mean(), wrong.mean()))
    assert run.message_fer == wrong[:, :40].any(axis=1).mean() < run.fer
    assert run.message_ber == pytest.approx(wrong[:, :40].mean())


def test_the_check_of_published_curves_can_fail(tmp_path):
    code = ldpcstat.sample("gallager:3,6", 96)
    ldpcstat.convert(code, tmp_path / "H.alist")
    setup = Setup("H.alist", 96, 48, "biawgn", "sum-product", "flooding", 10)
    other = simulate(code, "biawgn", ebn0=2, iterations=10, seed=9, max_errors=None)
    point = Point(2, other.frames, other.message_frame_errors, other.message_half_errors // 2)

    def holds(published):
        return agrees(setup, [published], tmp_path, max_frames=1000, seed=0, limit=4)

    assert frame_score(other, point) == pytest.approx(0, abs=1e-9) and holds(point)
    assert not holds(point._replace(level=2.5))
    assert not holds(point._replace(bit_errors=2 * point.bit_errors))
