"""`encode` and `decode` on files that NumPy and SciPy write and read."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import ldpcstat
from ldpcstat.decoding import files

CODE = "H.alist --punctured 0-2"
FRAMES = 11


@pytest.fixture
def frames(write, monkeypatch):
    """Messages, sent bits and whole LLRs, which take three batches."""
    monkeypatch.setattr(files, "batch_size", lambda length: 4)
    code = ldpcstat.sample("gallager:3,5", 60, seed=1)
    code.write_alist("H.alist")
    encoder = ldpcstat.Encoder(ldpcstat.parse_code("H.alist", punctured="0-2"))
    generator = np.random.default_rng(0)
    messages = generator.integers(0, 2, (FRAMES, encoder.message_length))
    sent = encoder.encode(messages)
    llrs = (1 - 2.0 * sent) * generator.integers(5, 9, sent.shape)
    llrs[:, 20] *= -0.5
    return messages, sent, np.rint(llrs)


def as_text(values, separator=" ", number="{:g}"):
    return "".join(separator.join(map(number.format, row)) + "\n" for row in values)


INPUTS = {
    "rows.npy": np.save,
    "columns.npy": lambda path, values: np.save(path, values.T.copy()),
    "fortran.npy": lambda path, values: np.save(path, np.asfortranarray(values, ">f4")),
    "flat.npy": lambda path, values: np.save(path, values.ravel().astype(np.int8)),
    "rows.mat": lambda path, values: savemat(path, {"snr": 2.0, "x": values, "note": "words"}),
    "columns.mat": lambda path, values: savemat(path, {"x": values.T}, do_compression=True),
    "rows.txt": np.savetxt,
    "flat.txt": lambda path, values: np.savetxt(path, values.ravel()),
    "packed.txt.gz": np.savetxt,
    "windows.csv": lambda path, values: Path(path).write_text(
        "My frames\n\n" + as_text(values, ";"), encoding="utf-16", newline="\r\n"
    ),
    "raw.f32": lambda path, values: values.astype("<f4").tofile(path),
    "raw.i8": lambda path, values: values.astype("i1").tofile(path),
}
OUTPUTS = {
    "out.npy": np.load,
    "out.mat": lambda path: next(v for name, v in loadmat(path).items() if name[0] != "_"),
    "out.txt": np.loadtxt,
    "out.csv": lambda path: np.loadtxt(path, delimiter=","),
    "out.f32": lambda path: np.fromfile(path, "<f4").reshape(FRAMES, -1),
    "out.i8": lambda path: np.fromfile(path, "i1").reshape(FRAMES, -1),
}


@pytest.mark.parametrize("name", INPUTS)
def test_every_input_gives_the_same_frames(cli, frames, name):
    messages, sent, llrs = frames
    for verb, given, expected in ("encode", messages, sent), ("decode", llrs, messages):
        INPUTS[name](name, given)
        for output in "out.npy", "out.mat":
            assert cli(f"{verb} {CODE} {name} --output {output} --json")["frames"] == FRAMES
            written = OUTPUTS[output](output)
            assert np.array_equal(written.T if "columns" in name else written, expected)


@pytest.mark.parametrize("name", OUTPUTS)
def test_every_output_holds_what_python_gives(cli, frames, name):
    messages, _, llrs = frames
    np.save("in.npy", llrs)
    assert "Every frame converged" in cli(f"decode {CODE} in.npy --output {name}")
    assert np.array_equal(OUTPUTS[name](name), messages)
    flags = "--decoder min-sum:bits=6 --schedule layered --write soft"
    cli(f"decode {CODE} in.npy --output {name} {flags}")
    code = ldpcstat.parse_code("H.alist", punctured="0-2")
    found = ldpcstat.Decoder(code, decoder="min-sum:bits=6", schedule="layered").decode(llrs)
    assert np.array_equal(OUTPUTS[name](name), found.posteriors.clip(-127, 127))


def test_batch_dimensions_stay_and_failed_frames_are_named(cli, frames):
    messages, _, llrs = frames
    llrs[[1, 9]] = 0
    np.save("in.npy", llrs[:10].reshape(2, 5, -1))
    assert "did not converge: 1,9 " in cli(f"decode {CODE} in.npy --output out.npy")
    assert np.array_equal(np.load("out.npy")[1, 2], messages[7])
    cli(f"decode {CODE} in.npy --output out.txt --write converged")
    assert np.flatnonzero(np.loadtxt("out.txt") == 0).tolist() == [1, 9]


def test_a_raw_file_holds_sent_bits_even_if_it_is_as_long_as_all_columns(write):
    code = ldpcstat.parse_code("[[1,1,0,0],[0,0,1,1]]", entries="bits", punctured="1,3")
    np.float32([2, 2, -2, -2]).tofile("in.f32")
    ldpcstat.decode_file(code, "in.f32", "out.npy")
    assert np.load("out.npy").tolist() == [[0, 0], [1, 1]]


@pytest.mark.parametrize("syndromes", ["s.npy", "s.bin", "s.txt", "s.mat"])
def test_keys_are_reconciled(cli, frames, syndromes):
    keys = np.random.default_rng(1).integers(0, 2, (FRAMES, 60))
    np.save("keys.npy", keys)
    np.save("llrs.npy", 3 - 6.0 * (keys ^ np.eye(FRAMES, 60, dtype=int)))
    cli(f"encode H.alist keys.npy --syndrome --output {syndromes}")
    cli(f"decode H.alist llrs.npy --syndrome {syndromes} --write bits --output out.npy")
    assert np.array_equal(np.load("out.npy"), keys)
    np.save("llrs.npy", np.load("llrs.npy")[:5])
    said = cli(f"decode H.alist llrs.npy --syndrome {syndromes} --output out.npy", status=2)
    assert "11 syndromes" in said and "5 frames" in said


def test_the_opposite_sign_is_named_once_and_only_if_no_frame_converges(cli, frames):
    *_, llrs = frames
    np.save("in.npy", -llrs)
    assert cli(f"decode {CODE} in.npy --output out.npy").count("opposite sign") == 1
    with pytest.warns(ldpcstat.LdpcstatWarning, match="opposite sign") as caught:
        ldpcstat.decode_file(ldpcstat.parse_code("H.alist", punctured="0-2"), "in.npy", "out.npy")
    assert len(caught) == 1
    np.save("in.npy", np.vstack([-llrs, llrs[:1]]))
    assert "opposite sign" not in cli(f"decode {CODE} in.npy --output out.npy")


def with_a_late_nan(llrs):
    llrs[9, 5] = np.nan
    return llrs


@pytest.mark.parametrize(
    ("name", "save", "cause"),
    [
        ("in.npy", lambda path, llrs: np.save(path, llrs < 0), "no sign"),
        ("in.mat", lambda path, llrs: savemat(path, {"x": np.uint8(llrs < 0)}), "no sign"),
        ("in.txt", lambda path, llrs: np.savetxt(path, llrs < 0), "look like bits"),
        ("in.npy", lambda path, llrs: np.save(path, with_a_late_nan(llrs)), "frame 9, value 5"),
        ("in.txt", lambda path, llrs: np.savetxt(path, with_a_late_nan(llrs)), "line 10, value 6"),
        ("in.npy", lambda path, llrs: np.save(path, llrs[:, 1:]), "57 LLRs"),
        ("in.npy", lambda path, llrs: np.save(path, llrs * 1j), "real numbers"),
        ("in.f32", lambda path, llrs: np.float32(llrs).ravel()[1:].tofile(path), "leaves 56"),
        ("in.bin", lambda path, llrs: llrs.tofile(path), "--input-type"),
        ("in.mat", lambda path, llrs: savemat(path, {"x": llrs, "y": llrs}), "--variable"),
        ("in.txt", lambda path, llrs: Path(path).write_text(as_text(llrs) + "1 2"), "line 12"),
        ("in.txt", lambda path, llrs: Path(path).touch(), "no numbers"),
        ("in.npy", lambda path, llrs: None, "no such file"),
    ],
)
def test_bad_input_is_refused_and_the_old_output_stays(cli, frames, name, save, cause):
    save(name, frames[2])
    Path("out.txt").write_text("old")
    said = cli(f"decode {CODE} {name} --output out.txt", status=2)
    assert name in said and cause in said
    assert Path("out.txt").read_text() == "old"


@pytest.mark.parametrize("name", ["rows.npy", "rows.mat", "columns.mat", "packed.txt.gz"])
def test_a_truncated_file_is_refused(cli, frames, name):
    INPUTS[name](name, frames[2])
    whole = Path(name).read_bytes()
    for kept in 20, 140, len(whole) - 9:
        Path(name).write_bytes(whole[:kept])
        assert "truncated" in cli(f"decode {CODE} {name} --output out.npy", status=2)


def test_an_output_never_replaces_an_input_and_never_stays_half_written(cli, frames, monkeypatch):
    np.save("in.npy", frames[2])
    assert "also the input" in cli(f"decode {CODE} in.npy --output ./in.npy", status=2)

    def interrupt(message):
        if "frame 8" in message:
            raise KeyboardInterrupt

    monkeypatch.setattr(files.progress, "report", interrupt)
    with pytest.raises(KeyboardInterrupt):
        ldpcstat.decode_file(ldpcstat.parse_code("H.alist", punctured="0-2"), "in.npy", "out.npy")
    assert sorted(path.name for path in Path().iterdir()) == ["H.alist", "in.npy"]
