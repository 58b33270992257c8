"""No option of a simulation is ignored in silence, and each has the same limits everywhere."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import circulant

import ldpcstat
from ldpcstat import Decoder, InputError, LdpcstatWarning, load_results, load_vectors, simulate

SMALL = "gallager:3,6", "biawgn", 0.6, 96
COMMAND = "simulate gallager:3,6 --channel biawgn --noise 0.6 --length 96 --max-frames 20"
SWEEP = "sweeps: [{name: s, codes: %s, channel: biawgn, noise: [], figures: [], %s}]"


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--algorithm min-sum", "means min-sum:scale=0.8"),
        ("--algorithm MinSum", "means min-sum:scale=0.8"),
        ("--scale 0.5", "scale 0.5 has no effect"),
        ("--scale 0.8", "scale 0.8 has no effect"),
        ("--decoder min-sum --scale 0.8", "scale 0.8 has no effect"),
        ("--algorithm min-sum:bits=4 --scale 0.5", "scale 0.5 has no effect"),
        ("--random-words", "Random words have no effect"),
        ("--decoder min-sum:bits=4,posterior_bits=6", "posterior_bits has no effect"),
        ("--decoder min-sum:gain=3", "gain has no effect"),
    ],
)
def test_a_warning_names_what_an_option_does(cli, flags, warning):
    assert warning in cli(f"{COMMAND} {flags}")
    assert warning in " ".join(cli(f"{COMMAND} {flags} --json")["notes"])


@pytest.mark.parametrize("flags", ["", "--algorithm min-sum --scale 0.8", "--decoder min-sum"])
def test_options_that_work_get_no_warning(cli, flags):
    assert "Warning" not in cli(f"{COMMAND} {flags}")


def test_python_warns_at_the_callers_line():
    with pytest.warns(LdpcstatWarning, match="min-sum:scale=0.8") as caught:
        decoder = Decoder(ldpcstat.sample("gallager:3,6", 96), "min-sum")
    assert decoder.rule.scale == 0.8 and caught[0].filename == __file__


def test_whole_numbers_may_be_written_as_floats():
    as_floats = simulate(*SMALL[:3], 96.0, 1.0, 1e2, 1e1, 2e1)
    assert as_floats == simulate(*SMALL, 1, 100, 10, 20)
    assert len(ldpcstat.evolve(*SMALL[:3], 2.0).error_probability) == 3
    for wrong in {"max_frames": 2.5}, {"max_errors": 0}, {"iterations": "ten"}:
        with pytest.raises(InputError, match=next(iter(wrong))):
            simulate(*SMALL, **wrong)


def test_a_config_takes_what_python_takes(run, plan):
    block = "simulate: {noise: 0.6, length: 96, max_frames: 20, %s}"
    keys = "max_errors: unlimited, algorithm: min-sum, scale: 0.005"
    run(SWEEP % ("'gallager:3,6'", f"{block % keys}, evolve: {{noise: 0.6, target: 0.495}}"))
    alone = simulate(*SMALL, max_frames=20, max_errors=None, algorithm="min-sum", scale=0.005)
    assert load_results().simulations.ber.item() == alone.ber
    for key in "scale: 0", "scale: 1.01", "max_errors: 0":
        with pytest.raises(InputError, match=key.partition(":")[0]):
            plan(SWEEP % ("'gallager:3,6'", block % key))


def test_a_sweep_keeps_the_warning_on_bits_of_degree_one(run):
    code, decoder = "[[1, 2, 2, 0], [0, 1, 2, 1]]", "min-sum:bits=4"
    block = f"simulate: {{noise: 0.6, length: 200, max_frames: 20, decoder: '{decoder}'}}"
    run(SWEEP % (f"'{code}'", block), publish=True)
    notes = simulate(code, "biawgn", 0.6, 200, max_frames=20, decoder=decoder).notes
    assert load_results().simulations.notes.item() == " ".join(notes)
    assert "Bits of degree 1" in Path("results/tables/s_simulations.md").read_text()


def test_a_square_matrix_has_its_true_rate(run, cli, write):
    """The difference-set code (21,11), from the projective plane of order 4."""
    plane = circulant(np.isin(np.arange(21), (0, 1, 4, 14, 16)).astype(int))
    ldpcstat.convert(plane, "H.alist")
    found = cli("simulate H.alist --channel biawgn --ebn0 4 --max-frames 20000 --json")
    assert found["noise"] == pytest.approx(21 / 22 / 10**0.4) and 0.004 < found["fer"] < 0.008
    assert "rate" in cli("evolve H.alist --channel biawgn --ebn0 4", status=2)
    run(SWEEP % ("H.alist", "simulate: {ebn0: 4, max_frames: 20000}"), publish=True)
    assert load_results().simulations.fer.item() == found["fer"]


def test_ebn0_is_at_the_true_rate_of_a_given_matrix_and_each_command_names_its_rate(cli):
    ldpcstat.convert(ldpcstat.sample("gallager:4,8", 400), "H.alist")  # its rows add up to zero
    for command in "simulate", "predict":
        line = f"{command} H.alist --channel biawgn --ebn0 2"
        found, text = cli(f"{line} --json"), cli(line)
        assert (found["rate"], found["rate_kind"]) == (201 / 400, "true rate")
        assert found["noise"] == pytest.approx(200 / 201 / 10**0.2)
        assert "true rate 0.5025" in text and "is the design rate" not in text
    assert "2 dB at the design rate 0.5)" in cli("evolve H.alist --channel biawgn --ebn0 2")
    assert simulate("H.alist", "biawgn", ebn0=2, length=96).rate_kind == "design rate"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["npz", "mat", "json", "csv", "txt"])
def test_vectors_read_back_and_say_what_they_are_about(tmp_path, ending):
    path, decoder = tmp_path / f"v.{ending}", "min-sum:bits=4"
    simulate(*SMALL, max_frames=5, decoder=decoder, vectors=path, random_words=True)
    stored = load_vectors(path)
    again = Decoder(ldpcstat.sample("gallager:3,6", 96), decoder=decoder).decode(stored["inputs"])
    assert (again.posteriors == stored["posteriors"]).all() and stored["words"].any()
    assert (again.iterations == stored["iterations"]).all()
    path.write_bytes(b"neither this nor that")
    with pytest.raises(InputError, match=r"not a (file of test vectors|number)"):
        load_vectors(path)


def test_vectors_of_erasures_are_strict_json(tmp_path):
    simulate("gallager:3,6", "bec", 0.3, 96, max_frames=2, vectors=tmp_path / "v.json")
    stored = json.loads((tmp_path / "v.json").read_text(), parse_constant=pytest.fail)
    assert stored["about"]["version"] == ldpcstat.__version__ and max(stored["inputs"][0]) > 1e29
