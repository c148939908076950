"""The page in Chromium, against a real screen that is put into chosen states."""

import re
from itertools import combinations, pairwise

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from ctg_edge.analysis.methods import impulse_response
from ctg_edge.domain.commands import SamePatient
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.state import Mother, Patient, Rates, Remark, Vital
from ctg_edge.screen.page import STATIC
from tests.screen import crowd
from tests.screen.client import until
from tests.screen.finger import LARGE, PHONE, touch, watch
from tests.screen.sight import BLANK, ink, labels, writing
from tests.screen.stage import steady


@pytest.mark.parametrize(
    ("settings", "bpm_a_minute"),
    [({}, 20), ({"cm_per_min": 3}, 60), ({"paper": "us"}, 90), ({"paper": "us", "cm_per_min": 1}, 30)],
)
def test_the_paper_has_true_proportions_and_gaps_stay_gaps(page, make_stage, settings, bpm_a_minute):
    """At 1 cm/min and 20 bpm/cm, a minute is as wide as 20 bpm is tall; the other ratios follow likewise."""
    page.set_viewport_size(LARGE)
    watch(page, make_stage(**settings), [steady(190)] * 120 + [None] * 120 + [steady(100)] * 120, going=False)
    drawn = until(lambda: (found := ink(page, "fhr1"))["width"] and found)
    px_a_minute = (drawn["columns"][-1] - drawn["columns"][0]) / 6
    px_a_bpm = (drawn["rows"][-1] - drawn["rows"][0]) / 90
    assert px_a_minute / px_a_bpm == pytest.approx(bpm_a_minute, rel=0.02)
    gaps = [after - before for before, after in pairwise(drawn["columns"]) if after - before > 1]
    assert gaps == [pytest.approx(2 * px_a_minute, rel=0.03)]


def test_one_can_look_back_to_the_start_and_return_with_one_touch(page, stage):
    page.set_viewport_size(LARGE)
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
        ({"notices": ("No GPIO", "No sound card")}, "footer", "No sound: alarms are not heard here"),
        ({"false_signal": (True, False)}, "#fhr1", "May not be the fetus"),
        ({"rates": Rates(fhr2=133)}, "#fhr2", "133"),
        ({"ask_same_patient": True}, "#bar-same-patient", "Is this the same patient?"),
    ]:
        stage.show(**changes)
        expect(page.locator(f"{where}:visible")).to_contain_text(words)
    for shown, colour in [
        (minute, "suspicious"),
        (replace(minute, category="Red", grade="pathological"), "pathological"),
    ]:
        stage.show(minutes=(shown,))
        expect(page.locator("#classes .grade")).to_have_attribute("style", f"--grade: var(--{colour});")
    expect(page.locator("#synthetic")).to_be_hidden()
    page.tap("[data-command=same_patient]")
    assert until(lambda: stage.commands) == [SamePatient()]


def test_the_trends_give_the_latest_figures_and_the_limits_of_the_risk_score(page, stage):
    page.set_viewport_size(LARGE)
    watch(page, stage, [steady()] * 6000)
    analyses = {
        "quiescent": {"lf": 2.14, "mf": 0.86, "hf": None},
        "stv": {"stv_ms": 7.26},
        "impulse_response": {"lf_delay_s": 24.0, "lf_response": [0.0, 0.2, 0.1], "mf_response": None},
    }
    stage.record(*(Minute(t_s, 1, 140, risk=0.123, category="normal", analyses=analyses) for t_s in (6000, 6060, 6120)))
    page.tap("#switch-view")
    keys = ["now 140", "now 0.123alerts so far: 0", "slow 2.1middle 0.9fast –", "now 7.3", "slow 24middle –fast –"]
    expect(page.locator("figure:not([data-tab=mother]) .key")).to_have_text([*keys, "slow09:42"])
    expect(page.locator("#trend-risk")).to_contain_text("not a probability")
    assert f"RESPONSE_STEP_S = {impulse_response.STEP_S};" in (STATIC / "trends.js").read_text()


def test_the_course_of_the_labour_is_in_the_tiles_the_class_and_the_trends(page, stage):
    watch(page, stage, crowd.seconds())
    crowd.fill(stage)
    expect(page.locator("#fhr1 p")).to_have_text("Deceleration 1:45")
    expect(page.locator("#fhr2 p")).to_have_text("Baseline 125, variability 9")
    expect(page.locator("#classes .grade")).to_have_text(["Twin 1 · NICE Pathological", "Twin 2 · NICE Suspicious"])
    expect(page.locator("#classes .changes")).to_have_text("Since 08:20: Baseline up 22 bpm")
    expect(page.locator("#who")).to_contain_text("Room 3Zoë Nguyễn-MüllerNHS 943 476 5919 · 39+4 weeks")
    expect(page.locator("footer")).not_to_contain_text("GPIO")
    written = writing(page, "#trend-baseline canvas")
    touch(page, "Trends")
    expect(page.locator("#trend-risk .key")).to_contain_text("alerts so far: 2")
    until(lambda: "Reference baseline 135" in written())


def test_the_mothers_readings_show_their_age_and_her_pulse_comes_from_any_source(page, stage):
    watch(page, stage, crowd.seconds())
    crowd.fill(stage)
    expect(page.locator("#vitals p")).to_contain_text([re.compile("BP124/78[45] min"), "SpO298%", "Temp37.8°C1 h 23"])
    for age_s, shown in ((200, "Mother923 min"), (1000, f"Mother{BLANK}")):
        stage.show(rates=Rates(131), mother=Mother(pulse_bpm=Vital(stage.state.t_s - age_s, 92)))
        expect(page.locator("#mhr")).to_have_text(shown)
        expect(page.locator("#mhr.doubtful")).to_have_count(int(BLANK not in shown))
    stage.show(patient=Patient("A\u202e\nB", "\u0645\u062d", 36))
    expect(page.locator("#who")).to_contain_text("A B\u2068\u0645\u062d\u2069 · 36 weeks")
    touch(page, "Trends", "Mother")
    expect(page.locator(".key:visible")).to_have_text(["sys 124dia 78pulse 88", "last 98", "last 37.8"])


def test_no_label_on_the_paper_overprints_another(page, stage):
    watch(page, stage, crowd.seconds(), going=False)
    crowd.fill(stage)
    stage.record(*(Remark(4500 + n, "marker", f"Note {n}") for n in range(6)))
    until(lambda: "2 more in Notes" in dict(labels(page)))
    drawn = labels(page)
    assert {"Vaginal exam: 6 cm", "Position change", "Doctor called", "BP 124/78", "SpO2 98%"} <= set(dict(drawn))
    for (text, one), (other_text, other) in combinations(drawn, 2):
        apart = one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]
        assert apart, (text, other_text)


def test_the_baseline_stops_with_the_signal(page, stage):
    page.set_viewport_size(LARGE)
    watch(page, stage, [steady(100)] * 300 + [steady(0)] * 540, going=False)
    stage.record(*(Minute(t_s, 1, 180) for t_s in range(60, 841, 60)))
    rate = until(lambda: ink(page, "fhr1")["columns"])
    baseline = until(lambda: ink(page, "baseline1", 25)["columns"])
    assert baseline[-1] <= rate[-1] + 2


def test_an_upright_phone_shows_a_quarter_of_an_hour(page, stage):
    page.set_viewport_size(PHONE)
    watch(page, stage, [steady(190)] * 60 + [steady(0)] * 780, going=False)
    assert until(lambda: ink(page, "fhr1", 120)["width"]) >= 18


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
