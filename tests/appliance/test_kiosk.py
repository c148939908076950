"""The supervisor against real headless Chromium. The image test runs it under the compositor."""

import shutil
import signal
import time
from contextlib import closing

import pytest

from ctg_edge.appliance import kiosk
from tests.annunciator.card import until

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")


def test_the_watchdog_is_fed_only_while_the_page_answers(served, tmp_path, monkeypatch):
    command = ["chromium", "--headless", "--no-sandbox", f"--user-data-dir={tmp_path}/profile", "--log-level=3"]
    answers = []

    def notify(message):
        if "answers" in message:
            answers.append(message)
            browser.process.send_signal(signal.SIGSTOP)

    monkeypatch.setattr(kiosk, "notify", notify)
    monkeypatch.setattr(kiosk, "ANSWER_S", 3)
    with closing(kiosk.Browser([*command, "--disable-background-networking"], served.url)) as browser:
        kiosk.supervise(browser)
        assert browser.process.poll() is None
        browser.process.send_signal(signal.SIGCONT)
    assert len(answers) == 1
    assert browser.process.returncode is not None


def test_a_page_that_runs_scripts_but_draws_no_frame_is_not_shown(served, tmp_path, monkeypatch):
    """Headless, there is no compositor to stop, so the frames are withheld in the page."""
    monkeypatch.setattr(kiosk, "ACTIVE_TERMINAL", tmp_path / "active")
    kiosk.ACTIVE_TERMINAL.write_text("tty1\n")
    command = ["chromium", "--headless", "--no-sandbox", f"--user-data-dir={tmp_path}/profile", "--log-level=3"]
    with closing(kiosk.Browser([*command, "--disable-background-networking"], served.url)) as browser:
        until(lambda: browser.shows_page(10))
        withhold = (
            "new Promise(done => { const real = requestAnimationFrame; requestAnimationFrame = () => 0; real(done) })"
        )
        browser._call("Runtime.evaluate", {"expression": withhold, "awaitPromise": True}, time.monotonic() + 60)
        browser.shows_page(10)  # It takes the last frame that was drawn.
        for _ in range(3):
            time.sleep(0.1)
            assert not browser.shows_page(10)
        kiosk.ACTIVE_TERMINAL.write_text("tty2\n")
        assert browser.shows_page(10)


def test_the_page_is_told_from_the_browsers_own(monkeypatch):
    """Chromium with a window lists its address bar's pop-up first. Headless, it has none."""
    url = "http://127.0.0.1:8350/"
    targets = [{"type": "page", "url": own, "targetId": own} for own in ("chrome://omnibox-popup.top-chrome/", url)]

    def call(browser, method, parameters, deadline):
        return {"targetInfos": targets, "sessionId": parameters.get("targetId"), "result": {"value": browser._session}}

    monkeypatch.setattr(kiosk.Browser, "_call", call)
    with closing(kiosk.Browser(["true"], url)) as browser:
        assert browser.shows_page(1)
