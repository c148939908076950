"""One woman, one case: breaks, answers and ends, with the real engine and store."""

import pytest

from ctg_edge.domain.commands import (
    Acknowledge,
    ClockSet,
    EndCase,
    Mark,
    NewPatient,
    PauseMonitoring,
    ResumeMonitoring,
    SamePatient,
    SetLimits,
    SetPatient,
    SetTwins,
)
from ctg_edge.domain.settings import BoxSettings, Settings
from ctg_edge.domain.state import Limits, Patient
from ctg_edge.domain.trace import GAP
from ctg_edge.link.messages import Note, Saturation
from ctg_edge.runtime import case as open_case
from soak.simulated import SimulatedBox
from tests.runtime.bed import BLANK, alarms, analysed, at, notes, seconds
from tests.traces import falling, steady

ANA = SetPatient("Ana", "A1", 39)


def outline(box):
    return [(case.end_s, case.patient.name, case.unconfirmed, case.is_open) for case in box.reader.cases()]


@pytest.fixture
def asking(box):
    """Ana was on the monitor for 5 minutes, and then the power was cut."""
    box.play(at(150, 300))
    box.press(ANA)
    box.restart(boot=True)
    assert box.state.ask_same_patient
    return box


def test_an_ignored_question_and_the_end_of_the_case_move_nothing_to_the_next_woman(asking):
    asking.play([*at(130, 200), Note("Epidural")])
    asking.press(EndCase())
    state = asking.play(at(120, 60))
    assert outline(asking) == [(300, "Ana", False, False), (200, "", True, False), (60, "", False, True)]
    assert [notes(asking, case) for case in asking.reader.cases()] == [[], [(200, "Epidural")], []]
    assert any("not confirmed" in remark.text for remark in asking.reader.remarks(asking.reader.cases()[1].id))
    assert (state.t_s, state.patient) == (60, Patient())


def test_a_second_boot_before_an_answer_keeps_the_first_stretch_apart(asking):
    asking.play(at(130, 200))
    asking.restart(boot=True)
    state = asking.play(at(120, 100))
    assert (state.ask_same_patient, state.unconfirmed) == (True, True)
    asking.press(NewPatient())
    assert outline(asking) == [(300, "Ana", False, False), (200, "", True, False), (100, "", False, True)]


def test_the_same_patient_has_one_case(asking):
    before = asking.play(at(150, 100))
    assert (before.patient, before.earlier_patient.name) == (Patient(), "Ana")
    assert asking.reader.open_case().break_end_s == before.break_end_s == 300
    state = asking.press(SamePatient())
    assert (state.case, state.t_s, state.patient.name) == (before.case, before.t_s, "Ana")
    assert outline(asking) == [(401, "Ana", False, True)]
    asking.restart()
    assert not asking.state.ask_same_patient


@pytest.mark.parametrize("restarted", [False, True])
def test_the_new_woman_takes_her_latched_alarm_acknowledgements_notes_and_choices(asking, restarted):
    asking.play(at(140, 100) + at(70, 100))
    asking.press(Acknowledge())
    asking.press(Mark("Turned"))
    asking.press(SetLimits(100, 170))
    asking.press(SetPatient("Bea"))
    before = asking.play(at(70, 90) + at(140, 100))
    assert [(alarm.priority, alarm.end_s is not None) for alarm in before.alarms] == [("high", True)]
    if restarted:
        asking.restart()
    state = asking.press(NewPatient())
    assert (state.alarms, state.audible) == ((before.alarms[0].moved(-301),), "high")
    assert (state.patient, state.limits) == (Patient("Bea"), Limits(100, 170))
    ana, bea = asking.reader.cases()
    assert (asking.reader.alarms(ana.id), notes(asking, ana), ana.patient.name) == ([], [], "Ana")
    assert [(a.priority, a.acknowledged_s) for a in asking.reader.alarms(bea.id)] == [("medium", 200), ("high", None)]
    assert notes(asking, bea) == [(200, "Turned")]
    asking.restart()
    again = asking.state
    assert (again.alarms, again.patient, again.limits) == (state.alarms, state.patient, state.limits)
    assert not again.ask_same_patient


def test_the_earlier_womans_alarm_and_choices_stay_hers(box):
    box.press(SetTwins(True))
    box.press(SetLimits(95, 190))
    box.play(seconds(steady(300, 70, 2.0), steady(300, 150)))
    box.restart(boot=True)
    box.play(seconds(steady(100), steady(100, 150)))
    state = box.press(NewPatient())
    earlier, new = box.reader.cases()
    assert (state.alarms, state.limits, box.reader.alarms(new.id)) == ((), Limits(110, 160), [])
    assert "high" in [alarm.priority for alarm in box.reader.alarms(earlier.id)]
    assert box.room.case.twins is None


