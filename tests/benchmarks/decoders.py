"""The decoders that people ship, on one core."""

import cProfile
import os
import pstats
import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from benchmarks.measure import once, seconds, show

import ldpcstat

CHIP = {"decoder": "min-sum:bits=6,gain=2,offset=1,posterior_bits=8", "schedule": "layered"}
_PEER_ITERATIONS, _PEER_FRAMES = 25, 32


def _speed(code, frames, iterations, **decoder):
    """Edge updates a second, from the ratios to the posteriors, where no frame converges."""
    ratios = ldpcstat.Gaussian().sample(2.0, frames * code.length, np.random.default_rng(0))
    decode = partial(
        ldpcstat.Decoder(code, **decoder).decode, ratios.reshape(frames, -1), iterations
    )
    assert (decode().iterations == iterations).all()
    return len(code.matrix.rows) * frames * iterations / seconds(decode, 9)


def fixed_point():
    if codes := os.environ.get("CODES"):
        wifi = ldpcstat.sample(path := f"{codes}/N648_R12.qc")
        for iterations in 20, 50:
            floating = _speed(wifi, 1024, iterations, decoder="min-sum:scale=0.8")
            fixed = _speed(wifi, 1024, iterations, **CHIP)
            show(f"802.11n, {iterations} iterations: floating-point min-sum", floating / 1e6, "M/s")
            show("  fixed point, layered", fixed / 1e6, "M/s")
            show("  their ratio", fixed / floating, "times", least=5)
        run = partial(ldpcstat.simulate, path, "biawgn", ebn0=2.75, iterations=12, **CHIP)
        run(max_frames=100)
        with cProfile.Profile() as profile:
            taken, found = once(partial(run, max_frames=10**6, max_errors=None))
        spent = pstats.Stats(profile).stats.items()
        decoding = sum(v[3] for k, v in spent if "fixed_point" in k[0] and k[2] == "decode")
        show(
            f"a whole simulation at a frame error rate of {found.fer:.1e}", 1e6 / taken, "frames/s"
        )
        show("  the share spent decoding", decoding / taken, "", least=0.5)
    if peer := os.environ.get("XDSOPL"):
        _beside_xdsopl(Path(peer) if Path(peer).is_dir() else Path(peer).parent)


def _beside_xdsopl(folder):
    tables = (folder / "dvb_s2_tables.hh").read_text()
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch, "table.txt")
        table.write_text(re.search(r"TABLE_B4\b.*?POS\[] = {(.*?)}", tables, re.S)[1])
        code = ldpcstat.sample(ldpcstat.parse_code(str(table), entries="addresses"))
    line = [folder / "testbench", "-3", "S2", "B4", "QPSK", "256"]
    said = "".join(subprocess.run(line, capture_output=True, text=True).stderr for _ in range(3))
    assert "iterations were needed" not in said
    taken = np.median([float(it) for it in re.findall(r"(\S+) average milliseconds", said)]) / 1e3
    theirs = len(code.matrix.rows) * _PEER_FRAMES * _PEER_ITERATIONS / taken
    ours = _speed(code, 2 * _PEER_FRAMES, _PEER_ITERATIONS, **CHIP)
    show("DVB-S2 at rate 1/2: xdsopl/LDPC", theirs / 1e6, "M/s")
    show("  ours", ours / 1e6, "M/s")
    show("  their ratio", ours / theirs, "times", least=1)


def decoder_thresholds():
    ask, name = partial(ldpcstat.thresholds, channel="biawgn"), "min-sum:bits=6,gain=2,offset=1"
    for decoder, most in ("min-sum:bits=4,gain=2", 20), (name, 20), ("min-sum:scale=0.8", 1000):
        taken = seconds(partial(ask, "gallager:3,6", decoder=decoder))
        show(f"(3,6), {decoder}", 1e3 * taken, "ms", most)
    if codes := os.environ.get("CODES"):
        graph = ldpcstat.parse_code(f"{codes}/5G_bg1.csv", punctured="0,1")
        for schedule in "flooding", "layered":
            call = partial(ask, graph, decoder=name, schedule=schedule, iterations=20, target=1e-4)
            show(f"5G base graph 1, 20 iterations, {schedule}", seconds(call, 1), "s", 2)
        tune = partial(ldpcstat.tune, f"{codes}/N648_R12.qc", "biawgn", 5, 10, "layered")
        show("tuning 5 bits for 802.11n", once(tune)[0], "s", 30)
