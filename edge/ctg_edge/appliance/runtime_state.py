"""Asks the runtime on this box how it is doing."""

import http.client
import urllib.request

import msgspec

from ctg_edge.domain.settings import ScreenSettings
from ctg_edge.domain.state import State

TIMEOUT_S = 5
FALLBACK = ScreenSettings()
"""What the runtime serves when it cannot listen where its settings say."""
_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}


def screen_url(settings: ScreenSettings) -> str:
    host, _, port = settings.http.rpartition(":")
    return f"http://{_LOOPBACK_OF.get(host, host)}:{port}"


def find_runtime(settings: ScreenSettings) -> ScreenSettings:
    """Those settings, unless the runtime answers only at its fallback."""
    fell_back = settings.http != FALLBACK.http and read_state(settings) is None and read_state(FALLBACK)
    return FALLBACK if fell_back else settings


def read_state(settings: ScreenSettings) -> State | None:
    """None if no runtime answers."""
    token = settings.view_token or settings.control_token
    headers = {"Authorization": f"Bearer {token}".encode().decode("latin-1")} if token else {}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        request = urllib.request.Request(f"{screen_url(settings)}/api/state", headers=headers)
        with direct.open(request, timeout=TIMEOUT_S) as response:
            return msgspec.json.decode(response.read(), type=State)
    except (OSError, ValueError, http.client.HTTPException):
        return None
