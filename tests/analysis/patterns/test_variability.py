import numpy as np
import pytest

from tests.analysis.textbook import bells, peaks, play, times, wave
from tests.traces import losing, steady


@pytest.mark.parametrize("depth_bpm", [6, 9, 13, 30])
def test_dips_are_not_variability(depth_bpm):
    rate = wave(25, 0.75, 13, noise=0.1) - bells(25, peaks(0, 25) + 35, depth_bpm, 20)
    shown = play(rate).minutes
    assert all(shown[minute].variability_bpm == pytest.approx(1.5, abs=0.8) for minute in range(10, 26))
    assert shown[25].reduced_variability_s >= 22 * 60


@pytest.mark.parametrize("jitter_bpm", [0.5, 1.5, 3])
@pytest.mark.parametrize("band_bpm", [2, 10])
def test_jitter_is_not_variability(band_bpm, jitter_bpm):
    shown = play(wave(15, band_bpm / 2, 13, noise=jitter_bpm)).findings.variability_bpm
    assert shown == pytest.approx(band_bpm, abs=0.5 + 0.8 * jitter_bpm)
    assert (shown < 5) == (band_bpm < 5)


@pytest.mark.parametrize("period_s", [3, 4, 6])
def test_quick_swings_are_variability(period_s):
    assert play(wave(12, 5, period_s, noise=0.2)).findings.variability_bpm > 6.5


@pytest.mark.parametrize("toco", [None, np.zeros(7200)], ids=["toco", "no toco"])
@pytest.mark.parametrize("lost", [0.001, 0.2])
def test_shallow_late_decelerations_are_found_on_a_flat_trace(toco, lost):
    played = play(losing(wave(30, 0.7, 13, noise=0.3) - bells(30, peaks(0, 30) + 35, 7, 20), lost, 0), toco)
    assert [event.type for event in played.events] == ["late"] * len(peaks(0, 30))
    assert played.first("pathological") <= 24


@pytest.mark.parametrize(("rate", "lag_s"), [(steady(1800), 35), (wave(30, 0.7, 13), 0)], ids=["lively", "in step"])
def test_other_shallow_dips_are_no_decelerations(rate, lag_s):
    assert play(rate - bells(30, peaks(0, 30) + lag_s, 7, 20)).events == []


@pytest.mark.parametrize(("lively_min", "at_least_min", "at_most_min"), [(6, 44, 56), (16, 10, 16)])
def test_a_few_lively_minutes_do_not_end_a_flat_spell_but_waking_does(lively_min, at_least_min, at_most_min):
    lively = (times(56) > 1500) & (times(56) < 1500 + 60 * lively_min)
    findings = play(np.where(lively, steady(3360), wave(56, 1, 13))).findings
    assert at_least_min <= findings.reduced_variability_s / 60 <= at_most_min


def test_a_narrow_band_with_accelerations_is_not_a_flat_trace():
    played = play(wave(60, 1.5, 13) + bells(60, range(200, 3600, 420), 22, 12))
    assert played.findings.reactive
    assert played.classes[60].figo == "normal"


def test_an_overshoot_after_each_deceleration_does_not_reassure():
    played = play(wave(30, 1, 13) - bells(30, peaks(0, 30), 40, 10) + bells(30, peaks(0, 30) + 45, 20, 10))
    assert any(event.kind == "acceleration" for event in played.events)
    assert not played.findings.reactive
    assert played.findings.reduced_variability_s >= 25 * 60
