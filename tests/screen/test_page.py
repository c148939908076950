"""The page in Chromium, against a real screen that is put into chosen states."""

from itertools import pairwise

import pytest
from playwright.sync_api import expect

from ctg_edge.analysis.methods import impulse_response
from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.commands import Acknowledge, SamePatient
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.state import Rates
from ctg_edge.screen.page import STATIC
from ctg_edge.words.alarms import ALARM_WORDS
from tests.screen.client import until
from tests.screen.sight import BLANK, ink, writing
from tests.screen.stage import steady

SIZES = [{"width": 800, "height": 480}, {"width": 1920, "height": 1080}]
INTERVALS = """
  const [start, stop] = [setInterval, clearInterval];
  window.intervals = new Map();
  window.setInterval = (act, ms) => { const id = start(act, ms); intervals.set(id, ms); return id; };
  window.clearInterval = (id) => { intervals.delete(id); stop(id); };
"""


def alarm(priority, text="Something", fetus=1, check="Look.", **fields):
    return Alarm(text, "physiological", Priority(priority), fetus, 120, text=text, check=check, **fields)


def watch(page, stage, seconds=(), going=True):
    """With `going`, the trace goes on; without, it stands still while the runtime answers."""
    stage.open_case()
    stage.play(seconds)
    stage.keep_going(steady(0, toco=0) if going else None)
    page.goto(stage.client.url)
    expect(page.locator("#clock")).not_to_be_empty()


@pytest.mark.parametrize(
    ("settings", "bpm_a_minute"),
    [({}, 20), ({"cm_per_min": 3}, 60), ({"paper": "us"}, 90), ({"paper": "us", "cm_per_min": 1}, 30)],
)
def test_the_paper_has_true_proportions_and_gaps_stay_gaps(page, make_stage, settings, bpm_a_minute):
    """At 1 cm/min and 20 bpm/cm, a minute is as wide as 20 bpm is tall; the other ratios follow likewise."""
    page.set_viewport_size(SIZES[1])
    watch(page, make_stage(**settings), [steady(190)] * 120 + [None] * 120 + [steady(100)] * 120, going=False)
    drawn = until(lambda: (found := ink(page, "fhr1"))["width"] and found)
    px_a_minute = (drawn["columns"][-1] - drawn["columns"][0]) / 6
    px_a_bpm = (drawn["rows"][-1] - drawn["rows"][0]) / 90
    assert px_a_minute / px_a_bpm == pytest.approx(bpm_a_minute, rel=0.02)
    gaps = [after - before for before, after in pairwise(drawn["columns"]) if after - before > 1]
    assert gaps == [pytest.approx(2 * px_a_minute, rel=0.03)]


def test_one_can_look_back_to_the_start_and_return_with_one_touch(page, stage):
    page.set_viewport_size(SIZES[1])
    watch(page, stage, [steady(0, fhr2=150)] * 600 + [steady(140)] * 5 * 3600)
    until(lambda: ink(page, "fhr1")["width"] > 1000)
    assert not ink(page, "fhr2")["width"]
    page.mouse.move(300, 400)
    page.mouse.down()
    page.mouse.move(900, 400)
    page.mouse.up()
    expect(page.locator("#review-age")).to_contain_text("Looking back 10 min")
    page.tap("#overview", position={"x": 5, "y": 10})
    until(lambda: ink(page, "fhr2")["width"] > 500)
    expect(page.locator("#earlier")).to_be_disabled()
    page.tap("#go-live")
    until(lambda: not ink(page, "fhr2")["width"])
    expect(page.locator("#go-live")).to_be_hidden()


def test_a_provisional_event_is_told_from_a_final_one(page, stage):
    watch(page, stage, [steady()] * 900)
    written = writing(page)
    stage.record(Event("deceleration", 1, 200, 300, 330, type="late"))
    stage.show(provisional=(Event("deceleration", 1, 700, 890, type="prolonged"),))
    until(lambda: {"Late", "Prolonged?"} <= set(written()))


