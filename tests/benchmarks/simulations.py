"""Floating-point simulation beside the last release, and `Decoder.decode`, on one core."""

import os
import time
from contextlib import ExitStack
from functools import partial

import numpy as np
from benchmarks.measure import seconds, show
from benchmarks.previous import RELEASE, seconds_in, worker_of
from benchmarks.released import released_source
from ldpc import BpDecoder
from scipy.sparse import csr_matrix
from support import PROJECT

import ldpcstat

_EBN0, _ITERATIONS, _FRAMES = 3.1, 50, 50_000
_DECODERS = {
    "sum-product": {},
    "layered sum-product": {"schedule": "layered"},
    "min-sum": {"decoder": "min-sum:scale=0.8"},
}
_FIXED_POINT = {"decoder": "min-sum:bits=6,gain=2,offset=1,posterior_bits=8", "schedule": "layered"}


def _path():
    """A (3,6) code of length 1,008, whose frame error rate at 3.1 dB is about 1e-5."""
    return f"{os.environ['CODES']}/MACKAY_504_1008.alist"


def _settings(decoder):
    return {"ebn0": _EBN0, "iterations": _ITERATIONS, "max_errors": None, "jobs": 1, **decoder}


def simulation():
    if "CODES" not in os.environ:
        return
    with ExitStack() as stack:
        sources = PROJECT, stack.enter_context(released_source(RELEASE))
        workers = [stack.enter_context(worker_of(source)) for source in sources]
        for name, decoder in _DECODERS.items():
            call = f"simulate({_path()!r}, 'biawgn', max_frames={_FRAMES}, **{_settings(decoder)})"
            times = np.array([[seconds_in(it, call) for it in workers] for _ in range(5)])
            now, then = times.min(axis=0)
            show(name, _FRAMES / now, "frames/s")
            show("  over the release's", then / now, "times", least=2)
    found = ldpcstat.simulate(_path(), "biawgn", max_frames=10**6, **_settings({}))
    show("the frame error rate of sum-product", found.fer, "")


def _least_seconds(calls, turns=7):
    """In turns, so that all meet the same machine."""

    def processor_time(call):
        start = time.process_time()
        call()
        return time.process_time() - start

    return np.array([list(map(processor_time, calls)) for _ in range(turns)]).min(axis=0)


def real_data():
    if "CODES" not in os.environ:
        return
    code, channel, batch = ldpcstat.sample(_path()), ldpcstat.Gaussian(), 4096
    noise = 10 ** (-_EBN0 / 10)  # at rate 1/2
    llrs = channel.sample(noise, batch * code.length, np.random.default_rng(0))
    llrs = llrs.reshape(batch, -1).astype(np.float32)
    for name, decoder in (_DECODERS | {"fixed point": _FIXED_POINT}).items():
        decode = partial(ldpcstat.Decoder(code, **decoder).decode, llrs, _ITERATIONS)
        simulate = partial(ldpcstat.simulate, code, channel, max_frames=_FRAMES)
        calls = (lambda it=decode: it().message), partial(simulate, **_settings(decoder))
        decoding, simulating = _least_seconds(calls)
        show(f"{name}: a batch of {batch}", batch / decoding, "frames/s")
        show("  over simulate's", batch / decoding / (_FRAMES / simulating), "times", least=0.7)

    frames, ours = llrs[:200], ldpcstat.Decoder(code)
    ones = np.ones(len(code.matrix.rows), np.uint8), (code.matrix.rows, code.matrix.columns)
    peer = BpDecoder(
        csr_matrix(ones),
        error_rate=0.1,
        max_iter=_ITERATIONS,
        bp_method="product_sum",
        input_vector_type="received_vector",
    )

    def in_the_peer(frame):
        peer.update_channel_probs(1 / (1 + np.exp(abs(frame.astype(float)))))
        return peer.decode((frame < 0).astype(np.uint8))

    assert not any(in_the_peer(frame).any() for frame in frames)
    theirs = seconds(lambda: [in_the_peer(frame) for frame in frames])
    taken = seconds(lambda: [ours.decode(frame, _ITERATIONS).bits for frame in frames])
    show("one frame at a time: ldpc's BpDecoder", 1e6 * theirs / len(frames), "µs")
    show("  ours", 1e6 * taken / len(frames), "µs")
