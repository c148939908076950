"""The ward's page in Chromium."""

import re
import signal

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.findings import Minute
from ctg_edge.domain.state import Patient
from ctg_edge.ward.view_settings import ViewSettings
from tests.uplink.room import FALL, second

LISTEN = """
  window.loops = new Set();
  const { start, stop } = AudioBufferSourceNode.prototype;
  AudioBufferSourceNode.prototype.start = function () { loops.add(this); start.call(this); };
  AudioBufferSourceNode.prototype.stop = function () { loops.delete(this); stop.call(this); };
"""
# The high burst repeats within 7 s, the medium within 15 s.
HEARD = """() => [...loops].map(({ buffer }) => {
  const loud = buffer.getChannelData(0).some((sample) => sample > 0.1);
  return !loud ? "silence" : buffer.duration < 7 ? "high" : buffer.duration < 15 ? "medium" : "low";
}).join()"""
# The share of the canvas's columns that have the fetal trace's dark blue in them.
INKED = """(canvas) => {
  const { width, height } = canvas;
  const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
  const columns = new Set();
  for (let at = 0; at < data.length; at += 4) {
    if (data[at + 2] > data[at] + 25 && data[at] < 190) columns.add((at / 4) % width);
  }
  return columns.size / width;
}"""


@pytest.fixture
def wait(page):
    """For a value that the page computes. Its own policy forbids `wait_for_function`."""

    def until(compute):
        for _ in range(600):
            if compute():
                return
            page.wait_for_timeout(100)
        pytest.fail("the condition never came true")

    return until


def test_tiles_show_each_bed_the_most_urgent_stands_out_and_it_sounds(page, wait, make_bed, make_view):
    name = "<img src=x> Anna"
    calm = make_bed("Room 2", ward={"send_names": True}, patient=Patient(name)).room
    other = make_bed("Room 10").room
    calm.play(40 * 60, second(141))
    calm.set(minutes=(Minute(2400, 1, category="normal"),))
    page.add_init_script(LISTEN)
    page.set_viewport_size({"width": 900, "height": 900})
    page.goto(make_view().url)
    tile = page.locator("#tiles [data-bed=room-2]")
    expect(tile).to_contain_text(re.compile(f"{name}.*Normal.*No alarm now.*FHR141", re.DOTALL))
    expect(page.locator("#tiles h2")).to_have_text(["Room 2", "Room 10"])
    expect(page.locator("footer")).to_contain_text("Information system only: do not rely on it")
    wait(lambda: tile.locator("canvas").evaluate(INKED) > 0.8)

    high = replace(FALL, priority=Priority.HIGH)
    calm.alarm(FALL, shown=[FALL])
    other.alarm(high, shown=[high])
    expect(page.locator("#headline")).to_contain_text(f"Room 10: {FALL.text}")
    expect(page.locator(".most-urgent")).to_have_attribute("data-bed", "room-10")
    expect(tile).not_to_contain_text("Normal")
    page.touchscreen.tap(5, 895)
    expect(page.locator("#sound-off")).to_be_hidden()
    wait(lambda: page.evaluate(HEARD) == "high")
    other.alarm(shown=[replace(high, acknowledged_s=0)])
    wait(lambda: page.evaluate(HEARD) == "medium")
    calm.alarm(shown=[])
    wait(lambda: page.evaluate(HEARD) == "")

    tile.tap()
    expect(page.locator("#close-up h2")).to_have_text("Room 2")
    wait(lambda: page.locator("#close-up canvas").evaluate(INKED) > 0.8)
    page.tap("#earlier")
    expect(page.locator("#looking-back")).to_contain_text("Looking back")
    expect(page.locator("#headline")).to_contain_text("Room 10")
    page.tap("#all-beds")
    expect(page.locator("#close-up")).to_be_hidden()


def test_it_says_when_it_may_not_sound_and_nothing_looks_live_once_a_link_is_lost(page, broker, make_bed, make_view):
    # Automation counts as a touch, so the browser's refusal is brought about here.
    page.add_init_script("window.AudioContext = class extends AudioContext { get state() { return 'suspended'; } };")
    bed, view = make_bed("Room 2"), make_view()
    bed.room.play(30, second(70))
    bed.room.alarm(FALL, shown=[FALL])
    page.goto(view.url)
    tile = page.locator("#tiles [data-bed=room-2]")
    expect(page.locator("#sound-off")).to_be_visible()
    expect(tile.locator(".fhr1 dd")).to_have_text("70")

    view.process.send_signal(signal.SIGSTOP)
    expect(page.locator("#headline")).to_contain_text("the ward's computer is not answering")
    expect(tile.locator(".fhr1 dd")).to_have_text("---")
    expect(tile.locator(".plate")).to_contain_text(f"Last known: {FALL.text}")
    view.process.send_signal(signal.SIGCONT)
    expect(tile.locator(".fhr1 dd")).to_have_text("70")

    broker.close()
    expect(page.locator("#headline")).to_contain_text("network link is lost")
    expect(page.locator("#headline-check")).to_have_text(re.compile(r"tell IT\. \(.+\)$"))
    expect(tile.locator(".fhr1 dd")).to_have_text("---")
    expect(tile.locator(".plate")).to_be_visible()


def test_a_wrong_token_brings_the_form_and_the_right_one_the_beds(page, broker, make_view):
    page.goto(f"{make_view().url}/#token=wrong")
    expect(page.locator("#headline")).to_contain_text("Not connected")
    page.fill("#token", ViewSettings.read(broker.view_file).token)
    page.tap("#connect")
    expect(page.locator("#tiles h2")).to_have_count(2)
