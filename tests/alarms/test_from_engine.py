"""Each of the engine's findings is the right condition, for the right twin."""

import pytest

from ctg_edge.alarms.from_engine import find_patterns
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.findings import Assessment, Findings
from ctg_edge.domain.thresholds import LONG_CONTRACTION_S
from tests.alarms.room import Room

FLAT = {"reduced_variability_s": 3000}
REDUCED = Condition("reduced_variability", 2, 3000)
LATE = Condition("late_decelerations", 2, 60)
DEEP = {"deceleration_depth_bpm": 60, "deceleration_rate_bpm": 80}
LOW_RATE_SIGN = {"pathological_s": 60, "pathological_by_low_rate": True}


def found(tachysystole=False, **findings):
    conditions = []
    find_patterns(Assessment(fetuses=[Findings(1), Findings(2, **findings)], tachysystole=tachysystole), conditions)
    return conditions


def prolonged(lasted_s, age_s, urgent=False, fading=False):
    return Condition("prolonged_deceleration", 2, lasted_s, urgent, age_s=age_s, fading=fading)


def severe(urgent, age_s=0):
    return Condition("severe_decelerations", 2, urgent=urgent, age_s=age_s)


def rise(urgent):
    return Condition("baseline_rise", 2, urgent=urgent, age_s=600)


@pytest.mark.parametrize(
    ("findings", "expected"),
    [
        ({}, []),
        ({"pathological_s": 60, "rate_bpm": 140}, [Condition("pathological", 2, age_s=60)]),
        ({**LOW_RATE_SIGN, "rate_bpm": 99}, [Condition("pathological", 2, age_s=60)]),
        ({**LOW_RATE_SIGN, "rate_bpm": 100}, [Condition("pathological", 2, age_s=60, fading=True)]),
        ({"maternal_pattern": True}, [Condition("maternal_pattern", 2)]),
        ({"risk_alert": True}, [Condition("sustained_risk", 2)]),
        ({"deceleration_s": 300, **DEEP}, [prolonged(300, 300, urgent=True)]),
        ({"deceleration_s": 200, "deceleration_rate_bpm": 130, "recovering": True}, [prolonged(80, 200, fading=True)]),
        ({"burden_bpm": 25}, [Condition("deceleration_burden", 2)]),
        ({"burden_bpm": 25, "deceleration_s": 150, **DEEP}, [prolonged(150, 150)]),
        ({"repetitive_severe_s": 2000}, [severe(True)]),
        ({"repetitive_decelerations_s": 2000, "strain_bpm": 29}, [Condition("deep_decelerations", 2, age_s=2000)]),
        ({"repetitive_decelerations_s": 2000, "strain_bpm": 30}, [severe(False, 2000)]),
        ({"repetitive_decelerations_s": 2000, "strain_bpm": 50}, [severe(True, 2000)]),
        ({"repetitive_decelerations_s": 2000, "strain_bpm": 39, **FLAT}, [severe(True, 2000), REDUCED]),
        ({"repetitive_late_s": 60}, [LATE]),
        ({"steady_baseline_bpm": 163}, []),
        ({"steady_baseline_bpm": 164}, [Condition("high_rate", 2, 600)]),
        ({"baseline_rise_bpm": 17}, []),
        ({"baseline_rise_bpm": 20}, [rise(False)]),
        ({"baseline_rise_bpm": 17, **FLAT}, [rise(True), REDUCED]),
        ({"baseline_rise_bpm": 17, "repetitive_late_s": 60}, [LATE, rise(True)]),
        ({"baseline_rise_bpm": 17, "repetitive_late_s": 60, "reactive": True}, [LATE]),
        ({"increased_variability_s": 60}, [Condition("increased_variability", 2, 60)]),
        ({"sinusoidal_s": 60}, [Condition("sinusoidal", 2, 60)]),
    ],
)
def test_the_second_twins_findings(findings, expected):
    assert found(**findings) == expected


@pytest.mark.parametrize(
    ("repetitive_s", "strain_bpm", "count", "answered"),
    [(60, 3, 9, True), (60, 2, 9, False), (0, 3, 9, False), (60, 3, 8, False)],
)
def test_tachysystole_that_either_twin_answers(repetitive_s, strain_bpm, count, answered):
    conditions = found(True, repetitive_decelerations_s=repetitive_s, strain_bpm=strain_bpm, decelerations=count)
    assert conditions == [Condition("tachysystole"), Condition("tachysystole_decelerations")][: 1 + answered]


def test_a_long_contraction_and_failed_analyses():
    conditions = []
    find_patterns(Assessment(long_contraction_s=LONG_CONTRACTION_S, failures={"bands": "a", "risk": "b"}), conditions)
    assert conditions == [
        Condition("long_contraction", age_s=LONG_CONTRACTION_S),
        Condition("analysis_unavailable", detail="bands: a; risk: b"),
    ]


def test_the_second_twins_pathological_trace_sounds_through_the_firsts_acknowledged_one():
    room = Room(twins=True)
    for findings in room.found.fetuses:
        findings.pathological_s = 60
        room.play(5, 140, 150)
        assert (room.audible, room.shown[0].id, room.shown[0].fetus) == ("high", "pathological", findings.fetus)
        room.acknowledge()


def test_the_baseline_is_held_to_the_cases_own_high_limit():
    room = Room(high_bpm=150)
    room.found.fetuses[0].steady_baseline_bpm = 155
    assert room.play(1, 148).starts == [("high_rate", "medium", 1)]
