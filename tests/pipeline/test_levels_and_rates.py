"""A sweep's levels, the rate that they are at, and the error rates of the message."""

import pytest
import yaml

import ldpcstat
from ldpcstat import InputError, load_results
from ldpcstat.pipeline.config import Config

SWEEP = "sweeps:\n  - name: a\n    codes: 'gallager:3,6'\n    channel: biawgn\n    "
# Each row of circulants sums to the all-ones row, so a lift has two dependent rows or more.
SHIFTS = "0 0 0 0 0 0\n0 1 2 3 4 5\n0 2 4 6 8 10\n"


@pytest.mark.parametrize(
    ("written", "levels"),
    [
        ("1:0.5:3", [1, 1.5, 2, 2.5, 3]),
        ("1:1:3", [1, 2, 3]),
        ("'1:1:3'", [1, 2, 3]),
        ("-1:1:1 # dB", [-1, 0, 1]),
        ("0:1:2.5", [0, 1, 2]),
        ("0.1:0.1:0.3", [0.1, 0.2, 0.3]),
        ("3:-1:1", [1, 2, 3]),
        ("[0.5, '0.7', 1:1:2, 2:2:4]", [0.5, 0.7, 1, 2, 4]),
        ("\n      - 1:1:2 # coarse\n      - 0:1:1.5", [0, 1, 2]),
    ],
)
def test_a_range_reads_as_it_is_written(plan, written, levels):
    assert plan(f"{SWEEP}ebn0: {written}").config.sweeps[0].ebn0 == levels


@pytest.mark.parametrize("written", ["1:3", "1:0:3", "3:1:1", "1:x:3", "0:1e-9:3", "1:1:3:4"])
def test_a_bad_range_is_refused(plan, written):
    with pytest.raises(InputError, match=r"ebn0: .*(start:step:stop|limit)"):
        plan(f"{SWEEP}ebn0: {written}")


@pytest.mark.parametrize("written", ["ebn0: 1:1:3", "ebn0: 0:1:3.5", "noise: [1:1:3]"])
def test_a_range_that_another_reader_made_a_number_is_refused(written):
    with pytest.raises(InputError, match="in quotes"):
        Config.read(yaml.safe_load(SWEEP + written))


def test_decibels_are_at_the_true_rate_of_each_lift(run, plan, write):
    write("shifts.txt", SHIFTS)
    sweep = """sweeps: [{name: a, codes: [{file: shifts.txt, entries: shifts}], channel: biawgn,
        noise: [], figures: [], simulate: {ebn0: 2, length: [66, 78], max_frames: 60}%s}]"""
    run(sweep % "")
    rows = load_results().simulations
    assert rows.rate.tolist() == [35 / 66, 41 / 78]  # an array code of prime size p has rank 3p - 2
    code = ldpcstat.parse_code("shifts.txt", entries="shifts")
    for row in rows.itertuples():
        assert row.noise == pytest.approx(1 / (2 * row.rate * 10**0.2))
        one = ldpcstat.simulate(code, "biawgn", ebn0=2, length=row.length, max_frames=60)
        assert (row.noise, row.ebn0, row.ber) == (one.noise, one.ebn0, one.ber)
    (tasks,) = plan(sweep % ", predict: {ebn0: 2}").sources("predictions")[0].batches.values()
    ((task, _),) = tasks.values()
    assert task.noises == tuple((noise,) for noise in rows.noise)


def test_messages_of_different_lengths_are_pooled_by_their_bits(run):
    run("""sweeps: [{name: a, codes: 'gallager:3,6', channel: bsc, noise: [], figures: [],
        simulate: {noise: 0.1, length: 12, seed: {start: 0, stop: 39}, max_errors: 9}}]""")
    (row,) = load_results().simulations.itertuples()
    runs = [ldpcstat.simulate("gallager:3,6", "bsc", 0.1, 12, s, max_errors=9) for s in range(40)]
    assert len({it.message_bits for it in runs}) > 1
    bits = sum(it.frames * it.message_bits for it in runs)
    assert row.message_ber == pytest.approx(sum(it.message_half_errors for it in runs) / 2 / bits)
    assert row.message_frame_errors == sum(it.message_frame_errors for it in runs)
    assert row.message_fer == row.message_frame_errors / row.frames
    assert row.message_ber_low < row.message_ber < row.message_ber_high
