"""A point that many jobs share has the counts of one run, whatever befalls those jobs."""

import itertools
import json
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

import ldpcstat
from ldpcstat import LdpcstatError, load_results
from ldpcstat.pipeline import batches, work
from ldpcstat.pipeline.ledger import prune
from ldpcstat.pipeline.run import Run
from ldpcstat.pipeline.stages import simulate
from ldpcstat.pipeline.sweeps import sharing
from ldpcstat.simulation import checkpoints
from ldpcstat.simulation.checkpoints import Checkpoints
from ldpcstat.simulation.counts import Counts
from ldpcstat.simulation.frame_loop import FrameLoop

SWEEP = """sweeps: [{name: a, codes: 'gallager:3,6', channel: biawgn, noise: [], figures: [],
    simulate: {noise: %s, length: %d, max_frames: %d, max_errors: %s, decoder: '%s'}}]"""
COLUMNS = [
    "frames",
    "frame_errors",
    "ber",
    "mean_iterations",
    "message_frame_errors",
    "message_ber",
    "rate",
]


def config(max_frames, max_errors, decoder="sum-product", noise=0.5, length=96):
    return SWEEP % (noise, length, max_frames, max_errors or "unlimited", decoder)


def assert_is_one_run(max_frames, max_errors, decoder="sum-product"):
    (row,) = load_results().simulations.itertuples()
    one = ldpcstat.simulate(
        "gallager:3,6", "biawgn", 0.5, 96, 0, max_frames, max_errors, decoder=decoder
    )
    assert [getattr(row, name) for name in COLUMNS] == [getattr(one, name) for name in COLUMNS]
    assert (row.ber_low, row.ber_high) == one.ber_interval
    assert (row.message_ber_low, row.message_ber_high) == one.message_ber_interval


@pytest.fixture
def shared(plan, monkeypatch):
    """Plan a small point as a long one, with blocks of 64 frames. It returns the batch."""
    monkeypatch.setattr(batches, "SHARE_SECONDS", 1e-3)
    monkeypatch.setattr(simulate, "SHARE_SECONDS", 1e-3)
    monkeypatch.setattr(sharing, "_SHORTEST_BLOCK_SECONDS", 8e-3)

    def batch_of(text, **overrides):
        (planned := plan(text, **overrides)).write_instructions()
        (batch,) = planned.sources("simulations")[0].batches
        assert batch.cost().sharing_jobs > 1
        return batch

    return batch_of


@pytest.fixture
def decoded(monkeypatch):
    """The number of frames of each call of the decoder."""
    sizes, run = [], FrameLoop.run

    def counting(self, *arguments, counts=Counts(), **options):  # noqa: B008
        after = run(self, *arguments, counts=counts, **options)
        sizes.append(after.frames - counts.frames)
        return after

    monkeypatch.setattr(FrameLoop, "run", counting)
    return sizes


def share(batch, numbers, at_once=1, minutes=60):
    with ThreadPoolExecutor(at_once) as pool:
        list(pool.map(lambda number: work.run_share(batch.manifest, number, minutes), numbers))


@pytest.mark.parametrize("decoder", ["sum-product", "min-sum:bits=5,gain=2"])
def test_limits_may_rise_and_fall(shared, run, decoded, decoder):
    furthest = 0
    for limits in (1000, None), (10**12, 150), (10**9, 40), (777, None), (10**9, 200):
        decoded.clear()
        share(shared(config(*limits, decoder)), [3, 0, 2], at_once=3)
        run(config(*limits, decoder))
        frames = load_results().simulations.frames[0]
        assert sum(decoded) <= max(frames - furthest, 0) + 5 * 64
        furthest = max(furthest, frames)
        assert_is_one_run(*limits, decoder)
    prune("results")
    assert not list(Path("results").rglob("claims-*"))


def test_sixteen_jobs_do_little_more_than_one(shared, run, decoded):
    share(shared(config(10**12, 600)), range(16), at_once=16)
    by_the_shares = sum(decoded)
    run(config(10**12, 600))
    assert sum(decoded) - by_the_shares <= 64
    assert sum(decoded) <= load_results().simulations.frames[0] + 17 * 64  # a block each
    assert_is_one_run(10**12, 600)


