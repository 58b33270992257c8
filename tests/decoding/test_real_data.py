"""`Decoder` on users' own frames."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import PROJECT

import ldpcstat
from ldpcstat import Decoder, InputError

DECODERS = [
    ("sum-product", "flooding"),
    ("sum-product", "layered"),
    ("min-sum:scale=0.75,offset=0.25", "flooding"),
    ("min-sum:scale=0.75,offset=0.25", "layered"),
    ("min-sum:bits=5,gain=2,offset=1", "flooding"),
    ("min-sum:bits=5,gain=2,posterior_bits=6", "layered"),
    ("min-sum:bits=12,gain=64", "layered"),
    ("gallager-a", "flooding"),
    ("gallager-b", "flooding"),
]


def odd_matrix(generator, width):
    """With empty rows and columns, and degrees from 1 to well above 5."""
    matrix = generator.random((12, width)) < generator.uniform(0, 0.6, width) ** 2 * 2
    matrix[0, :2] = True
    return matrix.astype(int)


def plain_model(matrix, llrs, iterations, is_min_sum, is_layered):
    rows = [np.flatnonzero(row) for row in matrix if row.any()]
    replies, sums = [np.zeros(len(row)) for row in rows], llrs.copy()
    for _ in range(iterations):
        before = sums if is_layered else sums.copy()
        for row, last in zip(rows, replies, strict=True):
            messages = before[row] - last
            sums[row] -= last
            for edge in range(len(row)):
                others = np.delete(messages, edge)
                if is_min_sum:
                    size = max(0.75 * abs(others).min(initial=1e9) - 0.25, 0)
                    last[edge] = np.sign(others).prod() * size
                else:
                    last[edge] = 2 * np.arctanh(np.tanh(others / 2).prod() * (1 - 2.0**-23))
            sums[row] += last
    return sums


@pytest.mark.parametrize(("decoder", "schedule"), DECODERS[:4])
@pytest.mark.parametrize("seed", range(3))
def test_floating_point_posteriors_follow_a_plain_model(decoder, schedule, seed):
    generator = np.random.default_rng(seed)
    matrix = odd_matrix(generator, 30)
    matrix[matrix.sum(axis=1) == 1] = 0
    llrs = generator.normal(0.5, 1, (20, 30))
    found = Decoder(matrix, decoder=decoder, schedule=schedule).decode(llrs, 3)
    for frame, done, posteriors in zip(llrs, found.iterations, found.posteriors, strict=True):
        expected = plain_model(matrix, frame, done, "min" in decoder, schedule == "layered")
        assert posteriors == pytest.approx(expected, abs=2e-3)


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    choice=st.sampled_from(DECODERS),
    batch=st.sampled_from([(1,), (3, 2), (70,), (0,), (2, 1, 17)]),
    width=st.sampled_from([20, 45]),
)
def test_a_syndrome_only_moves_the_decoder_to_another_word(seed, choice, batch, width):
    generator = np.random.default_rng(seed)
    matrix = odd_matrix(generator, width)
    decoder = Decoder(matrix, decoder=choice[0], schedule=choice[1])
    llrs = generator.normal(2, 1.5, (*batch, width)).astype(np.float32)
    words = generator.integers(2, size=llrs.shape)
    syndromes = words @ matrix.T % 2
    moved = decoder.decode(llrs * (1 - 2 * words), 4, syndrome=syndromes)
    plain = decoder.decode(llrs, 4)
    assert moved.converged.shape == moved.iterations.shape == batch
    assert np.array_equal(moved.signs, plain.signs * (1 - 2 * words))
    assert np.array_equal(moved.iterations, plain.iterations)
    holds = (moved.bits @ matrix.T % 2 == syndromes).all(axis=-1) & moved.signs.all(axis=-1)
    assert np.array_equal(moved.converged, holds)
    assert np.array_equal(moved.converged, plain.converged)


@pytest.mark.parametrize(("decoder", "schedule"), DECODERS[:7])
def test_sent_bits_and_all_columns_decode_alike(decoder, schedule):
    code = ldpcstat.parse_code(PROJECT / "tests/data/raptor.qc", punctured=[0], shortened=[2])
    decoder = Decoder(code, decoder=decoder, schedule=schedule)
    whole = np.random.default_rng(0).normal(3, 2, (5, decoder.matrix.shape[1]))
    whole[:, decoder.code.punctured] = 0
    kept = whole.copy()
    sent = np.delete(whole, decoder.code.punctured, axis=1)
    assert np.array_equal(decoder.decode(sent).posteriors, decoder.decode(whole).posteriors)
    assert np.array_equal(whole, kept)


def test_one_frame_keeps_its_released_shape():
    found = Decoder([[1, 1, 0], [0, 1, 1]]).decode(np.array([-3, 1, -2], np.int8))
    signs, iterations = pickle.loads(pickle.dumps(found))
    assert signs.tolist() == [[-1, -1, -1]] and iterations.tolist() == [1]
    assert found.message.tolist() == [1] and found.converged


@pytest.mark.parametrize(
    ("llrs", "syndrome", "cause"),
    [
        (np.ones(3, np.uint8), None, r"1 - 2.0 \* bits"),
        ([True, False, True], None, r"1 - 2.0 \* bits"),
        ([[1, 1, 1], [1, np.nan, 1]], None, r"\[1, 1\] is NaN"),
        (np.ones((3, 2)), None, r"must be 3 .* \(3, 2\)"),
        (1.0, None, "must be 3"),
        ([[1, 1, 1], [1]], None, "same length"),
        (np.ones(3, complex), None, "real numbers"),
        (np.ones(3), [0, 1, 0], "must be 2 bits"),
        (np.ones(3), [0, 2], "modulo 2"),
        (np.ones((4, 3)), np.zeros((3, 2)), "batch"),
    ],
)
def test_bad_input_is_refused(llrs, syndrome, cause):
    with pytest.raises(InputError, match=cause):
        Decoder([[1, 1, 0], [0, 1, 1]]).decode(llrs, syndrome=syndrome)


@pytest.mark.parametrize("name", ["sum-product", "min-sum:bits=6,gain=2"])
def test_the_opposite_sign_is_named(name):
    decoder = Decoder(ldpcstat.sample("gallager:3,7", 700), decoder=name)
    generator = np.random.default_rng(0)
    llrs = generator.normal(6, 12**0.5, (40, 700))
    with pytest.warns(ldpcstat.LdpcstatWarning, match="opposite sign"):
        assert decoder.decode(-llrs, 20).notes
    assert not decoder.decode(llrs, 20).notes
    assert not decoder.decode(generator.normal(0, 2, (4, 700)), 20).notes
