"""A new protocol is one file, `toy.py`, and one line in the table. Nothing else is told of it."""

import subprocess
import sys
from contextlib import contextmanager

import pytest

from ctg_edge.doctor.monitor import check_port
from ctg_edge.domain.settings import LinkSettings
from ctg_edge.errors import InputError
from ctg_edge.link import search
from ctg_edge.link.diagnosis import diagnose
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.settings_file import load_settings
from hil_tests import process
from hil_tests.__main__ import main as rig
from tests.link.bench import linked, playing, ramp, receive, samples
from tests.link.protocols import toy

CTG_EDGE_WITH_THE_LINE = f"""
import runpy, sys
from ctg_edge.link.protocols import PROTOCOLS
PROTOCOLS["toy"] = runpy.run_path({toy.__file__!r})["PROTOCOL"]
runpy.run_module("ctg_edge", run_name="__main__")
"""
SCENARIO = """
title = "A fall, over the toy protocol"
protocol = "toy"
forbid = []
[story]
duration_s = 300
episodes = [{ kind = "prolonged_deceleration", start_s = 120, duration_s = 170, level = 65 }]
[[expect]]
alarm = "bradycardia"
from_s = 120
within_s = 110
"""


def command(*words):
    return [sys.executable, "-c", CTG_EDGE_WITH_THE_LINE, *map(str, words)]


@pytest.fixture(autouse=True)
def one_line_in_the_table(monkeypatch):
    monkeypatch.setitem(PROTOCOLS, "toy", toy.PROTOCOL)


@contextmanager
def emulating():
    with subprocess.Popen(command("emulate", "normal", "--protocol", "toy"), stdout=subprocess.PIPE) as emulator:
        try:
            yield emulator.stdout.readline().decode().strip()
        finally:
            emulator.terminate()


def test_the_settings_take_it_and_offer_it(tmp_path):
    (tmp_path / "a.toml").write_text('[link]\nprotocol = "toy"')
    assert load_settings(tmp_path / "a.toml").link.protocol == "toy"
    (tmp_path / "a.toml").write_text('[link]\nprotocol = "other"')
    with pytest.raises(InputError, match='"toy"'):
        load_settings(tmp_path / "a.toml")


def test_the_emulator_speaks_it_and_the_doctor_finds_it():
    with emulating() as port:
        _, found = check_port(LinkSettings(port))
    assert found.found == "A monitor: Toy at 4800 baud"
    assert 'protocol = "toy"' in found.advice
    assert "set the protocol to toy" in diagnose(LinkSettings(), b"".join(map(toy.encode, ramp(3))))


def test_auto_asks_in_it_and_finds_it(monkeypatch):
    monkeypatch.setattr(search, "LONG_STAY_S", 1)
    with playing(ramp(50), protocol="toy") as monitor, linked(monitor.line.path, protocol="auto") as link:
        assert samples(receive(link, 50)) == samples(map(toy.carried, ramp(50)))


def test_the_rig_plays_it_into_run_and_expects_its_rounding(tmp_path, monkeypatch):
    monkeypatch.setattr(process, "_command", command)
    (tmp_path / "toy.toml").write_text(SCENARIO)
    assert rig([str(tmp_path / "toy.toml"), "--out", str(tmp_path / "out"), "--jobs", "1"]) == 0
