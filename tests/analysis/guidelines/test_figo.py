"""Each pattern starts at minute 15 of a normal trace, and must be classed within 3 minutes of the guideline's time."""

import numpy as np
import pytest

from tests.analysis.textbook import bells, peaks, play, times, trapezoids, wave
from tests.traces import falling, losing, steady

LATE = bells(80, peaks(15, 80) + 35, 25, 18)
VARIABLE = trapezoids(80, peaks(15, 80), 45, 10, 25)
LATE_FROM_MIN = 18


def after_15_min(rate):
    return np.where(times(80) < 900, steady(4800), rate)


@pytest.mark.parametrize(
    ("rate", "minute", "reason"),
    [
        (wave(80, 1, 13), 15 + 50, "Variability under 5"),
        (np.full(19200, 140.0), 15 + 50, "Variability under 5"),
        (losing(wave(80, 1, 13, noise=1), 0.3, 0), 15 + 50, "Variability under 5"),
        (wave(80, 1, 13) - VARIABLE, 15 + 50, "Variability under 5"),
        (wave(80, 16, 8, noise=2), 15 + 30, "Variability over 25"),
        (wave(80, 20, 25, noise=2), 15 + 30, "Variability over 25"),
        (wave(80, 20, 45, noise=2), 15 + 30, "Variability over 25"),
        (steady(4800, swing=16), 15 + 30, "Variability over 25"),
        (wave(80, 5, 20), 15 + 30, "Sinusoidal"),
        (wave(80, 10, 15, noise=1), 15 + 30, "Sinusoidal"),
        (wave(80, 15, 20), 15 + 30, "Sinusoidal"),
        (losing(wave(80, 8, 12), 0.3, 10), 15 + 30, "Sinusoidal"),
        (steady(4800) - LATE, LATE_FROM_MIN + 30, "Repetitive late"),
        (wave(80, 1, 13) - LATE, LATE_FROM_MIN + 20, "Repetitive late"),
    ],
)
def test_figo_pathological_patterns(rate, minute, reason):
    played = play(after_15_min(rate))
    assert minute <= played.first("pathological") <= minute + 3
    assert played.classes[minute - 3].figo == "suspicious"
    assert all(played.classes[later].lasting for later in range(minute + 3, 81))
    assert any(reason in text for text in played.classes[80].reasons)


@pytest.mark.parametrize(
    ("rate", "reason"),
    [
        (steady(4800, 175), "Baseline 175 bpm, over 160"),
        (steady(4800, 105), "Baseline 105 bpm, under 110"),
        (steady(4800) - VARIABLE, "Repetitive decelerations"),
    ],
)
def test_these_are_never_worse_than_suspicious(rate, reason):
    played = play(rate)
    assert played.first("pathological") is None
    assert played.classes[80].figo == "suspicious"
    assert reason in played.classes[80].reasons[0]


def test_repetitive_decelerations_are_suspicious_without_a_toco():
    assert play(steady(4800) - VARIABLE, toco=np.zeros(19200)).classes[60].figo == "suspicious"


def test_late_decelerations_that_stop_in_time_are_not_pathological():
    played = play(steady(4800) - bells(80, peaks(15, 42) + 35, 25, 18))
    assert played.first("pathological") is None
    assert played.classes[60].figo == "normal"


def test_an_isolated_variable_deceleration_is_normal_for_figo_and_category_2_for_nichd():
    played = play(steady(2400) - trapezoids(40, [1100], 45, 10, 25), guideline="nichd")
    assert {played.classes[minute].figo for minute in range(10, 41)} == {"normal"}
    assert [played.classes[minute].category for minute in (15, 22, 35)] == ["I", "II", "I"]


def test_one_deceleration_is_pathological_after_5_minutes_but_not_lasting():
    played = play(falling(2400, 900, 1320, 104))
    grades = [played.classes[minute].figo for minute in (15, 19, 21, 26, 33, 40)]
    assert grades == ["normal", "suspicious", "pathological", "pathological", "suspicious", "normal"]
    assert not any(one.lasting for one in played.classes.values())


@pytest.mark.parametrize("guideline", ["figo", "nice", "nichd"])
def test_a_fall_under_80_is_not_normal_once_its_alarm_is_due(guideline):
    assert play(falling(1020, 935, 1020), guideline=guideline).classes[17].grade == "suspicious"


@pytest.mark.parametrize("bpm", [70, 97])
@pytest.mark.parametrize("lost", [0.01, 0.6])
def test_a_low_rate_from_the_first_second_is_never_reassuring(bpm, lost):
    played = play(losing(steady(1800, bpm, 3), lost, 20 * lost))
    assert {played.classes[minute].figo for minute in range(2, 31)} == {"suspicious", "pathological"}
    assert {played.classes[minute].figo for minute in range(6 if bpm == 70 else 10, 31)} == {"pathological"}


@pytest.mark.parametrize("guideline", ["figo", "nichd"])
@pytest.mark.parametrize(
    "rate",
    [np.zeros(7200), steady(1800) * (times(30) < 1680), losing(steady(1800), 0.7, 60), losing(steady(1800), 0.95, 12)],
    ids=["nothing", "blank for 2 minutes", "mostly lost", "mostly bridged"],
)
def test_too_little_signal_cannot_be_assessed(rate, guideline):
    verdict = play(rate, guideline=guideline).classes[30]
    assert verdict.figo == verdict.grade == verdict.category == "cannot assess"
    assert "signal" in verdict.reasons[0].lower()
