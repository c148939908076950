"""`ctg-train fetch`, against a server on the loopback address. No test here names another."""

import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest

from ctg_training import download, sources
from ctg_training.cli import main

FILES = {"1001.dat": bytes(range(256)) * 40, "1001.hea": b"header", "more/a b.txt": b"nested"}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, unquote(self.path[1:])
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) if server.takes_ranges else 0
        server.asked.append((name, start))
        server.times.setdefault(name, []).append(time.monotonic())
        if refusals := server.refusals.get(name):
            status, headers = refusals.pop(0)
            self.send_response_only(status)
            for header in headers.items():
                self.send_header(*header)
            return self.end_headers()
        if name not in server.files:
            return self.send_error(404)
        if start and start >= len(server.files[name]):
            return self.send_error(416)
        body = server.files[name][start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: server.cut_at])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        listing = "".join(f"{hashlib.sha256(body).hexdigest()} {name}\n" for name, body in FILES.items())
        server.files = FILES | {"SHA256SUMS.txt": listing.encode()}
        server.asked, server.cut_at, server.takes_ranges = [], None, True
        server.refusals, server.times = {}, {}
        url = f"http://127.0.0.1:{server.server_port}/"
        server.fetch = lambda *words: main(["fetch", *words, "--url", url, "--data", str(tmp_path)])
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def held(root):
    folder = root / "ctu-uhb"
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_second_run_fetches_only_what_is_damaged(server, tmp_path):
    assert (server.fetch(), held(tmp_path)) == (0, FILES)
    (tmp_path / "ctu-uhb/1001.hea").write_bytes(b"HEADER")
    server.asked.clear()
    assert (server.fetch(), held(tmp_path)) == (0, FILES)
    assert server.asked == [("SHA256SUMS.txt", 0), ("1001.hea", 0)]


def test_a_broken_download_is_taken_up_within_a_run_and_by_the_next(server, tmp_path, capsys):
    server.cut_at = 2000
    assert server.fetch() == 2
    assert "1001.dat: the connection closed early" in capsys.readouterr().err
    assert "1001.dat" not in held(tmp_path)
    assert (server.fetch(), held(tmp_path)) == (0, FILES)
    assert [start for name, start in server.asked if name == "1001.dat"] == [0, 2000, 4000, 6000, 8000, 10000]


@pytest.mark.parametrize("takes_ranges", [True, False])
@pytest.mark.parametrize("partial", [FILES["1001.dat"][:99], FILES["1001.dat"], b"wrong", b"long" * 9000], ids=len)
def test_whatever_an_earlier_run_left_the_file_comes_out_right(server, tmp_path, partial, takes_ranges):
    server.takes_ranges = takes_ranges
    (tmp_path / "ctu-uhb").mkdir()
    (tmp_path / "ctu-uhb/1001.dat.part").write_bytes(partial)
    assert (server.fetch(), held(tmp_path)) == (0, FILES)


@pytest.mark.parametrize(
    ("name", "body", "cause"),
    [
        ("1001.hea", b"altered", "1001.hea: its checksum is wrong"),
        ("1001.hea", None, "1001.hea: HTTP 404"),
        ("SHA256SUMS.txt", None, "SHA256SUMS.txt: HTTP 404"),
        ("SHA256SUMS.txt", b"<html>Please sign in</html>", "line 1 is not a checksum"),
        ("SHA256SUMS.txt", b"0" * 64 + b" ../1001.hea", "within the folder"),
        ("SHA256SUMS.txt", b"", "lists no files"),
    ],
)
def test_a_bad_server_exits_2_with_the_cause(server, tmp_path, capsys, name, body, cause):
    server.files = {key: value for key, value in (server.files | {name: body}).items() if value is not None}
    assert server.fetch() == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.rglob("1001.hea*"))


NOON = "Mon, 01 Jan 2001 12:00:0{} GMT"


@pytest.mark.parametrize(
    ("name", "refusals", "waits_s"),
    [
        ("1001.hea", [(429, {"Retry-After": "1"})], [1]),
        ("SHA256SUMS.txt", [(503, {"Retry-After": NOON.format(1), "Date": NOON.format(0)})], [1]),
        ("1001.hea", [(503, {}), (429, {"Retry-After": "soon"})] * 2 + [(502, {})], [0.02, 0.04, 0.08, 0.16, 0.32]),
    ],
    ids=["seconds", "a date", "unsaid"],
)
def test_a_busy_server_is_given_the_time_that_it_asks_for(server, tmp_path, monkeypatch, name, refusals, waits_s):
    monkeypatch.setattr(download, "FIRST_WAIT_S", 0.02)
    server.refusals[name] = list(refusals)
    assert (server.fetch(), held(tmp_path)) == (0, FILES)
    times = server.times[name]
    assert all(after - before >= wait_s for before, after, wait_s in zip(times[:-1], times[1:], waits_s, strict=True))


@pytest.mark.parametrize(
    ("asked", "cause", "requests"), [("0", "HTTP 429", download.BUSY_ATTEMPTS), ("7200", "a wait of 120 min", 1)]
)
def test_a_server_that_stays_busy_ends_the_run(server, capsys, asked, cause, requests):
    server.refusals["1001.hea"] = [(429, {"Retry-After": asked})] * 20
    assert server.fetch() == 2
    assert cause in capsys.readouterr().err.splitlines()[-1] and len(server.times["1001.hea"]) == requests


def test_fhrma_is_checked_by_its_samples_whatever_its_start_time(server, tmp_path, data):
    rows = [line.split("\t") for line in sources.FHRMA_FILES.read_text().splitlines()]
    server.files = {there: b"time" + (data / here).read_bytes()[4:] for _, here, there in rows}
    assert server.fetch("fhrma") == 0
    for folder in ("labours", "morphology", "false-signal"):
        assert {path.name for path in (tmp_path / folder).iterdir()} == {p.name for p in (data / folder).glob("*.fhr*")}
