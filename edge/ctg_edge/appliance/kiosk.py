"""Shows the screen in Chromium under the cage compositor, and feeds systemd's watchdog only while the page is drawn.

A frozen browser or compositor would go on showing its last numbers. So the page is questioned over Chromium's
DevTools pipe, which unlike its debugging port is open to no other process.
"""

import json
import os
import select
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ctg_edge.appliance.runtime_state import find_runtime, read_state, screen_url
from ctg_edge.appliance.site_settings import SETTINGS_FILE, load_settings_or_defaults
from ctg_edge.service_manager import notify

ASK_EVERY_S = 2.0
ANSWER_S = 10.0
FIRST_ANSWER_S = 120.0
ACTIVE_TERMINAL = Path("/sys/class/tty/tty0/active")
OWN_TERMINAL = "tty1"
LOADED = "document.readyState === 'complete' && location.href"
DRAWN = f"""{{
    const dot = window.kioskDot ??= document.createElement("div");
    const drawn = dot.drawn;
    dot.drawn = false;
    dot.alpha = dot.alpha === 0.01 ? 0.02 : 0.01;
    dot.style.cssText = `position: fixed; left: 0; top: 0; width: 1px; height: 1px; z-index: 2147483647;
        pointer-events: none; background: rgb(128 128 128 / ${{dot.alpha}})`;
    document.body?.append(dot);
    requestAnimationFrame(() => {{ dot.drawn = true; }});
    drawn && {LOADED};
}}"""
"""Also asks for a frame since the last question. Scripts run on when the compositor stops, but frames do not,
once one of them has something new to show. So each question changes one pixel, too faintly to be seen."""
CHROMIUM_OPTIONS = (
    "--kiosk",
    "--ozone-platform=wayland",
    "--no-first-run",
    "--noerrdialogs",
    "--disable-pinch",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-breakpad",
    "--disable-features=OverscrollHistoryNavigation,TouchpadOverscrollHistoryNavigation",
    "--password-store=basic",
    "--log-level=3",
)


class Browser:
    def __init__(self, command: Sequence[str], url: str) -> None:
        self._url = url
        self._pipe, far_end = socket.socketpair()
        self._unread = b""
        self._calls = 0
        self._session: str | None = None
        # Chromium reads descriptor 3 and writes descriptor 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4<&0 </dev/null', "-"]
        with far_end:
            self.process = subprocess.Popen([*shell, *command, "--remote-debugging-pipe", url], stdin=far_end.fileno())

    def shows_page(self, limit_s: float) -> bool:
        """Whether the page, and not an error in its place, answers within the limit that it is being drawn."""
        deadline = time.monotonic() + limit_s
        question = {"expression": DRAWN if _is_on_display() else LOADED}
        try:
            if self._session is None:
                targets = self._call("Target.getTargets", {}, deadline)["targetInfos"]
                # Chromium lists parts of its own window as pages too.
                page = next(t["targetId"] for t in targets if t["type"] == "page" and t["url"].startswith(self._url))
                attached = self._call("Target.attachToTarget", {"targetId": page, "flatten": True}, deadline)
                self._session = attached["sessionId"]
            return str(self._call("Runtime.evaluate", question, deadline)["result"]["value"]).startswith(self._url)
        except (OSError, KeyError, StopIteration):
            return False

    def close(self) -> None:
        """Chromium leaves when its pipe closes."""
        self._pipe.close()
        try:
            self.process.wait(ASK_EVERY_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def _call(self, method: str, parameters: dict[str, Any], deadline: float) -> Any:
        self._calls += 1
        request = {"id": self._calls, "method": method, "params": parameters}
        if self._session:
            request["sessionId"] = self._session
        self._pipe.sendall(json.dumps(request).encode() + b"\0")
        while True:
            while b"\0" not in self._unread:
                ready = select.select([self._pipe], [], [], max(deadline - time.monotonic(), 0))[0]
                if not ready or not (data := self._pipe.recv(65536)):
                    raise TimeoutError
                self._unread += data
            message, _, self._unread = self._unread.partition(b"\0")
            if (reply := json.loads(message)).get("id") == self._calls:
                return reply["result"]


def _is_on_display() -> bool:
    """Nothing is drawn while the installer's console is up, and a new compositor would take that console over."""
    try:
        return ACTIVE_TERMINAL.read_text().strip() == OWN_TERMINAL
    except OSError:
        return True


def supervise(browser: Browser) -> None:
    """Returns once the browser has ended or the page is no longer drawn."""
    deadline, shown = time.monotonic() + FIRST_ANSWER_S, False
    while browser.process.poll() is None and time.monotonic() < deadline:
        if browser.shows_page(ASK_EVERY_S):
            deadline, shown = time.monotonic() + ANSWER_S, True
            notify("WATCHDOG=1\nSTATUS=The page answers")
        elif not shown:
            notify("WATCHDOG=1")
        time.sleep(ASK_EVERY_S)


def main() -> str:
    settings = load_settings_or_defaults(SETTINGS_FILE)[0].screen
    notify("READY=1")
    print("\033c\n  ctg-edge is starting. It is NOT MONITORING until the trace appears.", flush=True)
    while read_state(screen := find_runtime(settings)) is None:
        notify("WATCHDOG=1")
        time.sleep(1)
    # The browser's files live in memory. A box with no touch panel or keyboard still shows the trace.
    os.environ.update(HOME=os.environ.get("XDG_RUNTIME_DIR", "/tmp"), WLR_LIBINPUT_NO_DEVICES="1")
    command = ["env", "-u", "NOTIFY_SOCKET", "cage", "-s", "--", "chromium", "--user-data-dir=/tmp/chromium"]
    browser = Browser([*command, *CHROMIUM_OPTIONS], screen_url(screen))
    supervise(browser)
    browser.close()
    return "The browser has ended, or its page is not being drawn"


if __name__ == "__main__":
    sys.exit(main())
