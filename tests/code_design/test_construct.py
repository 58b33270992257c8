from contextlib import suppress
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ldpcstat
from ldpcstat import GallagerEncoder, InputError, construct, simulate
from ldpcstat.code_design.base_matrices import base_shapes


@pytest.fixture(scope="module")
def built():
    return construct("biawgn", 0.5, 648.0, 30.0, 1e-2, effort=0.03, seed=0.0, jobs=1.0)


def test_the_file_is_what_was_promised(built, cli):
    assert built.write("code.qc") == ()
    read = cli("describe code.qc --json")
    assert (read["length"], read["dimension"], read["true_rate"]) == (648, 324, 0.5)
    assert (read["edges"], read["girth"]) == (built.edges, built.girth) and built.girth >= 6
    assert cli("thresholds code.qc --channel biawgn --json")["spinodal"] == built.spinodal
    assert "floor" in built.notes[-1] and built.edges <= 4.2 * 648


def test_a_construction_is_one_row_and_one_line(built):
    (row,) = built.to_frame().to_dict("records")
    assert (row["length"], row["bp_threshold"]) == (648, built.spinodal)
    assert all(cell is None or np.isscalar(cell) for cell in row.values())
    assert repr(built).startswith("<Construction: (648, 324) code for biawgn, ")
    assert len(repr(built)) < 100


def test_it_beats_a_regular_code_and_keeps_to_its_prediction(built):
    run = {"noise": built.predicted_noise, "iterations": 30, "max_frames": 5000, "seed": 7}
    ours = ldpcstat.simulate(built.protograph, "biawgn", **run).fer
    assert (
        0.003 < ours < 0.03
        and 3 * ours < ldpcstat.simulate("gallager:3,6", "biawgn", length=648, **run).fer
    )


def test_messages_come_back_through_the_linear_encoder(built):
    code, generator = built.code, np.random.default_rng(1)
    encoder = GallagerEncoder(code)
    messages = generator.integers(2, size=(70, built.dimension))
    words = encoder.encode(messages)
    assert encoder.is_linear and not (code.matrix.to_scipy() @ words.T % 2).any()
    llrs = ldpcstat.Gaussian().sample(0.4, words.size, generator).reshape(words.shape)
    llrs[:, code.punctured] = 0
    bits = ldpcstat.Decoder(code).decode(llrs * (1 - 2.0 * words), 50).bits
    assert (bits[:, encoder.message_positions] == messages).all()


def test_the_command_gives_the_same_code_on_more_cores(built, cli):
    line = "construct --channel biawgn --rate 0.5 --length 648 --iterations 30 --fer 1e-2"
    assert "95% interval" in cli(f"{line} --effort 0.03 --jobs 3 --output again.qc")
    built.write("first.qc")
    assert Path("again.qc").read_text() == Path("first.qc").read_text()
    made_by, _, command = Path("again.qc").read_text().splitlines()[0].partition(": ")
    assert made_by == f"# Made by ldpcstat {ldpcstat.__version__}"
    assert command == (
        "construct --channel biawgn --rate 0.5 --length 648 --decoder sum-product "
        "--schedule flooding --iterations 30 --fer 0.01 --effort 0.03 --seed 0"
    )


def test_another_channel_rate_and_decoder(cli):
    line = "construct --channel bsc --rate 0.8 --length 1000 --iterations 10 --schedule layered"
    found = cli(
        f"{line} --decoder min-sum:bits=6,gain=2,offset=1 --effort 0.01 --output H.qc --json"
    )
    assert (
        found["dimension"] == 800 and found["waterfall"][0]["fer"] > found["waterfall"][-1]["fer"]
    )
    assert found["notes"][0].startswith("Warning: ") and "of sum-product" in found["notes"][0]
    (point,) = [it for it in found["waterfall"] if it["noise"] == found["simulated_noise"]]
    assert point["fer"] == found["simulated_fer"]
    best = ldpcstat.predict("H.qc", "bsc", fer=point["fer"]).limit_noise
    assert found["simulated_gap"] == pytest.approx(best - point["noise"])


def test_sum_products_simulated_gap_is_near_its_predicted_one(built):
    assert built.simulated_gap_db == pytest.approx(built.gap_db, abs=0.15)
    assert built.reached_ebn0 == pytest.approx(built.predicted_ebn0, abs=0.15)


def test_a_channel_with_one_level_is_simulated_there_or_refused_before_the_search(
    write, monkeypatch
):
    channel = write("one.csv", "p0,p1\n0.93,0.07\n0.07,0.93\n")
    found = construct(channel, 0.5, 240, 10, effort=0.01, jobs=1)
    (point,) = found.waterfall
    plain = simulate(found.code, "bsc", 0.07, iterations=10, max_errors=400).fer
    assert point.noise == 1 and point.fer == pytest.approx(plain, rel=0.35)
    assert found.predicted_noise is found.limit_noise is found.gap is None
    assert "Warning: the waterfall reaches beyond" in " ".join(found.notes)
    monkeypatch.delattr("ldpcstat.code_design.construct.find_candidates")
    with pytest.raises(InputError, match=r"capacity is 0\.634"):
        construct(channel, 0.7, 480)


