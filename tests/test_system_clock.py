"""The runtime's request and the box's real script, joined by a socket as systemd joins them.

`timedatectl` is a stand-in, so the machine's own clock is never set.
"""

import os
import socket
import subprocess
import threading
import time
from types import SimpleNamespace

import pytest

from ctg_edge import system_clock
from ctg_edge.errors import InputError
from ctg_edge.system_clock import can_set_clock, set_clock, zone_name
from tests.device.scratch_system import DEVICE

SCRIPT = DEVICE / "system/usr/local/lib/ctg-edge/set-clock"
NOON = 1_800_014_400


@pytest.fixture
def box(tmp_path, monkeypatch):
    stand_in = tmp_path / "timedatectl"
    stand_in.write_text(f'#!/bin/sh\necho "$@" >>{tmp_path}/asked\n')
    stand_in.chmod(0o755)
    monkeypatch.setattr(system_clock, "SOCKET", tmp_path / "s")

    def serve_once():
        with listener.accept()[0] as client:
            subprocess.run([SCRIPT, tmp_path], stdin=client, stdout=client, stderr=client)

    def request(unix, zone):
        service = threading.Thread(target=serve_once)
        service.start()
        try:
            set_clock(unix, zone)
        finally:
            service.join()

    with monkeypatch.context() as environment, socket.socket(socket.AF_UNIX) as listener:
        environment.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
        environment.setenv("TZ", "UTC")
        listener.bind(str(system_clock.SOCKET))
        listener.listen()
        listener.settimeout(60)
        yield SimpleNamespace(request=request, timedatectl=stand_in, asked=tmp_path / "asked", zone=tmp_path / "zone")
    time.tzset()


def test_the_zone_is_in_force_at_once_and_saved_for_the_units(box):
    assert can_set_clock()
    box.request(None, "America/Sao_Paulo")
    assert (zone_name(), time.localtime(NOON).tm_hour) == ("America/Sao_Paulo", 9)
    assert (box.zone.read_text(), box.asked.exists()) == ("TZ=America/Sao_Paulo\n", False)
    assert (
        "EnvironmentFile=-/var/lib/ctg-edge/zone" in (DEVICE / "system/etc/systemd/system/ctg-edge.service").read_text()
    )


def test_the_time_is_set_and_no_file_stays_in_the_future(box, tmp_path):
    (tmp_path / "cases").mkdir()
    os.utime(tmp_path / "cases", (0, time.time() + 1e8))
    box.request(NOON + 0.4, None)
    assert (box.asked.read_text(), box.zone.exists()) == (f"set-time @{NOON}\n", False)
    assert (tmp_path / "cases").stat().st_mtime <= time.time()


def test_the_systems_refusal_is_passed_on_and_changes_nothing(box):
    box.timedatectl.write_text("#!/bin/sh\necho 'Automatic time synchronization is enabled' >&2\nexit 1\n")
    with pytest.raises(InputError, match="synchronization is enabled"):
        box.request(NOON, "Europe/Paris")
    assert (zone_name(), box.zone.exists()) == ("UTC", False)


@pytest.mark.parametrize(
    ("unix", "zone", "words"),
    [(0, None, "year"), (float("nan"), None, "year"), (NOON, "Europe", "time zone"), (None, "", "time zone")],
)
def test_bad_input_is_named(box, unix, zone, words):
    with pytest.raises(InputError, match=words):
        set_clock(unix, zone)


@pytest.mark.parametrize("line", ["soon -", f"{NOON} Europe/Atlantis", f"{NOON} UTC and more", ""])
def test_the_script_checks_for_itself(box, tmp_path, line):
    done = subprocess.run([SCRIPT, tmp_path], input=f"{line}\n", capture_output=True, text=True)
    assert (done.returncode, box.asked.exists(), box.zone.exists()) == (1, False, False)


def test_off_the_box_it_cannot_be_set_and_the_zone_is_the_systems(tmp_path, monkeypatch):
    monkeypatch.setattr(system_clock, "SOCKET", tmp_path / "absent")
    monkeypatch.setattr(system_clock, "LOCAL_ZONE", tmp_path / "localtime")
    monkeypatch.delenv("TZ", raising=False)
    assert (can_set_clock(), zone_name()) == (False, None)
    system_clock.LOCAL_ZONE.symlink_to("/usr/share/zoneinfo/Europe/Paris")
    assert zone_name() == "Europe/Paris"
    with pytest.raises(InputError, match="cannot be reached"):
        set_clock(NOON, None)
