"""A box as anyone on its network sees it."""

import json
import time
import urllib.request
from collections.abc import Callable
from typing import Any

PATIENCE_S = 180
"""Long, because a loaded machine is not a fault. What must be prompt has its deadline in a scenario."""
_ASK_EVERY_S = 0.05
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class RigError(Exception):
    """The scenario could not be played to its end."""


class Box:
    def __init__(self, url: str, token: str = "") -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        self._headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})

    def ask(self, route: str, body: object = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        try:
            request = urllib.request.Request(f"{self.url}/api/{route}", data, self._headers)
            with _OPENER.open(request, timeout=PATIENCE_S) as response:
                return json.load(response)
        except (OSError, ValueError) as error:
            raise RigError(f"{self.url}/api/{route}: {error}") from error

    def wait_for_analysis(self) -> None:
        wait_for("the analysis to start", lambda: self.ask("state")["analysis"] != "starting")

    def new_patient(self) -> None:
        # With no case, nothing would show when the box had obeyed, and it might end the next one instead.
        if self.ask("state")["case"] is None:
            return
        self.ask("command", {"command": "new_patient"})
        wait_for("the case to close", lambda: self.ask("state")["case"] is None)


def wait_for(what: str, look: Callable[[], Any]) -> Any:
    deadline_s = time.monotonic() + PATIENCE_S
    while not (found := look()):
        if time.monotonic() > deadline_s:
            raise RigError(f"Waited {PATIENCE_S} s for {what}")
        time.sleep(_ASK_EVERY_S)
    return found
