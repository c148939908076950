"""The engine as a whole: what it promises of any input, of its memory, and when a part of it fails."""

import gc
import json
import os
import subprocess
import sys
import tracemalloc
from itertools import islice

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctg_edge.analysis.engine import Engine
from ctg_edge.analysis.methods.bands import Bands
from ctg_edge.analysis.methods.epoch import Epoch
from ctg_edge.analysis.patterns.morphology import Patterns
from ctg_edge.analysis.signal.channels import Channels
from ctg_edge.domain.settings import AnalysisSettings, Settings
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.models.suitable import load_suitable_models
from ctg_edge.offline import analyze
from ctg_edge.pipeline import Pipeline
from tests.traces import falling, recording, steady


@pytest.fixture(scope="module")
def models():
    return load_suitable_models(AnalysisSettings())[0]


def stretch(kind, level, size, rng):
    time = np.arange(size)
    return {
        "missing": np.zeros(size),
        "flat": np.full(size, level),
        "noise": rng.uniform(0.25, 300, size),
        "square": np.where(time // 8 % 2, level, 300.0),
        "sparse": level * (rng.random(size) < 0.1),
        "ordinary": steady(size // 4),
    }[kind]


KINDS = st.sampled_from(["missing", "flat", "noise", "square", "sparse", "ordinary"])
SIGNALS = st.lists(st.tuples(KINDS, st.sampled_from([0.25, 30.0, 70.0, 140.0, 240.0, 300.0])), min_size=3, max_size=3)


@settings(max_examples=25)
@given(st.tuples(SIGNALS, SIGNALS, SIGNALS, SIGNALS))
def test_flat_missing_and_extreme_input_gives_no_failure_and_no_nan(models, plans):
    rng = np.random.default_rng(0)
    fhr1, fhr2, mhr, toco = (np.concatenate([stretch(*part, 2400, rng) for part in plan]) for plan in plans)
    result = analyze(recording(fhr1, fhr2, mhr, np.minimum(toco, 127.5)), models=models)
    assert "analysis_unavailable" not in {alarm.id for alarm in result.alarms}
    json.dumps(msgspec.to_builtins(result), allow_nan=False)
    assert all(0 <= event.start_s < event.end_s and event.known_s <= event.end_s + 600 for event in result.events)


def test_an_empty_recording(models):
    result = analyze(recording(np.zeros(0)), models=models)
    assert (result.duration_s, result.events, result.alarms, result.minutes) == (0, [], [], [])


@pytest.mark.parametrize(
    ("part", "method", "assessable"),
    [(Epoch, "read", True), (Bands, "step", True), (Patterns, "step", False), (Channels, "step", False)],
)
def test_a_failing_part_raises_an_alarm_and_silences_nothing(models, monkeypatch, part, method, assessable):
    monkeypatch.setattr(part, method, lambda *_: 1 / 0)
    result = analyze(recording(falling(1500, 1200, 10**6)), models=models)
    (failure,) = [alarm for alarm in result.alarms if alarm.id == "analysis_unavailable"]
    assert "ZeroDivisionError" in failure.check
    assert failure.end_s is None
    assert [alarm.priority for alarm in result.alarms if alarm.id == "bradycardia"] == ["medium", "high"]
    assert result.minutes[15].figo == ("normal" if assessable else "cannot assess")


def test_an_engine_given_only_the_last_two_hours_agrees(models):
    """A restart relies on it."""
    labour = synthetic_labour("variable_decelerations", duration_s=4 * 3600)
    late = Pipeline(Settings(), Engine(AnalysisSettings(), models, 7200), 7200)
    for second in islice(labour.seconds(), 7200, None):
        late.step(second)
        entries = late.review()
    whole = analyze(labour, models=models).minutes[-1]
    assert entries[-1].figo == whole.figo
    assert entries[-1].baseline == pytest.approx(whole.baseline, abs=0.5)
    assert entries[-1].risk == pytest.approx(whole.risk, abs=0.02)


def test_memory_does_not_grow_with_the_labour(models):
    hour = list(synthetic_labour("variable_decelerations", duration_s=3600).seconds())
    pipeline = Pipeline(Settings(), Engine(AnalysisSettings(), models))

    def held_after(hours):
        for second in hour * hours:
            pipeline.step(second)
            pipeline.review()
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    held_after(1)
    tracemalloc.start()
    try:
        # Bounded lists swing by about 20 kB. One float kept each second would add 350 kB.
        early = held_after(1)
        assert held_after(3) - early < 100_000
    finally:
        tracemalloc.stop()


def test_every_kernel_is_warm_at_start_and_allocates_nothing():
    """Numba's counters must be on before it is imported, so this runs in a process of its own."""
    environment = os.environ | {"NUMBA_NRT_STATS": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "tests.analysis.allocations"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["allocated"].pop("wasteful") > 0, "the count must be able to fail"
    assert len(found["allocated"]) >= 15
    assert {name: count for name, count in found["allocated"].items() if count} == {}
    assert found["compiled_late"] == []
