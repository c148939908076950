"""A closed case holds the events that `analyze` finds in its export, whatever happened on the way."""

import pytest

from ctg_edge.analysis.patterns.ledger import LATEST_S
from ctg_edge.domain.commands import EndCase, NewPatient, PauseMonitoring, SetTwins
from ctg_edge.domain.settings import AnalysisSettings, Settings
from ctg_edge.domain.trace import GAP
from ctg_edge.offline import analyze
from ctg_edge.recordings import read_recording
from ctg_edge.runtime import case as open_case
from ctg_edge.runtime import resume
from ctg_edge.store.export import write_csv
from ctg_edge.store.reader import EVENT_DELAY_S
from soak.simulated import models
from tests.runtime.bed import at, seconds
from tests.traces import falling, steady

ENDS_IN_A_FALL = falling(1500, 1380, 10**6, 75, ramp_s=10) - (steady(1500) - falling(1500, 500, 570, 100, ramp_s=15))
TRACE = seconds(ENDS_IN_A_FALL)[:1477]


def check_against_the_export(box, case_id, tmp_path, settings=None):
    case = box.reader.case(case_id)
    with (tmp_path / "export.csv").open("wb") as file:
        write_csv(box.reader, case, file)
    expected = analyze(read_recording(tmp_path / "export.csv"), settings, models()).events
    assert sorted(box.reader.events(case_id), key=repr) == sorted(expected, key=repr)
    assert case.final_until_s == case.end_s
    return expected


def test_the_last_events_are_written_with_the_close(box, tmp_path):
    case = box.play(TRACE).case
    assert box.reader.case().final_until_s == len(TRACE) - EVENT_DELAY_S
    box.room.obey(EndCase())
    box.write()
    events = check_against_the_export(box, case.id, tmp_path)
    assert max(event.end_s for event in events if event.kind == "deceleration") > 1470


def test_the_open_case_knows_how_late_an_event_can_come():
    assert EVENT_DELAY_S >= LATEST_S


def restart(box):
    box.restart(outage_s=37)


def pause(box):
    box.press(PauseMonitoring(5))
    box.play([GAP] * 133)


@pytest.mark.parametrize("happening", [restart, pause])
def test_after_a_restart_or_a_pause(box, tmp_path, monkeypatch, happening):
    for module in (open_case, resume):
        monkeypatch.setattr(module, "TAIL_S", 400)
    case = box.play(TRACE[:900]).case
    happening(box)
    box.play(TRACE[900:])
    box.press(EndCase())
    check_against_the_export(box, case.id, tmp_path)


def test_after_the_link_has_been_silent_and_a_kill_has_cut_the_work_short(box, tmp_path):
    case = box.play([*TRACE, *[GAP] * 200]).case
    box.room.obey(EndCase())
    box.write()
    assert not box.reader.case().events_final
    box.restart()
    check_against_the_export(box, case.id, tmp_path)


def test_on_both_sides_of_a_change_of_patient(box, tmp_path):
    earlier = box.play(TRACE).case
    box.restart(boot=True)
    box.play(at(120, 7) + TRACE[400:])
    new = box.press(NewPatient()).case
    box.press(EndCase())
    for case in (earlier, new):
        check_against_the_export(box, case.id, tmp_path)


@pytest.mark.parametrize("chosen", [False, True])
def test_with_twins(box, tmp_path, chosen):
    twins = seconds(steady(1500, 160, seed=5), ENDS_IN_A_FALL - 10)
    if chosen:
        box.press(SetTwins(True))
    case = box.play(twins[:900]).case
    box.restart()
    box.play(twins[900:])
    box.press(EndCase())
    settings = Settings(analysis=AnalysisSettings(fetuses="twins" if chosen else "auto"))
    assert 2 in {event.fetus for event in check_against_the_export(box, case.id, tmp_path, settings)}


def test_a_restart_hands_the_engine_its_latest_minutes_and_a_new_patient_none(box, monkeypatch):
    recalled = []
    monkeypatch.setattr("ctg_edge.analysis.engine.Engine.recall", lambda self, minutes: recalled.append(minutes))
    box.play(TRACE[:130])
    box.restart(boot=True)
    box.play(TRACE[:10])
    box.press(NewPatient())
    assert [[(minute.t_s, minute.fetus) for minute in minutes] for minutes in recalled] == [[(120, 1)]]
