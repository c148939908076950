"""The routes for stored cases and the clock: who may use them, what they give, and what goes on record."""

import errno
import io
import json
import os
import tempfile
import zipfile
from pathlib import Path

import pytest

from ctg_edge import system_clock
from ctg_edge.cli import main
from ctg_edge.domain.state import Remark
from ctg_edge.screen import usb
from ctg_edge.screen.pin import Guesses
from tests.store.filling import record, second

PIN = {"X-PIN": "2468"}
GUARDED = [
    *((f"/api/cases{rest}", None) for rest in ("", "/one/trace", "/one/record", "/one/report.pdf", "/one/export.csv")),
    ("/api/cases/one/report.pdf/usb", b""),
    ("/api/clock", None),
    ("/api/clock", b'{"zone": "UTC"}'),
]


@pytest.fixture(autouse=True)
def stored(tmp_path):
    record(tmp_path, range(600), [Remark(30, "note", "Epidural")], end_s=600)


@pytest.fixture
def stick(tmp_path):
    """A folder on another device, as a mounted stick is."""
    if not Path("/dev/shm").is_dir() or Path("/dev/shm").stat().st_dev == tmp_path.stat().st_dev:
        pytest.skip("needs /dev/shm on a device of its own")
    (tmp_path / "usb/left-behind").mkdir(parents=True)
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        (tmp_path / "usb/sda1").symlink_to(folder)
        yield tmp_path / "usb/sda1"


def on_record(tmp_path):
    return [json.loads(line) for line in (tmp_path / "access.jsonl").read_text().splitlines()]


def test_the_list_the_review_and_the_pdf_are_each_put_on_record(stage, tmp_path, capsys):
    main(["cases", "--json", "--data-dir", str(tmp_path)])
    assert stage.client.get("/api/cases") == [json.loads(capsys.readouterr().out)]
    assert stage.client.get("/api/cases/one/trace?from_s=7&to_s=8")["fhr1"] == list(second(7).fhr1.bpm)
    assert [remark["text"] for remark in stage.client.get("/api/cases/one/record")["remarks"]] == ["Epidural"]
    reply = stage.client.request("/api/cases/one/report.pdf")
    assert reply.headers["Content-Type"] == "application/pdf" and reply.body.startswith(b"%PDF")
    looks = [(line["from"], line["act"], line.get("case")) for line in on_record(tmp_path)]
    assert looks == [("box", "list", None), *[("box", "review", "one")] * 2, ("box", "download", "one")]


def test_a_span_of_wfdb_comes_as_a_zip(stage):
    reply = stage.client.request("/api/cases/one/export.zip?from_s=100&to_s=160&anonymous=true")
    with zipfile.ZipFile(io.BytesIO(reply.body)) as archive:
        assert archive.namelist() == ["anonymous.dat", "anonymous.hea"]
        assert archive.read("anonymous.hea").startswith(b"anonymous 4 4 240\n")


def test_what_is_not_there_is_refused_clearly(stage, tmp_path):
    for path, status in {"two/report.pdf": 404, "one/report.doc": 404, "one/report.pdf?from_s=600": 400}.items():
        assert stage.client.request(f"/api/cases/{path}").status == status
    (tmp_path / "record.sqlite").write_bytes(b"spoiled" * 1000)
    assert stage.client.request("/api/cases")[::2] == (503, b"the stored cases cannot be read")


def test_the_pin_guards_the_new_routes_and_not_the_released_ones(make_stage):
    client = make_stage(pin="2468").client
    assert [client.request(path, body).status for path, body in GUARDED] == [401] * len(GUARDED)
    assert client.request("/api/cases", headers=PIN).status == 200
    assert all(client.request(f"/api/{path}").status == 200 for path in ("state", "trace", "record", "setup"))
    assert client.command("pause_audio") == 200
    assert b"2468" not in client.request("/api/setup").body


