"""A box as anyone on its network sees it."""

import json
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from typing import Any

PATIENCE_S = 180
"""Long, because a loaded machine is not a fault. What must be prompt has its deadline in a scenario."""
_ASK_EVERY_S = 0.05
_OBEYS_WITHIN_S = 1.0
_MOST_ERROR_BYTES = 300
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
        except urllib.error.HTTPError as error:
            raise RigError(f"{error.url}: {error}: {error.read(_MOST_ERROR_BYTES).decode(errors='replace')}") from error
        except (OSError, ValueError) as error:
            raise RigError(f"{self.url}/api/{route}: {error}") from error

    def wait_for_analysis(self) -> None:
        wait_for("the analysis to start", lambda: self.ask("state")["analysis"] != "starting")

    def record_of(self, state: dict[str, Any], from_s: int = 0) -> Any:
        return self.ask(f"record?from_s={from_s}") if state["case"] else {"alarms": [], "remarks": []}

    def obey(self, command: dict[str, Any]) -> None:
        """Send a command, and wait until the record shows it or the case has changed."""
        before = self.ask("state")

        def actions(state: dict[str, Any]) -> int:
            remarks = self.record_of(state, before["t_s"])["remarks"]
            return sum(remark["kind"] in ("action", "marker") for remark in remarks)

        def obeyed() -> bool:
            state = self.ask("state")
            return not same_case(state, before) or actions(state) > count

        count = actions(before)
        self.ask("command", command)
        if before["case"]:
            wait_for(f"the box to obey {command['command']}", obeyed)
        else:
            time.sleep(_OBEYS_WITHIN_S)  # With no case there is no record to show it.

    def new_patient(self) -> None:
        """Leave no case open. While the box asks about the patient, the first press only answers that."""
        for _ in range(2):
            # With no case, nothing would show when the box had obeyed, and it might end the next one instead.
            if (before := self.ask("state"))["case"] is None:
                return
            self.ask("command", {"command": "new_patient"})
            wait_for("the case to close", lambda before=before: not same_case(self.ask("state"), before))


def same_case(state: dict[str, Any], other: dict[str, Any]) -> bool:
    return bool((state["case"] or {}).get("id") == (other["case"] or {}).get("id"))


def wait_for(what: str, look: Callable[[], Any]) -> Any:
    deadline_s = time.monotonic() + PATIENCE_S
    while not (found := look()):
        if time.monotonic() > deadline_s:
            raise RigError(f"Waited {PATIENCE_S} s for {what}")
        time.sleep(_ASK_EVERY_S)
    return found
