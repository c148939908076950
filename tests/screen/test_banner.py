"""How the page shows alarms, what Acknowledge answers, and what gives way to an alarm."""

import pytest
from playwright.sync_api import expect

from ctg_edge.domain.commands import Acknowledge
from tests.screen.client import until
from tests.screen.finger import REACTION_MS, alarm, touch, watch
from tests.screen.stage import steady

INTERVALS = """
  const [start, stop] = [setInterval, clearInterval];
  window.intervals = new Map();
  window.setInterval = (act, ms) => { const id = start(act, ms); intervals.set(id, ms); return id; };
  window.clearInterval = (id) => { intervals.delete(id); stop(id); };
"""


def answering(*alarms):
    return [Acknowledge(tuple(each.as_seen for each in alarms))]


def test_the_banner_keeps_to_the_conventional_colours_and_flash_rates(page, stage):
    def rates():
        """The rate of the timer that flashes the lamp, if there is one. Each tick is half of a flash."""
        return page.evaluate("[...intervals.values()].map((ms) => 500 / ms)")

    page.add_init_script(INTERVALS)
    watch(page, stage)
    for priority, stars, colour, flash_hz in [
        ("high", "***", "rgb(208, 16, 26)", (1.4, 2.8)),
        ("medium", "**", "rgb(255, 212, 0)", (0.4, 0.8)),
        ("low", "*", "rgb(63, 216, 238)", None),
    ]:
        stage.show(twins=True, alarms=(alarm(priority, fetus=2, onset_s=30),))
        expect(page.locator("#lamp")).to_have_text(stars + priority.upper())
        expect(page.locator(".headline")).to_have_text("Twin 2: Something since 08:00")
        for part in ("#banner", "#fhr2"):
            expect(page.locator(part)).to_have_css("background-color", colour)
        expect(page.locator("#fhr1")).to_have_attribute("data-priority", "none")
        assert [flash_hz[0] <= rate <= flash_hz[1] for rate in rates()] == ([True] if flash_hz else [])
        assert page.evaluate("document.getAnimations().length") == 0
        if flash_hz:
            until(lambda: page.evaluate("getComputedStyle(lamp).backgroundColor") == "rgb(0, 0, 0)")
        stage.show(alarms=(alarm(priority, acknowledged_s=130),))
        expect(page.locator("#banner-when")).to_have_text("alarm at 08:02 · acknowledged")
        assert rates() == []
        assert page.get_attribute("#lamp", "data-dark") is None
    stage.show(alarms=(alarm("high", acknowledged_s=130, sounding_again=True),))
    expect(page.locator("#banner-when")).to_have_text("alarm at 08:02")
    assert len(rates()) == 1


def test_acknowledge_answers_the_alarms_that_are_shown_in_words_and_no_others(page, stage):
    live, ended = alarm("medium", "Live", also=("Hidden danger",)), alarm("high", "Over", end_s=200)
    third, fourth = alarm("low", "<i>Third</i>"), alarm("low", "Fourth")
    watch(page, stage)
    stage.show(alarms=(live, ended, alarm("medium", "Seen", acknowledged_s=125), third, fourth))
    expect(page.locator("#message")).to_contain_text("Also: Hidden danger")
    expect(page.locator("#other-alarms li")).to_have_text(["*** Ended: Over", "* <i>Third</i>"])
    touch(page, "#more-alarms:text-is('+2 **')")
    expect(page.locator("#alarms-now li")).to_contain_text(["Live", "Over", "Seen", "<i>Third</i>", "Fourth"])
    touch(page, "#acknowledge")
    assert until(lambda: stage.commands) == answering(live, ended, third)

    stage.commands.clear()
    stage.show(alarms=(live, alarm("medium", "Over", acknowledged_s=300), ended))
    expect(page.locator("#other-alarms li")).to_have_text(["** Over", "*** Ended: Over"])
    touch(page, "#acknowledge")
    assert until(lambda: stage.commands) == answering(live, ended)


def test_an_alarm_that_comes_as_the_finger_falls_is_not_answered(page, stage):
    """The page's clock is stopped and moved by hand."""

    def show(*alarms):
        stage.show(alarms=alarms)
        until(lambda: stage.show() or page.clock.run_for(20) or alarms[0].text in page.inner_text("#banner-text"))

    old, new = alarm("medium", "Old"), alarm("high", "New")
    page.clock.install(time=0)
    page.clock.pause_at(1)
    stage.open_case()
    page.goto(stage.client.url)
    show(old)
    for after_ms, answered in ((REACTION_MS, (old,)), (REACTION_MS, (new, old))):
        page.clock.run_for(after_ms)
        show(new, old)
        page.dispatch_event("#acknowledge", "click")
        assert until(lambda: stage.commands) == answering(*answered)
        stage.commands.clear()


def test_the_cause_of_a_fault_is_kept_for_the_installer(page, stage):
    watch(page, stage)
    stage.show(alarms=(alarm("medium", check="Check the cable. (not 1200 baud (8N1))", kind="technical"),))
    expect(page.locator("#banner-check")).to_have_text("Check the cable.")
    touch(page, "#message")
    expect(page.locator("#alarms-now")).to_contain_text("For the installer: not 1200 baud (8N1)")


def test_trends_panels_and_looking_back_give_way_to_each_new_alarm_and_reminder(page, stage):
    watch(page, stage, [steady()] * 3600)
    for announced_s, (key, cover) in enumerate(
        [("Trends", "#trends-view"), ("Setup", "#panel-setup"), ("#earlier", "#go-live")]
    ):
        touch(page, key)
        stage.show(audio_pause_s=10 + announced_s, alarms=(*stage.state.alarms, alarm("low", "Disk", kind="technical")))
        expect(page.locator("#pause")).to_contain_text(f"0:1{announced_s}")
        expect(page.locator(cover)).to_be_visible()
        stage.show(alarms=(alarm("medium", announced_s=announced_s),))
        expect(page.locator(cover)).to_be_hidden()


@pytest.mark.parametrize(("key", "cover", "idle_s"), [("Trends", "#trends-view", 120), ("Setup", "#panel-setup", 30)])
def test_nothing_covers_the_strip_for_long(page, stage, key, cover, idle_s):
    page.clock.install()
    watch(page, stage)
    touch(page, key)
    expect(page.locator(cover)).to_be_visible()
    page.clock.fast_forward(1000 * idle_s)
    expect(page.locator(cover)).to_be_hidden(timeout=10_000)
