"""The decoder beside the ldpc package, and drawing and encoding, on one core."""

import re
import tracemalloc
from functools import partial

import numpy as np
from benchmarks.measure import once, seconds, show
from ldpc import BpDecoder
from scipy.sparse import csr_matrix

import ldpcstat
from ldpcstat._support.kernels.jit import helper
from ldpcstat.decoding import floating_point as kernels

_NOISE, _ITERATIONS = 0.12, 50  # above the threshold, so that every frame uses every iteration


def decoder():
    matrix = ldpcstat.sample("gallager:3,6", 10_000).matrix
    edges, generator = len(matrix.rows), np.random.default_rng(0)
    ratios = ldpcstat.BinarySymmetric().sample(_NOISE, 64 * 10_000, generator).reshape(64, -1)
    ones = csr_matrix((np.ones(edges, np.uint8), (matrix.rows, matrix.columns)))
    peer = BpDecoder(ones, error_rate=_NOISE, max_iter=_ITERATIONS, bp_method="product_sum")
    taken = seconds(partial(peer.decode, ones @ (ratios[0] < 0).astype(np.uint8) % 2))
    theirs = edges * peer.iter / taken
    show("ldpc, product_sum: edge updates", theirs / 1e6, "M/s")
    for algorithm in "sum-product", "min-sum":
        decode = partial(ldpcstat.Decoder(matrix, algorithm).decode, ratios, _ITERATIONS)
        ours = edges * decode().iterations.sum() / seconds(decode)
        show(f"ours, {algorithm}", ours / 1e6, "M/s")
        show("  over ldpc's", ours / theirs, "times", least=15)

    # A kernel from the cache has no assembly to look at, so this compiles a copy.
    copy = helper(kernels._decode.py_func)
    copy.compile(signature := kernels._decode.signatures[0])
    assembly = copy.inspect_asm(signature)
    packed = len(re.findall(r"\bv?(?:mul|div)ps\b|\bf(?:mul|div)(?:\.4s|\s+v\d+\.4s)", assembly))
    show("vector multiplications and divisions in its assembly", packed, "", least=8)
    calls = len(re.findall(r"\b_?(?:exp|log|log1p|tanh|atanh)f?\b", assembly))
    show("transcendental functions in it", calls, "", most=0)

    for length in 100_000, 1_000_000:
        tracemalloc.start()
        taken, _ = once(partial(ldpcstat.sample, "gallager:3,6", length))
        show(f"drawing a code of length {length:,}", taken, "s", 10)
        show("  its peak memory", tracemalloc.get_traced_memory()[1] / 2**20, "MB")
        tracemalloc.stop()
    for encoder, name in (
        (ldpcstat.GallagerEncoder, "gallager:3,6"),
        (ldpcstat.GallagerEncoder, "gallager:4,8"),
        (ldpcstat.MacKayNealEncoder, "mn:1,2,4"),
    ):
        taken = seconds(partial(encoder, ldpcstat.sample(name, 20_000)), 1)
        show(f"an encoder for {name} at length 20,000", taken, "s", 10)
