"""Whole synthetic labours through the engine and the alarms: the fetus that fails slowly, and its harmless doubles."""

from functools import cache

import numpy as np
import pytest

from ctg_edge.analysis.engine import Engine
from ctg_edge.domain.settings import AlarmSettings, AnalysisSettings, Settings
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.models.loading import load_model
from ctg_edge.offline import analyze
from ctg_edge.pipeline import Pipeline
from tests.analysis.textbook import bells, peaks, times, trapezoids, wave
from tests.traces import falling, recording, steady


@cache
def models():
    return {name: load_model(name) for name in ("false_signal", "patterns")}


def alarms_of(labour, settings=None):
    return [(alarm.id, alarm.priority, alarm.start_s / 60) for alarm in analyze(labour, settings, models()).alarms]


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    ("story", "alarm", "priority", "from_min", "by_min"),
    [
        ("shallow_late_decelerations", "pathological", "high", 35, 45),
        ("flat_with_jitter", "pathological", "high", 65, 70),
        ("severe_decelerations", None, "high", 35, 55),
        ("evolving_hypoxia", "baseline_rise", "medium", 90, 130),
        ("tachycardia_with_decelerations", "high_rate", "medium", 30, 37),
        ("collapse_from_tachycardia", "prolonged_deceleration", "high", 49, 52),
        ("fall_then_silence", None, "high", 26, 31),
        ("long_contraction", "long_contraction", "low", 27, 30),
        ("tachysystole_with_decelerations", "tachysystole_decelerations", "medium", 25, 40),
        ("only_the_mother", "maternal_pattern", "low", 15, 35),
    ],
)
def test_each_danger_alarms_in_time(story, seed, alarm, priority, from_min, by_min):
    alarms = alarms_of(synthetic_labour(story, seed, 60 * by_min))
    starts_min = [at_min for name, level, at_min in alarms if level == priority and alarm in (name, None)]
    assert starts_min, alarms
    assert starts_min[0] >= from_min


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("story", ["normal", "early_decelerations", "baseline_shift"])
def test_a_harmless_labour_raises_nothing(story, seed):
    assert alarms_of(synthetic_labour(story, seed)) == []


@pytest.mark.parametrize(("swing", "expected"), [(0.5, ["medium", "high"]), (4, [])], ids=["flat", "lively"])
@pytest.mark.parametrize("ramp_s", [10, 90])
def test_a_fall_from_tachycardia_into_the_normal_range_alarms_only_if_it_lies_flat(swing, ramp_s, expected):
    rate = steady(2100, 0, swing) + np.interp(times(35), [1500, 1500 + ramp_s], [180, 132])
    assert [level for name, level, _ in alarms_of(recording(rate)) if name == "prolonged_deceleration"] == expected


@pytest.mark.parametrize(("high_bpm", "expected"), [(160, ["high_rate"]), (180, [])])
def test_tachycardia_on_the_baseline_keeps_to_the_high_limit(high_bpm, expected):
    rate = wave(22, 9, 13, bpm=172) - trapezoids(22, range(60, 1320, 130), 35, 10, 45)
    settings = Settings(alarms=AlarmSettings(high_bpm=high_bpm))
    assert [name for name, *_ in alarms_of(recording(rate), settings)] == expected


@pytest.mark.parametrize(("start_s", "end_s"), [(900, 1500), (240, 480)])
def test_one_fall_is_one_danger_even_when_it_is_acknowledged(start_s, end_s):
    pipeline, raised = Pipeline(Settings(), Engine(AnalysisSettings(), models())), set()
    for second in recording(falling(2100, start_s, end_s, 65)).seconds():
        pipeline.step(second)
        pipeline.review()
        raised |= {alarm.id for alarm in pipeline.alarms.shown}
        pipeline.alarms.acknowledge()
    assert raised == {"bradycardia"}


def test_accelerations_from_a_low_baseline_do_not_make_one_alarm_many():
    rate = steady(2400, 104) + bells(40, range(500, 2400, 420), 25, 12)
    assert [name for name, *_ in alarms_of(recording(rate))] == ["low_rate"]


def test_an_alarm_that_outlasts_the_low_rate_speaks_of_the_baseline():
    pipeline = Pipeline(Settings(), Engine(AnalysisSettings(), models()))
    for second in recording(falling(945, 0, 900, 104)).seconds():
        pipeline.step(second)
        pipeline.review()
    assert [alarm.text for alarm in pipeline.alarms.shown] == ["The baseline is low"]


@pytest.mark.parametrize("guideline", ["figo", "nice", "nichd"])
def test_severe_decelerations_on_a_flat_trace_go_high_under_any_guideline(guideline):
    rate = wave(35, 1.7, 13) - trapezoids(35, peaks(8, 35), 60, 10, 55)
    alarms = alarms_of(recording(rate), Settings(analysis=AnalysisSettings(guideline=guideline)))
    assert "high" in [level for _, level, _ in alarms]
