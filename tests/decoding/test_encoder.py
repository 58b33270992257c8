"""The message's columns, `Encoder`, and the generator matrix."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from support import PROJECT, staircase_code

import ldpcstat
from ldpcstat import Decoder, Encoder, FiniteCode, InputError
from ldpcstat.codes import message

QC = PROJECT / "config/examples/codes/rate-half-648.qc"


def earliest_information_set(matrix):
    """The columns that are sums of later ones, by plain elimination on Python's integers."""
    basis, found = [], []
    for column in reversed(range(matrix.shape[1])):
        vector = int("".join(map(str, matrix[:, column])), 2)
        for other in basis:
            vector = min(vector, vector ^ other)
        if vector:
            basis.append(vector)
        else:
            found.append(column)
    return found[::-1]


def random_bits(*shape):
    return np.random.default_rng(0).integers(0, 2, shape, np.uint8)


@settings(max_examples=400)
@given(st.integers(0, 2**32), st.sampled_from([4, 12, 40, 200]), st.booleans())
def test_any_matrix_has_the_message_of_brute_force_and_codewords(seed, size, has_sums):
    generator = np.random.default_rng(seed)
    height, width = generator.integers(1, size), generator.integers(2, 2 * size)
    density = generator.choice([1, 2, 4, height / 2]) / height
    matrix = (generator.random((height, width)) < density).astype(int)
    matrix[0, 0] = 1
    if has_sums:
        matrix = np.vstack([matrix, generator.integers(0, 2, (3, height)) @ matrix % 2])
    expected = earliest_information_set(matrix)
    encoder = Encoder(matrix)
    assert encoder.message_positions.tolist() == expected
    assert bool(encoder.notes) == (expected != list(range(len(expected))))
    words = random_bits(70, width)
    assert (encoder.syndrome(words) == words @ matrix.T % 2).all()
    if expected:
        messages = random_bits(70, len(expected))
        codewords = encoder.encode(messages)
        assert (codewords[:, expected] == messages).all()
        assert not (codewords @ matrix.T % 2).any()


@pytest.mark.parametrize(("top", "middle"), [(1, 0), (0, 80), (0, 0), (48, 0)])
def test_a_staircase_needs_no_dense_elimination(top, middle, monkeypatch):
    monkeypatch.setattr(message, "MAX_GAP", 0)
    monkeypatch.delattr("ldpcstat.codes.parity_solver.rows_aside")
    matrix = staircase_code(96, top, middle)
    messages = random_bits(3, 18 * 96)
    codewords = Encoder(matrix).encode(messages)
    assert (codewords[:, : 18 * 96] == messages).all()
    assert not (matrix.to_scipy() @ codewords.T % 2).any()


def test_past_the_limit_the_message_is_unchecked_and_only_syndromes_are_left(monkeypatch):
    monkeypatch.setattr(message, "MAX_GAP", 2)
    encoder = Encoder(ldpcstat.sample("gallager:3,6", 600))
    assert "too large to check" in encoder.notes[-1]
    assert encoder.syndrome(np.eye(600)).sum() == 1800
    with pytest.raises(InputError, match="too large to encode"):
        encoder.encode(random_bits(300))


@pytest.mark.parametrize("batch", [(), (0,), (2, 1, 33)])
@pytest.mark.parametrize(
    "code",
    [
        lambda: QC,
        lambda: ldpcstat.parse_code(QC, punctured="0", shortened="7,8"),
        lambda: ldpcstat.parse_code(QC, punctured_share=0.1),
        lambda: ldpcstat.sample("gallager:4,8", 200).matrix.to_scipy(),
        lambda: ldpcstat.sample("mn:1,3,3", 600, seed=1),
    ],
    ids=["path", "punctured and shortened", "share", "dependent rows", "MN"],
)
def test_the_decoder_returns_what_was_encoded(code, batch):
    encoder = Encoder(code())
    messages = random_bits(*batch, encoder.message_length)
    sent = encoder.encode(messages)
    assert sent.shape == (*batch, encoder.code.length)
    found = Decoder(code()).decode(4 - 8.0 * sent, 50)
    assert found.converged.all() and np.array_equal(found.message, messages)


def test_the_sent_bits_follow_the_sent_columns(monkeypatch):
    monkeypatch.setattr(FiniteCode, "sent_columns", np.array([3, 0, 3, 1, 2]))
    assert Encoder([[1, 1, 1, 0], [0, 1, 1, 1]]).encode([0, 1]).tolist() == [0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("code", "messages", "cause"),
    [
        ([[1, 1, 1]], [0, 1, 0], "a message has 2 bits"),
        ([[1, 1, 1]], [[0, 1, 0], [1, 1, 0]], "Transpose"),
        ([[1, 1, 1]], [[0, 1], [1]], "differ in length"),
        ([[1, 1, 1]], [[0, 1], [1, -1]], r"\[1, 1\] is -1"),
        ([[1, 1, 1]], [0, np.nan], "is nan"),
        ([[1, 1, 1]], "01", "0 or 1"),
        ([[1, 1], [0, 1]], [], "no message bits"),
        ("gallager:3,6", [], "ldpcstat sample"),
    ],
)
def test_bad_input_is_refused(code, messages, cause):
    with pytest.raises(InputError, match=cause):
        Encoder(code).encode(messages)


def test_an_mn_code_without_an_inverse_is_refused():
    encoder = Encoder(ldpcstat.sample("mn:2,3,2", 60))
    with pytest.raises(InputError, match="MacKayNealEncoder"):
        encoder.encode(random_bits(encoder.message_length))


READERS = {
    "G.npy": np.load,
    "G.txt": np.loadtxt,
    "G.csv": lambda path: np.loadtxt(path, delimiter=","),
    "G.npz": lambda path: scipy.sparse.load_npz(path).toarray(),
    "G.mtx": lambda path: scipy.io.mmread(path).toarray(),
    "G.mat": lambda path: scipy.io.loadmat(path)["G"].toarray(),
}


@pytest.mark.parametrize("name", READERS)
def test_convert_writes_a_generator_matrix(cli, name):
    code = ldpcstat.sample("gallager:4,8", 200)
    code.write_alist("H.alist")
    said = cli(f"convert H.alist --punctured 3 --generator --output {name}")
    generator, matrix = READERS[name](name).astype(int), code.matrix.to_scipy().toarray()
    assert not (generator @ matrix.T % 2).any()
    assert np.array_equal(generator[:, earliest_information_set(matrix)], np.eye(101))
    assert "columns 3 (from 0) are not sent" in said


@pytest.mark.parametrize(
    ("listed", "taken", "words"),
    [([3, 1], [3, 1], "the file names"), ([0, 1], [0, 2], "the earliest")],
)
def test_a_files_information_bits_serve_where_the_first_columns_cannot(listed, taken, words):
    matrix = ldpcstat.parse_code([[1, 1, 0, 0], [0, 0, 1, 1]], entries="bits").matrix
    code = ldpcstat.Matrix(matrix, information_columns=listed)
    encoder = ldpcstat.Encoder(code)
    assert encoder.message_positions.tolist() == taken
    assert words in encoder.notes[-1]
    sent = encoder.encode([1, 0])
    assert sent[taken].tolist() == [1, 0]
    assert ldpcstat.Decoder(code).decode(1 - 2.0 * sent).message.tolist() == [1, 0]
