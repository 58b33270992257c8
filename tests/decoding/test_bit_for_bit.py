"""The fixed-point decoder against a slow, plain model of docs/decoders.md."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_matrix

import ldpcstat
from ldpcstat import Decoder


def clip(value, limit):
    return max(-limit, min(limit, value))


def model(
    matrix, ratios, iterations, layered, gain, scale, offset, bits, channel_bits, posterior_bits
):
    most, heard_most, sum_most = (2 ** (b - 1) - 1 for b in (bits, channel_bits, posterior_bits))
    heard = [clip(gain * ratio, heard_most) for ratio in ratios]
    heard = [int(math.copysign(math.floor(abs(value) + 0.5), value)) for value in heard]
    rows = [np.flatnonzero(row).tolist() for row in matrix]
    sums, replies = list(heard), [[0] * len(row) for row in rows]

    def answer(inputs):
        for skipped in range(len(inputs)):
            others = [clip(v, most) for i, v in enumerate(inputs) if i != skipped]
            size = max(math.floor(scale * min(map(abs, others), default=most)) - offset, 0)
            yield size * (-1) ** sum(value < 0 for value in others)

    for done in range(iterations + 1):
        holds = all(sum(sums[j] < 0 for j in row) % 2 == 0 for row in rows)
        if (holds and all(sums)) or done == iterations:
            return [clip(value, sum_most) for value in sums], done
        before, sums = sums, sums if layered else list(heard)
        for row, last in zip(rows, replies, strict=True):
            inputs = [before[j] - reply for j, reply in zip(row, last, strict=True)]
            inputs = [clip(value, sum_most) for value in inputs] if layered else inputs
            last[:] = answer(inputs)
            for j, value, reply in zip(row, inputs, last, strict=True):
                sums[j] = clip(value + reply, sum_most) if layered else sums[j] + reply


@settings(max_examples=120)
@given(
    seed=st.integers(0, 10**6),
    layered=st.booleans(),
    bits=st.sampled_from([3, 4, 5, 6, 7, 8, 12, 16]),
    wider=st.sampled_from([0, 1, 2, 8]),
    channel=st.integers(-1, 1),
    steps=st.sampled_from([32, 32, 31, 24, 23]),
    offset=st.integers(0, 1),
    frames=st.sampled_from([1, 5, 33, 70]),
)
def test_any_limits_any_word_any_number_of_frames(
    seed, layered, bits, wider, channel, steps, offset, frames
):
    generator = np.random.default_rng(seed)
    matrix = generator.random((9, 18)) < generator.uniform(0.05, 0.5, (9, 1))
    matrix[0, 0] = True
    encoder = ldpcstat.GallagerEncoder(ldpcstat.sample(csr_matrix(matrix)))
    words = encoder.encode(generator.integers(2, size=(frames, encoder.message_length)))
    # Quarters land on halves, on zero, and past the limits.
    ratios = np.round(4 * generator.normal(2, 2, words.shape)) / 4 * (1 - 2.0 * words)
    channel_bits = min(16, bits + channel)
    keys = {"gain": 2.0 ** (bits - 3), "scale": steps / 32, "offset": offset, "bits": bits}
    keys |= {"channel_bits": channel_bits, "posterior_bits": max(bits, channel_bits) + wider}
    name = "min-sum:" + ",".join(f"{key}={value}" for key, value in keys.items())
    decoder = Decoder(csr_matrix(matrix), decoder=name, schedule=["flooding", "layered"][layered])
    decoded = decoder.decode(ratios, 12)
    expected = [model(matrix, frame, 12, layered, **keys) for frame in ratios]
    assert decoded.posteriors.tolist() == [sums for sums, _ in expected]
    assert decoded.iterations.tolist() == [done for _, done in expected]
    assert (decoded.bits == (decoded.posteriors < 0)).all()


def test_rounding_and_infinities():
    ratios = [0.5, -0.5, 1.5, 2.5, math.nextafter(0.5, 0), -math.inf, math.inf, 0]
    decoded = Decoder(csr_matrix(np.ones((1, 8))), decoder="min-sum:bits=4").decode(ratios, 0)
    assert decoded.posteriors.tolist() == [[1, -1, 2, 3, 0, -7, 7, 0]]


@pytest.mark.parametrize("decoder", ["sum-product", "min-sum:bits=5,gain=2,offset=1", "gallager-b"])
def test_the_number_of_jobs_changes_nothing(decoder):
    noise = 0.27 if decoder == "gallager-b" else 0.62
    first, *others = (
        ldpcstat.simulate(
            "gallager:3,6", "biawgn", noise, 300, 1, 3000, 40, 20, decoder=decoder, jobs=n
        )
        for n in (1, 2, 5)
    )
    assert others == [first, first] and first.frame_errors == 40 < first.frames


def test_vectors_can_be_replayed(cli, tmp_path):
    cli("sample gallager:3,6 --length 60 --output H.alist")
    line = "simulate H.alist --channel biawgn --noise 0.7 --max-frames 40 --iterations 8 --schedule"
    cli(f"{line} layered --decoder min-sum:bits=5,gain=2,offset=1 --random-words --vectors v.json")
    saved, sparse = json.loads((tmp_path / "v.json").read_text()), ldpcstat.sample("H.alist").matrix
    matrix = np.zeros(sparse.shape, int)
    matrix[sparse.rows, sparse.columns] = 1
    assert np.any(saved["words"]) and not (matrix @ np.transpose(saved["words"]) % 2).any()
    replayed = [model(matrix, frame, 8, True, 1, 1, 1, 5, 5, 16) for frame in saved["inputs"]]
    assert replayed == list(zip(saved["posteriors"], saved["iterations"], strict=True))
