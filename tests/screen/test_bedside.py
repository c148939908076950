"""The page in Chromium, against the real `ctg-edge run` fed through a pseudo-terminal."""

import re
import shutil
import signal
from contextlib import closing

import pytest
from playwright.sync_api import expect

from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.emulator.monitor import SYNTHETIC
from ctg_edge.link.messages import BloodPressure, Note
from tests.report.test_report import pages_of
from tests.screen.bedside import Bedside
from tests.screen.client import until
from tests.screen.finger import REACTION_MS, touch, type_keys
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
    running.client.command("end_case")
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
    for words in ("***", "HIGH", alarm["text"], alarm["check"], re.compile(r"since \d\d:\d\d")):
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
    page.wait_for_timeout(REACTION_MS)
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


def test_a_whole_shift_by_touch(bedside, page):
    banner, tile, ordinary = page.locator("#banner"), page.locator("#fhr1"), steady(141, mhr=82)
    case = bedside.state()["case"]["id"]

    # She is admitted.
    touch(page, "Patient", "Name and details")
    type_keys(page, ["Z", "o", "accents", "ë"])
    touch(page, "#patient-weeks")
    type_keys(page, "39+4")
    touch(page, "Save", "Setup", "[data-limit=low_bpm][value='5']", "Close")
    expect(page.locator("#who")).to_contain_text("Zoë39+4 weeks")
    expect(tile).to_contain_text("115–160")
    bedside.play([BloodPressure(124, 78, 93)], then=ordinary)
    expect(page.locator("#vital-pressure")).to_contain_text("124/78")

    # She walks to the toilet, and comes back.
    touch(page, "Patient", "10 min")
    expect(page.locator("#bar-paused")).to_be_visible()
    bedside.play([steady(0)] * 400, then=steady(0))
    expect(banner).to_contain_text("Monitoring is paused")
    assert bedside.state()["audible"] is None
    bedside.play(synthetic_labour("demo", duration_s=120).seconds(), then=ordinary)
    expect(page.locator("#bar-paused")).to_be_hidden()

    # An emergency calls the strip back, and stands in the way of ending the case.
    touch(page, "Trends")
    bedside.play([steady(65, mhr=95)] * 240, then=steady(65, mhr=95))
    expect(tile).to_have_attribute("data-priority", "high")
    expect(page.locator("#strip")).to_be_visible()
    page.wait_for_timeout(REACTION_MS)
    touch(page, "#acknowledge", "#mark", "Doctor called")
    expect(banner).to_contain_text("acknowledged")
    touch(page, "Patient", "#end-case")
    expect(page.locator("#end-warning")).to_contain_text("An alarm is on now")
    touch(page, "Cancel")

    # The birth, and an empty bed.
    bedside.play(synthetic_labour("demo", duration_s=120).seconds(), then=steady(0))
    # The page must have caught up first, since any new alarm in that stretch closes an open panel.
    expect(tile).to_contain_text("No signal")
    touch(page, "#mark", "Birth", "#confirm-end")
    until(lambda: (bedside.state()["case"] or {}).get("id") != case)
    bedside.play([steady(0)] * 300, then=steady(0))
    expect(banner).to_contain_text("Standby")
    assert bedside.state()["audible"] is None

    # The print.
    touch(page, "Patient", "Past cases and printing", "#cases button:has-text('Zoë')")
    assert page.is_hidden("#toast")
    touch(page, "#save-past")
    with page.expect_download() as download:
        touch(page, "Download")
    assert download.value.suggested_filename == f"{case}.pdf"
    if shutil.which("pdftotext"):
        printed = " ".join(pages_of(download.value.path()))
        assert all(words in printed for words in ("Zoë · 39+4 weeks", "Doctor called", "Birth", "High alarm"))

    # The next woman.
    touch(page, "Close", "#leave-past")
    bedside.play([ordinary] * 30, then=ordinary)
    expect(tile).to_contain_text("110–160141")
    expect(page.locator("#who")).not_to_contain_text("Zoë")
    expect(page.locator("#vitals")).to_be_hidden()
    until(lambda: ink(page, "fhr1")["width"] < 100)