@pytest.mark.parametrize("runtime_answers", [False, True])
def test_the_numbers_go_after_three_seconds_without_data(page, stage, runtime_answers):
    """The page's clock is stopped and moved by hand, so the machine's load does not count."""

    def number_after(milliseconds):
        page.clock.run_for(milliseconds)
        return page.inner_text("#fhr1 output")

    def publish(**changes):
        stage.show(**changes)
        until(lambda: number_after(5) == str(stage.state.rates.fhr1))

    page.clock.install(time=0)
    page.clock.pause_at(1)
    stage.open_case()
    page.goto(stage.client.url)
    until(lambda: stage.show() or number_after(20) == "140")
    publish(t_s=1, rates=Rates(133))
    assert number_after(2500) == "133"
    if runtime_answers:
        publish(rates=Rates(134))
    assert number_after(520) == BLANK
    expect(page.locator("#banner")).to_contain_text("from the monitor" if runtime_answers else "not answering")


def test_nothing_is_redrawn_while_nothing_changes(page, stage):
    watch(page, stage, [steady()] * 900, going=False)
    expect(page.locator("#plate")).to_be_visible()
    until(lambda: ink(page, "fhr1", 90)["width"] > 100)
    written = writing(page)
    stage.show(audio_pause_s=75)
    expect(page.locator("#pause")).to_have_text("Paused 1:15")
    assert written() == []


@pytest.mark.parametrize(
    ("priority", "stars", "colour", "flash_hz"),
    [
        ("high", "***", "rgb(208, 16, 26)", (1.4, 2.8)),
        ("medium", "**", "rgb(255, 212, 0)", (0.4, 0.8)),
        ("low", "*", "rgb(63, 216, 238)", None),
    ],
)
def test_the_banner_keeps_to_the_conventional_colours_and_flash_rates(page, stage, priority, stars, colour, flash_hz):
    def rates():
        """The rate of the timer that flashes the lamp, if there is one. Each tick is half of a flash."""
        return page.evaluate("[...intervals.values()].map((ms) => 500 / ms)")

    page.add_init_script(INTERVALS)
    watch(page, stage)
    stage.show(twins=True, alarms=(alarm(priority, fetus=2),))
    expect(page.locator("#lamp")).to_have_text(stars + priority.upper())
    expect(page.locator("#banner")).to_have_css("background-color", colour)
    expect(page.locator(".headline")).to_have_text("Twin 2: Something alarm at 08:02")
    assert [flash_hz[0] <= rate <= flash_hz[1] for rate in rates()] == ([True] if flash_hz else [])
    if flash_hz:
        page.wait_for_function("() => getComputedStyle(lamp).backgroundColor === 'rgb(0, 0, 0)'")
    stage.show(alarms=(alarm(priority, acknowledged_s=130),))
    expect(page.locator("#banner-when")).to_contain_text("acknowledged")
    assert rates() == []
    expect(page.locator("#lamp")).not_to_have_attribute("data-dark", "")


def test_further_alarms_are_within_reach_and_stay_text(page, stage):
    watch(page, stage)
    stage.show(alarms=(alarm("high"), alarm("medium", "Seen", acknowledged_s=125), alarm("low", "<i>Sounding</i>")))
    expect(page.locator("#more-alarms")).to_have_text("+2 more *<i>Sounding</i>")
    page.tap("#more-alarms")
    expect(page.locator("#alarms-now li")).to_contain_text(["Something", "Seen", "<i>Sounding</i>"])
    page.tap("#acknowledge")
    assert until(lambda: stage.commands) == [Acknowledge()]


@pytest.mark.parametrize("size", SIZES, ids=["small", "large"])
def test_every_alarm_fits_the_banner_at_its_most_crowded(page, stage, size):
    page.set_viewport_size(size)
    watch(page, stage)
    for wording in ALARM_WORDS.values():
        worst = alarm("medium", wording.text, 2, wording.check, acknowledged_s=210)
        stage.show(twins=True, alarms=(worst, alarm("low")))
        expect(page.locator("#banner-text")).to_have_text(f"Twin 2: {wording.text}")
        room, last = (page.locator(part).bounding_box() for part in ("#banner", "#banner-check"))
        assert last["y"] + last["height"] <= room["height"], wording.text


