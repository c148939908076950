"""A screen by itself, a real browser, and the running product."""

import os
import shutil
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import expect, sync_playwright

from ctg_edge.domain.settings import ScreenSettings
from tests.screen.stage import Stage

CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 60_000


@pytest.fixture
def make_stage(tmp_path):
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(
            closing(Stage(ScreenSettings(**{"http": "127.0.0.1:0", **settings}), tmp_path))
        )


@pytest.fixture
def stage(make_stage):
    return make_stage()


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no chromium on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)) as it,
    ):
        yield it


@pytest.fixture
def page(browser):
    """A touch screen of the smallest size. An uncaught error in the page fails the test."""
    errors = []
    options = {"viewport": {"width": 800, "height": 480}, "has_touch": True, "timezone_id": "UTC"}
    with closing(browser.new_context(**options)) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error.stack))
        yield page
    assert not errors
