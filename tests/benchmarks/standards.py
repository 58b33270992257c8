"""Codes by name, and 5G beside Sionna on the same cores. SIONNA is a Python that has it."""

import json
import os
import subprocess
import tempfile
from functools import partial

from benchmarks.measure import command, once, seconds, show

import ldpcstat

_ITERATIONS = 20
_POINTS = {(500, 1000): (1.75, 100_000, 1000), (8448, 16896): (1.15, 4000, 48)}
"""Eb/N0 for a frame error rate of a few per cent, our frames, and those of the peer."""
_PEER = """
import json, sys, time, torch
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder
K, E, variance, frames, iterations = json.loads(sys.argv[1])
encoder = LDPC5GEncoder(K, E)
decoder = LDPC5GDecoder(encoder, num_iter=iterations)
def run(batch):
    messages = torch.randint(0, 2, (batch, K)).float()
    received = 2 * encoder(messages) - 1 + variance**0.5 * torch.randn(batch, E)
    return int((decoder(2 * received / variance) != messages).any(dim=1).sum())
with torch.no_grad():
    run(4)
    rates, failed = [], 0
    for batch in frames // 16, frames // 4, frames:
        start = time.perf_counter()
        failed += sum(run(batch) for _ in range(frames // batch))
        rates.append(frames // batch * batch / (time.perf_counter() - start))
print(json.dumps([max(rates), failed / 3 / frames]))
"""


def standards():
    cores = len(os.sched_getaffinity(0))
    for (K, E), (ebn0, frames, peer_frames) in _POINTS.items():
        run = partial(ldpcstat.simulate, f"nr:{K},{E}", "biawgn", ebn0=ebn0, iterations=_ITERATIONS)
        run(max_frames=64)
        taken, found = once(partial(run, max_frames=frames, max_errors=None, jobs=cores))
        show(f"{found.code}, message FER {found.message_fer:.2g}", frames / taken, "frames/s")
        if python := os.environ.get("SIONNA"):
            question = json.dumps([K, E, found.noise, peer_frames, _ITERATIONS])
            environment = os.environ | {"OMP_NUM_THREADS": str(cores)}
            printed = subprocess.check_output([python, "-c", _PEER, question], env=environment)
            theirs, fer = json.loads(printed.splitlines()[-1])
            show(f"  Sionna at its best batch size, message FER {fer:.2g}", theirs, "frames/s")
            show("  ours over it", frames / taken / theirs, "times", least=100)
    with tempfile.TemporaryDirectory() as folder:
        ldpcstat.convert("wifi:1944,1/2", path := f"{folder}/H.qc")
        by_name, by_file = (
            seconds(partial(command, "thresholds", code, "--channel", "biawgn"))
            for code in ("wifi:1944,1/2", path)
        )
        show("a command with a name, less one with the file", by_name - by_file, "s", 0.2)
    for name in "nr:500,1000", "nr:8448,25344", "nr:1000,8000":
        runs = [command("thresholds", name, "--channel", "biawgn")[1:] for _ in range(3)]
        show(f"the command thresholds {name}", min(runs)[0], "s", 1)
        show("  its peak memory", min(runs)[1], "MB", 400)
