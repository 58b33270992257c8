"""How tables are obtained: from made-up ones, in a wheel and on a server of the test's own."""

import hashlib
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from support import SAVED_AS

import ldpcstat
from ldpcstat import InputError
from ldpcstat.codes.standards.downloads import MAX_TABLE_BYTES, Home, Wheel
from ldpcstat.codes.standards.hashes import SHA256
from ldpcstat.codes.standards.tables import Table, cache_folder, table_content

CONTENT = b"4 2 3\n0 1 2 0\n0 0 -1 1\n"
HOME = Home(repository="owner/codes", commit="c0ffee", folder="tables")
TABLE = Table(HOME, "own.qc")
IN_WHEEL = Table(HOME._replace(wheel=Wheel("own-tables", "1.0", folder="inside")), "own.qc")


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setitem(SHA256, "own.qc", hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("LDPCSTAT_TABLES", raising=False)


@pytest.fixture
def without_index(tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))


@pytest.fixture
def mirror(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(server.status)
            self.send_header("Content-Length", str(server.announced or len(server.content)))
            self.end_headers()
            self.wfile.write(server.content)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.status, server.content, server.announced = [], 200, CONTENT, None
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    monkeypatch.setenv("LDPCSTAT_MIRROR", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    server.shutdown()
    server.server_close()


def make_wheel(folder, content):
    with zipfile.ZipFile(folder / "own_tables-1.0-py3-none-any.whl", "w", 8) as wheel:
        about = "own_tables-1.0.dist-info"
        wheel.writestr(
            f"{about}/METADATA", "Metadata-Version: 2.1\nName: own-tables\nVersion: 1.0\n"
        )
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
        wheel.writestr("inside/own.qc", content)
        wheel.writestr("inside/other.qc", "not asked for")


def test_a_table_is_fetched_once_with_one_line(mirror, capsys):
    assert table_content(TABLE) == table_content(TABLE) == CONTENT
    assert mirror.asked == ["/owner/codes/c0ffee/tables/own.qc"]
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("Fetching own.qc from http://127.0.0.1")
    (cache_folder() / "own.qc").write_bytes(CONTENT[:-5])
    assert table_content(TABLE) == CONTENT == (cache_folder() / "own.qc").read_bytes()


def test_many_may_fetch_at_once(mirror):
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(table_content, [TABLE] * 8)) == {CONTENT}
    assert [path.name for path in cache_folder().iterdir()] == ["own.qc"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"content": CONTENT.replace(b"2", b"1")}, "altered"),
        ({"content": CONTENT[:9], "announced": len(CONTENT)}, "broke off|cut off"),
        ({"content": bytes(2 * MAX_TABLE_BYTES)}, "past the limit"),
        ({"status": 404}, "status 404"),
    ],
)
def test_a_bad_download_is_never_used(mirror, fault, cause):
    vars(mirror).update(fault)
    with pytest.raises(InputError, match=cause):
        table_content(TABLE)
    assert not list(cache_folder().glob("*"))


def test_the_wheel_comes_before_the_repository(mirror, without_index, tmp_path):
    make_wheel(tmp_path, CONTENT)
    assert table_content(IN_WHEEL) == CONTENT and not mirror.asked
    assert [path.name for path in cache_folder().iterdir()] == ["own.qc"]


def test_a_huge_member_is_passed_over(mirror, without_index, tmp_path):
    make_wheel(tmp_path, bytes(50 * MAX_TABLE_BYTES))
    assert table_content(IN_WHEEL) == CONTENT and mirror.asked


def test_without_a_network_the_message_says_what_to_put_where(without_index):
    with pytest.raises(InputError) as raised:
        table_content(IN_WHEEL)
    for words in "tables/own.qc", "github.com/owner/codes", "c0ffee", str(cache_folder()):
        assert words in str(raised.value)


@pytest.mark.parametrize("saved", ["bom", "utf-16", "crlf", "no last newline"])
@pytest.mark.parametrize("place", ["own.qc", "clone/tables/own.qc"])
def test_the_users_folder_comes_first(mirror, write, monkeypatch, saved, place):
    write(f"mine/{place}", SAVED_AS[saved](CONTENT.decode()))
    monkeypatch.setenv("LDPCSTAT_TABLES", "mine")
    assert table_content(TABLE) == CONTENT and not mirror.asked
    write(f"mine/{place}", CONTENT + b"1")
    with pytest.raises(InputError, match=f"{place} is not the table"):
        table_content(TABLE)


def test_a_sweep_fetches_in_one_local_rule(tmp_path, cli):
    cli("init study")
    (tmp_path / "study/config/config.yaml").write_text(
        """sweeps: [{name: a, code: nr, K: [600, 5000], rate: [1/4, 8/9], rv: [0, 1],
        channel: biawgn, noise: [], figures: needed, predict: {},
        simulate: {ebn0: 1, max_frames: 32}}]"""
    )

    def snakemake(*arguments):
        command = [sys.executable, "-m", "snakemake", "--cores=2", *arguments]
        done = subprocess.run(command, cwd="study", capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    assert "rule fetch_tables" in snakemake("--dry-run") and not cache_folder().exists()
    assert snakemake().count("Fetching 5G_bg") == 2
    assert "Nothing to be done" in snakemake("--dry-run")
    results = ldpcstat.load_results("study/results")
    assert set(results.thresholds.table_sha256) == {SHA256["5G_bg1.csv"], SHA256["5G_bg2.csv"]}
    assert results.failures.reason.str.contains("cannot be decoded alone").all()
    assert set(results.failures.code) == {
        "nr:600,675,rv=1",
        "nr:600,2400,rv=1",
        "nr:5000,5625,rv=1",
    }
    row = results.simulations.set_index("code").loc["nr:600,2400"]
    alone = ldpcstat.simulate("nr:600,2400", "biawgn", ebn0=1, max_frames=32)
    assert (row.noise, row.ber, row.notes) == (alone.noise, alone.ber, " ".join(alone.notes))
    assert (tmp_path / "study/results/figures/a_needed_biawgn.png").exists()
