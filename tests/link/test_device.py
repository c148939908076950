import os
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from ctg_edge.emulator.line import Line
from ctg_edge.errors import InputError
from ctg_edge.link import device
from ctg_edge.link.device import Finder, open_port, rival


def plug(monkeypatch, *ports):
    """No USB adapter is at hand, so pyserial's listing is replaced."""
    listing = [
        SimpleNamespace(device=path, vid=0x0403, pid=0x6001, serial_number=serial, location=location)
        for path, serial, location in ports
    ]
    monkeypatch.setattr(device, "comports", lambda: listing)


@pytest.mark.parametrize(
    ("serial", "returned", "expected"),
    [
        ("A1", [("usb1", "A1", "1-2")], "usb1"),
        ("A1", [("usb0", "B2", "1-1"), ("usb1", "A1", "1-2")], "usb1"),
        ("A1", [("usb1", "B2", "1-1")], "usb0"),
        (None, [("usb1", None, "1-1")], "usb1"),
        (None, [("usb1", None, "1-2")], "usb0"),
        ("A1", [("usb1", "A1", "1-2"), ("usb2", "A1", "1-3")], "usb0"),
    ],
    ids=["same serial", "name taken", "another adapter", "same socket", "another socket", "cloned serials"],
)
def test_only_the_same_adapter_is_followed_to_a_new_name(monkeypatch, tmp_path, serial, returned, expected):
    finder = Finder(str(tmp_path / "usb0"))
    plug(monkeypatch, (str(tmp_path / "usb0"), serial, "1-1"))
    finder.remember(finder.find())
    plug(monkeypatch, *((str(tmp_path / name), *rest) for name, *rest in returned))
    assert finder.find() == str(tmp_path / expected)


def test_a_listing_that_fails_leaves_the_configured_name(monkeypatch):
    finder = Finder("usb0")
    plug(monkeypatch, (os.path.realpath("usb0"), "A1", "1-1"))
    finder.remember("usb0")
    monkeypatch.setattr(device, "comports", lambda: int(None, 16))
    assert finder.find() == "usb0"


def test_a_glob_must_match_one_port(tmp_path):
    finder = Finder(f"{tmp_path}/tty*")
    (tmp_path / "ttyA").touch()
    assert finder.find() == f"{tmp_path}/ttyA"
    (tmp_path / "ttyB").touch()
    with pytest.raises(InputError, match="several ports"):
        finder.find()


@pytest.mark.parametrize(("name", "words"), [("absent", "No such port"), ("file", "not a serial port"), (".", "not a")])
def test_what_will_not_open_is_explained(tmp_path, name, words):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=words):
        open_port(str(tmp_path / name), 1200)


def test_the_holder_of_a_port_is_named():
    hold = "import serial, sys; port = serial.Serial(sys.argv[1], exclusive=True); print(flush=True); sys.stdin.read()"
    with closing(Line()) as line:
        assert rival(line.path) is None
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([sys.executable, "-c", hold, line.path], **pipes) as holder:
            holder.stdout.readline()
            with pytest.raises(InputError, match=rf"in use by python.* \(process {holder.pid}\)"):
                open_port(line.path, 1200)
