"""Every text fits its place, and every key a finger, in each language and with the screen at its fullest."""

import pytest
from playwright.sync_api import expect

from ctg_edge import system_clock
from ctg_edge.domain.state import Case
from ctg_edge.words.alarms import ALARM_WORDS, SPECIAL_WORDS
from ctg_edge.words.languages import LANGUAGES, translator
from tests.screen import crowd
from tests.screen.finger import LARGE, PHONE, SMALL, alarm, watch
from tests.store.filling import record

# Lists scroll, and a name or a class's reasons are cut on purpose: a touch or the report shows them whole.
_MISFITS = """async () => {
  await new Promise(requestAnimationFrame);
  const faults = [];
  for (const each of document.querySelectorAll("body *:not(svg, svg *)")) {
    const box = each.getBoundingClientRect();
    if (!box.width || each.closest(".list, .brief, .outside, #who, #lamp-stars")) continue;
    const name = `${each.id || each.tagName}: ${each.textContent.trim().slice(0, 40)}`;
    const [wider, taller] = [each.scrollWidth - each.clientWidth, each.scrollHeight - each.clientHeight];
    const boxed = each.matches("button, .panel, .tile, #message, figure, nav");
    if (box.right > innerWidth + 1 || box.bottom > innerHeight + 1) faults.push(`off the screen: ${name}`);
    else if (!each.matches("input") && (wider > 1 || (boxed && taller > 2))) faults.push(`overflows: ${name}`);
    const least = each.closest("#keyboard") && innerWidth < 480 ? 26 : 39.5;
    if (each.matches("button") && Math.min(box.width, box.height) < least) faults.push(`small key: ${name}`);
  }
  return faults;
}"""
# The keys to press, and what they bring up.
TOUR = [
    ("#patient", "#panel-patient"),
    ("#end-case", "#panel-end-case"),
    ("#patient", "#panel-patient"),
    ("#edit-patient", "#panel-identity #keyboard"),
    ("#mark", "#panel-mark"),
    ("#mark-text", "#panel-mark #keyboard"),
    ("#classes", "#panel-reasons"),
    ("#setup", "#panel-setup"),
    ("#twins [value=false]", "#panel-one-fetus"),
    ("#setup", "#panel-setup"),
    ("#set-clock", "#panel-clock"),
    ("#patient", "#panel-patient"),
    ("#past-cases", "#panel-cases"),
    ("#cases button", "#bar-past"),
    ("#save-past", "#panel-save"),
    ("#switch-view", "#trends-view"),
    *((f"#trend-tab [value={tab}]", "#trends-view") for tab in ("variability", "response", "mother", "alarms")),
    ("#switch-view", "#strip-view"),
]
SCREENS = {f"{code}-small": (code, SMALL) for code in LANGUAGES} | {
    "en-large": ("en", LARGE),
    "en-phone": ("en", PHONE),
}


@pytest.mark.parametrize(("language", "size"), SCREENS.values(), ids=SCREENS)
def test_everything_fits(page, make_stage, tmp_path, monkeypatch, language, size):
    faults = set()

    def check(sign):
        page.wait_for_selector(sign)
        faults.update(page.evaluate(_MISFITS))

    def press(key, sign):
        page.eval_on_selector(key, "(key) => (key.focus(), key.click())")
        if key in ("#set-clock", "#past-cases"):
            check("#panel-pin #keyboard")
            page.fill("#pin", "2468")
            page.keyboard.press("Enter")
        check(sign)

    monkeypatch.setattr(system_clock, "can_set_clock", lambda: True)
    record(tmp_path, range(600), case=Case("earlier", 1_790_000_000, synthetic=True), end_s=600)
    stage, translate = make_stage(language=language, pin="2468"), translator(language)
    page.set_viewport_size(size)
    watch(page, stage, crowd.seconds())
    crowd.fill(stage)
    stage.show(audio_pause_s=119)
    check("#pause.urged")
    expect(page.locator("#setup")).to_have_text(translate("Setup"))
    for key, sign in TOUR:
        press(key, sign)
    stage.show(monitoring_pause_s=3599, false_signal=(True, False))
    check("#bar-paused")
    stage.show(monitoring_pause_s=0, ask_same_patient=True, false_signal=(False, False))
    check("#bar-same-patient")
    stage.show(alarms=(alarm("high", translate(ALARM_WORDS["bradycardia"].text)),))
    check("#fhr1[data-priority=high]")
    for key, sign in [("#answer-new", "#new-warning"), ("#patient", "#panel-patient"), ("#end-case", "#end-warning")]:
        press(key, sign)
    press("#panel-end-case [data-opens]", "#strip")
    stage.show(ask_same_patient=False, alarms=(), standby=True, unconfirmed=True, alarm_test="medium")
    check("#plate")
    stage.show(standby=False, unconfirmed=False, alarm_test=None, analysis="unavailable")
    check("#classes .class:only-child")

    wordings = [*ALARM_WORDS.values(), *SPECIAL_WORDS.values()]
    for wording in wordings if size is SMALL else [max(wordings, key=lambda each: len(each.text + each.check))]:
        text, advice = map(translate, wording)
        seen = {"acknowledged_s": 210, "onset_s": 60}
        stage.show(alarms=(alarm("medium", text, 2, advice, **seen), alarm("low", **seen)))
        until_shown = "([text, advice]) => message.textContent.includes(text) && message.textContent.includes(advice)"
        page.wait_for_function(until_shown, arg=[text, advice])
        check("#more-alarms")
        assert page.locator("#strip").bounding_box()["height"] >= 190, text
    assert not faults
    page.eval_on_selector("#setup", "(key) => (key.textContent = 'Long'.repeat(60))")
    assert page.evaluate(_MISFITS), "the check must be able to fail"
    assert page.eval_on_selector("#banner-check", "(advice) => parseFloat(getComputedStyle(advice).fontSize)") >= 15
