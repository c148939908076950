"""A box that runs on the release's settings: its routes, and the calls that the released image makes."""

import os
import shutil
import socket
import subprocess
import sys
import urllib.error
from contextlib import closing

import pytest

from tests.device.scratch_system import DEVICE
from tests.release import observe
from tests.release.expected import OFFERED, lost_fields
from tests.release.observe import Cable, captured_bytes, running, until

IMAGE = OFFERED["image"]
CASE_IS_OPEN = 10
AS_ON_THE_IMAGE = """
import pathlib, runpy, sys
from ctg_edge.appliance import runtime_state, site_settings
site_settings.SETTINGS_FILE = pathlib.Path("found.toml")
runtime_state.FALLBACK = site_settings.load_settings_or_defaults(site_settings.SETTINGS_FILE)[0].screen
runpy.run_module(sys.argv.pop(1), run_name="__main__")
"""
"""`python -m MODULE`, with the boot partition's settings file and the usual address replaced by the test's own."""


@pytest.fixture
def wired(site):
    shutil.rmtree(site / "data")
    with closing(Cable()) as cable, running(cable, site) as box:
        yield box, cable


def test_every_route_gives_every_field_and_every_command_is_taken(site, stored, wired):
    box, cable = wired
    present = observe.routes(box, cable, captured_bytes(site / "labour.cap"), stored["cases"][0]["case"]["end_s"])
    losses = {route: lost_fields(fields, present[route]) for route, fields in OFFERED["routes"].items()}
    assert {route: each for route, each in losses.items() if each} == {}
    assert b"<html" in box.fetch("/")
    for body in OFFERED["commands"]:
        assert box.fetch("/api/command", body, token="for-control") == b'{"accepted":true}'
    assert b'"control":false' in box.fetch("/api/setup", token="for-viewing")
    with pytest.raises(urllib.error.HTTPError, match="403"):
        box.fetch("/api/command", {"command": "acknowledge"}, token="for-viewing")


def test_the_updaters_questions_are_answered_and_the_kiosk_starts(site, wired):
    box, cable = wired
    (site / "found.toml").write_text(f'[screen]\nhttp = "{box.url.removeprefix("http://")}"\n')
    (site / "cage").write_text('#!/bin/sh\necho "$@" >shown\n')
    (site / "cage").chmod(0o755)
    environment = os.environ | {"CTG_EDGE_DATA_DIR": "data", "PATH": f"{site}:{os.environ['PATH']}"}

    def call(*words, **more):
        return subprocess.run([sys.executable, "-c", AS_ON_THE_IMAGE, *words], env=environment | more).returncode

    assert IMAGE["modules"] == ["ctg_edge", "ctg_edge.appliance", "ctg_edge.appliance.kiosk"]
    assert {each: call("ctg_edge.appliance", each) for each in IMAGE["questions"]} == {
        "case": 0,
        "running": 0,
        "self-test": 0,
    }
    cable.send(captured_bytes(site / "labour.cap")[:10_000])
    until(lambda: not box.get()["standby"])
    assert call("ctg_edge.appliance", "case") == CASE_IS_OPEN
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("")
        call("ctg_edge.appliance.kiosk", NOTIFY_SOCKET="@" + manager.getsockname()[1:].decode())
        assert manager.recv(99, socket.MSG_DONTWAIT) == b"READY=1"
    assert box.url in (site / "shown").read_text()


@pytest.mark.parametrize("words", IMAGE["command_lines"], ids=lambda words: words[0])
def test_the_released_units_command_lines_are_taken(words):
    arguments = observe.parser_of("ctg-edge", *words).parse_args(words)
    assert (str(arguments.config), str(arguments.data_dir)) == (
        "/boot/firmware/ctg-edge.toml",
        "/var/lib/ctg-edge/cases",
    )


@pytest.mark.parametrize("name", IMAGE["bundle_files"])
def test_a_bundle_is_still_given_each_file_that_the_released_updater_reads(name):
    assert (DEVICE / "release" / name).is_file() or f">{name}\n" in (DEVICE / "build-bundle.sh").read_text()
