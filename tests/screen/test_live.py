"""The live stream, and viewers that misbehave."""

import json
import socket
from contextlib import ExitStack

from ctg_edge.domain.state import Case, Remark, State
from ctg_edge.screen import live, span_answers
from ctg_edge.screen.feed import Feed, encode
from ctg_edge.screen.live import MAX_MESSAGE_S, MAX_VIEWERS, Cursor
from tests.screen.client import UPGRADE, until
from tests.screen.stage import CASE, numbered, steady


def stuck_viewer(stage, path="/api/live", headers=UPGRADE):
    """It reads the start of the answer, and nothing after."""
    viewer = socket.socket()
    viewer.settimeout(60)
    viewer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    viewer.connect(stage.client.address)
    lines = [f"GET {path} HTTP/1.1", *(f"{name}: {value}" for name, value in {"Host": "localhost", **headers}.items())]
    viewer.sendall("\r\n".join([*lines, "", ""]).encode())
    assert viewer.recv(12)[-3:] in (b"101", b"200")
    return viewer


def test_a_cursor_gives_each_second_and_entry_once_or_else_a_reset():
    feed = Feed()
    cursor = Cursor(feed)

    def advance(t_s, case=CASE):
        feed.publish(State(t_s, case=case))
        return json.loads(encode(cursor.advance()))

    feed.open_case(CASE)
    feed.add_second(0, steady(120))
    assert advance(1)["reset"]
    feed.add_second(1, steady(130))
    feed.add_entry(Remark(2, "note", "once"))
    message = advance(3)
    assert (message["trace"]["from_s"], message["trace"]["fhr1"]) == (1, [130] * 4 + [0] * 4)
    assert [remark["text"] for remark in message["record"]["remarks"]] == ["once"]
    message = advance(3)
    assert message["trace"]["fhr1"] == message["record"]["remarks"] == []
    assert advance(4 + MAX_MESSAGE_S)["reset"]
    feed.open_case(other := Case("case-2", 0))
    assert advance(5 + MAX_MESSAGE_S, other)["reset"]


def test_the_ward_cannot_crowd_out_the_bedside(make_stage):
    stage = make_stage(view_token="view")
    ward = {**UPGRADE, "Host": "bed-3.ward.example", "Authorization": "Bearer view"}
    with ExitStack() as viewers:
        for _ in range(MAX_VIEWERS):
            viewers.enter_context(stuck_viewer(stage, headers=ward))
        assert stage.client.request("/api/live", headers=ward).status == 503
        assert stage.client.request("/api/live", headers=UPGRADE).status == 101
    until(lambda: stage.client.request("/api/live", headers=ward).status == 101)


def test_a_stuck_viewer_is_dropped(stage, monkeypatch):
    monkeypatch.setattr(live, "SEND_TIMEOUT_S", 0.2)
    monkeypatch.setattr(live, "MAX_VIEWERS", 1)
    monkeypatch.setattr(live, "PING_EVERY_S", 3600)

    def its_place_is_free():
        stage.show(notices=("x" * 50_000,))
        return stage.client.request("/api/live", headers=UPGRADE).status == 101

    with stuck_viewer(stage):
        assert stage.client.request("/api/live", headers=UPGRADE).status == 503
        until(its_place_is_free)


def test_a_stuck_download_gives_up_its_turn(stage, monkeypatch):
    monkeypatch.setattr(span_answers, "SEND_TIMEOUT_S", 0.2)
    stage.open_case()
    stage.play(map(numbered, range(4 * 3600)))
    with stuck_viewer(stage, "/api/trace", {}):
        assert stage.client.get("/api/trace?to_s=1")["fhr1"] == [0, 0.25, 0.5, 0.75]
