"""What a Python user meets: docstrings with examples, tables of results, and readable reprs."""

import dataclasses
import inspect
import re

import pytest

import ldpcstat

PUBLIC = {name: getattr(ldpcstat, name) for name in ldpcstat.__all__ if name != "__version__"}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_has_every_parameter_and_an_example(name):
    public = PUBLIC[name]
    docstring = public.__doc__ or ""
    assert ">>>" in docstring
    if inspect.isclass(public) and issubclass(public, Exception):
        return
    prose = docstring.partition("Examples\n")[0]
    parameters = [it for it in inspect.signature(public).parameters if it[0] != "_"]
    assert [it for it in parameters if not re.search(rf"\b{it}\b", prose)] == []


def test_every_result_becomes_a_data_frame():
    code, channel = "gallager:3,6", "bec"
    results = [
        ldpcstat.thresholds(code, channel),
        ldpcstat.solve(code, channel, 0.45),
        ldpcstat.evolve(code, channel, 0.4),
        ldpcstat.predict(code, channel, 2000),
        ldpcstat.simulate(code, channel, 0.4, length=120, max_frames=10),
        ldpcstat.population(code, channel, 0.3, size=1000, sweeps=100),
        ldpcstat.describe(code),
        ldpcstat.design(channel, 0.5, 6),
        ldpcstat.lift(code, 120),
    ]
    for result in results:
        frame = result.to_frame()
        assert len(frame) >= 1
        cells = frame.to_numpy().ravel()
        assert not [it for it in cells if dataclasses.is_dataclass(it) or isinstance(it, dict)]


def test_a_repr_is_one_short_line():
    finite = ldpcstat.sample("gallager:3,6", 1200)
    codes = ["gallager:3,6", "mn:2,3,3", "coupled:3,6,20,3", "[[3,3]]"]
    channels = ["bsc", "biawgn", "bilc", "bec", "rayleigh", "qam:16", "quantised:0,0.6"]
    shown = [
        *map(ldpcstat.parse_code, codes),
        *map(ldpcstat.parse_channel, channels),
        finite,
        finite.matrix,
        ldpcstat.Decoder(finite),
        ldpcstat.Encoder(finite),
        ldpcstat.GallagerEncoder(finite),
        ldpcstat.MacKayNealEncoder(ldpcstat.sample("mn:1,3,3", 60)),
    ]
    for text in map(repr, shown):
        assert len(text) < 120 and "\n" not in text and " at 0x" not in text and "array" not in text


def test_an_error_names_the_argument_in_python_and_the_flag_in_a_command(cli):
    with pytest.raises(ldpcstat.InputError, match=r"reveal=0\.05") as raised:
        ldpcstat.simulate("mn:2,3,3", "bsc", 0.01, length=120)
    assert "--" not in str(raised.value)
    line = "simulate mn:2,3,3 --channel bsc --noise 0.01 --length 120"
    assert "--reveal 0.05" in cli(line, status=2)


@pytest.mark.parametrize(
    "line",
    [
        "thresholds gallager:3,6 --channel bec",
        "predict gallager:3,6 --channel bec --length 2000",
        "design --channel bec --rate 0.5 --max-degree 6",
        "construct --channel bec --rate 0.5 --length 240 --effort 0.01 --output H.qc",
    ],
)
def test_the_bp_threshold_has_both_names_in_json(cli, line):
    printed = cli(f"{line} --json")
    assert printed["bp_threshold"] == printed["spinodal"] > 0.3