def test_the_keys_suit_a_finger_on_the_small_screen(page, stage):
    watch(page, stage)
    page.tap("#setup")
    expect(page.locator("#panel-setup")).to_be_visible()
    for key in page.locator("#toolbar button, #panel-setup button").all():
        box = key.bounding_box()
        assert min(box["width"], box["height"]) >= 40 and box["x"] + box["width"] <= 800, key.inner_text()
    assert page.eval_on_selector("#panel-setup", "(panel) => panel.scrollHeight <= panel.clientHeight")


def test_states_that_are_not_alarms_are_put_into_words(page, stage):
    stage.keep_going()
    page.goto(stage.client.url)
    expect(page.locator("#banner")).to_contain_text("Waiting for the monitor")
    expect(page.locator("#fhr1 output")).to_have_text(BLANK)
    minute = Minute(60, 1, 165, 4, guideline="nichd", category="II", reasons=("Tachycardia", "Minimal variability"))
    stage.open_case()
    stage.keep_going(steady())
    for changes, where, words in [
        ({"standby": True}, "#plate", "Standby"),
        ({"standby": False, "analysis": "starting"}, "#classes", "Analysis starting"),
        ({"analysis": "unavailable"}, "#classes", "Analysis unavailable"),
        ({"analysis": "running", "minutes": (minute,)}, "#classes", "NICHD Category IITachycardia · Minimal"),
        ({"notices": ("No GPIO", "No sound card")}, "footer", "No sound card: alarms are not heard here"),
        ({"false_signal": (True, False)}, "#fhr1", "May not be the fetus"),
        ({"rates": Rates(fhr2=133)}, "#fhr2", "133"),
        ({"ask_same_patient": True}, "#panel-same-patient", "Is this the same patient?"),
    ]:
        stage.show(**changes)
        expect(page.locator(f"{where}:visible")).to_contain_text(words)
    expect(page.locator("#synthetic")).to_be_hidden()
    page.tap("[data-command=same_patient]")
    assert until(lambda: stage.commands) == [SamePatient()]


def test_the_trends_give_the_latest_figures_and_the_limits_of_the_risk_score(page, stage):
    page.set_viewport_size(SIZES[1])
    watch(page, stage, [steady()] * 6000)
    analyses = {
        "quiescent": {"lf": 2.14, "mf": 0.86, "hf": None},
        "stv": {"stv_ms": 7.26},
        "impulse_response": {"lf_delay_s": 24.0, "lf_response": [0.0, 0.2, 0.1], "mf_response": None},
    }
    stage.record(*(Minute(t_s, 1, 140, risk=0.123, analyses=analyses) for t_s in (6000, 6060, 6120)))
    page.tap("#switch-view")
    keys = ["now 140", "now 0.123", "LF 2.1MF 0.9HF –", "now 7.3", "LF 24MF –HF –", "LFat 09:42"]
    expect(page.locator(".key")).to_have_text(keys)
    expect(page.locator("#trend-risk")).to_contain_text("not a probability")
    assert f"RESPONSE_STEP_S = {impulse_response.STEP_S};" in (STATIC / "trends.js").read_text()


def test_a_view_token_shows_the_trace_and_not_the_keys(page, make_stage):
    stage = make_stage(view_token="view é", control_token="control")
    watch(page, stage)
    page.goto(f"{stage.client.url}/#token=wrong")
    page.reload()
    page.fill("#token", "view é")
    page.keyboard.press("Enter")
    expect(page.locator("#fhr1 output")).to_have_text("140")
    expect(page.locator("#notices")).to_have_text("View only")
    expect(page.locator("#acknowledge")).to_have_css("pointer-events", "none")
    assert "token" not in page.url


def test_another_site_in_the_same_browser_gets_nowhere(page, stage):
    """The other site is a blank page that the test itself serves, at another loopback origin."""
    page.route("http://localhost:8351/", lambda route: route.fulfill(content_type="text/html", body="<p>Elsewhere"))
    page.goto("http://localhost:8351/")
    with page.expect_response(f"{stage.client.url}/api/command") as answer:
        page.evaluate(
            """(url) => Object.assign(document.body.appendChild(document.createElement("form")), {
              action: `${url}/api/command`, method: "POST", enctype: "text/plain",
              innerHTML: `<input name='{"command": "mark", "text": "' value='"}'>`,
            }).submit()""",
            stage.client.url,
        )
    assert answer.value.status == 403
    assert not stage.commands
