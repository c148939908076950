"""What each panel sends, by touch alone, against a real screen that is put into chosen states."""

import json

from playwright.sync_api import expect

from ctg_edge import system_clock
from ctg_edge.domain import commands
from ctg_edge.domain.state import Case, Patient, Remark
from tests.screen.client import until
from tests.screen.finger import alarm, touch, type_keys, watch
from tests.screen.sight import ink
from tests.store.filling import record


def sent(stage, count=1):
    until(lambda: len(stage.commands) >= count)
    taken, stage.commands[:] = list(stage.commands), []
    return taken


def test_a_typed_note_joins_a_preset_outlasts_an_alarm_and_never_reaches_the_next_woman(page, stage):
    watch(page, stage)
    touch(page, "#mark", "#mark-text")
    type_keys(page, ["accents", "É", "x", "erase", "space", "digits", "6"])
    stage.show(alarms=(alarm("high"),))
    expect(page.locator("#panel-mark")).to_be_hidden()
    touch(page, "#mark", "Vaginal exam")
    assert sent(stage) == [commands.Mark("Vaginal exam: É 6")]

    for change in (lambda: stage.open_case(Case("next", 0)), lambda: stage.show(ask_same_patient=True)):
        expect(page.locator("#panel-mark")).to_be_hidden()
        touch(page, "#mark", "#mark-text")
        expect(page.locator("#mark-text")).to_have_value("")
        type_keys(page, "A")
        change()
        expect(page.locator("#mark-text")).to_have_value("")

    stage.record(Remark(0, "marker", "<b>First"), Remark(1, "note", "Second"), Remark(1, "action", "Not a note"))
    touch(page, "#mark", "All notes…")
    expect(page.locator("#notes bdi")).to_have_text(["Second", "<b>First"])


def test_a_note_that_the_box_refuses_is_kept_until_her_trace_begins(page, stage):
    stage.keep_going()
    page.goto(stage.client.url)
    touch(page, "#mark", "#mark-text")
    type_keys(page, "A")
    touch(page, "#mark-form .primary")
    expect(page.locator("#toast")).to_have_text("Not done: there is no trace to mark yet")
    stage.open_case()
    expect(page.locator("#clock")).not_to_be_empty()
    touch(page, "#mark-form .primary")
    assert sent(stage) == [commands.Mark("A")]


def test_ending_a_case_and_answering_the_question_are_different_acts(page, stage):
    watch(page, stage)
    stage.show(ask_same_patient=True, break_end_s=60, earlier_patient=Patient("Ana"))
    expect(page.locator("#question")).to_have_text("Is this still Ana?")
    expect(page.locator("#bar-same-patient")).to_contain_text("Nobody has confirmed whose trace this is since 08:01")
    touch(page, "Patient", "#end-case")
    expect(page.locator("#end-unconfirmed")).to_be_visible()
    expect(page.locator("#end-warning")).to_have_text(
        "A fetal heart rate is still being heard. Take the transducer off first."
    )
    touch(page, "#confirm-end", "#answer-new")
    assert sent(stage, 2) == [commands.EndCase(), commands.NewPatient(60)]

    stage.show(alarms=(alarm("high", "Fall", acknowledged_s=130),))
    expect(page.locator("#banner-text")).to_have_text("Fall")
    touch(page, "#answer-new")
    expect(page.locator("#new-warning")).to_contain_text("An alarm is on now: Fall")
    touch(page, "#confirm-new")
    assert sent(stage) == [commands.NewPatient(60)]
    touch(page, "#answer-new")
    stage.show(ask_same_patient=False)  # Somebody answered at another screen.
    expect(page.locator("#panel-new-patient")).to_be_hidden()
    touch(page, "Patient", "#end-case")
    expect(page.locator("#end-warning")).to_contain_text("An alarm is on now: Fall")
    touch(page, "End despite the alarm")
    assert sent(stage) == [commands.EndCase()]


def test_her_details_and_a_pause(page, stage):
    watch(page, stage)
    touch(page, "Patient", "Name and details")
    type_keys(page, ["A", "space", "B", "o"])
    touch(page, "#patient-weeks")
    type_keys(page, "99")
    touch(page, "Save")
    expect(page.locator("#toast")).to_contain_text("from 16 to 45")
    touch(page, "#patient-weeks")
    type_keys(page, ["erase", "erase", *"40+1"])
    touch(page, "Save")
    assert sent(stage) == [commands.SetPatient("A Bo", "", 40.14)]
    expect(page.locator("#panel-identity")).to_be_hidden()
    touch(page, "Patient", "20 min")
    stage.show(monitoring_pause_s=1199)
    expect(page.locator("#paused-left")).to_have_text("Monitoring is paused: 19:59 left")
    touch(page, "Resume now")
    assert sent(stage, 2) == [commands.PauseMonitoring(20), commands.ResumeMonitoring()]