@pytest.mark.parametrize("items", range(3))
@pytest.mark.parametrize("command", [NewPatient(), EndCase()])
def test_a_kill_finds_a_change_of_patient_whole_or_not_begun(asking, command, items):
    asking.play([*at(130, 400), Note("Hers")])
    asking.room.obey(command)
    asking.kill(after_items=items)
    asking.start()
    asking.finish_work()
    cases = asking.reader.cases()
    assert [len(asking.reader.seconds(case.id)) for case in cases] == ([300, 400] if items else [700])
    assert [len(notes(asking, case)) for case in cases] == ([0, 1] if items else [1])
    assert asking.state.ask_same_patient == (not items)
    assert [minute.t_s for minute in asking.reader.minutes(cases[-1].id)][:6] == list(range(60, 361, 60))


@pytest.mark.parametrize("tail_s", [open_case.TAIL_S, 600], ids=["in memory", "longer than memory holds"])
def test_the_new_woman_is_analysed_as_if_the_earlier_had_never_been(box, monkeypatch, tail_s):
    monkeypatch.setattr(open_case, "TAIL_S", tail_s)
    box.play(at(160, 617))
    box.restart(boot=True)
    hers = seconds(falling(1800, 300, 400, 95, ramp_s=20) - 15)
    box.play([*hers[:50], Note("Admitted"), *hers[50:1500]])
    assert box.press(NewPatient()).t_s == 1500
    state = box.play(hers[1500:])
    case = box.reader.open_case()
    expected = analysed(box, case)
    assert [second for _, second in box.reader.seconds(case.id)] == hers
    assert notes(box, case) == [(50, "Admitted")]
    assert [(m.t_s, m.baseline, m.figo) for m in box.reader.minutes(case.id)] == [
        (m.t_s, m.baseline, m.figo) for m in expected.minutes
    ]
    assert state.minutes[0].reference == expected.minutes[-1].reference
    assert box.reader.events(case.id) == [event for event in expected.events if event.known_s < 1800]


@pytest.mark.parametrize("command", [EndCase(), NewPatient()])
def test_a_bradycardia_sounds_on_through_the_end_of_its_case(box, command):
    box.play(at(140, 300) + at(71, 200))
    assert (alarms(state := box.press(command)), state.audible, state.case) == ([("bradycardia", "high")], "high", None)
    for second in at(71, 200):
        box.send(second)
        assert (alarms(box.state), box.state.audible) == ([("bradycardia", "high")], "high")


@pytest.mark.parametrize("length_s", [3, 100])
@pytest.mark.parametrize("change", [NewPatient(), EndCase(), None], ids=["new patient", "end", "second boot"])
def test_and_through_a_power_cut_whatever_becomes_of_the_stretch(box, change, length_s):
    box.play(at(140, 300) + at(71, 200))
    box.restart(boot=True)
    box.play(at(71, length_s))
    box.press(change) if change else box.restart(boot=True)
    assert box.state.audible == "high"
    for second in at(71, 200):
        box.send(second)
        assert any(alarm.priority == "high" and alarm.end_s is None for alarm in box.state.alarms)


def test_so_does_its_clock(box):
    box.play(at(140, 300) + at(71, 60))
    box.press(EndCase())
    box.play(at(71, 10))
    box.press(EndCase())
    assert alarms(box.play(at(71, 15))) == [("bradycardia", "medium")]


@pytest.mark.parametrize(
    "after",
    [[BLANK] * 900, at(140, 300), [BLANK] * 70 + at(71, 5)],
    ids=["empty", "well", "later"],
)
def test_but_not_for_an_empty_bed_or_the_next_woman(box, after):
    box.play(at(140, 300) + at(71, 200))
    box.press(EndCase())
    assert box.play(after).alarms == ()
    assert box.reader.alarms(box.state.case.id) == []


def test_the_mother_may_stay_on_the_monitor_after_the_birth_but_the_next_woman_is_watched(box):
    mother_alone = seconds(mhr=steady(600, 85))
    box.play(at(140, 60))
    box.press(EndCase())
    assert box.play([Saturation(98, 85), *mother_alone]).alarms == ()
    box.restart()
    assert box.play([*mother_alone, *[BLANK] * 1900]).alarms == ()
    box.restart()
    assert box.play([BLANK] * 100).alarms == ()
    state = box.play(mother_alone[:100])
    assert state.ask_same_patient and [alarm.id for alarm in state.alarms] == ["signal_lost"]


def test_what_is_written_before_the_first_second_is_hers(box):
    box.play([GAP] * 20)
    box.press(ANA)
    box.press(Mark("Admitted"))
    assert box.state.patient == Patient("Ana", "A1", 39)
    state = box.play(at(140, 10))
    assert (state.t_s, notes(box, state.case), outline(box)) == (10, [(0, "Admitted")], [(10, "Ana", False, True)])


def test_a_note_in_a_break_goes_with_the_answer(box):
    box.play(at(140, 60) + [BLANK] * 1800)
    assert box.press(Mark("Admitted")).ask_same_patient
    box.play([BLANK] * 100 + at(130, 20))
    box.press(NewPatient())
    assert [notes(box, case) for case in box.reader.cases()] == [[], [(1, "Admitted")]]


def test_a_note_with_no_trace_is_kept(box):
    box.press(Mark("Placenta delivered"))
    box.press(EndCase())
    assert [notes(box, case) for case in box.reader.cases()] == [[(0, "Placenta delivered")]]


