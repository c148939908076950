"""The mother's readings, and her pulse from the oximeter or the cuff."""

import pytest

from ctg_edge.domain.commands import EndCase, NewPatient
from ctg_edge.domain.state import Mother, Pressure, Vital
from ctg_edge.link.messages import BloodPressure, Saturation, Temperature
from tests.runtime.bed import BLANK, analysed, at, seconds
from tests.traces import steady


def her_rate(box):
    return box.reader.recording(box.state.case.id).mhr[::4].tolist()


@pytest.mark.parametrize("reading", [Saturation(98, 128), BloodPressure(120, 80, 93, 128)])
def test_a_doppler_that_follows_her_alarms_live_and_in_the_export(box, reading):
    for _ in range(4):
        state = box.play([reading, *at(128, 60)])
    assert [alarm.id for alarm in state.alarms] == ["maternal_coincidence"]
    assert state.rates.mhr == 128
    exported = [(alarm.id, alarm.start_s) for alarm in analysed(box, state.case).alarms]
    assert exported == [(alarm.id, alarm.start_s) for alarm in box.reader.alarms(state.case.id)]
    assert exported[0][1] <= 75


def test_a_pulse_counts_for_two_minutes(box):
    box.play([*at(140, 10), Saturation(98, 80), *at(140, 130)])
    assert her_rate(box) == [0] * 10 + [80] * 120 + [0] * 10


def test_her_own_channel_comes_first_and_is_newer(box):
    state = box.play([Saturation(98, 80), *at(140, 5), *seconds(steady(5), mhr=steady(5, 90, 0)), *at(140, 5)])
    assert her_rate(box) == [80] * 5 + [90] * 5 + [0] * 5
    assert state.mother.pulse_bpm == Vital(10, 90)


@pytest.mark.parametrize("pulse_bpm", [None, 10, 16000])
def test_a_pulse_that_cannot_be_one_is_left_out(box, pulse_bpm):
    assert box.play([Saturation(98, pulse_bpm), *at(140, 5)]).mother == Mother(spo2_percent=Vital(0, 98))
    assert her_rate(box) == [0] * 5


def test_a_pulse_does_not_hide_a_break_even_across_a_restart(box):
    box.play(at(140, 60))
    for _ in range(3):
        box.play([BloodPressure(120, 80, 93, 70), *[BLANK] * 600])
    box.restart()
    assert box.play(at(140, 1)).ask_same_patient


def test_her_readings_outlive_a_restart_and_no_other_woman_gets_them(box):
    state = box.play([*at(140, 10), BloodPressure(120, 80, 93, 70), *at(140, 10), Temperature(37.5)])
    assert state.mother == Mother(Pressure(10, 120, 80, 93), None, Vital(20, 37.5), Vital(10, 70))
    box.restart()
    assert box.state.mother == state.mother
    box.restart(boot=True)
    assert box.play(at(140, 10)).mother == Mother()
    box.play([Saturation(97, 88), *at(140, 5)])
    assert box.press(NewPatient()).mother == Mother(spo2_percent=Vital(10, 97), pulse_bpm=Vital(10, 88))
    box.play(at(140, 5))
    assert her_rate(box) == [0] * 10 + [88] * 10
    box.press(EndCase())
    assert box.play(at(140, 5)).mother == Mother()
    assert her_rate(box) == [0] * 5
