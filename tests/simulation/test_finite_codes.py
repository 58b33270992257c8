import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES

from ldpcstat import (
    Decoder,
    GallagerEncoder,
    InputError,
    MacKayNealEncoder,
    ParityCheck,
    parse_channel,
    parse_code,
    sample,
)

CODES = [
    "gallager:3,6",
    "gallager:4,5",
    "mn:2,4,3",
    "coupled:3,6,5,2",
    EXAMPLES / "codes/ar4ja.yaml",
]


def dense(matrix):
    result = np.zeros(matrix.shape, int)
    np.add.at(result, (matrix.rows, matrix.columns), 1)
    return result


def rank(matrix):
    leaders = {}
    for row in dense(matrix):
        word = int("".join(map(str, row)), 2)
        while word and word.bit_length() in leaders:
            word ^= leaders[word.bit_length()]
        if word:
            leaders[word.bit_length()] = word
    return len(leaders)


def heard(bits, generator, noise):
    ratios = parse_channel("biawgn").sample(noise, bits.size, generator).reshape(bits.shape)
    return ratios * (1 - 2.0 * bits)


@given(st.sampled_from(CODES), st.integers(2, 10), st.integers(0, 1000))
def test_sampled_codes_have_their_degrees_and_no_double_edge(code, hundreds, seed):
    drawn, ensemble = sample(code, 100 * hundreds, seed), parse_code(code).ensemble()
    assert drawn.length == 100 * hundreds and dense(drawn.matrix).max() == 1
    counts = [round(node.share / ensemble.sent * drawn.length) for node in ensemble.variables]
    degrees = np.repeat([node.degree for node in ensemble.variables], counts)
    assert np.array_equal(drawn.matrix.column_degrees, degrees)
    if not ensemble.coupling:
        assert set(drawn.matrix.row_degrees) == {node.degree for node in ensemble.checks}


def test_an_irregular_code_has_nearly_its_shares():
    matrix = sample(EXAMPLES / "codes/degree-8.yaml", 5000).matrix
    edges = np.bincount(matrix.column_degrees, matrix.column_degrees) / len(matrix.rows)
    assert edges[[2, 3, 8]] == pytest.approx([0.30013, 0.28395, 0.41592], abs=1e-3)
    assert dense(matrix).max() == 1


def test_the_seed_decides():
    first, again, other = (dense(sample("gallager:3,6", 60, seed).matrix) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_a_shift_matrix_is_lifted_to_circulants(write):
    lifted = dense(sample(write("m.txt", "1 -1 0\n2 0 4\n"), lifting=5).matrix)
    assert np.array_equal(lifted[5:, :5], np.roll(np.eye(5), 2, axis=1))
    assert not lifted[:5, 5:10].any()


@pytest.mark.parametrize(
    ("length", "cause"), [(101, "nearest are 100 and 102"), (4, "too short"), (10**9, "1 to")]
)
def test_bad_lengths(length, cause):
    with pytest.raises(InputError, match=cause):
        sample("gallager:3,6", length)


@pytest.mark.parametrize("algorithm", ["sum-product", "min-sum"])
@pytest.mark.parametrize("name", ["gallager:3,6", "gallager:4,8"])
def test_gallager_messages_come_back(name, algorithm):
    code, generator = sample(name, 1200, seed=1), np.random.default_rng(1)
    encoder = GallagerEncoder(code)
    assert encoder.rank == rank(code.matrix)
    assert encoder.rate == pytest.approx(1 - encoder.rank / 1200)
    assert name != "gallager:4,8" or encoder.rate > 0.5
    messages = generator.integers(0, 2, (20, encoder.message_length))
    words = encoder.encode(messages)
    assert not (words @ dense(code.matrix).T % 2).any()
    decoded = Decoder(code.matrix, algorithm).decode(heard(words, generator, 0.5), 100)
    assert np.array_equal(decoded.bits[:, encoder.message_positions], messages)


@pytest.mark.parametrize("name", ["mn:1,3,3", "mn:1,2,4", "mn:2,4,3,0.7"])
def test_mn_messages_come_back(name):
    code, generator = sample(name, 1200, seed=2), np.random.default_rng(2)
    encoder = MacKayNealEncoder(code)
    width = encoder.message_length

    def noise_part(matrix):
        return ParityCheck((1200, 1200), *dense(matrix)[:, width:].nonzero())

    assert rank(noise_part(encoder.matrix)) == 1200
    changed = (dense(encoder.matrix) != dense(code.matrix)).sum()
    assert changed == len(encoder.flipped) == 1200 - rank(noise_part(code.matrix))
    messages = encoder.random_messages(20, generator)
    assert 1 - 2 * messages.mean() == pytest.approx(np.tanh(code.bias), abs=0.04)
    priors = np.full(messages.shape, 2 * code.bias)
    ratios = np.hstack([priors, heard(encoder.encode(messages), generator, 0.45)])
    assert np.array_equal(Decoder(encoder.matrix).decode(ratios, 100).bits[:, :width], messages)


def test_sum_product_follows_a_plain_implementation():
    matrix = sample("gallager:3,6", 120, seed=3).matrix
    ones, ratios = dense(matrix) == 1, heard(np.zeros((24, 120)), np.random.default_rng(3), 1.3)
    decoded = Decoder(matrix).decode(ratios, 3)
    assert (decoded.iterations == 3).all()
    for frame, signs in zip(ratios, decoded.signs, strict=True):
        replies = np.zeros(ones.shape)
        for _ in range(3):
            soft = np.where(ones, np.tanh((frame + replies.sum(axis=0) - replies) / 2), 1)
            replies = 2 * np.arctanh(ones * soft.prod(axis=1, keepdims=True) / soft)
        assert np.array_equal(np.sign(frame + replies.sum(axis=0)), signs)
