"""Commands, and the limits on what a request may ask."""

import logging
import socket
from contextlib import ExitStack

import pytest

from ctg_edge.domain.commands import Mark, PauseAudio, SetLimits
from ctg_edge.screen.server import MAX_CONNECTIONS
from tests.screen.stage import steady


def test_a_mark_with_no_case_to_keep_it_is_refused(stage):
    assert stage.client.command("mark", text="Epidural") == 409
    assert not stage.commands


def test_commands_reach_the_loop_in_order(stage):
    stage.open_case()
    assert stage.client.command("pause_audio") == 200
    assert stage.client.command("mark", text="Épidurale <b>") == 200
    assert stage.client.command("set_limits", low_bpm=100, high_bpm=170) == 200
    assert stage.commands == [PauseAudio(), Mark("Épidurale <b>"), SetLimits(100, 170)]


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b"", 400),
        (b"[" * 4000, 400),
        (b'{"command": "switch_off"}', 400),
        (b'{"command": "acknowledge", "all": true}', 400),
        (b'{"command": "set_limits", "low_bpm": 30, "high_bpm": 160}', 400),
        (b'{"command": "mark", "text": "\xff"}', 400),
        (b'{"command": "mark", "text": "\\ud800"}', 400),
        (b'{"command": "mark", "text": "%s"}' % (b"x" * 201), 400),
        (b'{"command": "mark", "text": "%s"}' % (b"x" * 5000), 413),
    ],
    ids=lambda value: str(value)[:48],
)
def test_a_bad_command_is_refused(stage, body, status):
    assert stage.client.request("/api/command", body).status == status
    assert not stage.commands


@pytest.mark.parametrize("query", ["from_s=-1", "from_s=abc", "to_s=nan", "to_s=1.5", "form_s=1", "from_s=0"])
def test_a_bad_span_is_refused(stage, query):
    stage.open_case(t_s=25 * 3600)
    assert stage.client.request(f"/api/trace?{query}").status == 400


def test_a_span_is_cut_to_the_case(stage):
    assert stage.client.get("/api/trace")["fhr1"] == stage.client.get("/api/record")["alarms"] == []
    stage.open_case()
    stage.play([steady(120), steady(130)])
    assert stage.client.get("/api/trace?from_s=1&to_s=999999999")["fhr1"] == [130] * 4
    assert stage.client.get("/api/trace?from_s=50&to_s=1")["fhr1"] == []


def test_a_malformed_request_is_refused_and_not_logged(stage, caplog):
    with caplog.at_level(logging.INFO):
        assert stage.client.request("/api/state", headers={"X-Long": "x" * 9000}).status == 400
    assert not caplog.records


def test_idle_connections_make_way(stage):
    with ExitStack() as stack:
        idle = []
        for _ in range(MAX_CONNECTIONS + 1):
            idle.append(stack.enter_context(socket.create_connection(stage.client.address, timeout=60)))
            assert stage.client.request("/api/state").status == 200
        assert idle[0].recv(1) == b""


def test_closing_frees_the_port_and_is_safe_twice(make_stage):
    first = make_stage()
    with socket.create_connection(first.client.address):
        first.close()
        first.close()
    assert make_stage(http=first.client.url.removeprefix("http://")).client.get("/api/state")["t_s"] == 0
