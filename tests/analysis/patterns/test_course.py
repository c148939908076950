"""What builds over tens of minutes: runs of decelerations, the baseline's rise, and the mother's pattern."""

import numpy as np
import pytest
from msgspec.structs import replace

from ctg_edge.analysis.engine import Engine
from ctg_edge.domain.settings import AnalysisSettings
from ctg_edge.offline import analyze
from tests.analysis.textbook import bells, peaks, play, times, trapezoids, wave
from tests.traces import contracting, recording, steady


def test_decelerations_that_are_late_and_variable_by_turns_are_one_run():
    late, variable = peaks(10, 60)[::2] + 35, peaks(10, 60)[1::2]
    long_variable = sum(np.interp(times(60), at + np.array([-25, -15, 5, 60]), [0, 45, 45, 0]) for at in variable)
    played = play(steady(3600) - bells(60, late, 45, 18) - long_variable)
    assert [event.type for event in played.events[:4]] == ["late", "variable"] * 2
    assert 41 <= played.first("pathological") <= 45
    assert all(played.classes[minute].lasting for minute in range(45, 58))


def test_one_contraction_without_a_deceleration_does_not_restart_the_clock():
    most = np.delete(peaks(10, 60), [4, 7])
    assert 41 <= play(steady(3600) - bells(60, most + 35, 25, 18)).first("pathological") <= 45


@pytest.mark.parametrize("toco", [None, np.zeros(14400), contracting(3600, 60)], ids=["toco", "none", "noisy"])
def test_severe_decelerations_are_pathological_after_30_minutes_whatever_the_toco(toco):
    played = play(steady(3600) - trapezoids(60, peaks(10, 60), 65, 10, 55), toco)
    assert 41 <= played.first("pathological") <= 44
    assert played.findings.decelerations_are_pathological


def test_the_same_decelerations_strain_a_flat_and_fast_fetus_four_times_as_much():
    dips = trapezoids(30, peaks(0, 30), 50, 1, 39)  # 30 bpm beyond the harmless 20, for a fifth of the time
    assert play(wave(30, 9, 13, bpm=135) - dips).findings.strain_bpm == pytest.approx(6, rel=0.1)
    assert play(wave(30, 2, 13, bpm=158) - dips).findings.strain_bpm == pytest.approx(24, rel=0.1)


def climbing(minutes, *points):
    return steady(60 * minutes, 0) + np.interp(times(minutes) / 60, points[::2], points[1::2])


def test_the_reference_is_the_calmest_level_of_the_first_hour():
    played = play(climbing(130, 22, 150, 26, 128, 70, 128, 75, 118, 95, 118, 105, 152))
    assert played.patterns.course.own_reference.reference.baseline_bpm == pytest.approx(128, abs=1.5)
    assert played.findings.baseline_rise_bpm == pytest.approx(24, abs=2)


def test_a_bradycardia_at_the_start_is_not_the_reference():
    played = play(climbing(80, 25, 90, 27, 140))
    assert max(findings.baseline_rise_bpm for findings in played.minutes.values()) < 5


def test_the_reference_survives_a_restart_after_its_trace_is_out_of_reach():
    labour = recording(climbing(150, 30, 125, 110, 152))
    minutes = analyze(labour, models={}).minutes
    assert minutes[-1].changes == ("Baseline up 27 bpm, from 125",)
    engine = Engine(AnalysisSettings(), {}, start_s=115 * 60)
    engine.recall([replace(minutes[-2], alerts=3)])
    for second in list(labour.seconds())[115 * 60 :]:
        findings = engine.step(second).fetuses[0]
        if engine.t_s % 60 == 0:
            engine.review()
    (last,) = engine.read_minute()
    assert (last.reference, last.alerts) == (minutes[-1].reference, 3)
    assert findings.baseline_rise_bpm == pytest.approx(27, abs=1.5)


def test_the_changes_name_what_has_gone():
    early = times(100) < 3000
    lively = wave(100, 6, 13) + bells(100, range(200, 3000, 400), 25, 12)
    tired = wave(100, 2, 13) - trapezoids(100, peaks(50, 100), 40, 10, 40)
    minutes = analyze(recording(np.where(early, lively, tired)), models={}).minutes
    assert (minutes[10].reference, minutes[45].changes) == (None, ())
    assert [change.split()[:2] for change in minutes[-1].changes] == [
        ["Variability", "down"],
        ["In", "decelerations"],
        ["No", "acceleration"],
    ]


MOTHER = steady(1800, 112, 3) + bells(30, peaks(0, 31), 30, 22)


@pytest.mark.parametrize(
    ("rate", "pulse", "suspected"),
    [
        (MOTHER, None, True),
        (MOTHER, steady(1800, 80), False),
        (MOTHER + 35, None, False),
        (steady(1800, 125) + bells(30, range(150, 1800, 290), 25, 12), None, False),
        (steady(1800, 125) - bells(30, peaks(0, 31), 25, 22), None, False),
    ],
    ids=["rises with each", "her pulse is elsewhere", "too fast for her", "accelerations", "early decelerations"],
)
def test_the_mother_is_suspected_from_her_pattern(rate, pulse, suspected):
    result = analyze(recording(rate, mhr=pulse), models={})
    assert [alarm.id for alarm in result.alarms] == ["maternal_pattern"] * suspected
    assert (result.minutes[-1].figo == "cannot assess") == suspected