def test_a_clipping_decoder_gets_no_bits_that_it_cannot_mend():
    chip = {"decoder": "min-sum:bits=4,gain=1.5", "iterations": 20}
    usual, own = (
        construct("biawgn", 1 / 3, 480, effort=0.01, **it) for it in ({"iterations": 20}, chip)
    )
    harmed, spared = (
        simulate(it.code, "biawgn", ebn0=3.5, max_frames=1000, **chip) for it in (usual, own)
    )
    assert harmed.fer > 10 * spared.fer and "degree 1" in harmed.notes[-1]
    assert own.protograph.base.sum(axis=0).min() == 2 and not spared.notes


@given(length=st.integers(-5, 120_000), rate=st.floats(0.1, 0.95))
def test_a_target_is_met_or_the_nearest_is(length, rate):
    try:
        found = base_shapes(length, rate)
    except InputError as error:
        length = int(str(error).split()[-1])
        found = base_shapes(length, rate)
    assert found and all(
        length % shape.sent_columns == 0
        and shape.message_columns / shape.sent_columns > rate - 1e-9
        for shape in found
    )


@given(seed=st.integers(0, 10**6), size=st.integers(2, 9), is_triangular=st.booleans())
def test_any_matrix_gets_a_right_encoder(seed, size, is_triangular):
    generator = np.random.default_rng(seed)
    matrix = (generator.random((size, 2 * size)) < 0.4) | np.eye(size, 2 * size, size, bool)
    if is_triangular:
        matrix = np.tril(matrix, size)
    encoder = GallagerEncoder(matrix.astype(int))
    words = encoder.encode(np.eye(encoder.message_length, dtype=int))
    assert not (matrix @ words.T.astype(int) % 2).any() and encoder.is_linear >= is_triangular


def test_a_protograph_design_is_the_best_of_a_small_shape(cli):
    found = cli("design --channel bec --shape 2x4 --max-entry 2 --output code.yaml --json")
    assert cli("thresholds code.yaml --channel bec --json")["spinodal"] == found["spinodal"]
    kinds = [(0, 1), (1, 0), (1, 1), (0, 2), (2, 0), (1, 2), (2, 1), (2, 2)]
    for columns in combinations_with_replacement(kinds, 4):
        with suppress(ldpcstat.LdpcstatError):
            rival = ldpcstat.thresholds(ldpcstat.Protograph(np.transpose(columns)), "bec").spinodal
            assert (rival or 0) < found["spinodal"] + 1e-5 or rival > 0.5


def test_sweeps_write_their_codes(run):
    run(
        """sweeps: [{name: s, channel: bec, figures: [], protograph: {shape: 2x4, unsent: 1,
        max_edges: 9}, construct: {rate: 0.5, length: 240, effort: 0.01, against: "gallager:3,6"}},
        {name: t, channel: [bec, bsc], codes: ["gallager:3,6", "[[2, 1, 1], [1, 2, 2]]"], noise: [],
         figures: [], lift: {length: 120}},
        {name: u, channel: bsc, codes: "gallager:3,6", noise: [], figures: [],
         lift: {length: 96, decoder: gallager-a, iterations: 8, effort: 0.03}}]""",
        publish=True,
    )
    results = ldpcstat.load_results()
    small = ldpcstat.parse_code("results/codes/s_bec_2x4-with-1-unsent.yaml")
    assert small.base.sum() <= 9 and small.rate == results.protographs.rate[0] == 2 / 3
    assert (
        ldpcstat.describe("results/codes/s_bec_rate-0-5_240.qc").edges
        == results.constructions.edges[0]
    )
    assert (
        len(results.constructions.against_fers[0]) == len(results.constructions.floor_fers[0]) > 2
    )
    assert len(list(Path("results/codes").glob("t_*"))) == 2
    plain = ldpcstat.describe("results/codes/t_gallager-3-6_120.alist")
    assert plain.girth == ldpcstat.lift("gallager:3,6", 120).girth
    options = {"channel": "bsc", "decoder": "gallager-a", "iterations": 8, "effort": 0.03}
    ldpcstat.lift("gallager:3,6", 96, **options).write("tuned.qc")
    assert (
        Path("results/codes/u_gallager-3-6_bsc_96.qc").read_text() == Path("tuned.qc").read_text()
    )


@pytest.mark.parametrize(
    "ensemble", ["gallager:3,6", ldpcstat.Protograph([[3, 2, 1], [1, 1, 3]], [0])]
)
def test_a_built_code_works_where_its_file_does(ensemble, tmp_path):
    lifted = ldpcstat.lift(ensemble, 240)
    lifted.write(path := tmp_path / ("H.qc" if lifted.code.shifts else "H.alist"))
    own, read = (simulate(it, "bsc", 0.07, max_frames=64) for it in (lifted.code, path))
    assert 0 < own.ber == read.ber
    assert ldpcstat.describe(lifted.code).girth == lifted.girth
    with pytest.raises(InputError, match="is a result, not a code"):
        simulate(lifted, "bsc", 0.07)


def test_a_drawn_mn_code_is_not_taken_for_its_matrix():
    with pytest.raises(InputError, match="more than its matrix"):
        simulate(ldpcstat.sample("mn:2,3,2", 300), "bsc", 0.01)
