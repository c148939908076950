"""NICE NG229's table as a truth table, and then on traces."""

import numpy as np
import pytest

from ctg_edge.analysis.guidelines import GUIDELINES
from ctg_edge.analysis.guidelines.classes import classify
from tests.analysis.guidelines.facts import facts, one
from tests.analysis.textbook import bells, peaks, play, times, trapezoids
from tests.traces import contracting, steady

AMBER = [
    {"contractions_in_10_min": 5},
    {"long_contraction_s": 240},
    {"baseline_bpm": 109},
    {"baseline_bpm": 100},
    {"baseline_rise_bpm": 20},
    {"rise_in_hour_bpm": 20},
    {"reduced_variability_s": 30 * 60},
    {"reduced_variability_s": 50 * 60},
    {"increased_variability_s": 10 * 60},
    {"repetitive_concerning_s": 30 * 60},
    {"concerning_s": 31 * 60},
]
RED = [
    {"baseline_bpm": 99},
    {"baseline_bpm": 161},
    {"reduced_variability_s": 51 * 60},
    {"increased_variability_s": 11 * 60},
    {"sinusoidal_s": 5 * 60},
    {"repetitive_concerning_s": 31 * 60},
    {"longest_deceleration_s": 180},
    {"pairing": one("late")},
]
WHITE = [
    {"contractions_in_10_min": 4},
    {"baseline_bpm": 110},
    {"baseline_bpm": 160, "baseline_rise_bpm": 19},
    {"reduced_variability_s": 29 * 60},
    {"pairing": one("early")},
    {"pairing": one("variable"), "repetitive_decelerations_s": 3600},
]


@pytest.mark.parametrize(
    ("changes", "grade"),
    [
        *((each, "normal") for each in WHITE),
        *((each, "suspicious") for each in AMBER),
        *((each, "pathological") for each in RED),
        ({"contractions_in_10_min": 5, "baseline_bpm": 105}, "pathological"),
        ({"baseline_rise_bpm": 25, "concerning_s": 31 * 60}, "pathological"),
        ({"contractions_in_10_min": 6, "long_contraction_s": 240}, "suspicious"),
    ],
    ids=str,
)
def test_the_table(changes, grade):
    assert classify(facts(**changes), GUIDELINES["nice"]).grade == grade


def test_one_late_deceleration_turns_it_red_for_a_while_and_does_not_sound():
    played = play(steady(3000) - bells(50, [1100 + 35], 28, 18), guideline="nice")
    assert [played.classes[minute].category for minute in (17, 22, 45)] == ["normal", "pathological", "normal"]
    assert "A late deceleration" in played.classes[22].reasons
    assert played.classes[22].figo == "normal"
    assert not any(each.lasting for each in played.classes.values())


def test_repetitive_late_decelerations_sound():
    assert play(steady(3000) - bells(50, peaks(10, 50) + 35, 28, 18), guideline="nice").classes[36].lasting


def test_long_variable_decelerations_are_amber_and_after_30_minutes_red():
    played = play(steady(3600) - trapezoids(60, peaks(10, 60), 35, 8, 60), guideline="nice")
    assert [played.classes[minute].category for minute in (10, 30, 46)] == ["normal", "suspicious", "pathological"]
    assert played.classes[46].lasting


def test_five_contractions_in_10_minutes_are_amber_where_figo_is_normal():
    shown = play(steady(1800), contracting(1800, 115), guideline="nice").classes[30]
    assert (shown.category, shown.figo) == ("suspicious", "normal")


def test_a_rise_inside_the_normal_range_is_amber():
    played = play(steady(6000, 0) + np.interp(times(100), [2400, 4200], [125, 152]), guideline="nice")
    assert played.classes[50].category == "normal"
    assert played.classes[100].reasons == ["The baseline has risen by 27 bpm"]
