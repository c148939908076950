"""What every analysis of the trailing epoch promises, on flat, empty, all-missing and extreme input."""

import math
from functools import partial

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ctg_edge.analysis.history import BASELINE, BRIDGED, DECELERATION, UNLABELLED
from ctg_edge.analysis.methods.epoch import Epoch
from ctg_edge.analysis.methods.short_term import ShortTermVariation
from ctg_edge.analysis.methods.stft import QuietSpectrum
from ctg_edge.analysis.methods.time_frequency import DISTRIBUTIONS, TimeFrequency
from tests.dsp.epochs import awkward_rates, history_of, on_grid

ANALYSES = {"epoch": Epoch, "stft": QuietSpectrum, "stv": ShortTermVariation} | {
    name: partial(TimeFrequency, distribution=name) for name in DISTRIBUTIONS
}
NOISE = on_grid(np.random.default_rng(0).normal(140, 20, 4800))
LABELS = st.just([BASELINE]) | st.lists(st.integers(UNLABELLED, DECELERATION), min_size=4, max_size=4)


@pytest.mark.parametrize("make", ANALYSES.values(), ids=ANALYSES)
@given(awkward_rates(), LABELS, st.booleans())
@example(np.zeros(0), [UNLABELLED], False)
@example(np.zeros(4800), [BASELINE], True)
@example(np.full(4800, 300.0), [BASELINE], False)
@example(np.tile([0.25, 300.0], 2400), [BASELINE], False)
@example(np.tile([0.0, 140.0, 150.0, 160.0], 1200), [BASELINE], True)
@example(np.tile([140.0, 0.0], 2400), [BASELINE], True)
def test_readings_are_finite_keep_their_keys_and_owe_nothing_to_the_last(make, bpm, labels, bridge):
    history = history_of(NOISE)
    used = make(history)
    keys = list(used.read())
    history.fhr.last(4800)[:] = np.pad(bpm, (4800 - bpm.size, 0))
    history.state.last(4800)[history.fhr.last(4800) == 0] = BRIDGED * bridge
    history.label.last(1200)[:] = np.repeat(labels, 1200 // len(labels))

    reading = used.read()
    assert list(reading) == keys
    assert all(value is None or (type(value) is float and math.isfinite(value)) for value in reading.values())
    assert 0 <= reading["missing"] <= 1
    assert reading == make(history).read()


@pytest.mark.parametrize("make", ANALYSES.values(), ids=ANALYSES)
def test_before_any_sample_everything_is_missing(make):
    reading = make(history_of(np.zeros(0))).read()
    assert reading["missing"] == 1
    shares = {"missing", "baseline_missing", "quiet_share", "excluded"}
    assert {key for key, value in reading.items() if value is not None} <= shares
