"""The page in Chromium, against the real `ctg-edge run` fed through a pseudo-terminal."""

import re
import signal
from contextlib import closing

import pytest
from playwright.sync_api import expect

from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.emulator.monitor import SYNTHETIC
from ctg_edge.link.messages import Note
from tests.screen.bedside import Bedside
from tests.screen.client import until
from tests.screen.sight import BLANK, ink, writing
from tests.screen.stage import steady

MARKUP = "<img src=x onerror=a()>"


@pytest.fixture(scope="module")
def running(browser, tmp_path_factory):
    with closing(Bedside(tmp_path_factory.mktemp("bedside"), identity=SYNTHETIC)) as bedside:
        bedside.start()
        yield bedside


@pytest.fixture
def bedside(running, page):
    """A new patient, a quarter of an hour into an ordinary trace, on the screen."""
    running.holding = None
    last_case = running.state()["case"]
    running.client.command("new_patient")
    until(lambda: last_case is None or running.state()["case"] != last_case)
    running.play(synthetic_labour("demo", duration_s=900).seconds(), then=steady(141, mhr=82, toco=12))
    page.goto(running.client.url)
    expect(page.locator("#fhr1 output")).to_have_text("141")
    return running


def expect_no_data(page):
    expect(page.locator("#plate")).to_contain_text("NO DATA")
    expect(page.locator(".tile output")).to_have_text([BLANK] * 4)
    expect(page.locator("#classes")).to_contain_text("No class")


def expect_live(page):
    expect(page.locator("#fhr1 output")).to_have_text("141")
    expect(page.locator("#plate")).to_be_hidden()


def test_an_alarm_appears_is_paused_latches_and_is_acknowledged(bedside, page):
    banner = page.locator("#banner")
    expect(banner).not_to_have_attribute("data-priority", "high")
    expect(page.locator("#synthetic")).to_be_visible()
    expect(page.locator("#classes")).to_contain_text("FIGO Normal")

    bedside.play([steady(65, mhr=95)] * 240, then=steady(65, mhr=95))
    expect(banner).to_have_attribute("data-priority", "high")
    alarm = bedside.state()["alarms"][0]
    for words in ("***", "HIGH", alarm["text"], alarm["check"], re.compile(r"alarm at \d\d:\d\d")):
        expect(banner).to_contain_text(words)
    assert bedside.state()["audible"] == "high"

    page.tap("#pause")
    expect(page.locator("#pause")).to_have_text(re.compile(r"Paused 1:[0-5]\d"))
    assert bedside.state()["audible"] is None
    expect(banner).to_have_class(re.compile("unacknowledged"))
    page.tap("#pause")
    until(lambda: bedside.state()["audible"] == "high")

    bedside.play(synthetic_labour("demo", duration_s=180).seconds(), then=steady(141, mhr=82))
    expect(banner).to_contain_text(re.compile(rf"Ended: {alarm['text']} \d\d:\d\d–\d\d:\d\d"))
    page.tap("#acknowledge")
    expect(banner).not_to_have_attribute("data-priority", "high")
    assert bedside.state()["audible"] is None

    page.tap("#switch-view")
    page.tap("#trend-tab [value=alarms]")
    expect(page.locator("#alarm-history [data-priority=high]").first).to_contain_text("acknowledged")


def test_the_page_says_when_the_runtime_is_frozen_or_killed_and_comes_back(bedside, page):
    until(lambda: ink(page, "fhr1")["width"] > 200)
    bedside.signal(signal.SIGSTOP)
    expect_no_data(page)
    expect(page.locator("#banner")).to_contain_text("the box is not answering")
    bedside.signal(signal.SIGCONT)
    expect_live(page)

    bedside.signal(signal.SIGKILL)
    bedside.process.communicate()
    expect_no_data(page)
    expect(page.locator("#banner")).to_contain_text("the box is not answering")
    bedside.start()
    expect_live(page)
    page.reload()
    until(lambda: ink(page, "fhr1")["width"] > 200)


def test_the_page_says_when_the_monitor_is_silent(bedside, page):
    bedside.holding = None
    expect_no_data(page)
    expect(page.locator("#banner")).to_have_attribute("data-priority", "medium")
    expect(page.locator("#banner")).to_contain_text("No data from the monitor")
    bedside.holding = steady(141)
    expect_live(page)


def test_marks_and_notes_are_written_on_the_paper_as_text(bedside, page):
    written = writing(page)
    page.tap("#mark")
    page.fill("#mark-text", f"<b>{MARKUP}")
    page.keyboard.press("Enter")
    until(lambda: f"<b>{MARKUP}" in written())
    bedside.play([Note(MARKUP)], then=steady(141))
    until(lambda: MARKUP in written())
    assert page.locator("img").count() == 0


def test_limits_and_twins_last_until_a_confirmed_new_patient(bedside, page):
    tile = page.locator("#fhr1")
    page.tap("#setup")
    for _ in range(2):
        page.tap("[data-limit=low_bpm][value='5']")
    expect(page.locator("[data-limit=low_bpm][value='5']")).to_be_disabled()
    page.tap("#set-limits")
    page.tap("#twins [value=true]")
    expect(tile).to_contain_text("Twin 1limits 120–160")
    case = bedside.state()["case"]

    page.tap("#new-patient")
    page.tap("#panel-new-patient >> text=Cancel")
    page.tap("#new-patient")
    assert bedside.state()["case"] == case
    page.tap("text=Start new patient")
    expect(tile).to_contain_text("FHRlimits 110–160")
    assert bedside.state()["case"] != case
    until(lambda: ink(page, "fhr1")["width"] < 100)