def test_setup_acts_at_once_but_asks_before_it_drops_a_twin(page, stage):
    watch(page, stage)
    stage.show(twins=True, volume_percent=45, min_volume_percent=40)
    touch(page, "Setup", "[data-limit=high_bpm][value='5']", "#volume:text-is('45%')", "[data-volume='-10']")
    touch(page, "Test the alarms", "One")
    assert sent(stage, 3) == [commands.SetLimits(110, 165), commands.SetVolume(40), commands.SoundAlarms()]
    touch(page, "One fetus")
    assert sent(stage) == [commands.SetTwins(False)]
    stage.show(volume_percent=40, alarm_test="medium")
    expect(page.locator("[data-volume='-10']")).to_be_disabled()
    expect(page.locator("#banner[data-priority=medium]")).to_contain_text("Test of the alarms")


def test_the_night_theme_outlasts_the_runtime_and_the_browsers_memory(page, make_stage, tmp_path):
    watch(page, make_stage())
    touch(page, "Setup", "Night")
    until((tmp_path / "screen.json").exists)
    watch(page, make_stage())  # Another port, and so another origin, of which the browser remembers nothing.
    expect(page.locator("html")).to_have_attribute("data-theme", "night")


def test_the_clock_and_its_zone(page, stage, monkeypatch):
    asked = []
    monkeypatch.setattr(system_clock, "can_set_clock", lambda: True)
    monkeypatch.setattr(system_clock, "set_clock", lambda *setting: asked.append(setting))
    monkeypatch.setattr(system_clock, "zone_name", lambda: "Asia/Kolkata" if asked else "UTC")
    watch(page, stage)
    touch(page, "Setup", "Clock", "#choose-zone", "Asia", "Kolkata")
    expect(page.locator("#choose-zone:visible")).to_have_text("Time zone: Asia/Kolkata")
    expect(page.locator("#clock")).to_contain_text("13:30")
    year = int(page.inner_text("#clock-year output"))
    with page.expect_request("**/api/clock") as request:
        touch(page, "#clock-year button:text-is('+')", "Set the clock")
    assert request.value.post_data_json["local_time"].startswith(f"{year + 1}-")
    assert sent(stage)[0].shift_s > 360 * 86400 and asked[0] == (None, "Asia/Kolkata")


def test_a_past_case_needs_the_pin_each_time_and_gives_way_to_an_alarm(page, make_stage, tmp_path):
    record(tmp_path, range(1500), case=Case("earlier", 1_790_000_000), end_s=1500)
    stage = make_stage(pin="2468", usb_dir=str(tmp_path / "no-sticks"))
    watch(page, stage)
    touch(page, "Patient", "Past cases and printing")
    type_keys(page, "1111")
    touch(page, "Open")
    expect(page.locator("#pin-problem")).to_have_text("Not done: wrong PIN")
    type_keys(page, "2468")
    touch(page, "Open", "#cases button")
    expect(page.locator("#bar-past")).to_contain_text("21 Sept 2026, 14:13 · No name")
    until(lambda: ink(page, "fhr1", 90)["width"] > 300)
    touch(page, "#save-past", "Save to USB stick")
    expect(page.locator("#save-status")).to_contain_text("no USB stick was found")
    touch(page, "CSV", "Anonymous", "#save-from")
    expect(page.locator("#save-from-text")).to_have_text("From 14:28")
    with page.expect_download() as download:
        touch(page, "Download")
    assert download.value.suggested_filename == "anonymous.csv"
    assert len(download.value.path().read_text().splitlines()) == 1 + 4 * 600

    stage.show(alarms=(alarm("medium"),))
    expect(page.locator("#bar-past")).to_be_hidden()
    until(lambda: ink(page, "fhr1", 90)["width"] < 20)
    assert "2026" not in page.text_content("body")
    touch(page, "Patient", "Past cases and printing")
    expect(page.locator("#panel-pin")).to_be_visible()
    acts = [json.loads(line)["act"] for line in (tmp_path / "access.jsonl").read_text().splitlines()]
    assert list(dict.fromkeys(acts)) == ["wrong_pin", "list", "review", "download"]
