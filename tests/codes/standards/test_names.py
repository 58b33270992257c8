"""Names, and the listed codes. WiMAX and DVB-S2 are in no wheel, so their tables are made up."""

import hashlib
import os
import re

import numpy as np
import pytest
from support import DATA, staircase_code

import ldpcstat
from ldpcstat import Encoder, InputError, parse_code
from ldpcstat.codes.formats.alist import alist_text
from ldpcstat.codes.standards import read_standard
from ldpcstat.codes.standards.hashes import SHA256


@pytest.fixture
def own_table(tmp_path, monkeypatch):
    def put(name, text):
        table = read_standard(name).table.name
        (tmp_path / table).write_text(text)
        monkeypatch.setenv("LDPCSTAT_TABLES", str(tmp_path))
        monkeypatch.setitem(SHA256, table, hashlib.sha256(text.encode()).hexdigest())

    return put


def test_every_listed_code_has_a_pinned_table(cli):
    codes = cli("codes --json")["codes"]
    assert len(codes) == 12 + 19 * 6 + 21
    assert {code["table"] for code in codes} == SHA256.keys() - {"5G_bg1.csv", "5G_bg2.csv"}
    assert all(read_standard(code["name"]).name == code["name"] for code in codes)
    assert all(f"{family}:" in cli("codes") for family in ("nr", "wifi", "wimax", "dvb-s2"))


@pytest.mark.parametrize("family", ["wifi", "wimax", "dvb-s2"])
def test_a_code_has_its_standards_dimension(family):
    """Of the wheel's twelve Wi-Fi tables it takes two, unless LDPCSTAT_TABLES has them all."""
    listed = ldpcstat.standard_codes(family)
    if not os.environ.get("LDPCSTAT_TABLES"):
        listed = listed[::11] if family == "wifi" else pytest.skip("LDPCSTAT_TABLES is not set")
    for code in listed:
        matrix = ldpcstat.sample(code.name).matrix
        encoder = Encoder(matrix)  # this finds the dimension from the matrix alone
        assert encoder.length == code.length
        assert np.array_equal(encoder.message_positions, np.arange(code.dimension))
        assert not len(encoder._solver._dense_columns) or encoder._solver._inverse is None  # linear


@pytest.mark.parametrize(("label", "rule"), [("3/4B", "floor"), ("2/3A", "mod")])
def test_wimax_scales_its_longest_code(own_table, write, label, rule):
    text = alist_text(staircase_code(96, top=0, middle=80))
    own_table(f"wimax:576,{label}", text)
    printed = parse_code(write("printed.alist", text), lifting=96).shifts.tables
    shifts = parse_code(f"wimax:672,{label}").shifts
    expected = printed * 28 // 96 if rule == "floor" else printed % 28
    assert np.array_equal(shifts.tables, np.where(printed < 0, -1, expected))
    assert np.array_equal(parse_code(f"wimax:2304,{label}").shifts.tables, printed)


def test_a_short_frame_has_its_true_rate(own_table):
    path = DATA / "forms" / "more" / "addresses-counted.c"
    rows = [re.findall(r"\d+", line) for line in path.read_text().splitlines()[1:-1]]
    own_table("dvb-s2:16200,1/2", "\n".join(",".join(row[1 : 1 + int(row[0])]) for row in rows))
    run = ldpcstat.simulate("DVB-S2: 16200, 0.5", "biawgn", ebn0=3, max_frames=2)
    assert (run.code, run.rate, run.message_bits) == ("dvb-s2:16200,1/2", 4 / 9, 7200)
    assert Encoder("dvb-s2:16200,1/2").encode(np.ones(7200)).shape == (16200,)


@pytest.mark.parametrize(
    ("name", "nearest"),
    [
        ("wifi:1000,1/2", "wifi:648,1/2 and wifi:1296,1/2"),
        ("wifi:648,0.7", "wifi:648,2/3 and wifi:648,3/4"),
        ("wimax:600,3/4B", "wimax:576,3/4B and wimax:672,3/4B"),
        ("wimax:576,2/3", "wimax:576,2/3A and wimax:576,2/3B"),
        ("dvb-s2:16200,9/10", "dvb-s2:16200,8/9"),
        ("nr:9000,18000", "nr:8448,18000"),
        ("nr:5000,25000", "nr:3840,25000 and nr:5000,25000,bg=1"),
        ("nr:500,1001,qm=4", "nr:500,1000,qm=4 and nr:500,1004,qm=4"),
    ],
)
def test_a_name_that_does_not_exist_gets_the_nearest(name, nearest):
    with pytest.raises(InputError, match=f"The nearest: {nearest}$"):
        parse_code(name)
    assert all(read_standard(other).name == other for other in nearest.split(" and "))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("describe nr:500", "write nr:K,E"),
        ("describe nr:500,1000,2", "write nr:K,E"),
        ("describe nr:500,1000,rv=4", "0, 1, 2 or 3"),
        ("describe nr:500,1000,vr=1", "unknown setting"),
        ("describe nr:0,10", "at least 1"),
        ("describe nr:500,99999999999", "limited to"),
        ("describe wifi:648,1/0", "write wifi:N,RATE"),
        ("describe wify:648,1/2", "Did you mean 'wifi'"),
        ("describe wifi:648,1/2 --punctured 0", "ldpcstat convert"),
        ("describe nr:500,1000 --punctured-share 0.1", "lower E"),
        ("simulate wifi:648,1/2 --length 1296 --channel bec --noise 0.1", "one matrix"),
        ("predict nr:500,1000 --length 4000 --channel bec", "one matrix"),
        ("simulate nr:50,900 --decoder gallager-b --channel bsc --noise 0.1", "gallager-a"),
        ("codes lte", "unknown family"),
    ],
)
def test_a_wrong_name_or_option_is_refused(cli, line, cause):
    assert cause in cli(line, status=2)


def test_a_name_gives_what_its_file_gives(cli):
    cli("convert wifi:648,1/2 --output H.qc")
    decoding = "--channel biawgn --ebn0 1.5 --schedule layered --json"
    by_name, by_file = (cli(f"simulate {code} {decoding}") for code in ("wifi:648,1/2", "H.qc"))
    assert by_name["half_errors"] == by_file["half_errors"] > 0
    assert "order" in cli("convert nr:100,300,rv=3 --output H.alist")
