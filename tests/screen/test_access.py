"""Who may view and who may silence. Every request goes to loopback; a foreign Host makes it count as remote."""

import re
import socket

import pytest
from aiohttp.test_utils import make_mocked_request
from aiohttp.web import HTTPForbidden, HTTPUnauthorized

from ctg_edge.address import listening_address
from ctg_edge.domain.commands import Acknowledge
from ctg_edge.domain.settings import ScreenSettings
from ctg_edge.errors import InputError
from ctg_edge.screen.access import Role, admit
from ctg_edge.screen.page import STATIC
from tests.screen.client import UPGRADE

TOKENS = {"view_token": "a-token-to-view", "control_token": "a-token-to-control"}
WARD = {"Host": "bed-3.ward.example:8350"}
READS = ["/api/state", "/api/setup", "/api/record", "/api/trace"]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def statuses(stage, headers):
    """Of every way to read, and of a command."""
    reads = {stage.client.request(path, headers=headers).status for path in READS}
    live = stage.client.request("/api/live", headers={**UPGRADE, **headers}).status
    return reads | {200 if live == 101 else live}, stage.client.command("acknowledge", headers)


@pytest.mark.parametrize("settings", [{}, TOKENS])
@pytest.mark.parametrize("host", ["127.0.0.1:8350", "localhost", "[::1]:8350"])
def test_the_box_itself_needs_no_token(make_stage, settings, host):
    stage = make_stage(**settings)
    assert statuses(stage, {"Host": host}) == ({200}, 200)
    assert statuses(stage, {"Host": host, "Origin": f"http://{host}"}) == ({200}, 200)
    assert stage.commands == [Acknowledge()] * 2


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
        {"Host": "127.0.0.1.rebound.example"},
        {"Host": "rebound.example@localhost"},
        {"Host": "localhost:port"},
        {"X-Forwarded-For": "192.0.2.7"},
    ],
)
def test_another_site_can_neither_read_nor_silence(stage, headers):
    assert statuses(stage, headers) == ({403}, 403)
    assert not stage.commands


@pytest.mark.parametrize(
    ("headers", "read", "command"),
    [
        (WARD, 401, 401),
        (WARD | bearer("wrong"), 401, 401),
        (WARD | bearer("é"), 401, 401),
        (WARD | bearer(TOKENS["control_token"][:-1]), 401, 401),
        (WARD | bearer(TOKENS["view_token"]), 200, 403),
        (WARD | bearer(TOKENS["control_token"]), 200, 200),
        (WARD | bearer(TOKENS["control_token"]) | {"Origin": "http://other.example"}, 403, 403),
        (WARD | {"Sec-WebSocket-Protocol": f"ctg-edge, token.{TOKENS['view_token'].encode().hex()}"}, 200, 403),
        (WARD | {"Sec-WebSocket-Protocol": "ctg-edge, token.not-hex"}, 401, 401),
        (bearer(TOKENS["view_token"]), 200, 403),
    ],
)
def test_tokens(make_stage, headers, read, command):
    stage = make_stage(**TOKENS)
    assert statuses(stage, headers) == ({read}, command)
    assert len(stage.commands) == (command == 200)


def test_a_token_that_is_not_set_matches_nothing(make_stage):
    assert statuses(make_stage(view_token="only-viewing"), WARD | bearer("")) == ({401}, 401)


@pytest.mark.parametrize(("settings", "refusal"), [({}, HTTPForbidden), (TOKENS, HTTPUnauthorized)])
def test_a_remote_peer_cannot_pass_for_the_box_by_its_host_header(settings, refusal):
    request = make_mocked_request("GET", "/api/state", {"Host": "localhost"})
    assert admit(request.clone(remote="::ffff:127.0.0.1"), ScreenSettings(**settings), Role.VIEW) is Role.CONTROL
    with pytest.raises(refusal):
        admit(request.clone(remote="192.0.2.7"), ScreenSettings(**settings), Role.VIEW)


@pytest.mark.parametrize("http", ["0.0.0.0:8350", "[::]:8350", "192.0.2.7:8350", "bed-3.ward.example:8350"])
def test_any_address_but_loopback_needs_a_token(http):
    with pytest.raises(InputError, match=r"needs screen\.view_token"):
        listening_address(ScreenSettings(http))
    assert listening_address(ScreenSettings(http, view_token="a-token"))[1] == 8350


@pytest.mark.parametrize("http", ["", "8350", ":8350", "localhost", "localhost:99999", "http://localhost:8350", "[::1"])
def test_a_malformed_address_is_bad_input(make_stage, http):
    with pytest.raises(InputError, match="expected HOST:PORT"):
        make_stage(http=http)


def test_equal_tokens_are_refused(make_stage):
    with pytest.raises(InputError, match="a viewer could silence"):
        make_stage(view_token="same", control_token="same")


def test_a_port_in_use_is_bad_input(make_stage):
    with socket.create_server(("127.0.0.1", 0)) as rival, pytest.raises(InputError, match="already in use"):
        make_stage(http=f"127.0.0.1:{rival.getsockname()[1]}")


@pytest.mark.parametrize("path", ["/", "/api/state", "/api/trace", "/missing"])
def test_every_answer_forbids_framing_caching_and_outside_content(stage, path):
    headers = stage.client.request(path).headers
    assert {"default-src 'none'", "frame-ancestors 'none'"} <= set(headers["Content-Security-Policy"].split("; "))
    assert headers["Cache-Control"] == "no-store"
    assert "Access-Control-Allow-Origin" not in headers


@pytest.mark.parametrize("path", ["/server.py", "/../server.py", "/..%2Fserver.py", "/static/main.js"])
def test_only_the_page_is_served(stage, path):
    assert stage.client.request(path).status == 404


def test_the_page_names_no_outside_address():
    addresses = {found for path in STATIC.iterdir() for found in re.findall(r"\w+://[^\s\"']+", path.read_text())}
    assert addresses == {"http://www.w3.org/2000/svg"}  # The icon's namespace, which is a name and is not fetched.