@pytest.mark.parametrize("is_retried", [True, False])
def test_a_killed_job_keeps_its_checkpoint(shared, run, decoded, monkeypatch, is_retried):
    batch, calls, write = shared(config(500, 499)), itertools.count(), checkpoints.write_text

    def killed_within_a_block(path, text):
        if next(calls) == 5:
            raise KeyboardInterrupt
        write(path, text)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoints, "_SECONDS_BETWEEN", 0)
        patch.setattr(checkpoints, "write_text", killed_within_a_block)
        work.run_share(batch.manifest, 0, 60)
    saved = max(int(path.stem.split("-")[1]) for path in batch.checkpoints.glob("*/*.json"))
    assert saved % 64
    decoded.clear()
    share(batch, [1, 0] if is_retried else [1])
    assert (sum(decoded) == 500 - saved) == is_retried
    run(config(500, 499))
    assert sum(decoded) == 500 - saved
    assert_is_one_run(500, 499)


def test_jobs_that_run_out_of_time_say_so_and_the_next_run_goes_on(shared, run):
    batch = shared(config(500, None), simulation_jobs=2)
    share(batch, [0, 1], minutes=0)
    with pytest.raises(LdpcstatError, match=r"ran out of time.*start the run again"):
        work.run_batch(batch.manifest)
    assert not batch.share(0).exists()
    batch = shared(config(500, None), simulation_jobs=3)
    assert batch.cost().sharing_jobs == 3
    share(batch, [0, 1], minutes=0)
    share(batch, [2])
    run(config(500, None), simulation_jobs=3)
    assert_is_one_run(500, None)
    assert not run(config(500, None))


@pytest.mark.parametrize("seed", range(40))
def test_any_stretches_on_disk_give_the_counts_of_one_run(tmp_path, seed):
    generator = random.Random(seed)
    fails = [generator.random() < 0.2 for _ in range(200)]

    def run(max_frames, max_errors, counts, on_counts=lambda counts: None):
        while counts.frames < max_frames and counts.frame_errors < max_errors:
            frame = counts.frames
            counts = counts.plus(Counts(frames=1, frame_errors=fails[frame], iterations=frame**2))
            on_counts(counts)
        return counts

    for _ in range(12):
        first, stop = sorted(generator.sample(range(200), 2))
        max_errors = generator.randint(1, 50)
        kept = Checkpoints(tmp_path, max_errors)
        if generator.random() < 0.6:  # or else it misses what others have saved
            kept.refresh()
        gap = kept.first_gap(first)
        assert gap.frame_errors <= sum(fails[: gap.frames])
        kept.go_on(run, gap, stop)
        if generator.random() < 0.4:
            kept.refresh()
            assert kept.go_on(run, Counts(), stop) == run(stop, max_errors, Counts())


def test_old_checkpoints_are_not_read(tmp_path):
    (tmp_path / "40.json").write_text(json.dumps({"ends_on_error": False, **Counts(40)._asdict()}))
    (tmp_path / "0-40.json").write_text("[false, 40, 16, 408, 12538, 148]")
    (tmp_path / "0-50.json").write_text('{"ends_on_error": false, "frames": 50}')
    kept = Checkpoints(tmp_path, None)
    kept.refresh()
    assert kept.resume(Counts(), 100) == Counts()


def test_the_plan_stays_small_and_its_jobs_declare_enough(plan):
    def jobs(text):
        planned = plan(text)
        rules = Run(SimpleNamespace(is_main_process=False), planned)
        (batch,) = planned.sources("simulations")[0].batches
        files = {"manifest": batch.manifest}
        shares = rules.shares("simulate", {"batch": batch.manifest.stem})
        return len(shares), rules.share_minutes(None, files, attempt=1)

    count, minutes = jobs(config(10**7, None, length=10_000))
    slow_seconds = 10**7 * 30_000 * 200 / 2e8
    assert count == 64 and minutes <= 24 * 60 and count * minutes * 60 * 0.75 > slow_seconds
    assert jobs(config(10**12, 100, noise="0.4:0.01:0.8")) == (64, 24 * 60)
    assert jobs(config(1000, 100))[0] == 0
