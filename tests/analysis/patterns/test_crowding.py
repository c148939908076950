"""Longer decelerations, or ones that the Doppler loses, must never make the trace look better."""

import numpy as np
import pytest

from tests.analysis.textbook import bells, play, times, trapezoids, wave
from tests.traces import contracting, steady

EVERY_S = 150
TOCO = contracting(3000, EVERY_S)


def nadirs(from_s):
    return np.arange(from_s + EVERY_S // 2 + 25, 3000, EVERY_S)


@pytest.mark.parametrize(
    ("toco", "from_s"), [(TOCO, 900), (0 * TOCO, 900), (TOCO, 0)], ids=["toco", "no toco", "from the first second"]
)
@pytest.mark.parametrize(("baseline_bpm", "depth_bpm"), [(165, 50), (155, 38)])
def test_the_baseline_stays_up_when_the_rate_is_down_most_of_the_time(baseline_bpm, depth_bpm, toco, from_s):
    played = play(steady(3000, baseline_bpm, 2) - trapezoids(50, nadirs(from_s), depth_bpm, 15, 95), toco)
    assert all(abs(played.minutes[minute].baseline_bpm - baseline_bpm) < 6 for minute in range(25, 51))
    assert not any(event.kind == "acceleration" and event.start_s > 900 for event in played.events)
    assert played.classes[50].figo == "pathological"


def test_a_deceleration_whose_floor_is_lost_is_still_one_deceleration():
    rate = wave(50, 1, 13, bpm=150) - trapezoids(50, nadirs(600), 60, 10, 50)
    played = play(np.where(rate < 93, 0, rate), TOCO)
    assert [event.kind for event in played.events] == ["deceleration"] * len(nadirs(600))
    assert played.findings.variability_bpm < 4
    assert played.first("pathological") <= 35


def test_a_gap_between_two_normal_stretches_is_not_bridged():
    assert play(steady(1800) * (times(30) % 200 > 60)).events == []


def test_a_collapse_never_becomes_the_reference_nor_reads_normal():
    played = play(steady(3600, 0) + np.interp(times(60), [1260, 1290], [178, 118]))
    assert played.patterns.course.own_reference.reference.baseline_bpm == pytest.approx(178, abs=2)
    assert played.classes[60].reasons == ["The baseline has fallen by 60 bpm"]


@pytest.mark.parametrize(("swing", "expected"), [(4.5, "variable"), (2.5, "late")], ids=["lively", "narrow band"])
def test_without_a_toco_a_shallow_gradual_deceleration_is_late_only_on_a_narrow_band(swing, expected):
    played = play(wave(30, swing, 13) - bells(30, range(700, 1700, 200), 25, 20), np.zeros(7200))
    assert {event.type for event in played.events} == {expected}