def test_a_view_token_opens_past_cases_only_with_the_pin(make_stage):
    viewer = {"Authorization": "Bearer view-token"}
    client = make_stage(view_token="view-token").client
    assert [client.request(path, body, viewer).status for path, body in GUARDED] == [403] * len(GUARDED)
    client = make_stage(view_token="view-token", pin="2468").client
    assert client.request("/api/cases", headers=viewer | PIN).status == 200
    assert client.request("/api/cases/one/report.pdf/usb", b"", viewer | PIN).status == 403


def test_wrong_pins_from_the_network_shut_out_the_network_and_not_the_bedside(make_stage, tmp_path):
    client = make_stage(view_token="view-token", pin="2468").client
    afar = {"Authorization": "Bearer view-token", "X-Forwarded-For": "ward"}
    assert [client.request("/api/cases", headers=afar | {"X-PIN": "0000"}).status for _ in range(3)] == [401] * 3
    shut = client.request("/api/cases", headers=afar | PIN)
    assert shut.status == 429 and 0 < int(shut.headers["Retry-After"]) <= 10
    assert client.request("/api/cases", headers=PIN).status == 200
    assert [line["act"] for line in on_record(tmp_path)] == ["wrong_pin"] * 3 + ["list"]


def test_the_wait_doubles_up_to_a_quarter_of_an_hour_and_a_right_pin_ends_it():
    guesses, now, waits_s = Guesses(), 0, []
    for right in [False] * 11 + [True, False]:
        guesses.count(right, now)
        waits_s.append(guesses.wait_s(now))
        now += waits_s[-1]
    assert waits_s == [0, 0, 10, 20, 40, 80, 160, 320, 640, 900, 900, 0, 0]


def test_a_card_that_cannot_take_the_log_does_not_keep_a_case_from_being_read(stage, tmp_path, caplog):
    (tmp_path / "access.jsonl").mkdir()
    with caplog.at_level("INFO"):
        assert stage.client.get("/api/cases")
    assert '"act": "list"' in caplog.text and "cannot be written" in caplog.text


def test_saving_on_a_stick_never_replaces_a_file(make_stage, stick):
    (stick / "one.csv").write_text("older")
    reply = make_stage(usb_dir=str(stick.parent)).client.request("/api/cases/one/export.csv/usb", b"")
    assert json.loads(reply.body) == {"saved": "one-2.csv"}
    assert (stick / "one.csv").read_text() == "older"
    assert len((stick / "one-2.csv").read_text().splitlines()) == 1 + 4 * 600


@pytest.mark.parametrize(("number", "words"), [(errno.ENOSPC, "is full"), (errno.EIO, "was pulled out")])
def test_a_stick_that_fills_or_is_pulled_says_so_and_keeps_no_half_file(stick, monkeypatch, number, words):
    def fail(_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(usb.StickError, match=words):
        usb.save(stick, "one.pdf", b"content")
    assert not list(stick.iterdir())


def test_a_folder_that_a_stick_left_behind_is_no_stick(stick):
    assert usb.find_stick(stick.parent) == stick
    stick.unlink()
    stick.mkdir()
    with pytest.raises(usb.StickError, match="was pulled out"):
        usb.save(stick, "one.pdf", b"content")
    with pytest.raises(usb.StickError, match="no USB stick"):
        usb.find_stick(stick.parent)


def test_the_clock_is_set_in_the_given_zone_and_only_by_its_own_route(stage, monkeypatch):
    asked = []
    monkeypatch.setattr(system_clock, "set_clock", lambda *setting: asked.append(setting))
    for bad in ({"zone": "Mars/Olympus"}, {"local_time": "1999-01-01T00:00:00"}, {"local_time": "2027-02-30T00:00:00"}):
        assert stage.client.request("/api/clock", json.dumps(bad)).status == 400
    assert stage.client.command("clock_set", shift_s=5) == 400
    assert not asked and not stage.commands
    setting = {"local_time": "2027-01-15T09:00:00", "zone": "Europe/Paris"}
    assert stage.client.request("/api/clock", json.dumps(setting)).status == 200
    assert asked == [(1_800_000_000, "Europe/Paris")]
