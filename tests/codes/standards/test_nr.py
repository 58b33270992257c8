"""5G NR, with the real tables, which are obtained as a user's would be."""

import hashlib
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, label, rows_of

import ldpcstat
from ldpcstat import Decoder, Encoder, InputError, LdpcstatWarning, parse_code
from ldpcstat.codes.standards import read_standard
from ldpcstat.codes.standards.nr import LIFTING_SIZES, _all_shifts
from ldpcstat.codes.standards.tables import table_content


@pytest.mark.parametrize("row", rows_of(DATA / "nr-words.csv"), ids=label)
def test_words_are_those_of_sionna(row):
    K, name = int(row["K"]), "nr:{K},{E},rv={rv},qm={qm}".format(**row)
    octets = hashlib.shake_128(str(K).encode()).digest(K // 8 + 1)
    word = Encoder(name).encode(np.unpackbits(np.frombuffer(octets, np.uint8))[:K])
    assert hashlib.sha256(word.tobytes()).hexdigest().startswith(row["sha256"])
    code = parse_code(name)
    assert (code.standard.base_graph, code.lifting) == (int(row["base_graph"]), int(row["Z"]))


@pytest.mark.parametrize(
    ("K", "E", "ebn0", "frames", "failed"),
    [(100, 200, 2.5, 12400, 302), (500, 1000, 1.75, 5000, 105)],
)
def test_error_rates_are_those_of_sionna(K, E, ebn0, frames, failed):
    limits = {"max_frames": 4 * frames, "max_errors": None}
    run = ldpcstat.simulate(f"nr:{K},{E}", "biawgn", ebn0=ebn0, iterations=20, **limits)
    assert run.message_fer == pytest.approx(failed / frames, rel=3 * (1.25 / failed) ** 0.5)
    assert (run.rate, run.message_bits, run.length) == (K / E, K, E)


def plainly_sent(named, message):
    """The standard's own steps, bit by bit, from a codeword that is checked against all of H."""
    K, size, (E, rv, qm) = named.K, named.lifting, named.transmissions[0]
    places = (22 if named.base_graph == 1 else 10) * size
    whole = Encoder(_all_shifts(table_content(named.table)).scaled(size).matrix())
    word = whole.encode(np.append(message, np.zeros(places - K, int)))
    assert not whole.syndrome(word).any() and np.array_equal(word[:K], message)
    buffer = [None if K <= at < places else bit for at, bit in enumerate(word)][2 * size :]
    at = size * {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}[named.base_graph][rv]
    selected = []
    while len(selected) < E:
        if (bit := buffer[at % len(buffer)]) is not None:
            selected.append(bit)
        at += 1
    return [selected[row * (E // qm) + column] for column in range(E // qm) for row in range(qm)]


def check_round_trip(name, seed=0):
    named, generator = read_standard(name), np.random.default_rng(seed)
    messages = generator.integers(0, 2, (2, named.K))
    sent = Encoder(name).encode(messages)
    assert sent[0].tolist() == plainly_sent(named, messages[0])
    with warnings.catch_warnings(record=True, action="always") as caught:
        decoder = Decoder(name)
    found = decoder.decode(8 * (1 - 2.0 * sent), 1000)
    is_found = (found.signs[:, : named.K] == 1 - 2 * messages).all()
    assert is_found == (not caught)  # it is told where it cannot be decoded alone, and only there
    return named, is_found


@pytest.mark.parametrize("size", LIFTING_SIZES)
def test_every_lifting_size(size):
    assert len(LIFTING_SIZES) == 51
    for graph, K in (1, 22 * size - size % 5), (2, min(10 * size, 3840)):
        named, is_found = check_round_trip(f"nr:{K},{2 * K},qm=2,bg={graph}", seed=size)
        assert is_found and (named.lifting == size or (K <= 640 and graph == 2))


@pytest.mark.parametrize(
    ("K", "E", "graph", "size"),
    [
        *((1, 9, 2, 2), (192, 400, 2, 32), (193, 400, 2, 26), (292, 330, 2, 40), (293, 330, 1, 14)),
        *((560, 1200, 2, 72), (561, 1200, 2, 64), (640, 1300, 2, 72), (641, 1300, 2, 72)),
        *((670, 1000, 2, 72), (671, 1000, 1, 32), (3824, 8000, 2, 384), (3825, 8000, 1, 176)),
        *((3840, 15360, 2, 384), (3840, 15359, 1, 176), (8448, 9300, 1, 384), (40, 9000, 2, 7)),
    ],
)
def test_the_edges_between_base_graphs(K, E, graph, size):
    named, is_found = check_round_trip(f"nr:{K},{E}")
    assert (named.base_graph, named.lifting, is_found) == (graph, size, True)


@settings(max_examples=120)
@given(
    K=st.one_of(st.integers(1, 60), st.integers(1, 1500)),
    spread=st.floats(0.5, 12),
    rv=st.integers(0, 3),
    qm=st.sampled_from([1, 2, 4, 6, 8]),
    graph=st.integers(1, 2),
)
def test_any_block_is_sent_as_the_standard_says(K, spread, rv, qm, graph):
    check_round_trip(f"nr:{K},{qm * (1 + int(K * spread / qm))},rv={rv},qm={qm},bg={graph}")


def test_transmissions_combine():
    names = ["nr:500,560", "nr:500,400,rv=2,qm=4,bg=1", "nr:500,560"]
    generator = np.random.default_rng(0)
    messages = generator.integers(0, 2, (3, 20, 500))
    words = [Encoder(name).encode(messages) for name in names]
    llrs = [2 * (1 - 2.0 * it + generator.normal(size=it.shape)) for it in words]
    assert not Decoder(names[0]).decode(llrs[0], 30).converged.any()
    with pytest.warns(LdpcstatWarning, match="cannot be decoded alone"):
        Decoder(names[1])
    both = Decoder(names)
    assert both.code.family.name == "nr:500,560+400+560,rv=0+2+0,qm=1+4+1"
    found = both.decode(llrs, 30)
    assert (found.message == messages).all(axis=-1).mean() > 0.9
    assert np.array_equal(
        Encoder(both.code.family.name).encode(messages), np.concatenate(words, -1)
    )
    summed = np.zeros((3, 20, both.matrix.shape[1]))
    np.add.at(summed, (..., both.code.sent_columns), np.concatenate(llrs, axis=-1))
    assert np.allclose(
        both.decode(summed, 1).posteriors, both.decode(llrs, 1).posteriors, atol=1e-3
    )
    with pytest.raises(InputError, match="560, 400, 560"):
        both.decode([llrs[1], llrs[0], llrs[2]])
    with pytest.raises(InputError, match="add bg=1"):
        Decoder(["nr:500,560", "nr:500,1000,rv=2"])


@pytest.mark.parametrize("command", ["thresholds", "predict", "simulate --noise 0.1"])
@pytest.mark.parametrize("name", ["nr:1000,1200,rv=1", "nr:500,400"])
def test_a_transmission_that_cannot_be_decoded_alone_says_so(cli, command, name):
    assert "cannot be decoded alone" in cli(f"{command} {name} --channel biawgn", status=2)
    assert "cannot be decoded alone" in cli(f"describe {name}")


def test_describe_says_what_was_chosen(cli):
    found = cli("describe nr:500,4000 --json")
    keys = "base_graph", "lifting", "filler_bits", "punctured_bits", "repeated_bits", "dimension"
    assert [found[key] for key in keys] == [2, 64, 140, 128, 4000 - (50 * 64 - 140), 500]
    assert found["table_sha256"] in found["notes"][-1]


def test_whole_blocks_have_the_threshold_of_the_base_graph(write):
    table = write("bg.csv", table_content(read_standard("nr:512,1280").table))
    graph = parse_code(table, punctured=[0, 1], shortened=[8, 9], rows=14)
    theirs = ldpcstat.thresholds(graph, "biawgn")
    ours = ldpcstat.thresholds("nr:512,1280", "biawgn")
    assert (ours.rate, ours.spinodal) == pytest.approx((theirs.rate, theirs.spinodal), abs=2e-6)


@pytest.mark.parametrize(
    ("channel", "twice"), [("biawgn", lambda noise: 2 * noise), ("bec", lambda noise: noise**0.5)]
)
def test_a_block_that_is_sent_twice_sees_a_better_channel(channel, twice):
    once, again = "nr:300,700", "nr:300,700+700"
    first, second = (ldpcstat.thresholds(name, channel) for name in (once, again))
    assert second.spinodal == pytest.approx(twice(first.spinodal), rel=1e-5)
    assert second.thermodynamic == pytest.approx(twice(first.thermodynamic), rel=1e-5)
    if channel == "biawgn":
        first, second = (ldpcstat.predict(name, channel, iterations=20) for name in (once, again))
        assert second.alpha == pytest.approx(2**1.5 * first.alpha, rel=1e-3)


@pytest.mark.parametrize(
    ("channel", "noise", "decoder", "schedule"),
    [
        ("biawgn", 4.0, "sum-product", "layered"),
        ("bsc", 0.2, "min-sum:bits=4,gain=1.5", "flooding"),
        ("bilc", 1.7, "min-sum:bits=5,gain=3,offset=1", "layered"),
        ("bec", 0.8, "min-sum:bits=3", "flooding"),
        ("qam:16", 0.8, "min-sum:scale=0.75", "flooding"),
    ],
)
def test_density_evolution_follows_filler_and_repeats(channel, noise, decoder, schedule):
    name, decoding = "nr:2000,17000", {"decoder": decoder, "schedule": schedule}
    evolved = ldpcstat.evolve(name, channel, noise, 3, **decoding).error_probability
    for iterations in 0, 3:
        limits = {"iterations": iterations, "max_frames": 256, "max_errors": None}
        run = ldpcstat.simulate(name, channel, noise, **limits, **decoding)
        assert run.ber == pytest.approx(evolved[iterations], rel=0.02)


def test_population_dynamics_agrees_on_repeats():
    name, noise = "nr:30,400", 9.0
    (solution,) = (it for it in ldpcstat.solve(name, "biawgn", noise) if it.state == "stable")
    found = ldpcstat.population(name, "biawgn", noise, size=2000, sweeps=100)
    assert found.overlap == pytest.approx(solution.overlap, abs=0.006)


@pytest.mark.parametrize(
    ("name", "iterations"), [("nr:1100,5500", 10), ("nr:1100,1240", 20), ("nr:1100,4000", 200)]
)
def test_the_predicted_waterfall_is_within_a_tenth_of_a_decibel(name, iterations):
    ebn0 = ldpcstat.predict(name, "biawgn", iterations=iterations).ebn0
    limits = {"iterations": iterations, "max_frames": 5000}
    worse, better = ldpcstat.simulate(name, "biawgn", ebn0=[ebn0 - 0.1, ebn0 + 0.1], **limits)
    assert worse.message_fer > 1e-2 > better.message_fer