def test_bed_and_identity_outlive_a_restart_and_are_in_no_remark(tmp_path):
    box = SimulatedBox(tmp_path, Settings(box=BoxSettings(bed="Room 3")))
    box.play(at(140, 10))
    box.press(SetPatient(" Zoë 王 ", "A1", 39))
    box.press(SetPatient(identifier=None, gestation_weeks=39.5))
    box.restart()
    box.kill()
    case = box.reader.case()
    assert (box.state.bed, box.state.patient) == (case.bed, case.patient) == ("Room 3", Patient("Zoë 王", "", 39.5))
    assert "Zoë" not in repr(box.reader.entries(case.id))


def test_setting_the_clock_moves_the_start_of_the_case(box):
    before = box.play(at(140, 10)).case
    assert box.press(ClockSet(3600)).case.started_unix == box.reader.case().started_unix == before.started_unix + 3600


def test_a_day_long_outage_ends_the_case_with_its_last_events(box):
    box.play(seconds(falling(600, 450, 520, 90, ramp_s=10)))
    box.restart(outage_s=90_000)
    case = box.reader.case()
    assert (box.state.case, case.is_open) == (None, False)
    assert box.reader.events(case.id) == analysed(box, case).events


@pytest.mark.parametrize("away", [BLANK, GAP])
def test_a_pause_is_quiet_outlives_a_restart_and_alarms_when_it_runs_out(box, away):
    box.play(at(140, 60))
    assert box.press(PauseMonitoring(10)).monitoring_pause_s == 600
    assert box.play([away] * 200).alarms == ()
    box.restart(outage_s=99)
    assert box.state.monitoring_pause_s == 300
    assert box.play([away] * 299).alarms == ()
    assert box.play([away] * 2).audible == "medium"
    assert "The pause in monitoring ran out" in [remark.text for remark in box.reader.remarks(box.state.case.id)]


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_pause_that_has_ended_does_not_come_back_with_a_restart(box, by_hand):
    box.play(at(140, 60))
    box.press(PauseMonitoring(30))
    box.play([BLANK] * 30)
    assert (box.press(ResumeMonitoring()) if by_hand else box.play(at(140, 15))).monitoring_pause_s == 0
    box.restart()
    assert box.state.monitoring_pause_s == 0
    assert [alarm.id for alarm in box.play([BLANK] * 200).alarms] == ["signal_lost"]


def test_a_pause_is_one_womans(box):
    box.play(at(140, 60))
    box.press(PauseMonitoring(30))
    box.press(EndCase())
    assert box.play(at(140, 5)).monitoring_pause_s == 0


def test_an_answer_that_names_its_question_cannot_end_the_new_womans_case(asking):
    state = asking.play(at(70, 200) + at(140, 100))
    assert asking.press(NewPatient(state.break_end_s + 1)).ask_same_patient
    answered = asking.press(NewPatient(state.break_end_s))
    assert (answered.ask_same_patient, answered.t_s, answered.audible) == (False, 300, "high")
    assert asking.press(NewPatient(state.break_end_s)) == answered


@pytest.mark.parametrize("restarted", [False, True])
def test_a_transducer_that_is_wiped_between_two_women_does_not_join_them(box, restarted):
    box.press(ANA)
    box.play(at(150, 100) + [BLANK] * 1200 + at(100, 10) + [BLANK] * 100)
    if restarted:
        box.restart()
    assert box.play([BLANK] * 600 + at(130, 60)).patient == Patient()
    assert box.press(NewPatient()).t_s == 60


@pytest.mark.parametrize("answer", [None, SamePatient(), NewPatient()])
def test_the_earlier_womans_pause_does_not_hide_the_loss_of_the_next_fetus(box, answer):
    box.play(at(150, 60))
    box.press(PauseMonitoring(120))
    assert box.play([BLANK] * 1900 + at(130, 4)).monitoring_pause_s
    box.play(at(130, 4))
    if answer:
        box.press(answer)
    box.restart()
    assert [alarm.id for alarm in box.play([BLANK] * 200).alarms] == ["signal_lost"]


def test_a_pause_that_is_set_while_the_box_asks_holds(asking):
    asking.play(at(130, 60))
    asking.press(PauseMonitoring(10))
    assert asking.play(at(130, 20) + [BLANK] * 300).alarms == ()


@pytest.mark.parametrize("how", ["break", "boot", "break and restart"])
def test_the_earlier_womans_one_fetus_does_not_hide_the_next_womans_twin(box, how):
    twins = seconds(steady(300, 130), steady(300, 155, seed=2))
    box.press(SetTwins(False))
    assert not box.play(twins).twins
    box.restart(boot=True) if how == "boot" else box.play([BLANK] * 1800)
    assert not box.play(at(130, 5)).twins
    box.play(twins)
    if how == "break and restart":
        box.restart()
    assert [(alarm.id, alarm.fetus) for alarm in box.play(at(130, 200)).alarms] == [("signal_lost", 2)]
    box.press(SamePatient())
    assert not box.play(twins).twins
